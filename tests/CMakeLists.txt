deg_require_catch2()

if(TARGET Catch2::Catch2WithMain AND Catch2_VERSION VERSION_GREATER_EQUAL 3)
    add_library(deg_test_main ALIAS Catch2::Catch2WithMain)
else()
    add_library(deg_test_main STATIC support/main.cpp)
    target_link_libraries(deg_test_main PUBLIC Catch2::Catch2)
    target_compile_options(deg_test_main PRIVATE $<$<NOT:$<CXX_COMPILER_ID:MSVC>>:-O0>)
endif()

add_custom_target(quick_tests)
add_custom_target(thread_tests)

# deg_add_test(NAME SOURCES pattern... [EXCEPT file...] [LABELS label...]): one Catch2 program, run as one CTest test.
# The label "slow" keeps it out of the sanitizer runs; "threads" puts it into the ThreadSanitizer run.
function(deg_add_test name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;EXCEPT;LABELS")
    file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${arg_SOURCES})
    list(REMOVE_ITEM sources "" ${arg_EXCEPT})
    deg_add_program(test_${name} ${sources})
    target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
    target_link_libraries(test_${name} PRIVATE deg_test_main)
    # The library's own assertions stay on in every build type.
    target_compile_options(test_${name} PRIVATE -UNDEBUG)
    target_compile_definitions(test_${name} PRIVATE DEG_CHECK_INVARIANTS DEG_TESTS_DIR="${PROJECT_SOURCE_DIR}/tests")
    # Each file that uses the library compiles much of it, so the files of one program are compiled as one.
    set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    if(NOT slow IN_LIST arg_LABELS AND NOT MSVC)
        # These take far longer to optimise than to run.
        target_compile_options(test_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
    endif()
    add_test(NAME ${name} COMMAND test_${name})
    set_tests_properties(${name} PROPERTIES LABELS "${arg_LABELS}" TIMEOUT 900)
    if(NOT slow IN_LIST arg_LABELS)
        add_dependencies(quick_tests test_${name})
    endif()
    if(threads IN_LIST arg_LABELS)
        add_dependencies(thread_tests test_${name})
    endif()
endfunction()

# Runs a program's hidden [published] cases, which read other projects' files, as a test of their own.
function(deg_add_fixture_test name)
    target_compile_definitions(test_${name} PRIVATE DEG_FIXTURES_DIR="${DEG_FIXTURES_DIR}")
    add_test(NAME ${name}_published COMMAND test_${name} [published])
    get_test_property(${name} LABELS labels)
    if(labels)
        set_tests_properties(${name}_published PROPERTIES LABELS "${labels}")
    endif()
    if(NOT IS_DIRECTORY "${DEG_FIXTURES_DIR}")
        deg_skip_test(${name}_published "DEG_FIXTURES_DIR names no directory")
    endif()
endfunction()

# The folders mirror the modules of include/deg/detail. Small ones share a program, which saves compiling.
deg_add_test(internals SOURCES kernels/*.cpp storage/*.cpp codes/*.cpp spaces/*.cpp search/*.cpp update/*.cpp)
deg_add_test(index SOURCES index/*.cpp EXCEPT index/readers.cpp index/commit_readers.cpp index/slow_readers.cpp)
deg_add_test(threads SOURCES index/*readers.cpp system/thread_pool.cpp system/fair_lock.cpp LABELS threads)
deg_add_test(quality SOURCES quality/*.cpp LABELS slow)
deg_add_test(saved SOURCES saved/*.cpp importers/*.cpp system/*.cpp
              EXCEPT saved/without_exceptions.cpp system/thread_pool.cpp system/fair_lock.cpp)
deg_add_test(filters SOURCES attributes/*.cpp filters/*.cpp)
deg_add_test(durable SOURCES durable/*.cpp)
deg_add_test(vector_files SOURCES vector_files/*.cpp vector_files/*/*.cpp)
foreach(name quality saved vector_files)
    deg_add_fixture_test(${name})
endforeach()

# The linker sends this program's system calls through system/refusals/calls.cpp, which can make them fail.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    deg_add_test(refusals SOURCES system/refusals/*.cpp)
    file(STRINGS system/refusals/calls.cpp wrapped REGEX "^DEG_WRAP")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS system/refusals/calls.cpp)
    list(TRANSFORM wrapped REPLACE "^DEG_WRAP[A-Z_]*.([a-z_]+),.*" "LINKER:--wrap=\\1")
    target_link_options(test_refusals PRIVATE ${wrapped})
    # Fortified calls have other names.
    target_compile_options(test_refusals PRIVATE -U_FORTIFY_SOURCE)
endif()

foreach(kernel portable avx2)
    if(kernel STREQUAL "portable" OR CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT MSVC)
        add_test(NAME index_on_${kernel} COMMAND test_index "~[allocation]")
        set_tests_properties(index_on_${kernel} PROPERTIES ENVIRONMENT DEG_KERNEL=${kernel} LABELS slow)
    endif()
endforeach()

# Some cases again, for the ThreadSanitizer run.
foreach(name saved filters durable)
    add_dependencies(thread_tests test_${name})
    add_test(NAME ${name}_threads COMMAND test_${name} [threads])
    set_tests_properties(${name}_threads PROPERTIES LABELS threads)
endforeach()

deg_add_program(test_without_exceptions saved/without_exceptions.cpp)
target_compile_definitions(test_without_exceptions PRIVATE DEG_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
if(NOT MSVC)
    target_compile_options(test_without_exceptions PRIVATE -O0 -fno-exceptions -fno-rtti)
endif()
add_test(NAME without_exceptions COMMAND test_without_exceptions)
add_dependencies(quick_tests test_without_exceptions)

add_subdirectory(install)
add_subdirectory(mpi)
add_subdirectory(platform)
