// The system refuses threads, or gives the process only part of the machine.
#include <sys/resource.h>

#include "saved/samples.hpp"
#include "support/fingerprint.hpp"
#include "support/quality.hpp"
#include "system/children.hpp"
#include "system/refusals/calls.hpp"

namespace deg::test {
namespace {

Result built_on(unsigned threads) {
    static const Vectors<> points = cloud(700, 20, 1);
    Small graph(20);
    graph.insert_batch(label_range(0, 700), points.rows(0, 700), {threads});
    Result all = fingerprint(graph);
    for (const Result& found : graph.search_batch(points.rows(0, 300), 1, {}, {threads})) all.push_back(found[0]);
    return all;
}

/// How often a pool's threads yield while they wait for each other.
long yields_of_crew(unsigned threads) {
    const long before = SystemCalls::yields;
    detail::ThreadPool pool(threads, 100);
    for (int round = 0; round < 20; ++round)
        pool.run(2, [](std::size_t worker, std::size_t) { usleep(worker == 0 ? 1000 : 10); });
    return SystemCalls::yields - before;
}

/// For what the scheduler may put off.
bool comes_true(detail::FunctionRef<bool()> condition) {
    for (int tries = 0; tries < 200; ++tries) {
        if (condition()) return true;
    }
    return false;
}

TEST_CASE("a batch goes on with the threads that it gets") {
    const Result expected = built_on(1);
    for (const std::ptrdiff_t granted : {0, 2}) {
        SystemCalls calls;
        calls.rule = [&calls, granted](std::string_view name, std::size_t /*position*/) {
            return name == "pthread_create" && std::count(calls.made.begin(), calls.made.end(), name) > granted ? EAGAIN
                                                                                                                : 0;
        };
        CHECK((built_on(8) == expected));
        calls.made.clear();
        CHECK(detail::ThreadPool(8, 100).size() == static_cast<std::size_t>(granted) + 1);
    }
}

TEST_CASE("a round does not wait for a helper that has not started") {
    std::atomic<bool> may_start{false};
    SystemCalls calls;
    calls.threads_may_start = &may_start;
    detail::ThreadPool pool(3, 100);
    std::size_t by_caller = 0;
    for (int round = 0; round < 3; ++round)
        pool.run(10, [&](std::size_t worker, std::size_t) { by_caller += worker == 0; });
    may_start = true;
    CHECK((pool.size() == 3 && by_caller == 30));
}

TEST_CASE("a process that is pinned to one core counts one, and its threads sleep when they wait") {
    if (detail::core_share() >= 2) CHECK(comes_true([] { return yields_of_crew(2) > 0; }));
    CHECK(holds_in_child([] {
        cpu_set_t one;
        CPU_ZERO(&one);
        CPU_SET(static_cast<std::size_t>(sched_getcpu()), &one);
        return sched_setaffinity(0, sizeof one, &one) == 0 && detail::ThreadPool(0, 100).size() == 1 &&
               yields_of_crew(2) == 0;
    }));
}

TEST_CASE("crews that together outnumber the cores sleep when they wait") {
    const detail::ThreadPool other(0, 100000);
    CHECK(comes_true([] { return yields_of_crew(2) == 0; }));
}

TEST_CASE("a process under a quota of one core counts one, and its threads sleep when they wait") {
    const TempDirectory root;
    std::filesystem::create_directories(root.path() / "proc/self");
    std::filesystem::create_directories(root.path() / "sys/group");
    root.write("proc/self/cgroup", "0::/\n");
    root.write("proc/self/mountinfo", "30 23 0:26 / /sys/group rw - cgroup2 cgroup2 rw\n");
    root.write("sys/group/cpu.max", "100000 100000\n");
    CHECK(holds_in_child([&] {
        SystemCalls calls;
        calls.kernel_files = root.path();
        return detail::ThreadPool(0, 100).size() == 1 && yields_of_crew(2) == 0;
    }));
}

TEST_CASE("a process that cannot learn its limits uses the machine's cores") {
    CHECK(holds_in_child([] {
        const SystemCalls calls([](std::string_view name, std::size_t /*position*/) {
            return name == "sched_getaffinity" || name == "read" || name == "getrlimit" ? EPERM : 0;
        });
        return detail::ThreadPool(0, 100000).size() == std::thread::hardware_concurrency();
    }));
}

TEST_CASE("a process that is refused a fork handler still tells its children from itself") {
    CHECK(holds_in_child([] {
        detail::known_process = 0;
        const SystemCalls calls(refuse_all("pthread_atfork", ENOMEM));
        return detail::this_process() == static_cast<detail::ProcessId>(getpid()) && detail::known_process == 0;
    }));
}

#if !DEG_IS_SANITIZED
TEST_CASE("under a limit on memory, threads leave room for the batch") {
    const Result expected = built_on(1);
    for (const auto kind : {RLIMIT_AS, RLIMIT_DATA}) {
        for (const rlim_t spare : {rlim_t{100} << 20, rlim_t{600} << 20}) {
            CHECK(holds_in_child([&] {
                std::ifstream usage("/proc/self/statm");
                rlim_t pages = 0;
                for (int field = 0; field < (kind == RLIMIT_AS ? 1 : 6); ++field) usage >> pages;
                const rlim_t bytes = pages * static_cast<rlim_t>(getpagesize()) + spare;
                const rlimit limit{bytes, bytes};
                if (setrlimit(kind, &limit) != 0 || built_on(128) != expected) return false;
                const detail::ThreadPool pool(128, 128);
                detail::Buffer().grow(spare / 5);
                return pool.size() < 128;
            }));
        }
    }
}
#endif

}  // namespace
}  // namespace deg::test
