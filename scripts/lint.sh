#!/usr/bin/env bash
# Checks all C++ files with clang-format and clang-tidy.
set -euo pipefail
source "$(dirname "$0")/common.sh"

install_packages "${build_packages[@]}" "${test_packages[@]}" clang-19 clang-format-19 clang-tidy-19
cd "$root"
find include src tests bench examples -name '*.[ch]pp' -print0 |
    xargs -0 clang-format-19 --dry-run --Werror

cmake --preset lint --log-level=WARNING >/dev/null
# The two fuzzers share their sources, and in reverse order the longest jobs start first.
sed -n 's/^ *"file": "\(.*\)",\{0,1\}$/\1/p' build/lint/compile_commands.json |
    grep -v fuzz_logger_csv | sort -r |
    xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy-19 -p build/lint --quiet 2> >(grep -v ' generated\.$' >&2)
echo "clang-format and clang-tidy found nothing"
