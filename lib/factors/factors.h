/* A function f of x and v, held as a matrix, a Tucker tensor or a full grid: sums of terms, their
 * projection, and truncation. Nothing here knows what f stands for. A function's results are its
 * first arguments, and all that is const is input. */
#ifndef LOMAC_FACTORS_H
#define LOMAC_FACTORS_H

#include "../dg/dg.h"

/* ---- space.c: where f lives ---- */

enum {
    POWERS = 3, /* 1, v and v^2 / 2: the moments along one velocity axis */
    MAX_MOMENTS = LOMAC_MAX_V_DIMS + 2
};

/* Whether a term may act on two velocity axes. */
#define HAS_CROSS_TERMS (LOMAC_WITH_MAGNETIC && LOMAC_MAX_V_DIMS > 1)

typedef struct {
    Axis mesh;
    Stencil diffusion, central; /* the second, (Dl + Dr) / 2, only for terms on two axes */
    double *plus, *minus;       /* (nodes) max(v, 0) and min(v, 0) */
    Matrix power_weights;       /* (nodes, POWERS) the quadrature weight times each power */
    double *metric;             /* (nodes) the quadrature weight over w */
    double weight_temperature;  /* w = exp(-v^2 / (2 weight_temperature)) */
    double energy_share;        /* of this axis's third fixed column, in f1's last */
} VelocityAxis;

/* The mesh of phase space, the norm on it, and the room that f may take. */
typedef struct {
    const Box *box;
    int dims;
    VelocityAxis v[LOMAC_MAX_V_DIMS];
    /* [m][l] is moment m of f1's column l: lower triangular. */
    double moment_of_column[MAX_MOMENTS][MAX_MOMENTS];
    int max_rank;  /* at most full_rank */
    int full_rank; /* the most columns that the mesh can tell apart */
    int max_leaf_rank;
    bool has_grid; /* whether there is room for a full grid */
    double *moves; /* what split steps keep for that grid; or NULL */
} Space;

static inline int v_dims(const Space *space)
{
    return LOMAC_MAX_V_DIMS > 1 ? space->dims : 1;
}

/* The moments are the integrals over v of f times 1, times each component of v, and times
 * |v|^2 / 2. */
enum { DENSITY, CURRENT };

static inline int energy_index(const Space *space)
{
    return CURRENT + v_dims(space);
}

static inline int moment_count(const Space *space)
{
    return energy_index(space) + 1;
}

/* f = x v^T. The columns of v are orthonormal in the metric. The first, one for each moment, never
 * change and make f1; the rest make f2, which has no moments. The columns of x carry the sizes.
 *
 * With several velocity axes, v is the core of a Tucker tensor: see tucker.h. Where low rank does
 * not pay, f may be a full grid instead: see grid.h. */
typedef struct {
    Matrix x;                      /* (x nodes, rank) */
    Matrix v;                      /* (v nodes, rank) */
    Matrix leaf[LOMAC_MAX_V_DIMS]; /* (nodes on one axis, its leaf rank); unused in 1V */
    double *grid;                  /* NULL in low rank */
} Factors;

static inline bool on_grid(const Factors *f)
{
    return LOMAC_MAX_GRID_NODES > 0 && f->grid;
}

static inline bool has_leaves(const Space *space)
{
    return v_dims(space) > 1;
}

/* The columns of a factor that belong to f2. */
static inline Matrix remainder_of(Matrix factor, const Space *space)
{
    return column_range(factor, moment_count(space), factor.columns - moment_count(space));
}

static inline void set_rank(Factors *f, int rank)
{
    f->x.columns = f->v.columns = rank;
}

/* The caller has set the box, the dimensions and the room; this lowers that to fit the mesh. */
void lomac_carve_space(Space *space, Arena *arena, const int *cells);
void lomac_carve_factors(Factors *f, Arena *arena, const Space *space);
/* A sum of so many products, each with its own column of x and of every lines_of. It may stand in
 * any Term, and be integrated. */
void lomac_carve_products(Factors *f, Arena *arena, const Space *space, int count);
static inline Matrix lines_of(const Factors *f, const Space *space, int axis)
{
    return has_leaves(space) ? f->leaf[axis] : f->v;
}

void lomac_build_space(Space *space, const double *v_max);

/* Builds the norm and f1's columns, for a weight temperature on each axis. */
void lomac_build_weight(Space *space, const double *temperatures, Work work);

/* fixed.c: turns moments into the x columns of the f1 that has them (3.11). */
void lomac_build_f1(Matrix x, const Space *space);

/* ---- terms.c: sums of terms ---- */

/* stencil diag(scale) along one axis; either may be absent. */
typedef struct {
    const Stencil *stencil;
    const double *scale;
    int axis;
    int first, end; /* if end > 0, the result is zero outside these rows */
    int reflecting; /* if above 0, this many rows are first reversed; only for a scaling in v */
} Operator;

static inline Operator scaling(const double *scale)
{
    return (Operator){.scale = scale};
}

static inline Operator derivative(int axis, const Stencil *stencil)
{
    return (Operator){.stencil = stencil, .axis = axis};
}

/* Narrows first .. end to where the values are not zero. */
void lomac_trim(int *first, int *end, const double *values);

/* A scaling that may vanish towards either end, as one sign of a long wave does. */
Operator lomac_sparse_scaling(const double *scale, int rows);

/* Multiplies by v+ or v-, and then applies the stencil, if there is one. */
Operator lomac_half_of_v(const Space *space, int axis, int sign, const Stencil *stencil);

/* coefficient on_x f on_v^T */
typedef struct {
    double coefficient;
    const Factors *f;
    Operator on_x;
    Operator on_v[1 + HAS_CROSS_TERMS]; /* any second is a scaling, along another axis */
} Term;

/* A term's operator along one velocity axis, or NULL. */
static inline const Operator *operator_on(const Term *term, int axis)
{
    for (const Operator *op = term->on_v; op <= term->on_v + HAS_CROSS_TERMS; op++)
        if (op->axis == axis && (op->stencil || op->scale))
            return op;
    return NULL;
}

/* The stacked sum (4.2), which is only ever multiplied, never formed. Its first term has no
 * operators. */
enum {
    MAX_TERMS = 3 + 4 * LOMAC_WITH_WALLS + 4 * LOMAC_MAX_X_DIMS + 5 * LOMAC_MAX_V_DIMS +
                HAS_CROSS_TERMS * LOMAC_MAX_V_DIMS * (LOMAC_MAX_V_DIMS + 1)
};
typedef struct {
    const Space *space;
    Term *term;
    int count;
    const double *scale; /* (x nodes) for the C of lomac_solve_sum, if it varies in strength */
} Sum;

void lomac_add_term(Sum *sum, double coefficient, const Factors *f, Operator on_x, Operator on_v);

/* Time levels are blended as f[0] + the sum of weight[i] (f[i] - f[0]), so that rounded weights
 * leave a constant as it is. This is what that gives f[i] itself. */
enum { LEVELS = 3 };
static inline double share_of(const double *weights, int count, int i)
{
    double rest = 1;
    for (int other = 1; other < count; other++)
        rest -= weights[other];
    return i > 0 ? weights[i] : rest;
}

/* Starts the sum with such a blend, listed from f[first] on. */
void lomac_list_blend(Sum *sum, const Factors *const *f, const double *weights, int count,
                      int first);

/* ---- moments.c: integrals over v ---- */

/* The moments of factor * f, times `speed` along one axis if given: first of each v column, as a
 * (rank, moments) matrix, and then at each x node, set or added. */
void lomac_moments_of_columns(Matrix result, const Space *space, double factor, const Factors *f,
                              int axis, const double *speed, Work work);
void lomac_integrate_over_v(Matrix result, bool add, const Space *space, double factor,
                            const Factors *f, int axis, const double *speed, Work work);

/* What sums space and each velocity axis away. */
typedef struct {
    const double *x, *v[LOMAC_MAX_V_DIMS];
} Weights;

/* Those that integrate. */
Weights lomac_quadrature(const Space *space);

/* f at each x node, with each velocity axis summed against its weights. */
void lomac_sum_over_v(Matrix result, const Space *space, const Factors *f, Weights weights,
                      Work work);

/* f at the nodes of one velocity axis, with space and the other axes summed with their weights. */
void lomac_sum_to_axis(Matrix result, const Space *space, const Factors *f, int axis,
                       Weights weights, Work work);

/* ---- projection.c, blend.c and solve.c: from a sum to factors ---- */

/* A draft is the new f before its truncation. It may gain `random_columns` columns on `now`. */
Factors lomac_start_draft(const Space *space, const Factors *now, int random_columns, uint64_t seed,
                          Work *work);

/* Gives the draft, which has its f1, the part of the sum that has no moments. */
void lomac_factor_sum(Factors *draft, const Sum *sum, Work work);

/* The same for the solution of f - gamma C f = sum. C is a sum of terms on the draft. Each has a
 * stencil in v, and a scale either in x or, with coefficient 1, in v. */
void lomac_solve_sum(Factors *draft, const Sum *sum, double gamma, const Sum *c, Work work);

/* A blend of levels, at the rank of the first. The sum is work space. */
Factors lomac_blend(Sum *sum, const Factors *const *f, const double *weights, int count,
                    Work *work);

/* Adds weight (old - now). */
void lomac_add_difference(Matrix sum, double weight, Matrix old, Matrix now);

/* ---- cut.c and truncation.c ---- */

/* What the truncations of one f use, and what they have done since the step began. */
typedef struct {
    SvdSolver svd;
    double tolerance, relative_tolerance; /* the second counts if the first is 0 */
    double variation;                     /* the largest norm that f1 less its x-mean has had */
    int extra_columns;                    /* columns kept beyond the tolerance */
    int terms;                            /* of the last stage, for its cost */
    double cost_over_grid;                /* of the last split step */
    bool cut_short;
    bool saturated;   /* the maximum rank has left no column beyond the tolerance */
    double discarded; /* at the maximum rank */
} Truncation;

static inline double tolerance_of(const Truncation *truncation)
{
    return truncation->tolerance > 0 ? truncation->tolerance
                                     : truncation->relative_tolerance * truncation->variation;
}

/* Writes the draft, cut at strictness times the tolerance. On failure, writes nothing. The draft is
 * used up; it may be the result, and then keeps its leaves as they are. */
lomac_status lomac_truncate(Factors *result, Truncation *truncation, const Space *space,
                            Factors *draft, double strictness, Work work, lomac_error *error);
void lomac_copy_factors(Factors *to, const Factors *from, const Space *space);

/* ---- gather.c: factors from terms, each an x factor times a sum of products of lines in v ---- */

/* Leaves need a first look at every product, and keep what they see in f. The second function turns
 * a term's x factor into what the third needs of it. Without leaves these do nothing. */
void lomac_start_preview(Factors *f, const Space *space);
const double *lomac_preview_term(const Space *space, const double *x, Work *work);
void lomac_preview_product(Factors *f, const Space *space, const Matrix *lines, const double *term,
                           Work work);

/* A draft of zero. Give it each term's products, and then that term's x factor, which may lose
 * `share` of the tolerance. Truncating the draft finishes it; a grid is written as it goes. */
Factors lomac_start_gathering(const Factors *f, const Space *space, Work *work);
void lomac_gather_product(Factors *draft, const Space *space, const Matrix *lines, bool first,
                          Work work);
lomac_status lomac_gather_term(Factors *draft, Truncation *truncation, const Space *space, Matrix x,
                               double share, Work work, lomac_error *error);

/* ---- grid.c and cost.c ---- */

/* Nodes in velocity, over all its axes; and the stored rank, which on a grid is the full rank. */
static inline int speeds_of(const Space *space)
{
    int count = 1;
    for (int a = 0; a < v_dims(space); a++)
        count *= space->v[a].mesh.nodes;
    return count;
}

static inline int rank_of(const Factors *f, const Space *space)
{
    return on_grid(f) ? smaller(space->box->nodes, speeds_of(space)) : f->x.columns;
}

/* Makes f a full grid for good: of its own values, or else of none yet. */
void lomac_change_to_grid(Factors *f, const Space *space, bool keep_values, Work work);

/* About how many operations one stage takes: with f as it is, or on a full grid. */
double lomac_stage_cost(const Space *space, const Factors *f, int terms, bool solves);
double lomac_grid_cost(const Space *space, int terms, bool solves);

/* Likewise for the passes of a split step over a full grid. A shift differs at so many nodes. */
double lomac_grid_shift_cost(const Space *space, int nodes);
double lomac_grid_moments_cost(const Space *space);
double lomac_grid_collision_cost(const Space *space, bool stages_differ);

#endif
