# Starting MPI programs under CTest, for the tests and the examples.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(MPI_CXX_FOUND AND MPIEXEC_EXECUTABLE AND UNIX AND NOT CMAKE_CROSSCOMPILING)
    set(DEG_CAN_RUN_MPI ON)
else()
    set(DEG_CAN_RUN_MPI OFF)
endif()

# Open MPI's settings for a container: any user, more ranks than cores, no spinning, and nothing but this machine.
set(deg_mpi_environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_plm=isolated OMPI_MCA_oob_tcp_if_include=127.0.0.0/8
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none)

# deg_add_mpi_test(NAME command...). Without MPI, CTest lists the test as not run.
function(deg_add_mpi_test name)
    if(DEG_CAN_RUN_MPI)
        add_test(NAME ${name} COMMAND ${ARGN})
    else()
        deg_skip_test(${name} "MPI is missing (Debian: libopenmpi-dev, openmpi-bin)")
    endif()
    set_tests_properties(${name} PROPERTIES
        ENVIRONMENT "${deg_mpi_environment}" LABELS "mpi;slow" RESOURCE_LOCK mpi TIMEOUT 300)
endfunction()
