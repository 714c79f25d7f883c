#!/usr/bin/env bash
# Asks the generated completion for bash what may follow some command lines.
#   completion_test.sh FOLDER_OF_GENERATED_FILES
set -u
source "$1/lacuna-cli.bash"
status=0

expect() {
    local wanted=$1
    COMP_WORDS=(lacuna-cli "${@:2}") COMP_CWORD=$(($# - 1)) COMPREPLY=()
    _lacuna_cli 2>/dev/null
    if [[ ${COMPREPLY[*]} != "$wanted" ]]; then
        echo "after '${*:2}': '${COMPREPLY[*]}', not '$wanted'"
        status=1
    fi
}

expect "sweep solvers" s
expect "--mask-out --mask --mask-label" restore a.png --mas
expect "" info --mas
expect "balanced best" restore --quality b
expect "off auto" restore --denoise ""
expect "ts1-s1 ts1-s2" sweep --solver ts
expect "scratches slices" degrade --pattern s
exit $status
