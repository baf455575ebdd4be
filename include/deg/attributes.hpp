// Named values that are stored with an item. See docs/reference.md.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "deg/error.hpp"
#include "deg/neighbor.hpp"

namespace deg {

/// A 64-bit integer, a real, a bool, a UTF-8 text or a list of texts; or none, which stands for a missing attribute.
class Value {
public:
    /// Files and logs hold these numbers.
    enum class Kind : std::uint8_t { none, integer, real, boolean, text, texts };

    Value() = default;
    /// @throws std::invalid_argument from 2^63 on.
    template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
    Value(Integer number)
        : kind_(std::is_same_v<Integer, bool> ? Kind::boolean : Kind::integer),
          integer_(static_cast<std::int64_t>(number)) {
        if (std::is_unsigned_v<Integer> && integer_ < 0)
            detail::fail(ErrorKind::invalid_argument, "an attribute's integer must be below 2^63");
    }
    Value(double number) noexcept : kind_(Kind::real), real_(number) {}
    Value(std::string text) noexcept : kind_(Kind::text), text_(std::move(text)) {}
    Value(std::string_view text) : Value(std::string(text)) {}
    Value(const char* text) : Value(std::string(text)) {}
    Value(std::nullptr_t) = delete;
    Value(std::vector<std::string> texts) noexcept : kind_(Kind::texts), texts_(std::move(texts)) {}
    Value(std::initializer_list<std::string_view> texts) : kind_(Kind::texts), texts_(texts.begin(), texts.end()) {}

    Kind kind() const noexcept { return kind_; }
    bool has_value() const noexcept { return kind_ != Kind::none; }

    // Each throws std::logic_error for another kind, but `real` also gives an integer.

    std::int64_t integer() const { return expect(Kind::integer).integer_; }
    double real() const { return kind_ == Kind::integer ? static_cast<double>(integer_) : expect(Kind::real).real_; }
    bool boolean() const { return expect(Kind::boolean).integer_ != 0; }
    const std::string& text() const { return expect(Kind::text).text_; }
    const std::vector<std::string>& texts() const { return expect(Kind::texts).texts_; }

    /// An integer equals a real of exactly its value.
    friend bool operator==(const Value& a, const Value& b) noexcept {
        if (a.kind_ != b.kind_) return a.is_integer_equal_to(b) || b.is_integer_equal_to(a);
        return a.integer_ == b.integer_ && a.real_ == b.real_ && a.text_ == b.text_ && a.texts_ == b.texts_;
    }
    friend bool operator!=(const Value& a, const Value& b) noexcept { return !(a == b); }

private:
    const Value& expect(Kind wanted) const {
        if (kind_ != wanted) detail::fail(ErrorKind::misuse, "the value is of another kind, which kind() tells");
        return *this;
    }

    bool is_integer_equal_to(const Value& other) const noexcept {
        return kind_ == Kind::integer && other.kind_ == Kind::real && static_cast<double>(integer_) == other.real_ &&
               other.real_ < 0x1p63 && static_cast<std::int64_t>(other.real_) == integer_;
    }

    Kind kind_ = Kind::none;
    std::int64_t integer_ = 0;
    double real_ = 0;
    std::string text_;
    std::vector<std::string> texts_;
};

/// An item's named values, in the order of their names: `{{"year", 2021}, {"tags", {"red", "sale"}}}`. They are checked
/// by the write that takes them.
class Attributes {
public:
    using value_type = std::pair<std::string, Value>;

    static constexpr std::size_t max_name_bytes = 255;
    /// Of one text, and of all the texts in a list.
    static constexpr std::size_t max_text_bytes = 65535;
    static constexpr std::size_t max_texts = 4096;
    /// In one graph.
    static constexpr std::size_t max_names = 1024;

    Attributes() = default;
    /// Of a repeated name the last value counts.
    Attributes(std::initializer_list<value_type> entries) {
        for (const auto& [name, value] : entries) set(name, value);
    }

    void set(std::string name, Value value) {
        const auto place = entries_.begin() + (first_from(name) - begin());
        if (place != entries_.end() && place->first == name) {
            place->second = std::move(value);
        } else {
            entries_.emplace(place, std::move(name), std::move(value));
        }
    }

    /// Null if there is no such name.
    const Value* find(std::string_view name) const noexcept {
        const value_type* const place = first_from(name);
        return place != end() && place->first == name ? &place->second : nullptr;
    }

    /// @throws std::out_of_range if there is no such name.
    const Value& at(std::string_view name) const {
        const Value* const value = find(name);
        if (value == nullptr) detail::fail(ErrorKind::out_of_range, "there is no attribute " + std::string(name));
        return *value;
    }

    std::size_t size() const noexcept { return entries_.size(); }
    bool empty() const noexcept { return entries_.empty(); }
    const value_type* begin() const noexcept { return entries_.data(); }
    const value_type* end() const noexcept { return begin() + size(); }

    friend bool operator==(const Attributes& a, const Attributes& b) noexcept { return a.entries_ == b.entries_; }
    friend bool operator!=(const Attributes& a, const Attributes& b) noexcept { return !(a == b); }

private:
    /// From the end, since names often come in order.
    const value_type* first_from(std::string_view name) const noexcept {
        const value_type* place = end();
        while (place != begin() && place[-1].first >= name) --place;
        return place;
    }

    std::vector<value_type> entries_;
};

/// One answer of `search_groups`: an attribute's value, and the nearest items that have it.
struct Group {
    Value value;
    Result items;
};

}  // namespace deg
