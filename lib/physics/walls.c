/* Walls at the ends of x. The upwind derivatives keep their outflow there and take nothing in. What
 * enters is a source in the wall's cell, |v_x| g(v) for the inward velocities, of low rank:
 *
 *     absorb    g = 0                      reflect   g = f at the wall, with v_x reversed
 *     inflow    g is given                 thermal   g is a Maxwellian that gives back what left
 *
 * The moments gain the fluxes of that same g. Fluxes here are sizes: outward, or inward. */
#include "physics.h"

static void find_outflux(double *out, const Species *species, const Factors *f, int end, Work work)
{
    const Space *space = &species->space;
    const Matrix flux = lomac_borrow_matrix(&work, space->box->rows, moment_count(space));
    lomac_integrate_over_v(flux, false, space, end ? 1 : -1, f, 0,
                           end ? space->v->plus : space->v->minus, work);
    for (int m = 0; m < flux.columns; m++)
        out[m] = lomac_at_end(space->box->axis, end, column(flux, m));
}

double lomac_find_influx(double *in, const Plasma *plasma, int s, int end, const double *out,
                         Work work)
{
    const Space *space = &plasma->species[s].space;
    const Factors *feed = feed_of(&plasma->species[s], end);
    const int count = moment_count(space);
    for (int m = 0; m < MAX_MOMENTS; m++)
        in[m] = !reflects(plasma, end) ? 0 : m == CURRENT ? -out[m] : out[m];
    if (!feed)
        return 0;
    const Matrix moments = lomac_borrow_small(&work, feed->v.columns, count);
    lomac_moments_of_columns(moments, space, 1, feed, 0, NULL, work);
    for (int i = 0; i < moments.rows * count; i++)
        in[i / moments.rows] += moments.values[i];
    const double amount = plasma->boundary[end] == LOMAC_THERMAL ? out[DENSITY] / in[DENSITY] : 1;
    for (int m = 0; m < count; m++)
        in[m] *= amount;
    return amount;
}

void lomac_add_walls(Sum *sum, double weight, const Factors *f, const Plasma *plasma, int s,
                     Work work)
{
    const Species *species = &plasma->species[s];
    const Space *space = sum->space;
    for (int end = 0; end <= LOMAC_WITH_WALLS; end++) {
        const Factors *feed = feed_of(species, end);
        const int inward = end ? -1 : 1;
        double in[MAX_MOMENTS], out[MAX_MOMENTS] = {0};
        if (reflects(plasma, end)) {
            Operator reversal = lomac_half_of_v(space, 0, inward, NULL);
            reversal.reflecting = space->v->mesh.nodes;
            lomac_add_term(sum, weight * inward, f, derivative(0, &space->box->returns[end]),
                           reversal);
        }
        if (!feed)
            continue;
        if (plasma->boundary[end] == LOMAC_THERMAL)
            find_outflux(out, species, f, end, work);
        Operator wall_cell = lomac_sparse_scaling(feed->x.values, feed->x.rows);
        wall_cell.scale = NULL;
        lomac_add_term(sum, weight * lomac_find_influx(in, plasma, s, end, out, work), feed,
                       wall_cell, scaling(NULL));
    }
}

void lomac_add_wall_fluxes(Fluid *loss, const Plasma *plasma, int s, int end, Matrix flux,
                           const double *means, Work work)
{
    const Axis *x = plasma->box.axis;
    const int outward = end ? 1 : -1;
    double in[MAX_MOMENTS], out[MAX_MOMENTS] = {0};
    for (int m = 0; m < flux.columns; m++)
        out[m] = outward * (means[m] + lomac_at_end(x, end, column(flux, m)));
    lomac_find_influx(in, plasma, s, end, out, work);
    for (int m = 0; m < flux.columns; m++) {
        /* The mean has a derivative after all: it starts from nothing at the other wall. */
        lomac_add_influx(column(loss->moments, m), x, !end, outward * means[m]);
        lomac_add_influx(column(loss->moments, m), x, end, -in[m]);
        loss->added[m] += in[m] - out[m];
    }
}

void lomac_find_wall_flux(double *net, const Plasma *plasma, int s, const Factors *f, int end,
                          Work work)
{
    double in[MAX_MOMENTS];
    find_outflux(net, &plasma->species[s], f, end, work);
    lomac_find_influx(in, plasma, s, end, net, work);
    for (int m = 0; m < moment_count(&plasma->species[s].space); m++)
        net[m] -= in[m];
}
