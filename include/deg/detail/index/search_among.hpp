// A search among listed labels. It measures each of them, unless they are so many that a filtered walk costs far less.
#pragma once

#include "deg/detail/index/search.hpp"

namespace deg::detail {

/// How many of the listed items a walk could find, or 0 if it should not be tried. The scratch's `listed` holds the
/// labels if it should.
inline std::size_t count_for_walk(const ReadGuard& read, Span<const Label> labels, std::size_t k) {
    const Planner planner(read.graph(), read.snapshot().size);
    if (!planner.walks_for(k, labels.size())) return 0;
    LabelSet& listed = read.scratch().listed;
    listed.reset_for(labels);
    for (const Label label : labels) listed.insert(label);

    // Some labels may be unknown. A sample tells how many, at less cost than looking all up.
    constexpr std::size_t samples = 32;
    Label sample[samples];
    for (std::size_t i = 0; i < samples; ++i) sample[i] = labels[static_cast<std::size_t>(mix(i) % labels.size())];
    Slot slots[samples];
    read.slots_of(sample, read.snapshot().version, slots);
    const auto unknown = static_cast<std::size_t>(std::count(slots, slots + samples, no_slot));
    const std::size_t known = lesser(listed.size() / samples * (samples - unknown), read.snapshot().size);
    return planner.walks_for(k, known) ? known : 0;
}

/// Gives the scan the first `most` of the distinct, known labels. False if a transaction came between their look-ups.
inline bool scan_listed(const ReadGuard& read, Span<const Label> labels, std::size_t most, Scan& scan) {
    const Version version = read.latest().version;
    LabelSet& seen = read.scratch().listed;
    seen.reset_for(labels);
    for (const Label* next = labels.begin(); next != labels.end() && scan.count() < most;) {
        Label fresh[LabelMap::look_up_group];
        Slot slots[LabelMap::look_up_group];
        std::size_t count = 0;
        for (; next != labels.end() && count < LabelMap::look_up_group; ++next)
            count += seen.insert(fresh[count] = *next) ? 1U : 0U;
        read.slots_of({fresh, count}, version, slots);
        for (std::size_t i = 0; i < count && scan.count() < most; ++i) {
            if (slots[i] != no_slot) scan.add(fresh[i], slots[i]);
        }
    }
    scan.finish();
    return !read.label_map().has_commit_after(version);
}

/// The scratch's query is prepared.
DEG_NOINLINE inline Result search_listed(const ReadGuard& read, Span<const Label> labels, Request request) {
    if (request.k == 0 || read.snapshot().size == 0) return {};
    const auto is_listed = [&read](Label label) { return read.scratch().listed.contains(label); };
    request.allowed = is_listed;
    Search search(read, request, {no_slot, read.snapshot()});
    const std::size_t known = count_for_walk(read, labels, request.k);
    if (known > 0 && search.walk(true, Planner::work_limit_for(known))) return search.finish();

    const std::size_t cap = request.options.max_distances;
    const std::size_t most = cap == 0 ? SIZE_MAX : greater(cap - lesser(cap, search.walked()), request.k);
    for (std::size_t tries = 0; tries < tries_between_commits; ++tries) {
        Scan scan(read, read.scratch().query, request.k);
        if (scan_listed(read, labels, most, scan)) return search.finish(scan.count());
    }
    for (const Label label : labels) read.scratch().listed.insert(label);
    Scan scan(read, read.scratch().query, request.k);
    scan.add_all(read.snapshot().version, [&](Label label) { return scan.count() < most && is_listed(label); });
    scan.finish();
    return search.finish(scan.count());
}

}  // namespace deg::detail
