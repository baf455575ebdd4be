// Passes the parts of a file through one small buffer, and ends each with its padding and checksum.
#pragma once

#include "deg/detail/saved/checksum.hpp"
#include "deg/detail/saved/layout.hpp"
#include "deg/detail/saved/save_target.hpp"

namespace deg::detail {

/// After a failed write it discards all input, so callers need to check failed() only now and then.
class SealingWriter {
public:
    SealingWriter(ByteWriter out, std::uint64_t file_bytes)
        // Linux caches huge-page-sized writes as huge pages, which saves TLB misses when the file is mapped.
        : out_(out), capacity_(file_bytes >= large_file ? huge_page_bytes : page_bytes) {
        buffer_.reserve(capacity_);
    }

    void put(const void* data, std::size_t count) {
        const auto* bytes = static_cast<const char*>(data);
        while (count > 0) {
            if (used_ == capacity_) flush();
            const std::size_t taken = lesser(count, capacity_ - used_);
            std::memcpy(buffer_.data() + used_, bytes, taken);
            used_ += taken;
            bytes += taken;
            count -= taken;
        }
    }

    /// Ends the header or a section with its padding and checksum.
    void seal() {
        char ending[file_block] = {};
        put(ending, static_cast<std::size_t>(sealed_bytes(used_)) - checksum_bytes - used_);
        sum_buffered();
        const std::uint64_t sum = sum_.value();
        for (std::size_t i = 0; i < checksum_bytes; ++i) ending[i] = static_cast<char>(sum >> 8 * i);
        put(ending, checksum_bytes);
        sum_ = Checksum();
        summed_ = used_;
    }

    bool failed() const noexcept { return status_.failed(); }

    Status finish() {
        flush();
        return status_;
    }

private:
    /// Smaller files would gain too little from huge pages to pay for a buffer of that size.
    static constexpr std::uint64_t large_file = 32 * huge_page_bytes;

    void sum_buffered() noexcept {
        sum_.add(buffer_.data() + summed_, used_ - summed_);
        summed_ = used_;
    }

    DEG_NOINLINE void flush() {
        sum_buffered();
        if (!failed()) status_ = out_(buffer_.data(), used_);
        used_ = summed_ = 0;
    }

    ByteWriter out_;
    Array<char> buffer_;
    std::size_t capacity_;  // whole blocks, so `used_` tells the position in a block
    std::size_t used_ = 0;
    std::size_t summed_ = 0;
    Checksum sum_;
    Status status_;
};

}  // namespace deg::detail
