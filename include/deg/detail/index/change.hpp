// A transaction on its way from the user to the log and the index.
#pragma once

#include "deg/detail/attributes/condition.hpp"
#include "deg/detail/function_ref.hpp"
#include "deg/detail/index/handles.hpp"

namespace deg::detail {

/// One write of a transaction. It owns nothing, and all its parts have been checked.
struct Change {
    /// The log holds these numbers, but for the last: it gets the erases that a filter comes to.
    enum class Kind : std::uint8_t { insert = 1, assign, erase, set_attributes, erase_where };

    Kind kind = Kind::erase;
    Label label = 0;
    const void* row = nullptr;
    std::optional<Encoded> attributes = std::nullopt;
    const Condition* condition = nullptr;

    bool has_row() const noexcept { return kind == Kind::insert || kind == Kind::assign; }
};

struct Committed {
    /// False if it was cancelled.
    bool is_done = false;
    /// Whether any of its writes found something to do.
    bool has_applied = false;
    std::size_t size_before = 0, size_after = 0;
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

}  // namespace deg::detail
