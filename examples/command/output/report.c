/* Progress, failures and the summary, on standard error. */
#define _POSIX_C_SOURCE 200809L
#include "output.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <time.h>
#include <unistd.h>

double seconds(void)
{
    static struct timespec first;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    first = first.tv_sec || first.tv_nsec ? first : now;
    return (double)(now.tv_sec - first.tv_sec) + 1e-9 * (double)(now.tv_nsec - first.tv_nsec);
}

static bool line_open;

/* Rows that go to the terminal are progress enough. */
void show_progress(const Run *run)
{
    static double shown = -1;
    static bool on_terminal, rows_on_terminal;
    if (shown < 0) {
        shown = seconds();
        on_terminal = isatty(STDERR_FILENO);
        rows_on_terminal = isatty(STDOUT_FILENO);
    }
    const double now = on_terminal ? seconds() : 0, t = lomac_time(run->solver),
                 t_end = number(&run->problem->options.all, OPT_T_END);
    if (now < shown + 0.25 || (rows_on_terminal && run->output == LIVE))
        return;
    const double done = (t - run->first.t) / (t_end - run->first.t);
    fprintf(stderr, "\rt = %.4g of %g (%.0f%%), ", t, t_end, 100 * done);
    if (run->problem->measured)
        fprintf(stderr, "on %d x %d cells\033[K", run->setup.settings.nx,
                run->setup.species->nv[0]);
    else
        fprintf(stderr, "%.0f s left\033[K", now * (1 - done) / done);
    shown = now;
    line_open = true;
}

void clear_progress(void)
{
    if (line_open)
        fputs("\r\033[K", stderr);
    line_open = false;
}

void print_failure(const Run *run)
{
    const lomac_error *error = &run->error;
    const lomac_diagnostics *now = &run->now;
    fprintf(stderr, "lomac: the run failed: %s\n", error->message);
    if (error->status == LOMAC_NO_CONVERGENCE)
        fputs("lomac: try a build with the fallback (make LAPACK=netlib) and --svd auto\n", stderr);
    else if (error->status != LOMAC_NOT_FINITE)
        fprintf(stderr,
                "lomac: the mesh no longer resolves the plasma. Try a larger --nx or --nv, a "
                "smaller --cfl or --tol%s%s\n",
                now->capped_steps ? ", a larger --max-rank" : "",
                now->wall_fraction > BOUNDARY_WARNING ? ", a larger --v-max" : "");
    bool fed = false;
    for (int s = 0; s < run->problem->options.species_count; s++)
        fed |= run->problem->species[s].feed[INSIDE] != NULL;
    if (fed && (error->status == LOMAC_BAD_DENSITY || error->status == LOMAC_BAD_TEMPERATURE))
        fputs("lomac: or a negative --source takes more than is there; --sink never does\n",
              stderr);
}

#define DRIFT(total, added) fabs(last->total - last->added - (first->total - first->added))

/* Over the larger of the first total and the last, since a plasma may fill or drain. */
static void print_drift(const lomac_diagnostics *first, const lomac_diagnostics *last)
{
    const double mass = fmax(fmax(first->mass, last->mass), DBL_MIN),
                 energy = fmax(fmax(first->total_energy, last->total_energy), DBL_MIN);
    const double momentum =
        fmax(DRIFT(momentum, external_momentum),
             fmax(DRIFT(momentum_y, external_momentum_y), DRIFT(momentum_z, external_momentum_z)));
    fprintf(stderr, "drift        mass %.0e, momentum %.0e, energy %.0e\n",
            DRIFT(mass, external_mass) / mass, momentum / mass,
            DRIFT(total_energy, external_work) / energy);
}

static void print_resolution(const Problem *problem, const lomac_diagnostics *last)
{
    static const lomac_axis order[] = {LOMAC_X, LOMAC_Y, LOMAC_V, LOMAC_VY, LOMAC_VZ};
    fputs("resolution  ", stderr);
    for (int i = 0; i < 2 + problem->v_dims; i++) {
        const lomac_axis axis = order[i];
        if (axis == LOMAC_Y && problem->x_dims == 1)
            continue;
        fprintf(stderr, "%s %g in %s", i ? "," : "", round_to_digits(last->mesh_strain[axis], 2),
                problem->v_dims == 1 && i ? "v" : axis_names[axis]);
        if (last->outrun_time[axis] >= 0)
            fprintf(stderr, " (over 1 from t = %.3g)", last->outrun_time[axis]);
    }
    fprintf(stderr, "; at degree %d. Over 1 means too few cells. The error was not measured\n",
            problem->setup.settings.degree);
}

/* A split step is of fourth order while it has only drifts and kicks. */
static int order_of(const Run *run)
{
    const Problem *problem = run->problem;
    const double *b = run->setup.settings.magnetic;
    bool plain =
        !has_walls(problem) && (problem->v_dims == 1 || (b[0] == 0 && b[1] == 0 && b[2] == 0));
    EACH_SPECIES (species, problem)
        plain &= !collides(species) && !is_fed(species) && !species->sink.count;
    if (run->now.integrator == LOMAC_INTEGRATOR_SPLIT)
        return plain ? 4 : 2;
    return run->setup.settings.order == 2 ? 2 : 3;
}

static double longest_step(const Run *run)
{
    return fmin(run->now.dt, number(&run->problem->options.all, OPT_EVERY));
}

static bool follows_an_input(const Run *run)
{
    return run->landings.pace < 0.6 * longest_step(run);
}

ShortText limit_name(const Run *run)
{
    ShortText name;
    snprintf(name.text, sizeof name.text, follows_an_input(run) ? "the changes of --%s" : "%s",
             follows_an_input(run)             ? option_info[run->landings.input].name
             : longest_step(run) < run->now.dt ? "--every"
                                               : lomac_limit_name(run->now.limit));
    return name;
}

void print_summary(const Run *run)
{
    const Problem *problem = run->problem;
    const lomac_diagnostics *last = &run->now;
    fprintf(stderr,
            "reached      t = %s in %" PRIu64 " steps, %.2f s; electric energy %.6e\n"
            "integrator   %s, of order %d; dt = %.3g, limited by %s\n"
            "rank         %d, at most %d; tolerance %.3g, weight temperature %.3g\n",
            number_text(last->t).text, last->steps, seconds(), last->electric_energy,
            choice_name(OPT_INTEGRATOR, last->integrator).text, order_of(run),
            follows_an_input(run) ? run->landings.pace : longest_step(run), limit_name(run).text,
            last->rank, last->peak_rank, last->tolerance, last->weight_temperature);
    if (!problem->measured)
        print_resolution(problem, last);
    print_drift(&run->first, last);
    if (last->capped_steps)
        fprintf(stderr,
                "discarded    %g of the perturbation norm, over %" PRIu64
                " steps at the maximum rank\n",
                round_to_digits(last->discarded / last->signal, 2), last->capped_steps);
    if (last->svd_fallbacks)
        fprintf(stderr, "fallbacks    %" PRIu64 " to LAPACK\n", last->svd_fallbacks);
    fprintf(stderr, "fingerprint  %016" PRIx64 "\n", lomac_fingerprint(run->solver));
}
