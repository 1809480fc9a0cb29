# Counting for the test scripts, which run from the project's root.
# shellcheck shell=sh

ROOT=$PWD
WORK=$ROOT/build/$(basename "$0" .sh)
passed=0
failed=0
unset MAKEFLAGS MAKELEVEL BUILD BOARD LAPACK
rm -rf "$WORK"
mkdir -p "$WORK"

# check NAME COMMAND...: the command stops at its first failure, and then its output is shown.
# Call it as a plain statement: inside `if` or `||` the shell would ignore set -e.
check() {
    name=$1
    shift
    (
        set -e
        "$@"
    ) > "$WORK/log" 2>&1
    # shellcheck disable=SC2181
    if [ $? -eq 0 ]; then
        passed=$((passed + 1))
        echo "ok   $name"
        sed -n 's/^note: /       /p' "$WORK/log"
    else
        failed=$((failed + 1))
        echo "FAIL $name"
        tail -n 40 "$WORK/log" | sed 's/^/       /'
    fi
}

fail() {
    echo "$*"
    exit 1
}

need() {
    for tool; do
        command -v "$tool" > /dev/null || fail "missing toolchain: $tool"
    done
}

same() {
    if [ -z "$1" ] || [ "$1" != "$2" ]; then fail "'$1' differs from '$2'"; fi
}

# Fails if its input holds any line, and shows them.
none() {
    if grep .; then fail "unexpected: $*"; fi
}

build() {
    make -s -j"${JOBS:-2}" "$@"
}

# fingerprint COMMAND ARGUMENTS...
fingerprint() {
    "$@" 2>&1 > /dev/null | sed -n 's/^fingerprint *//p'
}

finish() {
    echo "$passed passed, $failed failed"
    [ "$failed" -eq 0 ]
}
