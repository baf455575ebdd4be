// The command that makes an index from one of hnswlib or deglib.
#pragma once

#include <fstream>
#include <sstream>

#include "tool/updates.hpp"

namespace tool {

/// Neither file has a magic number, but hnswlib's begins with a zero where deglib's names its metric.
struct PeerHeader {
    bool is_hnswlib = false;
    std::uint64_t vector_bytes = 0;

    explicit PeerHeader(std::istream& file) {
        char bytes[48] = {1};
        file.read(bytes, sizeof bytes);
        file.clear();
        file.seekg(0);
        is_hnswlib = bytes[0] == 0 || std::string_view(bytes, 4) == "VOYA";
        vector_bytes = deg::detail::load_little_endian<std::uint64_t>(bytes + 32) -
                       deg::detail::load_little_endian<std::uint64_t>(bytes + 40);
    }
};

inline void check_stated(const char* option, const std::optional<std::string>& stated, const std::string& found) {
    if (stated && *stated != found)
        throw std::runtime_error(std::string(option) + " is " + *stated + ", but the file has " + found);
}

inline void import_index(const std::string& index, Arguments& arguments) {
    const std::string path = arguments.word("FILE");
    const GraphChoice choice(arguments, index);
    const std::optional<std::string> format = arguments.one_of("--format", {"hnswlib", "deglib"});
    const std::optional<std::uint64_t> dimension = arguments.count("--dimension", 1);
    const deg::ImportOptions options{choice.options, batch_options(arguments, "inserting")};
    const bool replaces = arguments.flag("--replace");
    arguments.finish();

    NewIndex target(index, replaces);
    // A pipe can be read only once, and the header is needed twice.
    const bool is_pipe = path == "-" || fs::is_other(path);
    std::ifstream file;
    if (path != "-") file.open(path, std::ios::binary);
    std::stringstream piped;
    if (is_pipe) piped << (path == "-" ? standard_input().rdbuf() : file.rdbuf());
    const PeerHeader header(is_pipe ? static_cast<std::istream&>(piped) : file);
    piped.clear();
    const deg::InputSource source = is_pipe ? deg::InputSource(piped) : deg::InputSource(path);

    target.take_turn();
    const bool is_hnswlib = format ? *format == "hnswlib" : header.is_hnswlib;
    const deg::AnyType type = choice.type();
    const std::size_t value_bytes = type.scalar == "float" ? 4 : type.scalar == "half" ? 2 : 1;
    const deg::AnyGraph graph = is_hnswlib
                                    ? deg::AnyGraph::import_hnswlib(
                                          source, dimension.value_or(header.vector_bytes / value_bytes), type, options)
                                    : deg::AnyGraph::import_deglib(source, choice.degree.value_or(0), options);
    check_stated("--metric", choice.metric, graph.type().metric);
    check_stated("--scalar", choice.scalar, graph.type().scalar);
    if (dimension) check_stated("--dimension", std::to_string(*dimension), std::to_string(graph.dimension()));
    target.save(graph, {});
    report_new_index(index, graph);
    if (is_hnswlib && !choice.metric)
        warn("hnswlib's files name no metric, so l2 was taken; give --metric if it had another");
}

}  // namespace tool
