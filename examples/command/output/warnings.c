/* Warnings. Each comes once. */
#include "output.h"

#include <math.h>
#include <string.h>

const char *const axis_names[LOMAC_AXES] = {"x", "vx", "y", "vy", "vz"};
static const lomac_axis x_axes[] = {LOMAC_X, LOMAC_Y}, v_axes[] = {LOMAC_V, LOMAC_VY, LOMAC_VZ};

void print_first_warnings(const Report *report)
{
    const Problem *problem = report->problem;
    const Group *all = &problem->options.all;
    const double omega = fabs(number(all, OPT_DRIVE_OMEGA)), dt = report->first.dt;
    const bool third = number(all, OPT_ORDER) != 2;
    for (const Source *source = problem->source;
         source < problem->source + problem->options.species_count; source++) {
        const Group *own = source->group;
        const Maxwellian *beyond = NULL;
        for (int i = 0; i < own->maxwellians * problem->v_dims && !problem->resumed; i++) {
            const Maxwellian *m = &own->maxwellian[i / problem->v_dims];
            beyond = fabs(m->velocity[i % problem->v_dims]) >
                             own->of[OPT_V_MAX].number[i % problem->v_dims]
                         ? m
                         : beyond;
        }
        if (beyond)
            fprintf(stderr, "lomac: warning: the Maxwellian at u = %s lies beyond --v-max %s\n",
                    axis_digits(beyond->velocity, beyond->velocities).text,
                    value_text(own, OPT_V_MAX).text);
    }
    /* The automatic step follows the external field by itself. */
    if (number(all, OPT_DRIVE) != 0 && number(all, OPT_DT) > 0 && omega * dt > (third ? 0.1 : 0.02))
        fprintf(stderr, "lomac: warning: the step is too long for the drive; try --dt %.1g\n",
                (third ? 0.03 : 0.005) / omega);
    const double steps = (number(all, OPT_T_END) - report->first.t) / dt;
    if (steps > 1e7)
        fprintf(stderr, "lomac: warning: this will take about %.1e steps, limited by %s\n", steps,
                lomac_limit_name(report->first.limit));
}

static bool first_time(Report *report, Warning warning, bool condition)
{
    if (report->warned[warning] || !condition)
        return false;
    clear_progress(report);
    return report->warned[warning] = true;
}

/* What the mesh warning says. */
typedef struct {
    double since; /* negative if the mesh holds */
    bool in_x, in_v;
    char options[600];
} Advice;

/* The cells that one axis should have: as forecast, if that is more than a little more. */
static double advise_cells(Advice *advice, double cells, double forecast, double since,
                           double growth, double most)
{
    if (since < 0)
        return cells;
    advice->since = advice->since < 0 ? since : fmin(advice->since, since);
    return fmin(ceil(fmax(forecast, forecast > 1.5 * cells ? 0 : cells * growth)), most);
}

static void add_option(Advice *advice, Option option, const double *cells, int count, int species)
{
    const size_t used = strlen(advice->options);
    snprintf(advice->options + used, sizeof advice->options - used,
             species ? " --%s %s for species %d" : " --%s %s", option_info[option].name,
             axis_digits(cells, count).text, species);
}

/* A faint beam escapes the library's watch, but the survey knows how narrow it is. */
static bool advise_on_v(Advice *advice, const Report *report, int s)
{
    const Problem *problem = report->problem;
    const Source *source = &problem->source[s];
    const Group *own = source->group;
    const double t_end = number(&problem->options.all, OPT_T_END),
                 nodes = number(&problem->options.all, OPT_DEGREE) + 1;
    double cells[3];
    bool outrun = false;
    const char *cause;
    lomac_diagnostics now;
    lomac_diagnose_species(report->solver, s, &now);
    for (int a = 0; a < problem->v_dims && a < COUNT(v_axes); a++) {
        const double nv = own->of[OPT_NV].number[a],
                     spacing = 2 * own->of[OPT_V_MAX].number[a] / (nv * nodes);
        const bool narrow = source->survey.parts && !source->survey.jumps_in_v &&
                            source->survey.finest[a] < 2 * spacing;
        const double since = narrow ? 0 : now.outrun_time[v_axes[a]];
        const double growth = since > 0 ? fmin(fmax(1.4 * t_end / since, 2), 16) : 2;
        cells[a] =
            advise_cells(advice, nv, needed_nv(source, a, 1, &cause), since, growth, LOMAC_MAX_NV);
        outrun |= since >= 0;
    }
    if (outrun)
        add_option(advice, OPT_NV, cells, problem->v_dims,
                   problem->options.species_count > 1 ? s + 1 : 0);
    return outrun;
}

static Advice advise_on_mesh(const Report *report, const lomac_diagnostics *now)
{
    const Problem *problem = report->problem;
    const Group *all = &problem->options.all;
    Advice advice = {.since = -1};
    double cells[2];
    for (int a = 0; a < problem->x_dims && a < COUNT(x_axes); a++) {
        const double since = now->outrun_time[x_axes[a]];
        const double growth = fmax(
            1.5 * lomac_pow(now->mesh_strain[x_axes[a]], 1 / (number(all, OPT_DEGREE) + 1)), 2);
        const double forecast = since < 0 || problem->resumed ? 0 : needed_nx(problem, a, 1);
        cells[a] =
            advise_cells(&advice, all->of[OPT_NX].number[a], forecast, since, growth, LOMAC_MAX_NX);
        advice.in_x |= since >= 0;
    }
    if (advice.in_x)
        add_option(&advice, OPT_NX, cells, problem->x_dims, 0);
    for (int s = 0; s < problem->options.species_count; s++)
        advice.in_v |= advise_on_v(&advice, report, s);
    return advice;
}

static void warn_of_mesh(Report *report, const lomac_diagnostics *now)
{
    bool look = now->steps == report->first.steps;
    for (int axis = 0; axis < LOMAC_AXES; axis++)
        look |= now->outrun_time[axis] >= 0;
    if (!look || report->warned[WARN_MESH] || report->problem->proven)
        return;
    const Advice advice = advise_on_mesh(report, now);
    if (first_time(report, WARN_MESH, advice.since >= 0))
        fprintf(stderr,
                "lomac: warning: the rows from t = %.3g on are in doubt; try%s. The plasma has "
                "outrun the mesh: %s%s%s\n",
                advice.since, advice.options,
                advice.in_x ? "in x, a wave or an edge has too few cells" : "",
                advice.in_x && advice.in_v ? "; " : "",
                !advice.in_v       ? ""
                : advice.since > 0 ? "in v, its filaments are too narrow for the cells, and recur"
                                   : "in v, a feature is too narrow for the cells");
}

static void warn_of_wall(Report *report, const lomac_diagnostics *now)
{
    const Options *options = &report->problem->options;
    for (int s = 0; s < options->species_count && now->wall_fraction > WALL_WARNING &&
                    !report->warned[WARN_WALL];
         s++) {
        char whose[32] = "";
        lomac_diagnostics own;
        lomac_diagnose_species(report->solver, s, &own);
        if (options->species_count > 1)
            snprintf(whose, sizeof whose, " of species %d", s + 1);
        const double most = WALL_WARNING * (number(&options->species[s], OPT_NU) > 0 ? 1 : 10);
        if (first_time(report, WARN_WALL, own.wall_fraction > most))
            fprintf(stderr,
                    "lomac: warning: f%s at the velocity wall is %.1e of its peak at t = %g; "
                    "raise --v-max from %g if the wall is not meant\n",
                    whose, own.wall_fraction, now->t, number(&options->species[s], OPT_V_MAX));
    }
}

void print_warnings(Report *report, const lomac_diagnostics *now)
{
    const Problem *problem = report->problem;
    const double dt = number(&problem->options.all, OPT_DT);
    /* A resumed run warns only of the steps that it capped itself. */
    const bool capped = now->capped_steps > (report->first.t > 0 ? report->first.capped_steps : 0);
    if (first_time(report, NOTE_GRID,
                   now->full_grid_time >= 0 && problem->settings.full_grid == LOMAC_FULL_GRID_AUTO))
        note("low rank no longer pays, so f is on a full grid from t = %.3g", now->full_grid_time);
    if (first_time(report, WARN_CAP,
                   capped && !problem->proven &&
                       (problem->settings.full_grid == LOMAC_FULL_GRID_OFF ||
                        now->integrator == LOMAC_INTEGRATOR_IMPLICIT)))
        fprintf(stderr,
                "lomac: warning: the rank reached its cap by t = %g. The run goes on, still "
                "conserving, but the tolerance may not be met; --max-rank %s\n",
                now->t,
                problem->v_dims > 1 ? "and --max-leaf-rank raise the caps" : "raises the cap");
    if (!problem->proven || given(problem->options.species, OPT_V_MAX))
        warn_of_wall(report, now);
    if (first_time(report, WARN_DT, dt > now->dt))
        fprintf(stderr,
                "lomac: warning: by t = %g, --dt %g is unstable; %s limits the step to %g\n",
                now->t, dt, lomac_limit_name(now->limit), now->dt);
    if (first_time(report, WARN_PRESSURE, now->pressure_lost_time >= 0))
        fprintf(
            stderr,
            "lomac: warning: the pressure is lost at x = %.3g, t = %.3g, as in a vacuum or at a "
            "sharp front. The run "
            "goes on, still conserving, but the velocity and the temperature there mean nothing\n",
            now->pressure_lost_x, now->pressure_lost_time);
    warn_of_mesh(report, now);
}
