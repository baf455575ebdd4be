// The files that define what graph_calls.hpp declares.
#pragma once

#include "deg/detail/filters/writes.hpp"
#include "deg/detail/index/calibrate.hpp"
#include "deg/detail/index/explore_batch.hpp"
#include "deg/detail/index/statistics.hpp"
#include "deg/detail/index/verify.hpp"
#include "deg/detail/saved/load.hpp"
#include "deg/detail/saved/map.hpp"
#include "deg/detail/saved/save.hpp"
#include "deg/detail/spaces/make_space.hpp"
