/* All that a run writes. */
#ifndef OUTPUT_H
#define OUTPUT_H

#include "mesh/mesh.h"

/* ---- held.c: output that waits until its run is the chosen one ---- */

/* Holds files one after another. Each must be finished before the next is opened. */
typedef struct {
    FILE *stream;
    const char *directory; /* NULL if it is in memory */
    struct HeldFile *first;
    bool failed;
} Spool;

/* Opens the file; or if `spool` is not NULL, a stand-in for it. An empty path is standard output.
 */
FILE *open_output(Spool *spool, const char *path, const char *mode);

/* These return false, after a message, if anything was lost. */
bool close_output(Spool *spool, FILE *file, const char *path);
bool check_spool(Spool *spool);
bool release_output(Spool *spool, bool write); /* empties it, into the files if `write` is set */
bool flush_output(void);

/* With this much of f at the velocity boundary, the field of the paper's cases is off by 1e-4
 * to 1e-3. Without collisions, it takes ten times as much. */
#define BOUNDARY_WARNING 1e-5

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

bool write_snapshots(Spool *spool, const Problem *problem, const lomac_solver *solver);

typedef struct {
    bool started;       /* the file is this run's, and is only added to */
    bool fewer_columns; /* an earlier release began it */
    long keep;          /* bytes of an earlier part of the run that the file holds */
    double last;        /* the time of its last rows there, or -1 */
} Profiles;

Profiles find_earlier_profiles(const Problem *problem, double start);
bool write_profiles(Spool *spool, Profiles *profiles, const Problem *problem,
                    const lomac_solver *solver);

/* ---- files.c ---- */

/* Refuses outputs that cannot be written, or that would overwrite an input or each other. */
void check_files(const Problem *problem, const Slice *slice);
bool same_file(const char *a, const char *b);

/* ---- The state of a run, as the writers read it ---- */

/* Implicit steps grow as a uniform plasma relaxes, so at any stiffness it takes about this many. */
#define RELAXATION_STEPS 1000

static inline bool step_will_grow(const lomac_diagnostics *now)
{
    return now->integrator == LOMAC_INTEGRATOR_IMPLICIT && now->limit == LOMAC_LIMIT_RELAXATION;
}

#define LONG_RUN 90 /* seconds */

typedef enum { DISCARDED, HELD, LIVE } OutputMode;
typedef enum {
    WARN_MAX_RANK,
    WARN_BOUNDARY,
    WARN_DT,
    WARN_LONG_STEP,
    WARN_MESH,
    WARN_PULSE,
    WARN_PRESSURE,
    NOTE_GRID,
    WARNINGS
} Warning;

typedef struct {
    const Problem *problem;
    Setup setup;
    void *arena;
    lomac_solver *solver;
    lomac_error error;
    lomac_diagnostics first, now; /* the second is of the last stop */
    Audit audit;
    Landings landings;
    double parts;    /* if above 0, each stretch between stops is taken in this many */
    double estimate; /* for the next row of a measured run */
    bool in_doubt;   /* then it writes no checkpoints on the way */

    /* It says how long the whole will take if that passes `long_run` seconds. The whole is
     * `cost_factor` times its own operations, and those spent before. */
    double long_run, cost_factor, spent_before;

    OutputMode output;
    Spool held_rows, held_files;
    FILE *rows;
    int rows_waiting; /* in the buffer of standard output, since the clock read `flushed` */
    double flushed;
    Profiles profiles;
    int64_t row;        /* the next to print, as a multiple of --every... */
    double row_time;    /* ...and its time */
    int snapshot;       /* the next of the snapshot times */
    bool has_saved;     /* whether the checkpoint file holds an earlier state of this run */
    bool started_empty; /* for some species, so that a vacuum is no news */
    bool at_end, write_failed, warned[WARNINGS];
} Run;

/* The share of an input that the run gets wrong, where no second run could show it. */
static inline double missed_by(const Run *run)
{
    return run->landings.too_brief ? 1 : run->audit.missed > MAY_MISS ? run->audit.missed : 0;
}

/* ---- rows.c, report.c and warnings.c ---- */

void print_line(const Run *run, bool header);

double seconds(void); /* since the first call */
void show_progress(const Run *run);
void clear_progress(void);
void print_failure(const Run *run);
void print_summary(const Run *run);
ShortText limit_name(const Run *run); /* of the step */

void print_first_warnings(const Run *run);
void print_warnings(Run *run);
void note_cost(Run *run);

/* ---- The files named c_: --print-c, on standard output ---- */

void print_c_program(const Problem *problem);
void print_c_callbacks(const Problem *problem);
extern const char *const feed_names[FEEDS];

/* The first starts the run once, to see which points of each array it asks for. */
void record_arrays(const Problem *problem);
void print_c_array(const Species *species, int s);
void print_c_list(const double *values, int count);

ShortText c_number(double value);
void print_in_comment(const char *text);

/* Statements that return the formula's value, with these names for its variables. */
void print_c_return(const Formula *formula, const char *const names[VARIABLES], int indent);

/* ---- self_test.c: returns the exit status ---- */

int run_self_test(void);

#endif
