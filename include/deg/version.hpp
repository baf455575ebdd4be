#pragma once

#define DEG_VERSION_MAJOR 0
#define DEG_VERSION_MINOR 2
#define DEG_VERSION_PATCH 0
