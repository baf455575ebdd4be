// Where a durable graph plugs into an index. A plain graph has no log, and pays for none.
#pragma once

#include "deg/detail/function_ref.hpp"
#include "deg/detail/index/change.hpp"
#include "deg/detail/system/file_path.hpp"
#include "deg/neighbor.hpp"

namespace deg::detail {

/// `count` is that of the items, or of the iterations of a refinement; a transaction counts as one. The pointers are
/// set if its kind has such parts.
struct Write {
    WriteKind kind;
    std::size_t count;
    const Label* labels = nullptr;
    const void* rows = nullptr;
    Span<const Change> changes = {};
    /// If not, any thread may apply it.
    bool has_callback = false;
    /// Set if its changes have filters. Once no other write can come between, it gives the changes that they come to.
    FunctionRef<Span<const Change>()> resolve = {};
};

class WriteLog {
public:
    WriteLog() = default;
    WriteLog(const WriteLog&) = delete;
    WriteLog& operator=(const WriteLog&) = delete;
    virtual ~WriteLog() = default;

    /// Logs the write and calls `apply`, which counts in `done` what memory has taken, also if it throws. The rest is
    /// taken back.
    virtual void record(const Write& write, const std::size_t& done, FunctionRef<void()> apply) = 0;
    /// Fails for a path that the log needs for itself.
    virtual Status check_save_path(const FilePath& path) const = 0;
};

}  // namespace deg::detail
