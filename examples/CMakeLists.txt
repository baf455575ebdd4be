set(DEG_FASHION_MNIST_DIR /usr/share/datasets/fashion-mnist CACHE PATH "Fashion-MNIST's gzipped IDX files")
find_package(ZLIB QUIET)
find_path(DEG_HNSWLIB_INCLUDE_DIR hnswlib/hnswlib.h)
include(${PROJECT_SOURCE_DIR}/cmake/Mpi.cmake)

function(deg_add_example_test name)
    add_test(NAME example_${name} COMMAND ${ARGN})
    set_tests_properties(example_${name} PROPERTIES LABELS examples TIMEOUT 120)
endfunction()

# Separate compilation: the examples share one compiled copy of the library.
add_library(deg_compiled STATIC implementation.cpp)
deg_configure_target(deg_compiled)
target_compile_definitions(deg_compiled PUBLIC DEG_SEPARATE_COMPILATION)

# deg_add_example(NAME [argument...]): builds NAME.cpp, and runs it as the test example_NAME.
function(deg_add_example name)
    deg_add_program(${name} ${name}.cpp)
    target_link_libraries(${name} PRIVATE deg_compiled)
    deg_add_example_test(${name} ${name} ${ARGN})
endfunction()

# deg_add_example_script(NAME TARGET SCRIPT [-Dvariable=value...]): the script gets the command line as PROGRAM.
function(deg_add_example_script name target script)
    string(JOIN "$<SEMICOLON>" program ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${target}>)
    deg_add_example_test(${name} ${CMAKE_COMMAND} -DPROGRAM=${program} ${ARGN} -P ${CMAKE_CURRENT_SOURCE_DIR}/${script})
endfunction()

# The quick start uses the headers alone, as the README does.
deg_add_program(quick_start quick_start.cpp)
deg_add_example_test(quick_start quick_start)
set_tests_properties(example_quick_start PROPERTIES
    PASS_REGULAR_EXPRESSION "^43 at 0.5625\r?\n41 at 1.5625\r?\n44 at 3.0625\r?\n$")
deg_add_example(tuning)
deg_add_example(sliding_window)
deg_add_example(service service.deg)
if(UNIX)
    deg_add_example(restart restart.folder)
    # Otherwise each run would go on where the last one stopped.
    deg_add_example_test(restart_cleanup ${CMAKE_COMMAND} -E rm -rf restart.folder)
    set_tests_properties(example_restart PROPERTIES FIXTURES_REQUIRED restart)
    set_tests_properties(example_restart_cleanup PROPERTIES FIXTURES_CLEANUP restart)
endif()
deg_add_example(documents documents.folder)
deg_add_example_test(documents_setup ${CMAKE_COMMAND} -E rm -rf documents.folder)
set_tests_properties(example_documents PROPERTIES FIXTURES_REQUIRED documents)
set_tests_properties(example_documents_setup PROPERTIES FIXTURES_SETUP documents)
deg_add_example(filters)
deg_add_example(attributes)
deg_add_example(on_disk)
deg_add_example(own_metric)

add_subdirectory(tool)
set_target_properties(deg-tool PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
deg_add_example_script(tool deg-tool tool/test.cmake -DPEERS=${PROJECT_SOURCE_DIR}/tests/importers/peers)

if(DEG_HNSWLIB_INCLUDE_DIR)
    deg_add_example(from_hnswlib from_hnswlib.bin)
    target_include_directories(from_hnswlib SYSTEM PRIVATE ${DEG_HNSWLIB_INCLUDE_DIR})
else()
    deg_skip_test(example_from_hnswlib "hnswlib is missing (Debian: libhnswlib-dev)")
endif()

if(ZLIB_FOUND)
    deg_add_example(demo ${DEG_FASHION_MNIST_DIR} 2000)
    set_tests_properties(example_demo PROPERTIES
        PASS_REGULAR_EXPRESSION "recall@10 is (1|0.9[5-9]).*recall@10 is (1|0.9[5-9]).*1000 images are left")
    deg_add_program(browse browse.cpp)
    target_link_libraries(browse PRIVATE deg_compiled)
    deg_add_example_script(browse browse browse_test.cmake -DDATA=${DEG_FASHION_MNIST_DIR})
endif()
foreach(name IN ITEMS demo browse)
    if(NOT ZLIB_FOUND)
        deg_skip_test(example_${name} "zlib is missing (Debian: zlib1g-dev)")
        continue()
    endif()
    target_link_libraries(${name} PRIVATE ZLIB::ZLIB)
    if(NOT EXISTS ${DEG_FASHION_MNIST_DIR}/train-images-idx3-ubyte.gz)
        deg_skip_test(example_${name} "DEG_FASHION_MNIST_DIR does not hold the data (Debian: dataset-fashion-mnist)")
    endif()
endforeach()

if(DEG_CAN_RUN_MPI)
    deg_add_program(sharded sharded.cpp)
    target_link_libraries(sharded PRIVATE MPI::MPI_CXX)
endif()
deg_add_mpi_test(example_sharded ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:sharded> checkpoint)

foreach(name IN ITEMS snippets links)
    deg_add_example_test(${name}
        ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/check_${name}.cmake)
endforeach()
