# What cpack makes: an archive, and with -G DEB a Debian package. Both fit every architecture.
set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_FILE_NAME deg-${PROJECT_VERSION})
set(CPACK_PACKAGE_CONTACT "The deg authors")
set(CPACK_PACKAGE_DESCRIPTION "A header-only C++17 library of the Dynamic Exploration Graph.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_VERBATIM_VARIABLES ON)

set(CPACK_DEBIAN_PACKAGE_NAME libdeg-dev)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE all)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libxsimd-dev (>= 8.1)")

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES "/\\.git/" "^${PROJECT_SOURCE_DIR}/build/")

include(CPack)
