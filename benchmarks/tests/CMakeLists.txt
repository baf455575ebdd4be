# A test file that skips any of its cases shows as skipped, unless one of them fails.
foreach(name IN ITEMS data_sets downloads curves paper_report comparison_report referee peers measuring programs hdf5
        clusters outside_files figures)
    add_test(NAME bench_${name}
        COMMAND ${DEG_PYTHON} -B -m pytest -q -rs -p no:cacheprovider tests/test_${name}.py
        WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/..)
    set_tests_properties(bench_${name} PROPERTIES
        ENVIRONMENT "DEG_PROGRAMS=${PROJECT_BINARY_DIR}/benchmarks;DEG_FIXTURES_DIR=${DEG_FIXTURES_DIR}"
        SKIP_REGULAR_EXPRESSION "\n([0-9]+ passed, )?[0-9]+ skipped in"
        LABELS benchmarks
        TIMEOUT 900)
endforeach()
