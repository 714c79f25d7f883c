#!/usr/bin/env bash
# Builds and runs the example of docs/library.md outside the tree, with Qt out of reach.
#   example_test.sh find_package|FetchContent SOURCE_DIR BUILD_DIR
set -euo pipefail
method=$1 source=$2 build=$3
cli=$build/bin/lacuna-cli
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Prints the code block that holds some text.
block() {
    awk -v wanted="$1" 'BEGIN { RS = "```" } NR % 2 == 0 && index($0, wanted) { sub(/^[a-z]*\n/, ""); print; exit }' \
        "$source/docs/library.md"
}

block "int main" >main.cpp
block "find_package(Lacuna" >CMakeLists.txt
if [[ $method == find_package ]]; then
    cmake --install "$build" --prefix "$work/prefix"
    [[ -x $(find prefix -name lacuna-reader) ]]
    cli=prefix/bin/lacuna-cli
    # An installed header that includes one that is not installed fails here.
    (cd prefix/include && find lacuna -name '*.h' -printf '#include <%p>\n') >>main.cpp
else
    block FetchContent_Declare | sed "s|file:///path/to/lacuna|file://$source|" >fetch.cmake
    sed -i 's/^find_package(Lacuna.*/include(fetch.cmake)/' CMakeLists.txt
fi
cmake -B build -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_DISABLE_FIND_PACKAGE_Qt6=ON --no-warn-unused-cli
cmake --build build --parallel "$(nproc)"
if ldd build/fill | grep -i 'libQt\|qcustomplot'; then
    exit 1
fi

"$cli" degrade "$source/resources/samples/camera.png" -o damaged.png --mask-out mask.png --pattern scratches --keep 0.99
build/fill damaged.png mask.png restored.png
"$cli" restore damaged.png --mask mask.png -o expected.png
cmp restored.png expected.png
