// An item's attributes as bytes, which is how transactions, the log and saved files hold them. saved/README.md is
// the specification.
#pragma once

#include "deg/detail/attributes/value_view.hpp"
#include "deg/detail/system/status.hpp"

namespace deg::detail {

/// Entries by rising name. Those that reach an index have been checked.
using Encoded = std::string_view;

inline bool is_utf8(std::string_view text) noexcept {
    for (std::size_t length = 0; !text.empty(); text.remove_prefix(length)) {
        length = utf8_character(text).length;
        if (length == 0) return false;
    }
    return true;
}

inline const char* name_fault(std::string_view name) noexcept {
    if (name.empty() || name.size() > Attributes::max_name_bytes) return "a name must have 1 to 255 bytes";
    return is_utf8(name) ? nullptr : "its name is not valid UTF-8";
}

/// What is wrong with a key, or null.
inline const char* key_fault(const Key& key) noexcept {
    constexpr std::uint64_t infinity = 0x7FFULL << 52;
    if (key.kind == ValueKind::real && key.bits << 1 > infinity << 1) return "its value is NaN";
    if (key.kind == ValueKind::boolean && key.bits > 1) return "its value is no bool";
    if (key.bytes.size() > Attributes::max_text_bytes) return "a text may have at most 65,535 bytes";
    return is_utf8(key.bytes) ? nullptr : "its text is not valid UTF-8";
}

[[noreturn]] DEG_COLD inline void refuse_field(std::string_view name, const std::string& fault) {
    constexpr std::size_t most_shown = 80;
    fail(ErrorKind::invalid_argument, "the field '" + printable(name.substr(0, most_shown)) + "': " + fault);
}

inline void append_number(std::uint64_t number, std::size_t bytes, std::string& out) {
    for (std::size_t i = 0; i < bytes; ++i) out += static_cast<char>(number >> 8 * i);
}

/// The bytes of a value's number, or of the length of its `bytes`.
constexpr std::size_t number_bytes(ValueKind kind) noexcept {
    constexpr std::size_t by_kind[] = {0, 8, 8, 1, text_length_bytes, 4};
    return by_kind[static_cast<std::size_t>(kind)];
}

inline std::size_t entry_bytes(std::string_view name, ValueView value) noexcept {
    return 1 + name.size() + 1 + number_bytes(value.kind) + value.bytes.size();
}

inline void append_entry(std::string_view name, ValueView value, std::string& out) {
    append_number(name.size(), 1, out);
    out += name;
    out += static_cast<char>(value.kind);
    append_number(value.has_bytes() ? value.bytes.size() : value.bits, number_bytes(value.kind), out);
    out += value.bytes;
}

/// Goes through the entries of any bytes.
class EntryReader {
public:
    explicit EntryReader(Encoded entries) noexcept : rest_(entries) {}

    /// False at the end, and before an entry that is cut short or of no known kind.
    bool next() noexcept {
        Encoded rest = rest_;
        std::uint64_t length = 0, kind = 0, number = 0;
        if (!take_number(rest, 1, length) || !take_bytes(rest, length, name) || !take_number(rest, 1, kind) ||
            kind > static_cast<std::uint64_t>(ValueKind::texts))
            return false;
        value = {static_cast<ValueKind>(kind)};
        if (!take_number(rest, number_bytes(value.kind), number)) return false;
        if (value.has_bytes() && !take_bytes(rest, number, value.bytes)) return false;
        value.bits = value.has_bytes() ? 0 : number;
        rest_ = rest;
        return true;
    }

    bool is_at_end() const noexcept { return rest_.empty(); }

    std::string_view name;
    ValueView value;

    static bool take_bytes(Encoded& rest, std::uint64_t count, std::string_view& bytes) noexcept {
        if (count > rest.size()) return false;
        bytes = rest.substr(0, static_cast<std::size_t>(count));
        rest.remove_prefix(bytes.size());
        return true;
    }

    static bool take_number(Encoded& rest, std::size_t count, std::uint64_t& number) noexcept {
        std::string_view bytes;
        if (!take_bytes(rest, count, bytes)) return false;
        number = 0;
        for (std::size_t i = 0; i < count; ++i) number |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << 8 * i;
        return true;
    }

private:
    Encoded rest_;
};

inline const char* value_fault(ValueView value) noexcept {
    if (value.kind != ValueKind::texts) return key_fault(value);
    std::size_t count = 0;
    for (Encoded rest = value.bytes; !rest.empty(); ++count) {
        std::uint64_t length = 0;
        Key key{value.kind};
        if (!EntryReader::take_number(rest, text_length_bytes, length) ||
            !EntryReader::take_bytes(rest, length, key.bytes))
            return "its list is cut short";
        if (const char* const fault = key_fault(key)) return fault;
    }
    const bool fits =
        count <= Attributes::max_texts && value.bytes.size() <= Attributes::max_text_bytes + count * text_length_bytes;
    return fits ? nullptr : "a list may have at most 4,096 texts of 65,535 bytes in all";
}

/// For bytes from a file.
inline bool is_sound(Encoded entries) noexcept {
    EntryReader entry(entries);
    for (std::string_view previous; entry.next(); previous = entry.name) {
        if (entry.name <= previous || name_fault(entry.name) != nullptr || value_fault(entry.value) != nullptr)
            return false;
    }
    return entry.is_at_end();
}

/// @throws std::invalid_argument that names the first bad field.
inline std::string encode(const Attributes& attributes) {
    std::string entries, list;
    for (const auto& [name, value] : attributes) {
        const char* fault =
            attributes.size() > Attributes::max_names ? "a graph takes at most 1,024 names" : name_fault(name);
        list.clear();
        for (std::size_t i = 0; value.kind() == ValueKind::texts && i < value.texts().size() && fault == nullptr; ++i) {
            const std::string& text = value.texts()[i];
            fault = key_fault({ValueKind::text, 0, text});
            append_number(text.size(), text_length_bytes, list);
            list += text;
        }
        const ValueView view =
            value.kind() == ValueKind::texts ? ValueView{value.kind(), 0, list} : ValueView::of(value);
        if (fault == nullptr) fault = value_fault(view);
        if (fault != nullptr) refuse_field(name, fault);
        append_entry(name, view, entries);
    }
    return entries;
}

inline Attributes decode(Encoded entries) {
    Attributes attributes;
    for (EntryReader entry(entries); entry.next();) attributes.set(std::string(entry.name), owned(entry.value));
    return attributes;
}

/// The entries of `old` with those of `changed` in their place. An entry without a value is left out.
inline std::string merged(Encoded old, Encoded changed) {
    std::string entries;
    EntryReader kept(old), given(changed);
    for (bool has_kept = kept.next(), has_given = given.next(); has_kept || has_given;) {
        const int order = has_kept && has_given ? kept.name.compare(given.name) : has_kept ? -1 : 1;
        const EntryReader& first = order < 0 ? kept : given;
        if (first.value.kind != ValueKind::none) append_entry(first.name, first.value, entries);
        if (order <= 0) has_kept = kept.next();
        if (order >= 0) has_given = given.next();
    }
    return entries;
}

}  // namespace deg::detail
