#!/bin/sh
# The LAPACK fallback, from Netlib's archives and through CLAPACK's calling convention.
. tests/scripts/common.sh

LAPACK_ARCHIVE=$(cc -print-file-name=lapack/liblapack.a)
BLAS_ARCHIVE=$(cc -print-file-name=blas/libblas.a)

lapack_tests() {
    build "$@" test ONLY=lapack > "$WORK/tests"
    cat "$WORK/tests"
    grep "^ok   lapack_finishes_a_run" "$WORK/tests"
}

netlib() {
    lapack_tests BUILD=build/lapack/netlib LAPACK=netlib
    build BUILD=build/lapack/netlib LAPACK=netlib test ONLY=non_convergence
    "$WORK/netlib/lomac" strong-landau --nx 16 --nv 32 --nu 1 --t-end 1 --svd lapack
}

the_bundle_is_closed() {
    object=$WORK/netlib/obj/lapack.o
    same "lomac_lapack_svd" "$(nm -g --defined-only "$object" | awk '{ print $3 }')"
    nm "$object" | grep -E ' [bBdDC] |malloc|_gfortran_st' | none "data, a heap or Fortran I/O"
    nm "$object" | sed -n 's/.* t \([a-z0-9]*\)_$/\1/p' | grep -v xerbla | sort |
        diff third_party/routines.txt -
    echo "note: imports $(nm -u "$object" | awk '{ print $2 }' | xargs)"
}

# The adapter's archive is whole in itself, as CLAPACK's would be with libf2c.
clapack() {
    cc -c third_party/lapack_glue.c -o "$WORK/runtime.o"
    cc -r -nostdlib -o "$WORK/netlib.o" "$WORK/runtime.o" "$LAPACK_ARCHIVE" "$BLAS_ARCHIVE"
    objcopy --redefine-sym dgesvd_=netlib_dgesvd -G netlib_dgesvd "$WORK/netlib.o"
    cc -c tests/lapack/clapack_adapter.c -o "$WORK/adapter.o"
    ar rcs "$WORK/libadapter.a" "$WORK/adapter.o" "$WORK/netlib.o"
    lapack_tests BUILD=build/lapack/clapack LAPACK=clapack CLAPACK_LIBS="$WORK/libadapter.a"
}

check "Netlib's dgesvd takes over, and agrees with Jacobi" netlib
check "the bundle is dgesvd's closure, and needs only libm" the_bundle_is_closed
check "CLAPACK's calling convention, through an adapter" clapack
finish
