// The nearest distinct values of an attribute. One search keeps only the nearest item of each value among its results,
// so it goes as far as the last group needs and no farther. Further items come from a search within each group.
#pragma once

#include "deg/detail/filters/filtered_search.hpp"

namespace deg::detail {

class GroupSearch {
public:
    /// `vector` is the query.
    GroupSearch(const Index& index, const void* vector, const StoredField& field, const ReadGuard& read) noexcept
        : index_(index), vector_(vector), field_(field), read_(read) {}

    std::vector<Group> run(const ConditionPtr& condition, std::size_t per_group, const Request& request) {
        if (field_.items_of(Family::member) > 0) refuse_field(field_.name, "it holds lists, which make no groups");
        const ConditionPtr grouped =
            both(condition, Condition::comparison(field_.name, Condition::Operator::exists, {}));
        const BoundFilter filter(read_, *grouped);
        std::vector<Group> groups = nearest_of_each(filter, request, true);
        // A vertex with the labels of several groups counts for one of them in a walk, and may take several places.
        if (has_repeats_) groups = nearest_of_each(filter, request, false);
        if (per_group == 1) return groups;

        Request within = request;
        within.k = per_group;
        for (Group& group : groups) {
            const ConditionPtr own =
                both(condition, Condition::comparison(field_.name, Condition::Operator::equal, {group.value}));
            const BoundFilter members(read_, *own, BoundFilter::Checks::none);
            const auto passes = [&](Item item) { return members.passes(item); };
            within.allowed = passes;
            read_.space().prepare(read_.scratch().query, vector_);
            Result items = search_passing(index_, read_, members, within, no_slot);
            // A writer may have erased them meanwhile.
            if (!items.empty()) group.items = std::move(items);
        }
        std::sort(groups.begin(), groups.end(),
                  [](const Group& a, const Group& b) { return Nearer()(a.items[0], b.items[0]); });
        return groups;
    }

private:
    /// The nearest item of a group so far. `number` is its vertex in a walk's queue, and its place in a scan's.
    struct Leader {
        Key value;
        Vertex number;
        Slot slot;
    };

    /// The limits of a user's filter do not count the condition that is added here.
    static ConditionPtr both(const ConditionPtr& a, const ConditionPtr& b) {
        Condition whole{Condition::Kind::all, a->kind == Condition::Kind::all ? a->parts : std::vector{a}};
        whole.parts.push_back(b);
        return std::make_shared<Condition>(std::move(whole));
    }

    std::vector<Group> nearest_of_each(const BoundFilter& filter, Request request, bool may_walk) {
        admitted_.clear();
        const auto passes = [&](Item item) {
            const bool is_admitted = filter.passes(item) && field_.values[item.id].kind != ValueKind::texts;
            if (is_admitted) admitted_.push_back(item);
            return is_admitted;
        };
        // The walk asks just after the filter has admitted one of the vertex's items.
        const auto in_walk = [&](CandidateQueue& found, Candidate candidate) {
            return displaces(found, candidate, admitted_.back(), candidate.vertex);
        };
        const auto in_scan = [&](CandidateQueue& found, Candidate candidate, Item item, Slot slot) {
            return displaces(found, candidate, item, slot);
        };
        request.allowed = passes;
        request.displaces = in_walk;
        request.is_exact = !may_walk;
        read_.space().prepare(read_.scratch().query, vector_);

        std::vector<Group> groups;
        has_repeats_ = false;
        for (const Neighbor& nearest : search_passing(index_, read_, filter, request, no_slot, in_scan)) {
            const Item* const item = std::find_if(admitted_.begin(), admitted_.end(),
                                                  [&](Item each) { return each.label == nearest.label; });
            Group group{owned(field_.values[item->id]), {nearest}};
            const auto is_same = [&](const Group& other) { return other.value == group.value; };
            if (std::any_of(groups.begin(), groups.end(), is_same)) {
                has_repeats_ = true;
            } else {
                groups.push_back(std::move(group));
            }
        }
        return groups;
    }

    /// Whether the item is to join the queue. If another of its group is there, that one leaves for it.
    bool displaces(CandidateQueue& found, Candidate candidate, Item item, Slot slot) {
        if (found.size() == 0) leaders_.clear();
        const Key value = field_.values[item.id];
        const auto is_same = [&](const Leader& other) { return is_same_value(other.value, value); };
        const auto leader = std::find_if(leaders_.begin(), leaders_.end(), is_same);
        if (leader == leaders_.end()) {
            leaders_.push_back({value, candidate.vertex, slot});
            return true;
        }
        std::size_t rank = 0;
        while (rank < found.size() && found.vertex(rank) != leader->number) ++rank;
        if (rank < found.size()) {
            if (!is_nearer(slot, candidate.distance, leader->slot, found.distance(rank))) return false;
            found.erase(rank);
        }
        *leader = {value, candidate.vertex, slot};
        return true;
    }

    /// Equal texts are kept once, so their addresses tell.
    static bool is_same_value(const Key& a, const Key& b) noexcept {
        return a.has_bytes() || b.has_bytes() ? a.bytes.data() == b.bytes.data() : compare(a, b) == 0;
    }

    bool is_nearer(Slot slot, float estimate, Slot other, float other_estimate) const {
        PreparedQuery& query = read_.scratch().query;
        if (std::fabs(estimate - other_estimate) >= read_.space().noise(query, other, other_estimate))
            return estimate < other_estimate;
        const Slot both[] = {slot, other};
        float exact[std::size(both) + float_block];
        read_.space().prefetch(Precision::exact, both);
        read_.space().measure(query, both, exact);
        return exact[0] < exact[1];
    }

    const Index& index_;
    const void* vector_;
    const StoredField& field_;
    const ReadGuard& read_;
    List<Item> admitted_;
    std::vector<Leader> leaders_;
    bool has_repeats_ = false;
};

}  // namespace deg::detail
