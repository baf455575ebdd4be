// The arrays that a Space keeps, with one row for each slot. Each is saved as one section of a file.
#pragma once

#include "deg/detail/codes/section_kind.hpp"
#include "deg/detail/storage/array.hpp"

namespace deg::detail {

/// Whether `count` rows from a file, in this machine's byte order, hold only values that a graph could.
using RowCheck = bool (*)(const char* rows, std::size_t row_bytes, std::size_t count);

struct Column {
    SectionKind kind{};
    std::size_t row_bytes = 0;
    RowCheck check = nullptr;  // null if any bytes are valid
    /// Byte order affects the last `swapped_bytes` of each row, which are numbers of `word_bytes` each.
    std::size_t swapped_bytes = 0, word_bytes = 4;

    bool accepts(const char* rows, std::size_t count) const { return !check || check(rows, row_bytes, count); }
};

/// Column declarations in file order. It allocates nothing, so a file's header can be checked against it first.
struct ColumnFormats {
    static constexpr std::size_t capacity = 7;

    DEG_COLD void add(const Column& column) noexcept {
        DEG_ASSERT(size < capacity);
        items[size++] = column;
    }

    /// The position of the column of this kind, or `size`.
    DEG_NOINLINE std::size_t find(SectionKind kind) const noexcept {
        std::size_t index = 0;
        while (index < size && items[index].kind != kind) ++index;
        return index;
    }

    Column items[capacity];
    std::size_t size = 0;
};

/// The rows of the declared columns.
class Columns {
public:
    DEG_COLD explicit Columns(const ColumnFormats& list) noexcept : list_(list) {
        for (std::size_t i = 0; i < list.size; ++i) rows_[i] = Rows(list.items[i].row_bytes);
    }

    bool has(SectionKind kind) const noexcept { return list_.find(kind) < list_.size; }
    /// An undeclared kind gives empty rows with a stride of 0. Hot paths keep the reference.
    Rows& operator[](SectionKind kind) noexcept { return rows_[list_.find(kind)]; }
    const Rows& operator[](SectionKind kind) const noexcept { return rows_[list_.find(kind)]; }

    Span<Rows> all() noexcept { return {rows_, list_.size}; }
    Span<const Rows> all() const noexcept { return {rows_, list_.size}; }

private:
    ColumnFormats list_;
    Rows rows_[ColumnFormats::capacity + 1];
};

}  // namespace deg::detail
