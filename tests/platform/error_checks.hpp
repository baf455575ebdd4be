// How bad input is reported, with and without exceptions. NaN is the input that -ffast-math would let through.
#pragma once

#include <array>
#include <string_view>

#include "check.hpp"
#include "deg/deg.hpp"

namespace platform {

inline void check_names_nan(std::string_view message) { CHECK(message.find("NaN") != std::string_view::npos); }

/// Without exceptions a handler may not return, so this ends the program, successfully if the handler is called.
inline void check_refusal_of_nan() {
    // Volatile, so that the compiler cannot see the NaN and assume it away.
    const volatile std::uint32_t nan_bits = 0x7FC00000U;
    const std::array<float, 2> vector{1, deg::detail::bit_cast<float>(std::uint32_t{nan_bits})};
    deg::DynamicExplorationGraph<deg::L2> graph(2);
#if DEG_HAS_EXCEPTIONS
    try {
        graph.insert(1, vector);
    } catch (const std::invalid_argument& error) {
        check_names_nan(error.what());
        CHECK(graph.empty());
        return;
    }
#else
    deg::set_error_handler([](deg::ErrorKind kind, const char* message) {
        CHECK(kind == deg::ErrorKind::invalid_argument);
        check_names_nan(message);
        std::exit(EXIT_SUCCESS);
    });
    graph.insert(1, vector);
#endif
    check(false, "NaN is refused", __FILE__, __LINE__);
}

}  // namespace platform
