#!/usr/bin/env bash
# Builds the command alone and runs it with the given arguments, or on the bundled town if there are none.
set -euo pipefail
source "$(dirname "$0")/common.sh"

install_packages "${build_packages[@]}"
build_preset release --target headrace_command
if (($# == 0)); then
    set -- run "$root/examples/town.inp" --out "$root/results"
fi
exec "$root/build/release/bin/headrace" "$@"
