/* Time and work inside a step, measured from outside the library. */
#include "bench.h"

double phase_seconds[PHASES];

/* Time spent in an inner phase is taken off the outer one. */
static int current = -1;
static double since;

static int switch_to(int phase)
{
    const int outer = current;
    const double now = seconds();
    if (outer >= 0)
        phase_seconds[outer] += now - since;
    since = now;
    current = phase;
    return outer;
}

#define TIMED(phase, Type, name, parameters, arguments, keep, give_back)                           \
    Type __real_##name parameters;                                                                 \
    Type __wrap_##name parameters                                                                  \
    {                                                                                              \
        const int outer = switch_to(phase);                                                        \
        keep __real_##name arguments;                                                              \
        switch_to(outer);                                                                          \
        return give_back;                                                                          \
    }

/* clang-format off */
TIMED(SKETCH, void, lomac_sketch_sum, (Scheme *s), (s), , )
TIMED(PROJECT, void, lomac_project_sum, (Scheme *s), (s), , )
TIMED(COLLISIONS, void, lomac_solve_collisions, (Scheme *s, const Stage *stage), (s, stage), , )
TIMED(EXTRAPOLATE, Level, lomac_extrapolate, (Scheme *s, const Stage *stage), (s, stage),
      const Level ahead =, ahead)
TIMED(FLUID, lomac_status, lomac_update_fluid,
      (Scheme *s, const Stage *stage, const Level *slope, lomac_error *e), (s, stage, slope, e),
      const lomac_status status =, status)
TIMED(TRUNCATE, lomac_status, lomac_truncate,
      (Scheme *s, double strictness, Level *level, double t, Cut *cut, lomac_error *e),
      (s, strictness, level, t, cut, e), const lomac_status status =, status)
/* clang-format on */

static Kernels real;
static double flops;

static void counted_product(const Matrix *c, const Matrix *a, const Matrix *s, bool add)
{
    flops += 2.0 * c->rows * c->columns * a->columns;
    real.product(c, a, s, add);
}

static void counted_inner(const Matrix *s, double factor, const Matrix *a, const Matrix *b,
                          bool add)
{
    flops += 2.0 * a->rows * a->columns * b->columns;
    real.inner(s, factor, a, b, add);
}

static void counted_stencil(const Matrix *c, const Stencil *stencil, const Matrix *a, int first)
{
    flops += 2.0 * c->rows * c->columns * stencil->size * (stencil->to - stencil->from + 1);
    real.apply_stencil(c, stencil, a, first);
}

double flops_in_a_step(lomac_solver *solver)
{
    Kernels *kernels = &solver->scheme.kernels;
    real = *kernels;
    kernels->product = counted_product;
    kernels->inner = counted_inner;
    kernels->apply_stencil = counted_stencil;
    flops = 0;
    lomac_step(solver, HUGE_VAL, NULL);
    *kernels = real;
    return flops;
}
