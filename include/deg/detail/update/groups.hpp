// Groups of vertices that are known to be connected, grown by breadth-first search.
#pragma once

#include "deg/detail/function_ref.hpp"
#include "deg/detail/storage/draft.hpp"

namespace deg::detail {

/// Union-find over the groups, each with a BFS queue. Groups are numbered in the order of their first vertices.
class Groups {
public:
    using Group = std::uint32_t;

    void reset(std::size_t capacity) {
        std::uint8_t* const marks = marks_.data();
        for (const Vertex vertex : vertices_) marks[vertex] = 0;
        vertices_.clear();
        meetings_.clear();
        groups_.clear();
        count_ = 0;
        marks_.reserve(capacity);
    }

    /// The group of `vertex`, which becomes a group of its own if it is in none.
    DEG_NOINLINE Group seed(Vertex vertex) {
        if (marks_[vertex] == 0) {
            const auto group = static_cast<Group>(groups_.size());
            groups_.push_back({0, none, none});
            roots_[group] = static_cast<std::uint8_t>(group);
            ++count_;
            absorb({&vertex, 1}, group, no_slot);
        }
        return group_of(vertex);
    }

    /// Puts both ends of an edge into one group.
    void seed(Vertex a, Vertex b) {
        const Group group = seed(a);
        absorb({&b, 1}, group, no_slot);
        merge(group, group_of(b));
    }

    /// The vertex must be marked, that is, in some group.
    Group group_of(Vertex vertex) const noexcept { return root(marks_[vertex] - 1U); }

    std::size_t count() const noexcept { return count_; }
    /// Whether another group's number might not fit into the 8 bits of a mark.
    bool is_full() const noexcept { return groups_.size() >= 254; }
    /// The marked vertices, in the order of one breadth-first search from all seeds.
    Vertex marked_vertex(std::size_t index) const noexcept { return vertices_[index]; }

    DEG_NOINLINE void merge(Group a, Group b) noexcept {
        a = root(a);
        b = root(b);
        if (a == b) return;
        const auto from = static_cast<std::uint8_t>(b), to = static_cast<std::uint8_t>(a);
        // The loop runs over whole blocks of 16, so that it vectorises.
        for (std::uint8_t *block = roots_, *const end = roots_ + groups_.size(); block < end; block += 16) {
            for (std::size_t i = 0; i < 16; ++i) block[i] = block[i] == from ? to : block[i];
        }
        groups_[a].size += groups_[b].size;
        if (groups_[b].first != none) enqueue(a, groups_[b].first, groups_[b].last);
        --count_;
    }

    /// Marks the vertex's unmarked neighbours with its group, and merges the groups of the others into it.
    DEG_NOINLINE void expand(const Draft& layer, Vertex vertex) {
        const Span<const Vertex> neighbors(layer.cells(vertex), layer.degree());
        const Group group = group_of(vertex);
        absorb(neighbors, group, vertex);
        for (const Vertex neighbor : neighbors) {
            if (group_of(neighbor) == group) continue;
            meetings_.push_back({vertex, neighbor});
            merge(group, group_of(neighbor));
        }
        // The smallest group is often expanded several times in a row, so prefetch the front of its queue.
        constexpr int prefetch_ahead = 4;  // more is wasted when another group comes next
        std::uint32_t next = groups_[group].first;
        for (int ahead = 0; ahead < prefetch_ahead && next != none; ++ahead) {
            layer.original().prefetch_cells(vertices_[next]);
            next = next == groups_[group].last ? none : members_[next].next;
        }
    }

    Group smallest() const noexcept {
        Group best = root(0);
        std::uint32_t least = UINT32_MAX;
        for (Group group = 0; group < groups_.size(); ++group) {
            const std::uint32_t size = groups_[root(group)].size;
            best = size < least ? root(group) : best;
            least = lesser(least, size);
        }
        return best;
    }

    /// Pops the next vertex to expand from the group's queue, or gives no_slot if that is empty.
    Vertex dequeue(Group group) noexcept {
        Entry& entry = groups_[group];
        const std::uint32_t first = entry.first;
        if (first == none) return no_slot;
        entry.first = first == entry.last ? none : members_[first].next;
        return vertices_[first];
    }

    /// Calls `take` for each edge on the seed-to-seed paths by which `expand` merged groups.
    DEG_NOINLINE void for_each_path_edge(const Kernels& kernels, FunctionRef<void(Vertex, Vertex)> take) const {
        const std::size_t length = round_up(vertices_.size(), slot_block);
        for (const auto& [a, b] : meetings_) {
            take(a, b);
            for (Vertex vertex : {a, b}) {
                for (Vertex parent;
                     (parent = members_[kernels.find(vertices_.data(), length, vertex)].parent) != no_slot;
                     vertex = parent)
                    take(vertex, parent);
            }
        }
    }

    std::size_t bytes() const noexcept {
        return marks_.bytes() + vertices_.bytes() + meetings_.bytes() + members_.bytes() + groups_.bytes();
    }

private:
    static constexpr std::uint32_t none = 0xFFFFFFFFU;

    struct Member {
        Vertex parent;       // whose expansion marked it
        std::uint32_t next;  // in its group's queue
    };
    struct Meeting {
        Vertex a, b;
    };
    struct Entry {
        std::uint32_t size;
        std::uint32_t first, last;  // of the queue, in members_
    };

    Group root(Group group) const noexcept { return roots_[group]; }

    /// Marks and queues those of `vertices` that are in no group, without an unpredictable branch for each.
    DEG_NOINLINE void absorb(Span<const Vertex> vertices, Group group, Vertex parent) {
        const auto first = static_cast<std::uint32_t>(vertices_.size());
        members_.reserve_amply(first + vertices.size());
        vertices_.reserve(first + vertices.size() + slot_block);
        Vertex* const marked = vertices_.data();
        Member* const members = members_.data();
        std::uint8_t* const marks = marks_.data();
        std::uint32_t end = first;
        for (const Vertex vertex : vertices) {
            const std::uint32_t is_new = marks[vertex] == 0 ? 1 : 0;
            marks[vertex] |= static_cast<std::uint8_t>(is_new * (group + 1));
            marked[end] = vertex;
            members[end] = {parent, end + 1};
            end += is_new;
        }
        vertices_.resize(end);
        groups_[group].size += end - first;
        if (end != first) enqueue(group, first, end - 1);
    }

    void enqueue(Group group, std::uint32_t first, std::uint32_t last) noexcept {
        Entry& entry = groups_[group];
        (entry.first == none ? entry.first : members_[entry.last].next) = first;
        entry.last = last;
    }

    Array<std::uint8_t> marks_;  // by vertex: the group that marked it, plus 1
    List<Vertex> vertices_;
    Array<Member> members_;   // parallel to vertices_
    List<Meeting> meetings_;  // the edges at which two groups merged
    List<Entry> groups_;
    std::uint8_t roots_[256] = {};  // by group: the one that it has merged into
    std::size_t count_ = 0;
};

}  // namespace deg::detail
