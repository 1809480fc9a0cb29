/* The conservation laws of a split step. Each part balances mass, momentum and kinetic energy in
 * every cell. But the kicks' work is not quite what the drifts take from the field, so the total
 * energy is put right once a step, over the whole box. Doing so cell by cell would spoil the order.
 */
#include "split.h"

Level lomac_borrow_losses(Fluid *losses, const Plasma *plasma, Work *work)
{
    const Level level = lomac_borrow_fluid(losses, plasma, work);
    for (int s = 0; s < species_count(plasma); s++)
        clear_losses(&losses[s]);
    return level;
}

void lomac_take_losses(SplitStep *step, Level *losses)
{
    const Stage whole = {.past = {step->level}, .levels = 1, .slope_weight = 1};
    for (int s = 0; s < species_count(step->plasma); s++)
        lomac_advance_moments(&losses->fluid[s], &step->plasma->box, s, &whole);
    losses->t = step->level->t;
    copy_columns(losses->field, step->level->field);
    lomac_copy_fluid(step->level, losses, step->plasma);
}

lomac_status lomac_restore_f1(SplitStep *step, int s, Work work)
{
    const Space *space = &step->plasma->species[s].space;
    Factors *f = &step->level->f[s], draft = *f;
    if (on_grid(f))
        draft.x = lomac_borrow_matrix(&work, space->box->rows, moment_count(space));
    lomac_take_f1(&draft, step->plasma, s, step->level, work);
    step->grid_cost[s] += 2 * lomac_grid_moments_cost(space);
    return on_grid(f) ? lomac_replace_f1(f, space, &draft, work, step->error) : LOMAC_OK;
}

double *lomac_local_frequency_squared(const Plasma *plasma, const Level *level, Work *work)
{
    double *square = lomac_borrow_zeros(work, plasma->box.rows, 1).values;
    for (int s = 0; plasma->self_field && s < species_count(plasma); s++) {
        const Species *species = &plasma->species[s];
        const double response = species->charge * species->charge / species->mass;
        for (int i = 0; i < plasma->box.rows; i++)
            square[i] += response * column(level->fluid[s].moments, DENSITY)[i];
    }
    return square;
}

/* Each species gives it back in proportion to its part in the plasma oscillation there. */
lomac_status lomac_remove_energy_defect(SplitStep *step, const Level *start, Work work)
{
    const Plasma *plasma = step->plasma;
    const Box *box = &plasma->box;
    const int e = energy_index(&plasma->species->space);
    Fluid losses[LOMAC_MAX_SPECIES];
    Level level = lomac_borrow_losses(losses, plasma, &work);
    double defect = 0, shares = 0;
    for (int s = 0; s < species_count(plasma); s++) {
        const Species *species = &plasma->species[s];
        const Fluid *now = &step->level->fluid[s], *old = &start->fluid[s];
        const double response = species->charge / species->mass;
        double gained =
            (now->owed[e] - old->owed[e]) * box->volume - (now->added[e] - old->added[e]);
        for (int i = 0; i < box->rows; i++) {
            const double share =
                response * response * positive_part(column(now->moments, DENSITY)[i]);
            gained += box->weight[i] * (column(now->moments, e)[i] - column(old->moments, e)[i]);
            shares += box->weight[i] * species->mass * share;
            column(losses[s].moments, e)[i] = share;
        }
        defect += species->mass * gained;
    }
    for (int s = 0; s < species_count(plasma); s++)
        work.kernels->scale(&losses[s].moments, shares > 0 ? defect / shares : 0,
                            &losses[s].moments);
    lomac_take_losses(step, &level);
    for (int s = 0; s < species_count(plasma); s++)
        if (lomac_restore_f1(step, s, work))
            return step->error->status;
    return LOMAC_OK;
}
