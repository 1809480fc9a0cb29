/* The state ahead of a multistep formula's levels, on which its transport acts. */
#include "tucker.h"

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

/* With T the overlap of an old basis with the new, the old basis times T is turned to match the
 * new. Its coefficients must turn by T's inverse transpose, which T (2 I - T^T T) is to O(dt^4). */
static Matrix counter_turn(Matrix turn, Work *work)
{
    const Matrix result = borrow_matrix(work, turn.rows, turn.columns);
    Work spare = *work;
    const Matrix gram = borrow_small(&spare, turn.columns, turn.columns);
    work->kernels->inner(&gram, -1, &turn, &turn, false);
    for (int j = 0; j < gram.columns; j++)
        column(gram, j)[j] += 2;
    work->kernels->product(&result, &turn, &gram, false);
    return result;
}

static void add_product(Matrix sum, double weight, Matrix a, Matrix turn, Work work)
{
    const Matrix scaled = borrow_matrix(&work, turn.rows, turn.columns);
    work.kernels->scale(&scaled, weight, &turn);
    work.kernels->product(&sum, &a, &scaled, true);
}

static void add_turned_tucker(Factors *ahead, double weight, const Factors *old, const Factors *now,
                              Matrix turn, const Species *species, Work work)
{
    Map maps[LOMAC_MAX_V_DIMS];
    for (int a = 0; a < v_dims(species); a++) {
        const Map overlap = lomac_map(species, a, now->leaf[a], NULL, old->leaf[a], &work);
        add_product(ahead->leaf[a], weight, old->leaf[a], overlap.back, work);
        const Matrix back = counter_turn(overlap.back, &work);
        maps[a] = (Map){lomac_transpose(back, old->leaf[a].columns, &work), back};
    }
    work.kernels->scale(&turn, weight, &turn);
    lomac_add_mapped(ahead->v, old, species, turn, maps, work);
}

/* Adds weight times the old factors, each turned to match the new ones. */
static void add_turned(Factors *ahead, double weight, const Factors *old, const Factors *now,
                       const Box *box, const Species *species, Work work)
{
    const Matrix turn = borrow_zeros(&work, old->v.columns, now->v.columns);
    Sum sum;
    start_sum(&sum, box, species);
    lomac_add_level(&sum, 1, old);
    lomac_test_on_v(turn, &sum, now, 0, work);
    const Matrix counter = counter_turn(turn, &work);
    add_product(ahead->x, weight, old->x, counter, work);
    if (has_leaves(species))
        add_turned_tucker(ahead, weight, old, now, turn, species, work);
    else
        add_product(ahead->v, weight, old->v, turn, work);
}

static Matrix scaled_copy(double factor, Matrix a, Work *work)
{
    const Matrix result = borrow_matrix(work, a.rows, a.columns);
    work->kernels->scale(&result, factor, &a);
    return result;
}

/* Each factor is extrapolated alone. That keeps the rank of `now`, so that transport costs one set
 * of terms and not one for each level. */
Factors lomac_extrapolate(const Plasma *plasma, int s, const Stage *stage, Work *work)
{
    const Species *species = &plasma->species[s];
    const Factors *now = &stage->past[0]->f[s];
    const double share = share_of(stage, stage->ahead, 0);
    Factors ahead = *now;
    if (!looks_ahead(stage))
        return ahead;
    ahead.x = scaled_copy(share, now->x, work);
    ahead.v = scaled_copy(share, now->v, work);
    for (int a = 0; has_leaves(species) && a < v_dims(species); a++)
        ahead.leaf[a] = scaled_copy(share, now->leaf[a], work);
    for (int i = 1; i < stage->levels; i++)
        add_turned(&ahead, stage->ahead[i], &stage->past[i]->f[s], now, &plasma->box, species,
                   *work);
    return ahead;
}
