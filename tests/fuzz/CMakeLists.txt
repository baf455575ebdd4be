# The libFuzzer programs, which .ci/fuzz builds and runs. They need Clang on Linux.
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
foreach(name vector_files graph_files log)
    deg_add_program(fuzz_${name} ${name}.cpp)
    target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
    target_compile_options(fuzz_${name} PRIVATE -O1 -gline-tables-only -UNDEBUG ${sanitizers})
    target_link_options(fuzz_${name} PRIVATE ${sanitizers})
endforeach()
