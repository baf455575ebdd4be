set(DEG_FASHION_MNIST_DIR /usr/share/datasets/fashion-mnist CACHE PATH "Fashion-MNIST's gzipped IDX files")
find_package(ZLIB QUIET)

# deg_add_example(NAME [argument...]): builds NAME.cpp, and runs it as the test example_NAME.
function(deg_add_example name)
    deg_add_program(${name} ${name}.cpp)
    add_test(NAME example_${name} COMMAND ${name} ${ARGN})
    set_tests_properties(example_${name} PROPERTIES LABELS examples TIMEOUT 120)
endfunction()

function(deg_add_fashion_example name)
    if(NOT ZLIB_FOUND)
        deg_skip_test(example_${name} "zlib is missing (Debian: zlib1g-dev)")
        return()
    endif()
    deg_add_example(${name} ${DEG_FASHION_MNIST_DIR} ${ARGN})
    target_link_libraries(${name} PRIVATE ZLIB::ZLIB)
    if(NOT EXISTS ${DEG_FASHION_MNIST_DIR}/train-images-idx3-ubyte.gz)
        deg_skip_test(example_${name} "DEG_FASHION_MNIST_DIR does not hold the data (Debian: dataset-fashion-mnist)")
    endif()
endfunction()

# CTest lists the test as not run.
function(deg_skip_test name reason)
    message(STATUS "deg: skipping the test ${name}; ${reason}")
    if(NOT TEST ${name})
        add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E false)
    endif()
    set_tests_properties(${name} PROPERTIES DISABLED ON)
endfunction()

deg_add_example(quick_start)
set_tests_properties(example_quick_start PROPERTIES
    PASS_REGULAR_EXPRESSION "^43 at 0.5625\r?\n41 at 1.5625\r?\n44 at 3.0625\r?\n$")

deg_add_fashion_example(demo 2000)
set_tests_properties(example_demo PROPERTIES
    PASS_REGULAR_EXPRESSION "recall@10 is (1|0.9[5-9]).*recall@10 is (1|0.9[5-9]).*1000 images are left")
