/* The LoMaC scheme (sections 3 and 4 of the paper). Start reading at stage.c.
 * A function's results are its first arguments, and all that is const is input. */
#ifndef LOMAC_SCHEME_H
#define LOMAC_SCHEME_H

#include "../physics/plasma.h"

/* One formula for every stage of every integrator. With now = past[0],
 *
 *     new = now + sum_i weight[i] (past[i] - now) + slope_weight (transport + collisions)
 *
 * Transport acts on now + sum_i ahead[i] (past[i] - now). Collisions act on `now`, or on `new` if
 * they are implicit. Only `new` may be written over a past level. */
enum { LEVELS = 3 };
typedef struct {
    const Level *past[LEVELS];
    int levels;
    double weight[LEVELS], ahead[LEVELS], slope_weight;
    bool implicit;
    Matrix external; /* (x nodes, x dims) E_ext, where transport acts */
    double t;        /* of the new level */
    bool truncates;  /* if not, the rank stays, and the columns go on unsorted */
    int probes;      /* how many columns the rank may gain */
    uint64_t seed;
} Stage;

static inline bool looks_ahead(const Stage *stage)
{
    return stage->ahead[1] != 0;
}

/* The weight of past[i] itself, in now + sum_i weights[i] (past[i] - now). */
static inline double share_of(const Stage *stage, const double *weights, int i)
{
    double rest = 1;
    for (int other = 1; other < stage->levels; other++)
        rest -= weights[other];
    return i > 0 ? weights[i] : rest;
}

/* What the truncations of one species use, and what they have done since the step began. */
typedef struct {
    SvdSolver svd;
    int guards;       /* columns kept beyond the tolerance */
    double variation; /* the largest norm that f1 less its x-mean has had */
    bool capped;
    double discarded; /* at the cap */
} Cutter;

/* stage.c */
lomac_status lomac_take_stage(Level *result, Cutter *cutters, const Plasma *plasma,
                              const Stage *stage, Work work, lomac_error *error);

/* ---- Step 1: terms.c and extrapolation.c ---- */

/* stencil diag(scale) along one axis; either may be absent. */
typedef struct {
    const Stencil *stencil;
    const double *scale;
    int axis;
    int first, end; /* if end > 0, the result is zero outside these rows */
} Operator;

/* coefficient on_x f on_v^T */
typedef struct {
    double coefficient;
    const Factors *f;
    Operator on_x, on_v;
} Term;

/* The stacked sum (4.2) for one species, which is only ever multiplied, never formed. */
enum { MAX_TERMS = 2 + 2 * LOMAC_MAX_X_DIMS + 5 * LOMAC_MAX_V_DIMS };
typedef struct {
    const Box *box;
    const Species *species;
    int count;
    Term term[MAX_TERMS];
} Sum;

static inline void start_sum(Sum *sum, const Box *box, const Species *species)
{
    sum->box = box;
    sum->species = species;
    sum->count = 0;
}

void lomac_add_level(Sum *sum, double weight, const Factors *f);
void lomac_add_streaming(Sum *sum, double weight, const Factors *f);

/* Motion along v: by the sum of two fields, and at the rate nu towards the velocity in `flow`.
 * Either may have no columns. */
void lomac_add_acceleration(Sum *sum, double weight, const Factors *f, Matrix field,
                            Matrix external, double nu, Matrix flow, Work *work);

/* The rest of the collisions: for each axis, two halves of the drag and then the diffusion. */
void lomac_add_collisions(Sum *sum, double weight, const Factors *f, Matrix flow);

/* Makes the sum C f, whole. */
void lomac_list_collisions(Sum *sum, const Factors *f, Matrix flow, Work *work);

/* The state on which transport acts: `now` itself, unless the stage looks ahead. The second uses up
 * a sum that has been started for species s. */
Level lomac_extrapolate_fluid(Fluid *fluids, const Plasma *plasma, const Stage *stage, Work *work);
Factors lomac_extrapolate(Sum *sum, int s, const Stage *stage, Work *work);

/* ---- Step 2: sum.c, low_rank.c and implicit.c ---- */

/* The rows, from *first on, that a v operator fills among `rows` from `start`; maybe none. */
Matrix lomac_apply(int *first, const Operator *op, Matrix factor, int start, int rows, Work *work);

/* One small matrix for each term of a sum, stacked. */
Matrix lomac_borrow_cores(const Sum *sum, int columns, Work *work);

static inline Matrix core_of(Matrix cores, const Sum *sum, int t)
{
    return row_range(cores, t * (cores.rows / sum->count), sum->term[t].f->x.columns);
}

/* Testing gives each term the core: coefficient (its factor on one side)^T diag(metric) basis.
 * Expanding adds up the factors on the other side times those cores. The first term must be a
 * level. On the v side, the columns of `basis` from `first` on are meant, and of `result` those of
 * f2. */
void lomac_test_on_x(Matrix cores, const Sum *sum, Matrix basis, Work work);
void lomac_test_on_v(Matrix cores, const Sum *sum, const Factors *basis, int first, Work work);
void lomac_expand_on_x(Matrix result, const Sum *sum, Matrix cores, Work work);
void lomac_expand_on_v(Factors *result, const Sum *sum, Matrix cores, Work work);

/* The metric for the columns of f->v. */
const double *lomac_v_metric(const Species *species, const Factors *f, Work *work);

/* Room for factors of that rank, and for leaves with `probes` more columns; f1's v columns are
 * there. */
Factors lomac_borrow_factors(const Factors *like, const Species *species, int probes, int rank,
                             Work *work);

/* A draft is the new f before its truncation. It starts with f1's v columns, and with the sketch in
 * the x columns of f2. */
Factors lomac_start_draft(const Box *box, const Species *species, const Factors *now,
                          const Stage *stage, Work *work);
void lomac_sketch_sum(Factors *draft, const Sum *sum, Work work);
void lomac_project_sum(Factors *draft, const Sum *sum, Work work);

/* Solves (I - gamma C) y = column j along one axis, with the flow at nodes[j * node_step]. */
void lomac_solve_along(Matrix y, const Species *species, int axis, double gamma, Matrix flow,
                       const int *nodes, int node_step, Work work);

/* In the place of those two: f2 of the solution of f - gamma C f = sum, given its f1. Uses up the
 * sum. */
void lomac_solve_collisions(Factors *draft, Sum *sum, double gamma, Matrix flow, Work work);

/* ---- Step 3: macroscopic.c and moments.c ---- */

Level lomac_borrow_fluid(Fluid *fluids, const Plasma *plasma, Work *work);
void lomac_copy_fluid(Level *to, const Level *from, const Plasma *plasma);
lomac_status lomac_update_fluid(Level *next, const Plasma *plasma, const Stage *stage,
                                const Level *slope, Work work, lomac_error *error);

/* The moments of factor * f, times `speed` along one axis if given: first of each v column, as a
 * (rank, moments) matrix, and then at each x node, set or added. */
void lomac_moments_of_columns(Matrix result, const Species *species, double factor,
                              const Factors *f, int axis, const double *speed, Work work);
void lomac_integrate_over_v(Matrix result, bool add, const Species *species, double factor,
                            const Factors *f, int axis, const double *speed, Work work);

/* `count` moments from `first` on, times the charge and added up over the species. */
Matrix lomac_sum_charges(const Plasma *plasma, const Level *level, int first, int count,
                         Work *work);

/* The field of a level's densities; and the whole fluid of its f (3.5). */
void lomac_find_field(Level *level, const Plasma *plasma, Work work);
void lomac_measure_fluid(Level *level, const Plasma *plasma, Work work);

/* Species s's energy less its share of the field's. */
double *lomac_kinetic_energy(const Plasma *plasma, int s, const Level *level, Work *work);

/* (x nodes, v dims + 1): its velocity, then its temperature per unit mass; both bounded. */
Matrix lomac_find_flow(const Plasma *plasma, int s, const Level *level, Work *work);

/* Gives f1 the level's moments (3.11). */
void lomac_build_f1(Factors *f, const Plasma *plasma, int s, const Level *level, Work work);

/* Species' v factor along one axis, with each other axis summed against its `weights`. */
Matrix lomac_reduce_to_axis(const Species *species, const Factors *f, int axis,
                            const double *const *weights, Work *work);

/* The same, with the other axes integrated over. */
Matrix lomac_marginal(const Species *species, const Factors *f, int axis, Work *work);

/* ---- soundness.c ---- */

/* "`what` is `value` at" the place of that row and that time. */
lomac_status lomac_fail_at(lomac_error *error, lomac_status status, const char *what, double value,
                           const Box *box, int row, double t);

/* Fails for what is not finite, and for a blow-up. A vacuum or a shock passes. */
lomac_status lomac_check_fluid(const Plasma *plasma, const Level *level, Work work,
                               lomac_error *error);

/* Fails also if there is no plasma, or the mean density or pressure of a cell is
 * plainly negative. */
lomac_status lomac_check_start(const Plasma *plasma, const Level *level, Work work,
                               lomac_error *error);

/* The first row where species s has no density or no pressure, or -1. */
int lomac_find_lost_pressure(const Plasma *plasma, int s, const Level *level, Work work);

/* ---- Step 4: truncation.c ---- */

double lomac_tolerance(const Species *species, const Cutter *cutter);

/* Writes the draft, cut at strictness times the tolerance. On failure, writes nothing. The draft is
 * used up; it may be the result, and then keeps its leaves as they are. */
lomac_status lomac_truncate(Factors *result, Cutter *cutter, const Box *box, const Species *species,
                            Factors *draft, double strictness, Work work, lomac_error *error);
void lomac_copy_factors(Factors *to, const Factors *from, const Species *species);

/* Keep the directions above the tolerance and some guards, if there is room. The cap counts as
 * reached only if more are `possible`. */
typedef struct {
    double tolerance;
    int guards, room, possible;
} CutRule;

lomac_status lomac_decompose_triangle(double *sigma, Matrix vectors, Cutter *cutter, Matrix r,
                                      Work work, lomac_error *error);
int lomac_choose_cut(Cutter *cutter, const double *sigma, int count, CutRule rule);

/* ---- Before the first step: species.c, sampling.c and initial.c. Defaults are filled in. ---- */

void lomac_carve_species(Species *species, Arena *arena, const Box *box,
                         const lomac_settings *settings, const lomac_species *own);
void lomac_carve_state(Factors *f, Fluid *fluid, Arena *arena, const Box *box,
                       const Species *species);
void lomac_build_species(Species *species, const lomac_settings *settings,
                         const lomac_species *own);

/* Builds what follows from the weight temperatures. */
void lomac_build_weight(Species *species, Work work);

/* Writes the first POWERS columns of v in 1V, or of a leaf. */
void lomac_write_axis_basis(Matrix basis, const VelocityAxis *v, Work work);

/* Sets each species' share of the field energy, from the mean densities. */
void lomac_share_field(Plasma *plasma);
double lomac_frequency_squared(const Species *species); /* of its plasma oscillation */
double lomac_plasma_frequency(const Plasma *plasma);    /* 0 without the self-field */

/* Reads initial data as a sum of terms: an x factor times a sum of products over the v axes. A
 * general f0 has a term for each x node, and a product for each line along the first v axis. */
typedef struct {
    const Box *box;
    const Species *species;
    const lomac_species *data;
    int x_pieces, v_pieces;
    int terms, products;
    double x[2], v[3];  /* the point at hand */
    double scale[2];    /* for the quadrature, across lines and along them */
    Matrix cell_rows;   /* of an f0 that is projected in x: those of the cell at hand */
    lomac_error *error; /* its status tells of a value that was not finite */
} Sampler;

void lomac_start_sampler(Sampler *sampler, Work *work);
void lomac_sample_x_factor(double *values, Sampler *sampler, int term, Work work);
void lomac_sample_product(Matrix *lines, Sampler *sampler, int term, int product, Work work);

/* The first pass. Finds the density, and a weight for the plasma as it is now; f keeps a sketch of
 * any leaves. */
lomac_status lomac_survey_initial_data(Factors *f, double *density, Species *species,
                                       Sampler *sampler, Work work);

/* After that pass over every species: fills in each weight temperature in `own` that is zero. */
void lomac_choose_weights(lomac_species *own, const Plasma *plasma, Level *level, Work work);

/* The second pass. Also builds the weight. */
lomac_status lomac_compress_initial_data(Factors *f, Species *species, Cutter *cutter,
                                         Sampler *sampler, Work work);

#endif
