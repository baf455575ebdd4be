// The bytes of the log, which README.md here describes. Everything in it is a little-endian word of 64 bits, but for
// the vectors.
#pragma once

#include "deg/detail/index/change.hpp"
#include "deg/detail/saved/checksum.hpp"
#include "deg/detail/system/status.hpp"

namespace deg::detail {

inline constexpr char log_magic[] = "\211DEGWAL\n";
inline constexpr std::uint64_t log_version = 2;
inline constexpr std::size_t word_bytes = 8;

inline std::uint64_t word_at(const char* bytes, std::size_t index) noexcept {
    return load_little_endian<std::uint64_t>(bytes + index * word_bytes);
}

inline void set_word(char* bytes, std::size_t index, std::uint64_t value) noexcept {
    std::memcpy(bytes + index * word_bytes, &value, word_bytes);
    to_native_order(ByteOrder::little, bytes + index * word_bytes, 1, word_bytes);
}

/// Names the saved graph that the records follow.
struct LogHeader {
    /// Version 1 lacks the last two fields.
    static constexpr std::size_t least_bytes = 6 * word_bytes, most_bytes = 9 * word_bytes;

    std::uint64_t version = log_version;
    std::uint64_t generation = 0;
    std::uint64_t graph_bytes = 0;
    std::uint64_t graph_items = 0;
    /// The same in all logs of one graph, and never 0.
    std::uint64_t id = 0;
    /// Of the last write in the saved graph.
    std::uint64_t sequence = 0;

    bool has_sequence() const noexcept { return version > 1; }
    std::size_t bytes() const noexcept { return has_sequence() ? most_bytes : least_bytes; }

    /// In the present version. Word 5 stays where version 1 has it, so that older releases name the version.
    void encode(char* out) const noexcept {
        std::memcpy(out, log_magic, word_bytes);
        set_word(out, 1, log_version);
        set_word(out, 2, generation);
        set_word(out, 3, graph_bytes);
        set_word(out, 4, graph_items);
        set_word(out, 5, Checksum::of(out, 5 * word_bytes));
        set_word(out, 6, id);
        set_word(out, 7, sequence);
        set_word(out, 8, Checksum::of(out, 8 * word_bytes));
    }

    /// A log gets its name only once its header is on the disk, so a header is never torn.
    Status decode(Span<const char> log) {
        const char* const in = log.data();
        const auto check_words_before = [&](std::size_t sum) -> Status {
            if (log.size() < (sum + 1) * word_bytes)
                return {FileErrc::truncated, "the log is cut short: it ends within its header"};
            if (std::memcmp(in, log_magic, word_bytes) != 0)
                return {FileErrc::unsupported_format, "it is not a log that deg wrote: its magic number is wrong"};
            if (word_at(in, sum) == Checksum::of(in, sum * word_bytes)) return {};
            return {FileErrc::corrupt, "the log is corrupt: its header has a wrong checksum"};
        };
        DEG_RETURN_IF_FAILED(check_words_before(5));
        *this = {word_at(in, 1), word_at(in, 2), word_at(in, 3), word_at(in, 4)};
        if (version == 0 || version > log_version) {
            return {FileErrc::unsupported_version,
                    describe("its format is version %llu, but this deg reads versions 1 to %llu", wide(version),
                             wide(log_version))};
        }
        if (!has_sequence()) return {};
        DEG_RETURN_IF_FAILED(check_words_before(8));
        id = word_at(in, 6);
        sequence = word_at(in, 7);
        return {};
    }
};

/// All but `shorten` and `mark` are the values of WriteKind.
enum class RecordKind : std::uint8_t {
    insert = 1,
    assign,
    erase,
    clear,
    refine,
    shorten,      ///< only the first `count` items of the record before were done
    mark,         ///< nothing before it will be taken back; `count` is the sequence number so far
    transaction,  ///< since version 2; `count` is the words between its head and its checksum
};

/// Of one vector.
struct RowShape {
    std::size_t dimension = 0, value_bytes = 0;

    static RowShape of(const GraphInfo& graph) noexcept { return {graph.dimension, size_of(graph.type.scalar)}; }
    std::size_t bytes() const noexcept { return dimension * value_bytes; }
};

constexpr std::uint64_t words_for(std::uint64_t bytes) noexcept { return (bytes + word_bytes - 1) / word_bytes; }

/// A transaction is a list of changes. Each is this head, its row and its attributes, and zeros up to a whole word.
struct ChangeHead {
    static constexpr std::size_t bytes = 2 * word_bytes;

    /// The sum of its kind, 256 if it gives attributes, and 2^32 times their bytes.
    std::uint64_t form;
    Label label;

    static ChangeHead of(const Change& change) noexcept {
        const std::uint64_t attributes = change.attributes ? std::uint64_t{change.attributes->size()} << 32 | 256 : 0;
        return {attributes | static_cast<std::uint8_t>(change.kind), change.label};
    }

    /// Without its row, and with empty attributes if it gives any.
    Change outline() const noexcept {
        return {static_cast<Change::Kind>(form & 0xFF), label, nullptr,
                (form & 256) != 0 ? std::optional(Encoded()) : std::nullopt};
    }

    std::size_t attribute_bytes() const noexcept { return static_cast<std::size_t>(form >> 32); }
    std::size_t row_bytes(RowShape shape) const noexcept { return outline().has_row() ? shape.bytes() : 0; }
    std::uint64_t words(RowShape shape) const noexcept {
        return words_for(std::uint64_t{bytes} + row_bytes(shape) + attribute_bytes());
    }

    bool is_known() const noexcept {
        const Change change = outline();
        const Change::Kind other = change.attributes ? Change::Kind::set_attributes : Change::Kind::erase;
        return (change.has_row() || change.kind == other) && (form & 0xFFFFFE00U) == 0 &&
               (change.attributes || attribute_bytes() == 0);
    }
};

/// A record is this head, its labels, its rows, zeros up to a whole word, and a checksum of all that.
struct RecordHead {
    static constexpr std::size_t bytes = 3 * word_bytes;
    static constexpr std::size_t least_record_bytes = bytes + word_bytes;
    static constexpr std::uint64_t largest_count = (std::uint64_t{1} << 56) - 1;

    RecordKind kind = RecordKind::mark;
    std::uint64_t count = 0;
    /// So much of the log was on the disk before this record was written. A fault within it is no torn end.
    std::uint64_t synced = 0;

    bool has_rows() const noexcept { return kind == RecordKind::insert || kind == RecordKind::assign; }
    bool has_labels() const noexcept { return has_rows() || kind == RecordKind::erase; }

    bool is_write() const noexcept {
        return (kind >= RecordKind::insert && kind <= RecordKind::refine) || kind == RecordKind::transaction;
    }

    /// For each unit of `count`.
    std::size_t item_bytes(RowShape shape) const noexcept {
        return (has_labels() || kind == RecordKind::transaction ? word_bytes : 0) + (has_rows() ? shape.bytes() : 0);
    }

    std::uint64_t record_bytes(RowShape shape) const noexcept {
        return least_record_bytes + words_for(count * item_bytes(shape)) * word_bytes;
    }

    /// Gives the sum that the record's body goes on. It covers the record's place, so that a copy of a record is valid
    /// nowhere else.
    Checksum encode(char* out, std::uint64_t generation, std::uint64_t offset) const noexcept {
        char summed[4 * word_bytes];
        set_word(summed, 0, generation);
        set_word(summed, 1, offset);
        set_word(summed, 2, count << 8 | static_cast<std::uint8_t>(kind));
        set_word(summed, 3, synced);
        Checksum sum;
        sum.add(summed, sizeof summed);
        std::memcpy(out, summed + 2 * word_bytes, 2 * word_bytes);
        set_word(out, 2, sum.value());
        return sum;
    }

    /// False unless an intact head lies at `in`.
    bool decode(const char* in, std::uint64_t generation, std::uint64_t offset, Checksum& sum) noexcept {
        *this = {static_cast<RecordKind>(word_at(in, 0) & 0xFF), word_at(in, 0) >> 8, word_at(in, 1)};
        if (synced < LogHeader::least_bytes || synced > offset) return false;
        char expected[bytes];
        sum = encode(expected, generation, offset);
        return std::memcmp(expected, in, bytes) == 0;
    }
};

}  // namespace deg::detail
