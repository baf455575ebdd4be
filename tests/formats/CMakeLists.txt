set(DEG_FIXTURES_DIR "${PROJECT_SOURCE_DIR}/../shared/fixtures" CACHE PATH "Sample files published by other projects")

deg_add_test(formats SOURCES binary_files.cpp text_files.cpp published_files.cpp)
target_compile_definitions(test_formats PRIVATE DEG_FIXTURES_DIR="${DEG_FIXTURES_DIR}")

# The cases on published files are hidden from the run above, so that CTest can list them as not run.
add_test(NAME formats_published COMMAND test_formats [published])
if(NOT IS_DIRECTORY "${DEG_FIXTURES_DIR}")
    message(STATUS "deg: skipping the test formats_published; DEG_FIXTURES_DIR names no directory")
    set_tests_properties(formats_published PROPERTIES DISABLED ON)
endif()
