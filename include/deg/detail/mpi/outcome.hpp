// Turns an exception on one rank into the same error on all, so that none is left waiting.
#pragma once

#include <cstdio>
#include <exception>
#include <string>
#include <system_error>

#include "deg/detail/function_ref.hpp"
#include "deg/detail/mpi/communicator.hpp"
#include "deg/file_errc.hpp"

namespace deg::detail::mpi {

/// Set while a step runs, in which a user's callback must not start a collective call.
inline thread_local bool in_local_step = false;

/// How a step that sends no message ended on this rank.
class Outcome {
public:
    explicit Outcome(FunctionRef<void()> step) noexcept {
        in_local_step = true;
#if DEG_HAS_EXCEPTIONS
        try {
            step();
        } catch (const FileError& error) {
            record(ErrorKind::file, error.what());
            failure_.code = error.code().default_error_condition().value();
            failure_.code_is_ours = error.code().category() == file_category();
        } catch (const std::invalid_argument& error) {
            record(ErrorKind::invalid_argument, error.what());
        } catch (const std::length_error& error) {
            record(ErrorKind::too_large, error.what());
        } catch (const std::bad_alloc& error) {
            record(ErrorKind::out_of_memory, error.what());
        } catch (const std::exception& error) {
            record(ErrorKind::misuse, error.what());
            foreign_ = std::current_exception();
        } catch (...) {
            record(ErrorKind::misuse, "a callback or metric threw an exception");
            foreign_ = std::current_exception();
        }
#else
        step();
#endif
        in_local_step = false;
    }

    bool failed() const noexcept { return failed_; }

    /// Collective. If any rank failed, raises the error of the lowest such rank.
    void share(const Communicator& group) {
        const std::uint64_t from_end = group.largest(failed_ ? group.ranks() - group.rank() : 0);
        if (from_end == 0) return;
        const auto origin = static_cast<std::size_t>(group.ranks() - from_end);
        group.broadcast(failure_, origin);
        // A type that we do not know cannot travel, but its own rank can still catch it.
        if (foreign_) std::rethrow_exception(foreign_);
        fail(failure_.kind, "rank " + std::to_string(origin) + ": " + failure_.message,
             {failure_.code, failure_.code_is_ours ? file_category() : std::generic_category()});
    }

private:
    /// Of fixed size, so that running out of memory can be reported too.
    struct Failure {
        ErrorKind kind = ErrorKind::misuse;
        int code = 0;
        bool code_is_ours = false;
        char message[2048] = {};
    };

    void record(ErrorKind kind, const char* message) noexcept {
        failed_ = true;
        failure_.kind = kind;
        std::snprintf(failure_.message, sizeof failure_.message, "%s", message);
    }

    bool failed_ = false;
    Failure failure_;
    std::exception_ptr foreign_;
};

/// Collective. Runs a step that sends no message; returns on all ranks or throws on all.
/// Whatever may throw between two messages, even an allocation, goes through here.
inline void all_or_none(const Communicator& group, FunctionRef<void()> step) { Outcome(step).share(group); }

}  // namespace deg::detail::mpi
