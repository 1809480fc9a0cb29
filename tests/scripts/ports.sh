#!/bin/sh
# Builds and runs on every toolchain, and compares the bits with the default build's.
. tests/scripts/common.sh

LOMAC=$WORK/default/lomac
FIRMWARE_RUN="strong-landau --nu 0.5 --nx 16 --nv 32 --max-rank 12"
FUSED='\b(vfn?m(add|sub|a|s)|fn?m(add|sub|la|ls)|fcmla|m[as]dbr?\b|[vw]fm[as])'

# Other degrees, dimensions, plasmas and fields, for targets that can run the command.
varied_runs() {
    set -f
    for options in \
        "bump-on-tail --degree 1 --nx 9 --nv 31 --drive 0.1 --drive-ramp 0.1" \
        "two-stream --degree 3 --nx 5 --nv 13 --nu 100" \
        "custom --maxwellian 2,1,0.5 --degree 4 --nx 3 --nv 11 --nu 0.01 --alpha 0.3" \
        "--f0 (1+tanh(sin(x/2))/3)*(abs(v)<2.1)*(1+v^2)^-1.5 --field log(2+t) --nx 5 --budget 0.001 --modes 2 --order 2" \
        "weak-landau --dims 2d3v --nx 2 --nv 5 --nu 3 --max-rank 8 --max-leaf-rank 5" \
        "weak-landau --dims 1d3v --nx 2 --nv 4 --magnetic 1:-1:2 --coulomb 9 --species -1,1 --nu erf(t+x) --species 2,3 --bath 1,0.1,2 --max-rank 8 --max-leaf-rank 5" \
        "sheath --nx 3 --nv 6 --boundary thermal,inflow --voltage sin(t) --sink x/9 --source (x<7)*exp(-v^2) --max-rank 9" \
        "sheath --nx 3 --nv 6 --degree 4 --boundary thermal,reflect --sink x/9 --source x*exp(-v^2) --integrator split --full-grid on" \
        "weak-landau --dims 2d2v --nx 2 --nv 4 --magnetic 0:0:2 --nu 1 --field sin(y-t) --max-rank 7 --integrator split --full-grid auto" \
        "strong-landau --degree 4 --nx 5 --nv 9 --nu 20 --full-grid on" \
        "strong-landau --dims 2d2v --nx 2:3 --nv 5:4 --nu 0.01 --max-rank 8 --full-grid auto"; do
        # shellcheck disable=SC2086
        "$@" $options --t-end 0.2 2> /dev/null
    done
}

default_build() {
    build BUILD="$WORK/default" all emulate > "$WORK/expected"
    varied_runs "$LOMAC" > "$WORK/expected-runs"
    same 11 "$(grep -c '^0.2,' "$WORK/expected-runs")"
    for integrator in explicit implicit; do
        # shellcheck disable=SC2086
        found=$(fingerprint "$LOMAC" $FIRMWARE_RUN --t-end 0.5 --integrator $integrator)
        grep "^$integrator fingerprint $found\$" "$WORK/expected"
        echo "note: $integrator $found"
    done
}

# same_history DIRECTORY [LAST]: the firmware's rows, fingerprints and checkpoints there, up to that run.
same_history() {
    sed "/^${2:-2d2v} fingerprint/q" "$WORK/expected" | grep -v '^instructions' > "$1/expected"
    sed "/^${2:-2d2v} fingerprint/q" "$1/output" | grep -v '^instructions' | diff "$1/expected" -
    cmp "$WORK/default/explicit.ckpt" "$1/explicit.ckpt"
    cmp "$WORK/default/implicit.ckpt" "$1/implicit.ckpt"
}

no_fused_instructions() {
    "$1" -d "$2/liblomac.a" > "$2/disassembly"
    grep -E "$FUSED" "$2/disassembly" | none "fused multiply-add"
}

# hosted NAME COMPILER EMULATOR BINUTILS_PREFIX MAKE_ARGUMENTS...
hosted() {
    directory=$WORK/$1 compiler=$2 emulator=$3 prefix=$4
    shift 4
    need "$compiler" ${emulator:+"$emulator"}
    build BUILD="$directory" CC="$compiler" AR="${prefix}ar" EMULATOR="$emulator" "$@" \
        all emulate > "$WORK/output"
    mv "$WORK/output" "$directory"
    same_history "$directory"
    varied_runs ${emulator:+"$emulator"} "$directory/lomac" | diff "$WORK/expected-runs" -
    ${emulator:+"$emulator"} "$directory/lomac" --self-test
    no_fused_instructions "${prefix}objdump" "$directory"
}

# board NAME BINUTILS_PREFIX EMULATOR
board() {
    directory=$WORK/$1
    need "${2}gcc" "$3"
    build BOARD="$1" BUILD="$directory" firmware
    build BOARD="$1" BUILD="$directory" emulate > "$directory/output"
    same_history "$directory" implicit
    no_fused_instructions "${2}objdump" "$directory"
    "${2}nm" "$directory/firmware" | grep -Ei 'malloc|sbrk' | none "a heap"
    stack=$(sed -n 's/^stack bytes //p' "$directory/output")
    [ "$stack" -lt 4096 ] || fail "the stack reached $stack bytes"
    "${2}size" "$directory/firmware" |
        awk -v stack="$stack" 'NR == 2 { print "note: flash", $1 + $2, "RAM", $2 + $3, "stack", stack }'
    [ "$1" != cortex-m7 ] || sed -n 's/^instr.*step //p' "$directory/output" | xargs |
        awk '{ exit $1 > 6500000 || $2 > 5000000 }' || fail "a step takes too many instructions"
    echo "note: instructions a step $(sed -n 's/^instr.*step //p' "$directory/output" | xargs)"
}

# large_image BOARD: every dimension and several species.
large_image() {
    directory=$WORK/$1-large
    build BOARD="$1" IMAGE=large BUILD="$directory" emulate > "$WORK/output"
    mv "$WORK/output" "$directory"
    same_history "$directory"
    grep -E '^(2d2v|stack)' "$directory/output" | sed 's/^/note: /'
}

checkpoints_travel() {
    directory=$WORK/cortex-m7
    for integrator in explicit implicit; do
        expected=$(sed -n "s/^$integrator fingerprint //p" "$WORK/expected")
        same "$expected" "$(fingerprint "$LOMAC" --resume "$directory/$integrator.ckpt" --t-end 0.5)"
        # shellcheck disable=SC2086
        "$LOMAC" $FIRMWARE_RUN --integrator $integrator --t-end 0.3 \
            --checkpoint "$directory/resume.ckpt"
        build BOARD=cortex-m7 BUILD="$directory" emulate > "$directory/resumed"
        grep "^resumed fingerprint $expected\$" "$directory/resumed"
        stack=$(sed -n 's/^stack bytes //p' "$directory/resumed")
        [ "$stack" -lt 4096 ] || fail "the stack reached $stack bytes"
    done
    echo "note: stack $stack when loading"
}

PRINTED="sheath --nx 4 --nv 8 --degree 3 --max-rank 12 --sink 0.1*erf(x)*t --integrator split --t-end 0.3"

# same_as_command COMMAND...: it runs the printed program.
same_as_command() {
    set -f
    # shellcheck disable=SC2086
    "$LOMAC" $PRINTED --print-c > "$WORK/plasma.c"
    # shellcheck disable=SC2086
    same "$(fingerprint "$LOMAC" $PRINTED)" "$("$@" | sed -n 's/^# fingerprint //p')"
}

on_board() {
    name=$1
    shift
    build BOARD="$name" "$@" BUILD="$WORK/$name-program" PROGRAM="$WORK/plasma.c" emulate
}

in_webassembly() {
    need clang node
    make -s BUILD="$WORK" amalgamation
    clang --target=wasm32-wasi -O2 -ffp-contract=off "$@" -Ilib "$WORK/plasma.c" "$WORK/amalgamation/lomac.c" -o "$WORK/plasma.wasm"
    node --experimental-wasi-unstable-preview1 --no-warnings tests/web/wasi.js "$WORK/plasma.wasm"
}

# cost_on_board OPTIONS...: the table in docs/porting.md.
cost_on_board() {
    "$LOMAC" strong-landau --nu 0.1 --t-end 10 --every 0.2 --degree 4 --nx 4 --nv 10 --v-max 7 --tol 1e-3 \
        --max-rank 12 "$@" --print-c > "$WORK/least.c"
    quickest=$(sed -n 's/^ \* Arena: .* With \([0-9]*\) .*/\1/p' "$WORK/least.c")
    cp "$WORK/least.c" "$WORK/plasma.c"
    cost_of_program least
    sed "s/char arena\[[0-9]*\]/char arena[$quickest]/" "$WORK/least.c" > "$WORK/plasma.c"
    cost_of_program quickest
}

cost_of_program() {
    on_board cortex-m7 BOARD_SOURCES="port/board_semihosted.c tests/arm/count.c" \
        LDFLAGS=-Wl,--wrap=lomac_advance > "$WORK/output"
    error=$(awk -F, 'NR == FNR { exact[$1 + 0] = sqrt($2); next } /^[0-9]/ {
            if (exact[$1 + 0] > peak) peak = exact[$1 + 0]
            if ((d = (sqrt($2) - exact[$1 + 0]) ^ 2) > error) error = d
        } END { printf "%.1e", sqrt(error) / peak; exit sqrt(error) > 2e-4 * peak }' tests/data/strong-landau-nu0.1.csv "$WORK/output")
    echo "note: in the $1 arena, error $error;$(grep millions "$WORK/output" | tail -n 1 | tr -d '#');" \
        "$(arm-none-eabi-size "$WORK/cortex-m7-program/firmware" | awk 'NR == 2 { print "flash", $1 + $2, "RAM", $2 + $3 }')"
}

too_large() {
    on_board cortex-m7 RAM=64 2>&1 | grep "does not fit: it needs [0-9]* KiB of RAM"
    on_board cortex-m7 FLASH=32 2>&1 | grep "does not fit: it overflows the flash"
}

check "the default build" default_build
for cc in gcc clang; do
    check "$cc -O0" hosted "$cc-O0" $cc "" "" CFLAGS=-O0
    check "$cc -O3 -march=native" hosted "$cc-O3" $cc "" "" CFLAGS="-O3 -march=native"
done
check "musl" hosted musl musl-gcc "" "" LDFLAGS=-static
check "tcc" hosted tcc tcc "" ""
check "AArch64" hosted aarch64 aarch64-linux-gnu-gcc qemu-aarch64 aarch64-linux-gnu- LDFLAGS=-static
check "s390x" hosted s390x s390x-linux-gnu-gcc qemu-s390x s390x-linux-gnu- LDFLAGS=-static
check "Cortex-M7" board cortex-m7 arm-none-eabi- qemu-system-arm
check "Cortex-M4" board cortex-m4 arm-none-eabi- qemu-system-arm
check "RV32" board rv32 riscv64-unknown-elf- qemu-system-riscv32
check "RV64" board rv64 riscv64-unknown-elf- qemu-system-riscv64
for name in cortex-m7 cortex-m4 rv32 rv64; do
    check "2D2V on $name" large_image $name
done
for target in cortex-m7 cortex-m4 rv32; do
    check "a printed program on $target" same_as_command on_board $target
done
check "one that does not fit says so" too_large
for integrator in explicit implicit split "split --full-grid on"; do
    # shellcheck disable=SC2086
    check "the cost of $integrator on the Cortex-M7" cost_on_board --integrator $integrator
done
check "WebAssembly" same_as_command in_webassembly
check "WebAssembly with vectors" same_as_command in_webassembly -msimd128
check "checkpoints travel between the Cortex-M7 and the host" checkpoints_travel
finish
