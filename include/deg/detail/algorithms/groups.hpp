// Groups of vertices that are known to be connected, grown by breadth-first search.
#pragma once

#include "deg/detail/storage/layer.hpp"

namespace deg::detail {

/// A group is named by a small number: at first one for each founder, in order.
class Groups {
public:
    using Group = std::uint32_t;

    void reset() noexcept {
        for (const Member& member : members_) table_[member.place] = {};
        members_.clear();
        groups_.clear();
        count_ = 0;
    }

    /// The group of `vertex`, which becomes a group of its own if it is in none.
    DEG_NOINLINE Group found(Vertex vertex) {
        make_room(1);
        const std::uint32_t place = place_of(vertex);
        if (table_[place].vertex.get() == no_slot) {
            const auto group = static_cast<Group>(groups_.size());
            groups_.push_back({group, 0, none, none});
            ++count_;
            mark(vertex, place, group);
        }
        return root(table_[place].group);
    }

    /// Only for marked vertices.
    Group group_of(Vertex vertex) const noexcept { return root(table_[place_of(vertex)].group); }

    std::size_t count() const noexcept { return count_; }
    /// The marked vertices, in the order of one breadth-first search from all founders.
    std::size_t marked() const noexcept { return members_.size(); }
    Vertex marked_vertex(std::size_t index) const noexcept { return members_[index].vertex; }

    DEG_NOINLINE void merge(Group a, Group b) noexcept {
        a = root(a);
        b = root(b);
        if (a == b) return;
        for (Entry& entry : groups_) entry.root = entry.root == b ? a : entry.root;
        groups_[a].size += groups_[b].size;
        if (groups_[b].first != none) enqueue(a, groups_[b].first, groups_[b].last);
        --count_;
    }

    /// Marks the vertex's unmarked neighbours with its group, and merges the groups of the others into it.
    DEG_NOINLINE void expand(const Layer& layer, Vertex vertex) {
        make_room(layer.degree());
        const Group group = group_of(vertex);
        for (const Vertex neighbor : Span<const Vertex>(layer.cells(vertex), layer.degree())) {
            const std::uint32_t place = place_of(neighbor);
            if (table_[place].vertex.get() == no_slot) {
                mark(neighbor, place, group);
            } else if (root(table_[place].group) != group) {
                merge(group, table_[place].group);
            }
        }
    }

    Group smallest() const noexcept {
        Group best = root(0);
        for (const Entry& entry : groups_) best = groups_[entry.root].size < groups_[best].size ? entry.root : best;
        return best;
    }

    /// The group's longest-waiting vertex that this has not yet given, or no_slot.
    Vertex dequeue(Group group) noexcept {
        const std::uint32_t first = groups_[group].first;
        if (first == none) return no_slot;
        groups_[group].first = members_[first].next;
        return members_[first].vertex;
    }

    std::size_t bytes() const noexcept { return table_.bytes() + members_.bytes() + groups_.bytes(); }

private:
    static constexpr std::uint32_t none = 0xFFFFFFFFU;

    struct Mark {
        Link vertex;
        Group group;
    };
    struct Member {
        Vertex vertex;
        std::uint32_t place;  // in table_
        std::uint32_t next;   // in its group's queue
    };
    struct Entry {
        Group root;
        std::uint32_t size;
        std::uint32_t first, last;  // of the queue, in members_
    };

    Group root(Group group) const noexcept { return groups_[group].root; }

    /// A small hash table stays in the first cache, where an array over all vertices would miss on every mark.
    std::uint32_t place_of(Vertex vertex) const noexcept {
        auto place = static_cast<std::uint32_t>(std::uint64_t{vertex * 0x9E3779B1U} * places_ >> 32);
        while (table_[place].vertex.get() != no_slot && table_[place].vertex.get() != vertex) {
            place = static_cast<std::uint32_t>((place + 1) & (places_ - 1));
        }
        return place;
    }

    void mark(Vertex vertex, std::uint32_t place, Group group) {
        const auto member = static_cast<std::uint32_t>(members_.size());
        members_.push_back({vertex, place, none});
        table_[place].vertex.set(vertex);
        table_[place].group = group;
        ++groups_[group].size;
        enqueue(group, member, member);
    }

    void enqueue(Group group, std::uint32_t first, std::uint32_t last) noexcept {
        Entry& entry = groups_[group];
        (entry.first == none ? entry.first : members_[entry.last].next) = first;
        entry.last = last;
    }

    void make_room(std::size_t more) {
        if (2 * (members_.size() + more) > places_) grow();
    }

    DEG_COLD void grow() {
        const std::size_t places = greater<std::size_t>(2 * places_, 2048);
        Array<Mark> old;
        old.reserve(places);
        std::swap(old, table_);
        places_ = places;
        for (Member& member : members_) {
            const Mark moved = old[member.place];
            member.place = place_of(member.vertex);
            table_[member.place] = moved;
        }
    }

    Array<Mark> table_;
    std::size_t places_ = 0;
    List<Member> members_;
    List<Entry> groups_;
    std::size_t count_ = 0;
};

}  // namespace deg::detail
