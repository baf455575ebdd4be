# Our side of the comparison, built as a user would build it: no -m flag, no fast math.
add_library(deg_binding MODULE binding.cpp)
deg_configure_target(deg_binding)
set_target_properties(deg_binding PROPERTIES
    PREFIX ""
    CXX_VISIBILITY_PRESET hidden
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

add_test(NAME bench_compare COMMAND ${DEG_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/tests)
