#pragma once

#include <cstring>
#include <vector>

#include "deg/detail/index/changes.hpp"

namespace deg {

class AnySpan;
template <class Searchable>
class WritableGraph;

/// `Graph::Transaction`: a list of writes that `commit` applies in order, all or none. It owns copies of its vectors,
/// which are checked by `commit`, and belongs to no graph. One thread at a time may change it.
template <class Values>
class BasicTransaction {
public:
    /// Adds an item, or gives its label another vector.
    void insert_or_assign(Label label, Values vector) {
        if constexpr (std::is_same_v<Values, AnySpan>) {
            vector.visit([&](auto typed) { add(label, typed); });
        } else {
            add(label, vector);
        }
    }

    /// Removes the item, if the label is there by then.
    void erase(Label label) { writes_.push_back({label}); }

    /// The number of writes.
    std::size_t size() const noexcept { return writes_.size(); }
    bool empty() const noexcept { return writes_.empty(); }

    void clear() noexcept {
        writes_.clear();
        bytes_.clear();
    }

private:
    template <class Searchable>
    friend class WritableGraph;

    struct Write {
        Label label;
        /// Null for an erase.
        Values (*view)(const void* values, std::size_t count) = nullptr;
        std::size_t offset = 0, count = 0;
    };

    template <class Value>
    void add(Label label, Span<const Value> vector) {
        // A start that suits every scalar type.
        const std::size_t offset = detail::round_up(bytes_.size(), sizeof(double));
        bytes_.resize(offset + vector.size() * sizeof(Value));
        if (!vector.empty()) std::memcpy(&bytes_[offset], vector.data(), vector.size() * sizeof(Value));
        const auto view = [](const void* values, std::size_t count) {
            return Values(static_cast<const Value*>(values), count);
        };
        writes_.push_back({label, view, offset, vector.size()});
    }

    /// `check` takes a vector, and gives it as the graph stores it.
    template <class Check>
    std::vector<detail::CheckedWrite> checked(const Check& check) const {
        std::vector<detail::CheckedWrite> all(writes_.size());
        for (std::size_t i = 0; i < writes_.size(); ++i) {
            const Write& write = writes_[i];
            all[i].label = write.label;
            if (write.view == nullptr) continue;
            const Values vector = write.view(bytes_.data() + write.offset, write.count);
            all[i].row = detail::checked_for_write(i, write.label, [&] { return check(vector); });
        }
        return all;
    }

    std::vector<Write> writes_;
    std::vector<unsigned char> bytes_;
};

}  // namespace deg
