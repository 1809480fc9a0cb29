/* What the user reads: rows on standard output, and all else on standard error. */
#define _POSIX_C_SOURCE 200809L
#include "command.h"

#include <inttypes.h>
#include <math.h>
#include <time.h>
#include <unistd.h>

/* With more of f than this at the walls, they cost the paper's cases about 1e-4. */
#define WALL_WARNING 1e-5

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool flush_output(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    perror("lomac: cannot write the output");
    return false;
}

bool print_header(void)
{
    puts("t,electric_energy,kinetic_energy,mass,momentum,total_energy,rank,steps,dt,"
         "external_momentum,external_work");
    return flush_output();
}

bool print_row(const lomac_diagnostics *now)
{
    printf("%s,%.17g,%.17g,%.17g,%.17g,%.17g,%d,%" PRIu64 ",%.17g,%.17g,%.17g\n",
           digits(now->t).text, now->electric_energy, now->kinetic_energy, now->mass, now->momentum,
           now->total_energy, now->rank, now->steps, now->dt, now->external_momentum,
           now->external_work);
    return flush_output();
}

static void warn_of_narrow_maxwellians(const Options *options)
{
    const double *value = options->value;
    const double spacing = 2 * value[OPT_V_MAX] / (value[OPT_NV] * (value[OPT_DEGREE] + 1));
    for (int i = 0; i < options->maxwellians; i++) {
        const Maxwellian *m = &options->maxwellian[i];
        if (fabs(m->velocity) > value[OPT_V_MAX])
            fprintf(stderr, "lomac: warning: the Maxwellian at u = %g lies beyond --v-max %g\n",
                    m->velocity, value[OPT_V_MAX]);
        else if (sqrt(m->temperature) < 2 * spacing)
            fprintf(stderr,
                    "lomac: warning: the Maxwellian of T = %g is too narrow for the mesh; "
                    "raise --nv or narrow the velocity interval\n",
                    m->temperature);
    }
}

void start_report(Report *report, const Problem *problem, const lomac_solver *solver)
{
    *report = (Report){.started = seconds(), .on_terminal = isatty(STDERR_FILENO)};
    report->rows_on_terminal = isatty(STDOUT_FILENO);
    report->progress_shown = report->started;
    lomac_diagnose(solver, &report->first);
    warn_of_narrow_maxwellians(&problem->options);
    const double omega = fabs(problem->options.value[OPT_DRIVE_OMEGA]);
    if (omega * report->first.dt > 0.02)
        fprintf(stderr, "lomac: warning: the step is too long for the drive; try --dt %.1g\n",
                0.005 / omega);
    const double steps = (problem->options.value[OPT_T_END] - report->first.t) / report->first.dt;
    if (steps > 1e7)
        fprintf(stderr, "lomac: warning: this will take about %.1e steps, limited by %s\n", steps,
                lomac_limit_name(report->first.limit));
}

static bool first_time(Report *report, bool *warned, bool condition)
{
    if (*warned || !condition)
        return false;
    clear_progress(report);
    return *warned = true;
}

void print_warnings(Report *report, const Options *options, const lomac_diagnostics *now)
{
    /* A resumed run warns only of the steps that it capped itself. */
    const bool capped = now->capped_steps > (report->first.t > 0 ? report->first.capped_steps : 0);
    if (first_time(report, &report->warned_of_cap, capped))
        fprintf(stderr,
                "lomac: warning: the rank reached its cap by t = %g. The run goes on, still "
                "conserving, but the tolerance may not be met; --max-rank raises the cap\n",
                now->t);
    if (first_time(report, &report->warned_of_wall, now->wall_fraction > WALL_WARNING))
        fprintf(stderr,
                "lomac: warning: f at the velocity wall is %.1e of its peak at t = %g; "
                "raise --v-max from %g if the wall is not meant\n",
                now->wall_fraction, now->t, options->value[OPT_V_MAX]);
    if (first_time(report, &report->warned_of_dt, options->value[OPT_DT] > now->dt))
        fprintf(stderr,
                "lomac: warning: by t = %g, --dt %g is unstable; %s limits the step to %g\n",
                now->t, options->value[OPT_DT], lomac_limit_name(now->limit), now->dt);
}

void show_progress(Report *report, double t, double t_end)
{
    const double now = report->on_terminal ? seconds() : 0;
    if (now < report->progress_shown + 0.25 || t <= report->first.t)
        return;
    const double done = (t - report->first.t) / (t_end - report->first.t);
    fprintf(stderr, "\rt = %.4g of %g (%.0f%%), %.0f s left\033[K", t, t_end, 100 * done,
            (now - report->started) * (1 - done) / done);
    report->progress_shown = now;
    report->line_open = true;
}

void clear_progress(Report *report)
{
    if (report->line_open)
        fputs("\r\033[K", stderr);
    report->line_open = false;
}

void print_failure(const lomac_error *error, const lomac_diagnostics *now)
{
    fprintf(stderr, "lomac: the run failed: %s\n", error->message);
    if (error->status == LOMAC_NO_CONVERGENCE)
        fputs("lomac: try a build with the fallback (make LAPACK=netlib) and --svd auto\n", stderr);
    else
        fprintf(
            stderr,
            "lomac: the mesh no longer resolves the plasma, as at a shock or a near vacuum. Try "
            "a larger --nx or --nv, a smaller --alpha, --nu or --tol%s%s\n",
            now->capped_steps ? ", a larger --max-rank" : "",
            now->wall_fraction > WALL_WARNING ? ", a larger --v-max" : "");
}

void print_summary(const Report *report, const lomac_diagnostics *last, uint64_t fingerprint)
{
    const lomac_diagnostics *first = &report->first;
    const double momentum =
        last->momentum - last->external_momentum - (first->momentum - first->external_momentum);
    const double energy =
        last->total_energy - last->external_work - (first->total_energy - first->external_work);
    fprintf(stderr,
            "reached      t = %s in %" PRIu64 " steps, %.2f s; electric energy %.6e\n"
            "integrator   %s; dt = %.3g, limited by %s\n"
            "rank         %d, at most %d; tolerance %.3g, weight temperature %.3g\n"
            "drift        mass %.0e, momentum %.0e, energy %.0e\n",
            digits(last->t).text, last->steps, seconds() - report->started, last->electric_energy,
            choice_name(OPT_INTEGRATOR, last->integrator).text, last->dt,
            lomac_limit_name(last->limit), last->rank, last->peak_rank, last->tolerance,
            last->weight_temperature, fabs(last->mass / first->mass - 1),
            fabs(momentum / first->mass), fabs(energy / first->total_energy));
    if (last->capped_steps)
        fprintf(stderr, "discarded    %.2e in all, over %" PRIu64 " steps at the rank limit\n",
                last->discarded, last->capped_steps);
    if (last->svd_fallbacks)
        fprintf(stderr, "fallbacks    %" PRIu64 " to LAPACK\n", last->svd_fallbacks);
    fprintf(stderr, "fingerprint  %016" PRIx64 "\n", fingerprint);
}
