/* The two time integrators, as sequences of stages. Both are of second order at any step ratio.
 * Where the history is missing or too close, each starts again with a one-step method. */
#include "solver.h"

/* A factored start has few columns, and its first steps bring several new directions at once. */
enum { OPENING_STEPS = 3, OPENING_PROBES = 8 };

/* The paper's SSP multistep scheme (4.1), for unequal steps. If the two steps before span `ratio`
 * times this one, matching Taylor series gives the weights below; ratio = 2 gives 1/4 and 3/2. */
static lomac_status explicit_step(lomac_solver *solver, Stage stage, Cut *cut, lomac_error *error)
{
    Level *level = solver->level;
    const double dt = stage.t - level[0].t, ratio = (level[0].t - level[2].t) / dt;
    if (solver->known_levels == 3 && ratio >= 1.4) {
        stage.old = &level[2];
        stage.old_weight = 1 / (ratio * ratio);
        stage.slope_weight = dt * (1 + 1 / ratio);
        return lomac_explicit_stage(&solver->scheme, &stage, cut, error);
    }
    /* Heun's method: an Euler step; then the mean of the start and of a second Euler step. */
    solver->known_levels = smaller(solver->known_levels, 2);
    stage.slope_weight = dt;
    if (lomac_explicit_stage(&solver->scheme, &stage, cut, error))
        return error->status;
    stage.now = stage.new_level;
    stage.old_weight = 0.5;
    stage.slope_weight = dt / 2;
    return lomac_explicit_stage(&solver->scheme, &stage, cut, error);
}

/* The backward difference formula of order 2, with transport taken at the extrapolated state. */
static lomac_status implicit_step(lomac_solver *solver, Stage stage, Cut *cut, lomac_error *error)
{
    Level *level = solver->level;
    stage.old = &level[1];
    if (solver->known_levels == 1 || stage.t - level[0].t > 2.1 * (level[0].t - level[1].t)) {
        /* Half a backward Euler step makes the missing level, with an error of O(dt^2). */
        Stage half = stage;
        half.old = half.now;
        half.new_level = &level[1];
        half.t = level[0].t + (stage.t - level[0].t) / 2;
        half.slope_weight = half.t - level[0].t;
        solver->known_levels = 1;
        if (lomac_implicit_stage(&solver->scheme, &half, cut, error))
            return error->status;
        stage.old = &level[0];
        stage.now = &level[1];
    }
    const double dt = stage.t - stage.now->t, ratio = dt / (stage.now->t - stage.old->t);
    stage.extrapolation = ratio;
    stage.old_weight = -ratio * ratio / (1 + 2 * ratio);
    stage.slope_weight = dt * (1 + ratio) / (1 + 2 * ratio);
    return lomac_implicit_stage(&solver->scheme, &stage, cut, error);
}

/* Divides the time left into equal steps. The slack keeps rounding from adding one. */
static double next_time(double t, double t_stop, double longest)
{
    const double steps = (t_stop - t) / longest - 1e-6;
    if (steps > 1e9)
        return t + longest;
    return steps < 1 ? t_stop : t + (t_stop - t) / ((int32_t)steps + 1);
}

void lomac_record_cut(lomac_solver *solver, Cut cut)
{
    solver->peak_rank = larger(solver->peak_rank, solver->level[0].f.x.columns);
    solver->capped_steps += cut.capped;
    solver->discarded += cut.capped ? cut.discarded : 0;
}

lomac_status lomac_step(lomac_solver *solver, double t_stop, lomac_error *error)
{
    lomac_error unused;
    Cut cut;
    Level *level = solver->level;
    const double t = level[0].t;
    error = error ? error : &unused;
    if (!(t_stop >= t))
        return lomac_fail(error, LOMAC_BAD_SETTING, "cannot step to t = %g from t = %g", t_stop, t);
    if (t_stop == t)
        return LOMAC_OK;
    if (!(solver->dt > 8 * DBL_EPSILON * t)) {
        lomac_fail(error, LOMAC_NOT_FINITE, "the step has shrunk to %g at t = %g, limited by %s",
                   solver->dt, t, lomac_limit_name(solver->limit));
        error->t = t;
        return error->status;
    }
    /* A gap of a few ulp, as between 0.1 * 3 and 0.3, is too short to halve or to learn from. */
    if (t_stop - t <= 8 * DBL_EPSILON * t) {
        level[0].t = t_stop;
        lomac_update_limit(solver);
        return LOMAC_OK;
    }

    const Stage stage = {
        .now = level,
        .old = level,
        .new_level = &level[2],
        .t = next_time(t, t_stop, solver->dt),
        .probes = solver->steps < OPENING_STEPS ? level[0].f.x.columns + OPENING_PROBES : 1,
        .seed = solver->steps,
    };
    if ((solver->implicit ? implicit_step : explicit_step)(solver, stage, &cut, error))
        return error->status;

    const Level newest = level[2];
    level[2] = level[1];
    level[1] = level[0];
    level[0] = newest;
    solver->known_levels = smaller(solver->known_levels + 1, solver->implicit ? 2 : 3);
    solver->steps++;
    lomac_record_cut(solver, cut);
    lomac_update_limit(solver);
    return LOMAC_OK;
}

lomac_status lomac_advance(lomac_solver *solver, double t_stop, lomac_error *error)
{
    lomac_status status;
    do
        status = lomac_step(solver, t_stop, error);
    while (status == LOMAC_OK && solver->level[0].t < t_stop);
    return status;
}
