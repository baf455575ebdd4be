// The calls that take no vector, which DurableGraph and AnyDurableGraph share.
#pragma once

#include "deg/detail/durable/durable_writer.hpp"

namespace deg::detail {

class DurableCalls {
public:
    // These are the calls of DynamicExplorationGraph. Those that change items or edges also throw FileError.

    bool erase(Label label) { return writer().erase(label); }

    std::size_t erase_batch(Span<const Label> labels, const BatchOptions& batch = {}) {
        return writer().erase_batch(labels, batch);
    }

    std::size_t refine(std::size_t iterations) { return writer().refine(iterations); }
    std::size_t refine(std::size_t iterations, const BatchOptions& batch) { return writer().refine(iterations, batch); }
    void clear() { writer().clear(); }

    /// Capacity belongs to memory alone, and is not kept in the folder.
    void reserve(std::size_t count) { writer().index().reserve(Index::WriteLock(writer().index()), count); }
    void shrink_to_fit() { writer().index().shrink_to_fit(Index::WriteLock(writer().index())); }

    /// Writes an ordinary saved graph, such as a backup. The folder is not touched.
    void save(const SaveTarget& target) const {
        if (const Status status = writer().save(target); status.failed()) status.raise(target.name());
    }

    void save(const SaveTarget& target, std::error_code& error) const { error = writer().save(target).code(); }

    /// Waits until every write that has returned is on the disk. Needed only without DurableOptions::sync_each_write.
    /// @throws FileError. No write is taken after that until the folder is opened again.
    void sync() { writer().require(writer().sync()); }
    void sync(std::error_code& error) { error = writer().sync().code(); }

    /// Saves the graph in the folder and empties the log, as also happens by itself. Searches go on; writers wait.
    /// @throws FileError, which loses nothing. Cost: one pass over the live items.
    void checkpoint() { writer().require(writer().checkpoint()); }
    void checkpoint(std::error_code& error) { error = writer().checkpoint().code(); }

    /// Syncs and lets go of the folder, as the destructor does. Reads go on, and writes throw `std::logic_error`.
    /// @throws FileError if this sync or an earlier one has failed; it is closed all the same.
    void close() { writer().require(writer().close()); }
    void close(std::error_code& error) { error = writer().close().code(); }

protected:
    /// `index` is the one that was taken from `opened`.
    DurableCalls(ReadIndex& index, OpenedFolder& opened, const FilePath& path)
        : writer_(std::make_unique<DurableWriter>(static_cast<Index&>(index), opened, path)) {}
    DurableCalls(DurableCalls&&) noexcept = default;
    DurableCalls& operator=(DurableCalls&&) noexcept = default;
    /// The base that owns the index comes first in both graphs, so it is still there.
    ~DurableCalls() {
        if (writer_) writer_->before_destruction();
    }

    DurableWriter& writer() const {
        if (!writer_) fail(ErrorKind::misuse, "the graph was moved from; assign to it before using it");
        return *writer_;
    }

private:
    std::unique_ptr<DurableWriter> writer_;
};

}  // namespace deg::detail
