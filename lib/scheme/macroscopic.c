/* Step 3: the conservation laws. For one species with unit charge and mass,
 *
 *     rho_t + J_x = 0,    J_t + sigma_x = rho (E + E_ext),    e_t + Q_x = E mean(J) + J E_ext
 *
 * The processes give the fluxes and the sources. This file takes them through time. */
#include "scheme.h"

State lomac_extrapolate_state(Fluid *fluids, const Plasma *plasma, const Stage *stage, Work *work)
{
    const Level *now = stage->past[0];
    State state = {*now, stage->past, stage->ahead, 1, stage->processes, 0};
    if (!looks_ahead(stage))
        return state;
    state.levels = stage->levels;
    state.level = lomac_borrow_fluid(fluids, plasma, work);
    lomac_copy_fluid(&state.level, now, plasma);
    for (int i = 1; i < stage->levels; i++) {
        const Level *old = stage->past[i];
        lomac_add_difference(state.level.field, stage->ahead[i], old->field, now->field);
        for (int s = 0; s < species_count(plasma); s++)
            lomac_add_difference(fluids[s].moments, stage->ahead[i], old->fluid[s].moments,
                                 now->fluid[s].moments);
    }
    return state;
}

/* Updates are increments, so that the rounding of the weights cannot make a constant drift. */
static double increment(const Stage *stage, double now, double old, double older, double slope)
{
    return stage->weight[1] * (old - now) + stage->weight[2] * (older - now) +
           stage->slope_weight * slope;
}

/* When a wave has decayed to a few ulp, rounding is biased; so what it takes is given back in the
 * next step. */
void lomac_advance_moments(Fluid *next, const Box *box, int s, const Stage *stage)
{
    const Fluid *now = &stage->past[0]->fluid[s];
    const Fluid *old = &stage->past[smaller(1, stage->levels - 1)]->fluid[s];
    const Fluid *older = &stage->past[stage->levels - 1]->fluid[s];
    for (int m = 0; m < next->moments.columns; m++) {
        const double *a = column(now->moments, m), *b = column(old->moments, m);
        const double *c = column(older->moments, m);
        const double owed =
            now->owed[m] + increment(stage, now->owed[m], old->owed[m], older->owed[m], 0);
        double *values = column(next->moments, m), taken = 0;
        EACH_NODE (i, box) {
            const double change = increment(stage, a[i], b[i], c[i], -values[i]) + owed;
            values[i] = a[i] + change;
            taken += box->weight[i] * (change - (values[i] - a[i]));
        }
        next->owed[m] = taken / box->volume;
        const double gain =
            increment(stage, now->added[m], old->added[m], older->added[m], next->added[m]);
        next->added[m] = now->added[m];
        book_gain(next, box, m, gain);
    }
}

/* In an open circuit, mean(E) falls by the mean current. */
static void advance_mean_field(double *mean, const Plasma *plasma, const Stage *stage,
                               const State *state, Work work)
{
    const Box *box = &plasma->box;
    const Matrix current = lomac_sum_charges(plasma, &state->level, CURRENT, x_dims(box), &work);
    for (int a = 0; a < x_dims(box); a++) {
        double past[LEVELS];
        for (int i = 0; i < LEVELS; i++)
            past[i] = lomac_mean(box, column(stage->past[smaller(i, stage->levels - 1)]->field, a));
        mean[a] =
            past[0] + increment(stage, past[0], past[1], past[2],
                                takes(state, TRANSPORT) ? -lomac_mean(box, column(current, a)) : 0);
    }
}

lomac_status lomac_update_fluid(Level *next, const Plasma *plasma, const Stage *stage,
                                const State *state, Work work, lomac_error *error)
{
    lomac_find_losses(next->fluid, plasma, state, work);
    for (int s = 0; s < species_count(plasma); s++)
        lomac_advance_moments(&next->fluid[s], &plasma->box, s, stage);
    next->t = stage->t;
    double mean_field[LOMAC_MAX_X_DIMS] = {0};
    if (is_floating(plasma))
        advance_mean_field(mean_field, plasma, stage, state, work);
    lomac_find_field(next, plasma, mean_field, work);
    if (stage->implicit)
        lomac_relax_fluid(next, plasma, state, stage->slope_weight, work);
    return lomac_check_fluid(plasma, next, work, error);
}
