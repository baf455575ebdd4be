// A durable graph whose type is chosen at run time, for tools and for bindings to other languages.
#pragma once

#include "deg/any_graph.hpp"
#include "deg/basic_durable_graph.hpp"
#include "deg/basic_follower.hpp"

namespace deg {

/// A DurableGraph whose built-in metric, scalar type and degree are values. It has the same calls, promises and
/// folders. AnySearchableGraph tells how vectors are converted.
class AnyDurableGraph : public BasicDurableGraph<AnySearchableGraph> {
public:
    using Follower = BasicFollower<AnySearchableGraph>;

    /// As DurableGraph::open. @throws std::invalid_argument for a bad type too.
    static AnyDurableGraph open(const FilePath& folder, std::size_t dimension, const AnyType& type = {},
                                const Options& options = {}, const DurableOptions& durable = {}) {
        return detail::open_folder(folder, detail::blueprint_of(type), dimension, options, durable)
            .or_fail<AnyDurableGraph>(folder);
    }
    static std::optional<AnyDurableGraph> open(const FilePath& folder, std::size_t dimension, const AnyType& type,
                                               const Options& options, const DurableOptions& durable,
                                               std::error_code& error) {
        return detail::open_folder(folder, detail::blueprint_of(type), dimension, options, durable)
            .or_report<AnyDurableGraph>(error);
    }

    /// As DurableGraph::reopen, for any built-in type.
    static AnyDurableGraph reopen(const FilePath& folder, const DurableOptions& durable = {}) {
        return detail::reopen_folder(folder, detail::any_blueprint(0), durable).or_fail<AnyDurableGraph>(folder);
    }
    static std::optional<AnyDurableGraph> reopen(const FilePath& folder, const DurableOptions& durable,
                                                 std::error_code& error) {
        return detail::reopen_folder(folder, detail::any_blueprint(0), durable).or_report<AnyDurableGraph>(error);
    }

    /// As DurableGraph::create.
    static AnyDurableGraph create(const FilePath& folder, AnyGraph&& graph, const DurableOptions& durable = {}) {
        return detail::Adoption::create(folder, graph, durable).or_fail<AnyDurableGraph>(folder);
    }
    static std::optional<AnyDurableGraph> create(const FilePath& folder, AnyGraph&& graph,
                                                 const DurableOptions& durable, std::error_code& error) {
        return detail::Adoption::create(folder, graph, durable).or_report<AnyDurableGraph>(error);
    }
    static AnyDurableGraph create(const FilePath& folder, const AnyGraph& graph, const DurableOptions& durable = {}) {
        return create(folder, AnyGraph(graph), durable);
    }

    /// As DurableGraph::follow, for any built-in type.
    static Follower follow(const FilePath& folder, unsigned threads = 0) {
        return detail::follow_folder(folder, detail::any_blueprint(0), nullptr, threads).or_fail<Follower>(folder);
    }
    static std::optional<Follower> follow(const FilePath& folder, unsigned threads, std::error_code& error) {
        return detail::follow_folder(folder, detail::any_blueprint(0), nullptr, threads).or_report<Follower>(error);
    }

    /// As DurableGraph::snapshot, for any built-in type.
    static AnyGraph snapshot(const FilePath& folder, unsigned threads = 0) {
        return detail::read_folder(folder, detail::any_blueprint(0), threads).or_fail<AnyGraph>(folder);
    }
    static std::optional<AnyGraph> snapshot(const FilePath& folder, unsigned threads, std::error_code& error) {
        return detail::read_folder(folder, detail::any_blueprint(0), threads).or_report<AnyGraph>(error);
    }

private:
    friend struct detail::Opened;
    explicit AnyDurableGraph(detail::IndexPtr index) noexcept : BasicDurableGraph(std::move(index)) {}
};

}  // namespace deg
