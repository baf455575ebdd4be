# The installed files. They find each other by relative paths, so the prefix may be moved.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

function(deg_install_cmake_package destination)
    install(TARGETS deg EXPORT degTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(EXPORT degTargets NAMESPACE deg:: DESTINATION ${destination})
    # A program written against one release works with the later ones.
    write_basic_package_version_file(degConfigVersion.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
    install(FILES cmake/degConfig.cmake cmake/degXsimd.cmake ${PROJECT_BINARY_DIR}/degConfigVersion.cmake
        DESTINATION ${destination})
endfunction()

function(deg_install_pkg_config destination)
    cmake_path(ABSOLUTE_PATH destination BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE pc_folder)
    cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX BASE_DIRECTORY ${pc_folder} OUTPUT_VARIABLE pc_to_prefix)
    file(RELATIVE_PATH prefix_to_headers ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
    configure_file(cmake/deg.pc.in deg.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/deg.pc DESTINATION ${destination})
endfunction()

install(DIRECTORY include/deg DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} FILES_MATCHING PATTERN "*.hpp")
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/deg)
deg_install_cmake_package(${CMAKE_INSTALL_DATADIR}/cmake/deg)
deg_install_pkg_config(${CMAKE_INSTALL_DATADIR}/pkgconfig)
