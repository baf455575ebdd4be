# One job is killed in its second save. Another, on fewer ranks, must find the first checkpoint whole.
set(folder ${CMAKE_CURRENT_BINARY_DIR}/interrupted)
file(REMOVE_RECURSE ${folder})
file(MAKE_DIRECTORY ${folder})

execute_process(COMMAND ${MPIEXEC} ${RANKS_FLAG} 3 ${PROGRAM} [dying] WORKING_DIRECTORY ${folder}
    RESULT_VARIABLE status)
if(status EQUAL 0)
    message(FATAL_ERROR "no rank died")
endif()

execute_process(COMMAND ${MPIEXEC} ${RANKS_FLAG} 2 ${PROGRAM} [recovering] WORKING_DIRECTORY ${folder}
    COMMAND_ERROR_IS_FATAL ANY)
file(REMOVE_RECURSE ${folder})
