/* The solver behind the public handle. */
#ifndef LOMAC_SOLVER_H
#define LOMAC_SOLVER_H

#include "../split/split.h"
#include "../start/start.h"

enum { MOST_EXTRA_COLUMNS = 4 };

/* What has happened to one species since t = 0. Times are -1 until then. */
typedef struct {
    int peak_rank;
    uint64_t capped_steps;
    double discarded;
    double peak_field; /* the largest norm of the field that its density alone has made */
    double indicator[LOMAC_AXES], outrun_time[LOMAC_AXES];
    double lost_time, lost_x; /* of its pressure */
    double grid_time;         /* when f went to a full grid */
    double operations;
} Record;

struct lomac_solver {
    lomac_settings settings; /* with the defaults filled in; its species are `own` */
    lomac_species *own;
    Stack stack;
    double *work; /* where the stack starts */
    Plasma plasma;
    Truncation *truncations; /* for each species */
    Record *records;         /* likewise */
    SplitTables split;

    Level level[LEVELS]; /* newest first */
    int known_levels;    /* those that the next step may use */
    bool implicit, may_be_implicit;
    bool knows_steady; /* the inputs that do not change have been sampled */
    uint64_t steps;
    double dt; /* the longest step allowed from level[0] */
    double accurate_dt;
    lomac_limit limit;

    double input_time;          /* when the callbacks were last sampled */
    double field_step;          /* the last step, if E_ext shortened it; else 0 */
    double peak_force;          /* the largest |E + E_ext| so far */
    double peak_field;          /* the largest norm of E so far */
    lomac_error unwanted_error; /* if the caller gives none, since a board's stack is short */
};

static inline Work work_of(const lomac_solver *solver)
{
    return (Work){&solver->stack.kernels, solver->work};
}

static inline bool is_split(const lomac_settings *settings)
{
    return LOMAC_WITH_SPLIT && settings->integrator == LOMAC_INTEGRATOR_SPLIT;
}

static inline bool starts_on_grid(const lomac_settings *settings)
{
    return LOMAC_MAX_GRID_NODES > 0 && settings->full_grid == LOMAC_FULL_GRID_ON;
}

static inline bool is_driven(const lomac_settings *settings)
{
    return settings->external_field || settings->external_field_2d ||
           (LOMAC_WITH_WALLS && settings->voltage);
}

/* Whether any integrator that the run may take looks back at older levels. */
static inline bool keeps_history(const lomac_settings *settings, bool may_be_implicit)
{
    return may_be_implicit || (settings->order == 2 && !is_split(settings));
}

/* Whether a callback gives a rate, which may leap within a step. */
static inline bool has_varying_rates(const lomac_solver *solver)
{
    bool any = false;
    for (int s = 0; s < species_count(&solver->plasma); s++)
        any |= (LOMAC_WITH_PARTNERS && solver->own[s].varying_nu) ||
               (LOMAC_WITH_WALLS && solver->own[s].sink);
    return any;
}

/* Of any one feed. */
static inline int most_terms(const lomac_species *own)
{
    return LOMAC_WITH_WALLS
               ? larger(own->source.terms, larger(own->inflow[0].terms, own->inflow[1].terms))
               : 0;
}

static inline bool is_fed(const lomac_species *own)
{
    return most_terms(own) > 0;
}

/* The public numbering of the axes. */
static inline lomac_axis x_axis_name(int a)
{
    return a == 0 ? LOMAC_X : LOMAC_Y;
}

static inline lomac_axis v_axis_name(int a)
{
    return a == 0 ? LOMAC_V : a == 1 ? LOMAC_VY : LOMAC_VZ;
}

/* settings.c: the defaults, first of the whole and then of species s. */
lomac_status lomac_resolve_settings(lomac_settings *resolved, const lomac_settings *given,
                                    lomac_error *error);
lomac_status lomac_resolve_species(lomac_species *own, const lomac_settings *resolved, int s,
                                   lomac_error *error);
Function lomac_initial_data(const lomac_species *own, const lomac_settings *resolved);
double lomac_grid_nodes(const lomac_species *own, const lomac_settings *resolved);
/* Marks an error, whose message is written, as the fault of a setting. */
lomac_status lomac_blame(lomac_error *error, const char *setting, double value, double limit);

/* arena.c: a solver that has only its settings and its memory. */
lomac_solver *lomac_carve_solver(const lomac_settings *settings, void *arena, size_t size,
                                 lomac_error *error);

/* need.c: the deepest that the stack goes for one species. `pieces`: it is projected in x. */
Need lomac_solver_need(const lomac_settings *settings, Reach *reach, bool pieces);

/* create.c: a solver that lacks only its weights and its state. */
lomac_solver *lomac_place_solver(const lomac_settings *settings, void *arena, size_t size,
                                 lomac_error *error);

/* first_level.c: gives it those, from the initial data. */
lomac_status lomac_start(lomac_solver *solver, lomac_error *error);

/* inputs.c: calls the callbacks for time t, unless that was the last, and checks their values. */
lomac_status lomac_sample_inputs(lomac_solver *solver, double t, lomac_error *error);
double lomac_sample_field(Matrix field, const lomac_solver *solver,
                          double t); /* returns the voltage's part */

/* feeds.c */
lomac_status lomac_sample_feeds(lomac_solver *solver, int s, double t, lomac_error *error);
lomac_status lomac_sample_background(lomac_solver *solver, lomac_error *error);

/* external.c: shortens the step to `t` until E_ext is smooth over it. */
double lomac_follow_external_field(lomac_solver *solver, double t);

/* limits.c. The longest steps of one integrator, and the frequency of the waves. */
typedef struct {
    double stable, automatic, frequency, accurate;
    lomac_limit stable_limit, automatic_limit;
} Steps;

lomac_status lomac_choose_integrator(lomac_solver *solver, lomac_error *error);
/* For the newest level, with the inputs as they are at time t. */
void lomac_update_limit(lomac_solver *solver, double t);

/* How many times as expensive explicit collisions are as those in use; HUGE_VAL if the settings bar
 * them. */
double lomac_explicit_penalty(lomac_solver *solver);

/* grid_choice.c */
static inline bool may_use_grid(const lomac_solver *solver, int s)
{
    return LOMAC_MAX_GRID_NODES > 0 && solver->plasma.species[s].space.has_grid;
}

/* Takes species s to a full grid, with the values of the known levels. */
void lomac_take_to_grid(lomac_solver *solver, int s);

/* Does that to each species whose time has come. */
void lomac_consider_grid(lomac_solver *solver);

/* Makes level[2] the newest and the only one known. level[1] may share its storage with either. */
static inline void accept_alone(lomac_solver *solver)
{
    const Level start = solver->level[0];
    solver->level[0] = solver->level[2];
    solver->level[2] = start;
    solver->known_levels = 1;
}

/* integrators.c: one step, after which level[0] is at time t. */
lomac_status lomac_integrate(lomac_solver *solver, double t, lomac_error *error);

/* split_integrator.c. `force` is the largest |E + E_ext| along each axis. */
lomac_status lomac_take_split_step(lomac_solver *solver, double t, int random_columns,
                                   lomac_error *error);
Steps lomac_find_split_steps(const lomac_solver *solver, const double *force);

/* times.c: divides the time left into equal steps, and returns where the first ends. */
double lomac_next_time(double t, double t_stop, double longest);

/* resolution.c */
void lomac_record_cuts(lomac_solver *solver);
void lomac_check_resolution(lomac_solver *solver);

#endif
