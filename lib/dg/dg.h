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

double lomac_integral(const Axis *axis, const double *values);
double lomac_integral_of_square(const Axis *axis, const double *values);
double lomac_mean(const Axis *axis, const double *values);

/* Entry [a][b]: the integral of polynomial b from the left face of a cell to node a. */
typedef struct {
    double integral[MAX_CELL_NODES][MAX_CELL_NODES];
} FieldSolver;

void lomac_build_field_solver(FieldSolver *solver, const Axis *x);

/* E_x = density - mean(density), with mean(E) = 0. */
void lomac_solve_field(const FieldSolver *solver, const Axis *x, const double *density,
                       double *field);

#endif
