/* What a setup will cost, from its first few steps; and so which integrator it takes, and how
 * fine a mesh the budget allows. Operations are counted, not timed, so the choices repeat. */
#include "refine.h"

#include <math.h>
#include <stdlib.h>

/* By then the start-up steps are over, and f is on a grid if it plainly belongs there. */
enum { TRIAL_STEPS = 4 };
/* A split step costs from one of the others' steps, on a grid, to this many, in low rank. */
#define MOST_STEPS_A_SPLIT 13
/* Without collisions, a rank that starts low often ends on the grid, where split steps are far
 * cheaper than the others. So they are preferred while they cost less than this many times as much.
 */
#define RANK_GROWTH 4
/* The library's limit on a split step, times the collision frequency. */
#define COLLISION_PHASE 0.08
/* The first pair may take this share of the budget, which leaves room for a second. */
#define FIRST_SHARE 0.4

typedef struct {
    Setup setup;
    void *arena;
    lomac_solver *solver;
    double dt; /* that the rows leave; 0 if it cannot start */
    bool low_rank;
} Trial;

/* A --nu that grows will shorten split steps later. */
static void start_trial(Trial *trial, const Setup *setup, const Problem *problem)
{
    const Group *all = &problem->options.all;
    const double gap = time_between_rows(problem);
    lomac_diagnostics now;
    lomac_error error;
    *trial = (Trial){.setup = *setup};
    trial->solver = make_solver(&trial->setup, problem, NULL, &trial->arena, &error);
    if (!trial->solver)
        return;
    lomac_diagnose(trial->solver, &now);
    EACH_SPECIES (species, problem)
        if (now.integrator == LOMAC_INTEGRATOR_SPLIT && setup->settings.dt == 0)
            now.dt = fmin(now.dt, setup->settings.cfl * COLLISION_PHASE / species->largest_nu);
    if (step_will_grow(&now))
        now.dt = fmax(now.dt, number(all, OPT_T_END) / RELAXATION_STEPS);
    trial->dt = gap / ceil(gap / now.dt * (1 - 1e-9));
}

/* The operations of a whole run, at the pace of the trial's last step. */
static double finish_trial(Trial *trial, const Problem *problem)
{
    const double t_end = number(&problem->options.all, OPT_T_END);
    lomac_diagnostics now = {0};
    double before = 0;
    for (int i = 1; i <= TRIAL_STEPS && now.t < t_end && !stop_signal; i++) {
        if (!trial->solver || lomac_step(trial->solver, fmin(i * trial->dt, t_end), NULL))
            return HUGE_VAL;
        before = now.operations;
        lomac_diagnose(trial->solver, &now);
    }
    trial->low_rank = now.full_grid_time < 0;
    return t_end > 0 && trial->dt > 0 ? (now.operations - before) * t_end / trial->dt : 0;
}

static Setup with_other_integrator(const Setup *setup)
{
    Setup other = *setup;
    other.settings.integrator = setup->settings.integrator == LOMAC_INTEGRATOR_SPLIT
                                    ? LOMAC_INTEGRATOR_AUTO
                                    : LOMAC_INTEGRATOR_SPLIT;
    other.settings.cfl = setup->other_cfl > 0 ? setup->other_cfl : setup->settings.cfl;
    other.other_cfl = setup->settings.cfl;
    return other;
}

double choose_integrator(Setup *setup, const Problem *problem)
{
    const Group *all = &problem->options.all;
    const bool open = LOMAC_WITH_SPLIT && !given(all, OPT_INTEGRATOR) && !given(all, OPT_ORDER);
    const int split = setup->settings.integrator != LOMAC_INTEGRATOR_SPLIT; /* its index */
    const Setup other = with_other_integrator(setup);
    Trial trials[2] = {{.dt = 0}, {.dt = 0}};
    double costs[] = {HUGE_VAL, HUGE_VAL};
    setup->other_cfl = other.settings.cfl;
    for (int i = 0; i <= open; i++)
        start_trial(&trials[i], i ? &other : setup, problem);
    const double longer = trials[split].dt / trials[!split].dt;
    if (!(longer <= 1))
        costs[split] = finish_trial(&trials[split], problem);
    if (!(longer > MOST_STEPS_A_SPLIT) || costs[split] == HUGE_VAL)
        costs[!split] = finish_trial(&trials[!split], problem);
    free(trials[0].arena);
    free(trials[1].arena);
    double preference = 1;
    EACH_SPECIES (species, problem)
        if (setup->settings.full_grid == LOMAC_FULL_GRID_AUTO && trials[!split].low_rank &&
            !collides(species))
            preference = RANK_GROWTH;
    const int best = costs[split] < preference * costs[!split] ? split : !split;
    if (best && costs[best] < HUGE_VAL)
        *setup = other;
    return costs[best];
}

static bool thin_out(int *cells, double factor, int least, const Group *group, Option option)
{
    const int before = *cells;
    if (!given(group, option) && before > least)
        *cells = 2 * (int)ceil(fmax(before / factor, least) / 2);
    return *cells < before;
}

/* Cells go only from axes that have many: with fewer, the run would be quick but worthless. */
void fit_to_budget(Setup *setup, const Problem *problem)
{
    const Options *options = &problem->options;
    const int least_x = (int)fmax(problem->x_dims > 1 ? 4 : 16, ceil(cells_for_modes(problem))),
              least_v = problem->v_dims > 1 ? 8 : 16;
    for (bool fewer = true; fewer;) {
        const double excess =
            PAIR_COST * choose_integrator(setup, problem) / (FIRST_SHARE * budget_of(problem));
        const double factor = fmax(lomac_pow(excess, 1.0 / (problem->x_dims + 2)), 1.2);
        if (!(excess > 1 && excess < HUGE_VAL))
            return;
        fewer = thin_out(&setup->settings.nx, factor, least_x, &options->all, OPT_NX);
        fewer |= thin_out(&setup->settings.ny, factor, least_x, &options->all, OPT_NX);
        for (int s = 0; s < options->species_count; s++)
            for (int a = 0; a < problem->v_dims; a++)
                fewer |= thin_out(&setup->species[s].nv[a], factor, least_v, &options->species[s],
                                  OPT_NV);
    }
}

void take_in_inputs(Setup *setup, const Problem *problem)
{
    for (bool finer = true; finer && !stop_signal;) {
        Run run;
        Setup next = *setup;
        open_audited_run(&run, problem, setup, NULL, DISCARDED);
        const Audit audit = run.audit;
        const Parameter parameter = {X_CELLS, .axis = audit.variable == VAR_Y};
        finer = audit.missed > MAY_MISS &&
                refine(&next, &run, &parameter, audit.missed > 0.5 ? 2 : 1.1);
        close_run(&run);
        finer = finer && PAIR_COST * choose_integrator(&next, problem) <
                             FIRST_SHARE * fmin(budget_of(problem), 600 * OPERATIONS_A_SECOND);
        *setup = finer ? next : *setup;
    }
}
