// Python's numbers as ours. Each error names the argument.
#pragma once

#include <nanobind/nanobind.h>

#include <cstddef>
#include <cstdint>

namespace deg::python {

namespace nb = nanobind;

[[noreturn]] inline void refuse(PyObject* error_type, const char* name, nb::handle value, const char* wanted) {
    PyErr_Clear();
    PyErr_Format(error_type, "%s is %.80R; it must be %s", name, value.ptr(), wanted);
    throw nb::python_error();
}

inline std::size_t count_of(const char* name, nb::handle value) {
    const nb::object whole = nb::steal(PyNumber_Index(value.ptr()));
    if (!whole.is_valid()) refuse(PyExc_TypeError, name, value, "an integer");
    const std::size_t count = PyLong_AsSize_t(whole.ptr());
    if (PyErr_Occurred() != nullptr)
        refuse(PyExc_ValueError, name, value, SIZE_MAX > UINT32_MAX ? "from 0 to 2**64 - 1" : "from 0 to 2**32 - 1");
    return count;
}

inline double real_of(const char* name, nb::handle value) {
    const double real = PyFloat_AsDouble(value.ptr());
    if (PyErr_Occurred() != nullptr) refuse(PyExc_TypeError, name, value, "a number");
    return real;
}

inline float float_of(const char* name, nb::handle value) { return static_cast<float>(real_of(name, value)); }

inline bool truth_of(const char* name, nb::handle value) {
    const bool truth = value.equal(nb::bool_(true));
    if (!truth && !value.equal(nb::bool_(false))) refuse(PyExc_TypeError, name, value, "True or False");
    return truth;
}

}  // namespace deg::python
