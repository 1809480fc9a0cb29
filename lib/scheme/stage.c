/* The paper's four steps (section 4.1), in any dimension and for every integrator. */
#include "scheme.h"

/* Step 1. Add basis: list the terms of the intermediate solution (4.2). Transport acts on f. */
static void add_basis(Sum *sum, const Plasma *plasma, int s, const Stage *stage, const Level *slope,
                      const Factors *f, Work *work)
{
    const double h = stage->slope_weight, nu = stage->implicit ? 0 : plasma->species[s].nu;
    const Matrix flow = nu > 0 ? lomac_find_flow(plasma, s, slope, work) : (Matrix){0};
    sum->count = 0;
    for (int i = 0; i < stage->levels; i++)
        lomac_add_level(sum, share_of(stage, stage->weight, i), &stage->past[i]->f[s]);
    if (nu > 0)
        lomac_add_collisions(sum, h * nu, f, flow);
    lomac_add_streaming(sum, h, f);
    lomac_add_acceleration(sum, h, f, slope->field, stage->external, nu, flow, work);
}

/* Species s, once step 3 has given the `next` macroscopic state. */
static lomac_status update_species(Factors *result, Cutter *cutter, const Plasma *plasma, int s,
                                   const Stage *stage, const Level *slope, const Level *next,
                                   Work work, lomac_error *error)
{
    const Box *box = &plasma->box;
    const Species *species = &plasma->species[s];
    const double gamma = stage->implicit ? stage->slope_weight * species->nu : 0;
    Factors draft = lomac_start_draft(box, species, &stage->past[0]->f[s], stage, &work);
    Sum sum;
    start_sum(&sum, box, species);
    const Factors ahead = lomac_extrapolate(&sum, s, stage, &work);

    add_basis(&sum, plasma, s, stage, slope, &ahead, &work);

    /* Step 2. Conservative decomposition (4.5): f1 takes its moments from step 3 (3.11), and f2 is
     * the part of the sum that has none. */
    lomac_build_f1(&draft, plasma, s, next, work);
    if (gamma > 0) {
        const Matrix flow = lomac_find_flow(plasma, s, next, &work);
        lomac_solve_collisions(&draft, &sum, gamma, flow, work);
    } else {
        lomac_sketch_sum(&draft, &sum, work);
        lomac_project_sum(&draft, &sum, work);
    }

    /* Step 4. Update the low-rank solution (4.11): f1, plus f2 truncated. */
    if (stage->truncates)
        return lomac_truncate(result, cutter, box, species, &draft, 1, work, error);
    lomac_copy_factors(result, &draft, species);
    return LOMAC_OK;
}

lomac_status lomac_take_stage(Level *result, Cutter *cutters, const Plasma *plasma,
                              const Stage *stage, Work work, lomac_error *error)
{
    Fluid slope_fluids[LOMAC_MAX_SPECIES], next_fluids[LOMAC_MAX_SPECIES];
    const Level slope = lomac_extrapolate_fluid(slope_fluids, plasma, stage, &work);
    Level next = lomac_borrow_fluid(next_fluids, plasma, &work);

    /* Step 3. Conservative update of the macroscopic variables (4.7). It needs nothing from steps 1
     * and 2, and goes first: it joins the species, and gives implicit collisions their u and T. */
    if (lomac_update_fluid(&next, plasma, stage, &slope, work, error))
        return error->status;
    for (int s = 0; s < species_count(plasma); s++)
        if (update_species(&result->f[s], &cutters[s], plasma, s, stage, &slope, &next, work,
                           error))
            return lomac_locate_failure(error, stage->t);
    lomac_copy_fluid(result, &next, plasma);
    return LOMAC_OK;
}
