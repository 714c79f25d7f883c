#!/usr/bin/env bash
# Builds and runs the program that was written for release 1.0 against an installed build.
#   release_test.sh SOURCE_DIR BUILD_DIR
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cmake --install "$2" --prefix prefix
cmake -S "$1/tests/library/release_1_0" -B build -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix"
cmake --build build
build/written-for-1.0
