/* Integrals over v, with leaves. */
#include "tucker.h"

/* An entry's moment is a product of a power's integral on each leaf. */
Matrix lomac_core_weights(const Space *space, const Factors *f, int axis, const double *speed,
                          Work *work)
{
    const Shape shape = shape_of(f, space);
    const Matrix weights = lomac_borrow_zeros(work, f->v.rows, moment_count(space));
    Work spare = *work;
    Matrix on_leaf[LOMAC_MAX_V_DIMS];
    const double *factors[LOMAC_MAX_V_DIMS];
    for (int a = 0; a < v_dims(space); a++) {
        const Matrix powers = power_weights(&space->v[a], a == axis ? speed : NULL, &spare);
        on_leaf[a] = lomac_borrow_zeros(&spare, shape.n[a], POWERS);
        work->kernels->inner(&on_leaf[a], 1, &f->leaf[a], &powers, false);
        factors[a] = on_leaf[a].values;
    }
    lomac_add_outer(column(weights, DENSITY), shape, factors, v_dims(space), spare);
    for (int a = 0; a < v_dims(space); a++) {
        factors[a] = column(on_leaf[a], 1);
        lomac_add_outer(column(weights, CURRENT + a), shape, factors, v_dims(space), spare);
        factors[a] = column(on_leaf[a], 2);
        lomac_add_outer(column(weights, energy_index(space)), shape, factors, v_dims(space), spare);
        factors[a] = column(on_leaf[a], 0);
    }
    return weights;
}

Matrix lomac_reduce_tucker(const Space *space, const Factors *f, int axis,
                           const double *const *weights, Work *work)
{
    const Shape shape = shape_of(f, space);
    const Matrix result = lomac_borrow_matrix(work, f->leaf[axis].rows, f->v.columns);
    Work spare = *work;
    const Matrix kept = lomac_borrow_zeros(&spare, shape.n[axis], f->v.columns);
    Matrix factor[3];
    for (int a = 0; a < 3; a++) {
        factor[a] = lomac_borrow_matrix(&spare, shape.n[a], 1);
        for (int i = 0; i < shape.n[a]; i++)
            factor[a].values[i] = 1;
        if (a == axis || a >= v_dims(space))
            continue;
        const Matrix weight = matrix((double *)weights[a], f->leaf[a].rows, 1);
        work->kernels->inner(&factor[a], 1, &f->leaf[a], &weight, false);
    }
    for (int l = 0; l < f->v.columns; l++)
        for (int fibre = 0; fibre < shape.n[1] * shape.n[2]; fibre++) {
            const int b = fibre % shape.n[1], c = fibre / shape.n[1];
            const double *entries = column(f->v, l) + fibre * padded(shape.n[0]);
            const double rest = factor[1].values[b] * factor[2].values[c];
            for (int a = 0; a < shape.n[0]; a++)
                column(kept, l)[axis == 0   ? a
                                : axis == 1 ? b
                                            : c] += entries[a] * factor->values[a] * rest;
        }
    work->kernels->product(&result, &f->leaf[axis], &kept, false);
    return result;
}

Need lomac_tucker_moments_need(const Bounds *b)
{
    const int leaf = padded(b->leaf);
    const Need weights = (Need)b->core * moment_count(b->space) +
                         POWERS * (b->v + v_dims(b->space) * leaf) + map_size(b);
    return greater(weights, (Need)(b->v + leaf) * b->rank + 3 * leaf);
}
