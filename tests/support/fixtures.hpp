// Sample files published by other projects. They are not distributed with deg; CMake's DEG_FIXTURES_DIR locates them.
#pragma once

#include <filesystem>

namespace deg::test {

inline std::filesystem::path fixture(const char* name) { return std::filesystem::path(DEG_FIXTURES_DIR) / name; }

}  // namespace deg::test
