// A small service that is killed in the middle of its work, three times, and comes back with all its items.
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <deg/durable.hpp>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::embedding;
using example::expect;
using Graph = deg::DurableGraph<deg::L2>;

namespace {

/// Stores items for ever, and tells its client of each.
void serve(const char* folder, int client) {
    Graph graph = Graph::open(folder, example::dimension);  // makes the folder, or recovers it
    for (deg::Label label = graph.size();; ++label) {
        graph.insert(label, embedding(label));  // on the disk when it returns
        if (write(client, &label, sizeof label) < 0) return;
    }
}

/// Starts the service, kills it once it has stored `wanted` more items, and gives the last label that it confirmed.
deg::Label run_and_kill(const char* folder, int wanted) {
    int ends[2];
    const pid_t service = pipe(ends) == 0 ? fork() : -1;
    if (service < 0) throw std::runtime_error("cannot start the service");
    if (service == 0) {
        close(ends[0]);
        serve(folder, ends[1]);
        _exit(EXIT_FAILURE);
    }
    close(ends[1]);
    deg::Label confirmed = 0;
    while (read(ends[0], &confirmed, sizeof confirmed) > 0) {
        if (--wanted == 0) kill(service, SIGKILL);
    }
    close(ends[0]);
    int status = 0;
    waitpid(service, &status, 0);
    expect(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL, "the service was killed at work");
    return confirmed;
}

}  // namespace

int main(int argc, char** argv) try {
    if (argc != 2) throw std::invalid_argument("usage: restart FOLDER");
    for (int life = 0; life < 3; ++life) {
        const deg::Label last = run_and_kill(argv[1], 150);
        const Graph graph = Graph::open(argv[1], example::dimension);
        bool has_all = true;
        for (deg::Label label = 0; label <= last; ++label) has_all &= graph.get(label) == embedding(label);
        expect(has_all, "every item that it confirmed is back");
        expect(graph.search(embedding(last), 1).at(0).label == last, "a search finds the last one");
        std::printf("%zu items\n", graph.size());
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
