// The graph. deg/io.hpp (vector files, importers) and deg/mpi.hpp are separate.
#pragma once

#include "deg/dynamic_exploration_graph.hpp"
#include "deg/inspect.hpp"
#include "deg/version.hpp"
