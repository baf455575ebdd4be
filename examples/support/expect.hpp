#pragma once

#include <cstdio>
#include <cstdlib>

namespace example {

/// Prints a claim that an example makes, and ends the program if it is false.
inline void expect(bool holds, const char* claim) {
    std::printf("%s: %s\n", holds ? "ok" : "FAILED", claim);
    if (!holds) std::exit(EXIT_FAILURE);
}

}  // namespace example
