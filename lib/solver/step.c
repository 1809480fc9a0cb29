/* Stepping to a given time. */
#include "solver.h"

/* A run that is under-resolved stays so for many steps, so not every step is checked. */
enum { STEPS_BETWEEN_LOOKS = 4 };

lomac_status lomac_step(lomac_solver *solver, double t_stop, lomac_error *error)
{
    const double t = solver->level->t;
    error = error ? error : &solver->unwanted_error;
    if (!(t_stop >= t))
        return lomac_fail(error, LOMAC_BAD_SETTING, "cannot step to t = %g from t = %g", t_stop, t);
    if (t_stop == t)
        return LOMAC_OK;
    if (!(solver->dt > 8 * DBL_EPSILON * t)) {
        lomac_fail(error, LOMAC_NOT_FINITE, "limited by %s, the step has shrunk to %g",
                   lomac_limit_name(solver->limit), solver->dt);
        return lomac_locate_failure(error, t);
    }
    /* A gap of a few ulp, as between 0.1 * 3 and 0.3, is too short to halve or to learn from. */
    if (t_stop - t <= 8 * DBL_EPSILON * t) {
        solver->level->t = t_stop;
        lomac_update_limit(solver, t_stop);
        return LOMAC_OK;
    }

    if (has_varying_rates(solver)) { /* the step must suit them at its end too */
        const double longest = solver->dt;
        lomac_update_limit(solver, lomac_next_time(t, t_stop, longest));
        solver->dt = solver->dt > 8 * DBL_EPSILON * t ? at_most(solver->dt, longest) : longest;
    }
    const double next = lomac_follow_external_field(solver, lomac_next_time(t, t_stop, solver->dt));
    const lomac_status status = lomac_integrate(solver, next, error);
    if (status) { /* the diagnostics need the inputs of the last good state */
        if (LOMAC_WITH_WALLS)
            lomac_sample_inputs(solver, solver->level->t, &solver->unwanted_error);
        return status;
    }
    solver->steps++;
    if (exchanges_particles(&solver->plasma))
        lomac_follow_densities(&solver->plasma, solver->level, solver->known_levels);
    if (LOMAC_MAX_GRID_NODES > 0)
        lomac_consider_grid(solver);
    lomac_record_cuts(solver);
    if (solver->steps % STEPS_BETWEEN_LOOKS == 0)
        lomac_check_resolution(solver);
    lomac_update_limit(solver, solver->level->t);
    return LOMAC_OK;
}

lomac_status lomac_advance(lomac_solver *solver, double t_stop, lomac_error *error)
{
    lomac_status status;
    do
        status = lomac_step(solver, t_stop, error);
    while (status == LOMAC_OK && solver->level->t < t_stop);
    return status;
}
