cmake_minimum_required(VERSION 3.21)
project(deg VERSION 0.1.0 DESCRIPTION "Nearest-neighbour search over vectors that keep changing" LANGUAGES CXX)

option(DEG_BUILD_TESTS "Build deg's tests" ${PROJECT_IS_TOP_LEVEL})
option(DEG_BUILD_EXAMPLES "Build deg's examples" ${PROJECT_IS_TOP_LEVEL})
option(DEG_BUILD_BENCHMARKS "Build deg's benchmarks" OFF)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
deg_require_xsimd()
find_package(Threads REQUIRED)

add_library(deg INTERFACE)
add_library(deg::deg ALIAS deg)
target_compile_features(deg INTERFACE cxx_std_17)
target_include_directories(deg INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(deg INTERFACE $<BUILD_INTERFACE:xsimd> Threads::Threads)

if(DEG_BUILD_TESTS OR DEG_BUILD_EXAMPLES OR DEG_BUILD_BENCHMARKS)
    include(cmake/Programs.cmake)
    enable_testing()
endif()
if(DEG_BUILD_TESTS)
    add_subdirectory(tests)
endif()
if(DEG_BUILD_EXAMPLES)
    add_subdirectory(examples)
endif()
if(DEG_BUILD_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()
