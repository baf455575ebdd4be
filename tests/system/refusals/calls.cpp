// What the linker puts in place of the system's calls. CMake takes their names from the DEG_WRAP lines.
#include "system/refusals/calls.hpp"

#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdarg>
#include <memory>

namespace {

using deg::test::SystemCalls;

/// Notes the call, and sets `errno` if it is to fail.
bool is_refused(std::string_view name) {
    SystemCalls* const calls = SystemCalls::current;
    if (calls == nullptr) return false;
    calls->made.push_back(name);
    const int cause = calls->rule ? calls->rule(name, calls->made.size() - 1) : 0;
    if (cause != 0) errno = cause;
    return cause != 0;
}

std::size_t transferred(std::size_t count) {
    return SystemCalls::current == nullptr ? count : std::min(count, SystemCalls::current->largest_transfer);
}

void* note_mapped(void* start, std::size_t bytes) {
    const char* const first = static_cast<char*>(start);
    if (SystemCalls::current != nullptr && start != MAP_FAILED)
        SystemCalls::current->own_mappings[first] = first + bytes;
    return start;
}

enum class Use { touch, unmap };

void note_use(Use use, void* start, std::size_t bytes) {
    if (SystemCalls::current == nullptr) return;
    auto& own = SystemCalls::current->own_mappings;
    const char *const first = static_cast<char*>(start), *const end = first + bytes;
    const auto after = own.upper_bound(first), holder = after == own.begin() ? own.end() : std::prev(after);
    if (holder == own.end() || holder->second < end) {
        ++SystemCalls::current->trespasses;
    } else if (use == Use::unmap) {
        if (end != holder->second) own[end] = holder->second;
        holder->second = first;
        if (holder->first == first) own.erase(holder);
    }
}

bool is_old_kernel() { return SystemCalls::current != nullptr && SystemCalls::current->is_old_kernel; }

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming, bugprone-macro-parentheses)

// Declares the real call, and begins the definition of its stand-in.
#define DEG_WRAP_AS(name, Return, parameters)   \
    extern "C" Return __real_##name parameters; \
    extern "C" Return __wrap_##name parameters

// For a call that gives -1 and has no effect when it fails.
#define DEG_WRAP(name, Return, parameters, arguments) \
    DEG_WRAP_AS(name, Return, parameters) { return is_refused(#name) ? -1 : __real_##name arguments; }

// clang-format off
DEG_WRAP(access, int, (const char* path, int mode), (path, mode))
DEG_WRAP(faccessat, int, (int at, const char* path, int mode, int flags), (at, path, mode, flags))
DEG_WRAP(fchmod, int, (int file, mode_t mode), (file, mode))
DEG_WRAP(fchown, int, (int file, uid_t user, gid_t group), (file, user, group))
DEG_WRAP(fgetxattr, ssize_t, (int file, const char* key, void* out, size_t size), (file, key, out, size))
DEG_WRAP(flock, int, (int file, int how), (file, how))
DEG_WRAP(fremovexattr, int, (int file, const char* key), (file, key))
DEG_WRAP(fsetxattr, int, (int file, const char* key, const void* in, size_t size, int how), (file, key, in, size, how))
DEG_WRAP(fstat, int, (int file, struct stat* out), (file, out))
DEG_WRAP(ftruncate, int, (int file, off_t length), (file, length))
DEG_WRAP(getxattr, ssize_t, (const char* path, const char* key, void* out, size_t size), (path, key, out, size))
DEG_WRAP(linkat, int, (int at, const char* from, int to_at, const char* to, int flags), (at, from, to_at, to, flags))
DEG_WRAP(madvise, int, (void* start, size_t bytes, int advice), (start, bytes, advice))
DEG_WRAP(mkdir, int, (const char* path, mode_t mode), (path, mode))
DEG_WRAP(pread, ssize_t, (int file, void* out, size_t count, off_t at), (file, out, transferred(count), at))
DEG_WRAP(read, ssize_t, (int file, void* out, size_t count), (file, out, transferred(count)))
DEG_WRAP(readlink, ssize_t, (const char* path, char* out, size_t size), (path, out, size))
DEG_WRAP(sched_getaffinity, int, (pid_t thread, size_t size, cpu_set_t* out), (thread, size, out))
DEG_WRAP(stat, int, (const char* path, struct stat* out), (path, out))
DEG_WRAP(unlink, int, (const char* path), (path))
DEG_WRAP(write, ssize_t, (int file, const void* in, size_t count), (file, in, transferred(count)))
// clang-format on

DEG_WRAP_AS(open, int, (const char* path, int flags, ...)) {
    const bool is_nameless = (flags & O_TMPFILE) == O_TMPFILE;
    va_list more;
    va_start(more, flags);
    const mode_t mode = is_nameless || (flags & O_CREAT) != 0 ? va_arg(more, mode_t) : 0;
    va_end(more);
    if (is_refused(is_nameless ? "open nameless" : "open")) return -1;
    std::string name = path;
    if (SystemCalls::current != nullptr && (name.rfind("/proc/self/", 0) == 0 || name.rfind("/sys/", 0) == 0)) {
        name.insert(0, SystemCalls::current->kernel_files);
    }
    return __real_open(name.c_str(), flags, mode);
}

DEG_WRAP_AS(fsync, int, (int file)) {
    if (is_refused("fsync")) return -1;
    if (SystemCalls::current == nullptr || !SystemCalls::current->sync) return __real_fsync(file);
    SystemCalls::current->sync(file);
    return 0;
}

namespace {

/// Whether the disk is too full for a file to reach `end`. It sets `errno`.
bool lacks_room(int file, off_t end) {
    if (SystemCalls::current == nullptr || !SystemCalls::current->free_bytes) return false;
    struct stat about {};
    __real_fstat(file, &about);
    if (end <= about.st_blocks * 512 + SystemCalls::current->free_bytes()) return false;
    errno = ENOSPC;
    return true;
}

}  // namespace

DEG_WRAP_AS(pwrite, ssize_t, (int file, const void* in, size_t count, off_t at)) {
    if (is_refused("pwrite") || lacks_room(file, at + static_cast<off_t>(transferred(count)))) return -1;
    return __real_pwrite(file, in, transferred(count), at);
}

DEG_WRAP_AS(fallocate, int, (int file, int mode, off_t at, off_t bytes)) {
    return is_refused("fallocate") || lacks_room(file, at + bytes) ? -1 : __real_fallocate(file, mode, at, bytes);
}

DEG_WRAP_AS(fstatvfs, int, (int file, struct statvfs* out)) {
    if (is_refused("fstatvfs") || __real_fstatvfs(file, out) != 0) return -1;
    if (SystemCalls::current != nullptr && SystemCalls::current->free_bytes) {
        const std::int64_t bytes = std::max<std::int64_t>(SystemCalls::current->free_bytes(), 0);
        out->f_bfree = out->f_bavail = static_cast<fsblkcnt_t>(bytes) / out->f_frsize;
    }
    return 0;
}

DEG_WRAP_AS(fstatfs, int, (int file, struct statfs* out)) {
    const int result = is_refused("fstatfs") ? -1 : __real_fstatfs(file, out);
    if (SystemCalls::current != nullptr) out->f_type = SystemCalls::current->file_system.value_or(out->f_type);
    return result;
}

// A sanitizer calls this before it is ready to check anything.
extern "C" __attribute__((no_sanitize("address", "thread", "undefined"))) int __wrap_getrlimit(int kind, rlimit* out);
DEG_WRAP_AS(getrlimit, int, (int kind, rlimit* out)) {
    return SystemCalls::current != nullptr && is_refused("getrlimit") ? -1 : __real_getrlimit(kind, out);
}

// Linux frees the number even when it fails.
DEG_WRAP_AS(close, int, (int file)) {
    const int result = __real_close(file);
    if (result != 0 && SystemCalls::current != nullptr) ++SystemCalls::current->trespasses;
    return is_refused("close") ? -1 : result;
}

DEG_WRAP_AS(rename, int, (const char* from, const char* to)) {
    if (!is_refused("rename")) return __real_rename(from, to);
    if (SystemCalls::current->renames_anyway) __real_rename(from, to);
    return -1;
}

DEG_WRAP_AS(munmap, int, (void* start, size_t bytes)) {
    if (is_refused("munmap")) return -1;
    note_use(Use::unmap, start, bytes);
    return __real_munmap(start, bytes);
}

DEG_WRAP_AS(mprotect, int, (void* start, size_t bytes, int rights)) {
    note_use(Use::touch, start, bytes);
    return is_refused("mprotect") ? -1 : __real_mprotect(start, bytes, rights);
}

DEG_WRAP_AS(mmap, void*, (void* start, size_t bytes, int rights, int flags, int file, off_t offset)) {
    if (is_refused("mmap")) return MAP_FAILED;
    if (SystemCalls::current != nullptr && (flags & MAP_FIXED) != 0) ++SystemCalls::current->trespasses;
    // The kernel aligns only whole huge pages.
    const auto odd = static_cast<size_t>(is_old_kernel() ? getpagesize() : 0);
    void* const mapped = __real_mmap(start, bytes + odd, rights, flags, file, offset);
    if (mapped == MAP_FAILED) return mapped;
    if (odd != 0) __real_munmap(mapped, odd);
    return note_mapped(static_cast<char*>(mapped) + odd, bytes);
}

DEG_WRAP_AS(mremap, void*, (void* start, size_t bytes, size_t new_bytes, int flags, ...)) {
    if (SystemCalls::current != nullptr && flags != MREMAP_MAYMOVE) ++SystemCalls::current->trespasses;
    if (is_refused("mremap")) return MAP_FAILED;
    void* moved = nullptr;
    if (is_old_kernel()) {
        void* const target = __wrap_mmap(nullptr, new_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        moved = __real_mremap(start, bytes, new_bytes, MREMAP_MAYMOVE | MREMAP_FIXED, target);
    } else {
        moved = __real_mremap(start, bytes, new_bytes, flags);
    }
    if (moved != MAP_FAILED) note_use(Use::unmap, start, bytes);
    return note_mapped(moved, new_bytes);
}

DEG_WRAP_AS(sched_yield, int, ()) {
    ++SystemCalls::yields;
    return __real_sched_yield();
}

DEG_WRAP_AS(pthread_atfork, int, (void (*before)(), void (*in_parent)(), void (*in_child)())) {
    return is_refused("pthread_atfork") ? errno : __real_pthread_atfork(before, in_parent, in_child);
}

DEG_WRAP_AS(pthread_create, int, (pthread_t * out, const pthread_attr_t* how, void* (*run)(void*), void* argument)) {
    if (is_refused("pthread_create")) return errno;
    if (SystemCalls::current == nullptr || SystemCalls::current->threads_may_start == nullptr) {
        return __real_pthread_create(out, how, run, argument);
    }
    using Start = std::function<void*()>;
    const auto enter = [](void* start) { return (*std::unique_ptr<Start>(static_cast<Start*>(start)))(); };
    return __real_pthread_create(out, how, enter, new Start([=, may_start = SystemCalls::current->threads_may_start] {
                                     while (!*may_start) usleep(100);
                                     return run(argument);
                                 }));
}

// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming, bugprone-macro-parentheses)
