#!/usr/bin/env bash
# Builds and runs the programs that were written for earlier releases against an installed build.
#   release_test.sh SOURCE_DIR BUILD_DIR
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cmake --install "$2" --prefix prefix
for release in 1.0 1.1; do
    cmake -S "$1/tests/library/release_${release/./_}" -B $release -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix"
    cmake --build $release
    $release/written-for-$release
done
