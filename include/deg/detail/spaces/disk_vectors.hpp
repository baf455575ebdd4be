// The vectors of one space in a VectorFile. Each is checked against its checksum as it is read.
#pragma once

#include "deg/detail/codes/code.hpp"
#include "deg/detail/storage/vector_file.hpp"
#include "deg/detail/system/byte_order.hpp"

namespace deg::detail {

/// Of a row as a file holds it, which is a multiple of 32 bytes. hash_vector would cost more than reading the row. Each
/// step here can be undone, so a change in one word always changes its lane.
DEG_NOINLINE inline std::uint32_t row_checksum(const char* row, std::size_t bytes) noexcept {
    constexpr std::size_t lanes = 8, word = sizeof(std::uint32_t);
    std::uint32_t sums[lanes] = {1, 2, 3, 4, 5, 6, 7, 8};
    for (const char* const end = row + bytes; row != end; row += lanes * word) {
        for (std::size_t i = 0; i < lanes; ++i)
            sums[i] = (sums[i] ^ sums[i] >> 15) + load_little_endian<std::uint32_t>(row + i * word);
    }
    std::uint64_t total = 0;
    for (const std::uint32_t sum : sums) total = mix(total + sum);
    return static_cast<std::uint32_t>(total >> 32);
}

class DiskVectors {
public:
    DiskVectors(const SpaceSpec& spec, Rows& checksums) noexcept
        : checksums_(checksums), dimension_(spec.dimension), scalar_bytes_(spec.scalar_bytes) {}
    DiskVectors(const DiskVectors&) = delete;
    DiskVectors& operator=(const DiskVectors&) = delete;

    DEG_COLD ~DiskVectors() {
        if (!holds_rows_) return;
        for (Slot slot = 0; slot < capacity_; ++slot) release(slot);
        // A durable graph's checkpoint needs its rows after everyone here has let go of them.
        if (file_->is_own()) file_->trim();
    }

    /// Before any vector is stored. Nothing is freed in a file that is only read.
    void attach(VectorFile::Ptr file, bool is_only_read = false) noexcept {
        file_ = std::move(file);
        holds_rows_ = file_ != nullptr && !is_only_read;
    }

    void reserve(std::size_t capacity) {
        places_.reserve(capacity);
        capacity_ = greater(capacity_, capacity);
    }

    std::size_t bytes() const noexcept { return places_.bytes(); }
    FileRow row_of(Slot slot) const noexcept { return places_[slot].get(); }

    /// For a slot without a row, and a row that is in the file already.
    void adopt(Slot slot, FileRow row) {
        if (holds_rows_) file_->hold(row);
        places_[slot].set(row);
    }

    /// No reader knows the slot. `row` has room for one of the file's.
    void store(Slot slot, const void* vector, char* row) {
        const std::size_t vector_bytes = dimension_ * scalar_bytes_;
        std::memcpy(row, vector, vector_bytes);
        std::memset(row + vector_bytes, 0, file_->row_bytes() - vector_bytes);
        to_native_order(ByteOrder::little, row, dimension_, scalar_bytes_);
        *checksums_.row<std::uint32_t>(slot) = row_checksum(row, file_->row_bytes());
        require(write(slot, row));
    }

    /// Shares the other's row if they have one file.
    DEG_COLD void copy(Slot slot, const DiskVectors& source, Slot source_slot) {
        if (source.file_ == file_) return adopt(slot, source.row_of(source_slot));
        Array<char> row;
        row.reserve(file_->row_bytes());
        require(source.read({&source_slot, 1}, row.data()));
        to_native_order(ByteOrder::little, row.data(), dimension_, scalar_bytes_);
        require(write(slot, row.data()));
    }

    /// Fills a row of `out` for each slot, padded with zeros and in this machine's byte order.
    Status read(Span<const Slot> slots, char* out) const {
        const std::size_t stride = file_->row_bytes();
        for (std::size_t first = 0, end = 0; first < slots.size(); first = end) {
            const FileRow row = row_of(slots[first]);
            for (end = first + 1; end < slots.size() && row_of(slots[end]) == row + (end - first);) ++end;
            DEG_RETURN_IF_FAILED(file_->read(row, end - first, out + first * stride));
        }
        for (std::size_t i = 0; i < slots.size(); ++i) {
            if (!is_intact(slots[i], out + i * stride)) return damaged();
            to_native_order(ByteOrder::little, out + i * stride, dimension_, scalar_bytes_);
        }
        return {};
    }

    bool is_intact(Slot slot, const char* row) const noexcept {
        return row_checksum(row, file_->row_bytes()) == *checksums_.row<std::uint32_t>(slot);
    }

    Status damaged() const { return file_->damaged(); }

    /// Lets the disk work on all these rows at once, if the last one is not in the page cache.
    void fetch(Worklist slots) const noexcept {
        if (slots.size() < 2 || !file_->file.would_wait(file_->offset_of(row_of(slots[slots.size() - 1])))) return;
        for (std::size_t i = 0; i < slots.size(); ++i)
            file_->file.fetch(file_->offset_of(row_of(slots[i])), file_->row_bytes());
    }

    /// Keeps a moving average over about the last 64 searches. One that two threads count at once may be lost.
    void count_search(bool has_left_codes) noexcept {
        constexpr float weight = 1.0F / 64;
        const float before = coarse_share();
        // A share that has died away is not written again, which spares the threads a shared cache line.
        if (has_left_codes || before > weight / 2)
            coarse_share_.store(before + weight * ((has_left_codes ? 1.0F : 0.0F) - before), std::memory_order_relaxed);
    }

    /// Of recent searches, those that had to walk on these vectors.
    float coarse_share() const noexcept { return coarse_share_.load(std::memory_order_relaxed); }

    /// Searches and writes have no other way out.
    static void require(const Status& status) {
        if (status.failed()) fail(ErrorKind::file, printable(status.cause()), status.code());
    }

private:
    void release(Slot slot) noexcept {
        if (row_of(slot) == no_slot) return;
        file_->release(row_of(slot));
        places_[slot].set(no_slot);
    }

    Status write(Slot slot, const char* row) {
        release(slot);
        places_[slot].set(file_->take());
        return file_->write(row_of(slot), 1, row);
    }

    VectorFile::Ptr file_;
    bool holds_rows_ = false;
    /// A dead slot keeps its row until it is used again, since an older reader may still read it.
    Array<Link> places_;
    std::size_t capacity_ = 0;
    std::atomic<float> coarse_share_{0};
    Rows& checksums_;
    std::size_t dimension_, scalar_bytes_;
};

}  // namespace deg::detail
