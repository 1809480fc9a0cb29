#!/bin/sh
# Fuzzes the checkpoint loader under ASan and UBSan. FUZZ_RUNS and FUZZ_SEED give a longer search.
. tests/scripts/common.sh

fuzz() {
    need clang
    build all
    mkdir "$WORK/corpus"
    for degree in 1 2 4; do
        for integrator in explicit implicit; do
            build/lomac weak-landau --nx 2 --nv 4 --v-max 4 --nu 0.1 --t-end 0.02 --max-rank 6 \
                --degree $degree --integrator $integrator \
                --checkpoint "$WORK/corpus/$degree-$integrator" > /dev/null 2>&1
        done
    done
    clang -std=c99 -O1 -g -ffp-contract=off -DLOMAC_PORTABLE -fsanitize=fuzzer,address,undefined \
        -fno-sanitize-recover=all -Ilib lib/*/*.c tests/fuzz/load.c -lm -o "$WORK/load"
    "$WORK/load" -seed="${FUZZ_SEED:-1}" -runs="${FUZZ_RUNS:-50000}" -timeout=20 \
        -artifact_prefix="$WORK/" "$WORK/corpus"
}

check "the loader stays in bounds on fuzzed checkpoints" fuzz
finish
