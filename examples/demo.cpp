// Indexes Fashion-MNIST, searches, erases half of it and searches again, all on one thread.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <deg/deg.hpp>

#include "support/fashion_mnist.hpp"
#include "support/progress_bar.hpp"
#include "support/whole_number.hpp"

namespace {

using Graph = deg::DynamicExplorationGraph<deg::L2, std::uint8_t>;

constexpr std::size_t k = 10;
constexpr std::size_t scanned_queries = 500;

/// Calls `step(0)` to `step(count - 1)` under a progress bar, and returns how many it made a second.
template <class Step>
double rate_of(const char* title, std::size_t count, const Step& step) {
    example::ProgressBar progress(title);
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t i = 0; i < count; ++i) {
        step(i);
        progress(i + 1, count);
    }
    return static_cast<double>(count) / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void print_rate(const char* what, std::size_t count, double rate) {
    std::printf("%zu %s in %.2f s: %.0f a second\n", count, what, static_cast<double>(count) / rate, rate);
}

void search_and_compare(const Graph& graph, const example::Images& queries) {
    std::vector<deg::Result> found(queries.rows());
    const double search_rate =
        rate_of("searching", found.size(), [&](std::size_t i) { found[i] = graph.search(queries.row(i), k); });
    print_rate("queries", found.size(), search_rate);

    const std::size_t scans = std::min(scanned_queries, found.size());
    std::size_t hits = 0;
    std::size_t wanted = 0;
    const double scan_rate = rate_of("scanning", scans, [&](std::size_t i) {
        const deg::Result truth = graph.search_exact(queries.row(i), k);
        wanted += truth.size();
        for (const deg::Neighbor& item : found[i]) hits += item.distance <= truth.back().distance ? 1U : 0U;
    });
    print_rate("serial scans", scans, scan_rate);
    std::printf("recall@%zu is %.4f, at %.1f times the speed of the scan\n\n", k,
                static_cast<double>(hits) / static_cast<double>(wanted), search_rate / scan_rate);
}

void run(const std::string& folder, std::size_t most_images) {
    const example::Images images = example::read_images(folder, "train", most_images);
    const example::Images queries = example::read_images(folder, "t10k", most_images);
    std::printf("Fashion-MNIST: %zu images of %zu bytes; one thread; kernel %s\n\n", images.rows(), images.dimension(),
                std::string(deg::kernel_name()).c_str());

    Graph graph(images.dimension());
    print_rate("inserts", images.rows(),
               rate_of("inserting", images.rows(), [&](std::size_t i) { graph.insert(i, images.row(i)); }));
    search_and_compare(graph, queries);

    const std::size_t half = images.rows() / 2;
    print_rate("erases", half, rate_of("erasing", half, [&](std::size_t i) { graph.erase(2 * i); }));
    search_and_compare(graph, queries);

    if (const auto fault = graph.verify()) throw std::logic_error("the graph is broken: " + *fault);
    std::printf("%zu images are left, in a graph that is still regular and connected\n", graph.size());
}

}  // namespace

int main(int argc, char** argv) try {
    if (argc < 2 || argc > 3 || argv[1][0] == '-') {
        std::fputs("usage: demo FOLDER [IMAGES]\nFOLDER holds Fashion-MNIST's *-images-idx3-ubyte.gz.\n", stderr);
        return 2;
    }
    run(argv[1], argc == 3 ? example::whole_number(argv[2], "IMAGES", 2) : SIZE_MAX);
} catch (const std::exception& error) {
    std::fprintf(stderr, "demo: %s\n", error.what());
    return 1;
}
