// A durable graph whose type is chosen at run time, for tools and for bindings to other languages.
#pragma once

#include "deg/any_graph.hpp"
#include "deg/detail/durable/durable_calls.hpp"

namespace deg {

/// A DurableGraph whose built-in metric, scalar type and degree are values. It has the same calls, promises and
/// folders. The searches, and how vectors are converted, are in AnySearchableGraph.
class AnyDurableGraph : public AnySearchableGraph, public detail::DurableCalls {
    using IfPresent = detail::Index::IfPresent;

public:
    /// As DurableGraph::open. @throws std::invalid_argument for a bad type too.
    static AnyDurableGraph open(const FilePath& folder, std::size_t dimension, const AnyType& type = {},
                                const Options& options = {}, const DurableOptions& durable = {}) {
        return open_or_fail(folder, request(dimension, type, options, durable));
    }

    static std::optional<AnyDurableGraph> open(const FilePath& folder, std::size_t dimension, const AnyType& type,
                                               const Options& options, const DurableOptions& durable,
                                               std::error_code& error) {
        return open_or_report(folder, request(dimension, type, options, durable), error);
    }

    /// Opens the graph that is in `folder`, of any dimension and built-in type. It makes none.
    static AnyDurableGraph reopen(const FilePath& folder, const DurableOptions& durable = {}) {
        return open_or_fail(folder, whatever_is_there(durable));
    }

    static std::optional<AnyDurableGraph> reopen(const FilePath& folder, const DurableOptions& durable,
                                                 std::error_code& error) {
        return open_or_report(folder, whatever_is_there(durable), error);
    }

    /// The folder's items as a plain graph. It takes no lock and changes no file, so a writer may have the folder open;
    /// the write that it has under way may then be among them. `threads` replay the log.
    static AnyGraph snapshot(const FilePath& folder, unsigned threads = 0) {
        detail::OpenedFolder opened;
        const detail::Status status = opened.look(folder, whatever_is_there({true, threads}));
        if (status.failed()) status.raise(folder.name());
        return {opened.type, std::move(opened.index)};
    }

    static std::optional<AnyGraph> snapshot(const FilePath& folder, unsigned threads, std::error_code& error) {
        detail::OpenedFolder opened;
        error = opened.look(folder, whatever_is_there({true, threads})).code();
        if (error) return std::nullopt;
        return AnyGraph(opened.type, std::move(opened.index));
    }

    bool insert(Label label, AnySpan vector) { return writer().put(label, vector_of(vector).data(), IfPresent::keep); }

    bool insert_or_assign(Label label, AnySpan vector) {
        return writer().put(label, vector_of(vector).data(), IfPresent::assign);
    }

    std::size_t insert_batch(Span<const Label> labels, AnySpan rows, const BatchOptions& batch = {}) {
        return put_batch(labels, rows, IfPresent::keep, batch);
    }

    std::size_t insert_or_assign_batch(Span<const Label> labels, AnySpan rows, const BatchOptions& batch = {}) {
        return put_batch(labels, rows, IfPresent::assign, batch);
    }

private:
    static constexpr auto make_contents = [](const detail::GraphType& type, std::size_t dimension,
                                             const Options& options) {
        return detail::built_in_contents(type, dimension, options);
    };

    AnyDurableGraph(detail::OpenedFolder& opened, const FilePath& folder)
        : AnySearchableGraph(opened.type, std::move(opened.index)), DurableCalls(index(), opened, folder) {}

    static detail::FolderRequest request(std::size_t dimension, const AnyType& type, const Options& options,
                                         const DurableOptions& durable) {
        const detail::GraphType checked = detail::checked_type(type);
        // Refuses what no graph can be, before a folder is made.
        make_contents(checked, dimension, options);
        return {checked, dimension, options, durable, make_contents};
    }

    static detail::FolderRequest whatever_is_there(const DurableOptions& durable) {
        return {detail::any_built_in_type(), 0, {}, durable, make_contents};
    }

    static AnyDurableGraph open_or_fail(const FilePath& folder, const detail::FolderRequest& wanted) {
        detail::OpenedFolder opened;
        if (const detail::Status status = opened.open(folder, wanted); status.failed()) status.raise(folder.name());
        return {opened, folder};
    }

    static std::optional<AnyDurableGraph> open_or_report(const FilePath& folder, const detail::FolderRequest& wanted,
                                                         std::error_code& error) {
        detail::OpenedFolder opened;
        error = opened.open(folder, wanted).code();
        if (error) return std::nullopt;
        return AnyDurableGraph(opened, folder);
    }

    std::size_t put_batch(Span<const Label> labels, AnySpan rows, IfPresent if_present, const BatchOptions& batch) {
        const detail::CheckedRows values = rows_of(rows);
        return writer().put_batch(labels, values.table(), values.count(), if_present, batch);
    }
};

}  // namespace deg
