// Attribute values without an owner, and their order.
#pragma once

#include "deg/attributes.hpp"
#include "deg/detail/bits.hpp"
#include "deg/detail/system/byte_order.hpp"

namespace deg::detail {

using ValueKind = Value::Kind;

/// Only values of one family compare. An index holds each text of a list by itself, as a `member`.
enum class Family : std::uint8_t { boolean, number, text, member };
inline constexpr std::size_t family_count = 4;

struct ValueView {
    ValueKind kind = ValueKind::none;
    /// Of an integer, a real or a bool.
    std::uint64_t bits = 0;
    /// A text. For a list, each of its texts behind a length of two bytes; but in a Key, just one of them.
    std::string_view bytes = {};

    /// Not for a list.
    static ValueView of(const Value& value) {
        if (value.kind() == ValueKind::integer) return {value.kind(), static_cast<std::uint64_t>(value.integer())};
        if (value.kind() == ValueKind::real) return {value.kind(), bit_cast<std::uint64_t>(value.real())};
        if (value.kind() == ValueKind::boolean) return {value.kind(), value.boolean() ? 1U : 0U};
        return value.has_value() ? ValueView{value.kind(), 0, value.text()} : ValueView();
    }

    std::int64_t integer() const noexcept { return static_cast<std::int64_t>(bits); }
    double real() const noexcept { return bit_cast<double>(bits); }
    bool has_bytes() const noexcept { return kind >= ValueKind::text; }

    Family family() const noexcept {
        if (has_bytes()) return kind == ValueKind::text ? Family::text : Family::member;
        return kind == ValueKind::boolean ? Family::boolean : Family::number;
    }
};

/// What an index holds and a filter compares: a value that is no list, or one text of a list.
using Key = ValueView;

inline constexpr std::size_t text_length_bytes = 2;

/// Calls `take` for each key of the value until it returns true, and returns whether it did.
template <class Take>
bool any_key(ValueView value, const Take& take) {
    if (value.kind != ValueKind::texts) return value.kind != ValueKind::none && take(value);
    for (const char *next = value.bytes.data(), *const end = next + value.bytes.size(); next != end;) {
        const std::size_t length = load_little_endian<std::uint16_t>(next);
        if (take(Key{value.kind, 0, {next + text_length_bytes, length}})) return true;
        next += text_length_bytes + length;
    }
    return false;
}

inline Value owned(ValueView value) {
    if (value.kind == ValueKind::integer) return value.integer();
    if (value.kind == ValueKind::real) return value.real();
    if (value.kind == ValueKind::boolean) return value.bits != 0;
    if (value.kind != ValueKind::texts) return value.kind == ValueKind::text ? Value(value.bytes) : Value();
    std::vector<std::string> texts;
    any_key(value, [&](Key key) {
        texts.emplace_back(key.bytes);
        return false;
    });
    return texts;
}

template <class Number>
int three_way(Number a, Number b) noexcept {
    return (a > b ? 1 : 0) - (a < b ? 1 : 0);
}

/// Converting either to the other's type could round it.
inline int compare_exactly(std::int64_t integer, double real) noexcept {
    if (real >= 0x1p63 || real < -0x1p63) return real > 0 ? -1 : 1;
    const auto whole = static_cast<std::int64_t>(real);
    return integer != whole ? three_way(integer, whole) : three_way(static_cast<double>(whole), real);
}

/// Below, at or above 0. Keys are ordered by family first.
inline int compare(const Key& a, const Key& b) noexcept {
    if (a.kind == b.kind) {
        if (!a.has_bytes())
            return a.kind == ValueKind::real ? three_way(a.real(), b.real()) : three_way(a.integer(), b.integer());
        return a.bytes.compare(b.bytes);
    }
    if (a.family() != b.family()) return three_way(a.family(), b.family());
    return a.kind == ValueKind::integer ? compare_exactly(a.integer(), b.real())
                                        : -compare_exactly(b.integer(), a.real());
}

/// A place in the order of keys, between those that are equal to `key` and the lower or the higher ones.
struct Bound {
    enum Side : std::int8_t { family_start = -2, below = -1, above = 1, family_end = 2 };

    Key key;
    Side side;

    static Bound start_of(Family family) noexcept { return {key_in(family), family_start}; }
    static Bound end_of(Family family) noexcept { return {key_in(family), family_end}; }

    bool is_at_key() const noexcept { return side == below || side == above; }

    bool precedes(const Key& other) const noexcept {
        const int order = is_at_key() ? compare(key, other) : three_way(key.family(), other.family());
        return order < 0 || (order == 0 && side < 0);
    }

    bool precedes(const Bound& other) const noexcept {
        const int order =
            is_at_key() && other.is_at_key() ? compare(key, other.key) : three_way(key.family(), other.key.family());
        return order < 0 || (order == 0 && side < other.side);
    }

private:
    static Key key_in(Family family) noexcept {
        constexpr ValueKind kinds[] = {ValueKind::boolean, ValueKind::integer, ValueKind::text, ValueKind::texts};
        return {kinds[static_cast<std::size_t>(family)]};
    }
};

/// The keys between two bounds.
struct KeyRange {
    Bound from, to;

    static KeyRange all() noexcept { return {Bound::start_of(Family::boolean), Bound::end_of(Family::member)}; }
    static KeyRange only(const Key& key) noexcept { return {{key, Bound::below}, {key, Bound::above}}; }

    bool contains(const Key& key) const noexcept { return from.precedes(key) && !to.precedes(key); }

    bool contains_key_of(ValueView value) const noexcept {
        // A list's texts are tested for equality, which their lengths and last bytes mostly settle.
        if (value.kind != ValueKind::texts || from.key.kind != value.kind || !from.is_at_key())
            return any_key(value, [this](const Key& key) { return contains(key); });
        const std::string_view wanted = from.key.bytes;
        return any_key(value, [wanted](const Key& key) {
            return key.bytes.size() == wanted.size() &&
                   (wanted.empty() || (key.bytes.back() == wanted.back() && key.bytes == wanted));
        });
    }
};

}  // namespace deg::detail
