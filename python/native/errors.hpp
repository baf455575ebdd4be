// The library's exceptions as Python's. _errors.py puts their messages into Python's words.
#pragma once

#include <nanobind/nanobind.h>

#include <cstring>
#include <exception>

#include "deg/error.hpp"
#include "deg/file_errc.hpp"
#include "gil.hpp"

namespace deg::python {

namespace nb = nanobind;

/// A message need not be UTF-8, since a path need not be.
inline nb::bytes message_of(const std::exception& error) { return nb::bytes(error.what(), std::strlen(error.what())); }

inline void set_error(PyObject* type, const std::exception& error) {
    PyErr_SetObject(type, call_helper("deg_ann._errors", "in_python", message_of(error)).ptr());
}

inline void set_file_error(const FileError& error) {
    const std::error_condition cause = error.code().default_error_condition();
    const int system_cause = cause.category() == std::generic_category() ? cause.value() : 0;
    const int content_cause = cause.category() == file_category() ? cause.value() : 0;
    const nb::object raised =
        call_helper("deg_ann._errors", "file_error", message_of(error), system_cause, content_cause);
    PyErr_SetObject(raised.type().ptr(), raised.ptr());
}

inline void set_error_for(const std::exception_ptr& thrown) {
    try {
        std::rethrow_exception(thrown);
    } catch (const FileError& error) {
        set_file_error(error);
    } catch (const std::out_of_range& error) {
        set_error(PyExc_KeyError, error);
    } catch (const std::invalid_argument& error) {
        set_error(PyExc_ValueError, error);
    } catch (const std::length_error& error) {
        set_error(PyExc_ValueError, error);
    } catch (const std::logic_error& error) {
        set_error(PyExc_RuntimeError, error);
    } catch (const std::bad_alloc&) {
        PyErr_NoMemory();
    }
}

inline void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
    try {
        set_error_for(thrown);
    } catch (nb::python_error& error) {
        // Ctrl-C may arrive while the message is put into words.
        error.restore();
    }
}

}  // namespace deg::python
