/* The time loop: rows, pictures, checkpoints and signals. */
#define _XOPEN_SOURCE 700
#include "command.h"
#include "hosted.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    const Options *options;
    lomac_solver *solver;
    Report report;
    int64_t row;    /* the next to print, as a multiple of --every */
    int picture;    /* the next of the snapshot times */
    bool has_saved; /* whether the checkpoint file holds an earlier state of this run */
} Run;

static volatile sig_atomic_t stop_signal;

static void note_signal(int number)
{
    stop_signal = number;
}

static void catch_signals(void)
{
    struct sigaction action = {.sa_flags = SA_RESTART};
    action.sa_handler = note_signal;
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* These become write errors, which are reported and leave time for a checkpoint. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static bool same_file(const Options *options, Option a, Option b)
{
    struct stat first, second;
    if (!options->given[a] || !options->given[b])
        return false;
    if (stat(options->text[a], &first) == 0 && stat(options->text[b], &second) == 0)
        return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
    return strcmp(options->text[a], options->text[b]) == 0;
}

static void check_paths(const Options *options)
{
    static const Option files[] = {OPT_SNAPSHOT, OPT_PROFILES, OPT_CHECKPOINT,
                                   OPT_RESUME,   OPT_INITIAL,  OPT_CONFIG};
    enum { WRITTEN = 3, FILES = sizeof files / sizeof *files };
    for (int i = 0; i < WRITTEN; i++)
        for (int j = i + 1; j < FILES; j++)
            if (same_file(options, files[i], files[j]) &&
                !(files[i] == OPT_CHECKPOINT && files[j] == OPT_RESUME))
                refuse_option(options, files[i], "would overwrite the file of --%s",
                              option_info[files[j]].name);
    check_picture_paths(options);
    if (options->given[OPT_CHECKPOINT]) {
        hosted_file file;
        const int code = hosted_replace(&file, options->text[OPT_CHECKPOINT]);
        hosted_close(&file);
        if (code)
            refuse_option(options, OPT_CHECKPOINT, "cannot write a plain file there: %s",
                          strerror(code));
    }
}

static bool save(Run *run, const char *path)
{
    hosted_file file;
    lomac_error error;
    const int code = hosted_replace(&file, path);
    const char *cause = code ? strerror(code) : NULL;
    if (!code && lomac_save(run->solver, &file.io, &error))
        cause = error.hook_code ? strerror(error.hook_code) : error.message;
    hosted_close(&file);
    if (cause) {
        clear_progress(&run->report);
        fprintf(stderr, "lomac: cannot write the checkpoint %s: %s\n", path, cause);
    }
    run->has_saved = true;
    return !cause;
}

/* The state just before a failure may be past rescue, so it never replaces an earlier one. */
static bool save_last(Run *run, bool step_failed)
{
    char path[MAX_PATH];
    snprintf(path, sizeof path, "%s%s", run->options->text[OPT_CHECKPOINT],
             step_failed && run->has_saved ? ".failed" : "");
    if (!save(run, path))
        return false;
    fprintf(stderr, "checkpoint   %s\n", path);
    return true;
}

/* Rounded to 15 digits, so that the third multiple of 0.1 is the 0.3 that people type. */
static double row_time(const Options *options, int64_t row)
{
    char text[32];
    const double t = (double)row * options->value[OPT_EVERY], t_end = options->value[OPT_T_END];
    snprintf(text, sizeof text, "%.15g", t);
    return fabs(t - t_end) <= 1e-14 * t_end ? t_end : strtod(text, NULL);
}

static double picture_time(const Run *run)
{
    const Options *options = run->options;
    if (!options->given[OPT_SNAPSHOT_AT])
        return run->picture == 0 ? options->value[OPT_T_END] : HUGE_VAL;
    return run->picture < options->snapshot_times ? options->snapshot_time[run->picture] : HUGE_VAL;
}

/* Writes whatever is due now. */
static bool write_outputs(Run *run)
{
    lomac_diagnostics now;
    bool written = true;
    lomac_diagnose(run->solver, &now);
    print_warnings(&run->report, run->options, &now);
    if (now.t == row_time(run->options, run->row)) {
        if (run->report.rows_on_terminal)
            clear_progress(&run->report);
        written = print_row(&now);
        run->row++;
    }
    if (now.t == picture_time(run)) {
        clear_progress(&run->report);
        written &= write_pictures(run->options, run->solver, run->picture == 0);
        run->picture++;
    }
    return written;
}

/* Checkpoints fall on the first step past each multiple, so that they do not change the run. */
static bool save_if_due(Run *run, double before)
{
    const double interval = run->options->value[OPT_CHECKPOINT_EVERY], t = lomac_time(run->solver);
    if (interval == 0 || t == run->options->value[OPT_T_END] ||
        (t - before < interval && floor(t / interval + 1e-9) == floor(before / interval + 1e-9)))
        return true;
    return save(run, run->options->text[OPT_CHECKPOINT]);
}

/* False if a write failed. A failed step shows in error->status. */
static bool advance(Run *run, lomac_error *error)
{
    const double t_end = run->options->value[OPT_T_END];
    if (!print_header() || !write_outputs(run))
        return false;
    while (lomac_time(run->solver) < t_end && !stop_signal) {
        const double stop = fmin(fmin(row_time(run->options, run->row), picture_time(run)), t_end);
        for (double t = lomac_time(run->solver); t < stop && !stop_signal;) {
            const double before = t;
            if (lomac_step(run->solver, stop, error))
                return true;
            t = lomac_time(run->solver);
            if ((t == stop && !write_outputs(run)) || !save_if_due(run, before))
                return false;
            show_progress(&run->report, t, t_end);
        }
    }
    return true;
}

int run(const Problem *problem, lomac_solver *solver)
{
    const Options *options = &problem->options;
    const double start = lomac_time(solver);
    Run state = {.options = options,
                 .solver = solver,
                 .has_saved = same_file(options, OPT_CHECKPOINT, OPT_RESUME)};
    lomac_error error = {0};
    lomac_diagnostics last;
    if (start > options->value[OPT_T_END])
        refuse_option(options, OPT_T_END, "must be at least the checkpoint's time, %s",
                      digits(start).text);
    check_paths(options);
    state.row = (int64_t)(start / options->value[OPT_EVERY]);
    while (row_time(options, state.row) < start)
        state.row++;
    while (picture_time(&state) < start)
        state.picture++;
    if (state.picture > 0)
        fputs("lomac: note: snapshot times before the checkpoint's are skipped\n", stderr);

    catch_signals();
    start_report(&state.report, problem, solver);
    bool written = advance(&state, &error);
    lomac_diagnose(solver, &last);
    print_warnings(&state.report, options, &last);
    clear_progress(&state.report);
    if (error.status)
        print_failure(&error, &last);
    if (stop_signal)
        fprintf(stderr, "lomac: stopped by %s\n", stop_signal == SIGINT ? "SIGINT" : "SIGTERM");
    if (options->given[OPT_CHECKPOINT])
        written &= save_last(&state, error.status != LOMAC_OK);
    print_summary(&state.report, &last, lomac_fingerprint(solver));
    if (error.status || !written)
        return EXIT_RUN_FAILED;
    return stop_signal ? 128 + stop_signal : EXIT_SUCCESS;
}
