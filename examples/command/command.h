/* The lomac command. It uses the library through the public header alone. */
#ifndef COMMAND_H
#define COMMAND_H

#include "lomac.h"

#include <stdbool.h>
#include <stdio.h>

#define PI 3.14159265358979323846

#ifdef __GNUC__
#define NO_RETURN __attribute__((noreturn))
#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))
#else
#define NO_RETURN
#define PRINTF_LIKE(position)
#endif

enum { EXIT_RUN_FAILED = 1, EXIT_BAD_INPUT = 2 };

typedef enum {
    OPT_CASE,
    OPT_NU,
    OPT_ALPHA,
    OPT_K,
    OPT_MAXWELLIAN,
    OPT_INITIAL,
    OPT_DRIVE,
    OPT_DRIVE_OMEGA,
    OPT_DRIVE_MODE,
    OPT_DRIVE_RAMP,
    OPT_DRIVE_UNTIL,
    OPT_V_MAX,
    OPT_NX,
    OPT_NV,
    OPT_DEGREE,
    OPT_TOL,
    OPT_MAX_RANK,
    OPT_WEIGHT_TEMPERATURE,
    OPT_SVD,
    OPT_T_END,
    OPT_EVERY,
    OPT_DT,
    OPT_CFL,
    OPT_INTEGRATOR,
    OPT_SNAPSHOT,
    OPT_PROFILES,
    OPT_SNAPSHOT_AT,
    OPT_CHECKPOINT,
    OPT_CHECKPOINT_EVERY,
    OPT_RESUME,
    OPT_CONFIG,
    OPT_PRINT_CONFIG,
    OPT_MEMORY,
    OPT_HELP,
    OPT_VERSION,
    OPTION_COUNT
} Option;

typedef enum { WEAK_LANDAU, STRONG_LANDAU, TWO_STREAM, BUMP_ON_TAIL, CUSTOM } Case;

enum { MAX_MAXWELLIANS = 64, MAX_SNAPSHOTS = 1024, MAX_PATH = 4096 };

typedef struct {
    double density, velocity, temperature;
} Maxwellian;

/* Where a value came from. Messages start with it. */
typedef struct {
    const char *file; /* NULL for the command line */
    int line;
} Origin;

typedef struct {
    bool given[OPTION_COUNT];
    Origin origin[OPTION_COUNT];
    double value[OPTION_COUNT];     /* a number, or the index of a choice */
    const char *text[OPTION_COUNT]; /* as typed */
    Maxwellian maxwellian[MAX_MAXWELLIANS];
    double snapshot_time[MAX_SNAPSHOTS]; /* rising */
    int maxwellians, snapshot_times;
} Options;

/* ---- text.c ---- */

/* Prints to standard error and exits with EXIT_BAD_INPUT. */
NO_RETURN void refuse(Origin origin, const char *format, ...) PRINTF_LIKE(2);

typedef struct {
    char text[32];
} Digits;

/* The fewest digits, from 15 up, that read back as the same double. */
Digits digits(double value);

/* Reads a number, also with Fortran's d exponent. Returns where it ends, or NULL. */
const char *scan_number(const char *text, double *value);

/* The edit distance, blind to letter case and to _ against -. */
int spelling_distance(const char *typed, const char *name);

/* ---- options.c ---- */

typedef enum { FLAG, NUMBER, POSITIVE, POSITIVE_OR_AUTO, WHOLE, CHOICE, PATH, TRIPLE, TIMES } Kind;

typedef struct {
    const char *name;
    Kind kind;
    double low, high;
    const char *detail;  /* the choices, between spaces; or the macro behind `high` */
    const char *setting; /* the library's name for it */
    const char *help;
} OptionInfo;

extern const OptionInfo option_info[OPTION_COUNT];

Option find_option(const char *name, Origin origin);
void set_option(Options *options, Option option, const char *text, Origin origin);
void read_arguments(Options *options, int argc, char **argv);
Digits choice_name(Option option, double index);

/* Refuses with the option's name and value in front of the cause. */
NO_RETURN void refuse_option(const Options *options, Option option, const char *format, ...)
    PRINTF_LIKE(3);

/* ---- help.c, config.c, decode.c ---- */

void print_help(void);
void read_config(Options *options, const char *path);
void print_config(const Options *options);

/* The whole file as UTF-8 with \n line ends, in memory that lasts. */
char *read_text_file(const char *path);

/* ---- npy.c ---- */

typedef struct {
    FILE *file;
    long start, shape[2];
    int item_size;
    bool big_endian, by_columns;
    long row_held;
    double *row;
} NpyReader;

/* Returns NULL, or what is wrong with the file. */
const char *npy_open(NpyReader *reader, const char *path);
double npy_value(NpyReader *reader, long i, long j);
void npy_close(NpyReader *reader);

/* No columns means one dimension. Errors show in ferror(file). */
void npy_write_header(FILE *file, int rows, int columns);
void npy_write_values(FILE *file, const double *values, int count);

/* ---- problem.c: from options to settings ---- */

typedef struct {
    Options options; /* with the defaults filled in */
    lomac_settings settings;
    NpyReader initial;
} Problem;

/* `saved` holds the settings of the checkpoint being resumed, if any. */
void define_problem(Problem *problem, const lomac_settings *saved);

/* ---- plasma.c: the callbacks, whose context is the Problem ---- */

double plasma_x_factor(void *context, int term, double x);
double plasma_v_factor(void *context, int term, double v);
double plasma_from_file(void *context, double x, double v);
double plasma_drive(void *context, double x, double t);

/* ---- pictures.c ---- */

void check_picture_paths(const Options *options);

/* Writes the snapshot and the profiles, as asked. Only the `first` starts the profiles afresh, so a
 * resumed run adds to them. False, after a message, on failure. */
bool write_pictures(const Options *options, const lomac_solver *solver, bool first);

/* ---- report.c ---- */

typedef struct {
    lomac_diagnostics first;
    double started, progress_shown; /* seconds */
    bool on_terminal, rows_on_terminal, line_open;
    bool warned_of_cap, warned_of_wall, warned_of_dt;
} Report;

void start_report(Report *report, const Problem *problem, const lomac_solver *solver);
bool flush_output(void); /* false, after a message, if standard output has failed */
bool print_header(void);
bool print_row(const lomac_diagnostics *now);
void print_warnings(Report *report, const Options *options, const lomac_diagnostics *now);
void show_progress(Report *report, double t, double t_end);
void clear_progress(Report *report);
void print_failure(const lomac_error *error, const lomac_diagnostics *now);
void print_summary(const Report *report, const lomac_diagnostics *last, uint64_t fingerprint);

/* ---- run.c: returns the exit status ---- */

int run(const Problem *problem, lomac_solver *solver);

#endif
