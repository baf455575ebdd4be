// The durable graph when each of its system calls fails in turn, when it is killed at each, and when the power goes.
#include "support/temp_directory.hpp"
#include "system/children.hpp"
#include "system/refusals/calls.hpp"
#include "system/refusals/durable_story.hpp"
#include "system/refusals/simulated_disk.hpp"

namespace deg::test {
namespace {

/// Runs a story on a simulated disk. Of its system calls, those on files are counted, and `fault` may fail them.
class Stage {
public:
    explicit Stage(Telling telling) : story(telling), disk_(folder()) {
        calls_.rule = [this, telling](std::string_view name, std::size_t /*position*/) {
            // The checks read the vectors. Reads that fail have a test of their own.
            if (telling.is_on_disk && name == "pread") return 0;
            const bool is_on_files = name != "munmap" && name != "mmap" && name != "madvise" && name != "close";
            return is_on_files && fault ? fault(name, calls_made++) : 0;
        };
        calls_.sync = [this](int file) { disk_.sync(file); };
        // Larger writes take several calls, and so can be cut short.
        calls_.largest_transfer = telling.is_on_disk ? 60'000 : 6000;
    }

    std::filesystem::path folder() const { return root_.path() / "graph"; }

    /// Whether it came to its end.
    bool play() {
        return !file_error_of([&] {
            SmallDurable graph = story.open(folder());
            for (const Story::Step& step : story.steps()) step(graph);
        });
    }

    std::set<FileMap> after_power_cut(int mixes) { return disk_.after_power_cut(mixes); }

    void check_power_cut(int mixes) {
        for (const FileMap& files : after_power_cut(mixes)) REQUIRE(story.may_follow_power_cut(recovered(files)));
    }

    /// Opens a copy. Most states of the disk come up many times.
    const ItemMap& recovered(const FileMap& files) {
        static std::map<std::size_t, ItemMap> known;
        std::size_t hash = 0;
        for (const auto& [name, bytes] : files) hash = 31 * hash + std::hash<std::string>()(name + bytes);
        if (known.count(hash) == 0) {
            SystemCalls quiet;
            quiet.sync = [](int /*file*/) {};
            put_files(root_.path() / "copy", files);
            const SmallDurable graph = story.open(root_.path() / "copy");
            REQUIRE(graph.verify() == std::nullopt);
            REQUIRE(files_in(root_.path() / "copy").size() == (graph.options().storage == Storage::on_disk ? 3 : 2));
            known[hash] = items_in(graph);
        }
        SystemCalls::current = &calls_;
        return known[hash];
    }

    Story story;
    SystemCalls::Rule fault;
    std::size_t calls_made = 0;

private:
    TempDirectory root_;
    SimulatedDisk disk_;
    SystemCalls calls_;
};

std::vector<std::string_view> calls_of_story(Telling telling) {
    std::vector<std::string_view> names;
    Stage stage(telling);
    stage.fault = [&](std::string_view name, std::size_t /*position*/) {
        names.push_back(name);
        return 0;
    };
    REQUIRE(stage.play());
    // The creation, the checkpoint that is asked for, and those that come by themselves.
    REQUIRE(std::count(names.begin(), names.end(), "rename") >= 3);
    return names;
}

bool changes_files(std::string_view call) {
    const std::set<std::string_view> changing{"mkdir", "open", "pwrite", "fsync", "ftruncate", "rename", "unlink"};
    return changing.count(call) > 0;
}

TEST_CASE("a power cut at any call keeps what was synced, and no part of a write") {
    Stage stage(Telling{GENERATE(true, false), GENERATE(false, true)});
    stage.fault = [&](std::string_view name, std::size_t position) {
        CAPTURE(name, position);
        // The call may come from a function that must not throw.
        if (changes_files(name)) CHECK_NOTHROW(stage.check_power_cut(6));
        return 0;
    };
    REQUIRE(stage.play());
    stage.check_power_cut(6);
}

TEST_CASE("a kill at any call keeps every write that has returned") {
    const Telling telling = GENERATE(Telling{true}, Telling{false}, Telling{false, true});
    const std::vector<std::string_view> calls = calls_of_story(telling);
    std::vector<Story> moments;
    {
        Stage rehearsal(telling);
        rehearsal.fault = [&](std::string_view /*name*/, std::size_t /*position*/) {
            moments.push_back(rehearsal.story);
            return 0;
        };
        REQUIRE(rehearsal.play());
    }
    for (std::size_t fatal = 0; fatal < calls.size(); ++fatal) {
        if (!changes_files(calls[fatal])) continue;
        CAPTURE(telling.syncs_each, telling.is_on_disk, fatal, calls[fatal]);
        Stage stage(telling);
        const int status = wait_for(start_child([&] {
            stage.fault = [&](std::string_view /*name*/, std::size_t position) {
                return position == fatal ? raise(SIGKILL) : 0;
            };
            return stage.play() ? 0 : 1;
        }));
        REQUIRE((WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL));
        std::error_code is_unborn;
        const auto follower = SmallDurable::follow(stage.folder(), 1, is_unborn);
        const SmallDurable graph = stage.story.open(stage.folder());
        REQUIRE(moments[fatal].may_follow_kill(items_in(graph)));
        REQUIRE((follower ? items_in(*follower) : ItemMap()) == items_in(graph));
        REQUIRE((follower ? follower->sequence() : 0) == graph.sequence());
    }
}

TEST_CASE("a crash at any call of the recovery from any crash loses nothing either") {
    const Telling telling = GENERATE(Telling{true}, Telling{false}, Telling{false, true});
    const std::vector<std::string_view> calls = calls_of_story(telling);
    for (std::size_t fatal = 0; fatal < calls.size(); ++fatal) {
        if (calls[fatal] != "pwrite" && calls[fatal] != "fsync" && calls[fatal] != "rename") continue;
        CAPTURE(telling.syncs_each, telling.is_on_disk, fatal, calls[fatal]);
        Stage stage(telling);
        // To the disk this is a kill, and the simulation lives on to know what was not synced.
        stage.fault = [&](std::string_view /*name*/, std::size_t position) { return position >= fatal ? EIO : 0; };
        stage.play();

        stage.fault = [&](std::string_view name, std::size_t /*position*/) {
            if (name != "fsync" && name != "ftruncate" && name != "unlink") return 0;
            CHECK_NOTHROW(stage.check_power_cut(1));
            CHECK(stage.story.may_follow_kill(stage.recovered(files_in(stage.folder()))));
            return 0;
        };
        SmallDurable graph = stage.story.open(stage.folder());
        stage.fault = nullptr;
        REQUIRE(stage.story.may_follow_kill(items_in(graph)));
        stage.story.resume(items_in(graph));
        stage.story.put(99, 1, 0)(graph);
        stage.check_power_cut(1);
    }
}

TEST_CASE("when any one call fails, a write that throws is neither in memory nor in the log") {
    const Telling telling = GENERATE(Telling{true}, Telling{false}, Telling{false, true});
    const std::vector<std::string_view> calls = calls_of_story(telling);
    for (std::size_t refused = 0; refused < calls.size(); ++refused) {
        CAPTURE(telling.syncs_each, telling.is_on_disk, refused, calls[refused]);
        Stage stage(telling);
        stage.fault = refuse_one(refused, EIO);
        std::optional<SmallDurable> graph;
        const auto open = [&] { graph = stage.story.open(stage.folder()); };
        const bool opened_at_once = !file_error_of(open);
        if (!opened_at_once) open();
        for (const Story::Step& step : stage.story.steps()) {
            const bool has_failed_to_sync = opened_at_once && calls[refused] == "fsync" && stage.calls_made > refused;
            const bool is_new_failure = stage.calls_made <= refused;
            const std::error_code error = file_error_of([&] { step(*graph); });
            stage.story.forget_write();
            if (error) REQUIRE(error == std::errc::io_error);
            if (!is_new_failure) REQUIRE(static_cast<bool>(error) == has_failed_to_sync);
            REQUIRE(items_in(*graph) == stage.story.now());
            if (error && is_new_failure) stage.check_power_cut(1);
        }
        REQUIRE(stage.recovered(files_in(stage.folder())) == stage.story.now());
        stage.check_power_cut(0);
    }
}

TEST_CASE("when any one call of a recovery fails, the next recovery finds everything") {
    Stage stage({false});
    FileMap crashed;
    {
        SmallDurable graph = stage.story.open(stage.folder());
        stage.story.put(0, 3, 0)(graph);
        crashed = files_in(stage.folder());
    }
    crashed["graph-2.deg"] = crashed["graph.wal.new"] = "cut short";
    std::size_t failures = 0;
    for (std::size_t refused = 0; refused == 0 || refused <= stage.calls_made; ++refused) {
        CAPTURE(refused);
        put_files(stage.folder(), crashed);
        stage.calls_made = 0;
        stage.fault = refuse_one(refused, EIO);
        ItemMap found = stage.story.now();
        if (file_error_of([&] { found = items_in(stage.story.open(stage.folder())); })) ++failures;
        REQUIRE(found == stage.story.now());
        REQUIRE(stage.recovered(files_in(stage.folder())) == stage.story.now());
    }
    CHECK(failures >= 10);
}

TEST_CASE("a follower that looks at every call of a writer sees only writes that stand, whichever call fails") {
    const Telling telling = GENERATE(Telling{true}, Telling{false}, Telling{false, true});
    const std::vector<std::string_view> calls = calls_of_story(telling);
    for (std::size_t refused = 0; refused < calls.size(); ++refused) {
        if (calls[refused] != "pwrite" && calls[refused] != "fsync" && calls[refused] != "rename") continue;
        CAPTURE(telling.syncs_each, telling.is_on_disk, refused, calls[refused]);
        Stage stage(telling);
        std::optional<SmallDurable::Follower> follower;
        std::set<ItemMap> seen;
        std::error_code error;
        stage.fault = [&](std::string_view name, std::size_t position) {
            SystemCalls* const watched = std::exchange(SystemCalls::current, nullptr);
            if (follower && changes_files(name) && !error && follower->refresh(error)) seen.insert(items_in(*follower));
            SystemCalls::current = watched;
            return position == refused ? EIO : 0;
        };
        std::optional<SmallDurable> graph;
        if (file_error_of([&] { graph = stage.story.open(stage.folder()); })) continue;
        SystemCalls* const watched = std::exchange(SystemCalls::current, nullptr);
        follower = SmallDurable::follow(stage.folder(), 1);
        SystemCalls::current = watched;
        for (const Story::Step& step : stage.story.steps()) std::ignore = file_error_of([&] { step(*graph); });
        stage.fault = nullptr;
        REQUIRE(!error);
        for (const ItemMap& items : seen) REQUIRE(stage.story.has_been(items));
        follower->refresh();
        REQUIRE(items_in(*follower) == stage.story.now());
        REQUIRE(follower->sequence() == graph->sequence());
    }
}

TEST_CASE("when any one call of a refresh fails, the follower stays valid and the next refresh catches up") {
    const int checkpoints = GENERATE(0, 1, 2);
    std::size_t failures = 0;
    for (std::size_t refused = 0, made = 1; refused <= made; ++refused) {
        CAPTURE(checkpoints, refused);
        Stage stage({false});
        SmallDurable graph = stage.story.open(stage.folder());
        SmallDurable::Follower follower = SmallDurable::follow(stage.folder(), 1);
        for (int step = 0; step <= checkpoints; ++step) {
            if (step > 0) graph.checkpoint();
            stage.story.put(0, 3, static_cast<std::uint64_t>(step))(graph);
        }
        stage.fault = refuse_one(refused, EIO);
        if (file_error_of([&] { follower.refresh(); })) ++failures;
        made = std::max(made, stage.calls_made);
        stage.fault = nullptr;
        REQUIRE(stage.story.has_been(items_in(follower)));
        follower.refresh();
        REQUIRE(items_in(follower) == stage.story.now());
    }
    CHECK(failures >= 5);
}

TEST_CASE("a failure or a power cut at any call of create leaves the whole graph in the folder or none") {
    DynamicExplorationGraph<L2, float, 4> original(Story::dimension);
    const NumberedBatch batch(0, 9, Story::dimension);
    original.insert_batch(batch.labels, batch.rows.values, {1});
    const ItemMap items = items_in(original);
    for (std::size_t refused = 0, made = 1; refused <= made; ++refused) {
        CAPTURE(refused);
        Stage stage({true});
        auto plain = original;
        stage.fault = [&](std::string_view name, std::size_t position) {
            if (position == refused && changes_files(name)) {
                for (const FileMap& files : stage.after_power_cut(4))
                    CHECK((stage.recovered(files).empty() || stage.recovered(files) == items));
            }
            return position == refused ? EIO : 0;
        };
        std::error_code error;
        const std::optional<SmallDurable> graph = SmallDurable::create(stage.folder(), std::move(plain), {}, error);
        made = std::max(made, stage.calls_made);
        stage.fault = nullptr;
        if (graph) {
            for (const FileMap& files : stage.after_power_cut(2)) REQUIRE(stage.recovered(files) == items);
        } else {
            // NOLINTBEGIN(bugprone-use-after-move): a failure leaves it as it was
            REQUIRE(items_in(plain) == items);
            const std::optional<SmallDurable> again = SmallDurable::create(stage.folder(), std::move(plain), {}, error);
            // NOLINTEND(bugprone-use-after-move)
            REQUIRE((again || error == std::errc::file_exists));
            REQUIRE(items_in(SmallDurable::snapshot(stage.folder())) == items);
        }
    }
}

}  // namespace
}  // namespace deg::test
