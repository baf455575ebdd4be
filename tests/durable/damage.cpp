// Opening folders that are old, torn, damaged, foreign or of another type.
#include <deg/any_durable.hpp>

#include "durable/version2.hpp"
#include "support/catch.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

/// Checks that opening fails, and leaves the files as they were.
std::error_code refusal_of(const FileMap& files, std::size_t dimension = sample_dimension) {
    const TempDirectory root;
    put_files(root.path(), files);
    std::error_code error;
    REQUIRE(!SmallDurable::open(root.path(), dimension, {}, {}, error));
    REQUIRE(files_in(root.path()) == files);
    std::error_code unlocked;
    if (error == FileErrc::mismatch) return error;
    REQUIRE(!AnyDurableGraph::snapshot(root.path(), 1, unlocked));
    REQUIRE(!AnyDurableGraph::follow(root.path(), 1, unlocked));
    return error;
}

/// Three inserts of 56 bytes each and their marks, behind the header.
FileMap three_inserts(bool syncs_each, bool closes) {
    const TempDirectory root;
    SmallDurable graph = SmallDurable::open(root.path(), sample_dimension, {}, syncing(syncs_each));
    for (Label label = 0; label < 3; ++label) graph.insert(label, numbered_row(label, sample_dimension));
    if (closes) graph.close();
    return files_in(root.path());
}

constexpr std::size_t first_insert = 72, mark_bytes = 32, insert_bytes = 56 + mark_bytes,
                      end_of_inserts = first_insert + 3 * insert_bytes - mark_bytes;

std::size_t size_after_opening(const FileMap& files) {
    const TempDirectory root;
    put_files(root.path(), files);
    SmallDurable::open(root.path(), sample_dimension).insert(9, numbered_row(9, sample_dimension));
    return SmallDurable::open(root.path(), sample_dimension).size() - 1;
}

TEST_CASE("the sample folders open") {
    const char* const name = GENERATE("l2-float", "inner-product-int8", "cosine-half-killed");
    const TempDirectory root;
    put_files(root.path(), sample_files(1, name));
    CHECK(items_in(AnyDurableGraph::snapshot(root.path())) == sample_items());
    CHECK(files_in(root.path()) == sample_files(1, name));
    const AnyDurableGraph graph = AnyDurableGraph::reopen(root.path());
    CHECK(items_in(graph) == sample_items());
    CHECK(graph.verify() == std::nullopt);
}

TEST_CASE("the sample folders with transactions open, and can be followed") {
    const char* const name = GENERATE("l2-float", "cosine-half-killed");
    const TempDirectory root;
    put_files(root.path(), sample_files(2, name));
    const AnyDurableGraph::Follower follower = AnyDurableGraph::follow(root.path());
    CHECK(items_in(follower) == sample_items_after_transactions());
    CHECK(files_in(root.path()) == sample_files(2, name));
    const AnyDurableGraph graph = AnyDurableGraph::reopen(root.path());
    CHECK(items_in(graph) == sample_items_after_transactions());
    CHECK((graph.attributes(500) == sample_attributes() && follower.attributes(500) == sample_attributes()));
    CHECK(graph.sequence() == 10);
    CHECK(follower.sequence() == graph.sequence());
}

TEST_CASE("a folder of version 1 takes writes as it is, and becomes version 2 for its first transaction") {
    const char* const name = GENERATE("l2-float", "inner-product-int8", "cosine-half-killed");
    const TempDirectory root;
    put_files(root.path(), sample_files(1, name));
    const auto version = [&] { return detail::word_at(files_in(root.path()).at("graph.wal").data(), 1); };
    AnyDurableGraph::Follower follower = AnyDurableGraph::follow(root.path());
    CHECK(items_in(follower) == sample_items());
    AnyDurableGraph graph = AnyDurableGraph::reopen(root.path());
    const std::uint64_t before = graph.sequence();
    graph.erase(0);
    CHECK(version() == 1);

    AnyDurableGraph::Transaction change;
    change.erase(3);
    change.insert_or_assign(1, numbered_row(1, sample_dimension));
    graph.commit(change);
    graph.close();
    CHECK(version() == 2);
    CHECK(follower.refresh());
    CHECK((items_in(follower) == items_in(graph) && follower.sequence() == before + 2));
    const AnyDurableGraph reopened = AnyDurableGraph::reopen(root.path());
    CHECK((items_in(reopened) == items_in(graph) && reopened.sequence() == before + 2));
}

TEST_CASE("records are written as in the samples") {
    const TempDirectory root;
    SmallDurable graph = SmallDurable::open(root.path(), sample_dimension);
    write_sample_with_transactions(graph);
    graph.close();
    CHECK(files_in(root.path()).at("graph.wal").substr(first_insert) ==
          sample_files(2, "l2-float").at("graph.wal").substr(first_insert));
}

TEST_CASE("a log that is cut anywhere keeps its whole records") {
    FileMap files = three_inserts(true, true);
    for (std::string& log = files["graph.wal"]; !log.empty();
         log.resize(log.size() - std::min<std::size_t>(log.size(), 7))) {
        CAPTURE(log.size());
        if (log.size() < first_insert) {
            CHECK(refusal_of(files) == FileErrc::truncated);
        } else {
            CHECK(size_after_opening(files) == (log.size() + mark_bytes - first_insert) / insert_bytes);
        }
    }
}

TEST_CASE("a wrong byte in any write of a closed log is an error") {
    const FileMap sound = three_inserts(GENERATE(true, false), true);
    for (std::size_t at = 0; at < end_of_inserts; ++at) {
        CAPTURE(at);
        FileMap files = sound;
        files["graph.wal"][at] ^= 1;
        CHECK(refusal_of(files) == (at < 8 ? FileErrc::unsupported_format : FileErrc::corrupt));
    }
}

TEST_CASE("after a crash, only what may not have been synced passes for torn") {
    const auto broken = [](bool syncs_each, std::size_t record) {
        FileMap files = three_inserts(syncs_each, false);
        files["graph.wal"].replace(first_insert + record * insert_bytes, insert_bytes, insert_bytes, '\0');
        return files;
    };
    CHECK(refusal_of(broken(true, 1)) == FileErrc::corrupt);
    CHECK(size_after_opening(broken(true, 2)) == 2);
    // The third record is intact, and must not come back when a new second one of the same length is written.
    CHECK(size_after_opening(broken(false, 1)) == 1);
}

TEST_CASE("a missing, damaged or exchanged file is an error") {
    const FileMap sound = three_inserts(true, true);
    FileMap files = sound;
    files.erase("graph.wal");
    CHECK(refusal_of(files) == FileErrc::corrupt);
    CHECK(refusal_of({{"graph.wal", sound.at("graph.wal")}}) == std::errc::no_such_file_or_directory);

    files = sound;
    files["graph-1.deg"][100] ^= 1;
    CHECK(refusal_of(files) == FileErrc::corrupt);

    DynamicExplorationGraph<L2, float, 4> other(sample_dimension);
    other.insert(1, numbered_row(1, sample_dimension));
    std::ostringstream saved;
    other.save(saved);
    files["graph-1.deg"] = saved.str();
    CHECK(refusal_of(files) == FileErrc::corrupt);

    files = sound;
    std::string& log = files["graph.wal"];
    detail::set_word(log.data(), 1, 3);
    detail::set_word(log.data(), 5, detail::Checksum::of(log.data(), 40));
    CHECK(refusal_of(files) == FileErrc::unsupported_version);
}

TEST_CASE("another dimension or type is refused, even if the log is torn") {
    CHECK(refusal_of(three_inserts(false, false), sample_dimension + 1) == FileErrc::mismatch);
    CHECK(refusal_of(sample_files(1, "cosine-half-killed")) == FileErrc::mismatch);
}

TEST_CASE("other files in the folder are left alone") {
    const TempDirectory root;
    const FileMap foreign{
        {"notes.txt", "mine"}, {"graph.deg", "mine"}, {"graph-1.deg.bak", "mine"}, {"graph-01.deg", ""}};
    put_files(root.path(), foreign);
    SmallDurable::open(root.path(), sample_dimension).checkpoint();
    SmallDurable::open(root.path(), sample_dimension);
    FileMap files = files_in(root.path());
    CHECK(files.erase("graph.wal") + files.erase("graph-2.deg") == 2);
    CHECK(files == foreign);
    CHECK(file_error_of([&] { SmallDurable::open(root.path() / "notes.txt", sample_dimension); }));
}

TEST_CASE("bad arguments make no folder") {
    const TempDirectory root;
    const std::filesystem::path folder = root.path() / "new";
    CHECK_THROWS_AS(SmallDurable::open(folder, 0), std::invalid_argument);
    CHECK_THROWS_AS(AnyDurableGraph::open(folder, 0), std::invalid_argument);
    CHECK_THROWS_AS(AnyDurableGraph::open(folder, 3, {"l3"}), std::invalid_argument);
    CHECK(file_error_of([&] { AnyDurableGraph::reopen(folder); }) == std::errc::no_such_file_or_directory);
    CHECK_THROWS_WITH(AnyDurableGraph::reopen(root.path()), mentions("holds no durable graph"));
    CHECK(file_error_of([] { SmallDurable::open("", 3); }) == std::errc::invalid_argument);
    CHECK(std::filesystem::is_empty(root.path()));
}

}  // namespace
}  // namespace deg::test
