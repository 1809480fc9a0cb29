/* Implicit collisions in low rank: f - gamma C f = F, where C uses each x node's own u and T.
 *
 * At one x node that is a banded system in v. Solving it at as many well-chosen nodes as f2 has
 * columns gives a v basis for the answer. In that basis each node has a small Galerkin system. */
#include "scheme.h"

/* now + extrapolation (now - old), to second order but at the rank of `now`, so that transport
 * costs one set of terms and not two. The old factors are turned to match the new ones, and then
 * each factor is extrapolated alone. The result borrows the new level's memory. */
Level lomac_extrapolate(Scheme *scheme, const Stage *stage)
{
    const Level *now = stage->now, *old = stage->old;
    const double ratio = stage->extrapolation;
    Level ahead = *now;
    if (ratio == 0)
        return ahead;
    ahead.t = stage->t;
    ahead.f.x.values = stage->new_level->f.x.values;
    ahead.f.v.values = stage->new_level->f.v.values;
    ahead.fluid.columns = stage->new_level->fluid.columns;
    for (int i = 0; i < FLUID_COLUMNS * scheme->x.rows; i++) {
        const double value = now->fluid.columns.values[i];
        ahead.fluid.columns.values[i] = value + ratio * (value - old->fluid.columns.values[i]);
    }
    scheme->sum.term[0] = (Term){.coefficient = -ratio, .f = &old->f};
    scheme->sum.count = 1;
    lomac_test_sum(scheme, LOMAC_V, now->f.v);
    const Matrix core = lomac_core(scheme, 0, now->f.v.columns);
    scheme->kernels.scale(&ahead.f.x, 1 + ratio, &now->f.x);
    scheme->kernels.product(&ahead.f.x, &old->f.x, &core, true);
    scheme->kernels.scale(&ahead.f.v, 1 + ratio, &now->f.v);
    scheme->kernels.product(&ahead.f.v, &old->f.v, &core, true);
    return ahead;
}

/* Picks the x nodes, and writes F's rows there to the draft's v columns.
 *
 * The rows are those of F projected on the sketch's span, Q Q^T F. Raw rows would pass on what lies
 * outside that span magnified, and be ten to a hundred times less accurate when nu is small. */
static void sample_rows(Scheme *scheme)
{
    const Kernels *kernels = &scheme->kernels;
    const Space space = x_space(scheme);
    const Matrix sketch = remainder_of(scheme->draft.x), rows = remainder_of(scheme->draft.v);
    const Matrix q = matrix(scheme->scratch, sketch.rows, sketch.columns);
    const Matrix core = matrix(scheme->core, sketch.columns, sketch.columns);
    lomac_qr(&space, sketch, core);
    copy_columns(q, sketch);
    lomac_pick_rows(&space, sketch, scheme->picked_rows);
    for (int j = 0; j < q.columns; j++)
        for (int l = 0; l < q.columns; l++)
            column(core, j)[l] = column(q, l)[scheme->picked_rows[j]];
    kernels->product(&sketch, &q, &core, false);
    lomac_sketch_sum(scheme);

    /* The span is that of f2 alone, so each row takes its moments from f1 instead. */
    const Matrix f1_basis = column_range(scheme->draft.v, 0, MOMENTS);
    const Matrix dual = matrix(scheme->scratch, f1_basis.rows, MOMENTS);
    const Matrix change = matrix(scheme->core, MOMENTS, rows.columns);
    kernels->scale_rows(&dual, scheme->metric, &f1_basis);
    kernels->inner(&change, -1, &dual, &rows, false);
    for (int j = 0; j < rows.columns; j++)
        for (int m = 0; m < MOMENTS; m++)
            column(change, j)[m] += column(scheme->draft.x, m)[scheme->picked_rows[j]];
    kernels->product(&rows, &f1_basis, &change, true);
}

/* Turns the picked rows of F, in the draft's v columns, into those rows of f.
 * C f = Dr G (T f) + Dr ((v+ - u-) f) + Dl ((v- - u+) f). */
static void solve_rows(Scheme *scheme, double gamma)
{
    const Matrix rows = remainder_of(scheme->draft.v);
    const BandedSystems systems = {
        {&scheme->diffusion, &scheme->v.from_right, &scheme->v.from_left},
        {NULL, scheme->v_plus, scheme->v_minus},
        matrix(scheme->shifts, rows.columns, BANDED_TERMS),
        gamma};
    for (int j = 0; j < systems.shift.rows; j++) {
        const int node = scheme->picked_rows[smaller(j, rows.columns - 1)];
        column(systems.shift, 0)[j] = scheme->temperature[node];
        column(systems.shift, 1)[j] = -negative_part(scheme->velocity[node]);
        column(systems.shift, 2)[j] = -positive_part(scheme->velocity[node]);
    }
    scheme->kernels.solve_banded(&rows, &systems, scheme->scratch);
}

/* Turns the coordinates of F, in the draft's x columns, into those of f. f1 is known already: were
 * it solved for, nu would magnify the small error in C's own moments. */
static void solve_nodes(Scheme *scheme, double gamma)
{
    const Matrix tests = remainder_of(scheme->draft.v);
    DenseSystems systems = {.known = MOMENTS, .factor = gamma};
    lomac_list_collisions(scheme, &scheme->draft);
    lomac_test_sum(scheme, LOMAC_V, tests);
    for (int t = 0; t < DENSE_TERMS; t++) {
        systems.part[t] = lomac_core(scheme, t + 1, tests.columns);
        systems.coefficient[t] = scheme->sum.term[t + 1].on[LOMAC_X].scale;
    }
    /* The two halves of the drag have the same coefficient, and make one part. */
    const Matrix first_half = lomac_core(scheme, 0, tests.columns);
    for (int i = 0; i < first_half.rows * first_half.columns; i++)
        systems.part[0].values[i] += first_half.values[i];
    scheme->kernels.solve_dense(&scheme->draft.x, &systems, scheme->scratch);
}

void lomac_solve_collisions(Scheme *scheme, const Stage *stage)
{
    const double gamma = stage->slope_weight * scheme->nu;
    lomac_find_flow(scheme, &scheme->new_fluid);
    sample_rows(scheme);
    solve_rows(scheme, gamma);
    lomac_project_sum(scheme);
    solve_nodes(scheme, gamma);
}
