// The reads that users call with a filter or for attributes.
#pragma once

#include "deg/detail/filters/group_search.hpp"
#include "deg/detail/index/browser.hpp"
#include "deg/detail/index/search_batch.hpp"
#include "deg/filter.hpp"

namespace deg::detail {

DEG_API std::optional<Attributes> attributes_of(const Index& index, Label label) {
    std::string entries;
    return index.begin_read().encode_attributes(label, entries) ? std::optional(decode(entries)) : std::nullopt;
}

/// From `vector`, or else from the request's origin.
DEG_API Result search_where(const Index& index, const void* vector, const Filter& filter, const Request& request) {
    for (;;) {
        const ReadGuard read = index.begin_read();
        Slot start = no_slot;
        if (request.origin) {
            const ReadGuard::Place origin = read.locate(*request.origin);
            if (origin.slot == no_slot) refuse_label(*request.origin);
            // The origin may be newer than the version whose items the filter lists.
            if (origin.snapshot.version != read.snapshot().version) continue;
            read.space().prepare_stored(read.scratch().query, start = origin.slot);
        } else {
            read.space().prepare(read.scratch().query, vector);
        }
        const BoundFilter bound(read, *condition_of(filter));
        const auto passes = [&](Item item) { return bound.passes(item); };
        Request own = request;
        own.allowed = passes;
        return search_passing(index, read, bound, own, start);
    }
}

/// One filter serves all rows.
DEG_API std::vector<Result> search_where_batch(const Index& index, const CheckedRows& rows, Span<const Filter> filters,
                                               const Request& request, const BatchOptions& options) {
    const auto answer = [&](std::size_t position, Request& own) {
        return search_where(index, rows[position], filters[filters.size() == 1 ? 0 : position], own);
    };
    return answer_batch(index, rows.count, request, options, {}, answer);
}

DEG_API std::vector<Group> search_groups(const Index& index, const void* vector, const Filter& filter,
                                         const std::string& name, std::size_t per_group, const Request& request) {
    if (const char* const fault = name_fault(name)) refuse_field(name, fault);
    if (per_group == 0) refuse_field(name, "a group must have at least one item");
    const ReadGuard read = index.begin_read();
    const StoredField* const field = find_field(read, name);
    if (field == nullptr) return {};
    return GroupSearch(index, vector, *field, read).run(condition_of(filter), per_group, request);
}

inline std::vector<Label> labels_passing(const Index& index, const ReadGuard& read, const BoundFilter& filter) {
    std::vector<Label> labels;
    Candidates(index, read).for_each_passing(filter, [&](Item item, Slot) { labels.push_back(item.label); });
    return labels;
}

DEG_API std::vector<Label> labels_where(const Index& index, const Filter& filter) {
    const ReadGuard read = index.begin_read();
    return labels_passing(index, read, BoundFilter(read, *condition_of(filter)));
}

class AttributePageFilter final : public PageFilter {
public:
    AttributePageFilter(const Index& index, ConditionPtr condition) noexcept
        : index_(index), condition_(std::move(condition)) {}

    void start_page(const ReadGuard& read) override {
        read_ = &read;
        filter_.emplace(read, *condition_);
    }

    bool passes(Item item) const override { return filter_->passes(item); }
    bool walks_for(const Request& request) const override { return plan_for(index_, *read_, *filter_, request).walks; }
    void for_each_passing(FunctionRef<void(Item, Slot)> take) const override {
        Candidates(index_, *read_).for_each_passing(*filter_, take);
    }

private:
    const Index& index_;
    ConditionPtr condition_;
    const ReadGuard* read_ = nullptr;
    std::optional<BoundFilter> filter_;
};

DEG_API BrowserPtr browse_where(const Index& index, const void* vector, const Filter& filter, const Request& request) {
    return BrowserPtr(
        new Browser(index, vector, request, std::make_unique<AttributePageFilter>(index, condition_of(filter))));
}

}  // namespace deg::detail
