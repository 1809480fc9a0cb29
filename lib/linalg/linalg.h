/* Dense linear algebra on tall, thin matrices. */
#ifndef LOMAC_LINALG_H
#define LOMAC_LINALG_H

#include "../base/base.h"

/* Long columns are worked through this many rows at a time, while those are in the cache. It holds
 * whole vectors, and whole cells of every degree. The order of summation depends on it. */
enum { BLOCK = 480 };

/* A view of column-major values. `rows` and `stride` are multiples of LANES, except that a small
 * matrix of coefficients is read only as far as the other operands reach. */
typedef struct {
    double *values;
    int rows, columns, stride;
} Matrix;

static inline Matrix matrix(double *values, int rows, int columns)
{
    return (Matrix){values, padded(rows), columns, padded(rows)};
}

static inline Matrix take_matrix(Arena *arena, int rows, int columns)
{
    return matrix(take(arena, padded(rows) * columns), rows, columns);
}

static inline double *column(Matrix a, int j)
{
    return a.values + (ptrdiff_t)j * a.stride;
}

static inline Matrix column_range(Matrix a, int first, int count)
{
    return (Matrix){column(a, first), a.rows, count, a.stride};
}

static inline Matrix row_range(Matrix a, int first, int count)
{
    return (Matrix){a.values + first, count, a.columns, a.stride};
}

/* A block-tridiagonal operator on a uniform mesh, whose two end cells may differ from the rest.
 * Beyond an end it reads the opposite end; a wall has zero coefficients there. */
enum { FIRST_CELL, INNER_CELL, LAST_CELL, CELL_KINDS };
typedef struct {
    double *blocks;
    int cells, size; /* size: values in a cell */
    int from, to;    /* the neighbours it reads, within -1 .. 1 */
} Stencil;

/* Entry [a + b * size] is what input b of the cell `offset` away adds to output a. */
static inline double *stencil_block(const Stencil *stencil, int kind, int offset)
{
    const int span = stencil->to - stencil->from + 1;
    return stencil->blocks + (kind * span + offset - stencil->from) * stencil->size * stencil->size;
}

/* factor diag(row_scale) a (stencil diag(column_scale))^T; the scales may be NULL. The stencil must
 * not be periodic, and a cell must see each neighbour only through one value at their face, and
 * alike in every cell. */
typedef struct {
    const Stencil *stencil;
    double factor;
    const double *row_scale, *column_scale;
} Across;

/* One system for each column y_j of y: (I - sum_t stencil_t diag(profile_t + shift_tj)) x = y_j. */
enum { BANDED_TERMS = 3 };
typedef struct {
    const Stencil *stencil[BANDED_TERMS];
    const double *profile[BANDED_TERMS]; /* may be NULL, for zero */
    Matrix shift;                        /* shift_tj is row j of column t */
    double factor;                       /* multiplies the sum */
    bool in_rows;                        /* each y_j is a row of y instead */
    /* In every block for the next cell, each column must be a multiple of this one, which ends
     * in 1. */
    double lift[LOMAC_MAX_DEGREE + 1];
    const double *scale; /* each system's multiplies its sum too; may be NULL */
} BandedSystems;

/* One system for each row y_i of y: (I - factor sum_t coefficient_ti part_t) x = y_i, in which the
 * first `known` unknowns are given in y_i, and their equations are absent from the parts. */
enum { DENSE_TERMS = 2 + 2 * LOMAC_MAX_V_DIMS };
typedef struct {
    Matrix part[DENSE_TERMS];               /* transposed: column i holds equation known + i */
    const double *coefficient[DENSE_TERMS]; /* may be NULL, for one */
    int parts, known;                       /* an even number of parts, and at least 4 */
    double factor;
    const double *scale; /* each row's multiplies its sum too; may be NULL */
} DenseSystems;

/* How the lines of a full grid move along an axis: each by whole cells, and then through its own
 * two blocks, laid out as those of a stencil from -1 to 0. */
#define HAS_SPLIT_GRID (LOMAC_WITH_SPLIT && LOMAC_MAX_GRID_NODES > 0)
typedef struct {
    Matrix blocks;
    const int *whole; /* if the axis is periodic, from 0 to cells - 1 */
    int cells, size;
    bool periodic;
} Moves;

/* The loops in which the time goes. Every vector width does the same operations in the same order,
 * so all give the same bits. */
typedef struct {
    /* c = a s, or c += a s. If c has at most four columns, they may be among a's. */
    void (*product)(const Matrix *c, const Matrix *a, const Matrix *s, bool add);
    /* s = factor a^T b, or s += that */
    void (*inner)(const Matrix *s, double factor, const Matrix *a, const Matrix *b, bool add);
    /* c = factor a; c may be a */
    void (*scale)(const Matrix *c, double factor, const Matrix *a);
    /* c = diag(scale) a; c may be a */
    void (*scale_rows)(const Matrix *c, const double *scale, const Matrix *a);
    /* c = the rows of stencil diag(scale) a from `first` on, which starts a cell. Only a one-sided
     * stencil may have a scale. If more cells follow c's, up to three values after its last column
     * are overwritten. */
    void (*apply_stencil)(const Matrix *c, const Stencil *stencil, const double *scale,
                          const Matrix *a, int first);
    /* The same along the rows, with the columns from `first` on. Only for 2D. */
    void (*apply_stencil_across)(const Matrix *c, const Stencil *stencil, const Matrix *a,
                                 int first);
    /* c = factor a diag(scale), or c += that; scale may be NULL. Only for a full grid. */
    void (*add_columns)(const Matrix *c, double factor, const Matrix *a, const double *scale,
                        bool add);
    /* c += the term's columns from `first` on, which starts a cell. c has a's rows and stride.
     * Likewise. */
    void (*add_across)(const Matrix *c, const Across *term, const Matrix *a, int first);
    /* a^T a, a^T b and b^T b */
    void (*pair_products)(const double *a, const double *b, int rows, double products[4]);
    /* (a, b) = (cosine a - sine b, sine a + cosine b) */
    void (*rotate)(double *a, double *b, int rows, double cosine, double sine);
    /* In place and without pivoting. They need the work sizes below. */
    void (*solve_banded)(const Matrix *y, const BandedSystems *systems, double *work);
    void (*solve_dense)(const Matrix *y, const DenseSystems *systems, double *work);

    /* Column j of c = scales_j times the product, over the other points, of (values - point). Only
     * for split steps. */
    void (*lagrange)(const Matrix *c, const double *points, const double *scales,
                     const double *values);
    /* Only for those on a full grid; c may be a. The first moves column j down its padded
     * lines by move j. Beyond an end lies cell j of the ghosts, and no move may pass that. */
    void (*shift_along)(const Matrix *c, const Matrix *a, const Moves *moves, const double *ghosts,
                        double *work);
    /* Moves every row by the move `node`; or if that is negative, each by its own row of the
     * blocks. Beyond an end lies zero. */
    void (*shift_across)(const Matrix *c, const Matrix *a, const Moves *moves, int node,
                         double *work);
    /* Factors `count` systems from `first` on. With two such factorings, the second function solves
     * for x, and then for the right side y + overshoot (x - y), in each of as many rows. */
    void (*factor_banded)(double *factored, const BandedSystems *systems, int first, int count,
                          double *work);
    void (*solve_twice)(const Matrix *y, double *const factored[2], int size, double overshoot,
                        double *work);
} Kernels;

/* For kernels up to that width. */
static inline int factored_size(int width, int nodes, int cell_nodes)
{
    return width * nodes * (2 * cell_nodes + 2);
}

static inline int banded_work_size(int width, int rows)
{
    return width * rows * 2;
}

static inline int dense_work_size(int width, int columns)
{
    return width * columns * (columns + 5) / 2;
}

/* Takes the widest kernels that this processor runs, up to max_width doubles. Returns the width. */
int lomac_choose_kernels(Kernels *kernels, int max_width);

/* What all borrowers from one stack share. The kernels come first, so that they lead to the rest.
 */
typedef struct {
    Kernels kernels;
    double *end; /* LANES more doubles follow, which a kernel may write over */
    int width;   /* 2, 4 or LANES: a narrower one needs less room, and gives the same bits */
} Stack;

/* The free end of a stack of work space in the arena. A function that gets it by value gives back
 * what it borrowed when it returns. One that gets a pointer leaves its result on the stack. */
typedef struct {
    const Kernels *kernels;
    double *free;
} Work;

static inline const Stack *stack_of(Work work)
{
    return (const Stack *)(const void *)work.kernels;
}

static inline int width_of(Work work)
{
    return stack_of(work)->width;
}

/* How many of `count` things to take at once: `each` for every unit of width, or at the full width
 * all of them. */
static inline int at_once(int width, int each, int count)
{
    return width == LANES ? count : smaller(each * width, count);
}

/* work.c: these call lomac_breach rather than pass the end. */
double *lomac_borrow(Work *work, int count);
Matrix lomac_borrow_matrix(Work *work, int rows, int columns);
Matrix lomac_borrow_zeros(Work *work, int rows, int columns);

/* Coefficients, whose columns need no padding. */
Matrix lomac_borrow_small(Work *work, int rows, int columns);
Matrix lomac_small_transpose(Matrix a, Work *work);

static inline void copy_columns(Matrix to, Matrix from)
{
    copy(to.values, from.values, from.stride * from.columns);
}

/* Below, the inner product is sum_i metric_i a_i b_i, and the metric is zero on padding. */

/* Fixed noise for each seed, and zeros on the padding. */
void lomac_fill_with_noise(double *values, int rows, const double *metric, uint64_t seed);

/* Makes column j orthonormal to the orthonormal columns before it, and writes its former
 * coordinates to r[0 .. j]. A column in their span gets r[j] = 0 and a new direction, if any is
 * left. */
void lomac_orthonormalize(Matrix a, double *r, int j, const double *metric, Work work);

/* Does that to every column from `first` on, and keeps no coordinates. */
void lomac_extend_basis(Matrix a, int first, const double *metric, Work work);

/* Sets result = factor a^T diag(metric) b. */
void lomac_weighted_inner(Matrix result, double factor, Matrix a, Matrix b, const double *metric,
                          Work work);

/* Overwrites a with Q and fills r, where a = Q r. */
void lomac_qr(Matrix a, Matrix r, const double *metric, Work work);

/* For any of those but the weighted inner product, on a matrix of this size. */
Need lomac_basis_need(int rows, int columns);

/* Finds one row for each column of a, such that those rows of a are far from singular, by
 * elimination with partial pivoting. Destroys a. */
void lomac_pick_rows(int *rows, Matrix a, const double *metric, Work work);

/* In place and without pivoting, for a square matrix near the identity or with a definite part. */
void lomac_invert(Matrix a, Work work);

/* Overwrites a^T a with the triangle r of a = Q r. What round-off has swamped becomes zero. Returns
 * the least share of a column's square that lies outside the span of those before it. */
double lomac_cholesky(Matrix gram);

#ifdef LOMAC_LAPACK
enum { HAVE_LAPACK = 1 };
#else
enum { HAVE_LAPACK = 0 };
#endif

typedef struct {
    lomac_svd method;
    int max_sweeps;
    double accuracy; /* Jacobi may stop once every cosine that a sweep met was below this */
    uint64_t fallbacks;
} SvdSolver;

/* Falling singular values of the square matrix a, and its right singular vectors, which are
 * orthonormal to round-off at any accuracy. False if no method converged. */
bool lomac_decompose(double *sigma, Matrix vectors, Matrix a, SvdSolver *solver, Work work);
Need lomac_svd_need(int columns);

#endif
