// The texts and lists of all items. Equal ones are kept once, and counted.
#pragma once

#include <functional>
#include <string_view>

#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// Only the writer uses the pool. Readers come to a Text from an item that holds it.
class TextPool {
public:
    /// Its bytes follow it.
    struct Text {
        Text* next;  // in its bucket
        std::uint32_t holders, length;

        std::string_view bytes() const noexcept { return {reinterpret_cast<const char*>(this + 1), length}; }
    };

    TextPool() = default;
    TextPool(const TextPool&) = delete;
    TextPool& operator=(const TextPool&) = delete;
    ~TextPool() {
        for (std::size_t bucket = 0; bucket < bucket_count_; ++bucket) {
            for (Text* text = buckets_[bucket]; text != nullptr;) ::operator delete(std::exchange(text, text->next));
        }
    }

    const Text* hold(std::string_view bytes) {
        if (count_ >= bucket_count_) grow();
        Text*& text = link_to(bytes);
        if (text == nullptr) {
            text = new (::operator new(sizeof(Text) + bytes.size()))
                Text{nullptr, 0, static_cast<std::uint32_t>(bytes.size())};
            bytes.copy(reinterpret_cast<char*>(text + 1), bytes.size());
            ++count_;
            text_bytes_ += sizeof(Text) + bytes.size();
        }
        ++text->holders;
        return text;
    }

    void release(const Text* held) noexcept {
        Text*& text = link_to(held->bytes());
        if (--text->holders > 0) return;
        --count_;
        text_bytes_ -= sizeof(Text) + text->length;
        ::operator delete(std::exchange(text, text->next));
    }

    std::size_t bytes() const noexcept { return buckets_.bytes() + text_bytes_; }

private:
    /// The link to the text with these bytes, or the null one at the end of their bucket.
    Text*& link_to(std::string_view bytes) const noexcept {
        Text** link = &buckets_[std::hash<std::string_view>()(bytes) & (bucket_count_ - 1)];
        while (*link != nullptr && (*link)->bytes() != bytes) link = &(*link)->next;
        return *link;
    }

    DEG_COLD void grow() {
        constexpr std::size_t least_buckets = 16;
        const std::size_t count = greater(2 * bucket_count_, least_buckets);
        Array<Text*> old;
        old.reserve(count);
        std::swap(old, buckets_);
        for (std::size_t bucket = std::exchange(bucket_count_, count); bucket-- > 0;) {
            for (Text* text = old[bucket]; text != nullptr; text = std::exchange(text->next, nullptr))
                link_to(text->bytes()) = text;
        }
    }

    Array<Text*> buckets_;
    std::size_t bucket_count_ = 0, count_ = 0, text_bytes_ = 0;
};

}  // namespace deg::detail
