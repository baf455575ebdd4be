deg_require_benchmark()
include(CheckCXXCompilerFlag)
enable_language(C) # FindHDF5 and FAISS's OpenMP need it

set(native_flags)
check_cxx_compiler_flag(-march=native DEG_HAS_MARCH_NATIVE)
if(DEG_HAS_MARCH_NATIVE)
    set(native_flags -march=native)
endif()

find_path(DEG_HNSWLIB_INCLUDE_DIR hnswlib/hnswlib.h)
find_package(HDF5 QUIET COMPONENTS C)
find_package(yaml-cpp CONFIG QUIET)
find_package(OpenMP QUIET COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
    find_package(faiss CONFIG QUIET)
endif()

# Data sets, scenarios and exact answers: for the programs, and through the referee for the Python packages.
add_library(bench_workload STATIC
    common/data_set.cpp common/exact_scan.cpp common/flags.cpp common/hdf5_file.cpp common/k_means.cpp
    common/main.cpp common/query_tile.cpp common/scenarios.cpp common/truth.cpp common/truth_cache.cpp)
deg_configure_target(bench_workload)
target_include_directories(bench_workload PUBLIC .)
set_source_files_properties(common/query_tile.cpp PROPERTIES COMPILE_OPTIONS "${native_flags}")
deg_add_program(bench_referee referee.cpp)
target_link_libraries(bench_referee PRIVATE bench_workload)

# What all programs share. The graph is compiled here, with no -m flag, as a user would.
add_library(bench_common STATIC common/program.cpp common/sweep.cpp systems/default_graph.cpp)
deg_configure_target(bench_common)
target_link_libraries(bench_common PUBLIC bench_workload benchmark::benchmark)

# The systems that only the paper's experiments need, so that the other programs build without them.
add_library(bench_catalog STATIC systems/catalog.cpp systems/paper_graph.cpp)
deg_configure_target(bench_catalog)
target_link_libraries(bench_catalog PUBLIC bench_common)

if(HDF5_FOUND)
    set_source_files_properties(common/hdf5_file.cpp PROPERTIES COMPILE_DEFINITIONS DEG_BENCH_HAS_HDF5)
    target_link_libraries(bench_workload PRIVATE HDF5::HDF5)
else()
    message(STATUS "Benchmarks: no HDF5 files without libhdf5-dev")
endif()

if(DEG_HNSWLIB_INCLUDE_DIR)
    # A shared library that binds to its own copies of inline functions: otherwise the linker would keep one copy of
    # each, and either side could run code built with the other's flags.
    add_library(bench_hnswlib SHARED systems/hnswlib_index.cpp)
    deg_configure_target(bench_hnswlib)
    set_target_properties(bench_hnswlib PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
    target_include_directories(bench_hnswlib PRIVATE .)
    target_include_directories(bench_hnswlib SYSTEM PRIVATE ${DEG_HNSWLIB_INCLUDE_DIR})
    target_compile_options(bench_hnswlib PRIVATE -Ofast ${native_flags})
    target_link_options(bench_hnswlib PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)
    target_compile_definitions(bench_hnswlib INTERFACE DEG_BENCH_HAS_HNSWLIB)
    target_link_libraries(bench_common INTERFACE bench_hnswlib)
else()
    message(STATUS "Benchmarks: no hnswlib without libhnswlib-dev")
endif()

if(faiss_FOUND)
    target_sources(bench_catalog PRIVATE systems/faiss_scan.cpp)
    target_compile_definitions(bench_catalog PRIVATE DEG_BENCH_HAS_FAISS)
    target_link_libraries(bench_catalog PRIVATE faiss OpenMP::OpenMP_CXX)
else()
    message(STATUS "Benchmarks: no serial scan without libfaiss-dev")
endif()

function(deg_add_benchmark name)
    deg_add_program(bench_${name} programs/${name}.cpp)
    target_link_libraries(bench_${name} PRIVATE ${ARGN})
endfunction()

foreach(name IN ITEMS experiments growth restore)
    deg_add_benchmark(${name} bench_catalog)
endforeach()
foreach(name IN ITEMS speed effort clusters churn threads latency filters attributes queries edge_codes)
    deg_add_benchmark(${name} bench_common)
endforeach()
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    deg_add_benchmark(memory bench_common)
    deg_add_benchmark(persistence bench_common)
    deg_add_benchmark(durable bench_common)
    deg_add_benchmark(transactions bench_common)
    deg_add_benchmark(on_disk bench_common)
endif()
if(yaml-cpp_FOUND)
    deg_add_benchmark(runbook bench_catalog $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
    target_sources(bench_runbook PRIVATE programs/clustered_runbook.cpp programs/runbook_file.cpp)
else()
    message(STATUS "Benchmarks: no runbooks without libyaml-cpp-dev")
endif()

deg_add_benchmark(kernels benchmark::benchmark)

find_program(DEG_PYTHON python3 HINTS /usr/bin DOC "A Python with NumPy, Matplotlib and pytest")
add_subdirectory(tests)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(MPI_CXX_FOUND)
    deg_add_program(bench_sharded programs/sharded.cpp)
    target_link_libraries(bench_sharded PRIVATE bench_workload MPI::MPI_CXX)
else()
    message(STATUS "Benchmarks: no sharded graph without libopenmpi-dev")
endif()
