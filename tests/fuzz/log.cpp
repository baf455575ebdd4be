// Fuzzes the reader of a durable graph's log, and the replay. Each input runs as it is, and then with its checksums
// made right, so that changes get past them.
#include <cstdlib>
#include <deg/any_durable.hpp>

#include "durable/version1.hpp"

namespace deg::detail {
namespace {

constexpr RowShape shape{test::sample_dimension, sizeof(float)};

void require(bool holds) {
    if (!holds) std::abort();
}

void reseal(std::vector<char>& log) {
    if (log.size() < LogHeader::most_bytes) return;
    const LogHeader header{word_at(log.data(), 1)};
    set_word(log.data(), 5, Checksum::of(log.data(), 5 * word_bytes));
    if (header.has_sequence()) set_word(log.data(), 8, Checksum::of(log.data(), 8 * word_bytes));
    for (std::size_t offset = header.bytes(); log.size() - offset >= RecordHead::bytes;) {
        char* const record = &log[offset];
        const RecordHead head{static_cast<RecordKind>(word_at(record, 0) & 0xFF), word_at(record, 0) >> 8,
                              word_at(record, 1)};
        Checksum sum = head.encode(record, word_at(log.data(), 2), offset);
        if (head.record_bytes(shape) > log.size() - offset) return;
        const std::size_t body_bytes = head.record_bytes(shape) - RecordHead::least_record_bytes;
        sum.add(record + RecordHead::bytes, body_bytes);
        set_word(record + RecordHead::bytes + body_bytes, 0, sum.value());
        offset += head.record_bytes(shape);
    }
}

void read_and_replay(const std::vector<char>& log) {
    // Short reads, as a system may make.
    const auto read_some = [&](std::uint64_t offset, char* out, std::size_t most, std::size_t& got) {
        require(offset + most <= log.size());
        got = lesser<std::size_t>(most, 100);
        std::memcpy(out, &log[offset], got);
        return Status();
    };
    LogHeader header;
    if (header.decode(log).failed()) return;
    LogReader reader({read_some, log.size()}, header, shape);
    LogContents found(LogPlace::start_of(header));
    if (reader.scan(found).failed() || reader.check_end(found.end).failed()) return;
    require(found.synced <= found.end && found.last_clear < found.end && found.end <= log.size());
    require(found.marked.end <= found.end && reader.reaches(found) && reader.reaches(found.marked));

    // Recovery cuts the log there, and the next one must find the same.
    LogContents again(LogPlace::start_of(header));
    require(!LogReader({read_some, found.end}, header, shape).scan(again).failed());
    require(again.end == found.end && again.digest == found.digest);

    Options quick;
    quick.k_ext = quick.k_opt = 4;
    const auto new_index = [&] { return create_index(blueprint_of({"l2", "float", 4}), shape.dimension, quick); };
    const IndexPtr replayed = new_index();
    if (Replay(*replayed, 1).run(reader, header.bytes(), found.end).failed()) return;
    require(first_fault(*replayed).empty());

    // A follower takes the same records as one transaction.
    const IndexPtr followed = new_index();
    LogPiece piece(*followed);
    piece.reset(0);
    const auto take = [&](const LoggedWrite& write) {
        if (write.kind != RecordKind::refine) piece.add(write);
        return Status();
    };
    Span<const Outcome> outcomes;
    require(!reader.each_write(header.bytes(), found.end, take).failed() && !piece.finish(outcomes).failed());
    commit_outcomes(*followed, outcomes, {1});
    require(first_fault(*followed).empty() && followed->size() == replayed->size());
}

}  // namespace
}  // namespace deg::detail

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    std::vector<char> log(data, data + size);
    deg::detail::read_and_replay(log);
    deg::detail::reseal(log);
    deg::detail::read_and_replay(log);
    return 0;
}
