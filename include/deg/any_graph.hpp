// A graph whose type is chosen at run time, for tools and for bindings to other languages.
#pragma once

#include "deg/any_searchable_graph.hpp"
#include "deg/detail/importers/deglib.hpp"
#include "deg/detail/importers/hnswlib.hpp"
#include "deg/detail/index/write_batch.hpp"
#include "deg/detail/saved/load.hpp"
#include "deg/detail/saved/map.hpp"
#include "deg/detail/saved/save.hpp"

namespace deg {

/// A DynamicExplorationGraph whose built-in metric, scalar type and degree are values. It has the same calls, errors,
/// costs and thread safety, builds the same graph and reads and writes the same files. The searches, and how vectors
/// are converted, are in AnySearchableGraph.
class AnyGraph : public AnySearchableGraph {
    using WriteLock = detail::Index::WriteLock;
    using IfPresent = detail::Index::IfPresent;

public:
    using View = AnyGraphView;

    /// An empty graph. @throws std::invalid_argument for a bad dimension, type or option.
    explicit AnyGraph(std::size_t dimension, const AnyType& type = {}, const Options& options = {})
        : AnyGraph(detail::checked_type(type),
                   detail::built_in_contents(detail::checked_type(type), dimension, options), 0) {}

    AnyGraph(const AnyGraph& other) : AnySearchableGraph(other.graph_type(), other.writer().copy()) {}
    AnyGraph& operator=(const AnyGraph& other) {
        if (this != &other) *this = AnyGraph(other);
        return *this;
    }
    AnyGraph(AnyGraph&&) noexcept = default;
    AnyGraph& operator=(AnyGraph&&) noexcept = default;
    ~AnyGraph() = default;

    bool insert(Label label, AnySpan vector) { return put(label, vector, IfPresent::keep); }
    bool insert_or_assign(Label label, AnySpan vector) { return put(label, vector, IfPresent::assign); }
    bool erase(Label label) { return writer().erase(WriteLock(writer()), label); }

    std::size_t insert_batch(Span<const Label> labels, AnySpan rows, const BatchOptions& batch = {}) {
        return put_batch(labels, rows, IfPresent::keep, batch);
    }

    std::size_t insert_or_assign_batch(Span<const Label> labels, AnySpan rows, const BatchOptions& batch = {}) {
        return put_batch(labels, rows, IfPresent::assign, batch);
    }

    std::size_t erase_batch(Span<const Label> labels, const BatchOptions& batch = {}) {
        return detail::erase_batch(writer(), labels, batch);
    }

    std::size_t refine(std::size_t iterations) { return writer().refine(WriteLock(writer()), iterations); }
    std::size_t refine(std::size_t iterations, const BatchOptions& batch) {
        return detail::refine(writer(), iterations, batch);
    }

    void reserve(std::size_t count) { writer().reserve(WriteLock(writer()), count); }
    void shrink_to_fit() { writer().shrink_to_fit(WriteLock(writer())); }
    void clear() { writer().clear(WriteLock(writer())); }

    void save(const SaveTarget& target) const {
        if (const detail::Status status = try_save(target); status.failed()) status.raise(target.name());
    }

    void save(const SaveTarget& target, std::error_code& error) const { error = try_save(target).code(); }

    /// Reads a saved graph of any scalar type and degree. A user's metric is a FileError with FileErrc::mismatch.
    static AnyGraph load(const LoadSource& source) { return open_or_fail<AnyGraph>(detail::load_graph, source); }

    static std::optional<AnyGraph> load(const LoadSource& source, std::error_code& error) {
        return open_or_report<AnyGraph>(detail::load_graph, source, error);
    }

    /// Opens any file that `load` does for searching, without reading it.
    static View map(const FilePath& path) { return open_or_fail<View>(detail::map_graph, path); }

    static std::optional<View> map(const FilePath& path, std::error_code& error) {
        return open_or_report<View>(detail::map_graph, path, error);
    }

    /// As `deg::import_hnswlib`. The file names no metric or scalar type, so `type` must.
    static AnyGraph import_hnswlib(const InputSource& source, std::size_t dimension, const AnyType& type = {},
                                   const ImportOptions& options = {});
    static std::optional<AnyGraph> import_hnswlib(const InputSource& source, std::size_t dimension, const AnyType& type,
                                                  const ImportOptions& options, std::error_code& error);

    /// As `deg::import_deglib`, with the file's metric and scalar type. A `degree` of 0 is the file's, which keeps its
    /// edges, or 32 if no graph can have that.
    static AnyGraph import_deglib(const InputSource& source, std::size_t degree = 0, const ImportOptions& options = {});
    static std::optional<AnyGraph> import_deglib(const InputSource& source, std::size_t degree,
                                                 const ImportOptions& options, std::error_code& error);

private:
    class Importer;
    friend class AnyDurableGraph;

    AnyGraph(detail::GraphType type, std::unique_ptr<detail::Index> index) noexcept
        : AnySearchableGraph(std::move(type), std::move(index)) {}

    AnyGraph(detail::GraphType type, std::unique_ptr<detail::Contents> contents, std::size_t size)
        : AnySearchableGraph(std::move(type), std::make_unique<detail::Index>(std::move(contents), size)) {}

    detail::Index& writer() const { return static_cast<detail::Index&>(index()); }

    bool put(Label label, AnySpan vector, IfPresent if_present) {
        const detail::CheckedRows values = vector_of(vector);
        return writer().insert(WriteLock(writer()), label, values.data(), if_present);
    }

    std::size_t put_batch(Span<const Label> labels, AnySpan rows, IfPresent if_present, const BatchOptions& batch) {
        const detail::CheckedRows values = rows_of(rows);
        if (values.count() != labels.size())
            detail::refuse("there are %zu labels for %zu rows", labels.size(), values.count());
        return detail::insert_batch(writer(), labels, values.table(), if_present, batch);
    }

    detail::Status try_save(const SaveTarget& target) const {
        return detail::save_graph(writer(), graph_type().scalar, target);
    }

    template <class Opened, class Open, class Source>
    static detail::Status try_open(Open open, const Source& source, std::optional<Opened>& result) {
        detail::OpenedGraph graph;
        detail::GraphType type;
        // By this call the header has been read.
        const auto make_contents = [&](std::size_t dimension, const Options& options) {
            type = graph.header.type;
            return detail::built_in_contents(type, dimension, options);
        };
        DEG_RETURN_IF_FAILED(open(source, detail::any_built_in_type(), make_contents, graph));
        result = Opened(std::move(type), std::move(graph.contents), graph.header.items);
        return {};
    }

    template <class Opened, class Open, class Source>
    static Opened open_or_fail(Open open, const Source& source) {
        std::optional<Opened> result;
        if (const detail::Status status = try_open(open, source, result); status.failed()) status.raise(source.name());
        return std::move(*result);
    }

    template <class Opened, class Open, class Source>
    static std::optional<Opened> open_or_report(Open open, const Source& source, std::error_code& error) {
        std::optional<Opened> result;
        error = try_open(open, source, result).code();
        return result;
    }
};

class AnyGraph::Importer final : public detail::ImportTarget {
public:
    using Imported = std::optional<AnyGraph>;

    static auto of_hnswlib(std::size_t dimension, const AnyType& wanted, const ImportOptions& options) {
        return [dimension, checked = detail::checked_type(wanted), &options](detail::InputFile& file, Imported& graph) {
            Importer target(checked, graph);
            return detail::import_hnswlib(file, dimension, options, target);
        };
    }

    static auto of_deglib(std::size_t degree, const ImportOptions& options) {
        if (degree != 0) detail::check_degree(degree);
        return [degree, &options](detail::InputFile& file, Imported& graph) {
            Importer target(detail::any_built_in_type(), graph);
            target.type.degree = degree;
            return detail::import_deglib(file, options, target);
        };
    }

private:
    Importer(detail::GraphType wanted, Imported& graph) : ImportTarget(std::move(wanted)), graph_(graph) {}

    std::unique_ptr<detail::Contents> empty_contents(std::size_t dimension, const Options& options) const override {
        return detail::built_in_contents(type, dimension, options);
    }

    detail::Index& adopt(std::unique_ptr<detail::Contents> contents, std::size_t size) override {
        graph_ = AnyGraph(type, std::move(contents), size);
        return graph_->writer();
    }

    Imported& graph_;
};

inline AnyGraph AnyGraph::import_hnswlib(const InputSource& source, std::size_t dimension, const AnyType& type,
                                         const ImportOptions& options) {
    return *detail::parse_or_fail<Importer::Imported>(source, Importer::of_hnswlib(dimension, type, options));
}

inline std::optional<AnyGraph> AnyGraph::import_hnswlib(const InputSource& source, std::size_t dimension,
                                                        const AnyType& type, const ImportOptions& options,
                                                        std::error_code& error) {
    return detail::parse_or_report<Importer::Imported>(source, error, Importer::of_hnswlib(dimension, type, options));
}

inline AnyGraph AnyGraph::import_deglib(const InputSource& source, std::size_t degree, const ImportOptions& options) {
    return *detail::parse_or_fail<Importer::Imported>(source, Importer::of_deglib(degree, options));
}

inline std::optional<AnyGraph> AnyGraph::import_deglib(const InputSource& source, std::size_t degree,
                                                       const ImportOptions& options, std::error_code& error) {
    return detail::parse_or_report<Importer::Imported>(source, error, Importer::of_deglib(degree, options));
}

}  // namespace deg
