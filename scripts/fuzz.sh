#!/usr/bin/env bash
# Fuzzes a file reader: fuzz.sh inp|logger_csv [SECONDS]. It works in build/fuzz, where it keeps its
# corpus and leaves any input that fails. Once that is mended, add it to tests/fuzz/READER.
set -euo pipefail
source "$(dirname "$0")/common.sh"

reader=${1:?name a reader: inp or logger_csv}
install_packages "${build_packages[@]}" clang-19 libclang-rt-19-dev
build_preset fuzz
cd "$root/build/fuzz"
mkdir -p "corpus/$reader"
exec "bin/fuzz_$reader" "corpus/$reader" "$root/tests/fuzz/$reader" \
    -max_total_time="${2:-900}" -max_len=4096 -timeout=10
