#!/usr/bin/env bash
# Builds and runs the consumer through each route that uses deg's CMake files.
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"

# `package` makes these once. They are unpacked far from the prefix that they were configured for.
packages=$PWD/../package
unpacked=$packages/deg-$DEG_VERSION

package() {
    cmake -S "$source_dir" -B build -DDEG_BUILD_TESTS=OFF -DDEG_BUILD_EXAMPLES=OFF
    cpack --config build/CPackConfig.cmake -G TGZ
    if command -v dpkg-deb; then cpack --config build/CPackConfig.cmake -G DEB; fi
    tar -xzf "deg-$DEG_VERSION.tar.gz"
    rm -rf build _CPack_Packages
    diff -r --exclude=README.md "$source_dir/include" "$unpacked/include"
    if grep -rF "$source_dir/" "$unpacked/share"; then fail "the package names the source folder"; fi
}

configure_consumer() {
    cmake -S "$here/consumer" -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "$@"
}

expect_no_leak() {
    local flags
    flags=$(grep '"command"' build/compile_commands.json | grep -oE ' -[^ ]+')
    if grep -vE '^ -(I.*|isystem|std=gnu\+\+17|pthread|o|c|arch|isysroot|mmacos.*)$' <<<"$flags"; then
        fail "these flags leak into the consumer"
    fi
    [[ $(grep -c '"command"' build/compile_commands.json) == 1 ]] || fail "deg's programs are built too"
    [[ $(ctest --test-dir build -N) == *'Total Tests: 0'* ]] || fail "deg's tests leak"
    [[ ! -e build/CPackConfig.cmake ]] || fail "deg's packaging leaks"
    cmake --install build --prefix "$PWD/installed"
    [[ ! -e installed ]] || fail "deg installs itself with the consumer"
}

consume() {
    configure_consumer "$@"
    cmake --build build
    run_consumer build/consumer
    expect_no_leak
}

consume_prefix() {
    consume -DWANTED_VERSION="$DEG_VERSION" -DCMAKE_PREFIX_PATH="$1"
    grep -F "deg_DIR:PATH=$(cd "$1" && pwd)/" build/CMakeCache.txt || fail "another installation of deg was found"
}

subdirectory() { consume -DFOLDER="$source_dir"; }

# A repository of its own, so that the files under test need not be committed.
fetch_content() {
    command -v git || skip "git is not installed"
    git init -q repository
    cp -R "$source_dir"/{CMakeLists.txt,LICENSE,cmake,include} repository
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm deg
    consume -DREPOSITORY="file://$PWD/repository" -DCOMMIT="$(git -C repository rev-parse HEAD)"
}

archive() { consume_prefix "$unpacked"; }

debian_package() {
    command -v dpkg-deb || skip "dpkg-deb is not installed"
    local deb=$packages/libdeg-dev_${DEG_VERSION}_all.deb
    [[ $(dpkg-deb --field "$deb" Depends) == libxsimd-dev* ]] || fail "the package does not depend on xsimd"
    dpkg-deb --extract "$deb" root
    consume_prefix "$PWD/root/usr"
}

pkg_config() {
    pkg-config --exists xsimd || skip "pkg-config is not installed, or does not know xsimd"
    export PKG_CONFIG_PATH=$unpacked/share/pkgconfig:${PKG_CONFIG_PATH:-}
    pkg-config --exact-version="$DEG_VERSION" deg || fail "deg.pc is missing or has another version"
    # Through xargs, which undoes the escaping of spaces.
    pkg-config --cflags --libs deg | xargs "$CXX" -std=c++17 "$here/consumer/main.cpp" -o consumer
    run_consumer ./consumer
}

downloaded_xsimd() {
    local download=(-DCMAKE_DISABLE_FIND_PACKAGE_xsimd=ON -DFETCHCONTENT_SOURCE_DIR_XSIMD="$here/xsimd_stand_in")
    configure_consumer -DFOLDER="$source_dir" -DBUILD_TESTS=ON "${download[@]}"
    expect_no_leak

    cmake -S "$source_dir" -B alone -DDEG_BUILD_TESTS=OFF -DDEG_BUILD_EXAMPLES=OFF "${download[@]}"
    cmake --install alone --prefix "$PWD/prefix"
    [[ -d prefix/include/xsimd ]] || fail "xsimd is not installed beside deg"
}

# As on Ubuntu 22.04.
old_xsimd() {
    local old=$PWD/old/lib/cmake/xsimd recent=${xsimd_DIR:?}
    unset xsimd_DIR
    mkdir -p "$old"
    echo 'message(FATAL_ERROR "the old xsimd was loaded")' >"$old/xsimdConfig.cmake"
    echo 'set(PACKAGE_VERSION 7.6.0)' >"$old/xsimdConfigVersion.cmake"
    local only_old=(-DCMAKE_FIND_ROOT_PATH="$PWD/old" -DCMAKE_FIND_ROOT_PATH_MODE_PACKAGE=ONLY -DCMAKE_PREFIX_PATH=/)

    # The second run starts from the first one's cache.
    for _ in 1 2; do
        configure_consumer -DFOLDER="$source_dir" "${only_old[@]}" \
            -DFETCHCONTENT_SOURCE_DIR_XSIMD="$here/xsimd_stand_in" >output
        grep 'downloading xsimd.*holds 7.6.0' output || fail "it does not fall back to the download: $(cat output)"
    done

    rm -rf build
    configure_consumer -DCMAKE_PREFIX_PATH="$unpacked;$PWD/old;$recent"
    grep -Fx "xsimd_DIR:PATH=$recent" build/CMakeCache.txt || fail "a recent xsimd behind the old one is not found"

    rm -rf build
    if configure_consumer -Ddeg_DIR="$unpacked/share/cmake/deg" "${only_old[@]}" 2>errors; then
        fail "an installed deg accepts the old xsimd"
    fi
    tr -s ' \n' ' ' <errors | grep -F 'holds 7.6.0' || fail "refused for another reason: $(cat errors)"
}

other_version() {
    configure_consumer -DWANTED_VERSION=0.1 -DCMAKE_PREFIX_PATH="$unpacked" || fail "the first release's request fails"

    rm -rf build
    if configure_consumer -DWANTED_VERSION="$DEG_VERSION.1" -DCMAKE_PREFIX_PATH="$unpacked" 2>errors; then
        fail "a request for a later version is accepted"
    fi
    grep -F "version: $DEG_VERSION" errors || fail "refused for another reason: $(cat errors)"
}

"$1"
