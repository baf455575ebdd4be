// The opening of every collective call. Ranks that disagree about it would otherwise wait for each other for ever.
#pragma once

#include <array>
#include <cassert>
#include <initializer_list>
#include <string_view>

#include "deg/detail/index/checks.hpp"
#include "deg/detail/mpi/outcome.hpp"

namespace deg::detail::mpi {

/// An argument that must be the same on every rank.
struct Shared {
    const char* name;
    std::uint64_t value;
};

inline std::uint64_t fingerprint(std::string_view text) noexcept {
    std::uint64_t hash = text.size();
    for (const char character : text) hash = mix(hash + static_cast<unsigned char>(character));
    return hash;
}

/// Collective. Throws on all ranks unless all are in the call `name`, with the same arguments.
inline void agree_on_call(const Communicator& group, const char* name, std::initializer_list<Shared> arguments = {}) {
    if (!group.is_usable()) fail(ErrorKind::misuse, "the graph was moved from, or MPI_Finalize has been called");
    if (in_local_step) fail(ErrorKind::misuse, describe("%s is collective, so no callback may call it", name));
    // Every call sends this many, so that different calls still meet.
    constexpr std::size_t most_values = 8;
    assert(arguments.size() < most_values);
    std::array<std::uint64_t, 2 * most_values> words{};
    std::size_t count = 0;
    const auto add = [&](std::uint64_t value) {
        words[count++] = value;
        words[count++] = ~value;
    };
    add(fingerprint(name));
    for (const Shared& argument : arguments) add(argument.value);
    group.unite_bits(words);

    // A bit that is set on one rank and clear on another now shows in both words.
    const auto differs = [&](std::size_t index) { return (words[2 * index] & words[2 * index + 1]) != 0; };
    if (differs(0)) fail(ErrorKind::misuse, describe("this rank called %s, but another made a different call", name));
    std::size_t index = 1;
    for (const Shared& argument : arguments) {
        if (differs(index++)) refuse("%s differs between the ranks; %s needs the same on all", argument.name, name);
    }
}

}  // namespace deg::detail::mpi
