// The section of attributes.
#include <fstream>

#include "saved/file_bytes.hpp"
#include "saved/version3.hpp"
#include "support/catch.hpp"
#include "support/temp_directory.hpp"

namespace deg::test {
namespace {

using AttributedGraph = DynamicExplorationGraph<L2, float, 4>;
const std::string version3_file = DEG_TESTS_DIR "/saved/version3/l2-float-attributes.deg";

std::string version3_bytes() {
    std::ostringstream bytes;
    bytes << std::ifstream(version3_file, std::ios::binary).rdbuf();
    return bytes.str();
}

TEST_CASE("the file of version 3 opens with its attributes, and is saved as it was") {
    const auto check = [](const auto& graph) {
        CHECK(graph.verify() == std::nullopt);
        for (Label label = 0; label < version3_labels; ++label)
            CHECK(graph.attributes(label) == version3_attributes(label));
        CHECK(graph.where(field("year") < -6000).search(version3_vector(1), 1).at(0).label == 17);
    };
    check(AttributedGraph::load(version3_file));
    check(AttributedGraph::map(version3_file));
    CHECK(inspect(version3_file).version == 3);
    CHECK((bytes_of(AttributedGraph::load(version3_file)) == version3_bytes()));
}

TEST_CASE("attributes with any byte changed, under a right checksum, are refused or make a sound graph") {
    const TempDirectory root;
    const std::string sound = version3_bytes();
    const Part section = parts_of(sound).back();
    std::size_t refused = 0;
    for (std::size_t at = section.offset; at < section.offset + 250; ++at) {
        std::string bytes = sound;
        bytes[at] = static_cast<char>(bytes[at] ^ (at % 2 == 0 ? 0x80 : 0x04));
        root.write("changed.deg", resealed(bytes));
        std::error_code error;
        const auto graph = AttributedGraph::load(root.path() / "changed.deg", error);
        REQUIRE((graph ? !graph->verify() : error == FileErrc::corrupt));
        REQUIRE(AttributedGraph::map(root.path() / "changed.deg", error).has_value() == graph.has_value());
        refused += graph ? 0U : 1U;
    }
    CHECK(refused > 50);
}

}  // namespace
}  // namespace deg::test
