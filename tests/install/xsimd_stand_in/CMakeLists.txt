# Stands in for a download of xsimd, with the two habits of its CMake file that deg has to deal with.
cmake_minimum_required(VERSION 3.8...3.12)
project(xsimd LANGUAGES CXX)
add_library(xsimd INTERFACE)

option(BUILD_TESTS "" OFF)
if(BUILD_TESTS)
    message(FATAL_ERROR "xsimd would build its tests")
endif()

if(NOT XSIMD_SKIP_INSTALL)
    install(FILES CMakeLists.txt DESTINATION include/xsimd)
endif()
