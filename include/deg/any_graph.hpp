// A graph whose type is chosen at run time, for tools and for bindings to other languages.
#pragma once

#include "deg/any_searchable_graph.hpp"
#include "deg/detail/engine/import_calls.hpp"
#include "deg/writable_graph.hpp"

namespace deg {

/// A DynamicExplorationGraph whose built-in metric, scalar type and degree are values. It has the same calls, errors,
/// costs and thread safety, builds the same graph and reads and writes the same files. AnySearchableGraph tells how
/// vectors are converted.
class AnyGraph : public WritableGraph<AnySearchableGraph> {
public:
    using View = AnyGraphView;

    /// An empty graph. @throws std::invalid_argument for a bad dimension, type or option.
    explicit AnyGraph(std::size_t dimension, const AnyType& type = {}, const Options& options = {})
        : WritableGraph(detail::create_index(detail::blueprint_of(type), dimension, options)) {}

    AnyGraph(const AnyGraph& other) : WritableGraph(detail::copy_index(other.index())) {}
    AnyGraph& operator=(const AnyGraph& other) {
        if (this != &other) *this = AnyGraph(other);
        return *this;
    }
    AnyGraph(AnyGraph&&) noexcept = default;
    AnyGraph& operator=(AnyGraph&&) noexcept = default;
    ~AnyGraph() = default;

    /// Reads a saved graph of any scalar type and degree. A user's metric is a FileError with FileErrc::mismatch.
    static AnyGraph load(const LoadSource& source) {
        return detail::load_graph(source, detail::any_blueprint(0)).or_fail<AnyGraph>(source);
    }
    static std::optional<AnyGraph> load(const LoadSource& source, std::error_code& error) {
        return detail::load_graph(source, detail::any_blueprint(0)).or_report<AnyGraph>(error);
    }

    /// Opens any file that `load` does for searching, without reading it.
    static View map(const FilePath& path) {
        return detail::map_graph(path, detail::any_blueprint(0)).or_fail<View>(path);
    }
    static std::optional<View> map(const FilePath& path, std::error_code& error) {
        return detail::map_graph(path, detail::any_blueprint(0)).or_report<View>(error);
    }

    /// As `deg::import_hnswlib`. The file names no metric or scalar type, so `type` must.
    static AnyGraph import_hnswlib(const InputSource& source, std::size_t dimension, const AnyType& type = {},
                                   const ImportOptions& options = {}) {
        return detail::import_hnswlib(source, detail::blueprint_of(type), dimension, options).or_fail<AnyGraph>(source);
    }
    static std::optional<AnyGraph> import_hnswlib(const InputSource& source, std::size_t dimension, const AnyType& type,
                                                  const ImportOptions& options, std::error_code& error) {
        return detail::import_hnswlib(source, detail::blueprint_of(type), dimension, options)
            .or_report<AnyGraph>(error);
    }

    /// As `deg::import_deglib`, with the file's metric and scalar type. A `degree` of 0 is the file's, which keeps its
    /// edges, or 32 if no graph can have that.
    static AnyGraph import_deglib(const InputSource& source, std::size_t degree = 0,
                                  const ImportOptions& options = {}) {
        return detail::import_deglib(source, detail::any_blueprint(degree), options).or_fail<AnyGraph>(source);
    }
    static std::optional<AnyGraph> import_deglib(const InputSource& source, std::size_t degree,
                                                 const ImportOptions& options, std::error_code& error) {
        return detail::import_deglib(source, detail::any_blueprint(degree), options).or_report<AnyGraph>(error);
    }

private:
    friend struct detail::Opened;
    explicit AnyGraph(detail::IndexPtr index) noexcept : WritableGraph(std::move(index)) {}
};

}  // namespace deg
