/* Integrals of f over v. */
#include "grid.h"
#include "tucker.h"

void lomac_moments_of_columns(Matrix result, const Space *space, double factor, const Factors *f,
                              int axis, const double *speed, Work work)
{
    const Matrix weights = has_leaves(space) ? lomac_core_weights(space, f, axis, speed, &work)
                                             : power_weights(space->v, speed, &work);
    work.kernels->inner(&result, factor, &f->v, &weights, false);
}

void lomac_integrate_over_v(Matrix result, bool add, const Space *space, double factor,
                            const Factors *f, int axis, const double *speed, Work work)
{
    if (on_grid(f)) {
        lomac_integrate_grid(result, add, space, factor, f, axis, speed, work);
        return;
    }
    const Matrix moments = lomac_borrow_small(&work, f->v.columns, result.columns);
    lomac_moments_of_columns(moments, space, factor, f, axis, speed, work);
    work.kernels->product(&result, &f->x, &moments, add);
}

Weights lomac_quadrature(const Space *space)
{
    Weights weights = {.x = space->box->weight};
    for (int a = 0; a < v_dims(space); a++)
        weights.v[a] = space->v[a].mesh.weight;
    return weights;
}

/* result = kept (summed^T weights) */
static void contract(Matrix result, Matrix kept, Matrix summed, const double *weights, Work work)
{
    const Matrix amounts = lomac_borrow_small(&work, kept.columns, 1);
    const Matrix tests = matrix((double *)weights, summed.rows, 1);
    work.kernels->inner(&amounts, 1, &summed, &tests, false);
    work.kernels->product(&result, &kept, &amounts, false);
}

void lomac_sum_over_v(Matrix result, const Space *space, const Factors *f, Weights weights,
                      Work work)
{
    if (on_grid(f)) {
        lomac_sum_grid_over_v(result, space, f, weights, work);
        return;
    }
    const Matrix v = has_leaves(space) ? lomac_reduce_tucker(space, f, 0, weights.v, &work) : f->v;
    contract(result, f->x, v, weights.v[0], work);
}

void lomac_sum_to_axis(Matrix result, const Space *space, const Factors *f, int axis,
                       Weights weights, Work work)
{
    if (on_grid(f)) {
        lomac_sum_grid_to_axis(result, space, f, axis, weights, work);
        return;
    }
    const Matrix v =
        has_leaves(space) ? lomac_reduce_tucker(space, f, axis, weights.v, &work) : f->v;
    contract(result, v, f->x, weights.x, work);
}

Need lomac_moments_need(const Bounds *b)
{
    const int count = moment_count(b->space);
    const Need factors = padded(b->rank * count) +
                         (has_leaves(b->space) ? lomac_tucker_moments_need(b) : POWERS * b->v);
    return greater(factors, needs_grid(b) ? POWERS * (b->x + b->v) + padded(POWERS * count) : 0);
}
