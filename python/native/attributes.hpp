// Attributes and filters between Python and the library. _attributes.py has turned values into Python's own types.
#pragma once

#include <nanobind/stl/string.h>

#include "deg/any_searchable_graph.hpp"
#include "gil.hpp"

namespace deg::python {

/// A lone surrogate passes, so that the library refuses it as invalid UTF-8 and names the field.
inline std::string text_of(nb::handle text) {
    const nb::object encoded = nb::steal(PyUnicode_AsEncodedString(text.ptr(), "utf-8", "surrogatepass"));
    if (!encoded.is_valid()) throw nb::python_error();
    return {PyBytes_AsString(encoded.ptr()), static_cast<std::size_t>(PyBytes_Size(encoded.ptr()))};
}

inline Value value_of(nb::handle given) {
    if (given.is_none()) return {};
    if (PyBool_Check(given.ptr())) return given.ptr() == Py_True;
    if (PyLong_Check(given.ptr())) return nb::cast<std::int64_t>(given);
    if (PyFloat_Check(given.ptr())) return nb::cast<double>(given);
    if (PyUnicode_Check(given.ptr())) return text_of(given);
    std::vector<std::string> texts;
    for (const nb::handle text : given) texts.push_back(text_of(text));
    return texts;
}

inline nb::object object_of(const Value& value) {
    const auto str = [](const std::string& text) { return nb::str(text.data(), text.size()); };
    if (value.kind() == Value::Kind::integer) return nb::int_(value.integer());
    if (value.kind() == Value::Kind::real) return nb::float_(value.real());
    if (value.kind() == Value::Kind::boolean) return nb::bool_(value.boolean());
    if (value.kind() == Value::Kind::text) return str(value.text());
    nb::list texts;
    for (const std::string& text : value.texts()) texts.append(str(text));
    return texts;
}

inline Attributes attributes_from(nb::handle row) {
    Attributes attributes;
    for (const auto& [name, value] : nb::borrow<nb::dict>(row)) attributes.set(text_of(name), value_of(value));
    return attributes;
}

inline nb::object attributes_of(const AnySearchableGraph& graph, Label label) {
    const std::optional<Attributes> attributes = without_gil([&] { return graph.attributes(label); });
    if (!attributes) return nb::none();
    nb::dict fields;
    for (const auto& [name, value] : *attributes) fields[nb::str(name.data(), name.size())] = object_of(value);
    return fields;
}

/// `how` is an operator's name without its `$`, which _where.py has checked.
inline Filter comparison(nb::handle name, const std::string& how, nb::handle operand) {
    const Field named = field(text_of(name));
    if (how == "exists") return named.exists();
    if (how == "in") {
        std::vector<Value> values;
        for (const nb::handle value : operand) values.push_back(value_of(value));
        return named.in(values);
    }
    const Value value = value_of(operand);
    if (how == "contains") return named.has(value);
    if (how == "eq" || how == "ne") return how == "eq" ? named == value : named != value;
    if (how == "lt" || how == "lte") return how == "lt" ? named < value : named <= value;
    return how == "gt" ? named > value : named >= value;
}

}  // namespace deg::python
