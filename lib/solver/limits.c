/* How long a step may be, and which integrator that makes the cheaper. */
#include "solver.h"

/* An implicit step takes about as long as this many explicit ones with collisions. */
#define IMPLICIT_COST 1.5
/* Undamped plasma oscillations are stable up to the first frequency times dt. At the second,
 * their phase is right to 2e-4 after six periods. */
#define STABLE_PHASE 0.1
#define ACCURATE_PHASE 0.003

typedef struct {
    double stable, automatic;
    lomac_limit stable_limit, automatic_limit;
} Steps;

/* The frequency of the longest plasma wave, as seen from the mesh. A drift shifts it in full. A
 * spread of speeds also damps the waves that it shifts, so it counts for less. */
static double wave_frequency(const lomac_solver *solver, double density)
{
    const Box *x = &solver->plasma.box;
    const Matrix fluid = solver->level[0].fluid->moments;
    const double k = 2 * PI / solver->settings.length, at_rest = sqrt(density);
    const double drift = fabs(lomac_mean(x, column(fluid, CURRENT))) / density;
    const double spread =
        sqrt(2 * lomac_mean(x, column(fluid, energy_index(&solver->species))) / density);
    return at_least(at_rest + k * drift, (at_rest + k * spread) * 2 / 3);
}

static Steps allowed_steps(lomac_solver *solver, bool implicit)
{
    /* By degree: the largest speed dt / width, from the roots of each integrator's characteristic
     * polynomial; and the spectral radius of the diffusion, times width^2. */
    static const double courant[2][4] = {{0.13, 0.07, 0.04, 0.022}, {0.13, 0.066, 0.033, 0.018}};
    static const double radius[4] = {36, 148.3, 438.9, 1045.3};
    const Box *box = &solver->plasma.box;
    Work work = work_of(solver);
    const Level *now = solver->level;
    const int degree = solver->settings.degree;
    const double v_max = solver->settings.v_max, nu = implicit ? 0 : solver->species.nu;
    const double reach = courant[implicit][degree - 1], v_width = solver->species.v->mesh.width;
    double field = 0, drift = 0, temperature = 0;
    const double *external = lomac_external_field(solver, now->t).values;
    EACH_NODE (i, box)
        field = at_least(fabs(now->field.values[i] + external[i]), field);
    if (nu > 0) {
        const Matrix flow = lomac_find_flow(&solver->plasma, 0, now, &work);
        EACH_NODE (i, box) {
            drift = at_least(fabs(column(flow, 0)[i]), drift);
            temperature = at_least(column(flow, 1)[i], temperature);
        }
    }
    const double density = lomac_mean(box, column(now->fluid->moments, DENSITY));

    /* Each rate is 1 / the step that one process would allow alone. Together, they add.
     * Decay at rate lambda is stable up to lambda dt = 4/3. */
    double rate[LOMAC_LIMIT_DT], total = 0;
    rate[LOMAC_LIMIT_STREAMING] = v_max / (reach * box->axis->width);
    rate[LOMAC_LIMIT_ACCELERATION] = field / (reach * v_width);
    rate[LOMAC_LIMIT_COLLISIONS] =
        nu * (v_max + drift) / (reach * v_width) +
        0.75 * nu * temperature * radius[degree - 1] / (v_width * v_width);
    rate[LOMAC_LIMIT_OSCILLATION] = sqrt(density) / STABLE_PHASE;
    lomac_limit largest = LOMAC_LIMIT_STREAMING;
    for (int limit = 0; limit < LOMAC_LIMIT_DT; limit++) {
        total += limit == LOMAC_LIMIT_OSCILLATION ? 0 : rate[limit];
        largest = rate[limit] > rate[largest] ? (lomac_limit)limit : largest;
    }
    total = at_least(total, rate[LOMAC_LIMIT_OSCILLATION]);
    const double accurate = at_least(wave_frequency(solver, density) / ACCURATE_PHASE, total);
    return (Steps){1 / total, solver->settings.cfl / accurate, largest,
                   accurate > total ? LOMAC_LIMIT_OSCILLATION : largest};
}

/* The step that an integrator would take now. */
static double chosen_step(const lomac_settings *settings, Steps steps, lomac_limit *limit)
{
    if (settings->dt == 0) {
        *limit = steps.automatic_limit;
        return steps.automatic;
    }
    *limit = settings->dt <= steps.stable ? LOMAC_LIMIT_DT : steps.stable_limit;
    return settings->dt <= steps.stable ? settings->dt : settings->cfl * steps.stable;
}

void lomac_update_limit(lomac_solver *solver)
{
    solver->dt =
        chosen_step(&solver->settings, allowed_steps(solver, solver->implicit), &solver->limit);
}

lomac_status lomac_choose_integrator(lomac_solver *solver, lomac_error *error)
{
    const lomac_settings *settings = &solver->settings;
    const Steps steps[2] = {allowed_steps(solver, false), allowed_steps(solver, true)};
    if (settings->integrator != LOMAC_INTEGRATOR_AUTO)
        solver->implicit = settings->integrator == LOMAC_INTEGRATOR_IMPLICIT;
    else if (settings->dt > 0)
        solver->implicit = settings->dt > steps[0].stable && steps[1].stable > steps[0].stable;
    else
        solver->implicit = steps[1].automatic > IMPLICIT_COST * steps[0].automatic;
    const Steps used = steps[solver->implicit];
    solver->dt = chosen_step(settings, used, &solver->limit);
    if (settings->dt <= used.stable)
        return LOMAC_OK;
    lomac_fail(error, LOMAC_BAD_SETTING, "dt is %g, but the stability limit is %g, set by %s",
               settings->dt, used.stable, lomac_limit_name(used.stable_limit));
    return lomac_blame(error, "dt", settings->dt, used.stable);
}

const char *lomac_limit_name(lomac_limit limit)
{
    static const char names[][20] = {"streaming in x", "acceleration in v", "explicit collisions",
                                     "plasma oscillation", "the dt setting"};
    return (unsigned)limit <= LOMAC_LIMIT_DT ? names[limit] : "unknown";
}
