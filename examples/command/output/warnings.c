/* Warnings and notes, each once. A measured run has no use for those that guess at its error. */
#include "output.h"

#include <math.h>
#include <string.h>

/* What a maximum rank cuts, summed over the steps, is negligible below this share of the
 * perturbation norm. In runs from 1D1V to 2D2V, the field's error was at most a twentieth of that
 * share. */
#define NEGLIGIBLE_LOSS 0.02

/* The pace is known after the first of these, and the second is a wait worth shortening. */
#define SETTLING_SECONDS 0.3
#define NOTICEABLE_SECONDS 5

/* A step this many times the accurate one is off by 2e-3 or more. */
#define TOO_LONG 3.3

void print_first_warnings(const Run *run)
{
    const Problem *problem = run->problem;
    EACH_SPECIES (species, problem)
        if (survey_of(species)->beyond > target_of(problem))
            fprintf(stderr,
                    "lomac: warning: %s%.3g%% of the initial data, or of a source or an inflow, "
                    "lies beyond --v-max %s, "
                    "and is left out\n",
                    species_prefix(species->group).text, 100 * survey_of(species)->beyond,
                    value_text(species->group, OPT_V_MAX).text);
    if (run->audit.missed > MAY_MISS)
        fprintf(stderr,
                "lomac: warning: --%s is too narrow for the cells, which get %.0f%% of it wrong; "
                "try a larger --nx\n",
                option_info[run->audit.input].name, 100 * run->audit.missed);
}

static bool first_time(Run *run, Warning warning, bool condition)
{
    if (run->warned[warning] || !condition)
        return false;
    clear_progress();
    return run->warned[warning] = true;
}

/* By the pace so far; and again if that forecast doubles. */
void note_cost(Run *run)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {
        {"years", 3.156e7}, {"days", 86400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}};
    static bool spoke_of_rows;
    const Group *all = &run->problem->options.all;
    const double done =
        run->cost_factor * (run->now.operations - run->first.operations) / OPERATIONS_A_SECOND;
    const double span = number(all, OPT_T_END) - run->first.t, every = number(all, OPT_EVERY);
    const double own = done > SETTLING_SECONDS ? done * span / (run->now.t - run->first.t) : 0,
                 whole = own + run->spent_before / OPERATIONS_A_SECOND;
    if (own > NOTICEABLE_SECONDS && run->now.dt > 1.5 * every && run->landings.pace > 0.6 * every &&
        run->output != DISCARDED && !spoke_of_rows) {
        clear_progress();
        note(
            "--every %g cuts the step short; the run would be quicker with rows every %.2g or more",
            every, fmin(run->now.dt, span / 10));
        spoke_of_rows = true;
    }
    if (!(whole > run->long_run && own > 2 * done) || step_will_grow(&run->now))
        return;
    int unit = 0;
    while (unit + 1 < COUNT(units) && whole < 1.5 * units[unit].seconds)
        unit++;
    clear_progress();
    note("at this pace the run will take about %g %s, in steps limited by %s",
         round_to_digits(whole / units[unit].seconds, 2), units[unit].name, limit_name(run).text);
    run->long_run = 2 * whole;
}

static void warn_of_mesh(Run *run)
{
    const Group *all = &run->problem->options.all;
    Advice advice = {.since = -1};
    bool look = run->now.steps == run->first.steps, in_v = false;
    for (int axis = 0; axis < LOMAC_AXES; axis++)
        look |= run->now.outrun_time[axis] >= 0;
    if (!look || run->warned[WARN_MESH])
        return;
    const bool in_x = advise_on_x(&advice, run->problem, &run->now);
    for (int s = 0; s < run->problem->options.species_count; s++)
        in_v |= advise_on_v(&advice, run->problem, run->solver, s);
    /* With all cells given, the degree would be 2. */
    if (number(all, OPT_DEGREE) != 2 && !given(all, OPT_DEGREE))
        add_option(&advice, OPT_DEGREE, all->of[OPT_DEGREE].number, 1, 0);
    if (first_time(run, WARN_MESH, advice.since >= 0))
        fprintf(stderr,
                "lomac: warning: the rows from t = %.3g on are in doubt; try%s. The run is "
                "under-resolved: %s%s%s\n",
                advice.since, advice.options,
                in_x ? "in x, a wave or an edge has too few cells" : "", in_x && in_v ? "; " : "",
                !in_v              ? ""
                : advice.since > 0 ? "in v, its filaments are too narrow for the cells, and recur"
                                   : "in v, a feature is too narrow for the cells");
}

/* A resumed run warns only once it has been cut itself. */
static void warn_of_max_rank(Run *run, const lomac_diagnostics *own, const char *whose)
{
    const bool leaf =
        fmax(fmax(own->leaf_rank[0], own->leaf_rank[1]), own->leaf_rank[2]) >= own->max_leaf_rank;
    const bool rank = own->peak_rank >= own->max_rank || !leaf;
    Advice advice = {0};
    if (!first_time(run, WARN_MAX_RANK,
                    own->discarded > NEGLIGIBLE_LOSS * own->signal &&
                        (run->first.t == 0 || run->now.capped_steps > run->first.capped_steps)))
        return;
    if (rank)
        add_option(&advice, OPT_MAX_RANK, (double[]){fmin(2 * own->max_rank, LOMAC_MAX_RANK)}, 1,
                   0);
    if (leaf)
        add_option(&advice, OPT_MAX_LEAF_RANK,
                   (double[]){fmin(2 * own->max_leaf_rank, LOMAC_MAX_LEAF_RANK)}, 1, 0);
    fprintf(stderr,
            "lomac: warning: the %s%s has reached its maximum. By t = %g, what that has discarded "
            "adds up to %g of the perturbation norm. The run goes on, and still conserves; try%s\n",
            rank ? "rank" : "leaf rank", whose, own->t,
            round_to_digits(own->discarded / own->signal, 2), advice.options);
}

static void warn_of_species(Run *run, int s)
{
    const lomac_species *species = &run->setup.species[s];
    char whose[32] = "";
    lomac_diagnostics own = run->now;
    if (run->problem->options.species_count > 1) {
        snprintf(whose, sizeof whose, " of species %d", s + 1);
        lomac_diagnose_species(run->solver, s, &own);
    }
    warn_of_max_rank(run, &own, whose);
    const bool is_noise = run->started_empty && own.mass < 1e-12 * run->now.mass;
    if (first_time(run, WARN_BOUNDARY,
                   !is_noise &&
                       own.wall_fraction >
                           BOUNDARY_WARNING * (collides(&run->problem->species[s]) ? 1 : 10)))
        fprintf(stderr,
                "lomac: warning: f%s at the velocity boundary is %.1e of its peak at t = %g; raise "
                "--v-max from %g\n",
                whose, own.wall_fraction, own.t, species->v_max[0]);
}

void print_warnings(Run *run)
{
    const Problem *problem = run->problem;
    const lomac_diagnostics *now = &run->now;
    const double dt = number(&problem->options.all, OPT_DT);
    const char *kind = problem->measured ? "note" : "warning";
    bool may_hold_vacuum = has_walls(problem); /* and so likely to hold a vacuum */
    for (int s = 0; s < problem->options.species_count; s++)
        may_hold_vacuum |= is_fed(&problem->species[s]);
    if (first_time(run, NOTE_GRID,
                   now->full_grid_time >= 0 &&
                       run->setup.settings.full_grid == LOMAC_FULL_GRID_AUTO))
        note("the full grid now costs less than low rank, so f is on a full grid from t = %.3g",
             now->full_grid_time);
    if (first_time(run, WARN_DT, dt > now->dt))
        fprintf(stderr, "lomac: %s: by t = %g, --dt %g is unstable; %s limits the step to %g\n",
                kind, now->t, dt, lomac_limit_name(now->limit), now->dt);
    if (first_time(run, WARN_PRESSURE,
                   !run->started_empty && (now->pressure_lost_time > 0 ||
                                           (now->pressure_lost_time == 0 && !may_hold_vacuum))))
        fprintf(stderr,
                "lomac: %s: the pressure is not positive at x = %.3g, t = %.3g, as in a vacuum or "
                "at a sharp front. The run goes on, and still conserves, but the velocity and the "
                "temperature there mean nothing\n",
                may_hold_vacuum ? "note" : kind, now->pressure_lost_x, now->pressure_lost_time);
    if (first_time(run, WARN_PULSE, run->landings.too_brief))
        fprintf(stderr,
                "lomac: warning: by t = %g, --%s has had a pulse too brief for any time step\n",
                now->t, option_info[run->landings.input].name);
    if (problem->measured)
        return;
    for (int s = 0; s < problem->options.species_count &&
                    (now->capped_steps || now->wall_fraction > BOUNDARY_WARNING);
         s++)
        warn_of_species(run, s);
    warn_of_mesh(run);
    /* The other integrators turn unstable first. */
    if (first_time(run, WARN_LONG_STEP,
                   now->integrator == LOMAC_INTEGRATOR_SPLIT &&
                       fmin(now->dt, number(&problem->options.all, OPT_EVERY)) >
                           TOO_LONG * now->accurate_dt))
        fprintf(
            stderr,
            "lomac: warning: from t = %g on, --dt %g is too long to be accurate; try --dt %.2g\n",
            now->t, dt, now->accurate_dt);
}
