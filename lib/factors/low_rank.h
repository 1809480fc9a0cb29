/* What the files of this layer share. */
#ifndef LOMAC_LOW_RANK_H
#define LOMAC_LOW_RANK_H

#include "factors.h"

/* The weights that give the moments along one axis, times `speed` if given. */
static inline Matrix power_weights(const VelocityAxis *v, const double *speed, Work *work)
{
    if (!speed)
        return v->power_weights;
    const Matrix weights = lomac_borrow_matrix(work, v->mesh.rows, POWERS);
    work->kernels->scale_rows(&weights, speed, &v->power_weights);
    return weights;
}

/* ---- fixed.c ---- */

/* Writes the first POWERS columns of v in 1V, or of a leaf. */
void lomac_write_axis_basis(Matrix basis, const VelocityAxis *v, Work work);

/* ---- sum.c: products with a sum ---- */

/* The rows, from *first on, that a v operator fills among `rows` from `start`; maybe none. */
Matrix lomac_apply(int *first, const Operator *op, Matrix factor, int start, int rows, Work *work);

/* One small matrix for each term of a sum, stacked. */
Matrix lomac_borrow_cores(const Sum *sum, int columns, Work *work);

static inline Matrix core_of(Matrix cores, const Sum *sum, int t)
{
    return row_range(cores, t * (cores.rows / sum->count), sum->term[t].f->x.columns);
}

/* Contracting gives each term the core: coefficient (its factor on one side)^T diag(metric) basis.
 * Expanding adds up the factors on the other side times those cores. V_SIDE is for 1V only. */
typedef enum { X_SIDE, V_SIDE } Side;
void lomac_contract(Matrix cores, const Sum *sum, Side side, Matrix basis, Work work);
void lomac_expand(Matrix result, const Sum *sum, Side side, Matrix cores, Work work);

/* ---- v_side.c: the same, whether v is a matrix or a Tucker tensor ---- */

/* The basis is as many of its last columns as the cores have, and the result is f2's columns. */
void lomac_contract_on_v(Matrix cores, const Sum *sum, const Factors *basis, Work work);
void lomac_expand_on_v(Factors *result, const Sum *sum, Matrix cores, Work work);

/* The metric for the columns of f->v. */
const double *lomac_v_metric(const Space *space, const Factors *f, Work *work);

/* Room for factors of that rank, and for leaves with `random_columns` more columns; f1's v columns
 * are there. */
Factors lomac_borrow_factors(const Factors *like, const Space *space, int random_columns, int rank,
                             Work *work);

/* ---- projection.c: the halves of lomac_factor_sum ---- */

/* Writes F^T S to the draft's v columns. The sketch S is in its x columns. */
void lomac_sketch_sum(Factors *draft, const Sum *sum, Work work);

/* Makes the draft's v columns a basis, and its x columns from `first` on the coordinates of F in
 * that basis. */
void lomac_project_sum(Factors *draft, int first, const Sum *sum, Work work);

/* ---- systems.c ---- */

/* Solves (I - gamma C) y = column j along one axis, with C as it is at nodes[j * node_step].
 * With no nodes, y is a grid, and each of its rows is solved. */
void lomac_solve_along(Matrix y, int axis, double gamma, const Sum *c, const int *nodes,
                       int node_step, Work work);

/* The same systems, unsolved. */
void lomac_list_systems(BandedSystems *systems, int count, int axis, double gamma, const Sum *c,
                        const int *nodes, int node_step, Work *work);

/* Turns the coordinates of F, in the draft's x columns, into those of the solution. */
void lomac_solve_nodes(Factors *draft, double gamma, const Sum *c, Work work);

/* ---- cut.c ---- */

/* Keep the directions above the tolerance and some extra columns, if there is room. The maximum
 * counts as reached only if more are `possible`. */
typedef struct {
    double tolerance;
    int extra_columns, room, possible;
} CutRule;

lomac_status lomac_decompose_triangle(double *sigma, Matrix vectors, Truncation *truncation,
                                      Matrix r, Work work, lomac_error *error);
int lomac_choose_cut(Truncation *truncation, const double *sigma, int count, CutRule rule);

/* ---- Needs ---- */

/* Cores for that many terms and columns, and any product with their sum. */
Need lomac_products_need(const Bounds *b, int terms, int columns);
Need lomac_banded_need(const Bounds *b, int systems);
Need lomac_systems_size(int systems);
Need lomac_dense_need(const Bounds *b);

#endif
