#pragma once

#include <cstring>
#include <vector>

#include "deg/detail/index/change.hpp"
#include "deg/filter.hpp"

namespace deg {

class AnySpan;
template <class Searchable>
class WritableGraph;

/// `Graph::Transaction`: a list of writes that `commit` applies in order, all or none. It belongs to no graph, and owns
/// copies of its vectors and attributes. Vectors are checked by `commit`, and attributes at once. One thread at a time
/// may change it.
template <class Values>
class BasicTransaction {
    using Kind = detail::Change::Kind;

public:
    /// Adds an item, or gives its label another vector. An item that is there keeps its attributes.
    void insert_or_assign(Label label, Values vector) { put(Kind::assign, label, vector, std::nullopt); }
    /// The same, with these attributes in place of all that the item has.
    void insert_or_assign(Label label, Values vector, const Attributes& attributes) {
        put(Kind::assign, label, vector, detail::encode(attributes));
    }

    /// Adds an item, unless the label is there by then.
    void insert(Label label, Values vector, const Attributes& attributes = {}) {
        put(Kind::insert, label, vector, detail::encode(attributes));
    }

    /// Changes the named attributes, if the label is there by then. A `Value()` removes one.
    void set_attributes(Label label, const Attributes& attributes) {
        writes_.push_back({Kind::set_attributes, label, detail::encode(attributes)});
    }

    /// Removes the item, if the label is there by then.
    void erase(Label label) { writes_.push_back({Kind::erase, label}); }

    /// Removes the items that pass by then, the transaction's own among them.
    void erase_where(const Filter& filter) {
        writes_.push_back({Kind::erase_where, 0, std::nullopt, detail::condition_of(filter)});
    }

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
        Kind kind;
        Label label;
        std::optional<std::string> attributes = std::nullopt;
        detail::ConditionPtr condition = nullptr;
        /// Null for a write without a vector.
        Values (*view)(const void* values, std::size_t count) = nullptr;
        std::size_t offset = 0, count = 0;
    };

    void put(Kind kind, Label label, Values vector, std::optional<std::string> attributes) {
        Write write{kind, label, std::move(attributes)};
        if constexpr (std::is_same_v<Values, AnySpan>) {
            vector.visit([&](auto typed) { copy(typed, write); });
        } else {
            copy(vector, write);
        }
        writes_.push_back(std::move(write));
    }

    template <class Scalar>
    void copy(Span<const Scalar> vector, Write& write) {
        // A start that suits every scalar type.
        write.offset = detail::round_up(bytes_.size(), sizeof(double));
        write.count = vector.size();
        write.view = [](const void* values, std::size_t count) {
            return Values(static_cast<const Scalar*>(values), count);
        };
        bytes_.resize(write.offset + vector.size() * sizeof(Scalar));
        if (!vector.empty()) std::memcpy(&bytes_[write.offset], vector.data(), vector.size() * sizeof(Scalar));
    }

    /// `check` takes a vector, and gives it as the graph stores it. Those that it had to convert are kept in `rows`.
    template <class Check>
    std::vector<detail::Change> changes(const Check& check, std::vector<detail::CheckedRows>& rows) const {
        std::vector<detail::Change> all(writes_.size());
        for (std::size_t i = 0; i < writes_.size(); ++i) {
            const Write& write = writes_[i];
            all[i] = {write.kind, write.label, nullptr, write.attributes, write.condition.get()};
            if (write.view == nullptr) continue;
            const Values vector = write.view(bytes_.data() + write.offset, write.count);
            detail::CheckedRows row = detail::checked_for_write(i, write.label, [&] { return check(vector); });
            all[i].row = row.data();
            if (row.converted) rows.push_back(std::move(row));
        }
        return all;
    }

    std::vector<Write> writes_;
    std::vector<unsigned char> bytes_;
};

}  // namespace deg
