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
TIMED(PROJECT, void, lomac_factor_sum, (Factors *f, const Sum *s, Work w), (f, s, w), , )
TIMED(SOLVE, void, lomac_solve_sum, (Factors *f, const Sum *s, double g, const Sum *c, Work w),
      (f, s, g, c, w), , )
TIMED(EXTRAPOLATE, Factors, lomac_blend,
      (Sum *s, const Factors *const *f, const double *a, int n, Work *w), (s, f, a, n, w),
      const Factors ahead =, ahead)
TIMED(FLUID, lomac_status, lomac_update_fluid,
      (Level *n, const Plasma *p, const Stage *g, const State *s, Work w, lomac_error *e),
      (n, p, g, s, w, e), const lomac_status status =, status)
TIMED(TRUNCATE, lomac_status, lomac_truncate,
      (Factors *f, Truncation *c, const Space *s, Factors *d, double x, Work w, lomac_error *e),
      (f, c, s, d, x, w, e), const lomac_status status =, status)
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

static void counted_stencil(const Matrix *c, const Stencil *stencil, const double *scale,
                            const Matrix *a, int first)
{
    flops += 2.0 * c->rows * c->columns * stencil->size * (stencil->to - stencil->from + 1);
    real.apply_stencil(c, stencil, scale, a, first);
}

double flops_in_a_step(lomac_solver *solver)
{
    Kernels *kernels = &solver->stack.kernels;
    real = *kernels;
    kernels->product = counted_product;
    kernels->inner = counted_inner;
    kernels->apply_stencil = counted_stencil;
    flops = 0;
    lomac_step(solver, HUGE_VAL, NULL);
    *kernels = real;
    return flops;
}
