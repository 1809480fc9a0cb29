/* From options to the library's settings. */
#ifndef PROBLEM_H
#define PROBLEM_H

#include "input/npy.h"
#include "input/options.h"

#include <signal.h>

extern volatile sig_atomic_t stop_signal; /* the signal that asked the run to stop, or 0 */

/* ---- array.c: --initial ---- */

typedef struct {
    double *position; /* rising */
    int count;
    int cell_nodes; /* if they are a mesh's Gauss nodes; else 0, to interpolate */
    double start, length;
    bool periodic;
    Path path; /* empty if the nodes were assumed */
} TableAxis;

typedef struct {
    Array f;
    TableAxis axis[2];
    Path order; /* the file that says that f is stored [v, x]; else empty */
} Table;

/* ---- survey.c: what the initial data and the external field look like, before any mesh ---- */

enum { SURVEY_MODES = 1024, SURVEY_PLACES = 256 };

typedef struct {
    double extent[3]; /* beyond this speed it is negligible */
    double core[3];   /* and beyond this nearly so: 5.5 thermal speeds, where the extent is 7 */
    double finest[3]; /* the thermal speed of its narrowest feature; 0 if nothing is known */
    bool jumps_in_v;
    double ripple[2][SURVEY_MODES]; /* by axis and mode: f's amplitude over its mean */
    double density[SURVEY_PLACES];  /* along x */
} Survey;

typedef struct {
    double amplitude[2][SURVEY_MODES]; /* the largest of each mode over the run */
    double push;                       /* the largest |integral over time| of its mean */
    double mean;                       /* the largest |mean| itself */
    double far_push;                   /* the same, over a fixed, long time */
} FieldSurvey;

/* ---- The whole ---- */

typedef struct Problem Problem;

enum { LEFT, RIGHT, INSIDE, FEEDS };

/* One species' initial data, and the context of its callbacks. What it is fed with is a copy, with
 * another formula. */
typedef struct Member {
    const Problem *problem;
    Group *group;
    double charge, mass;
    Formula f0, nu, sink;
    Option option;  /* that f0 comes from */
    double t, wall; /* for a feed: the time at hand, and the place of an inflow */
    struct Member *feed[FEEDS];
    Product products[MAX_FORMULA_TERMS];
    int terms;   /* 0 unless f0 separates */
    bool had_nu; /* as a formula, before a checkpoint; the library then wants a callback still */
    Table table;
    double noise, noise_place[2]; /* at the last place asked for */
    Survey data, survey;          /* of what is given; and with what will become of it */
} Member;

/* The settings of one run. */
typedef struct {
    lomac_settings settings;
    lomac_species species[LOMAC_MAX_SPECIES];
    unsigned finer; /* a bit for each kind of setting in which its partner is finer, not coarser */
} Setup;

struct Problem {
    Options options; /* with the defaults filled in */
    int x_dims, v_dims;
    double length[2], k[2];
    Formula field[2], voltage, background;
    FieldSurvey field_survey;
    Member member[LOMAC_MAX_SPECIES];
    bool resumed, measured;
    double mesh_lasts; /* the --t-end that the mesh was chosen for; 0 if it suits any */
    Setup setup;
};

static inline bool has_named_species(const Problem *problem)
{
    return problem->options.species->of[OPT_SPECIES].count > 0;
}

static inline lomac_boundary boundary_at(const Group *all, int end)
{
    return (lomac_boundary)all->of[OPT_BOUNDARY].number[end];
}

static inline bool has_walls(const Problem *problem)
{
    return boundary_at(&problem->options.all, LEFT) != LOMAC_PERIODIC;
}

static inline int degree_of(const Problem *problem)
{
    return (int)number(&problem->options.all, OPT_DEGREE);
}

static inline bool is_fed(const Member *member)
{
    return member->feed[LEFT] || member->feed[RIGHT] || member->feed[INSIDE];
}

static inline bool collides(const Member *member)
{
    return number(member->group, OPT_NU) > 0 || member->nu.count ||
           member->group->bath.density > 0 ||
           (number(&member->problem->options.all, OPT_COULOMB) > 0 && member->charge != 0);
}

/* Such a run takes the paper's mesh, degree and tolerance, where they are not given. */
static inline bool has_papers_defaults(const Problem *problem)
{
    return !problem->measured && problem->v_dims == 1 &&
           number(&problem->options.all, OPT_CASE) != CUSTOM;
}

typedef struct {
    double alpha, k, v_max, tolerance;
    double finest; /* as a survey would find */
} Preset;

extern const Preset presets[]; /* by Case */
extern const char *const axis_names[LOMAC_AXES];
extern const lomac_axis x_axes[2], v_axes[3];

/* array.c and period.c. The first sets or checks the options that the array's axes determine. The
 * second, once the defaults are in, places the nodes of any axis that had no file. */
void open_table(Table *table, Group *own, Group *all);
void assume_table_nodes(Table *table, Group *own, Group *all);
double table_value(const Table *table, double x, double v);

/* Of an even grid in x: 1 if its last row repeats the first, 0 if not, or -1 if the data cannot
 * tell. */
int last_row_repeats(const Array *f);

/* plasma.c: the callbacks. Those of f0 take a Member, and the others a Problem. */
bool is_driven(const Problem *problem);
double noise_at(Member *member, const double *x); /* relative to the density */
int count_terms(const Member *member);            /* 0 if f0 is not a sum of products */
double plasma_x_factor(void *context, int term, const double *x);
double plasma_v_factor(void *context, int term, int axis, double v);
double plasma_f0(void *context, const double *x, const double *v);
double plasma_nu(void *context, const double *x, double t);
double plasma_field(void *context, double x, double t);
double plasma_field_2d(void *context, int axis, const double *x, double t);

/* walls.c: the boundaries, the circuit, sources and sinks. */
bool is_floating(const Group *all);
bool takes_f0_as_inflow(const Problem *problem, const Group *own);
bool has_wall_layers(const Problem *problem); /* collisions meet a wall that does not reflect */
void read_surroundings(Problem *problem);
void read_feeds(Member *member);
void describe_surroundings(Setup *setup, const Problem *problem);

/* Refuses a rate that is negative or not finite anywhere that it is tried. */
void check_rate(const Member *member, Option option, const Formula *rate);

/* idle.c */
void note_idle_options(const Problem *problem);
void drop_idle_options(Problem *problem);

/* problem.c. The first leaves no formula if the option has none. */
void read_formula(Formula *formula, const Group *group, Option option, const Problem *problem);
void define_problem(Problem *problem);
bool cells_are_given(const Options *options);

/* How well two runs must agree, and the operations that may go to that. */
double target_of(const Problem *problem);
double budget_of(const Problem *problem);
#define OPERATIONS_A_SECOND 3e10

/* The time of a row: a multiple of --every. */
double row_time(const Problem *problem, int64_t row);

/* settings.c. Makes problem->setup from its options; and the other way. */
void write_settings(Problem *problem);
void pin_options(Options *options, const Setup *setup);

/* Puts a library error in terms of the option behind it. */
NO_RETURN void refuse_error(const Problem *problem, const lomac_error *error);

/* resume.c */
void recall_checkpoint(Problem *problem, const lomac_io *io);
void check_unchanged(const Problem *problem);
void write_memory(Problem *problem);

#endif
