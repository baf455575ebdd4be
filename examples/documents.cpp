// Replaces a document's chunks in one transaction, follows the folder as another process would, and restores a backup.
#include <deg/durable.hpp>
#include <filesystem>

#include "support/embedding.hpp"
#include "support/expect.hpp"

using example::embedding;
using example::expect;
using Plain = deg::DynamicExplorationGraph<deg::L2>;
using Graph = deg::DurableGraph<deg::L2>;

int main(int argc, char** argv) try {
    if (argc != 2) throw std::invalid_argument("usage: documents NEW_FOLDER");
    const std::filesystem::path root = argv[1], folder = root / "items", backup = root / "backup.deg";
    const std::vector<deg::Label> old_chunks{1, 2, 3}, new_chunks{11, 12, 13, 14};
    Plain first_edition(example::dimension);
    for (const deg::Label label : old_chunks) first_edition.insert(label, embedding(label));
    Graph graph = Graph::create(folder, std::move(first_edition));

    Graph::Follower follower = Graph::follow(folder);  // usually in another process
    follower.refresh();                                // applies what was logged since

    Graph::Transaction change;
    for (const deg::Label label : old_chunks) change.erase(label);
    for (const deg::Label label : new_chunks) change.insert_or_assign(label, embedding(label));
    graph.commit(change);  // a search sees the old chunks or the new ones

    expect(follower.size() == old_chunks.size(), "the follower changes only when it is refreshed");
    while (follower.sequence() < graph.sequence()) follower.refresh();
    expect(follower.size() == new_chunks.size(), "then it has the whole transaction");

    graph.save(backup);
    const Graph restored = Graph::create(root / "restored", Plain::load(backup));
    expect(restored.contains(14) && !restored.contains(1), "the backup is restored in a new folder");
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
