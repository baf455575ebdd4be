include(${PROJECT_SOURCE_DIR}/cmake/Mpi.cmake)

if(DEG_CAN_RUN_MPI)
    deg_add_program(test_mpi sharded_graph.cpp)
    target_include_directories(test_mpi PRIVATE ${PROJECT_SOURCE_DIR}/tests)
    target_link_libraries(test_mpi PRIVATE deg_test_main MPI::MPI_CXX)
    target_compile_options(test_mpi PRIVATE -UNDEBUG -O1)
endif()

# All ranks must run the cases in one order.
foreach(ranks IN ITEMS 1 2 3)
    deg_add_mpi_test(mpi_${ranks}_ranks
        ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_mpi> --order decl)
endforeach()

deg_add_mpi_test(mpi_rank_dies ${CMAKE_COMMAND}
    -DMPIEXEC=${MPIEXEC_EXECUTABLE} -DRANKS_FLAG=${MPIEXEC_NUMPROC_FLAG} -DPROGRAM=$<TARGET_FILE:test_mpi>
    -P ${CMAKE_CURRENT_SOURCE_DIR}/rank_dies.cmake)
