/* The time integrators, as sequences of stages. Each keeps its order when the step changes. */
#include "solver.h"

/* A factored start has few columns, and its first steps bring several new directions at once. */
enum { OPENING_STEPS = 3, OPENING_RANDOM_COLUMNS = 8 };

/* Strong-stability-preserving Runge-Kutta methods. Each stage is an Euler step from the one before,
 * averaged with the start, and reaches that share of the step. */
typedef struct {
    double start_weight, reach;
} Row;

static const Row heun[] = {{0, 1}, {1.0 / 2, 1}};
static const Row shu_osher[] = {{0, 1}, {3.0 / 4, 1.0 / 2}, {1.0 / 3, 1}};

/* One new column a step is enough, unless even the last extra column has grown past the tolerance.
 */
static int count_random_columns(const lomac_solver *solver)
{
    int random_columns = 1;
    for (int s = 0; s < species_count(&solver->plasma); s++) {
        const Species *species = &solver->plasma.species[s];
        const Matrix x = solver->level->f[s].x;
        const double tolerance = tolerance_of(&solver->truncations[s]);
        if (on_grid(&solver->level->f[s]))
            continue;
        if (solver->steps < OPENING_STEPS)
            random_columns = larger(x.columns + OPENING_RANDOM_COLUMNS, random_columns);
        else if (x.columns < species->space.max_rank &&
                 lomac_integral_of_square(&solver->plasma.box, column(x, x.columns - 1)) >
                     tolerance * tolerance)
            random_columns = larger(OPENING_RANDOM_COLUMNS, random_columns);
    }
    return random_columns;
}

static Stage new_stage(const lomac_solver *solver, const Level *now, double t)
{
    return (Stage){.past = {now},
                   .levels = 1,
                   .processes = TRANSPORT | SOURCES | (solver->implicit ? 0 : COLLISIONS),
                   .implicit = solver->implicit,
                   .t = t,
                   .truncates = true,
                   .random_columns = count_random_columns(solver),
                   .seed = solver->steps};
}

static lomac_status take_stage(lomac_solver *solver, Level *result, Stage *stage,
                               lomac_error *error)
{
    if (lomac_sample_inputs(solver, looks_ahead(stage) ? stage->t : stage->past[0]->t, error) ||
        lomac_take_stage(result, solver->truncations, &solver->plasma, stage, work_of(solver),
                         error))
        return error->status;
    for (int s = 0; s < species_count(&solver->plasma); s++) {
        solver->records[s].operations += lomac_stage_cost(
            &solver->plasma.species[s].space, &result->f[s], solver->truncations[s].terms,
            solver->implicit && collides(&solver->plasma, s));
    }
    return LOMAC_OK;
}

/* The step's result is in level[2]. Makes it the newest, with up to `kept` levels known in all. */
static void accept(lomac_solver *solver, int kept)
{
    Level *level = solver->level;
    const Level newest = level[2];
    level[2] = level[1];
    level[1] = level[0];
    level[0] = newest;
    solver->known_levels = smaller(solver->known_levels + 1, kept);
}

static lomac_status runge_kutta(lomac_solver *solver, const Row *rows, int count, double t,
                                lomac_error *error)
{
    Level *level = solver->level;
    const double dt = t - level[0].t;
    for (int i = 0; i < count; i++) {
        Stage stage = new_stage(solver, &level[i ? 2 : 0],
                                rows[i].reach < 1 ? level[0].t + rows[i].reach * dt : t);
        stage.past[1] = &level[0];
        stage.levels = i ? 2 : 1;
        stage.weight[1] = rows[i].start_weight;
        stage.slope_weight = (1 - rows[i].start_weight) * dt;
        /* One truncation a step is enough, once the rank has settled. */
        stage.truncates = i == count - 1 || stage.random_columns > 1;
        stage.random_columns = stage.truncates ? stage.random_columns : 0;
        if (take_stage(solver, &level[2], &stage, error))
            return error->status;
    }
    return LOMAC_OK;
}

/* The paper's SSP multistep scheme (4.1), for unequal steps. If the two steps before span `ratio`
 * times this one, matching Taylor series gives the weights below; ratio = 2 gives 1/4 and 3/2.
 * Where the history is missing or too close, Heun's method stands in. */
static lomac_status multistep(lomac_solver *solver, double t, lomac_error *error)
{
    Level *level = solver->level;
    const double dt = t - level[0].t, ratio = (level[0].t - level[2].t) / dt;
    const bool usable = solver->known_levels == 3 && ratio >= 1.4;
    solver->known_levels = smaller(solver->known_levels, 2);
    if (!usable)
        return runge_kutta(solver, heun, 2, t, error);
    Stage stage = new_stage(solver, level, t);
    stage.past[1] = &level[2];
    stage.levels = 2;
    stage.weight[1] = 1 / (ratio * ratio);
    stage.slope_weight = dt * (1 + 1 / ratio);
    return take_stage(solver, &level[2], &stage, error);
}

/* The backward difference formula through all known levels, with transport at the state that they
 * extrapolate to. Both come from the Lagrange polynomials of the levels' times. */
static lomac_status backward_difference(lomac_solver *solver, double t, lomac_error *error)
{
    Level *level = solver->level;
    Stage stage = new_stage(solver, level, t);
    double slope = 0;
    stage.levels = solver->known_levels;
    for (int i = 0; i < stage.levels; i++)
        slope += 1 / (t - level[i].t);
    stage.slope_weight = 1 / slope;
    for (int i = 1; i < stage.levels; i++) {
        stage.past[i] = &level[i];
        stage.ahead[i] = 1;
        for (int j = 0; j < stage.levels; j++)
            stage.ahead[i] *= j == i ? 1 : (t - level[j].t) / (level[i].t - level[j].t);
        stage.weight[i] = stage.ahead[i] * stage.slope_weight / (t - level[i].t);
    }
    solver->known_levels = smaller(solver->known_levels, 2);
    if (take_stage(solver, &level[2], &stage, error))
        return error->status;
    accept(solver, solver->settings.order);
    return LOMAC_OK;
}

/* Order 2 starts, and starts again after a sharp rise of the step, with half a
 * backward Euler step. */
static lomac_status second_order_implicit(lomac_solver *solver, double t, lomac_error *error)
{
    Level *level = solver->level;
    const double now = level[0].t;
    if (solver->known_levels > 1 && t - now <= 2.1 * (now - level[1].t))
        return backward_difference(solver, t, error);
    solver->known_levels = 1;
    if (backward_difference(solver, now + (t - now) / 2, error) ||
        backward_difference(solver, t, error))
        return error->status;
    const Level half = level[1]; /* the start is the better neighbour for the next step */
    level[1] = level[2];
    level[2] = half;
    return LOMAC_OK;
}

/* Order 3 starts with a step so short that its low order does not show, and works up in substeps.
 * It is stable while they grow by half, and bears a doubling now and then. */
static lomac_status third_order_implicit(lomac_solver *solver, double t, lomac_error *error)
{
    const Level *level = solver->level;
    while (level[0].t < t) {
        const double now = level[0].t, last = now - level[1].t;
        const double longest = solver->known_levels == 1 ? (t - now) / 256
                               : t - now <= 2.05 * last  ? t - now
                                                         : 1.5 * last;
        if (backward_difference(
                solver, lomac_next_time(now, t, at_least(longest, 4 * DBL_EPSILON * now)), error))
            return error->status;
    }
    return LOMAC_OK;
}

lomac_status lomac_integrate(lomac_solver *solver, double t, lomac_error *error)
{
    const bool third = solver->settings.order == 3;
    if (is_split(&solver->settings))
        return lomac_take_split_step(solver, t, count_random_columns(solver), error);
    if (solver->implicit)
        return (third ? third_order_implicit : second_order_implicit)(solver, t, error);
    if (third ? runge_kutta(solver, shu_osher, 3, t, error) : multistep(solver, t, error))
        return error->status;
    if (third)
        accept_alone(solver);
    else
        accept(solver, 3);
    return LOMAC_OK;
}
