/* The state at t = 0. */
#include "solver.h"

static lomac_status read_species(lomac_solver *solver, int s, bool surveyed, lomac_error *error)
{
    lomac_species *own = &solver->own[s];
    Species *species = &solver->plasma.species[s];
    const Function data = lomac_initial_data(own, &solver->settings);
    Sampler sampler = {
        .space = &species->space, .data = &data, .may_be_empty = is_fed(own), .error = error};
    if (data.f0 ? data.x_factor || data.v_factor : !data.x_factor || !data.v_factor) {
        lomac_fail(error, LOMAC_BAD_SETTING,
                   has_leaves(&species->space) ? "%s, in `species`" : "%s",
                   "initial data need f0, or else x_factor and v_factor");
        return lomac_blame(error, "f0", 0, 0);
    }
    Factors *f = &solver->level->f[s];
    if (!surveyed)
        return lomac_survey_initial_data(f, solver->level->fluid[s].moments.values, species,
                                         &sampler, work_of(solver));
    lomac_build_weight(&species->space, own->weight_temperature, work_of(solver));
    Truncation *truncation = &solver->truncations[s];
    if (!starts_on_grid(&solver->settings)) {
        if (lomac_compress_initial_data(f, truncation, &sampler, work_of(solver)))
            return error->status;
        /* Data that the maximum rank has cut are read again, unless the integrator may bar a grid.
         */
        if (!truncation->saturated || (has_leaves(&species->space) && solver->may_be_implicit))
            return LOMAC_OK;
    }
    if (!may_use_grid(solver, s))
        return LOMAC_OK;
    truncation->cut_short = truncation->saturated = false;
    truncation->discarded = 0;
    lomac_take_to_grid(solver, s);
    return lomac_compress_initial_data(f, truncation, &sampler, work_of(solver));
}

static lomac_status read_all_species(lomac_solver *solver, bool surveyed, lomac_error *error)
{
    for (int s = 0; s < species_count(&solver->plasma); s++)
        if (read_species(solver, s, surveyed, error))
            return blame_species(error, s, species_count(&solver->plasma));
    return LOMAC_OK;
}

lomac_status lomac_start(lomac_solver *solver, lomac_error *error)
{
    Plasma *plasma = &solver->plasma;
    Work work = work_of(solver);
    if (lomac_sample_inputs(solver, 0, error) || read_all_species(solver, false, error))
        return error->status;
    plasma->first_applied = plasma->applied;
    if (has_walls(&plasma->box) && !plasma->background)
        plasma->neutraliser = -lomac_mean(
            &plasma->box, lomac_sum_charges(plasma, solver->level, DENSITY, 1, &work).values);
    lomac_choose_weights(solver->own, plasma, solver->level, work_of(solver));
    if (read_all_species(solver, true, error))
        return error->status;
    lomac_share_field(plasma);
    lomac_measure_fluid(solver->level, plasma, NULL, work_of(solver));
    if (lomac_check_start(plasma, solver->level, work_of(solver), error))
        return error->status;
    solver->known_levels = 1;
    lomac_record_cuts(solver);
    lomac_check_resolution(solver);
    return lomac_choose_integrator(solver, error);
}
