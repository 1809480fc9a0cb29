/* The paper's four steps (section 4.1), in any dimension and for every integrator.
 *
 * These calls make one explicit step in 1D1V. Their files are the paper; the rest of lib/ adds
 * dimensions, processes, implicit and split steps, and the full grid.
 *
 *     lomac_step                          solver/step.c
 *       lomac_integrate                   solver/integrators.c   the stages of a step (4.1)
 *         lomac_take_stage                this file
 *           lomac_update_fluid            macroscopic.c          step 3
 *             lomac_find_losses           physics/processes.c    fluxes, from streaming.c
 *             lomac_find_field            physics/fluid.c        Poisson, in dg/field.c
 *           lomac_update_species          this file
 *             lomac_add_processes         physics/processes.c    step 1, from streaming.c,
 *                                                                acceleration.c and collisions.c
 *             lomac_build_f1              factors/fixed.c        step 2: f1
 *             lomac_factor_sum            factors/projection.c   step 2: f2
 *             lomac_truncate              factors/truncation.c   step 4, with linalg/svd.c */
#include "scheme.h"

/* f1 takes its moments from step 3 (3.11). */
void lomac_take_f1(Factors *f, const Plasma *plasma, int s, const Level *level, Work work)
{
    const Space *space = &plasma->species[s].space;
    const int last = energy_index(space);
    copy_columns(f->x, column_range(level->fluid[s].moments, 0, last));
    copy(column(f->x, last), lomac_kinetic_energy(plasma, s, level, &work), f->x.rows);
    lomac_build_f1(f->x, space);
}

lomac_status lomac_update_species(Factors *result, Truncation *truncation, const Plasma *plasma,
                                  int s, const Stage *stage, const State *state, const Level *next,
                                  Work work, lomac_error *error)
{
    const Space *space = &plasma->species[s].space;
    const double h = stage->slope_weight;
    const Factors *past[LEVELS] = {&stage->past[0]->f[s]};
    for (int i = 1; i < stage->levels; i++)
        past[i] = &stage->past[i]->f[s];
    Factors draft = lomac_start_draft(space, *past, stage->random_columns, stage->seed, &work);
    Term terms[MAX_TERMS];
    Sum sum = {.space = space, .term = terms, .room = MAX_TERMS};

    /* Step 1. Add basis: list the terms of the intermediate solution (4.2). */
    const Factors ahead =
        looks_ahead(stage) ? lomac_blend(&sum, past, stage->ahead, stage->levels, &work) : **past;
    lomac_list_blend(&sum, past, stage->weight, stage->levels, 0);
    lomac_add_processes(&sum, h, &ahead, plasma, s, state, &work);

    /* Step 2. Conservative decomposition (4.5): f2 is the part of the sum that has no moments. */
    Sum stiff = {.space = space, .term = terms + sum.count, .room = MAX_TERMS - sum.count};
    const double rate =
        stage->implicit ? lomac_list_stiff_processes(&stiff, &draft, plasma, s, next, &work) : 0;
    truncation->terms = sum.count + stiff.count;
    lomac_take_f1(&draft, plasma, s, next, work);
    if (rate > 0)
        lomac_solve_sum(&draft, &sum, h * rate, &stiff, work);
    else
        lomac_factor_sum(&draft, &sum, work);

    /* Step 4. Update the low-rank solution (4.11): f1, plus f2 truncated. */
    if (stage->truncates || on_grid(&draft))
        return lomac_truncate(result, truncation, space, &draft, 1, work, error);
    lomac_copy_factors(result, &draft, space);
    return LOMAC_OK;
}

lomac_status lomac_take_stage(Level *result, Truncation *truncations, const Plasma *plasma,
                              const Stage *stage, Work work, lomac_error *error)
{
    Fluid ahead_fluids[LOMAC_MAX_SPECIES], next_fluids[LOMAC_MAX_SPECIES];
    const State state = lomac_extrapolate_state(ahead_fluids, plasma, stage, &work);
    Level next = lomac_borrow_fluid(next_fluids, plasma, &work);

    /* Step 3. Conservative update of the macroscopic variables (4.7). It needs nothing from steps 1
     * and 2, and goes first: it joins the species, and gives implicit collisions their u and T. */
    if (lomac_update_fluid(&next, plasma, stage, &state, work, error))
        return error->status;
    for (int s = 0; s < species_count(plasma); s++)
        if (lomac_update_species(&result->f[s], &truncations[s], plasma, s, stage, &state, &next,
                                 work, error)) {
            lomac_locate_failure(error, stage->t);
            return blame_species(error, s, species_count(plasma));
        }
    lomac_copy_fluid(result, &next, plasma);
    return LOMAC_OK;
}
