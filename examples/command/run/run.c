/* The time loop: rows, snapshots and checkpoints. */
#define _POSIX_C_SOURCE 200809L
#include "run.h"
#include "hosted.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const Group *options_of(const Run *run)
{
    return &run->problem->options.all;
}

/* A write for each row can cost more than its steps. So rows wait for a moment, but not so long
 * that the stream's buffer would fill, and be written in mid-row. */
static void flush_rows(Run *run, bool now)
{
    const int most = 64 / (1 + (int)number(options_of(run), OPT_MODES) / 16);
    if (!run->rows_waiting ||
        !(now || run->rows_waiting >= most || seconds() > run->flushed + 0.02))
        return;
    run->write_failed = run->write_failed || !flush_output();
    run->rows_waiting = 0;
    run->flushed = seconds();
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
        clear_progress();
        fprintf(stderr, "lomac: cannot write the checkpoint %s: %s\n", path, cause);
    }
    run->has_saved = true;
    run->write_failed |= cause != NULL;
    return !cause;
}

static double next_snapshot_time(const Run *run)
{
    const Options *options = &run->problem->options;
    if (!given(&options->all, OPT_SNAPSHOT_AT))
        return run->snapshot == 0 ? number(&options->all, OPT_T_END) : HUGE_VAL;
    return run->snapshot < options->snapshot_times ? options->snapshot_time[run->snapshot]
                                                   : HUGE_VAL;
}

static void find_first_stops(Run *run)
{
    const Group *all = options_of(run);
    const double start = run->first.t;
    const int most_modes = lomac_nodes(run->solver, LOMAC_X, NULL, NULL) / 2;
    if (start > number(all, OPT_T_END))
        refuse_option(all, OPT_T_END, "must be at least the checkpoint's time, %s",
                      number_text(start).text);
    if (number(all, OPT_MODES) > most_modes && run->output != DISCARDED)
        refuse_option(all, OPT_MODES, "this mesh holds only %d modes; raise --nx", most_modes);
    run->profiles = find_earlier_profiles(run->problem, start);
    run->has_saved = given(all, OPT_CHECKPOINT) && given(all, OPT_RESUME) &&
                     same_file(text_of(all, OPT_CHECKPOINT), text_of(all, OPT_RESUME));
    run->row = (int64_t)(start / number(all, OPT_EVERY));
    while ((run->row_time = row_time(run->problem, run->row)) < start)
        run->row++;
    while (next_snapshot_time(run) < start)
        run->snapshot++;
    if (run->snapshot > 0)
        note("snapshot times before the checkpoint's are skipped");
}

bool open_run(Run *run, const Problem *problem, const Setup *setup, const lomac_io *io,
              OutputMode output)
{
    *run = (Run){.problem = problem,
                 .setup = *setup,
                 .output = output,
                 .long_run = output == DISCARDED ? HUGE_VAL : LONG_RUN,
                 .cost_factor = 1};
    run->solver = make_solver(&run->setup, problem, io, &run->arena, &run->error);
    if (!run->solver)
        return false;
    run->error = (lomac_error){0};
    lomac_diagnose(run->solver, &run->first);
    for (int s = 0; s < problem->options.species_count; s++) {
        lomac_diagnose_species(run->solver, s, &run->now);
        run->started_empty |= run->now.mass == run->now.external_mass;
    }
    run->now = run->first;
    find_first_stops(run);
    open_landings(&run->landings, problem, &run->setup, run->first.t);
    return true;
}

bool open_audited_run(Run *run, const Problem *problem, const Setup *setup, const lomac_io *io,
                      OutputMode output)
{
    const bool opened = open_run(run, problem, setup, io, output);
    if (opened && !problem->resumed)
        run->audit = audit_inputs(problem, &run->setup, run->solver);
    return opened;
}

void close_run(Run *run)
{
    release_output(&run->held_rows, false);
    release_output(&run->held_files, false);
    close_landings(&run->landings);
    free(run->arena);
}

void go_live(Run *run)
{
    clear_progress();
    print_first_warnings(run);
    static char buffer[1 << 18];
    setvbuf(stdout, buffer, isatty(STDOUT_FILENO) ? _IOLBF : _IOFBF, sizeof buffer);
    run->rows = stdout;
    run->output = LIVE;
    print_line(run, true);
    run->write_failed |= !release_output(&run->held_rows, true);
    run->write_failed |= !release_output(&run->held_files, true);
    run->write_failed = run->write_failed || !flush_output();
}

static void write_row(Run *run)
{
    if (!run->rows)
        run->rows = open_output(&run->held_rows, "", "");
    if (run->rows)
        print_line(run, false);
    run->rows_waiting += run->output == LIVE;
    if (run->output == HELD)
        run->write_failed = run->write_failed || !check_spool(&run->held_rows);
}

/* Checkpoints fall on the first step past each multiple, so that they do not change the run. */
static void save_if_due(Run *run, double before)
{
    const Group *all = options_of(run);
    const double interval = number(all, OPT_CHECKPOINT_EVERY), t = lomac_time(run->solver);
    if (interval > 0 && (run->output == LIVE || (run->output == HELD && !run->in_doubt)) &&
        t < number(all, OPT_T_END) &&
        (t - before >= interval || floor(t / interval + 1e-9) > floor(before / interval + 1e-9))) {
        flush_rows(run, true);
        save(run, text_of(all, OPT_CHECKPOINT));
    }
}

bool reach_stop(Run *run)
{
    const double stop =
        fmin(fmin(run->row_time, next_snapshot_time(run)), number(options_of(run), OPT_T_END));
    const double start = lomac_time(run->solver);
    double part = 1;
    for (uint64_t steps = 1; lomac_time(run->solver) < stop && can_go_on(run); steps++) {
        const double t = lomac_time(run->solver);
        flush_rows(run, t == run->first.t);
        const double goal = part < run->parts ? start + (stop - start) * part / run->parts : stop;
        const double landing = landing_after(&run->landings, t);
        if (stop_signal || lomac_step(run->solver, fmin(goal, landing), &run->error))
            break;
        part += lomac_time(run->solver) == goal;
        save_if_due(run, t);
        show_progress(run);
        if (steps >= 4 && (steps & (steps - 1)) == 0) { /* stops may be far apart */
            lomac_diagnose(run->solver, &run->now);
            note_cost(run);
        }
    }
    lomac_diagnose(run->solver, &run->now);
    return run->now.t == stop && !run->error.status;
}

void leave_stop(Run *run)
{
    const Group *all = options_of(run);
    Spool *spool = run->output == HELD ? &run->held_files : NULL;
    note_cost(run);
    if (run->output == LIVE)
        print_warnings(run);
    if (run->now.t == run->row_time) {
        if (run->output != DISCARDED)
            write_row(run);
        run->row_time = row_time(run->problem, ++run->row);
    }
    if (run->now.t == next_snapshot_time(run)) {
        clear_progress();
        if (given(all, OPT_SNAPSHOT) && run->output != DISCARDED)
            run->write_failed |= !write_snapshots(spool, run->problem, run->solver);
        if (given(all, OPT_PROFILES) && run->output != DISCARDED)
            run->write_failed |= !write_profiles(spool, &run->profiles, run->problem, run->solver);
        run->snapshot++;
    }
    run->at_end = run->now.t == number(all, OPT_T_END);
}

int finish_run(Run *run)
{
    const Group *all = options_of(run);
    Path path = {""};

    /* The checkpoint goes first, since a message could block. The state just before a failure may
     * be past rescue, so it never replaces an earlier one. */
    if (given(all, OPT_CHECKPOINT))
        snprintf(path.text, sizeof path.text, "%s%s", text_of(all, OPT_CHECKPOINT),
                 run->error.status && run->has_saved ? ".failed" : "");
    const bool saved = path.text[0] && save(run, path.text);
    if (run->output == HELD)
        go_live(run);
    flush_rows(run, true);
    if (!stop_signal || !ferror(stderr)) {
        print_warnings(run);
        clear_progress();
    }
    if (run->error.status)
        print_failure(run);
    if (stop_signal)
        fprintf(stderr, "lomac: stopped by %s\n", signal_name(stop_signal));
    if (saved && !ferror(stderr))
        fprintf(stderr, "checkpoint   %s\n", path.text);
    if (!ferror(stderr))
        print_summary(run);
    return run->error.status || run->write_failed ? EXIT_RUN_FAILED : EXIT_SUCCESS;
}
