/* What a drift carries through the walls. In a time tau, the particles at speed |v| cross a wall
 * from within c = |v| tau / width cells of it. So they see the mean of f from the wall to c, where
 * the paper's fluxes see its value at the wall. */
#include "split.h"

/* The mean of each node's polynomial from 0 to c, at each velocity. It is a polynomial in c, and at
 * the nodes the field solver has it. */
static Matrix find_means(const Space *space, const Shift *shift, Work *work)
{
    const Axis *x = space->box->axis;
    const int n = x->cell_nodes, rows = space->v->mesh.rows;
    const Matrix means = lomac_borrow_matrix(work, rows, n);
    Work spare = *work;
    const Matrix weights = lomac_borrow_matrix(&spare, rows, n),
                 at_nodes = lomac_borrow_small(&spare, n, n);
    for (int j = 0; j < rows; j++)
        means.values[j] = fabs(shift->factor * shift->values[j]);
    lomac_lagrange_weights(weights, lomac_gauss_rule(n), means.values, work->kernels);
    for (int e = 0; e < n * n; e++)
        column(at_nodes, e % n)[e / n] = space->box->cell_integral[e] / x->position[e / n];
    work->kernels->product(&means, &weights, &at_nodes, false);
    return means;
}

/* Of each moment, for a unit of time. Only the rows beside the wall are integrated. */
static void find_mean_outflux(double *out, const Space *space, const Factors *f, Matrix means,
                              int end, Work work)
{
    const Axis *x = space->box->axis;
    const int first = end ? larger(x->nodes - LANES, 0) : 0;
    const Matrix flux = lomac_borrow_matrix(&work, LANES, moment_count(space)),
                 speed = lomac_borrow_matrix(&work, means.rows, 1);
    Factors near = *f;
    near.x.values += first;
    near.grid = on_grid(f) ? f->grid + first : NULL;
    for (int a = 0; a < x->cell_nodes; a++) {
        const Matrix mean = column_range(means, a, 1);
        work.kernels->scale_rows(&speed, end ? space->v->plus : space->v->minus, &mean);
        lomac_integrate_over_v(flux, false, space, end ? 1 : -1, &near, 0, speed.values, work);
        for (int m = 0; m < flux.columns; m++)
            out[m] += column(flux, m)[end ? x->nodes - 1 - a - first : a];
    }
}

void lomac_meet_walls(Shift *shift, double *gain, const Plasma *plasma, int s, const Factors *f,
                      Work *work)
{
    const Space *space = &plasma->species[s].space;
    const Axis *x = plasma->box.axis;
    const Matrix means = find_means(space, shift, work);
    const double tau = shift->factor * x->width;
    for (int end = 0; end < 2; end++) {
        double in[MAX_MOMENTS], out[MAX_MOMENTS] = {0};
        find_mean_outflux(out, space, f, means, end, *work);
        const double amount = lomac_find_influx(in, plasma, s, end, out, *work);
        for (int m = 0; m < moment_count(space); m++)
            gain[m] += tau * (in[m] - out[m]);
        shift->reflects[end] = reflects(plasma, end);
        shift->feed[end] = feed_of(&plasma->species[s], end);
        shift->entering[end] =
            lomac_borrow_matrix(work, means.rows, shift->feed[end] ? means.columns : 0);
        for (int a = 0; a < shift->entering[end].columns; a++) {
            const Matrix to = column_range(shift->entering[end], a, 1),
                         mean = column_range(means, a, 1);
            work->kernels->scale(&to, amount * tau / x->weight[a], &mean);
        }
    }
}

Need lomac_walls_need(const Bounds *b, Need shift)
{
    const Need means = (Need)b->v * b->space->box->axis->cell_nodes;
    return 3 * means +
           greater(shift, LANES * moment_count(b->space) + b->v + lomac_moments_need(b));
}
