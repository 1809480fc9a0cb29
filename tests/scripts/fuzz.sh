#!/bin/sh
# Fuzzes the checkpoint loader and the formula parser under ASan and UBSan. FUZZ_RUNS and FUZZ_SEED give a longer search.
. tests/scripts/common.sh

# fuzz TARGET CORPUS SOURCES...
# A seed repeats its search only if nothing steers it that depends on addresses or on the clock:
# the values compared, the depth of the stack, and rereading the corpus. Files of equal size would be
# read in the directory's order, so the first ones all differ.
fuzz() {
    target=$1 corpus=$WORK/$2
    shift 2
    need clang
    clang -std=c99 -O1 -g -ffp-contract=off -DLOMAC_PORTABLE -fsanitize=fuzzer,address,undefined \
        -fno-sanitize-coverage=trace-cmp,stack-depth -fno-sanitize-recover=all \
        -Ilib -Iexamples/command "$@" "tests/fuzz/$target.c" -lm -o "$WORK/$target"
    "$WORK/$target" -seed="${FUZZ_SEED:-1}" -runs="${FUZZ_RUNS:-30000}" -timeout=60 -reload=0 \
        -verbosity=0 -print_funcs=0 -artifact_prefix="$WORK/" "$corpus"
}

loader() {
    build all
    mkdir "$WORK/corpus"
    for degree in 1 2 4; do
        for integrator in explicit implicit 'split --nv 5'; do
            # shellcheck disable=SC2086
            build/lomac weak-landau --nx 2 --nv 4 --v-max 4 --nu 0.1 --t-end 0.02 --max-rank 6 \
                --degree $degree --integrator $integrator \
                --checkpoint "$WORK/corpus/$degree-${integrator%% *}" > /dev/null 2>&1
        done
    done
    build/lomac weak-landau --dims 2d2v --nx 1 --nv 3 --degree 1 --v-max 3 --t-end 0.02 --max-rank 5 --max-leaf-rank 4 \
        --species -1,1 --nu 9 --species 1,2 --checkpoint "$WORK/corpus/plane" > /dev/null 2>&1
    build/lomac weak-landau --nx 2 --nv 4 --v-max 4 --nu 9 --t-end 0.02 --full-grid on \
        --checkpoint "$WORK/corpus/grid" > /dev/null 2>&1
    build/lomac sheath --nx 2 --nv 4 --degree 1 --t-end 0.02 --max-rank 5 --boundary thermal,absorb --voltage floating \
        --checkpoint "$WORK/corpus/walls" > /dev/null 2>&1
    build/lomac sheath --nx 2 --nv 4 --degree 1 --t-end 0.02 --boundary thermal,reflect --integrator split \
        --full-grid on --checkpoint "$WORK/corpus/split-walls" > /dev/null 2>&1
    for grid in off on; do
        build/lomac weak-landau --dims 1d3v --nx 2 --nv 3 --degree 1 --v-max 3 --t-end 0.02 --max-rank 6 \
            --max-leaf-rank 4 --species -1,1 --species 1,2 --coulomb 0.1 --magnetic 1:0.5:0.3 --integrator split \
            --dt 0.1 --full-grid $grid --checkpoint "$WORK/corpus/magnetised-$grid" > /dev/null 2>&1
    done
    cp tests/data/version-[13].ckpt "$WORK/corpus"
    fuzz load corpus lib/*/*.c
}

parser() {
    mkdir "$WORK/formulas"
    echo '(1 + 0.01*cos(x/2)) * exp(-(vx^2 + vy**2)/2) / sqrt(2*pi)' > "$WORK/formulas/1"
    echo 'min(abs(v), 1d-3, t) >= -tanh(log(y)) * (vz != 2)' > "$WORK/formulas/2"
    echo 'np.where(x < 1, erf(v)², pow(e, −π×t)) ./ 2' > "$WORK/formulas/3"
    fuzz parse formulas lib/base/elementary.c examples/command/input/formula.c lib/base/functions.c examples/command/input/parse.c \
        examples/command/input/separate.c examples/command/input/text.c
}

check "the loader stays in bounds on fuzzed checkpoints" loader
check "the parser does on fuzzed formulas" parser
finish
