#!/usr/bin/env bash
# What a compiler makes of the headers, with no build system. CPATH leads to xsimd and, if it is installed, MPI.
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"

compile() {
    "$CXX" -std=c++17 -pthread -I"$source_dir/include" -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX "$@"
}

has_mpi() {
    compile -E -xc++ - <<<'#include <mpi.h>' &>/dev/null
}

# Lists headers as they are included, but for the one that is only for separate compilation.
list_headers() {
    local left_out='implementation'
    has_mpi || left_out+='\|mpi'
    (cd "$source_dir/include" && find deg -name '*.hpp' | grep -v "$left_out" | sort)
}

all_headers_alone() {
    local headers header
    headers=$(list_headers)
    for header in $headers; do
        compile -fsyntax-only -xc++ - <<<"#include <$header>" || fail "$header does not compile alone"
    done
}

# A definition that lacks `inline` is in both objects, and the linker refuses it.
two_units() {
    list_headers | sed 's/.*/#include <&>/' >everything.cpp
    compile -c everything.cpp -o first.o
    cp first.o second.o
    compile first.o second.o -xc++ - -o program <<<'int main() {}'
    ./program
}

macro_names() {
    # windows.hpp takes its own back.
    grep -rhE --exclude=windows.hpp '^\s*#\s*define\s' "$source_dir/include" >macros
    if grep -vE 'define\s+DEG_' macros; then fail "these macros lack the DEG_ prefix"; fi
}

# A module includes only itself and the modules before it, and nothing in detail/ includes the facade.
modules_in_order() {
    local module later='system|kernels|storage|attributes|codes|spaces|graph|search|update|index|filters|saved|durable|'
    later+='vector_files|importers|any|engine|mpi|'
    while [[ -n $later ]]; do
        module=${later%%|*}
        later=${later#*|}
        if grep -rsE "#include \"deg/(detail/(${later}_)/|deg\.|io\.|mpi\.|(any_)?durable\.|[a-z_]*graph(_view)?\.)" \
            "$source_dir/include/deg/detail/$module"; then
            fail "these includes of $module point upwards"
        fi
    done
}

# Only the system module includes the operating system's headers.
system_calls_in_one_module() {
    if grep -rE '#\s*include <(sys/.*|unistd|fcntl|pthread|sched|signal|process|windows)\.h>' \
        --exclude-dir=system "$source_dir/include"; then
        fail "these belong in detail/system"
    fi
}

# The first error is the one that a user reads.
expect_first_error() {
    local arguments=$1 message=$2
    if compile -fsyntax-only -xc++ - 2>errors <<<"#include <deg/deg.hpp>
        deg::DynamicExplorationGraph<$arguments> graph(8);"; then
        fail "<$arguments> compiles"
    fi
    [[ $(grep -m1 'error' errors) == *"$message"* ]] || fail "<$arguments> should say \"$message\": $(cat errors)"
}

misuse_messages() {
    expect_first_error 'deg::L2, float, 31' 'Degree must be even, and from 4 to 128'
    expect_first_error 'deg::L2, float, 130' 'Degree must be even, and from 4 to 128'
    expect_first_error 'deg::L2, double' 'Scalar must be float, deg::Half'
    expect_first_error 'deg::Hamming' 'deg::Hamming needs the Scalar std::uint8_t'
    expect_first_error 'int' 'Metric must have float operator()'
}

include_path() {
    compile "$here/consumer/main.cpp" -o consumer
    run_consumer ./consumer
}

separate_compilation() {
    local flags=(-DDEG_SEPARATE_COMPILATION -Wall -Wextra -Werror)
    compile "${flags[@]}" -c -xc++ - -o deg.o <<<'#include <deg/deg.hpp>
        #include <deg/implementation.hpp>'
    compile "${flags[@]}" "$here/consumer/main.cpp" deg.o -o consumer
    run_consumer ./consumer
    compile "${flags[@]}" "$here/separate/other_calls.cpp" deg.o -o other_calls
    ./other_calls
}

"$1"
