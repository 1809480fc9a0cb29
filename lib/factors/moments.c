/* Integrals of f over v, and the f1 that has given moments. */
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
    const Matrix moments = borrow_small(&work, f->v.columns, result.columns);
    lomac_moments_of_columns(moments, space, factor, f, axis, speed, work);
    work.kernels->product(&result, &f->x, &moments, add);
}

Matrix lomac_reduce_to_axis(const Space *space, const Factors *f, int axis,
                            const double *const *weights, Work *work)
{
    return has_leaves(space) ? lomac_reduce_tucker(space, f, axis, weights, work) : f->v;
}

Matrix lomac_marginal(const Space *space, const Factors *f, int axis, Work *work)
{
    const double *weights[LOMAC_MAX_V_DIMS];
    for (int b = 0; b < v_dims(space); b++)
        weights[b] = space->v[b].mesh.weight;
    return lomac_reduce_to_axis(space, f, axis, weights, work);
}

/* By forward substitution. */
void lomac_build_f1(Factors *f, const Space *space)
{
    const int rows = f->x.rows;
    for (int m = 0; m < moment_count(space); m++) {
        const double *moment = space->moment_of_column[m];
        double *values = column(f->x, m);
        for (int l = 0; l < m; l++)
            for (int i = 0; i < rows; i++)
                values[i] -= moment[l] * column(f->x, l)[i];
        for (int i = 0; i < rows; i++)
            values[i] /= moment[m];
    }
}
