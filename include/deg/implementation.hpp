// The definitions of the library, for programs that define DEG_SEPARATE_COMPILATION in all their files.
// Exactly one of those files includes this. See docs/installing.md.
#pragma once

#ifndef DEG_SEPARATE_COMPILATION
#error "deg/implementation.hpp needs DEG_SEPARATE_COMPILATION, defined for every file of the program"
#endif

#include "deg/detail/engine/any_input.hpp"
#include "deg/detail/engine/durable_calls.hpp"
#include "deg/detail/engine/import_calls.hpp"
#include "deg/detail/engine/typed_input.hpp"
// The definitions, after their declarations.
#include "deg/detail/any/built_in_types.hpp"
#include "deg/detail/any/convert_rows.hpp"
#include "deg/detail/durable/calls.hpp"
#include "deg/detail/engine/graph_definitions.hpp"
#include "deg/detail/importers/deglib.hpp"
#include "deg/detail/importers/hnswlib.hpp"
