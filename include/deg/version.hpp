#pragma once

#define DEG_VERSION_MAJOR 0
#define DEG_VERSION_MINOR 3
#define DEG_VERSION_PATCH 0
