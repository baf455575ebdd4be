if(DEG_BUILD_PYTHON)
    find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module NumPy)
    execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
        OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    find_package(nanobind CONFIG REQUIRED)
    # The searches are compiled here too, so not for size. The domain keeps our exception rules from other modules.
    # No -march: the kernels are chosen when the module runs.
    nanobind_add_module(_native NOMINSIZE FREE_THREADED NB_SUPPRESS_WARNINGS NB_DOMAIN deg_ann native/module.cpp)
    deg_configure_target(_native)
    target_link_libraries(_native PRIVATE Python::NumPy)
    # Debian links its own, older NumPy into Python's include folder.
    target_include_directories(_native SYSTEM BEFORE PRIVATE ${Python_NumPy_INCLUDE_DIRS})
    install(TARGETS _native LIBRARY DESTINATION deg_ann COMPONENT python)
endif()

if(DEG_BUILD_TESTS)
    deg_add_program(python_baseline EXCLUDE_FROM_ALL benchmarks/baseline.cpp)

    function(deg_add_python_test name interpreter subfolder)
        set(folder ${CMAKE_CURRENT_BINARY_DIR}/${subfolder})
        file(MAKE_DIRECTORY ${folder})
        add_test(NAME ${name} WORKING_DIRECTORY ${folder}
            COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/tests/install_and_test.sh ${interpreter}
            -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER} -DDEG_WARNINGS_AS_ERRORS=${DEG_WARNINGS_AS_ERRORS}
            -Dxsimd_DIR=${xsimd_DIR} -DFETCHCONTENT_SOURCE_DIR_XSIMD=${xsimd_SOURCE_DIR})
        # It compiles for a long time on one core, so CTest should start it first.
        set_tests_properties(${name} PROPERTIES LABELS slow SKIP_RETURN_CODE 77 COST 1000 TIMEOUT 1500)
    endfunction()

    find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
    if(Python_FOUND AND UNIX)
        deg_add_python_test(python ${Python_EXECUTABLE} .)
        find_program(DEG_FREE_THREADED_PYTHON python3.14t DOC "A free-threaded Python to test the package with too")
        if(DEG_FREE_THREADED_PYTHON)
            deg_add_python_test(python_free_threaded ${DEG_FREE_THREADED_PYTHON} free_threaded)
        endif()
    else()
        deg_skip_test(python "it needs bash, and Python 3.10 or later with its headers")
    endif()
endif()
