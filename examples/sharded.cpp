// One graph over the ranks of an MPI job. Start it as: mpirun -n 2 sharded CHECKPOINT_FOLDER
#include <deg/mpi.hpp>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::embedding;
using example::expect;

namespace {

void run(const char* folder) {
    using Graph = deg::mpi::ShardedGraph<deg::L2>;
    Graph graph(MPI_COMM_WORLD, example::dimension);

    // Each rank brings its own part of the input. The graph sends every item to its owner.
    std::vector<deg::Label> labels;
    std::vector<float> rows;
    for (int item = graph.rank(); item < 2000; item += graph.ranks()) {
        labels.push_back(static_cast<deg::Label>(item));
        for (const float value : embedding(labels.back())) rows.push_back(value);
    }
    graph.insert_batch(labels, rows);

    // All ranks make every call, even those with nothing to give or ask.
    const bool leads = graph.rank() == 0;
    graph.erase_batch(leads ? std::vector<deg::Label>{1, 2, 3} : std::vector<deg::Label>());
    const std::vector<float> queries = leads ? embedding(1234) : std::vector<float>();
    const std::vector<deg::Result> results = graph.search_batch(queries, 10);

    graph.save(folder);
    const Graph restarted = Graph::load(MPI_COMM_WORLD, folder);

    if (leads) {
        expect(results[0].size() == 10 && results[0][0].label == 1234, "a search covers all shards");
        expect(restarted.size() == 1997, "the checkpoint holds every item");
    }
}

}  // namespace

int main(int argc, char** argv) {
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    int status = EXIT_SUCCESS;
    try {
        if (argc != 2) throw std::invalid_argument("usage: mpirun -n RANKS sharded CHECKPOINT_FOLDER");
        run(argv[1]);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());  // every rank gets here
        status = EXIT_FAILURE;
    }
    MPI_Finalize();
    return status;
}
