// The MPI job that a test runs in.
#pragma once

#include <mpi.h>

#include <array>
#include <cstdio>
#include <filesystem>
#include <optional>

#include "support/temp_directory.hpp"

namespace deg::test {

struct World {
    World() {
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        MPI_Comm_rank(comm, &rank);
        MPI_Comm_size(comm, &ranks);
    }
    World(const World&) = delete;
    World& operator=(const World&) = delete;
    ~World() { MPI_Finalize(); }

    bool is_last() const { return rank == ranks - 1; }

    /// Runs `action` on rank 0 while the others wait.
    template <class Action>
    void once(const Action& action) const {
        MPI_Barrier(comm);
        if (rank == 0) action();
        MPI_Barrier(comm);
    }

    /// Runs `action(communicator)` on the first `count` ranks.
    template <class Action>
    void on_first(int count, const Action& action) const {
        MPI_Comm part = MPI_COMM_NULL;
        MPI_Comm_split(comm, rank < count ? 0 : MPI_UNDEFINED, rank, &part);
        if (part == MPI_COMM_NULL) return;
        action(part);
        MPI_Comm_free(&part);
    }

    MPI_Comm comm = MPI_COMM_WORLD;
    int rank = 0;
    int ranks = 0;
};

/// Starts MPI on first use, so that Catch2's own main() will do.
inline const World& world() {
    static const World instance;
    return instance;
}

/// A temporary directory with one name on all ranks.
class SharedDirectory {
public:
    SharedDirectory() {
        std::array<char, 4096> name{};
        if (world().rank == 0) std::snprintf(name.data(), name.size(), "%s", owned_.emplace().path().c_str());
        MPI_Bcast(name.data(), static_cast<int>(name.size()), MPI_CHAR, 0, world().comm);
        path_ = name.data();
    }
    ~SharedDirectory() { MPI_Barrier(world().comm); }

    const std::filesystem::path& path() const { return path_; }

private:
    std::optional<TempDirectory> owned_;
    std::filesystem::path path_;
};

}  // namespace deg::test
