// A transaction on its way from the user to the index.
#pragma once

#include <vector>

#include "deg/detail/function_ref.hpp"
#include "deg/detail/index/handles.hpp"
#include "deg/neighbor.hpp"

namespace deg::detail {

/// One write of a transaction. An erase has no row.
struct CheckedWrite {
    Label label = 0;
    CheckedRows row{};
};

/// Calls `check`, and names the write in the error that it may throw.
inline CheckedRows checked_for_write([[maybe_unused]] std::size_t position, [[maybe_unused]] Label label,
                                     FunctionRef<CheckedRows()> check) {
#if DEG_HAS_EXCEPTIONS
    try {
        return check();
    } catch (const std::invalid_argument& error) {
        refuse("write %zu of the transaction, for label %llu: %s", position, wide(label), error.what());
    }
#else
    return check();
#endif
}

/// What a list of writes comes to. No label is in it twice.
struct Changes {
    List<Label> erased, assigned;
    List<const void*> rows;  // one for each of `assigned`

    bool empty() const noexcept { return erased.empty() && assigned.empty(); }

    void add(Label label, const void* row) {
        (row == nullptr ? erased : assigned).push_back(label);
        if (row != nullptr) rows.push_back(row);
    }
};

}  // namespace deg::detail
