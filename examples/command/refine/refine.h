/* Measuring the error. The run that may be printed goes in step with a coarse run, which is coarser
 * in every way. Where they differ, trials find the settings at fault, and the search tries a finer
 * pair. */
#ifndef REFINE_H
#define REFINE_H

#include "run/run.h"

/* ---- history.c: what two runs are compared by ---- */

/* What is compared: the field's amplitude, the external work and the field's profile; then the rest
 * for each species. A profile is of a whole vector or tensor. The four fluxes are in the order of
 * their columns. */
enum {
    AMPLITUDE,
    WORK,
    FIELD,
    DENSITY,
    CURRENT,
    PRESSURE,
    VELOCITY,
    TEMPERATURE,
    FLUX,
    FLUXES = 4,
    OF_SPECIES = FLUX + FLUXES - DENSITY,
    MEASURES = DENSITY + OF_SPECIES * LOMAC_MAX_SPECIES
};

static inline int measure_of(int kind, int species)
{
    return kind + OF_SPECIES * species;
}

static inline int species_of(int measure)
{
    return measure < DENSITY ? 0 : (measure - DENSITY) / OF_SPECIES;
}

static inline int kind_of(int measure)
{
    return measure - OF_SPECIES * species_of(measure);
}

typedef struct {
    int measure, species;
    lomac_quantity quantity;
} Profile;

typedef struct {
    int bins[2], count, fluxes;
    Profile profile[2 + 14 * LOMAC_MAX_SPECIES];
} Layout;

/* For each stop: the time, the amplitude, the work and a count; any fluxes; and that many values of
 * the profiles. */
enum { HEAD = 4 };
typedef struct {
    double *values;
    size_t used, room;
    int64_t stops;
    double thinnest; /* this share of a peak density was last too thin to compare */
} History;

/* The largest differences between two histories, as far as they have been read: along x, in how the
 * mean has changed since t = 0, and in the mean at t = 0. The first also serves for single values.
 */
typedef struct {
    size_t read;
    double t, ripple[MEASURES], change[MEASURES], start[MEASURES];
} Gaps;

typedef struct {
    Gaps variation;                         /* of the run itself: its differences from zero */
    double size[MEASURES], noise[MEASURES]; /* of the whole plasma, and of its round-off */
    bool skipped[MEASURES], has_field;
    bool open_end[2]; /* plasma may enter there */
    int left_out;     /* the first kind that does not count in the worst gap */
    double allowance; /* the error, over what two runs differ by */
    double leeway;    /* what a profile may be off by, over the target */
} Scales;

void lay_out(Layout *layout, const Setup *coarse);

/* Adds the run's present stop. Returns whether that has profiles. `finest` is the history of the
 * run that is reported, which decides where the plasma is too thin to compare. */
bool record_stop(History *history, const History *finest, const Layout *layout, const Run *run);
void update_sizes(Scales *scales, const Run *run, int s, const lomac_diagnostics *own);

/* Reads one more stop; false if either history has none. b may be NULL, for zero. */
bool read_gaps(Gaps *gaps, const Layout *layout, const History *a, const History *b);

/* The largest error that a gap stands for, over its scale, with the profiles' divided by `leeway`;
 * and whose it is. */
double worst_gap(const Gaps *gaps, const Scales *scales, double leeway, int *measure);

/* The error of a flux, over its own peak however small that is. */
double flux_gap(const Gaps *gaps, const Scales *scales, int measure);

/* ---- parameters.c: the settings that are measured ---- */

/* In the order of the names that --finer takes. */
typedef enum {
    X_CELLS,
    V_CELLS,
    V_DOMAIN,
    STEP,
    TOLERANCE,
    MAX_RANKS,
    INPUTS,
    NO_PARAMETER
} ParameterKind;

typedef struct {
    ParameterKind kind;
    int species, axis;
    double suspicion;  /* only the order of the trials depends on it */
    double difference; /* that its trial made */
    double left;       /* between its trial and the run */
    bool tried;
} Parameter;

enum { MAX_PARAMETERS = 5 + 5 * LOMAC_MAX_SPECIES };

/* The most suspect first. */
int list_parameters(Parameter *parameters, const Run *coarse, const double *boundary_fractions,
                    const Parameter *suspect);

extern const double coarser[NO_PARAMETER]; /* how many times so the coarse run is */

/* Coarser in every parameter but `kept`, which may be NULL. */
Setup coarsened(const Setup *setup, const Parameter *kept);

/* False if the user has given that setting, or it is at its limit. */
bool refine(Setup *setup, const Run *run, const Parameter *parameter, double factor);

/* Takes cells from an axis of x that has many, if its trial showed that they do little. */
void give_up_cells(Setup *setup, const Problem *problem, const Parameter *parameter);
enum { MANY_CELLS = 24 };

Option option_of(const Parameter *parameter, const Run *run);

/* About how many times the work of the run. */
double growth_of(const Setup *next, const Run *run);

/* ---- pair.c ---- */

typedef struct {
    Setup plan; /* the run's, with an automatic weight still zero */
    Run run, coarse;
    Layout layout;
    History history[2];
    Scales scales;
    Gaps gaps;
    double heat[LOMAC_MAX_SPECIES]; /* the largest mean of v^2 on an axis */
    double
        boundary_fractions[LOMAC_MAX_SPECIES]; /* the largest `wall_fraction` of the coarse run */
    double pace;                               /* operations a unit of time, lately */
    Parameter parameters[MAX_PARAMETERS];
    int parameter_count, culprit; /* the second is -1 until the trials have run */
    Parameter suspect;            /* the culprit of the pair before, if it was tried */
} Pair;

/* NULL, with the cause in *error, if the run cannot start. */
Pair *open_pair(const Problem *problem, const Setup *plan, OutputMode output, lomac_error *error);
void close_pair(Pair *pair);
void advance_pair(Pair *pair);
double operations_of(const Pair *pair);

/* The worst relative gap so far, which is 1 if either run has failed; and when it passed a bar, or
 * else the time reached. */
double difference_of(const Pair *pair, const Scales *scales);
double time_past(const Pair *pair, const Scales *scales, double bar);

/* Finds what each parameter adds to the difference up to time t, until the rest is below `enough`
 * or `most` operations are spent. Returns those spent. */
double try_parameters(Pair *pair, const Scales *scales, double t, double enough, double most);

/* ---- forecast.c ---- */

#define PAIR_COST 1.5 /* over that of its run; from 1.1 in 2D3V to 1.9 in 1D1V */

/* Gives the setup the cheaper integrator, unless one was asked for. Returns the operations that its
 * run should take. */
double choose_integrator(Setup *setup, const Problem *problem);

/* The same for the first setup, which also loses cells until it fits. */
void fit_to_budget(Setup *setup, const Problem *problem);

/* Refines the cells until they take in every input, as far as the budget allows. */
void take_in_inputs(Setup *setup, const Problem *problem);

/* ---- verdict.c: what is said of the error ---- */

void note_refinement(const Pair *pair, const Setup *next);
void warn_of_doubt(const Pair *pair,
                   const char *bound); /* the option that ended the search, or NULL */
bool warn_of_fluxes(const Pair *pair); /* returns whether one misses the target */
void print_verdict(const Pair *pair);

/* ---- search.c ---- */

/* Searches for a mesh, and pins the options to the run that it settles on. Returns the exit status.
 */
int measure(Problem *problem, bool runs);

#endif
