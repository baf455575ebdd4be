// Typed views of a Buffer. Their elements are plain data and start as zero bytes.
#pragma once

#include <type_traits>

#include "deg/detail/kernels/kernels.hpp"
#include "deg/detail/storage/buffer.hpp"
#include "deg/span.hpp"

namespace deg::detail {

/// A growable array that has a capacity but no size.
template <class T>
class Array {
    static_assert(std::is_trivially_copyable_v<T>);

public:
    void reserve(std::size_t count) { buffer_.grow(count * sizeof(T)); }

    /// Reserves twice `count` when it must grow, so that repeated growth takes amortised constant time.
    void reserve_amply(std::size_t count) {
        if (count > capacity()) reserve(2 * count);
    }

    T* data() const noexcept { return reinterpret_cast<T*>(buffer_.data()); }
    std::size_t capacity() const noexcept { return buffer_.size() / sizeof(T); }
    std::size_t bytes() const noexcept { return buffer_.size(); }

    T& operator[](std::size_t index) const noexcept {
        DEG_ASSERT(index < capacity());
        return data()[index];
    }

private:
    Buffer buffer_;
};

/// A minimal std::vector. All element types share Buffer's code, which shortens users' builds.
template <class T>
class List {
public:
    void push_back(T value) {
        items_.reserve_amply(size_ + 1);
        items_[size_++] = value;
    }

    /// New elements hold whatever was there before.
    void resize(std::size_t size) {
        items_.reserve_amply(size);
        size_ = size;
    }

    void reserve(std::size_t count) { items_.reserve_amply(count); }
    void clear() noexcept { size_ = 0; }
    T pop_back() noexcept { return items_[--size_]; }
    void remove_unordered(std::size_t index) noexcept { items_[index] = items_[--size_]; }

    /// The first position of `value`, or size().
    std::size_t index_of(T value) const noexcept {
        std::size_t index = 0;
        while (index < size_ && data()[index] != value) ++index;
        return index;
    }

    std::size_t size() const noexcept { return size_; }
    bool empty() const noexcept { return size_ == 0; }
    std::size_t bytes() const noexcept { return items_.bytes(); }
    T* data() const noexcept { return items_.data(); }
    T* begin() const noexcept { return data(); }
    T* end() const noexcept { return data() + size_; }
    T& back() const noexcept { return (*this)[size_ - 1]; }

    T& operator[](std::size_t index) const noexcept {
        DEG_ASSERT(index < size_);
        return data()[index];
    }

private:
    Array<T> items_;
    std::size_t size_ = 0;
};

/// One row of `stride` bytes for each slot. A stride of 0 holds nothing.
class Rows {
public:
    explicit Rows(std::size_t stride = 0, Paging paging = Paging::huge) noexcept : stride_(stride), paging_(paging) {}

    void reserve(std::size_t count) { buffer_.grow_rows(count, stride_, paging_); }

    /// Refers to `count` read-only rows of a mapped file instead of owning memory.
    void borrow(const void* first, std::size_t count) noexcept { buffer_.borrow(first, count * stride_); }
    bool is_borrowed() const noexcept { return buffer_.is_borrowed(); }

    template <class T = unsigned char>
    T* row(Slot slot) const noexcept {
        DEG_ASSERT((slot + std::size_t{1}) * stride_ <= buffer_.size());
        return reinterpret_cast<T*>(buffer_.data() + slot * stride_);
    }

    void copy_row(Slot slot, const Rows& source, Slot source_slot) noexcept {
        if (stride_ != 0) std::memcpy(row(slot), source.row(source_slot), stride_);
    }

    RowTable table() const noexcept { return {buffer_.data(), stride_}; }
    std::size_t stride() const noexcept { return stride_; }
    std::size_t bytes() const noexcept { return is_borrowed() ? 0 : buffer_.size(); }

    DEG_ALWAYS_INLINE void prefetch(Slot slot) const noexcept { table().prefetch(slot); }

private:
    Buffer buffer_;
    std::size_t stride_;
    Paging paging_;
};

/// A slot or none, which readers may load while the writer stores. Zero bytes mean none, so arrays start empty.
struct Link {
    Slot get() const noexcept { return ~load_shared(inverted); }
    void set(Slot slot) noexcept { store_shared(inverted, ~slot); }

    std::uint32_t inverted;
};

}  // namespace deg::detail
