deg_add_test(persistence SOURCES damaged_files.cpp importing.cpp replacing_files.cpp round_trips.cpp)
target_compile_definitions(test_persistence PRIVATE DEG_PERSISTENCE_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
deg_add_fixture_test(persistence)

# One case again, for the ThreadSanitizer run.
add_dependencies(thread_tests test_persistence)
add_test(NAME persistence_threads COMMAND test_persistence [threads])
set_tests_properties(persistence_threads PROPERTIES LABELS threads)

deg_add_program(test_persistence_without_exceptions without_exceptions.cpp)
target_compile_definitions(test_persistence_without_exceptions PRIVATE
    DEG_PERSISTENCE_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
if(NOT MSVC)
    target_compile_options(test_persistence_without_exceptions PRIVATE -O0 -fno-exceptions -fno-rtti)
endif()
add_test(NAME persistence_without_exceptions COMMAND test_persistence_without_exceptions)
add_dependencies(quick_tests test_persistence_without_exceptions)
