// Arrays in and out. They come in through the buffer protocol and are made with NumPy's C interface, since a DLPack
// exchange or a call of numpy.empty would be much of what a single query may cost.
#pragma once

#include <nanobind/nanobind.h>

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#include <numpy/ndarrayobject.h>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "deg/neighbor.hpp"
#include "deg/span.hpp"
#include "gil.hpp"

namespace deg::python {

namespace nb = nanobind;

inline void import_numpy() {
    if (_import_array() != 0) throw nb::python_error();
}

/// An object's memory, which stays in place while this lasts.
class Buffer {
public:
    Buffer() = default;
    Buffer(nb::handle object, int flags) {
        if (PyObject_GetBuffer(object.ptr(), &view_, flags) != 0) throw nb::python_error();
    }
    Buffer(const Buffer&) = delete;
    Buffer& operator=(const Buffer&) = delete;
    ~Buffer() { close(); }

    void close() noexcept { PyBuffer_Release(&view_); }

    bool try_open(nb::handle object, int flags) noexcept {
        close();
        if (PyObject_GetBuffer(object.ptr(), &view_, flags) == 0) return true;
        PyErr_Clear();
        return false;
    }

    const Py_buffer* operator->() const noexcept { return &view_; }

    template <class Value>
    Span<Value> values() const noexcept {
        return {static_cast<Value*>(view_.buf), static_cast<std::size_t>(view_.len) / sizeof(Value)};
    }

private:
    Py_buffer view_{};
};

/// A new NumPy array of `float` or Label, to be filled.
template <class Value>
class NewArray {
public:
    /// The shape is (columns), or (rows, columns).
    explicit NewArray(std::size_t columns, std::optional<std::size_t> rows = std::nullopt) {
        npy_intp shape[] = {static_cast<npy_intp>(rows.value_or(columns)), static_cast<npy_intp>(columns)};
        constexpr int type = std::is_same_v<Value, float> ? NPY_FLOAT32 : NPY_UINT64;
        array_ = nb::steal(PyArray_SimpleNew(rows ? 2 : 1, shape, type));
        if (!array_.is_valid()) throw nb::python_error();
    }

    Value* data() const noexcept {
        return static_cast<Value*>(PyArray_DATA(reinterpret_cast<PyArrayObject*>(array_.ptr())));
    }
    nb::object array() const { return array_; }

private:
    nb::object array_;
};

inline nb::object array_of(const std::vector<Label>& labels) {
    const NewArray<Label> copy(labels.size());
    std::copy(labels.begin(), labels.end(), copy.data());
    return copy.array();
}

inline nb::object arrays_of(Span<const Result> results, std::size_t width, std::optional<std::size_t> rows) {
    constexpr Neighbor padding{std::numeric_limits<Label>::max(), std::numeric_limits<float>::infinity()};
    const NewArray<Label> labels(width, rows);
    const NewArray<float> distances(width, rows);
    Label* label = labels.data();
    float* distance = distances.data();
    for (const Result& result : results) {
        for (std::size_t rank = 0; rank < width; ++rank) {
            const Neighbor& neighbor = rank < result.size() ? result[rank] : padding;
            *label++ = neighbor.label;
            *distance++ = neighbor.distance;
        }
    }
    return nb::make_tuple(labels.array(), distances.array());
}

/// Labels and distances.
inline nb::object arrays_of(const Result& result) { return arrays_of({&result, 1}, result.size(), std::nullopt); }

/// Labels and distances with a row for each result, as wide as the longest, or as `usual_width` if there is none.
inline nb::object arrays_of(const std::vector<Result>& results, std::size_t usual_width) {
    std::size_t width = results.empty() ? usual_width : 0;
    for (const Result& result : results) width = std::max(width, result.size());
    return arrays_of(results, width, results.size());
}

}  // namespace deg::python
