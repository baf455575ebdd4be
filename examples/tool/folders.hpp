// The commands that turn a durable graph's folder into an index, and back.
#pragma once

#include "tool/updates.hpp"

namespace tool {

inline void backup(const std::string& index, Arguments& arguments) {
    const std::string folder = arguments.word("FOLDER");
    const bool replaces = arguments.flag("--replace");
    arguments.finish();
    if (!fs::is_directory(folder)) throw std::runtime_error(folder + " is not the folder of a durable graph");
    if (deg::detail::Folder::owns(resolved(folder), index))
        throw std::runtime_error("the durable graph needs the name " + index + " for itself");

    NewIndex target(index, replaces);
    const OpenIndex source(folder, false);
    target.take_turn();
    target.save(source.loaded.value(), source.labels.names);
    report_new_index(index, source.loaded.value());
}

inline void restore(const std::string& index, Arguments& arguments) {
    const std::string folder = arguments.word("FOLDER");
    arguments.finish();

    OpenIndex source(index, false);
    LabelFile labels(resolved(folder));
    labels.names = std::move(source.labels.names);
    labels.prepare();
    deg::AnyDurableGraph graph = deg::AnyDurableGraph::create(folder, std::move(source.loaded.value()));
    graph.close();
    labels.commit();
    std::printf("%s holds %zu items of %zu values\n", printable(folder).c_str(), graph.size(), graph.dimension());
}

}  // namespace tool
