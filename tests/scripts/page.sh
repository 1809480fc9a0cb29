#!/bin/sh
# Opens the teaching page in headless Chromium, works its controls, and compares it with the command.
. tests/scripts/common.sh

browse() {
    # Chromium's sandbox cannot start as root.
    [ "$(id -u)" -ne 0 ] || set -- --no-sandbox "$@"
    timeout 120 chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
        --disable-background-networking --disable-component-update --user-data-dir="$WORK/profile" "$@"
}

drive() {
    need clang chromium
    build all web
    { cat build/web/index.html; echo '<script>'; cat tests/web/drive.js; echo '</script>'; } > "$WORK/driven.html"
    browse --window-size=500,900 --virtual-time-budget=60000 --dump-dom "file://$WORK/driven.html" > "$WORK/shown"
    grep '^error ' "$WORK/shown" | none "a fault in the page"
}

holds() {
    grep -x "$1 true" "$WORK/shown"
}

fingerprints_agree() {
    same 4 "$(grep -c '^run ' "$WORK/shown")"
    sed -n 's/^run //p' "$WORK/shown" | while read -r shown _ options; do
        # shellcheck disable=SC2086
        same "$shown" "$(fingerprint build/lomac $options)"
    done
}

check "the page builds and opens" drive
for claim in pauses steps rebuilds restarts explains recovers fits loads-nothing; do
    check "the page $claim" holds $claim
done
check "each command that it shows gives its fingerprint" fingerprints_agree
finish
