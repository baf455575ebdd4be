# shellcheck shell=bash
# Shared by the scripts here, each of which is run as: SCRIPT CHECK SCRATCH_FOLDER
set -euo pipefail
unset CXXFLAGS CMAKE_BUILD_TYPE

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
source_dir=$(cd "$here/../.." && pwd)
export source_dir

rm -rf "${2:?}/${1:?}"
mkdir -p "$2/$1"
cd "$2/$1"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

skip() {
    echo "Skipped: $*"
    exit 77
}

# The consumer prints the version in version.hpp, which must be the one in CMakeLists.txt.
run_consumer() {
    local output
    output=$("$1")
    [[ $output == "deg $DEG_VERSION found 42" ]] || fail "expected deg $DEG_VERSION to find 42, but got: $output"
}
