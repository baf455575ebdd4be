// Fuzzes all that turns a file into a graph. The targets share one program, since the graph is slow to compile;
// the environment variable DEG_FUZZ_TARGET chooses among load, resealed, hnswlib and deglib.
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <deg/io.hpp>

#include "saved/file_bytes.hpp"
#include "saved/version1.hpp"

namespace deg::test {
namespace {

void require(bool holds) {
    if (!holds) std::abort();
}

/// The path of a file in memory that holds `bytes` until the next call.
std::string path_holding(const std::string& bytes) {
    static const int file = memfd_create("graph", 0);
    require(ftruncate(file, static_cast<off_t>(bytes.size())) == 0);
    require(pwrite(file, bytes.data(), bytes.size(), 0) == static_cast<ssize_t>(bytes.size()));
    return "/proc/self/fd/" + std::to_string(file);
}

template <class Graph>
auto vector_for(const Graph& graph, std::uint64_t number) {
    return SampleFile<DynamicExplorationGraph<L2, typename Graph::scalar_type>>{"", graph.dimension(), 0}.vector(
        number);
}

template <class Graph>
void read_all_ways(const Graph& graph) {
    const auto query = vector_for(graph, 1);
    const std::vector<Label> labels = graph.labels();
    require(labels.size() == graph.size());
    require(graph.search(query, 3).size() == detail::lesser<std::size_t>(3, graph.size()));
    graph.search_if(query, 2, [](Label label) { return label % 3 == 0; });
    graph.search_within(query, 5000);
    graph.search_exact(query, 2);
    graph.average_neighbor_distance();
    graph.where(field("tags").exists() || !field("year").exists()).search(query, 2);
    for (std::size_t i = 0; i < labels.size(); i += 1 + labels.size() / 3) {
        // A damaged view may list a label that it cannot find.
        if (!graph.get(labels[i])) continue;
        graph.attributes(labels[i]);
        graph.neighbors(labels[i]);
        graph.explore(labels[i], 2);
    }
}

/// Loading does not hold edge codes against the vectors, since wrong ones only cost recall, nor vectors
/// on disk against their checksums, since every read does.
template <class Graph>
bool is_whole(const Graph& graph) {
    const auto fault = graph.verify();
    return !fault || fault->find("a vector in it is damaged") != std::string::npos ||
           fault->find("code is not its own") != std::string::npos;
}

/// Whatever was accepted must be a whole graph, and stay one.
template <class Graph>
void use_fully(Graph& graph) {
    require(is_whole(graph));
    read_all_ways(graph);
    const std::vector<Label> labels = graph.labels();
    for (std::uint64_t number = 0; number < 4; ++number) {
        graph.insert_or_assign(number, vector_for(graph, 1000 + number));
        if (!labels.empty()) graph.erase(labels[number * labels.size() / 4]);
    }
    graph.refine(1);
    require(is_whole(graph));
    std::istringstream again(bytes_of(graph));
    require(Graph::load(again).size() == graph.size());
}

template <class Graph>
void open_as(const std::string& bytes, const std::string& path) {
    std::error_code error;
    const std::optional<typename Graph::View> view = Graph::map(path, error);
    if (error == FileErrc::mismatch) return;
    ForwardOnly pipe(bytes);
    std::istream stream(&pipe);
    std::optional<Graph> graph = Graph::load(stream, error);
    try {
        if (view) view->verify();
        if (view) read_all_ways(*view);
        if (graph) use_fully(*graph);
    } catch (const std::invalid_argument&) {
        // A user's metric may overflow on a file's values, which is reported.
        require(std::is_same_v<typename Graph::metric_type, Manhattan>);
    } catch (const FileError&) {
        // A vector on disk is held against its checksum only when it is read.
        require(inspect(path).options.storage == Storage::on_disk);
    }
}

void fuzz_load(const std::string& bytes) {
    const std::string path = path_holding(bytes);
    std::error_code error;
    inspect(path, error);
    open_as<DynamicExplorationGraph<L2, float, 4>>(bytes, path);
    if (error) return;
    open_as<DynamicExplorationGraph<Cosine, Half, 6>>(bytes, path);
    open_as<DynamicExplorationGraph<L2, std::uint8_t, 8>>(bytes, path);
    open_as<DynamicExplorationGraph<InnerProduct, std::int8_t, 32>>(bytes, path);
    open_as<DynamicExplorationGraph<Manhattan, float, 4>>(bytes, path);
}

ImportOptions on_one_thread() {
    ImportOptions options;
    options.graph.k_ext = 8;
    options.batch.threads = 1;
    return options;
}

void fuzz_hnswlib(const std::string& bytes) {
    // The dimension that the header suggests, so that a mutation of it gets further.
    const std::uint64_t dimension = bytes.size() < 48 ? 16 : (peek(bytes, 32, 8) - peek(bytes, 40, 8)) / 4;
    std::istringstream stream(bytes);
    std::error_code error;
    auto graph = import_hnswlib<DynamicExplorationGraph<L2, float, 4>>(stream, dimension, on_one_thread(), error);
    if (graph) use_fully(*graph);
}

template <class Graph>
void import_deglib_as(const std::string& bytes) {
    std::istringstream stream(bytes);
    std::error_code error;
    if (auto graph = import_deglib<Graph>(stream, on_one_thread(), error)) use_fully(*graph);
}

void fuzz_deglib(const std::string& bytes) {
    // The seeds have degree 8, so the first rebuilds and the others keep the edges.
    import_deglib_as<DynamicExplorationGraph<L2, float, 4>>(bytes);
    import_deglib_as<DynamicExplorationGraph<L2, std::uint8_t, 8>>(bytes);
    import_deglib_as<DynamicExplorationGraph<InnerProduct, float, 8>>(bytes);
}

}  // namespace
}  // namespace deg::test

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const char* const chosen = std::getenv("DEG_FUZZ_TARGET");
    const std::string_view target = chosen != nullptr ? chosen : "resealed";
    const std::string bytes(data, data + size);
    if (target == "hnswlib") {
        deg::test::fuzz_hnswlib(bytes);
    } else if (target == "deglib") {
        deg::test::fuzz_deglib(bytes);
    } else {
        deg::test::require(target == "load" || target == "resealed");
        deg::test::fuzz_load(target == "load" ? bytes : deg::test::resealed(bytes));
    }
    return 0;
}
