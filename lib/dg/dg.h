/* The nodal discontinuous Galerkin discretisation of one axis (section 2 of the paper). */
#ifndef LOMAC_DG_H
#define LOMAC_DG_H

#include "../linalg/linalg.h"

#if LOMAC_MAX_DEGREE < 1 || LOMAC_MAX_DEGREE > 4
#error "LOMAC_MAX_DEGREE must be 1 to 4: the step limits are known for no other"
#endif

enum { MAX_CELL_NODES = LOMAC_MAX_DEGREE + 1 };

/* Equal cells, each with the Gauss nodes. A function is its values there, cell after cell. */
typedef struct {
    int cells, cell_nodes, nodes;
    int rows; /* nodes, padded */
    bool periodic;
    double start, width;       /* of the axis, and of one cell */
    double *position, *weight; /* (nodes) */
    Stencil from_left;         /* Dl: d/dx with face values from the left; no flux through a wall */
    Stencil from_right;        /* Dr: likewise from the right */
} Axis;

void lomac_carve_axis(Axis *axis, Arena *arena, int cells, int degree);
void lomac_build_axis(Axis *axis, double start, double length, bool periodic);

/* Dr G, the local DG second derivative between walls: symmetric, and never positive. */
void lomac_carve_stencil(Stencil *stencil, Arena *arena, const Axis *axis);
void lomac_build_diffusion(Stencil *diffusion, const Axis *axis);

/* The Lagrange polynomial of node a, at 0 <= xi <= 1 across a cell. */
double lomac_lagrange(int cell_nodes, int a, double xi);

/* The Gauss nodes on [0, 1], followed by their weights. */
const double *lomac_gauss_rule(int cell_nodes);

/* The periodic mesh in x, or in x and y. A function on it is one column: line after line along x,
 * each padded with zeros. */
typedef struct {
    int dims;
    int nodes, rows;
    int block; /* rows that are worked through together: whole cells, and in 2D whole lines */
    Axis axis[LOMAC_MAX_X_DIMS];
    double volume, *weight; /* (rows) */
    double *cell_integral;  /* 1D: [a][b] integrates polynomial b from the left face to node a */
} Box;

/* Dimensions are read through these, so that a lowered maximum removes the code for the rest. */
static inline int x_dims(const Box *box)
{
    return LOMAC_MAX_X_DIMS > 1 ? box->dims : 1;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): i is declared here */
#define EACH_NODE(i, box)                                                                          \
    for (int i##_line = 0; i##_line < (box)->rows; i##_line += (box)->axis->rows)                  \
        for (int i = i##_line; i < i##_line + (box)->axis->nodes; i++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* box.c */
void lomac_carve_box(Box *box, Arena *arena, int dims, const int *cells, int degree);
void lomac_build_box(Box *box, const double *lengths);

/* The coordinates of row i; y is 0 in 1D. */
void lomac_place_of(double place[2], const Box *box, int i);

double lomac_mean(const Box *box, const double *values);
double lomac_integral(const Box *box, const double *values);
double lomac_integral_of_square(const Box *box, const double *values);
void lomac_remove_mean(double *values, const Box *box);

/* The rows from `first` on, which starts a block, of a stencil along one axis applied to f. */
void lomac_differentiate(Matrix result, const Box *box, int axis, const Stencil *stencil, Matrix f,
                         int first, const Kernels *kernels);

/* field.c. A field has a column for each component. */
static inline int field_columns(const Box *box)
{
    return x_dims(box);
}

void lomac_carve_field_solver(Box *box, Arena *arena);
void lomac_build_field_solver(Box *box);

/* div E = charge - mean(charge), with mean(E) = 0. */
void lomac_solve_field(Matrix field, const Box *box, const double *charge, Work work);

#endif
