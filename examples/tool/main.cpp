// deg-tool: builds, updates, queries and inspects an index from vector files.
#include "tool/commands.hpp"

namespace {

constexpr const char* help = R"(usage: deg-tool COMMAND INDEX [ARGUMENT...] [--OPTION=VALUE...]

  build INDEX VECTORS    Make an index. Row n gets the label n.
      --metric=NAME      l2 (the default), cosine or inner_product
      --compact          keep only 8-bit codes: smaller, with approximate distances
      --first-label=N    start the labels at N
      --replace          overwrite INDEX if it exists
  add INDEX VECTORS      Insert more rows, labelled from the largest label + 1.
      --first-label=N    start the labels at N
      --replace          overwrite labels that are taken
  erase INDEX LABEL...   Remove labels, each a number or a range such as 100-199.
  query INDEX VECTORS    Print each row's nearest items: query, label, distance.
      --k=N              how many (10)
      --epsilon=X        effort, above -1; more is slower and finds more
  inspect INDEX          Check the index and describe it.

All but inspect take --threads=N (all cores) and --quiet (no progress bar).

VECTORS is a .fvecs, .bvecs, .fbin, .u8bin, .npy, CSV, TSV, GloVe or word2vec file.
Where an error names a read option such as skip_columns, give it as --skip-columns:
  --max-rows=N  --header-lines=N  --skip-columns=N  --max-columns=N
  --decimal-mark=point|comma  --word-dimension=N  --format=NAME
)";

using Command = void (*)(const std::string& index, tool::Arguments& arguments);
using Commands = std::map<std::string, Command>;

template <class Metric>
std::pair<std::string, Commands> commands_for() {
    using Graph = deg::DynamicExplorationGraph<Metric>;
    return {std::string(Metric::name),
            {{"build", tool::build<Graph>},
             {"add", tool::add<Graph>},
             {"erase", tool::erase<Graph>},
             {"query", tool::query<Graph>},
             {"inspect", tool::inspect<Graph>}}};
}

void run(tool::Arguments& arguments) {
    const std::map<std::string, Commands> by_metric{commands_for<deg::L2>(), commands_for<deg::Cosine>(),
                                                    commands_for<deg::InnerProduct>()};
    const Commands& for_l2 = by_metric.at("l2");
    const std::string command = arguments.word("COMMAND");
    if (for_l2.count(command) == 0) throw std::invalid_argument("there is no command '" + command + "'; see --help");
    const std::string index = arguments.word("INDEX");
    if (command == "build") return arguments.choice("--metric", for_l2, by_metric).at(command)(index, arguments);

    // The metric is a template argument, so the file's header chooses the code that reads the rest.
    const deg::FileInfo info = deg::inspect(index);
    if (info.custom_metric) throw std::runtime_error(index + " needs a metric that this tool does not have");
    by_metric.at(info.metric).at(command)(index, arguments);
}

}  // namespace

int main(int argc, char** argv) try {
    tool::Arguments arguments(argc, argv);
    if (arguments.flag("--help") || arguments.flag("-h")) {
        std::fputs(help, stdout);
    } else {
        run(arguments);
    }
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) throw std::runtime_error("cannot write the output");
} catch (const std::exception& error) {
    std::fprintf(stderr, "deg-tool: %s\n", error.what());
    return EXIT_FAILURE;
}
