// The single searches and look-ups that users call.
#pragma once

#include "deg/detail/index/index.hpp"
#include "deg/detail/index/search_among.hpp"

namespace deg::detail {

[[noreturn]] DEG_COLD inline void refuse_label(Label label) {
    fail(ErrorKind::out_of_range, describe("there is no label %llu", wide(label)));
}

DEG_API Result search(const Index& index, const void* vector, const Request& request) {
    const ReadGuard read = index.begin_read();
    read.space().prepare(read.scratch().query, vector);
    return Search(read, request, {no_slot, read.snapshot()}).answer();
}

DEG_API Result search_among(const Index& index, const void* vector, Span<const Label> labels, const Request& request) {
    const ReadGuard read = index.begin_read();
    read.space().prepare(read.scratch().query, vector);
    return search_listed(read, labels, request);
}

DEG_NOINLINE inline std::optional<Result> explore_if_there(const Index& index, const Request& request) {
    const ReadGuard read = index.begin_read();
    const ReadGuard::Place origin = read.locate(request.origin.value_or(0));
    if (origin.slot == no_slot) return std::nullopt;
    read.space().prepare_stored(read.scratch().query, origin.slot);
    return Search(read, request, origin).answer();
}

DEG_API Result explore(const Index& index, const Request& request) {
    std::optional<Result> found = explore_if_there(index, request);
    if (!found) refuse_label(request.origin.value_or(0));
    return std::move(*found);
}

/// Copies the label's vector to `out`, unless that is null. False if the label is not there.
DEG_API bool get(const Index& index, Label label, void* out) {
    const ReadGuard read = index.begin_read();
    const Slot slot = read.slot_of(label);
    if (slot != no_slot && out != nullptr) read.space().read(slot, out);
    return slot != no_slot;
}

DEG_API std::vector<Label> labels_of(const Index& index) {
    const ReadGuard read = index.begin_read();
    const FullPass pass(read.contents());
    std::vector<Label> all(read.snapshot().size);
    Label* next = all.data();
    read.label_map().for_each_item(read.snapshot().version, [&](Label label, Slot) { *next++ = label; });
    return all;
}

/// Only for a mapped file.
DEG_API void warm(const Index& index) { index.begin_read().contents().backing->warm(); }

}  // namespace deg::detail
