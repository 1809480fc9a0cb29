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

make_minds_its_paths() {
    cd "$OUTSIDE/clone"
    mkdir "$OUTSIDE/home" "$OUTSIDE/theirs"
    # shellcheck disable=SC2088
    HOME=$OUTSIDE/home build install 'PREFIX=~/.local'
    grep -x "prefix=$OUTSIDE/home/.local" "$OUTSIDE/home/.local/lib/pkgconfig/lomac.pc"
    build install PREFIX=../relative
    grep -x "prefix=$(cd .. && pwd -P)/relative" "$OUTSIDE/relative/lib/pkgconfig/lomac.pc"
    odd="$OUTSIDE/c# it's"
    build install PREFIX="$odd"
    eval "set -- $(PKG_CONFIG_PATH=$odd/lib/pkgconfig pkg-config --cflags lomac)"
    same "$1" "-I$odd/include"
    BUILD=$OUTSIDE/theirs LAPACK=/usr/lib/liblapack.so BOARD=nucleo build all
    BUILD=. build clean
    if build clean BUILD=. || build clean BUILD="$OUTSIDE/theirs"; then fail "it cleaned what is not its own"; fi
    build BUILD="$OUTSIDE/ours" amalgamation
    build BUILD="$OUTSIDE/ours" clean
    if [ ! -d "$OUTSIDE/theirs" ] || [ -e "$OUTSIDE/ours" ] || [ -e build ]; then
        fail "it cleaned the wrong things"
    fi
    git status --short | none "changes to the tree"
}

# macOS ships GNU make 3.81.
nothing_needs_a_newer_make() {
    grep -nE '(^|[: ])(private|undefine) |::=|!=|\$\(file |\.ONESHELL|\.RECIPEPREFIX' Makefile ./*/*.mk |
        none "syntax from after 3.81"
}

check "it installs from the tarball" from_tarball
check "it installs from a clone" from_clone
check "make minds its paths and its environment" make_minds_its_paths
check "nothing needs a make after 3.81" nothing_needs_a_newer_make
finish
