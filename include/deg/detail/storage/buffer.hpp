// Zeroed, cache-aligned memory that grows without copying once it is large.
//
// A mapping of its own gives a buffer huge pages and that growth. But Linux allows a process only 65,530 mappings, so
// the buffers of small graphs come from the heap.
#pragma once

#include <atomic>
#include <cstdlib>
#include <cstring>
#include <new>
#include <utility>

#include "deg/detail/system/pages.hpp"
#include "deg/error.hpp"

namespace deg::detail {

/// Huge pages spare the TLB on arrays that walks read at random, and waste up to 2 MiB each.
enum class Paging { normal, huge };

class Buffer {
public:
    /// A buffer up to this size is on the heap, and one above `always_mapped` is not.
    static constexpr std::size_t never_mapped = huge_page_bytes / 2, always_mapped = std::size_t{64} << 20;
    /// Between those sizes, a buffer is mapped if it has over `few_rows` rows and there are under `many_mappings`.
    static constexpr std::size_t few_rows = 2048, many_mappings = 4096;

    Buffer() = default;
    Buffer(Buffer&& other) noexcept { swap(other); }
    Buffer& operator=(Buffer&& other) noexcept {
        swap(other);
        return *this;
    }
    ~Buffer() { release(); }

    unsigned char* data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }

    /// Keeps the contents, but perhaps not the address. A failure changes nothing.
    void grow(std::size_t bytes, Paging paging = Paging::normal) { grow_rows(bytes, 1, paging); }

    /// `grow` to rows * stride bytes. A buffer that is large only because its rows are long stays on the heap.
    void grow_rows(std::size_t rows, std::size_t stride, Paging paging) {
        if (rows * stride > size_) reallocate(rows, rows * stride, paging);
    }

    /// Frees the contents, and refers to read-only memory that outlives the buffer instead.
    void borrow(const void* data, std::size_t bytes) noexcept {
        release();
        hold(Source::borrowed, const_cast<void*>(data), bytes);
    }

    bool is_borrowed() const noexcept { return source_ == Source::borrowed; }
    bool is_mapped() const noexcept { return source_ == Source::mapping; }

private:
    enum class Source : unsigned char { none, borrowed, operator_new, calloc, mapping };

    static std::atomic<std::ptrdiff_t>& mappings() noexcept {
        static std::atomic<std::ptrdiff_t> count{0};
        return count;
    }

    static bool has_fewer_mappings_than(std::size_t count) noexcept {
        return mappings().load() < static_cast<std::ptrdiff_t>(count);
    }

    DEG_COLD void reallocate(std::size_t rows, std::size_t bytes, Paging paging) {
        const std::size_t whole_pages = round_up(bytes, paging == Paging::huge ? huge_page_bytes : page_bytes);
        if (is_mapped() && extend(whole_pages)) return;
        const bool wants_mapping = bytes > always_mapped ||
                                   (bytes > never_mapped && rows > few_rows && has_fewer_mappings_than(many_mappings));
        Buffer larger;
        if (!(wants_mapping && larger.map(whole_pages, paging))) larger.allocate(round_up(bytes, cache_line));
        copy_into(larger);
        swap(larger);
    }

    /// Copies the contents but skips blocks of zeros, so that the pages of spare capacity stay untouched.
    void copy_into(Buffer& zeroed) const noexcept {
        constexpr std::size_t run = 4096;
        for (std::size_t start = 0; start < size_; start += run) {
            const unsigned char* const from = data_ + start;
            const std::size_t count = lesser(run, size_ - start);
            const bool is_zero = *from == 0 && std::memcmp(from, from + 1, count - 1) == 0;
            if (!is_zero) std::memcpy(zeroed.data_ + start, from, count);
        }
    }

    bool extend(std::size_t bytes) noexcept {
        if (bytes <= reserved_) {
            if (!commit_pages(data_, bytes)) return false;
        } else {
            void* const extended = extend_pages(data_, size_, bytes);
            if (extended == nullptr) return false;
            data_ = static_cast<unsigned char*>(extended);
            reserved_ = bytes;
        }
        size_ = bytes;
        return true;
    }

    bool map(std::size_t bytes, Paging paging) noexcept {
        constexpr std::size_t roomy = 256;  // mappings that get all of `reserve_ahead`; 1,000 would not fit
        std::size_t reserved = bytes + (has_fewer_mappings_than(roomy) ? reserve_ahead : lesser(bytes, reserve_ahead));
        void* start = reserve_pages(reserved);
        if (start == nullptr && reserved != bytes) start = reserve_pages(reserved = bytes);
        if (start == nullptr) return false;
        if (!commit_pages(start, bytes)) {
            release_pages(start, reserved);
            return false;
        }
        if (paging == Paging::huge) prefer_huge_pages(start, bytes);
        ++mappings();
        hold(Source::mapping, start, bytes);
        reserved_ = reserved;
        return true;
    }

    void allocate(std::size_t bytes) {
        constexpr std::size_t least_calloc = 2 * page_bytes;  // a smaller block may hold no whole page to spare
        if (bytes < least_calloc) {
            hold(Source::operator_new, ::operator new (bytes, std::align_val_t{cache_line}), bytes);
            std::memset(data_, 0, bytes);
            return;
        }
        // calloc leaves fresh pages untouched, so spare capacity costs no memory.
        auto* const block = static_cast<char*>(bytes <= always_mapped ? std::calloc(bytes + cache_line, 1) : nullptr);
        if (block == nullptr) fail(ErrorKind::out_of_memory, "out of memory");
        lead_ = static_cast<unsigned char>(gap_to_boundary(block, cache_line));
        hold(Source::calloc, block + lead_, bytes);
        discard_pages(data_, size_);
    }

    void hold(Source source, void* data, std::size_t bytes) noexcept {
        source_ = source;
        data_ = static_cast<unsigned char*>(data);
        size_ = bytes;
    }

    DEG_COLD void release() noexcept {
        if (source_ == Source::operator_new) {
            ::operator delete (data_, std::align_val_t{cache_line});
        } else if (source_ == Source::calloc) {
            // The heap would keep the memory of every size that a buffer has outgrown.
            discard_pages(data_, size_);
            std::free(data_ - lead_);
        } else if (source_ == Source::mapping) {
            release_pages(data_, reserved_);
            --mappings();
        }
    }

    void swap(Buffer& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        std::swap(reserved_, other.reserved_);
        std::swap(source_, other.source_);
        std::swap(lead_, other.lead_);
    }

    unsigned char* data_ = nullptr;
    std::size_t size_ = 0;
    std::size_t reserved_ = 0;  // bytes of address space that a mapping holds
    Source source_ = Source::none;
    unsigned char lead_ = 0;  // alignment padding between calloc's block and `data_`
};

}  // namespace deg::detail
