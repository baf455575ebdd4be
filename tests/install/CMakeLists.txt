# deg as a user meets it: from outside the build, through each way of installing.
if(NOT UNIX OR CMAKE_CROSSCOMPILING)
    return()
endif()

get_target_property(header_folders xsimd INTERFACE_INCLUDE_DIRECTORIES)
list(TRANSFORM header_folders REPLACE "^\\$<BUILD_INTERFACE:(.*)>$" "\\1")
list(FILTER header_folders EXCLUDE REGEX "INSTALL_INTERFACE")
find_package(MPI QUIET COMPONENTS CXX)
list(APPEND header_folders ${MPI_CXX_INCLUDE_DIRS})
list(JOIN header_folders ":" header_folders)
get_filename_component(cmake_folder "${CMAKE_COMMAND}" DIRECTORY)

# deg_add_install_test(SCRIPT CHECK): runs one function of one of the scripts here.
function(deg_add_install_test script check)
    add_test(NAME install_${check}
        COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh ${check} ${CMAKE_CURRENT_BINARY_DIR}/scratch)
    set(environment CXX=${CMAKE_CXX_COMPILER} DEG_VERSION=${PROJECT_VERSION} "PATH=${cmake_folder}:$ENV{PATH}")
    if(script STREQUAL "headers")
        list(APPEND environment CPATH=${header_folders})
    endif()
    set_tests_properties(install_${check} PROPERTIES
        LABELS "install;slow" ENVIRONMENT "${environment}" SKIP_RETURN_CODE 77 TIMEOUT 600)
endfunction()

foreach(check two_units macro_names modules_in_order system_calls_in_one_module misuse_messages include_path
        separate_compilation)
    deg_add_install_test(headers ${check})
endforeach()

# Without an installed xsimd, each of these would download its own.
if(NOT xsimd_DIR)
    return()
endif()
foreach(check package subdirectory fetch_content archive debian_package pkg_config other_version downloaded_xsimd
        old_xsimd)
    deg_add_install_test(routes ${check})
    set_property(TEST install_${check} APPEND PROPERTY ENVIRONMENT xsimd_DIR=${xsimd_DIR})
endforeach()
set_tests_properties(install_package PROPERTIES FIXTURES_SETUP deg_packages)
set_tests_properties(install_archive install_debian_package install_pkg_config install_other_version install_old_xsimd
    PROPERTIES FIXTURES_REQUIRED deg_packages)
