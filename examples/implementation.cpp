// The one file that compiles the library for the examples, which define DEG_SEPARATE_COMPILATION.
#include <deg/implementation.hpp>
