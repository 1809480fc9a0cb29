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

/* ---- The whole ---- */

typedef struct Problem Problem;

/* NOLINTBEGIN(bugprone-macro-parentheses): `one` is declared here */
#define EACH_SPECIES(one, problem)                                                                 \
    for (const Species *one = (problem)->species;                                                  \
         (one) < (problem)->species + (problem)->options.species_count; (one)++)
/* NOLINTEND(bugprone-macro-parentheses) */

enum { LEFT, RIGHT, INSIDE, FEEDS };

/* A function of x, v and t: initial data, a source or an inflow. It is an array, a whole formula,
 * or a sum of products. A typed formula that multiplies out has both of the last two forms. */
typedef struct {
    Option option; /* that it comes from */
    const Table *table;
    Formula whole;
    int terms;
    Product *products;
    Formula noise; /* multiplies typed data, if there is any */
    double wall;   /* the place of an inflow */
} Distribution;

/* The context of a species' callbacks. */
typedef struct {
    const Problem *problem;
    Group *group;
    double charge, mass;
    Distribution initial, *feed[FEEDS]; /* the inflows and the source, or NULL */
    Formula nu, sink;
    double largest_nu; /* of that formula, over the run */
    bool had_nu;  /* as a formula, before a checkpoint; the library then wants a callback still */
    Table *table; /* of --initial, or NULL */
} Species;

/* The settings of one run. */
typedef struct {
    lomac_settings settings;
    lomac_species species[LOMAC_MAX_SPECIES];
    unsigned
        finer; /* a bit for each kind of setting in which its coarse run is finer, not coarser */
    double input_tolerance;
    double max_arena; /* in bytes; 0 for no limit */
    double other_cfl; /* for the kind of integrator that is not in use, once that has been tried */
} Setup;

struct Problem {
    Options options; /* with the defaults filled in */
    int x_dims, v_dims;
    double length[2], k[2];
    Formula field[2], voltage, background; /* the first has the drive in it */
    struct Surveys *surveys;               /* see mesh/mesh.h */
    Species species[LOMAC_MAX_SPECIES];
    bool varies[2]; /* whether any input depends on x, and on y */
    bool varies_in_time;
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

static inline bool is_driven(const Problem *problem)
{
    return problem->field[0].count || problem->field[1].count;
}

/* The first of the velocity axes that B turns this one into; or else itself. They share a mesh. */
static inline int leading_axis(const Species *species, int axis)
{
    const double *b = species->problem->options.all.of[OPT_MAGNETIC].number;
    const int turning =
        (b[1] != 0 || b[2] != 0) | (b[0] != 0 || b[2] != 0) << 1 | (b[0] != 0 || b[1] != 0) << 2;
    return species->charge != 0 && turning >> axis & 1 ? !(turning & 1) : axis;
}

static inline bool is_fed(const Species *species)
{
    return species->feed[LEFT] || species->feed[RIGHT] || species->feed[INSIDE];
}

static inline bool collides(const Species *species)
{
    return number(species->group, OPT_NU) > 0 || species->nu.count ||
           species->group->bath.density > 0 ||
           (number(&species->problem->options.all, OPT_COULOMB) > 0 && species->charge != 0);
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

/* formulas.c: every input as a formula. The first leaves none if the option has none. */
void read_formula(Formula *formula, const Group *group, Option option, const Problem *problem);
void read_initial_data(Species *species);
void read_field(Problem *problem);
void multiply_out_distribution(Distribution *f);

/* The typed formulas, with the drive in the field; some may be empty. Returns how many. */
typedef struct {
    const Formula *formula;
    Option option;
    int species;
    const Distribution *f; /* if it is one */
} Input;

enum { MAX_INPUTS = 4 + (3 + FEEDS) * LOMAC_MAX_SPECIES };
int list_inputs(Input inputs[MAX_INPUTS], const Problem *problem);

/* Refuses a rate that is negative or not finite anywhere that it is tried. Returns its largest
 * value. */
double read_rate(Formula *rate, const Species *species, Option option);

/* callbacks.c: the formulas, as the library asks for them. */
double distribution_at(const Distribution *f, const double variables[VARIABLES]);
double x_factor_at(void *distribution, int term, const double *x, double t);
double v_factor_at(void *distribution, int term, int axis, double v, double t);
void attach_callbacks(Problem *problem);

/* walls.c: the boundaries, the circuit, sources and sinks. */
bool is_floating(const Group *all);
bool takes_f0_as_inflow(const Problem *problem, const Group *own);
bool has_wall_layers(const Problem *problem); /* collisions meet a wall that does not reflect */
void read_surroundings(Problem *problem);
void read_feeds(Species *species);

/* idle.c */
void note_idle_options(const Problem *problem);
void drop_idle_options(Problem *problem);

/* problem.c */
void define_problem(Problem *problem);
bool cells_are_given(const Options *options);

/* How well two runs must agree, and the operations that may go to that. */
double target_of(const Problem *problem);
double budget_of(const Problem *problem);
#define OPERATIONS_A_SECOND 3e10

/* The longest time that the rows leave for a step. */
static inline double time_between_rows(const Problem *problem)
{
    const double every = number(&problem->options.all, OPT_EVERY),
                 t_end = number(&problem->options.all, OPT_T_END);
    return every < t_end ? every : t_end;
}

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
void write_checkpoint_notes(Problem *problem);
void note_input_tolerance(Setup *setup); /* which refinement may have changed since */

#endif
