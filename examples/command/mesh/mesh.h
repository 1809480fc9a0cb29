/* The first guess at a mesh: surveys of the input, and the rules that turn them into cells. */
#ifndef MESH_H
#define MESH_H

#include "problem/problem.h"

enum { SURVEY_MODES = 1024, SURVEY_PLACES = 256 };

/* A Maxwellian falls to 2e-11 of its peak at the first of these many thermal speeds, and to 3e-7 at
 * the second. */
#define EXTENT 7
#define CORE 5.5

/* What a distribution looks like, before there is any mesh. */
typedef struct {
    double extent[3]; /* beyond this speed it is negligible */
    double core[3];   /* and beyond this nearly so */
    double finest[3]; /* the thermal speed of its narrowest feature; 0 if nothing is known */
    bool jumps_in_v;
    double beyond;                  /* the share of it that lies well beyond a given --v-max */
    double ripple[2][SURVEY_MODES]; /* by axis and mode: f's amplitude over its mean */
    double density[SURVEY_PLACES];  /* along x */
} Survey;

typedef struct {
    double amplitude[2][SURVEY_MODES]; /* the largest of each mode over the run */
    double push;                       /* the largest |integral over time| of its mean */
    double mean;                       /* the largest |mean| itself */
    double far_push;                   /* the push up to t = FAR_TIME, whatever --t-end is */
} FieldSurvey;

enum { FAR_TIME = 200 };

typedef struct Surveys {
    Survey given[LOMAC_MAX_SPECIES];   /* of each species' initial data, sources and inflows */
    Survey outlook[LOMAC_MAX_SPECIES]; /* with what will become of it */
    FieldSurvey field;
} Surveys;

static inline Survey *survey_of(const Species *species)
{
    return &species->problem->surveys->given[species - species->problem->species];
}

static inline Survey *outlook_of(const Species *species)
{
    return &species->problem->surveys->outlook[species - species->problem->species];
}

/* survey.c. A resumed run's surveys stay empty. */
void survey_problem(Problem *problem);

/* sampling.c: surveys a formula or an array. False if it is zero wherever it is tried. */
bool sample_distribution(Survey *survey, const Species *species, Distribution *f);

void merge_surveys(Survey *survey, const Survey *other);

/* Number i of a sequence that is evenly spread in [0, 1), and in no step with other coordinates'.
 */
double scatter(int i, int coordinate);

/* spectrum.c. The first goes along lines through a point, with each of the speeds for its vx. */
void survey_ripples(Survey *survey, const Problem *problem, const Group *group,
                    const Distribution *f, const double point[VARIABLES], const double *speeds,
                    int count);
void survey_field(FieldSurvey *survey, const Problem *problem);

/* outlook.c: widens each survey for what baths, other species, B and walls make of the plasma. */
void widen_surveys(const Problem *problem);
void include_maxwellian(Survey *survey, int axis, double drift, double thermal);

/* mesh.c: the cells that the surveys call for, for an error of about `error`. */
double cells_for_x(const Problem *problem, int axis, double error);
double cells_for_modes(const Problem *problem); /* that --modes asks for */
double cells_for_v(const Species *species, int axis);

/* Fills in the options that are still unset, and writes problem->setup. In a measured run it is
 * only a start. */
void choose_mesh(Problem *problem);

/* fit.c. Completes a setup for its mesh, and returns the size of its arena; 0 if it is bad. */
size_t fit_setup(Setup *setup, const Problem *problem, lomac_error *error);

/* arena.c: the quickest size within --max-arena. If there is none, 0, and what would help. */
size_t arena_for(const Setup *setup, lomac_error *error);

/* A solver at t = 0, or from the checkpoint behind `io`. The caller frees *arena. */
lomac_solver *make_solver(Setup *setup, const Problem *problem, const lomac_io *io, void **arena,
                          lomac_error *error);

/* ---- audit.c ---- */

/* The input of which a run's nodes miss the largest share. */
typedef struct {
    double missed;
    Option input;
    Variable variable;
} Audit;

Audit audit_inputs(const Problem *problem, const Setup *setup, const lomac_solver *solver);

/* Up to this share is left for the two runs to compare. A jump in an input costs about as much. */
#define MAY_MISS 0.02

/* ---- landings.c: times that the steps land on, so that they follow every input ---- */

typedef struct {
    const Problem *problem;
    struct Signal *signals;
    int count;
    double share;    /* of its size, by which an input may bend in a piece */
    double regrowth; /* of the pieces after a kink, for a multistep formula; else 0 */
    int64_t row;
    double row_end, next; /* the time of that row, and the next landing up to it */
    double pace;          /* the time between the last two landings... */
    Option input;         /* ...and what set it */
    bool too_brief;       /* that input had a pulse that no step can hold */
} Landings;

/* They depend only on the inputs, --every, the input tolerance, the integrator and the velocity
 * domain. So a run that starts at a later time finds the same ones. */
void open_landings(Landings *landings, const Problem *problem, const Setup *setup, double start);
void close_landings(Landings *landings);

/* The first after t, which must not fall from call to call. Infinite if no input changes. */
double landing_after(Landings *landings, double t);

/* advice.c: what the mesh warning says. */
typedef struct {
    double since; /* negative if the mesh holds */
    char options[600];
} Advice;

void add_option(Advice *advice, Option option, const double *values, int count, int species);

/* These return whether the run has too few cells. */
bool advise_on_x(Advice *advice, const Problem *problem, const lomac_diagnostics *now);
bool advise_on_v(Advice *advice, const Problem *problem, const lomac_solver *solver, int s);

#endif
