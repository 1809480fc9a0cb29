#!/bin/sh
# Installs outside the checkout, from the tarball and from a clone, and uses what was installed.
. tests/scripts/common.sh

OUTSIDE=$(mktemp -d)
trap 'rm -rf "$OUTSIDE"' EXIT

# install_from SOURCE_DIRECTORY
install_from() {
    prefix=$1-prefix
    build -C "$1" install PREFIX="$prefix" DESTDIR="$1-stage"
    mv "$1-stage$prefix" "$prefix"
    awk '/^```c$/ { inside = 1; next } inside && /^```$/ { exit } inside' "$1/README.md" > "$OUTSIDE/first.c"
    cd "$OUTSIDE"
    "$prefix/bin/lomac" weak-landau --t-end 1 | grep '^1,'
    export PKG_CONFIG_PATH="$prefix/lib/pkgconfig"
    same "lomac $(pkg-config --modversion lomac)" "$("$prefix/bin/lomac" --version)"
    # shellcheck disable=SC2046
    cc -std=c99 -pedantic -Wall -Wextra -Werror first.c $(pkg-config --cflags --libs lomac) -o first
    ./first | grep '^t = 10'
    groff -man -ww -z "$prefix/share/man/man1/lomac.1" 2>&1 | none "warnings in the man page"
    build -C "$1" uninstall PREFIX="$prefix"
    find "$prefix" -type f | none "files left"
}

from_tarball() {
    build BUILD="$WORK" dist
    mkdir "$OUTSIDE/tarball"
    tar -C "$OUTSIDE/tarball" --strip-components=1 -xzf "$WORK"/lomac-*.tar.gz
    build -C "$OUTSIDE/tarball" run
    install_from "$OUTSIDE/tarball"
}

from_clone() {
    git clone -q "file://$ROOT" "$OUTSIDE/clone"
    install_from "$OUTSIDE/clone"
}

check "it installs from the tarball" from_tarball
check "it installs from a clone" from_clone
finish
