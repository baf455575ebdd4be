// Lends the programs' data sets, scenarios and exact answers to the comparison of Python packages. In --folder:
//   base, queries  rows of floats, of length 1 under cosine; written here
//   T1, T2, T3     a line "insert|erase FIRST STOP" for each run of rows; written here
//   found          k 64-bit labels a query; read here
// It describes the data in a line of JSON. Then it answers each k on its input with the recall@k of `found`.
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <stdexcept>

#include "common/scenarios.hpp"
#include "common/truth.hpp"
#include "systems/unit_length.hpp"

namespace bench {
namespace {

namespace fs = std::filesystem;

// So many that the cost of a call in Python does not count.
constexpr std::size_t exchanged_at_once = 100;

void write_rows(const fs::path& path, const Vectors& vectors, std::size_t count, Metric metric) {
    std::ofstream file(path, std::ios::binary);
    std::vector<float> buffer;
    for (std::size_t row = 0; row < count; ++row) {
        file.write(reinterpret_cast<const char*>(prepared_for(metric, vectors.row(row), buffer)),
                   static_cast<std::streamsize>(vectors.dimension * sizeof(float)));
    }
    if (!file.flush()) throw std::runtime_error("cannot write " + path.string());
}

void write_updates(const fs::path& path, const std::vector<Scenarios::Phase>& phases) {
    std::ofstream file(path);
    for (const Scenarios::Phase& phase : phases) {
        for (const auto& [inserts, first, count] : phase) {
            file << (inserts ? "insert " : "erase ") << first << ' ' << first + count << '\n';
        }
    }
    if (!file.flush()) throw std::runtime_error("cannot write " + path.string());
}

std::vector<deg::Result> read_answers(const fs::path& path, std::size_t queries, std::size_t k) {
    std::ifstream file(path, std::ios::binary);
    std::vector<deg::Result> answers(queries, deg::Result(k));
    for (deg::Result& answer : answers) {
        for (deg::Neighbor& neighbor : answer) file.read(reinterpret_cast<char*>(&neighbor.label), sizeof(deg::Label));
    }
    if (!file) throw std::runtime_error("cannot read " + path.string());
    return answers;
}

}  // namespace

void run(Flags& flags) {
    const ScenarioPlan plan = read_scenario_flags(flags, "T1,T2,T3");
    const std::size_t largest_k = flags.count("k", 100, "the largest k to judge");
    const bool wants_bytes = flags.is_set("bytes", "require a set of bytes");
    const fs::path folder = flags.text("folder", ".", "where the files are exchanged");
    flags.finish("Serves ./run compare.");

    const DataSet data = load(plan.files, true);
    const bool holds_bits = data.metric == Metric::hamming, as_bytes = wants_bytes || holds_bits;
    if (wants_bytes && !holds_bits && (data.metric != Metric::l2 || !holds_bytes(data))) {
        throw std::invalid_argument("--bytes needs the metric l2 and whole numbers from 0 to 255");
    }
    const Scenarios scenarios(data, plan);
    if (largest_k > scenarios.live()) {
        throw std::invalid_argument("k = " + std::to_string(largest_k) + " is more than the " +
                                    std::to_string(scenarios.live()) + " live items");
    }
    write_rows(folder / "base", data.base, scenarios.capacity(), data.metric);
    write_rows(folder / "queries", data.queries, data.queries.rows(), data.metric);
    for (const char* name : {"T1", "T2", "T3"}) {
        write_updates(folder / name, scenarios.phases_of(name, exchanged_at_once));
    }
    const Truth truth = Truth::of_queries(data, LiveItems(scenarios.live()), largest_k);

    std::cout << std::unitbuf << std::boolalpha << std::setprecision(12) << R"({"metric": ")" << name_of(data.metric)
              << R"(", "as_bytes": )" << as_bytes << R"(, "dimension": )" << data.base.dimension << R"(, "live": )"
              << scenarios.live() << R"(, "capacity": )" << scenarios.capacity() << R"(, "queries": )"
              << data.queries.rows() << "}\n";
    for (std::size_t k = 0; std::cin >> k;) {
        std::cout << truth.recall(read_answers(folder / "found", data.queries.rows(), k), k) << '\n';
    }
}

}  // namespace bench
