// The register of the codes that a float space may keep beside its Sq8 or Sq7.
#pragma once

#include "deg/detail/codes/peaked_code.hpp"
#include "deg/detail/codes/sq4.hpp"

namespace deg::detail {

/// Each of `Codes` derives from Code, is constructed from (SpaceSpec, Columns&, Sq8), and has three static members:
/// `precision`, `is_kept(spec)` and, if it has rows, `declare(spec, columns)`.
template <class... Codes>
struct CodeList {
    static void declare(const SpaceSpec& spec, ColumnFormats& columns) noexcept {
        ((Codes::is_kept(spec) ? Codes::declare(spec, columns) : void()), ...);
    }

    /// Calls `adopt(precision, code)` with a new object of each code that is kept.
    template <class Adopt>
    static void make(const SpaceSpec& spec, Columns& columns, const Sq8& sq8, const Adopt& adopt) {
        ((Codes::is_kept(spec) ? adopt(Codes::precision, new Codes(spec, columns, sq8)) : void()), ...);
    }
};

/// In the order of their sections in a file.
template <class Scalar>
using OptionalCodes = CodeList<Sq4, PeakedCode<Scalar>>;

}  // namespace deg::detail
