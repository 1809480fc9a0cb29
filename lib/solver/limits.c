/* How long a step may be, and which integrator that makes the cheaper. */
#include "solver.h"

typedef struct {
    double courant[4];     /* by degree: the largest speed dt / width */
    double decay;          /* the largest rate of decay times dt */
    double stable_phase;   /* the largest plasma frequency times dt */
    double accurate_phase; /* the same, for an undamped wave within 2e-4 after six periods */
    double cost;           /* of a step with collisions, in explicit stages */
} Method;

/* By order, then explicit or implicit. The limits come from each characteristic polynomial. */
static const Method methods[2][2] = {{{{0.13, 0.07, 0.04, 0.022}, 4.0 / 3, 0.1, 0.003, 1},
                                      {{0.13, 0.066, 0.033, 0.018}, 0, 0.1, 0.003, 1.5}},
                                     {{{0.409, 0.209, 0.13, 0.089}, 2.5, 0.5, 0.04, 3},
                                      {{0.157, 0.080, 0.049, 0.034}, 0, 0.3, 0.013, 1.9}}};

/* The largest share of f that a sink may take in a step. Every method is stable to 4 times that. */
#define SINK_REACH 0.2

/* A uniform plasma may have no limit at all. */
#define LONGEST_STEP 1e30

/* Each rate is 1 / the step that one process would allow alone. On one species, they add. */
static void limit_by(Steps *steps, Rates rates, const Method *method, int degree)
{
    const double reach = method->courant[degree - 1];
    static const unsigned char names[] = {LOMAC_LIMIT_STREAMING, LOMAC_LIMIT_ACCELERATION,
                                          LOMAC_LIMIT_COLLISIONS, LOMAC_LIMIT_GYRATION,
                                          LOMAC_LIMIT_SINK};
    const double rate[] = {rates.streaming / reach, rates.acceleration / reach,
                           method->decay > 0 ? rates.drag / reach + rates.diffusion / method->decay
                                             : 0,
                           rates.gyration / reach, rates.sink / SINK_REACH};
    double sum = 0;
    size_t fastest = 0;
    for (size_t i = 0; i < sizeof names; i++) {
        sum += rate[i];
        fastest = rate[i] > rate[fastest] ? i : fastest;
    }
    if (1 / sum >= steps->stable)
        return;
    steps->stable = 1 / sum;
    steps->stable_limit = (lomac_limit)names[fastest];
}

/* The explicit and the implicit integrator's steps; the first is right only if it is `wanted`. */
static void find_steps(Steps steps[2], lomac_solver *solver, double t, bool wanted)
{
    const Plasma *plasma = &solver->plasma;
    const Method *method = methods[solver->settings.order - 2];
    const Matrix external = solver->plasma.external;
    const double at_rest = lomac_plasma_frequency(plasma);
    double force[LOMAC_MAX_X_DIMS] = {0}, frequency = 0;
    lomac_sample_inputs(solver, t, &solver->unwanted_error); /* a stage will report any fault */
    for (int a = 0; a < x_dims(&plasma->box); a++) {
        for (int i = 0; i < external.rows; i++)
            force[a] = at_least(fabs(column(solver->level->field, a)[i] + column(external, a)[i]),
                                force[a]);
        solver->peak_force = at_most(at_least(force[a], solver->peak_force), DBL_MAX);
    }
    if (is_split(&solver->settings)) {
        steps[0] = steps[1] = lomac_find_split_steps(solver, force);
        return;
    }
    for (int i = 0; i < 2; i++)
        steps[i] = (Steps){at_rest > 0 ? method[i].stable_phase / at_rest : HUGE_VAL,
                           0,
                           0,
                           0,
                           LOMAC_LIMIT_OSCILLATION,
                           at_rest > 0           ? LOMAC_LIMIT_OSCILLATION
                           : plasma->box.uniform ? LOMAC_LIMIT_RELAXATION
                                                 : LOMAC_LIMIT_SOUND};
    for (int s = 0; s < species_count(plasma); s++) {
        const Rates rates = lomac_find_rates(plasma, s, solver->level, force,
                                             wanted || plasma->box.uniform, work_of(solver));
        for (int i = 0; i < 2; i++)
            limit_by(&steps[i], rates, &method[i], solver->settings.degree);
        /* With no waves, the step follows the relaxation. What is faster than 1 / t has decayed. */
        frequency = at_least(plasma->box.uniform ? rates.collisions / (1 + rates.collisions * t)
                                                 : rates.frequency,
                             frequency);
    }
    for (int i = 0; i < 2; i++) {
        const double accurate = steps[i].accurate = method[i].accurate_phase / frequency;
        steps[i].frequency = frequency;
        steps[i].automatic = solver->settings.cfl * at_most(accurate, steps[i].stable);
        if (!(accurate < steps[i].stable))
            steps[i].automatic_limit = steps[i].stable_limit;
    }
}

static double chosen_step(lomac_limit *limit, const lomac_settings *settings, Steps steps)
{
    if (settings->dt == 0) {
        *limit = steps.automatic_limit;
        return at_most(steps.automatic, LONGEST_STEP);
    }
    *limit = settings->dt <= steps.stable ? LOMAC_LIMIT_DT : steps.stable_limit;
    return settings->dt <= steps.stable ? settings->dt : settings->cfl * steps.stable;
}

/* A new direction enters with a size proportional to the step, so a plain cut would remove it
 * before it could grow. Extra columns beyond the tolerance hold it meanwhile, and a long step needs
 * fewer. */
static void set_step(lomac_solver *solver, Steps steps)
{
    solver->dt = chosen_step(&solver->limit, &solver->settings, steps);
    solver->accurate_dt = at_most(steps.accurate, LONGEST_STEP);
    const double phase = solver->dt * steps.frequency;
    for (int s = 0; s < species_count(&solver->plasma); s++)
        solver->truncations[s].extra_columns =
            MOST_EXTRA_COLUMNS - (phase > 0.001) - (phase > 0.02);
}

static bool implicit_is_cheaper(const lomac_solver *solver, const Steps steps[2])
{
    const lomac_settings *settings = &solver->settings;
    const Method *method = methods[settings->order - 2];
    const bool collisional = has_collisions(&solver->plasma);
    for (int s = 0; s < species_count(&solver->plasma); s++)
        if (on_grid(&solver->level->f[s]) && has_leaves(&solver->plasma.species->space))
            return false;
    if (settings->dt == 0)
        return collisional &&
               steps[1].automatic * method[0].cost > steps[0].automatic * method[1].cost;
    if (settings->dt > steps[0].stable)
        return steps[1].stable > steps[0].stable;
    return collisional && settings->dt <= steps[1].stable && method[1].cost < method[0].cost;
}

double lomac_explicit_penalty(lomac_solver *solver)
{
    const lomac_settings *settings = &solver->settings;
    const Method *method = methods[settings->order - 2];
    Steps steps[2];
    lomac_limit unused;
    find_steps(steps, solver, solver->level->t, true);
    if (settings->integrator == LOMAC_INTEGRATOR_IMPLICIT || settings->dt > steps[0].stable)
        return HUGE_VAL;
    return method[0].cost * chosen_step(&unused, settings, steps[1]) /
           (method[1].cost * chosen_step(&unused, settings, steps[0]));
}

/* A plasma that heats can make explicit collisions expensive.
 * At order 3, `auto` then changes for good. */
void lomac_update_limit(lomac_solver *solver, double t)
{
    const lomac_settings *settings = &solver->settings;
    Steps steps[2];
    find_steps(steps, solver, t, !solver->implicit);
    if (!solver->implicit && settings->integrator == LOMAC_INTEGRATOR_AUTO && settings->order == 3)
        solver->implicit = implicit_is_cheaper(solver, steps);
    set_step(solver, steps[solver->implicit]);
}

lomac_status lomac_choose_integrator(lomac_solver *solver, lomac_error *error)
{
    const lomac_settings *settings = &solver->settings;
    Steps steps[2];
    find_steps(steps, solver, solver->level->t, true);
    solver->implicit = settings->integrator == LOMAC_INTEGRATOR_AUTO
                           ? implicit_is_cheaper(solver, steps)
                           : settings->integrator == LOMAC_INTEGRATOR_IMPLICIT;
    const Steps used = steps[solver->implicit];
    set_step(solver, used);
    if (settings->dt <= used.stable)
        return LOMAC_OK;
    lomac_fail(error, LOMAC_BAD_SETTING, "dt is %g, but the stability limit is %g, set by %s",
               settings->dt, used.stable, lomac_limit_name(used.stable_limit));
    return lomac_blame(error, "dt", settings->dt, used.stable);
}

const char *lomac_limit_name(lomac_limit limit)
{
    static const char names[][20] = {
        "streaming in x",     "acceleration in v", "explicit collisions",
        "plasma oscillation", "the dt setting",    "sound waves",
        "gyration",           "the sink",          "the collision time",
        "the external field"};
    return (unsigned)limit <= LOMAC_LIMIT_EXTERNAL_FIELD ? names[limit] : "unknown";
}
