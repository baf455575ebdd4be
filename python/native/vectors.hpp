// The vectors of one call. A large batch that must be converted is converted a piece at a time.
#pragma once

#include <nanobind/stl/string.h>

#include <stdexcept>
#include <string>
#include <string_view>

#include "arrays.hpp"
#include "deg/any_searchable_graph.hpp"
#include "numbers.hpp"
#include "signals.hpp"

namespace deg::python {

/// The values in a piece: 8 MiB as `float`.
inline constexpr std::size_t piece_values = std::size_t{1} << 21;

/// One vector or a batch. It lies in the caller's memory if the library can read it there, and else in an array or the
/// `Pieces` that _vectors.py makes of it.
class Vectors {
public:
    Vectors(nb::handle given, const AnySearchableGraph& graph) : graph_(graph), dimension_(graph.dimension()) {
        if (!borrow(given) || is_binary_cell(given)) {
            nb::object converted = call_helper("deg_ann._vectors", "as_vectors", given, dimension_, scalar());
            if (!borrow(converted)) pieces_ = std::move(converted);
        }
        is_batch_ = pieces_.is_valid() || buffer_->ndim == 2;
        count_ = pieces_.is_valid() ? count_of("the rows", call(pieces_.attr("__len__"))) : rows_held();
    }

    bool is_batch() const noexcept { return is_batch_; }
    std::size_t count() const noexcept { return count_; }

    /// For a count of 1.
    AnySpan vector() const noexcept { return values_; }

    /// The most rows to give the library at once, since it copies those that are not of the graph's scalar type.
    std::size_t rows_at_once() const {
        const bool is_whole = count_ <= piece_rows() || (!pieces_.is_valid() && scalar() == scalar_held_);
        return is_whole ? count_ : piece_rows();
    }

    /// No more than `rows_at_once`. They last until the next call. `gil` is released, here and below.
    AnySpan rows(ReleasedGil& gil, std::size_t first, std::size_t count) {
        if (first < first_held_ || first + count > first_held_ + rows_held())
            gil.borrow([&] { hold("piece", first, first, std::min(first + piece_rows(), count_)); });
        return values_.subspan((first - first_held_) * dimension_, count * dimension_);
    }

    /// For the calls that cannot go in pieces. It takes at most one copy, of the graph's scalar type.
    AnySpan all_rows(ReleasedGil& gil) {
        if (pieces_.is_valid()) {
            check(gil);
            gil.borrow([&] { hold("joined", 0, scalar()); });
        }
        return values_;
    }

    /// Throws for the first bad value, so that work which is done in several calls does not start.
    void check(ReleasedGil& gil) {
        SignalWatch signals;
        for (std::size_t first = 0; first < count_; first += piece_rows()) {
            const AnySpan piece = rows(gil, first, std::min(piece_rows(), count_ - first));
            try {
                graph_.check_rows(piece);
            } catch (const std::invalid_argument& error) {
                throw std::invalid_argument(with_rows_from(first, error.what()));
            }
            signals.check_if_due(gil);
        }
    }

private:
    /// The library's message numbers a piece's rows from 0.
    static std::string with_rows_from(std::size_t first, std::string message) {
        constexpr std::string_view lead = " of row ";
        const std::size_t found = message.find(lead);
        if (found == std::string::npos) return message;
        const std::size_t start = found + lead.size();
        std::size_t digits = 0;
        const auto row = std::stoull(message.substr(start), &digits);
        return message.replace(start, digits, std::to_string(first + row));
    }

    /// A cell of a binary Arrow column calls its bytes signed, which packed bits are not.
    bool is_binary_cell(nb::handle given) const {
        return std::string_view(scalar_held_) == "int8" && scalar() == "uint8" && nb::hasattr(given, "as_py");
    }

    std::string scalar() const { return graph_.type().scalar; }
    std::size_t piece_rows() const noexcept { return piece_values / dimension_; }
    std::size_t rows_held() const noexcept { return values_.size() / dimension_; }

    /// Holds the array that a method of `Pieces` gives, whose rows start at `first`.
    template <class... Arguments>
    void hold(const char* method, std::size_t first, const Arguments&... arguments) {
        buffer_.close();
        if (!borrow(call(pieces_.attr(method), arguments...)))
            throw nb::type_error("the vectors cannot be read as an array");
        first_held_ = first;
    }

    bool borrow(nb::handle given) {
        values_ = {};
        if (!buffer_.try_open(given, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)) return false;
        const int axes = buffer_->ndim;
        if (axes < 1 || axes > 2 || static_cast<std::size_t>(buffer_->shape[axes - 1]) != dimension_) return false;
        return borrow_as<float>('f', "float") || borrow_as<double>('d', "double") || borrow_as<Half>('e', "half") ||
               borrow_as<std::uint8_t>('B', "uint8") || borrow_as<std::int8_t>('b', "int8");
    }

    template <class Value>
    bool borrow_as(char format, const char* scalar_name) {
        if (buffer_->format[0] != format || buffer_->format[1] != '\0') return false;
        if (reinterpret_cast<std::uintptr_t>(buffer_->buf) % alignof(Value) != 0) return false;
        values_ = buffer_.values<const Value>();
        scalar_held_ = scalar_name;
        return true;
    }

    const AnySearchableGraph& graph_;
    std::size_t dimension_;
    std::size_t count_ = 0;
    bool is_batch_ = false;
    nb::object pieces_;
    Buffer buffer_;
    AnySpan values_;  // those of the buffer
    const char* scalar_held_ = "";
    std::size_t first_held_ = 0;
};

}  // namespace deg::python
