# Flags for our own tests, examples and benchmarks. None of them reaches a user's build.
option(DEG_WARNINGS_AS_ERRORS "Fail the build of deg's own programs on a warning" OFF)

function(deg_configure_target target)
    target_link_libraries(${target} PRIVATE deg::deg)
    set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
    if(MSVC)
        target_compile_options(${target} PRIVATE /W4 $<$<BOOL:${DEG_WARNINGS_AS_ERRORS}>:/WX>)
    else()
        target_compile_options(${target} PRIVATE
            -Wall -Wextra -Wpedantic -Wconversion -Wshadow $<$<BOOL:${DEG_WARNINGS_AS_ERRORS}>:-Werror>)
    endif()
endfunction()

function(deg_add_program target)
    add_executable(${target} ${ARGN})
    deg_configure_target(${target})
endfunction()

# CTest lists the test as not run.
function(deg_skip_test name reason)
    message(STATUS "deg: skipping the test ${name}; ${reason}")
    if(NOT TEST ${name})
        add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E false)
    endif()
    set_tests_properties(${name} PROPERTIES DISABLED ON)
endfunction()

set(DEG_FIXTURES_DIR "${PROJECT_SOURCE_DIR}/../shared/fixtures" CACHE PATH "Sample files published by other projects")
