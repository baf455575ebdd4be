// The system refuses a step of saving, loading or mapping.
#include <set>

#include "deg/detail/mpi/checkpoint_folder.hpp"
#include "saved/samples.hpp"
#include "system/access_lists.hpp"
#include "system/refusals/calls.hpp"

namespace deg::test {
namespace {

namespace fs = std::filesystem;
using Names = std::set<std::string_view>;

std::ptrdiff_t entries_in(const fs::path& folder) { return std::distance(fs::directory_iterator(folder), {}); }

/// An old file behind a link, and a graph to save over it.
struct Saving {
    Saving() {
        fs::permissions(file, rights);
        fs::create_symlink("graph.deg", link);
    }

    /// Checks what holds whether it fails or not.
    std::error_code save(SystemCalls& calls) const {
        // The checks make system calls too.
        SystemCalls::current = nullptr;
        const std::ptrdiff_t open_files = entries_in("/proc/self/fd");
        const std::string list = access_list_of(file);
        const fs::perms rights_before = fs::status(file).permissions();
        std::error_code error;
        SystemCalls::current = &calls;
        graph.save(link, error);
        SystemCalls::current = nullptr;
        // Only the folder's sync comes after the rename, and it begins by opening the folder.
        const auto renamed = std::find(calls.made.begin(), calls.made.end(), "rename");
        const bool is_replaced = !error || std::find(renamed, calls.made.end(), "open") != calls.made.end();
        CHECK((contents_of(file) == (is_replaced ? bytes_of(graph) : "old")));
        CHECK((fs::is_symlink(link) && entries_in(folder.path()) == 2));
        CHECK((fs::status(file).permissions() & ~rights_before) == fs::perms::none);
        CHECK(access_list_of(file) == list);
        CHECK((entries_in("/proc/self/fd") == open_files && calls.trespasses == 0));
        return error;
    }

    static constexpr fs::perms rights = fs::perms::owner_read | fs::perms::owner_write | fs::perms::group_read;
    static inline const Small graph = small_graph(60, 300);
    TempDirectory folder;
    fs::path file = folder.write("graph.deg", "old"), link = folder.path() / "link";
};

TEST_CASE("whichever call of a save fails, one whole file is left and nothing else") {
    Names fatal, refused;
    bool has_lists = true;
    for (const bool has_nameless_files : {true, false}) {
        for (const bool has_own_list : {false, true}) {
            for (std::size_t position = 0;; ++position) {
                const Saving saving;
                has_lists = has_own_list ? set_access_list(saving.file, access_list(0, 6, 0))
                                         : set_default_list(saving.folder.path(), access_list(6, 6, 4));
                std::string_view failed;
                SystemCalls calls([&](std::string_view name, std::size_t at) {
                    if (at == position) failed = name;
                    return at == position ? EIO : !has_nameless_files && name == "open nameless" ? EOPNOTSUPP : 0;
                });
                INFO("call " << position);
                const std::error_code error = saving.save(calls);
                CHECK((!error || error == std::errc::io_error));
                if (failed.empty()) break;
                refused.insert(failed);
                if (error) fatal.insert(failed);
            }
        }
    }
    Names expected{"close", "faccessat", "fgetxattr", "fstat", "fsync", "getxattr",
                   "open",  "readlink",  "rename",    "stat",  "write"};
    if (has_lists) expected.insert({"fremovexattr", "fsetxattr"});
    if (refused.count("linkat") != 0) expected.insert({"linkat", "unlink"});
    CHECK(fatal == expected);
    CHECK(refused.count("fchmod") + refused.count("fchown") == 2);
}

TEST_CASE("a save whose name may not be on the disk says so") {
    const Saving saving;
    bool is_renamed = false;
    const SystemCalls calls([&](std::string_view name, std::size_t /*position*/) {
        is_renamed = is_renamed || name == "rename";
        return is_renamed && name == "fsync" ? EIO : 0;
    });
    CHECK_THROWS_WITH(Saving::graph.save(saving.file), mentions("in place, but its folder cannot be synced"));
    CHECK((contents_of(saving.file) == bytes_of(Saving::graph)));
}

TEST_CASE("a save works on systems that lack what it would rather use") {
    const std::pair<const char*, int> lacks[] = {
        {"faccessat", EINVAL},     {"faccessat", EPERM},   {"open nameless", EOPNOTSUPP},
        {"open nameless", EISDIR}, {"linkat", EACCES},     {"linkat", ENOENT},
        {"getxattr", ENOTSUP},     {"fgetxattr", ENOTSUP}, {"fsync", EINVAL},
        {"fsync", ENOTSUP},        {"fchown", EPERM},      {"fchmod", EPERM},
        {"close", EINTR}};
    for (const auto& [name, cause] : lacks) {
        INFO(name << " gives " << cause);
        const Saving saving;
        SystemCalls calls(refuse_all(name, cause));
        CHECK_FALSE(saving.save(calls));
    }
}

TEST_CASE("without faccessat's flag, a read-only file is still refused") {
    const Saving saving;
    SystemCalls calls([](std::string_view name, std::size_t /*position*/) {
        return name == "faccessat" ? EINVAL : name == "access" ? EACCES : 0;
    });
    CHECK(saving.save(calls) == std::errc::permission_denied);
}

TEST_CASE("interrupted and partial transfers go on") {
    const Saving saving;
    SystemCalls calls([](std::string_view name, std::size_t position) {
        return position % 3 != 0 && Names{"open", "open nameless", "read", "write", "fsync"}.count(name) != 0 ? EINTR
                                                                                                              : 0;
    });
    calls.largest_transfer = 1001;
    CHECK_FALSE(saving.save(calls));
    SystemCalls::current = &calls;
    CHECK((bytes_of(Small::load(saving.file)) == bytes_of(Saving::graph)));
}

TEST_CASE("a save that makes no headway ends") {
    const Saving saving;
    SystemCalls calls;
    calls.largest_transfer = 0;
    CHECK(saving.save(calls) == std::errc::no_space_on_device);
    calls.rule = [](std::string_view name, std::size_t /*position*/) {
        return name == "open" || name == "linkat" ? EEXIST : 0;
    };
    CHECK(saving.save(calls) == std::errc::file_exists);
}

TEST_CASE("a rename that reports failure counts if it has happened") {
    const Saving saving;
    SystemCalls calls(refuse_all("rename", ENOENT));
    CHECK(saving.save(calls) == std::errc::no_such_file_or_directory);
    calls.renames_anyway = true;
    CHECK_FALSE(saving.save(calls));
}

TEST_CASE("whichever call of a load or a map fails, nothing stays open") {
    const Saving saving;
    Saving::graph.save(saving.file);
    const std::ptrdiff_t open_files = entries_in("/proc/self/fd");
    Names fatal;
    for (const bool maps : {false, true}) {
        for (std::size_t position = 0;; ++position) {
            SystemCalls calls(refuse_one(position, EIO));
            std::error_code error;
            const bool opened =
                maps ? Small::map(saving.file, error).has_value() : Small::load(saving.file, error).has_value();
            if (position >= calls.made.size()) break;
            CHECK(opened != (error == std::errc::io_error));
            if (!opened) fatal.insert(calls.made[position]);
            CHECK((entries_in("/proc/self/fd") == open_files && calls.trespasses == 0));
            CHECK(calls.own_mappings.size() == (calls.made[position] == "munmap" ? 1 : 0));
        }
    }
    CHECK(fatal == Names{"fstat", "mmap", "open", "read"});
}

TEST_CASE("a checkpoint's old shards stay until the new manifest is known to be on the disk") {
    for (const bool fails_before_switch : {true, false}) {
        const TempDirectory folder;
        const detail::mpi::CheckpointFolder checkpoint(folder.path());
        checkpoint.commit({checkpoint.begin_generation(), 4, {0}});
        const detail::mpi::Manifest next{checkpoint.begin_generation(), 4, {0}};
        bool has_switched = false;
        const SystemCalls calls([&](std::string_view name, std::size_t position) {
            has_switched = has_switched || name == "rename";
            return name == "fsync" && (fails_before_switch ? position < 3 : has_switched) ? EIO : 0;
        });
        CHECK_THROWS_AS(checkpoint.commit(next), FileError);
        CHECK(checkpoint.read_manifest().generation == (fails_before_switch ? 1 : 2));
        CHECK(fs::exists(folder.path() / "deg-shards-1"));
    }
}

}  // namespace
}  // namespace deg::test
