#!/usr/bin/env bash
# Builds everything and runs the tests. The argument is a preset: test (default), clang,
# sanitize or threads.
set -euo pipefail
source "$(dirname "$0")/common.sh"

preset=${1:-test}
if [[ $preset != test ]]; then
    test_packages+=(clang-19 libclang-rt-19-dev)
fi
install_packages "${build_packages[@]}" "${test_packages[@]}"
build_preset "$preset"
cd "$root"
ctest --preset "$preset" --parallel "$(nproc)"
