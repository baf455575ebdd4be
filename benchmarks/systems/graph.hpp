// Our graph behind a plain interface: the programs need not compile it again.
#pragma once

#include "systems/index.hpp"

namespace bench {

class Graph : public Index {
public:
    virtual Effort calibrate(const Vectors& queries, std::size_t k, double recall) const = 0;
    virtual void refine(std::size_t iterations) = 0;
    virtual void shrink_to_fit() = 0;
    virtual std::size_t memory_usage() const = 0;
    virtual deg::Result search_exact(Vector query, std::size_t k) const = 0;
    /// `allowed` has an entry for every label.
    virtual deg::Result search_if(Vector query, std::size_t k, const std::vector<std::uint8_t>& allowed,
                                  Effort effort) const = 0;
    /// A search with a filter that calls `in_filter` and allows everything.
    virtual deg::Result search_calling(Vector query, std::size_t k, const std::function<void()>& in_filter) const = 0;
    /// The graph as a process finds it that has just loaded its file.
    virtual std::unique_ptr<Graph> saved_and_loaded() const = 0;
};

/// At the default degree.
std::unique_ptr<Graph> make_float_graph(const IndexShape& shape, const deg::Options& options = {});
/// At the default degree, for L2 only. The vectors given to it must hold whole numbers from 0 to 255.
std::unique_ptr<Graph> make_byte_graph(const IndexShape& shape, const deg::Options& options = {});
/// On floats, at the paper's degree of 30.
std::unique_ptr<Graph> make_paper_graph(const IndexShape& shape, const deg::Options& options);

inline System default_system() {
    return {"deg", [](const IndexShape& shape) { return make_float_graph(shape); }};
}

std::string kernel_name();

}  // namespace bench
