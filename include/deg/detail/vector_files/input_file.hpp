#pragma once

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <istream>
#include <optional>
#include <string>
#include <system_error>
#include <vector>

#include "deg/detail/bits.hpp"
#include "deg/detail/function_ref.hpp"
#include "deg/detail/system/byte_order.hpp"
#include "deg/detail/system/status.hpp"
#include "deg/detail/vector_files/input_source.hpp"
#include "deg/detail/vector_files/pipe_window.hpp"

namespace deg::detail {

/// Bytes of known length, so that a parser can check a header's claims before it allocates.
/// Of a source that cannot seek, such as a pipe, only so much is known as a parser has asked to look at.
class InputFile {
public:
    Status open(const InputSource& source) {
        if (source.stream() == nullptr) return open_path(source.path());
        if (source.stream()->fail()) return {std::make_error_code(std::errc::io_error), "it is not readable"};
        return attach(source.stream()->rdbuf());
    }

    /// For a file that is larger than memory. If set, it takes the rows a few MiB at a time, and the result has only
    /// the last ones.
    FunctionRef<Status(const void* values, std::size_t rows, std::size_t dimension)> take_rows;
    std::size_t taken_rows = 0;

    /// Parsers call it between whole rows.
    template <class Scalar>
    Status hand_over(std::vector<Scalar>& values, std::size_t dimension) {
        constexpr std::size_t least_values = std::size_t{1} << 20;
        if (!take_rows || values.size() < least_values) return {};
        DEG_RETURN_IF_FAILED(take_rows(values.data(), values.size() / dimension, dimension));
        taken_rows += values.size() / dimension;
        values.clear();
        return {};
    }

    /// Until this holds, size() and remaining() count only what has been looked at.
    bool is_measured() const noexcept { return !pipe_ || pipe_->has_ended(); }
    std::uint64_t size() const noexcept { return size_; }
    std::uint64_t position() const noexcept { return position_; }
    std::uint64_t remaining() const noexcept { return size_ - position_; }

    /// Afterwards more than `count` bytes remain, or the file is measured.
    Status look_ahead(std::uint64_t count) {
        if (!pipe_) return {};
        while (remaining() <= count && !pipe_->has_ended()) size_ += pipe_->extend(stream_);
        return stream_.bad() ? read_error() : Status{};
    }

    Status measure() { return look_ahead(UINT64_MAX); }

    /// Promises that no later seek goes backwards, so that what was read of a pipe need not be kept.
    void go_forward_only() noexcept { is_forward_only_ = true; }

    /// Reads exactly `count` bytes.
    Status read(void* destination, std::size_t count) {
        DEG_RETURN_IF_FAILED(look_ahead(count));
        if (count > remaining()) return cut_short();
        if (pipe_) {
            pipe_->copy(position_, count, static_cast<char*>(destination));
            position_ += count;
            if (is_forward_only_) pipe_->forget_before(position_);
            return {};
        }
        stream_.read(static_cast<char*>(destination), static_cast<std::streamsize>(count));
        if (stream_.bad()) return read_error();
        position_ += static_cast<std::uint64_t>(stream_.gcount());
        if (stream_.fail()) return {FileErrc::truncated, "the file shrank while it was read"};
        return {};
    }

    template <class Value>
    Status read_little_endian(Value& value) {
        char bytes[sizeof(Value)];
        DEG_RETURN_IF_FAILED(read(bytes, sizeof bytes));
        value = load_little_endian<Value>(bytes);
        return {};
    }

    /// Replaces `bytes` with the next `most` bytes, or with all that remain.
    Status read_up_to(std::size_t most, std::string& bytes) {
        DEG_RETURN_IF_FAILED(look_ahead(most));
        bytes.resize(static_cast<std::size_t>(lesser<std::uint64_t>(most, remaining())));
        return read(bytes.data(), bytes.size());
    }

    /// As read_up_to, without moving on.
    Status peek(std::size_t most, std::string& bytes) {
        const std::uint64_t start = position_;
        DEG_RETURN_IF_FAILED(read_up_to(most, bytes));
        return seek(start);
    }

    Status seek(std::uint64_t position) {
        if (position > size_) return cut_short();
        if (!pipe_ && position != position_ && !stream_.seekg(origin_ + static_cast<std::streamoff>(position)))
            return read_error();
        position_ = position;
        return {};
    }

private:
    Status open_path(const std::filesystem::path& path) {
        std::error_code code;
        if (std::filesystem::is_directory(path, code)) code = std::make_error_code(std::errc::is_a_directory);
        if (!code) {
            errno = 0;
            if (file_.open(path, std::ios::in | std::ios::binary) != nullptr) return attach(&file_);
            code.assign(errno != 0 ? errno : EIO, std::generic_category());
        }
        return {code, "cannot open it: " + code.message()};
    }

    Status attach(std::streambuf* buffer) {
        stream_.rdbuf(buffer);
        origin_ = stream_.tellg();
        if (origin_ < 0 || !stream_.seekg(0, std::ios::end)) {
            stream_.clear();
            pipe_.emplace();
            return look_ahead(0);
        }
        const std::streamoff end = stream_.tellg();
        if (end < origin_ || !stream_.seekg(origin_)) return read_error();
        size_ = static_cast<std::uint64_t>(end - origin_);
        return {};
    }

    Status cut_short() const {
        return {FileErrc::truncated, "the file is cut short: it ends after " + std::to_string(size_) + " bytes"};
    }

    Status read_error() const {
        return {std::make_error_code(std::errc::io_error), "cannot read it past byte " + std::to_string(position_)};
    }

    std::filebuf file_;
    std::optional<PipeWindow> pipe_;
    bool is_forward_only_ = false;
    // Our own stream over the caller's buffer, so that the caller's exception mask has no say.
    std::istream stream_{nullptr};
    std::streamoff origin_ = 0;
    std::uint64_t size_ = 0;
    std::uint64_t position_ = 0;
};

/// The body of a `std::error_code` overload: `parse(InputFile&, Result&)` gives a Status. A failure gives `Result{}`.
template <class Result, class Parse>
Result parse_or_report(const InputSource& source, std::error_code& error, const Parse& parse) {
    InputFile file;
    Result result;
    error = file.open(source).code();
    if (!error) error = parse(file, result).code();
    if (error) return {};
    return result;
}

/// The body of the matching overload that throws FileError.
template <class Result, class Parse>
Result parse_or_fail(const InputSource& source, const Parse& parse) {
    InputFile file;
    Result result;
    Status status = file.open(source);
    if (!status.failed()) status = parse(file, result);
    if (status.failed()) status.raise(source.name());
    return result;
}

}  // namespace deg::detail
