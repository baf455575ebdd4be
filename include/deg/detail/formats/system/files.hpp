// ReadableFile, Mapping and Replacement. Each of these headers is empty on the other's system.
#pragma once

#include "deg/detail/formats/system/posix_files.hpp"
#include "deg/detail/formats/system/windows_files.hpp"
