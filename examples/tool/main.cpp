// deg-tool: builds, updates, queries and inspects an index from vector files.
#include <deg/version.hpp>

#include "tool/folders.hpp"
#include "tool/importing.hpp"
#include "tool/queries.hpp"
#include "tool/updates.hpp"

namespace {

constexpr const char* help = R"(usage: deg-tool COMMAND INDEX [ARGUMENT...] [--OPTION VALUE...]

  build INDEX VECTORS    Make an index. The file's ids become the labels; without
                         ids, row n gets the label n. Ids that are text, such as
                         tokens, are kept as names in INDEX.labels.
      --metric NAME      l2 (the default), cosine, inner_product or hamming (on bytes of 8 bits each)
      --scalar NAME      float (the default), half, uint8 or int8
      --degree N         edges of each item: even, 4 to 128 (32)
      --compact          keep only codes: smaller, with approximate distances
      --on-disk          keep only codes in memory, and read the vectors from the disk;
                         VECTORS may then be larger than memory
      --code-bits N      the bits a value of the codes: 2, 4 or 8
      --edge-codes       keep signs beside the edges: larger, with faster searches of large graphs
      --first-label N    number the rows from N, and keep any ids as names
      --replace          overwrite INDEX if it is an index
      --attribute NAME   keep this column of a CSV or TSV table with each item; may be
                         repeated. NAME:number, :bool, :text or :list (a|b) sets its type.
      --attributes FILE  take them, or all columns, from this table and not from VECTORS
  import INDEX FILE      Make an index from one of hnswlib or deglib. It takes the
                         options of build, but for --first-label and attributes.
                         hnswlib's files name no metric or scalar type.
      --format NAME      hnswlib or deglib (detected)
      --dimension N      refuse a file of another dimension
  add INDEX VECTORS      Insert more rows, under their ids or under new labels.
      --first-label N    number the rows from N
      --replace          overwrite labels and names that are taken
      --attribute NAME  --attributes FILE  as for build
  erase INDEX LABEL...   Remove labels, each a number or a range such as 100-199;
                         - reads them from standard input.
      --name TEXT        remove by name; may be repeated
      --where CONDITION  only the items that pass; needs no LABEL
  query INDEX VECTORS    Print each row's nearest items: query, label, distance.
      --label N          in place of VECTORS: those nearest to a stored item;
      --name TEXT        both may be repeated
      --all              or those nearest to every item: the neighbour graph
      --among LABEL      only these items, given as for erase; may be repeated
      --where CONDITION  only items whose attributes pass all of these: 'year>=2020',
                         'tenant=acme', 'kind in a|b', 'tags has red', 'price exists'
      --show NAME        print this attribute too; may be repeated
      --names            print the items' names too
      -k, --k N          how many (10)
      --patience X       effort as a multiple of the automatic one (1)
      --epsilon X        or effort as an epsilon, above -1
  inspect INDEX          Check the index and describe it.
  backup INDEX FOLDER    Save a durable graph, in use or not, as INDEX.
      --replace          overwrite INDEX if it is an index
  restore INDEX FOLDER   Make a durable graph from INDEX, with its edges.

For query and inspect, INDEX may be the folder of a durable graph, in use or not.
All but the last three take --threads N (all cores) and -q, --quiet (no progress bar).
--OPTION=VALUE works too, and -- ends the options. -h, --help; -V, --version.

VECTORS is a .fvecs, .bvecs, .fbin, .u8bin, .npy, CSV, TSV, JSON, JSON Lines, GloVe
or word2vec file, a PostgreSQL dump, or - for standard input.
      --id-field NAME    the column or field of the ids (one named like id)
      --id-column N      the same by its place, from 0
      --no-ids           number the rows, whatever ids they have
      --vector-field NAME  the column or field that holds the vector as a list
      --table-name NAME  the table of a dump
      --format NAME      needed for fvecs, fbin and their relatives in a pipe
      --max-rows N  --header-lines N  --skip-columns N  --max-columns N
      --decimal-mark point|comma  --word-dimension N
)";

void run(tool::Arguments& arguments) {
    using Command = void (*)(const std::string& index, tool::Arguments& arguments);
    const std::map<std::string, Command> commands{
        {"build", tool::build}, {"import", tool::import_index}, {"add", tool::add},       {"erase", tool::erase},
        {"query", tool::query}, {"inspect", tool::inspect},     {"backup", tool::backup}, {"restore", tool::restore}};
    if (arguments.flag("--version")) {
        std::printf("deg-tool %d.%d.%d\n", DEG_VERSION_MAJOR, DEG_VERSION_MINOR, DEG_VERSION_PATCH);
        return;
    }
    const std::string command = arguments.flag("--help") ? "help" : arguments.word("COMMAND");
    if (command == "help") {
        std::fputs(help, stdout);
        return;
    }
    if (commands.count(command) == 0) throw std::invalid_argument("there is no command '" + command + "'; see --help");
    commands.at(command)(arguments.word("INDEX"), arguments);
}

}  // namespace

int main(int argc, char** argv) try {
    tool::Arguments arguments(argc, argv);
    run(arguments);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) throw std::runtime_error("cannot write the output");
} catch (const std::bad_alloc&) {
    std::fputs("deg-tool: out of memory\n", stderr);
    return EXIT_FAILURE;
} catch (const std::exception& error) {
    std::fprintf(stderr, "deg-tool: %s\n", tool::printable(error.what()).c_str());
    return EXIT_FAILURE;
}
