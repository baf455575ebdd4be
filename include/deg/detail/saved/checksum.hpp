// XXH64 with seed 0: a published checksum that plain 64-bit arithmetic computes at several GB/s.
#pragma once

#include <cassert>

#include "deg/detail/bits.hpp"
#include "deg/detail/compiler.hpp"
#include "deg/detail/system/byte_order.hpp"

namespace deg::detail {

class Checksum {
public:
    static std::uint64_t of(const char* bytes, std::size_t count) noexcept {
        Checksum sum;
        sum.add(bytes, count);
        return sum.value();
    }

    DEG_NOINLINE void add(const char* bytes, std::size_t count) noexcept {
        const auto waiting = static_cast<std::size_t>(length_ % stripe);
        length_ += count;
        if (waiting != 0) {
            const std::size_t taken = lesser(count, stripe - waiting);
            std::memcpy(rest_ + waiting, bytes, taken);
            if (waiting + taken < stripe) return;
            add_stripes(rest_, 1);
            bytes += taken;
            count -= taken;
        }
        add_stripes(bytes, count / stripe);
        std::memcpy(rest_, bytes + count / stripe * stripe, count % stripe);
    }

    /// Omits XXH64's cases for short input: a file's parts are whole 8-byte words, and at least one stripe long.
    std::uint64_t value() const noexcept {
        assert(length_ >= stripe && length_ % 8 == 0);
        std::uint64_t sum = rotate(lanes_[0], 1) + rotate(lanes_[1], 7) + rotate(lanes_[2], 12) + rotate(lanes_[3], 18);
        for (const std::uint64_t lane : lanes_) sum = (sum ^ round(0, lane)) * prime1 + prime4;
        sum += length_;
        for (std::size_t at = 0; at < length_ % stripe; at += 8) {
            sum = rotate(sum ^ round(0, word(rest_ + at)), 27) * prime1 + prime4;
        }
        sum = (sum ^ sum >> 33) * prime2;
        sum = (sum ^ sum >> 29) * prime3;
        return sum ^ sum >> 32;
    }

private:
    static constexpr std::size_t stripe = 32;
    static constexpr std::uint64_t prime1 = 0x9E3779B185EBCA87ULL, prime2 = 0xC2B2AE3D27D4EB4FULL,
                                   prime3 = 0x165667B19E3779F9ULL, prime4 = 0x85EBCA77C2B2AE63ULL;

    static std::uint64_t word(const char* bytes) noexcept { return load_little_endian<std::uint64_t>(bytes); }
    static std::uint64_t rotate(std::uint64_t value, unsigned bits) noexcept {
        return value << bits | value >> (64 - bits);
    }
    static std::uint64_t round(std::uint64_t lane, std::uint64_t input) noexcept {
        return rotate(lane + input * prime2, 31) * prime1;
    }

    void add_stripes(const char* bytes, std::size_t count) noexcept {
        // Locals, since the bytes could alias the members.
        std::uint64_t a = lanes_[0], b = lanes_[1], c = lanes_[2], d = lanes_[3];
        for (; count > 0; --count, bytes += stripe) {
            a = round(a, word(bytes));
            b = round(b, word(bytes + 8));
            c = round(c, word(bytes + 16));
            d = round(d, word(bytes + 24));
        }
        lanes_[0] = a;
        lanes_[1] = b;
        lanes_[2] = c;
        lanes_[3] = d;
    }

    std::uint64_t lanes_[4] = {prime1 + prime2, prime2, 0, 0 - prime1};
    std::uint64_t length_ = 0;
    char rest_[stripe] = {};
};

}  // namespace deg::detail
