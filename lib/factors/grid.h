/* f at every node. A grid has a row for each x node, and a column for each velocity, with the first
 * axis running fastest. It takes the memory of the factors, but for the fixed columns of each axis.
 *
 * The scheme stays as it is. A draft holds the whole sum on a grid, and in its x columns the f1
 * that it is to get. Only the truncation is left out. */
#ifndef LOMAC_GRID_H
#define LOMAC_GRID_H

#include "low_rank.h"

/* Work is done in pieces of about this many values, while they are in the cache. */
enum { PIECE = 2048 };

/* Where a grid starts in the memory of f->v, and its doubles: none, if there is to be no room. */
static inline uint64_t grid_offset(const Space *space)
{
    return has_leaves(space) ? 0 : (uint64_t)space->v->mesh.rows * POWERS;
}

static inline uint64_t grid_size(const Space *space)
{
    return LOMAC_MAX_GRID_NODES > 0 && space->has_grid
               ? (uint64_t)(space->box->rows * speeds_of(space))
               : 0;
}

static inline Matrix grid_of(const Factors *f, const Space *space)
{
    return matrix(f->grid, space->box->rows, speeds_of(space));
}

static inline Factors borrow_grid(const Factors *like, const Space *space, Work *work)
{
    Factors f = *like;
    f.x = lomac_borrow_matrix(work, space->box->rows, moment_count(space));
    f.grid = lomac_borrow(work, (int)grid_size(space));
    return f;
}

/* ---- grid_lines.c ---- */

/* A line is the columns along one velocity axis, with each other axis at one node. */
static inline int line_count(const Space *space, int axis)
{
    return speeds_of(space) / space->v[axis].mesh.nodes;
}

Matrix lomac_grid_line(const Factors *f, const Space *space, int axis, int line);

/* The node at which a line lies on another axis. */
int lomac_line_node(const Space *space, int axis, int line, int other);

/* The product, over the other axes, of their values at the line's nodes. */
double lomac_line_weight(const Space *space, int axis, int line, const double *const *values);

/* ---- grid.c and grid_sum.c ---- */

/* The v factor of f in low rank, along one line of the first axis. */
Matrix lomac_v_along_line(const Factors *f, const Space *space, int line, Work *work);

/* Adds a term in low rank that has no operators. */
void lomac_add_to_grid(const Factors *result, const Term *term, const Space *space, Work work);

void lomac_sum_on_grid(Factors *result, const Sum *sum, Work work);

/* ---- grid_moments.c: as their namesakes in factors.h ---- */

void lomac_integrate_grid(Matrix result, bool add, const Space *space, double factor,
                          const Factors *f, int axis, const double *speed, Work work);
void lomac_sum_grid_over_v(Matrix result, const Space *space, const Factors *f, Weights weights,
                           Work work);
void lomac_sum_grid_to_axis(Matrix result, const Space *space, const Factors *f, int axis,
                            Weights weights, Work work);

/* Writes the draft's grid, with the draft's f1 in place of its own. On failure, writes nothing. */
lomac_status lomac_replace_f1(Factors *result, const Space *space, const Factors *draft, Work work,
                              lomac_error *error);

Need lomac_grid_sum_need(const Bounds *b);
Need lomac_grid_term_need(const Bounds *b); /* for lomac_add_to_grid */

#endif
