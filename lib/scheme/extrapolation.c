/* The state ahead of a multistep formula's levels, on which its transport acts. */
#include "scheme.h"

static bool looks_ahead(const Stage *stage)
{
    return stage->ahead[1] != 0;
}

static void add_difference(Matrix sum, double weight, Matrix old, Matrix now)
{
    for (int i = 0; i < sum.rows * sum.columns; i++)
        sum.values[i] += weight * (old.values[i] - now.values[i]);
}

Level lomac_extrapolate_fluid(Fluid *fluids, const Plasma *plasma, const Stage *stage, Work *work)
{
    const Level *now = stage->past[0];
    if (!looks_ahead(stage))
        return *now;
    Level ahead = lomac_borrow_fluid(fluids, plasma, work);
    lomac_copy_fluid(&ahead, now, plasma);
    for (int i = 1; i < stage->levels; i++) {
        const Level *old = stage->past[i];
        add_difference(ahead.field, stage->ahead[i], old->field, now->field);
        for (int s = 0; s < species_count(plasma); s++)
            add_difference(fluids[s].moments, stage->ahead[i], old->fluid[s].moments,
                           now->fluid[s].moments);
    }
    return ahead;
}

/* Adds weight times the old factors, each turned to match the new ones. */
static void add_turned(Factors *ahead, double weight, const Factors *old, const Factors *now,
                       const Box *box, const Species *species, Work work)
{
    Sum sum;
    start_sum(&sum, box, species);
    lomac_add_level(&sum, weight, old);
    const Matrix turn = lomac_borrow_cores(&sum, now->v.columns, &work);
    lomac_test_on_v(turn, &sum, now, 0, work);
    work.kernels->product(&ahead->x, &old->x, &turn, true);
    work.kernels->product(&ahead->v, &old->v, &turn, true);
}

/* Each factor is extrapolated alone. That keeps the rank of `now`, so that transport costs one set
 * of terms and not one for each level. */
Factors lomac_extrapolate(const Plasma *plasma, int s, const Stage *stage, Work *work)
{
    const Factors *now = &stage->past[0]->f[s];
    const double share = share_of(stage, stage->ahead, 0);
    Factors ahead = *now;
    if (!looks_ahead(stage))
        return ahead;
    ahead.x = borrow_matrix(work, now->x.rows, now->x.columns);
    ahead.v = borrow_matrix(work, now->v.rows, now->v.columns);
    work->kernels->scale(&ahead.x, share, &now->x);
    work->kernels->scale(&ahead.v, share, &now->v);
    for (int i = 1; i < stage->levels; i++)
        add_turned(&ahead, stage->ahead[i], &stage->past[i]->f[s], now, &plasma->box,
                   &plasma->species[s], *work);
    return ahead;
}
