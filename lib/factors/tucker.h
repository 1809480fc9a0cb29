/* Several velocity axes, in the hierarchical Tucker format (remark 4.1). Column l of V is
 *
 *     V[v1, v2, v3; l] = sum over a, b, c of core[a, b, c; l] U1[v1, a] U2[v2, b] U3[v3, c]
 *
 * Each leaf U is orthonormal in its axis's metric, and starts with the three fixed columns of the
 * 1V scheme. The core's columns are then plainly orthonormal. It is kept as a matrix in Factors.v,
 * with the index a running fastest and padded with zeros. The rest of this layer treats that matrix
 * as it does V in 1V; only the products in this file differ. */
#ifndef LOMAC_TUCKER_H
#define LOMAC_TUCKER_H

#include "low_rank.h"

/* The leaf ranks; 1 for an axis that is absent. */
typedef struct {
    int n[4]; /* one is spare: tcc miscompiles the return of a 12-byte struct */
} Shape;

static inline Shape shape_of(const Factors *f, const Space *space)
{
    Shape shape = {{1, 1, 1}};
    for (int a = 0; a < v_dims(space); a++)
        shape.n[a] = f->leaf[a].columns;
    return shape;
}

static inline int entries_of(Shape shape)
{
    return shape.n[0] * shape.n[1] * shape.n[2];
}

static inline int rows_of(Shape shape)
{
    return padded(shape.n[0]) * shape.n[1] * shape.n[2];
}

/* The largest that f may have, with so many extra columns in each leaf. */
static inline Shape largest_shape(const Space *space, int extra)
{
    Shape shape = {{1, 1, 1}};
    for (int a = 0; a < v_dims(space); a++) {
        const int nodes = space->v[a].mesh.nodes;
        shape.n[a] = has_leaves(space) ? smaller(space->max_leaf_rank + extra, nodes) : nodes;
    }
    return shape;
}

/* ---- tensor.c: algebra on cores ---- */

/* A change of one leaf's coordinates: (to, from), and its transpose.
 * With no values, the identity. */
typedef struct {
    Matrix forth, back;
} Map;

static inline Map reversed(Map map)
{
    return (Map){map.back, map.forth};
}

Matrix lomac_transpose(Matrix a, int rows, Work *work);

/* Sets or adds to `result` the cores, with maps[a] applied along each axis a < count. */
void lomac_transform(Matrix result, bool add, Matrix cores, Shape shape, const Map *maps, int count,
                     Work work);

/* The unfolding along one axis, transposed: a column for each index there, and fibre_rows rows for
 * each core. Only the columns from `first` on are written. */
int lomac_fibre_rows(Shape shape, int axis);
void lomac_unfold(Matrix result, Matrix cores, Shape shape, int axis, int first);

/* The room for one column of a new core, which first holds the tests that find its leaves. */
static inline int core_room(Shape old, Shape shape)
{
    return larger(rows_of(shape), lomac_fibre_rows(old, 0) * (shape.n[0] - POWERS));
}

/* Adds the product of one vector for each axis. The first is padded with zeros. */
void lomac_add_outer(double *core, Shape shape, const double *const *factors, int dims, Work work);

/* Adds weight times the products of one core's fibres along an axis: those of the indices from
 * `first` on, with those of the indices past the fixed ones. */
void lomac_add_gram(Matrix gram, double weight, Matrix core, Shape shape, int axis, int first,
                    Work work);

/* Ones, and zeros on the padding. */
const double *lomac_core_metric(Shape shape, Work *work);

/* ---- tucker.c: the projection ---- */

/* to^T diag(metric) op from, along one axis. `op` may be NULL. */
Map lomac_map(const Space *space, int axis, Matrix to, const Operator *op, Matrix from, Work *work);

/* Gives f new leaves with its fixed columns and `random_columns` more, and room for `rank` core
 * columns. */
void lomac_borrow_tucker(Factors *f, const Space *space, int random_columns, int rank, Work *work);

/* Writes the core's columns for f1. */
void lomac_write_core_basis(Factors *f, const Space *space);

/* For v_side.c. To expand, first find the leaves, which uses the core as work space. */
void lomac_find_leaves(Factors *result, const Sum *sum, Matrix cores, Work work);
void lomac_expand_on_core(Factors *result, const Sum *sum, Matrix cores, Work work);
void lomac_contract_on_core(Matrix cores, const Sum *sum, const Factors *basis, Work work);

/* ---- tucker_moments.c ---- */

/* The moments of each entry of the core, times `speed` along one axis if given. */
Matrix lomac_core_weights(const Space *space, const Factors *f, int axis, const double *speed,
                          Work *work);

/* The v factor along one axis, with each other axis summed against its weights. */
Matrix lomac_reduce_tucker(const Space *space, const Factors *f, int axis,
                           const double *const *weights, Work *work);

/* ---- tucker_gather.c ---- */

/* The inner products with `count` fixed random vectors; each `side` below 4 has its own. */
const double *lomac_contract_with_noise(const double *values, int rows, int count, int side,
                                        Work *work);

/* Adds to each leaf its line, times such products of the others and of the x factor: a sketch of
 * its unfolding. */
void lomac_sketch_product(const Matrix *sketches, const Matrix *lines, const Space *space,
                          const double *x_tested, Work work);

/* Gives a draft the leaves that f's sketches span, and room for `rank` core columns. */
void lomac_start_leaves(Factors *draft, const Factors *f, const Space *space, int rank, Work *work);

/* Adds the product of the lines, in the draft's leaves, to a core. Overwrites the lines. */
void lomac_add_product(double *core, const Factors *draft, const Space *space, const Matrix *lines,
                       Work work);

/* ---- tucker_solve.c ---- */

/* Turns the draft's f2, whose column j is the right side at nodes[j], into the solutions there. */
void lomac_solve_sampled_cores(Factors *draft, double gamma, const Sum *c, const int *nodes,
                               Work work);

/* ---- tucker_truncation.c ---- */

/* The draft's columns are in order, with these singular values. */
lomac_status lomac_cut_leaves(Factors *result, Truncation *truncation, const Space *space,
                              const Factors *draft, const double *sigma, double tolerance,
                              Work work, lomac_error *error);

/* ---- Needs ---- */

/* One map is two of these. */
static inline int map_size(const Bounds *b)
{
    return padded(b->leaf) * b->leaf;
}

Need lomac_tucker_draft_size(const Bounds *b); /* the leaves and the core */
Need lomac_tucker_need(const Bounds *b);       /* any in tucker.c */
Need lomac_tucker_moments_need(const Bounds *b);
Need lomac_tucker_solve_need(const Bounds *b);
Need lomac_leaf_cut_need(const Bounds *b);

#endif
