// The errors of the library, and the one function through which they leave.
#pragma once

#include <atomic>
#include <cstdlib>
#include <new>
#include <stdexcept>
#include <string>
#include <system_error>

#include "deg/detail/compiler.hpp"

namespace deg {

/// A file could not be read or written. `what()` names the path and the cause.
class FileError : public std::runtime_error {
public:
    explicit FileError(const std::string& message, std::error_code code = {})
        : std::runtime_error(message), code_(code) {}

    /// The cause, as the `std::error_code` overload of the same call reports it.
    const std::error_code& code() const noexcept { return code_; }

private:
    std::error_code code_;
};

/// What went wrong. With exceptions on, each kind is thrown as the type named beside it.
enum class ErrorKind {
    invalid_argument,  ///< std::invalid_argument
    out_of_range,      ///< std::out_of_range
    misuse,            ///< std::logic_error
    too_large,         ///< std::length_error
    out_of_memory,     ///< std::bad_alloc
    file,              ///< deg::FileError
};

using ErrorHandler = void (*)(ErrorKind kind, const char* message);

namespace detail {

inline std::atomic<ErrorHandler> error_handler{nullptr};

[[noreturn]] DEG_COLD inline void fail(ErrorKind kind, const std::string& message,
                                       [[maybe_unused]] std::error_code code = {}) {
#if DEG_HAS_EXCEPTIONS
    switch (kind) {
        case ErrorKind::invalid_argument:
            throw std::invalid_argument(message);
        case ErrorKind::out_of_range:
            throw std::out_of_range(message);
        case ErrorKind::misuse:
            throw std::logic_error(message);
        case ErrorKind::too_large:
            throw std::length_error(message);
        case ErrorKind::out_of_memory:
            throw std::bad_alloc();
        case ErrorKind::file:
            throw FileError(message, code);
    }
#else
    if (const ErrorHandler handler = error_handler.load()) handler(kind, message.c_str());
#endif
    std::abort();
}

}  // namespace detail

/// Sets the function that hears of errors in a build without exceptions, and returns the one before.
/// The program aborts if the handler returns. Thread safety: any thread.
inline ErrorHandler set_error_handler(ErrorHandler handler) noexcept { return detail::error_handler.exchange(handler); }

}  // namespace deg
