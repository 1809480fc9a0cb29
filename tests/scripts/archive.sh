#!/bin/sh
# What the library may and may not contain, and the other ways to build it.
. tests/scripts/common.sh

imports_and_globals() {
    build BUILD="$WORK/$1" CC="$1" "$WORK/$1/liblomac.a"
    ld -r --whole-archive "$WORK/$1/liblomac.a" -o "$WORK/all.o"
    nm -u "$WORK/all.o" | grep -Ev ' (mem[a-z]*|strlen|sqrt|fabs|__stack_chk_fail|_GLOBAL_OFFSET_TABLE_)$' |
        none "imports"
    nm "$WORK/all.o" | grep ' [bBdDCgGsS] ' | none "writable globals"
    nm -g --defined-only "$WORK/all.o" | grep -v ' lomac_' | none "names without the prefix"
}

# Prints "user definer" for each pair of objects where the first needs a name from the second.
calls() {
    (cd "$WORK/gcc/obj/lib" && nm -A -g ./*/*.o) | sed 's/^..//; s/\.o:[0-9a-f]* */ /' |
        awk '$2 == "U" { needs[$1 " " $3] = 1; next } { home[$3] = $1 }
            END { for (pair in needs) { split(pair, p, " "); if (p[2] in home) print p[1], home[p[2]] } }'
}

calls_point_down() {
    calls > "$WORK/calls"
    grep -q '^scheme/stage physics/processes$' "$WORK/calls"
    tsort "$WORK/calls" > /dev/null
    grep -Eo '^#include "\.\./[a-z]+/' lib/*/*.[ch] | sed 's|^lib/||; s|:.*\.\./| |' >> "$WORK/calls"
    awk 'function depth(path) { sub(/\/.*/, "", path); return index(layers, " " path " ") }
        !depth($1) || depth($1) < depth($2)' \
        layers=" base linalg dg factors physics start scheme split solver checkpoint " "$WORK/calls" |
        none "calls or includes that point up"
}

# refused WORDS COMPILER FLAGS
refused() {
    if build BUILD="$WORK/refused" CC="$2" CFLAGS="$3" 2> "$WORK/errors"; then
        fail "$2 $3 was accepted"
    fi
    grep "$1" "$WORK/errors"
}

inexact_builds_are_refused() {
    for compiler in gcc clang; do
        refused "IEEE" $compiler -ffast-math
        refused "IEEE" $compiler -Ofast
        refused "IEEE" $compiler -funsafe-math-optimizations
    done
    if [ "$(uname -m)" = x86_64 ]; then refused "x87" gcc -mfpmath=387; fi
}

the_self_test_notices_contraction() {
    printf '#include "lomac.h"\n#include <stdio.h>\nint main(void) { puts(lomac_self_test()); }\n' \
        > "$WORK/fused.c"
    aarch64-linux-gnu-gcc -O2 -static -ffp-contract=fast -Ilib "$WORK/fused.c" lib/base/self_test.c \
        -lm -o "$WORK/fused"
    qemu-aarch64 "$WORK/fused" | grep fused
}

cplusplus() {
    build all
    cat > "$WORK/use.cpp" << 'END'
#include "lomac.h"
static_assert(LOMAC_ARENA_SIZE(16, 32, 2, 12) > 0, "a constant expression");
static_assert(LOMAC_ARENA_SIZE_ND(2, 3, 16, 32, 2, 12, 8) > 0, "likewise");
int main() { lomac_settings settings{}; return lomac_arena_size(&settings, nullptr) == 0; }
END
    g++ -std=c++11 -pedantic -Wall -Wextra -Werror -Ilib "$WORK/use.cpp" build/liblomac.a -o "$WORK/use"
    "$WORK/use"
}

lowered_maxima() {
    build all
    build BUILD="$WORK/small" \
        CPPFLAGS="-DLOMAC_MAX_RANK=12 -DLOMAC_MAX_NX=16 -DLOMAC_MAX_NV=32 -DLOMAC_MAX_DEGREE=1 \
            -DLOMAC_MAX_X_DIMS=1 -DLOMAC_MAX_V_DIMS=1 -DLOMAC_MAX_SPECIES=1 -DLOMAC_MAX_GRID_NODES=0 \
            -DLOMAC_WITH_PARTNERS=0 -DLOMAC_WITH_WALLS=0 -DLOMAC_WITH_SPLIT=0"
    same "$(fingerprint "$WORK/small/lomac" weak-landau --nu 1 --t-end 1)" \
        "$(fingerprint build/lomac weak-landau --nu 1 --t-end 1 --nx 16 --nv 32 --degree 1 --max-rank 12)"
    "$WORK/small/lomac" weak-landau --degree 2 2>&1 | grep LOMAC_MAX_DEGREE
    "$WORK/small/lomac" weak-landau --full-grid on 2>&1 | grep LOMAC_MAX_GRID_NODES
    "$WORK/small/lomac" weak-landau --coulomb 1 2>&1 | grep LOMAC_WITH_PARTNERS
    "$WORK/small/lomac" weak-landau --boundary absorb 2>&1 | grep LOMAC_WITH_WALLS
    "$WORK/small/lomac" weak-landau --integrator split 2>&1 | grep LOMAC_WITH_SPLIT
    "$WORK/small/lomac" weak-landau --nx 17 2>&1 | grep LOMAC_MAX_NX
    "$WORK/small/lomac" weak-landau --dims 2d2v 2>&1 | grep LOMAC_MAX_X_DIMS
}

# lomac.c gets the compiler's own defaults, as in a firmware tree that knows nothing of it.
amalgamation() {
    build BUILD="$WORK" amalgamation emulate > "$WORK/expected"
    for compile in "gcc -O3 -march=native" "clang -O3 -march=native" "gcc -Os" "tcc"; do
        $compile -Wall -Werror -c "$WORK/amalgamation/lomac.c" -o "$WORK/lomac.o"
        $compile -ffp-contract=off -I"$WORK/amalgamation" port/firmware.c port/board_hosted.c \
            port/hosted.c "$WORK/lomac.o" -lm -o "$WORK/joined"
        (cd "$WORK" && ./joined) | diff "$WORK/expected" -
    done
}

soft_double() {
    cc -O2 tests/arm/soft_double.c -o "$WORK/soft_double"
    "$WORK/soft_double"
}

check "GCC's archive imports next to nothing and has no writable globals" imports_and_globals gcc
check "no file calls a higher layer, and none call each other in a circle" calls_point_down
check "Clang's archive likewise" imports_and_globals clang
check "fast-math and x87 builds are refused" inexact_builds_are_refused
check "the self-test notices fused multiply-add" the_self_test_notices_contraction
check "the header works from C++" cplusplus
check "the maxima can be lowered" lowered_maxima
check "the amalgamation gives the same fingerprints" amalgamation
check "the soft-double repair rounds correctly" soft_double
finish
