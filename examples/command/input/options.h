/* The options, wherever they were typed: on the command line, in a config file or in a
 * checkpoint. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include "formula.h"

#include "lomac.h"

#include <stdio.h>

typedef enum {
    OPT_CASE,
    OPT_DIMS,
    OPT_K,
    OPT_LENGTH,
    OPT_SELF_FIELD,
    OPT_COULOMB,
    OPT_MAGNETIC,
    OPT_SPECIES,
    OPT_NU,
    OPT_BATH,
    OPT_ALPHA,
    OPT_NOISE,
    OPT_MAXWELLIAN,
    OPT_F0,
    OPT_INITIAL,
    OPT_BOUNDARY,
    OPT_INFLOW,
    OPT_WALL_TEMPERATURE,
    OPT_VOLTAGE,
    OPT_BACKGROUND,
    OPT_SOURCE,
    OPT_SINK,
    OPT_FIELD,
    OPT_FIELD_Y,
    OPT_DRIVE,
    OPT_DRIVE_OMEGA,
    OPT_DRIVE_MODE,
    OPT_DRIVE_RAMP,
    OPT_DRIVE_UNTIL,
    OPT_MEASURE,
    OPT_ACCURACY,
    OPT_BUDGET,
    OPT_FINER,
    OPT_V_MAX,
    OPT_NX,
    OPT_NV,
    OPT_DEGREE,
    OPT_TOL,
    OPT_RELATIVE_TOL,
    OPT_MAX_RANK,
    OPT_MAX_LEAF_RANK,
    OPT_FULL_GRID,
    OPT_WEIGHT_TEMPERATURE,
    OPT_MAX_ARENA,
    OPT_SVD,
    OPT_T_END,
    OPT_EVERY,
    OPT_DT,
    OPT_CFL,
    OPT_INPUT_TOL,
    OPT_INTEGRATOR,
    OPT_ORDER,
    OPT_MODES,
    OPT_SNAPSHOT,
    OPT_SLICE,
    OPT_PROFILES,
    OPT_SNAPSHOT_AT,
    OPT_CHECKPOINT,
    OPT_CHECKPOINT_EVERY,
    OPT_RESUME,
    OPT_CONFIG,
    OPT_PRINT_CONFIG,
    OPT_PRINT_C,
    OPT_MEMORY,
    OPT_SELF_TEST,
    OPT_HELP,
    OPT_VERSION,
    OPTION_COUNT
} Option;

typedef enum { WEAK_LANDAU, STRONG_LANDAU, TWO_STREAM, BUMP_ON_TAIL, CUSTOM, SHEATH } Case;

typedef enum {
    FLAG,
    NUMBER,
    POSITIVE,
    POSITIVE_OR_AUTO,
    NUMBER_OR_FORMULA,
    VECTOR,
    WHOLE,
    BYTES, /* with K, M or G for the powers of 1024 */
    CHOICE,
    CHOICES, /* any of them, between commas; the number has a bit for each */
    PATH,
    FORMULA,
    WORDS,
    PAIR,
    MAXWELLIAN,
    BATH,
    TIMES
} Kind;

/* An option's traits. */
enum {
    EACH_X = 1 << 0,       /* takes a value for each x axis, between colons */
    EACH_V = 1 << 1,       /* likewise for v */
    EACH_END = 1 << 2,     /* takes a value for each end of x, with a comma between */
    OWN = 1 << 3,          /* belongs to the species that it follows */
    SHARED = 1 << 4,       /* holds for all species, though one might think it their own */
    OF_RUN = 1 << 5,       /* plainly holds for the whole run, wherever it stands */
    FIXED = 1 << 6,        /* cannot change on resuming */
    NOT_IN_FILE = 1 << 7,  /* only the command line can have it */
    NOT_IN_PAPER = 1 << 8, /* with it, a named case is no longer the paper's */
    MEASURING = 1 << 9,    /* says how the error is estimated */
    NUMERICS = 1 << 10,    /* says how the problem is solved, not what it is */
    LOW_RANK = 1 << 11,    /* does nothing on a full grid */
    ON_CHARGES = 1 << 12,  /* does nothing to a neutral gas */
    OF_DRIVE = 1 << 13,    /* does nothing without --drive */
    IN_X = 1 << 14,        /* its formula may have the position... */
    IN_V = 1 << 15,        /* ...the velocity... */
    IN_T = 1 << 16         /* ...or the time */
};

typedef struct {
    const char *name;
    Kind kind;
    unsigned traits;
    double low, high;
    const char *detail;  /* the choices, between spaces; or the macro behind `high` */
    const char *setting; /* the library's name for it */
    const char *help;
    const char *form; /* of its value, if its kind does not say */
} OptionInfo;

extern const OptionInfo option_info[OPTION_COUNT];

static inline bool has_trait(Option option, unsigned trait)
{
    return option_info[option].traits & trait;
}

enum { MAX_MAXWELLIANS = 64, MAX_SNAPSHOTS = 1024 };

typedef struct {
    double density, velocity[3], temperature[3];
    int velocities, temperatures; /* how many were typed */
} Maxwellian;

typedef struct {
    bool given;       /* by the user; a default or a checkpoint may also fill it in */
    bool varies;      /* a formula stands in for the number */
    bool saved;       /* it came from a checkpoint */
    int count;        /* of numbers; 0 while it is unset */
    double number[3]; /* or the index of a choice */
    const char *text; /* as typed */
    Origin origin;
    int follows; /* the species, from 1, among whose options it stood; or 0 */
} Value;

/* The options that stand before the first --species, or after one. */
typedef struct {
    Value of[OPTION_COUNT];
    Maxwellian maxwellian[MAX_MAXWELLIANS];
    int maxwellians;
    Maxwellian bath; /* with its frequency for a density */
    int species;     /* for messages: its number from 1, if it may be one of several */
} Group;

typedef struct {
    Group all, species[LOMAC_MAX_SPECIES];
    const char *program; /* as it was called */
    int species_count;
    int open;                            /* the species that is being read, from 1; or 0 */
    double snapshot_time[MAX_SNAPSHOTS]; /* rising */
    int snapshot_times;
} Options;

static inline bool given(const Group *group, Option option)
{
    return group->of[option].given;
}

static inline double number(const Group *group, Option option)
{
    return group->of[option].number[0];
}

static inline const char *text_of(const Group *group, Option option)
{
    return group->of[option].text;
}

/* Whether the value is kept as its text. */
static inline bool is_verbal(const Group *group, Option option)
{
    const Kind kind = option_info[option].kind;
    return kind == PATH || kind == FORMULA || kind == WORDS || kind == TIMES ||
           group->of[option].varies;
}

/* ---- table.c ---- */

/* OPTION_COUNT if there is none. */
Option look_up_option(const char *name, bool in_file);

/* The same, but refuses an unknown name, and offers one that is near or means the same. */
Option find_option(const char *name, Origin origin);
ShortText choice_name(Option option, double index);

/* ---- values.c ---- */

/* The group that an option would go to now. */
Group *group_for(Options *options, Option option);
void set_option(Options *options, Option option, const char *text, Origin origin);

/* How far a part of a value runs: to a separator outside all parentheses, or to the end. */
size_t part_length(const char *text, size_t length, const char *separators);

/* Reads the numbers between separators in `length` bytes of the option's text, from `at` on.
 * Returns how many there are, or more than `room`. */
int read_list(double *values, int room, const Group *group, Option option, size_t at, size_t length,
              const char *separator);

/* Whether the text is one or more numbers, between commas or colons. */
bool is_number_list(const char *text, size_t length);

/* A number or a choice, as it would be typed. */
ShortText value_text(const Group *group, Option option);

/* "species 2: ", or nothing. */
ShortText species_prefix(const Group *group);

/* Refuses with the option's name and value in front of the cause. */
NO_RETURN void refuse_option(const Group *group, Option option, const char *format, ...)
    PRINTF_LIKE(3);

/* Refuses, and points to the place in the option's text. */
NO_RETURN void refuse_mistake(const Group *group, Option option, const Mistake *mistake);

/* ---- options.c ---- */

void read_arguments(Options *options, int argc, char **argv);

/* Fills in from `lower` what `options` leaves unset. */
void underlay_options(Options *options, Options *lower);

/* Makes sure of one species, and gives each the defaults from before the first. */
void spread_defaults(Options *options);

/* Sets a value on every axis, or on `count` of them, without marking it as given. */
void put(Group *group, Option option, double value);
void put_each(Group *group, Option option, const double *values, int count);

/* put, if the option is still unset. */
void suggest(Group *group, Option option, double value);

/* ---- config.c, print.c and help.c ---- */

/* Cuts the text up, and keeps pointers into it. */
void read_config(Options *options, char *text, const char *path);

/* The options for which `wanted` holds, or all if it is NULL, as a config file; and as a command
 * for the shell. The caller frees them. */
char *config_text(const Options *options, bool (*wanted)(const Group *, Option));
char *command_line(const Options *options, bool (*wanted)(const Group *, Option));
bool is_worth_typing(const Group *group, Option option); /* all but an automatic value */
void print_help(void);

#endif
