/* The run, and all that it writes. */
#ifndef OUTPUT_H
#define OUTPUT_H

#include "problem/problem.h"

#include <signal.h>

/* ---- rows.c: standard output ---- */

bool flush_output(void); /* false, after a message, if standard output has failed */
bool print_header(const Problem *problem);
bool print_row(const Problem *problem, const lomac_solver *solver, const lomac_diagnostics *now);

/* ---- report.c and warnings.c: standard error ---- */

typedef enum {
    WARN_CAP,
    WARN_WALL,
    WARN_DT,
    WARN_MESH,
    WARN_PRESSURE,
    NOTE_GRID,
    WARNINGS
} Warning;

typedef struct {
    const Problem *problem;
    const lomac_solver *solver;
    lomac_diagnostics first;
    double started, progress_shown; /* seconds */
    bool on_terminal, rows_on_terminal, line_open;
    bool warned[WARNINGS];
} Report;

void start_report(Report *report, const Problem *problem, const lomac_solver *solver);
void show_progress(Report *report, double t);
void clear_progress(Report *report);
void print_failure(const lomac_error *error, const lomac_diagnostics *now);
void print_summary(const Report *report, const lomac_diagnostics *last);

void print_first_warnings(const Report *report);
void print_warnings(Report *report, const lomac_diagnostics *now);

extern const char *const axis_names[LOMAC_AXES];

/* With this much of f at the ends of its interval, the field of the paper's cases is off by 1e-4
 * to 1e-3. Without collisions, it takes ten times as much. */
#define WALL_WARNING 1e-5

/* ---- snapshots.c and profiles.c. Each writer returns false, after a message, on failure. ---- */

/* The two axes of a snapshot, and those that are held at a value. The rest are integrated over. */
typedef struct {
    lomac_axis axis[2];
    unsigned held;
    double at[LOMAC_AXES];
} Slice;

Slice read_slice(const Problem *problem);

/* The files of species s: f at time t; the nodes of an axis; and the list of the slice's axes. */
Path snapshot_path(const Problem *problem, int s, double t);
Path nodes_path(const Problem *problem, int s, lomac_axis axis);
Path slice_path(const Problem *problem, int s);

bool write_snapshots(const Problem *problem, const lomac_solver *solver, const Slice *slice);
bool close_written(FILE *file, const char *path);

typedef struct {
    bool started;       /* the file is this run's, and is only added to */
    bool fewer_columns; /* an earlier release began it */
    long keep;          /* bytes of an earlier part of the run that the file holds */
    double last;        /* the time of its last rows there, or -1 */
} Profiles;

Profiles find_earlier_profiles(const Problem *problem, double start);
bool write_profiles(Profiles *profiles, const Problem *problem, const lomac_solver *solver);

/* ---- files.c ---- */

/* Refuses outputs that cannot be written, or that would overwrite an input or each other. */
void check_files(const Problem *problem, const Slice *slice);
bool same_file(const char *a, const char *b);

/* ---- signals.c ---- */

extern volatile sig_atomic_t stop_signal;

void catch_signals(void);
const char *signal_name(int number);

/* Dies by the signal that was caught, if any, so that a shell loop stops too. */
void pass_on_signal(void);

/* ---- run.c and self_test.c: they return the exit status ---- */

int run(const Problem *problem, lomac_solver *solver, const Slice *slice);
int run_self_test(void);

#endif
