// The calls that DurableGraph and AnyDurableGraph have beyond those of a plain graph.
#pragma once

#include "deg/detail/engine/durable_calls.hpp"
#include "deg/writable_graph.hpp"

namespace deg {

template <class Searchable>
class BasicDurableGraph : public WritableGraph<Searchable> {
public:
    /// Waits until every write that has returned is on the disk. Needed only without DurableOptions::sync_each_write.
    /// @throws FileError. No write is taken after that until the folder is opened again.
    void sync() { detail::sync_log(this->index(), nullptr); }
    void sync(std::error_code& error) { detail::sync_log(this->index(), &error); }

    /// Saves the graph in the folder and empties the log, as also happens by itself. Searches go on; writers wait.
    /// @throws FileError, which loses nothing. Cost: one pass over the live items.
    void checkpoint() { detail::make_checkpoint(this->index(), nullptr); }
    void checkpoint(std::error_code& error) { detail::make_checkpoint(this->index(), &error); }

    /// Syncs and lets go of the folder, as the destructor does. Reads go on, and writes throw `std::logic_error`.
    /// @throws FileError if this sync or an earlier one has failed; it is closed all the same.
    void close() { detail::close_folder(this->index(), nullptr); }
    void close(std::error_code& error) { detail::close_folder(this->index(), &error); }

    /// Rises with each logged write, batch or transaction, and survives reopening and checkpoints. A follower whose
    /// `sequence()` has reached it shows all those writes.
    std::uint64_t sequence() const { return detail::sequence_of(this->index()); }

    /// Those of a plain graph, and the figures of the log and the checkpoints. It does not wait for the disk.
    DurableStats stats() const { return detail::durable_stats_of(this->index()); }

protected:
    using WritableGraph<Searchable>::WritableGraph;
};

}  // namespace deg
