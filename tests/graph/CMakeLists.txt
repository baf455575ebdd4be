deg_add_test(internals SOURCES half.cpp kernels.cpp storage.cpp updates.cpp)
deg_add_test(interface SOURCES allocation.cpp batches.cpp errors.cpp model.cpp queries.cpp)
deg_add_test(threads SOURCES threads.cpp LABELS threads)
deg_add_test(quality SOURCES data_shapes.cpp filters.cpp long_life.cpp paper.cpp LABELS slow)

foreach(kernel portable avx2)
    if(kernel STREQUAL "portable" OR CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT MSVC)
        add_test(NAME interface_on_${kernel} COMMAND test_interface "~[allocation]")
        set_tests_properties(interface_on_${kernel} PROPERTIES ENVIRONMENT DEG_KERNEL=${kernel} LABELS slow)
    endif()
endforeach()

deg_add_fixture_test(quality)
