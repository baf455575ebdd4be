// What is saved comes back.
#include <atomic>
#include <thread>

#include "saved/samples.hpp"
#include "support/quality.hpp"

namespace deg::test {
namespace {

template <class Metric, class Scalar>
void check_same_answers(const SearchableGraph<Metric, Scalar>& a, const SearchableGraph<Metric, Scalar>& b,
                        const Vectors<Scalar>& queries) {
    REQUIRE(b.verify().value_or("") == "");
    REQUIRE(sorted(a.labels()) == sorted(b.labels()));
    bool equal = a.average_neighbor_distance() == b.average_neighbor_distance() && !b.contains(123456789);
    const auto is_even = [](Label label) { return label % 2 == 0; };
    for (std::size_t row = 0; row < queries.size(); row += 13) {
        std::size_t spent_a = 0, spent_b = 0;
        equal &= same(a.search(queries[row], 3, {0, 0, &spent_a}), b.search(queries[row], 3, {0, 0, &spent_b}));
        equal &= spent_a == spent_b && same(a.search_exact(queries[row], 5), b.search_exact(queries[row], 5));
        equal &= same(a.search_if(queries[row], 3, is_even), b.search_if(queries[row], 3, is_even));
    }
    for (const Label label : a.labels()) {
        equal &= a.get(label) == b.get(label) && same(a.neighbors(label), b.neighbors(label));
        if (label % 8 == 0) equal &= same(a.explore(label, 4), b.explore(label, 4));
    }
    CHECK(equal);
}

template <class Metric, class Scalar>
void check_round_trip(std::size_t count, std::size_t dimension, const Options& options) {
    using Graph = DynamicExplorationGraph<Metric, Scalar, 6>;
    CAPTURE(Metric::name, sizeof(Scalar), count, dimension, options.storage, options.use_codes);
    const TempDirectory folder;
    const auto path = folder.path() / "graph.deg";
    const auto rows = converted<Scalar>(cloud(count + 30, dimension, count));
    Graph graph(dimension, options);
    churn(graph, rows, 0, count);
    graph.save(path);
    REQUIRE((bytes_of(graph) == contents_of(path)));

    Graph loaded = Graph::load(path);
    check_same_answers(graph, loaded, rows);
    check_same_answers(graph, Graph::map(path), rows);

    // The two number their vertices differently from here on, so compare answers and not bytes.
    churn(graph, rows, count, count + 30);
    churn(loaded, rows, count, count + 30);
    REQUIRE(loaded.verify().value_or("") == "");
    REQUIRE(loaded.size() == graph.size());
    const std::vector<Label> labels = graph.labels();
    CHECK(std::all_of(labels.begin(), labels.end(),
                      [&](Label label) { return same(graph.neighbors(label), loaded.neighbors(label)); }));
}

template <class Metric, class Scalar>
void check_round_trips() {
    Options options, compact;
    options.k_ext = compact.k_ext = 12;
    compact.storage = Storage::compact;
    check_round_trip<Metric, Scalar>(0, 3, options);
    check_round_trip<Metric, Scalar>(5, 3, options);
    check_round_trip<Metric, Scalar>(300, 40, options);
    check_round_trip<Metric, Scalar>(40, 64, Options::paper());
    check_round_trip<Metric, Scalar>(40, 64, options);
    check_round_trip<Metric, Scalar>(40, 120, options);
    check_round_trip<Metric, Scalar>(40, 200, options);
    options.edge_codes = true;
    check_round_trip<Metric, Scalar>(60, 48, options);
    options.seven_bit_codes = options.four_bit_codes = options.short_weights = false;
    check_round_trip<Metric, Scalar>(20, 256, options);
    if (!std::is_same_v<Metric, Manhattan>) check_round_trip<Metric, Scalar>(60, 53, compact);
}

template <class Metric>
void check_every_scalar() {
    check_round_trips<Metric, float>();
    check_round_trips<Metric, Half>();
    check_round_trips<Metric, std::uint8_t>();
    check_round_trips<Metric, std::int8_t>();
}

TEST_CASE("a loaded or mapped graph gives the same answers, and a loaded one evolves alike") {
    check_every_scalar<L2>();
    check_round_trips<InnerProduct, float>();
    check_round_trips<InnerProduct, std::int8_t>();
    check_round_trips<Cosine, float>();
    check_round_trips<Cosine, Half>();
    check_round_trips<Cosine, std::uint8_t>();
    check_round_trips<Manhattan, float>();
}

TEST_CASE("values at the limits of their metric load") {
    for (const auto& [dimension, storage] : {std::pair{detail::max_dimension, Storage::exact},
                                             {detail::max_dimension, Storage::compact},
                                             {512, Storage::exact}}) {
        Options options;
        options.storage = storage;
        Small graph(dimension, options);
        std::vector<float> values(graph.dimension(), 1e16F);
        for (Label label = 0; label < 7; ++label) {
            for (std::size_t i = 0; i < values.size(); ++i) values[i] = i % (label + 1) == 0 ? -1e16F : 1e16F;
            if (label > 4) values.assign(values.size(), 1e16F);
            if (label > 5) values[0] = -1e16F;
            graph.insert(label, values);
        }
        CHECK(load_bytes(bytes_of(graph)).get(6) == graph.get(6));
    }
    DynamicExplorationGraph<Cosine, float, 6> angles(20);
    for (const float size : {0.0F, 1e-45F, 1e-20F, 1.0F, 3.4e38F}) angles.insert(angles.size(), std::vector(20, size));
    CHECK(load_bytes<decltype(angles)>(bytes_of(angles)).get(4) == angles.get(4));
}

TEST_CASE("inspect tells what a file holds, every option included") {
    Options options = Options::paper();
    options.k_opt = 17;
    options.eps_opt = -0.25F;
    options.i_opt = 2;
    options.insert_scheme = InsertScheme::split_cheapest;
    Small graph(2, options);
    for (const Label label : {1U, 2U, 3U}) graph.insert(label, std::vector{label == 1 ? 1.0F : 2.0F, 0.0F});
    std::stringstream stream(bytes_of(graph));
    const FileInfo info = inspect(stream);
    CHECK(std::tie(info.metric, info.scalar) == std::make_tuple("l2", "float"));
    CHECK((info.version == 1 && !info.custom_metric && info.degree == 4 && info.dimension == 2));
    CHECK((info.size == 3 && info.vertices == 2 && info.bytes == stream.str().size()));
    const auto fields = [](const Options& o) {
        return std::make_tuple(o.k_ext, o.eps_ext, o.k_opt, o.eps_opt, o.i_opt, o.optimized_edges, o.insert_scheme,
                               o.restore_scheme, o.search_scheme, o.storage, o.use_codes, o.keep_exits,
                               o.seven_bit_codes, o.four_bit_codes, o.edge_codes, o.short_weights);
    };
    CHECK((fields(info.options) == fields(options)));
    CHECK((fields(load_bytes(stream.str()).options()) == fields(options)));
}

TEST_CASE("a file's size follows the live items") {
    Small graph = small_graph(1000);
    const std::size_t full = bytes_of(graph).size();
    for (const Label label : graph.labels()) {
        if (label % 10 != 0) graph.erase(label);
    }
    const std::string bytes = bytes_of(graph);
    CHECK(bytes.size() < full / 5);
    graph.shrink_to_fit();
    CHECK((bytes_of(graph) == bytes));
}

TEST_CASE("graphs follow each other in a stream that cannot seek") {
    // The first is larger than the loader's chunk.
    const Small first = small_graph(200, 1000), second = small_graph(9);
    ForwardOnly pipe(bytes_of(first) + bytes_of(second) + "rest");
    std::istream stream(&pipe);
    stream.exceptions(std::ios::failbit | std::ios::badbit);
    CHECK((bytes_of(Small::load(stream)) == bytes_of(first)));
    CHECK((bytes_of(Small::load(stream)) == bytes_of(second)));
    CHECK(stream.get() == 'r');
}

struct Scaled {
    std::string name;
    float factor;
    float operator()(const float* a, const float* b, std::size_t /*dimension*/) const {
        return factor * std::fabs(*a - *b);
    }
};

TEST_CASE("a user's metric is given again with its state, and its name must match") {
    using Graph = DynamicExplorationGraph<Scaled, float, 4>;
    const TempDirectory folder;
    const auto path = folder.path() / "graph.deg";
    Graph graph(1, {}, {"tripled", 3});
    graph.insert(1, std::vector{2.0F});
    Graph(graph).save(path);
    CHECK((inspect(path).custom_metric && inspect(path).metric == "tripled"));
    CHECK(Graph::load(path, {"tripled", 3}).search(std::vector{0.0F}, 1)[0].distance == 6);
    CHECK(Graph::map(path, {"tripled", 3}).search(std::vector{0.0F}, 1)[0].distance == 6);
    check_refusal([&] { Graph::load(path, {"doubled", 2}); }, FileErrc::mismatch, "the user's metric 'tripled'");
    check_refusal(
        [&] {
            Graph(1, {}, {std::string(65536, 'x'), 1}).save(path);
        },
        std::make_error_code(std::errc::invalid_argument), "name is longer");
}

TEST_CASE("saving beside searches and writes gives one consistent state", "[threads]") {
    const auto rows = cloud(64, 20, 2);
    Small graph(20);
    std::atomic<bool> done{false};
    // The live labels are always a run without a gap.
    std::thread writer([&] {
        for (Label label = 0; !done; ++label) {
            graph.insert(label, rows[label % 64]);
            if (label >= 50) graph.erase(label - 50);
        }
    });
    std::thread reader([&] {
        while (!done) graph.search(rows[0], 5);
    });
    while (graph.size() < 50) std::this_thread::yield();
    std::vector<std::string> saved(30);
    for (std::string& bytes : saved) bytes = bytes_of(graph);
    done = true;
    writer.join();
    reader.join();
    for (const std::string& bytes : saved) {
        const std::vector<Label> labels = sorted(load_bytes(bytes).labels());
        CHECK((labels.size() >= 50 && labels.back() - labels.front() + 1 == labels.size()));
    }
}

TEST_CASE("a search does not wait for a save, and a filter may not save") {
    const Small graph = small_graph(30);
    const std::vector<float> query(20);
    struct Searching : std::streambuf {
        std::function<void()> meanwhile;
        std::streamsize xsputn(const char* /*bytes*/, std::streamsize count) override {
            std::thread(meanwhile).join();
            return count;
        }
    } buffer;
    std::size_t found = 0;
    buffer.meanwhile = [&] { found = graph.search(query, 3).size(); };
    std::ostream stream(&buffer);
    graph.save(stream);
    CHECK(found == 3);
    CHECK_THROWS_AS(graph.search_if(query, 1, [&](Label) { return bytes_of(graph).empty(); }), std::logic_error);
}

TEST_CASE("the files of each version open, answer, and are written again byte for byte") {
    unsigned version = 1;
    const auto check_file = [&](const auto& file) {
        using Graph = typename std::decay_t<decltype(file)>::Graph;
        CAPTURE(file.name);
        const auto path = committed(version == 1 ? "saved/version1" : "saved/version2", file.name);
        CHECK(inspect(path).version == version);
        const auto items = file.items();
        Graph graph = Graph::load(path);
        const auto view = Graph::map(path);
        REQUIRE((graph.size() == items.size() && !graph.verify() && !view.verify()));
        CHECK((bytes_of(graph) == contents_of(path)));

        const bool exact = file.options.storage == Storage::exact;
        const typename Graph::metric_type metric;
        const auto query = file.vector(999);
        bool right = same(graph.search(query, 3), view.search(query, 3));
        for (const auto& [label, distance] : view.search_exact(query, items.size())) {
            const float truth = metric(query.data(), items.at(label).data(), file.dimension);
            right &= distance == Approx(truth).epsilon(exact ? 1e-5 : 0.02);
            right &= !exact || view.get(label) == items.at(label);
        }
        CHECK(right);
        const Result found = view.search(query, 3, {1}), nearest = view.search_exact(query, 3);
        // Only counts of bits tie.
        CHECK((inspect(path).metric == "hamming" ? hits(found, nearest) == 3 : same(found, nearest)));

        // A stored vector is found by its saved hash, so a further label takes no new vertex. Compact storage
        // compares codes, which another CPU may round otherwise.
        if (!exact) return;
        for (const auto& [label, vector] : items) graph.insert(label + 1, vector);
        std::stringstream again(bytes_of(graph));
        CHECK(inspect(again).vertices == inspect(path).vertices);
    };
    for_each_version1_file(check_file);
    version = 2;
    for_each_version2_file(check_file);
    CHECK(peek(contents_of(committed("saved/version1", "l2-float-layers.deg")), 96 + 2 * 8, 4) > 0);
}

TEST_CASE("the checksum is XXH64, however the bytes are split") {
    std::string bytes(1016, '\0');
    for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<char>(i * 7);
    for (std::size_t step = 1; step < 100; step += 7) {
        detail::Checksum sum;
        for (std::size_t at = 0; at < bytes.size(); at += step)
            sum.add(&bytes[at], detail::lesser(step, bytes.size() - at));
        CHECK(sum.value() == 0xC9BCAAECFE59990BULL);
    }
}

}  // namespace
}  // namespace deg::test
