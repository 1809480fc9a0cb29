/* The two time integrators, as sequences of stages. Both are of second order at any step ratio.
 * Where the history is missing or too close, each starts again with a one-step method. */
#include "solver.h"

/* A factored start has few columns, and its first steps bring several new directions at once. */
enum { OPENING_STEPS = 3, OPENING_PROBES = 8 };

Matrix lomac_external_field(lomac_solver *solver, double t)
{
    const lomac_settings *settings = &solver->settings;
    const Axis *x = solver->plasma.box.axis;
    if (settings->external_field && t != solver->external_time)
        for (int i = 0; i < x->nodes; i++)
            solver->external.values[i] =
                settings->external_field(settings->context, x->position[i], t);
    solver->external_time = t;
    return solver->external;
}

static lomac_status take_stage(lomac_solver *solver, Level *result, Stage stage, lomac_error *error)
{
    stage.external = lomac_external_field(solver, stage.ahead[1] ? stage.t : stage.past[0]->t);
    return lomac_take_stage(result, &solver->cutter, &solver->plasma, &stage, work_of(solver),
                            error);
}

/* The paper's SSP multistep scheme (4.1), for unequal steps. If the two steps before span `ratio`
 * times this one, matching Taylor series gives the weights below; ratio = 2 gives 1/4 and 3/2. */
static lomac_status explicit_step(lomac_solver *solver, Stage stage, lomac_error *error)
{
    Level *level = solver->level;
    const double dt = stage.t - level[0].t, ratio = (level[0].t - level[2].t) / dt;
    if (solver->known_levels == 3 && ratio >= 1.4) {
        stage.past[1] = &level[2];
        stage.weight[1] = 1 / (ratio * ratio);
        stage.slope_weight = dt * (1 + 1 / ratio);
        return take_stage(solver, &level[2], stage, error);
    }
    /* Heun's method: an Euler step; then the mean of the start and of a second Euler step. */
    solver->known_levels = smaller(solver->known_levels, 2);
    stage.slope_weight = dt;
    if (take_stage(solver, &level[2], stage, error))
        return error->status;
    stage.past[0] = &level[2];
    stage.weight[1] = 0.5;
    stage.slope_weight = dt / 2;
    return take_stage(solver, &level[2], stage, error);
}

/* The backward difference formula of order 2, with transport taken at the extrapolated state. */
static lomac_status implicit_step(lomac_solver *solver, Stage stage, lomac_error *error)
{
    Level *level = solver->level;
    stage.implicit = true;
    if (solver->known_levels == 1 || stage.t - level[0].t > 2.1 * (level[0].t - level[1].t)) {
        /* Half a backward Euler step makes the missing level, with an error of O(dt^2). */
        Stage half = stage;
        half.t = level[0].t + (stage.t - level[0].t) / 2;
        half.slope_weight = half.t - level[0].t;
        solver->known_levels = 1;
        if (take_stage(solver, &level[1], half, error))
            return error->status;
        stage.past[0] = &level[1];
    } else {
        stage.past[1] = &level[1];
    }
    const double dt = stage.t - stage.past[0]->t,
                 ratio = dt / (stage.past[0]->t - stage.past[1]->t);
    stage.ahead[1] = -ratio;
    stage.weight[1] = -ratio * ratio / (1 + 2 * ratio);
    stage.slope_weight = dt * (1 + ratio) / (1 + 2 * ratio);
    return take_stage(solver, &level[2], stage, error);
}

/* Divides the time left into equal steps. The slack keeps rounding from adding one. */
static double next_time(double t, double t_stop, double longest)
{
    const double steps = (t_stop - t) / longest - 1e-6;
    if (steps > 1e9)
        return t + longest;
    return steps < 1 ? t_stop : t + (t_stop - t) / ((int32_t)steps + 1);
}

void lomac_record_cut(lomac_solver *solver)
{
    solver->peak_rank = larger(solver->peak_rank, solver->level[0].f->x.columns);
    solver->capped_steps += solver->cutter.capped;
    solver->discarded += solver->cutter.discarded;
    solver->cutter.capped = false;
    solver->cutter.discarded = 0;
}

lomac_status lomac_step(lomac_solver *solver, double t_stop, lomac_error *error)
{
    lomac_error unused;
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
        .past = {level, level},
        .levels = 2,
        .t = next_time(t, t_stop, solver->dt),
        .probes = solver->steps < OPENING_STEPS ? level[0].f->x.columns + OPENING_PROBES : 1,
        .seed = solver->steps,
    };
    if ((solver->implicit ? implicit_step : explicit_step)(solver, stage, error))
        return error->status;

    const Level newest = level[2];
    level[2] = level[1];
    level[1] = level[0];
    level[0] = newest;
    solver->known_levels = smaller(solver->known_levels + 1, solver->implicit ? 2 : 3);
    solver->steps++;
    lomac_record_cut(solver);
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
