/* The time loop: rows, pictures and checkpoints. */
#include "hosted.h"
#include "output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const Problem *problem;
    const Group *all;
    lomac_solver *solver;
    Report report;
    Slice slice;
    Profiles profiles;
    int64_t row;     /* the next to print, as a multiple of --every... */
    double row_time; /* ...and its time */
    int picture;     /* the next of the snapshot times */
    bool has_saved;  /* whether the checkpoint file holds an earlier state of this run */
} Run;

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

static double picture_time(const Run *run)
{
    const Options *options = &run->problem->options;
    if (!given(run->all, OPT_SNAPSHOT_AT))
        return run->picture == 0 ? number(run->all, OPT_T_END) : HUGE_VAL;
    return run->picture < options->snapshot_times ? options->snapshot_time[run->picture] : HUGE_VAL;
}

/* Writes whatever is due now. */
static bool write_outputs(Run *run)
{
    lomac_diagnostics now;
    bool written = true;
    lomac_diagnose(run->solver, &now);
    print_warnings(&run->report, &now);
    if (now.t == run->row_time) {
        if (run->report.rows_on_terminal)
            clear_progress(&run->report);
        written = print_row(run->problem, run->solver, &now);
        run->row_time = row_time(run->problem, ++run->row);
    }
    if (now.t == picture_time(run)) {
        clear_progress(&run->report);
        if (given(run->all, OPT_SNAPSHOT))
            written &= write_snapshots(run->problem, run->solver, &run->slice);
        if (given(run->all, OPT_PROFILES))
            written &= write_profiles(&run->profiles, run->problem, run->solver);
        run->picture++;
    }
    return written;
}

/* Checkpoints fall on the first step past each multiple, so that they do not change the run. */
static bool save_if_due(Run *run, double before)
{
    const double interval = number(run->all, OPT_CHECKPOINT_EVERY), t = lomac_time(run->solver);
    if (interval == 0 || t == number(run->all, OPT_T_END) ||
        (t - before < interval && floor(t / interval + 1e-9) == floor(before / interval + 1e-9)))
        return true;
    return save(run, text_of(run->all, OPT_CHECKPOINT));
}

/* False if a write failed. A failed step shows in error->status. */
static bool advance(Run *run, lomac_error *error)
{
    const double t_end = number(run->all, OPT_T_END);
    if (!print_header(run->problem) || !write_outputs(run))
        return false;
    while (lomac_time(run->solver) < t_end && !stop_signal) {
        const double stop = fmin(fmin(run->row_time, picture_time(run)), t_end);
        for (double t = lomac_time(run->solver); t < stop && !stop_signal;) {
            const double before = t;
            if (lomac_step(run->solver, stop, error))
                return true;
            t = lomac_time(run->solver);
            if ((t == stop && !write_outputs(run)) || !save_if_due(run, before))
                return false;
            show_progress(&run->report, t);
        }
    }
    return true;
}

static void prepare(Run *run)
{
    const Group *all = run->all;
    const double start = lomac_time(run->solver);
    const int most_modes = lomac_nodes(run->solver, LOMAC_X, NULL, NULL) / 2;
    if (start > number(all, OPT_T_END))
        refuse_option(all, OPT_T_END, "must be at least the checkpoint's time, %s",
                      digits(start).text);
    if (number(all, OPT_MODES) > most_modes)
        refuse_option(all, OPT_MODES, "this mesh holds only %d modes; raise --nx", most_modes);
    run->profiles = find_earlier_profiles(run->problem, start);
    run->has_saved = given(all, OPT_CHECKPOINT) && given(all, OPT_RESUME) &&
                     same_file(text_of(all, OPT_CHECKPOINT), text_of(all, OPT_RESUME));
    run->row = (int64_t)(start / number(all, OPT_EVERY));
    while ((run->row_time = row_time(run->problem, run->row)) < start)
        run->row++;
    while (picture_time(run) < start)
        run->picture++;
    if (run->picture > 0)
        note("snapshot times before the checkpoint's are skipped");
}

int run(const Problem *problem, lomac_solver *solver, const Slice *slice)
{
    Run state = {
        .problem = problem, .all = &problem->options.all, .solver = solver, .slice = *slice};
    lomac_error error = {0};
    lomac_diagnostics last;
    Path path = {""};
    prepare(&state);
    catch_signals();
    start_report(&state.report, problem, solver);
    const bool written = advance(&state, &error);

    /* The checkpoint goes first, since a message could block. The state just before a failure may
     * be past rescue, so it never replaces an earlier one. */
    if (given(state.all, OPT_CHECKPOINT))
        snprintf(path.text, sizeof path.text, "%s%s", text_of(state.all, OPT_CHECKPOINT),
                 error.status && state.has_saved ? ".failed" : "");
    const bool saved = !path.text[0] || save(&state, path.text);
    lomac_diagnose(solver, &last);
    if (!stop_signal || !ferror(stderr)) {
        print_warnings(&state.report, &last);
        clear_progress(&state.report);
    }
    if (error.status)
        print_failure(&error, &last);
    if (stop_signal)
        fprintf(stderr, "lomac: stopped by %s\n", signal_name(stop_signal));
    if (path.text[0] && saved && !ferror(stderr))
        fprintf(stderr, "checkpoint   %s\n", path.text);
    if (!ferror(stderr))
        print_summary(&state.report, &last);
    pass_on_signal();
    return error.status || !written || !saved ? EXIT_RUN_FAILED : EXIT_SUCCESS;
}
