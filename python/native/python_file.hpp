// A path or one of Python's binary files, as something that the library reads or writes.
#pragma once

#include <nanobind/stl/filesystem.h>

#include <cstring>
#include <exception>
#include <iostream>

#include "arrays.hpp"
#include "deg/error.hpp"
#include "numbers.hpp"
#include "signals.hpp"

namespace deg::python {

/// It never seeks and never reads ahead, so pipes work and a file is left just behind what was read.
class PythonFile final : public std::streambuf {
public:
    PythonFile(nb::handle file, ReleasedGil& gil) : file_(file), gil_(gil) {}

    /// A stream swallows its buffer's exceptions, so the file's own error is kept for here.
    void rethrow() const {
        if (error_) std::rethrow_exception(error_);
    }

private:
    static constexpr std::streamsize largest_piece = 1 << 20;

    std::streamsize xsgetn(char* out, std::streamsize count) override {
        return in_pieces(count, [&](std::streamsize done, std::size_t most) {
            const Buffer piece(call(nb::getattr(file_, "read"), most), PyBUF_SIMPLE);
            if (static_cast<std::size_t>(piece->len) > most) throw nb::value_error("read() gave too many bytes");
            std::memcpy(out + done, piece->buf, static_cast<std::size_t>(piece->len));
            return static_cast<std::size_t>(piece->len);
        });
    }

    std::streamsize xsputn(const char* bytes, std::streamsize count) override {
        return in_pieces(count, [&](std::streamsize done, std::size_t most) {
            // A raw file may take fewer bytes, and many of users' own return nothing.
            const nb::object taken = call(nb::getattr(file_, "write"), nb::bytes(bytes + done, most));
            return taken.is_none() ? most : std::min(most, count_of("the result of write()", taken));
        });
    }

    template <class Transfer>
    std::streamsize in_pieces(std::streamsize count, const Transfer& transfer) {
        return gil_.borrow([&] {
            std::streamsize done = 0;
            try {
                for (std::size_t moved = 1; done < count && moved > 0; done += static_cast<std::streamsize>(moved)) {
                    check_signals();
                    moved = transfer(done, static_cast<std::size_t>(std::min(count - done, largest_piece)));
                }
            } catch (...) {
                error_ = std::current_exception();
                throw;
            }
            return done;
        });
    }

    nb::handle file_;
    ReleasedGil& gil_;
    std::exception_ptr error_;
};

/// Runs `action(path)` or `action(stream)`. `place` is a path as `bytes` or `str`, or else a file.
template <class Action>
auto with_place(nb::handle place, ReleasedGil& gil, const Action& action) {
    std::filesystem::path path;
    if (gil.borrow([&] { return nb::try_cast(place, path); })) return action(path);
    PythonFile file(place, gil);
    std::iostream stream(&file);
    try {
        return action(stream);
    } catch (const FileError&) {
        file.rethrow();
        throw;
    }
}

}  // namespace deg::python
