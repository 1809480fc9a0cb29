/* A split step, and how long it may be. The sequence is SABA2, of Laskar and Robutel:
 *
 *     drift(a dt)   local(dt / 2)   drift((1 - 2 a) dt)   local(dt / 2)   drift(a dt)
 *
 * No part goes back in time, so walls and collisions fit in. The local parts are at the Gauss
 * points. */
#include "solver.h"

#define OUTER 0.21132486540518712 /* a = 1 / 2 - sqrt(3) / 6 */

/* A shift brings more new directions than a stage does. */
enum { LEAST_RANDOM_COLUMNS = 4 };

/* The longest automatic step, times each rate. At 0.9 of it the error is about 2e-4. */
#define WAVE_PHASE 0.45
#define SLOW_PHASE 0.115 /* for gyration and sinks, which are only of second order */
#define COLLISION_PHASE 0.08
/* The step is unstable from a phase of about 2.6, and off by some percent well before. */
#define STABLE_PHASE 2

/* The later time goes first, so that the inputs are left as the first local part needs them. */
static lomac_status find_drive_rate(SplitStep *step, lomac_solver *solver)
{
    const Matrix field = solver->plasma.external,
                 rate = matrix(solver->split.drive_rate, field.rows, field.columns);
    const double t = solver->level->t;
    lomac_sample_field(rate, solver, t + (1 - OUTER) * step->dt);
    if (lomac_sample_inputs(solver, t + OUTER * step->dt, step->error))
        return step->error->status;
    for (int i = 0; i < field.rows * field.columns; i++) {
        const double slope = (rate.values[i] - field.values[i]) / ((1 - 2 * OUTER) * step->dt);
        rate.values[i] = is_finite(slope) ? slope : 0; /* the second local part reports that */
    }
    step->drive_rate = rate;
    return LOMAC_OK;
}

static lomac_status take_parts(SplitStep *step, lomac_solver *solver, double t)
{
    static const double ends[] = {0, OUTER, 1 - OUTER, 1};
    const Level *start = solver->level;
    const Work work = work_of(solver);
    if (is_driven(&solver->settings) && find_drive_rate(step, solver))
        return step->error->status;
    for (int i = 0; i < 3; i++) {
        const double middle = start->t + (ends[i] + ends[i + 1]) / 2 * step->dt;
        if ((has_walls(&solver->plasma.box) && lomac_sample_inputs(solver, middle, step->error)))
            return step->error->status;
        /* In a uniform plasma, the first drift only copies f. */
        const double tau = solver->plasma.box.uniform ? 0 : (ends[i + 1] - ends[i]) * step->dt;
        if ((i == 0 || tau > 0) &&
            lomac_drift(step, i ? step->level->f : start->f, tau, i == 1, work))
            return lomac_locate_failure(step->error, middle);
        step->level->t = i < 2 ? start->t + ends[i + 1] * step->dt : t;
        if (lomac_check_fluid(step->plasma, step->level, work, step->error) ||
            (i < 2 && (lomac_sample_inputs(solver, step->level->t, step->error) ||
                       lomac_take_local_part(step, step->dt / 2, work))))
            return step->error->status;
    }
    return lomac_remove_energy_defect(step, start, work);
}

lomac_status lomac_take_split_step(lomac_solver *solver, double t, int random_columns,
                                   lomac_error *error)
{
    Level *level = solver->level;
    SplitStep step = {.plasma = &solver->plasma,
                      .truncations = solver->truncations,
                      .memory = solver->split.memory,
                      .samples = solver->split.samples,
                      .level = &level[2],
                      .spare = &level[1],
                      .dt = t - level->t,
                      .random_columns = larger(random_columns, LEAST_RANDOM_COLUMNS),
                      .seed = solver->steps << 8,
                      .error = error};
    lomac_copy_fluid(step.level, level, step.plasma);
    if (take_parts(&step, solver, t))
        return error->t > 0 ? error->status : lomac_locate_failure(error, step.level->t);
    for (int s = 0; s < species_count(step.plasma); s++) {
        solver->records[s].operations += on_grid(&level->f[s]) ? step.grid_cost[s] : step.cost[s];
        solver->split.memory[s].cost_over_grid = step.cost[s] / step.grid_cost[s];
    }
    accept_alone(solver);
    return LOMAC_OK;
}

static void allow(Steps *steps, double longest, lomac_limit limit)
{
    if (longest < steps->automatic) {
        steps->automatic = longest;
        steps->automatic_limit = limit;
    }
}

/* Any shift is stable, so all but the plasma oscillation limit only the accuracy. A shift of more
 * than a cell would pass over what the cells can hold. */
Steps lomac_find_split_steps(const lomac_solver *solver, const double *force)
{
    const Plasma *plasma = &solver->plasma;
    Work work = work_of(solver);
    const double fastest = sqrt(largest_size(
        lomac_local_frequency_squared(plasma, solver->level, &work), plasma->box.rows));
    const lomac_limit wave =
        lomac_plasma_frequency(plasma) > 0 ? LOMAC_LIMIT_OSCILLATION : LOMAC_LIMIT_SOUND;
    Steps steps = {STABLE_PHASE / fastest,  HUGE_VAL, fastest, HUGE_VAL,
                   LOMAC_LIMIT_OSCILLATION, wave};
    double streaming = 0, acceleration = 0;
    for (int s = 0; s < species_count(plasma); s++) {
        const Rates rates = lomac_find_rates(plasma, s, solver->level, force, true, work);
        steps.frequency = at_least(rates.frequency, steps.frequency);
        allow(&steps, WAVE_PHASE / steps.frequency, wave);
        allow(&steps, SLOW_PHASE / rates.turning, LOMAC_LIMIT_GYRATION);
        allow(&steps, COLLISION_PHASE / rates.collisions, LOMAC_LIMIT_RELAXATION);
        allow(&steps, SLOW_PHASE / rates.sink, LOMAC_LIMIT_SINK);
        streaming = at_least(rates.streaming / x_dims(&plasma->box), streaming);
        acceleration = at_least(rates.acceleration / x_dims(&plasma->box), acceleration);
    }
    steps.accurate = steps.automatic;
    allow(&steps, 1 / ((1 - 2 * OUTER) * streaming), LOMAC_LIMIT_STREAMING);
    allow(&steps, 2 / acceleration, LOMAC_LIMIT_ACCELERATION);
    steps.automatic *= solver->settings.cfl;
    return steps;
}
