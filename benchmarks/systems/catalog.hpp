// The systems of the paper's experiments, by name.
#pragma once

#include "common/flags.hpp"
#include "deg/options.hpp"
#include "systems/index.hpp"

namespace bench {

/// The defaults are those of crEG's authors for SIFT1M.
struct CregSettings {
    deg::InsertScheme scheme = deg::InsertScheme::split_cheapest;
    double refinements_per_item = 0.2;
};

CregSettings read_creg_flags(Flags& flags);

/// Those that this build has.
std::vector<System> all_systems(const CregSettings& settings = {});

/// Those that can erase.
std::vector<System> dynamic_systems();

/// The systems that --systems chooses out of `choices`. An empty `fallback` means all of them.
std::vector<System> read_systems_flag(Flags& flags, const std::vector<System>& choices, const std::string& fallback);

}  // namespace bench
