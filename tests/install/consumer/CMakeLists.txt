# A user's project. The variables that it is given choose how it gets deg.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)
enable_testing()

# deg::deg must raise this by itself.
set(CMAKE_CXX_STANDARD 11)

if(FOLDER)
    add_subdirectory(${FOLDER} deg)
elseif(REPOSITORY)
    include(FetchContent)
    FetchContent_Declare(deg GIT_REPOSITORY ${REPOSITORY} GIT_TAG ${COMMIT})
    FetchContent_MakeAvailable(deg)
else()
    find_package(deg ${WANTED_VERSION} REQUIRED)
    # As when a second dependency asks for it too.
    find_package(deg REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE deg::deg)
