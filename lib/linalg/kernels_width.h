/* All kernels at one WIDTH and TARGET; kernels.c includes this once for each.
 * A Vector is WIDTH doubles with the arithmetic operators, and a plain double at width 1. */
#define SHORT_WIDTH (WIDTH > 4 ? WIDTH / 2 : WIDTH)

#if WIDTH > 1
typedef double Vector __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef double Short __attribute__((vector_size(8 * SHORT_WIDTH), aligned(8), may_alias));
#else
typedef double Vector;
typedef double Short;
#endif

#define LOAD(address) (*(const Vector *)(address))
#define STORE(address, value) (*(Vector *)(address) = (value))

#include "kernels_columns.h"
#if WIDTH > 1
#include "kernels_products.h"
#else
#include "kernels_plain.h"
#endif

/* WITH_CELL_SIZE compiles a call once for each constant cell_size. Width 1 is for small boards,
 * where those copies would cost too much flash. */
#define IF_CELL_SIZE(holds, n, call)                                                               \
    if (holds) {                                                                                   \
        const int cell_size = (n);                                                                 \
        call;                                                                                      \
    }
#if WIDTH > 1
#define IF_CONSTANT(n, size, call)                                                                 \
    IF_CELL_SIZE((n) <= LOMAC_MAX_DEGREE + 1 && (size) == (n), n, call)
#define WITH_CELL_SIZE(size, call)                                                                 \
    IF_CONSTANT(2, size, call)                                                                     \
    IF_CONSTANT(3, size, call) IF_CONSTANT(4, size, call) IF_CONSTANT(5, size, call)
#else
#define WITH_CELL_SIZE(size, call) IF_CELL_SIZE(true, size, call)
#undef UNROLL
#define UNROLL
#undef TILE
#define TILE static inline
#endif
#include "kernels_solves.h"
#include "kernels_stencil.h"
#if LOMAC_MAX_GRID_NODES > 0
#include "kernels_grid.h"
#endif
#if HAS_SPLIT_GRID
#include "kernels_shifts.h"
#endif

static int NAMED(install)(Kernels *kernels)
{
    kernels->product = NAMED(product);
    kernels->inner = NAMED(inner);
    kernels->scale = NAMED(scale);
    kernels->scale_rows = NAMED(scale_rows);
    kernels->apply_stencil = NAMED(apply_stencil);
#if LOMAC_MAX_X_DIMS > 1
    kernels->apply_stencil_across = NAMED(apply_stencil_across);
#endif
#if LOMAC_MAX_GRID_NODES > 0
    kernels->add_columns = NAMED(add_columns);
    kernels->add_across = NAMED(add_across);
#endif
#if LOMAC_WITH_SPLIT
    kernels->lagrange = NAMED(lagrange);
#endif
#if HAS_SPLIT_GRID
    kernels->shift_along = NAMED(shift_along);
    kernels->shift_across = NAMED(shift_across);
    kernels->factor_banded = NAMED(factor_banded);
    kernels->solve_twice = NAMED(solve_twice);
#endif
    kernels->pair_products = NAMED(pair_products);
    kernels->rotate = NAMED(rotate);
    kernels->solve_banded = NAMED(solve_banded);
    kernels->solve_dense = NAMED(solve_dense);
    return WIDTH;
}

#undef SHORT_WIDTH
#undef PARTS
#undef LOAD
#undef STORE
#undef WIDTH
#undef TARGET
