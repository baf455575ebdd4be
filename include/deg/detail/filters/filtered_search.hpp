// One search among the items that pass a filter: a walk or a scan of the candidates, as the planner says.
#pragma once

#include "deg/detail/filters/candidates.hpp"
#include "deg/detail/filters/code_scan.hpp"
#include "deg/detail/index/search.hpp"

namespace deg::detail {

inline Planner::Filtered plan_for(const Index& index, const ReadGuard& read, const BoundFilter& filter,
                                  const Request& request) {
    const Candidates::Cost cost = Candidates(index, read).cost(filter.root());
    return Planner(read.graph(), read.snapshot().size).plan(request, filter.root().passing, cost.entries, cost.items);
}

/// The scratch's query is prepared, and `request.allowed` holds for the items that pass. `start` is as for Search.
DEG_NOINLINE inline Result search_passing(const Index& index, const ReadGuard& read, const BoundFilter& filter,
                                          Request request, Slot start, CodeScan::Displaces displaces = {}) {
    const std::size_t k = lesser(request.k, read.snapshot().size - (request.origin ? 1 : 0));
    if (k == 0) return {};
    const auto prefetch = [&](Span<const Slot> slots) { filter.prefetch(slots); };
    request.prefetches = prefetch;
    Search search(read, request, {start, read.snapshot()});
    const Planner::Filtered plan = plan_for(index, read, filter, request);
    if (plan.walks && search.walk(true, plan.work_limit)) return search.finish();

    Candidates candidates(index, read);
    if (displaces || (!request.is_exact && !request.radius && k <= CandidateQueue::longest_quick)) {
        if (!plan.walks) read.space().prefer_sq4(read.scratch().query);
        return search.finish(CodeScan(read, request, k, displaces).run(candidates.list(filter)));
    }
    Scan scan(read, read.scratch().query, k, request.radius.value_or(largest_finite));
    candidates.for_each_passing(filter, [&](Item item, Slot slot) {
        if (item.label != request.origin) scan.add(item.label, slot);
    });
    scan.finish();
    return search.finish(scan.count());
}

}  // namespace deg::detail
