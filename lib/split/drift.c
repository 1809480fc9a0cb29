/* Free streaming: f moves along each axis of space by v tau. The moments are then those of the
 * shifted f, and the field is that of its charge. */
#include "split.h"

/* To 40 bits, so that steps which differ only by the rounding of their times make the same moves.
 */
static double rounded(double value)
{
    return from_bits((bits_of(value) + 0x800) & ~(uint64_t)0xfff);
}

static lomac_status drift_species(Fluid *loss, SplitStep *step, int s, const Factors *from,
                                  double tau, bool middle, Work work)
{
    const Box *box = &step->plasma->box;
    const Space *space = &step->plasma->species[s].space;
    const Matrix old = step->level->fluid[s].moments;
    double *moves = step->memory[s].moves;
    for (int a = 0; a < x_dims(box); a++) {
        const Shift shift = {.in_space = true,
                             .axis = a,
                             .by = a,
                             .factor = rounded(tau / box->axis[a].width),
                             .kept =
                                 moves && tau > 0 ? moves + middle * kept_moves_size(space) : NULL,
                             .values = space->v[a].mesh.position};
        if (lomac_shift(step, s, a ? &step->level->f[s] : from, shift, loss->added, work))
            return step->error->status;
    }
    lomac_integrate_over_v(loss->moments, false, space, -1, &step->level->f[s], 0, NULL, work);
    step->grid_cost[s] += lomac_grid_moments_cost(space);
    for (int m = 0; m < old.columns; m++) {
        double *lost = column(loss->moments, m), total = loss->added[m];
        for (int i = 0; i < old.rows; i++)
            total += box->weight[i] * (lost[i] += column(old, m)[i]);
        /* The losses add up to the walls' fluxes but for rounding, which would otherwise pile up.
         */
        lomac_add_constant(lost, box, -total / box->volume);
    }
    return LOMAC_OK;
}

/* In an open circuit, mean(E) falls by the mean current. */
static void lower_mean_field(double *mean, const SplitStep *step, double tau, Work work)
{
    if (!is_floating(step->plasma))
        return;
    const Box *box = &step->plasma->box;
    const Matrix current =
        lomac_sum_charges(step->plasma, step->level, CURRENT, x_dims(box), &work);
    for (int a = 0; a < x_dims(box); a++)
        mean[a] -= tau * lomac_mean(box, column(current, a));
}

lomac_status lomac_drift(SplitStep *step, const Factors *from, double tau, bool middle, Work work)
{
    const Plasma *plasma = step->plasma;
    Fluid losses[LOMAC_MAX_SPECIES];
    Level level = lomac_borrow_losses(losses, plasma, &work);
    double mean[LOMAC_MAX_X_DIMS] = {0};
    for (int a = 0; is_floating(plasma) && a < x_dims(&plasma->box); a++)
        mean[a] = lomac_mean(&plasma->box, column(step->level->field, a));
    lomac_add_field_energy(step->level, 1, -1, plasma);
    for (int s = 0; s < species_count(plasma); s++)
        if (drift_species(&losses[s], step, s, &from[s], tau, middle, work))
            return step->error->status;
    lower_mean_field(mean, step, tau / 2, work);
    lomac_take_losses(step, &level);
    lower_mean_field(mean, step, tau / 2, work);
    lomac_find_field(step->level, plasma, mean, work);
    lomac_add_field_energy(step->level, 1, 1, plasma);
    return LOMAC_OK;
}

Need lomac_drift_need(const Reach *r)
{
    const bool walls = has_walls(r->f.space->box);
    const Need shift = lomac_shift_need(&r->f, r->f.v, walls);
    return fluid_size(r) +
           greater(walls ? lomac_walls_need(&r->f, shift) : shift, lomac_fluid_need(r));
}
