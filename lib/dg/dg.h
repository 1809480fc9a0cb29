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
    int rows;                  /* nodes, padded */
    bool periodic;             /* set before it is built */
    double start, width;       /* of the axis, and of one cell */
    double *position, *weight; /* (nodes) */
    Stencil from_left;         /* Dl: d/dx with face values from the left */
    Stencil from_right;        /* Dr: likewise from the right */
} Axis;

/* `weight` is the first of `weight_columns`; the rest are the caller's. */
void lomac_carve_axis(Axis *axis, Arena *arena, int cells, int degree, int weight_columns);
void lomac_build_axis(Axis *axis, double start, double length);

/* Dr G, the local DG second derivative between closed ends: symmetric, and never positive. */
void lomac_carve_stencil(Stencil *stencil, Arena *arena, const Axis *axis, int from, int to);
void lomac_build_diffusion(Stencil *diffusion, const Axis *axis);

void lomac_build_central(Stencil *central, const Axis *axis);

/* An axis that is not periodic is built with no flux through its ends. This lets f flow out there,
 * and nothing in. Upwinding needs that: at a closed end f piles up, and its norm grows. */
void lomac_open_ends(Axis *axis);

/* A function's value at the start of an axis (end 0) or at its end (1). */
double lomac_at_end(const Axis *axis, int end, const double *values);

/* Adds what a flux that enters there does to the rate of change. Its integral is the flux. */
void lomac_add_influx(double *rates, const Axis *axis, int end, double flux);

/* Both in turn: the rate of change if the value at that end enters again. */
void lomac_build_return(Stencil *stencil, const Axis *axis, int end);

/* The Lagrange polynomial of node a, at 0 <= xi <= 1 across a cell; and its derivative. */
double lomac_lagrange(int cell_nodes, int a, double xi);
double lomac_lagrange_slope(int cell_nodes, int a, double xi);

/* The Gauss nodes on [0, 1], followed by their weights. */
const double *lomac_gauss_rule(int cell_nodes);

/* The integral of the square of the highest Legendre mode in each cell, of values `stride` apart.
 * It is small where the cells resolve them. */
double lomac_top_mode(const Axis *axis, const double *values, int stride);

/* The sum of their squared jumps at the faces between cells. A jump in slope counts as the
 * jump in value that the first missing mode would make. */
double lomac_face_jumps(const Axis *axis, const double *values, int stride);

/* quadrature.c: projects `count` functions at once on one cell. Ask for each next point, and add
 * their values there, with one number, `size`, whose jumps are theirs. `scale` keeps the largest
 * size so far. Column a of the result gets node a; `trial` needs as much room. */
typedef struct {
    const Axis *axis;
    int cell, pieces, count;
    Matrix result, trial;
    int piece, depth, halvings,
        point; /* the part at hand is number `part` of 2^depth in its piece */
    int32_t part;
    double xi, disagreement;
} Projection;

void lomac_start_projection(Projection *p, Matrix result, int count, const Axis *axis, int cell,
                            int pieces, double *trial);
bool lomac_next_point(Projection *p, double *position);
void lomac_add_point(Projection *p, const double *values, double size, double *scale);

/* The Fourier transform along one axis, to the cosine and the sine of modes 0, 1, ... in turn. */
typedef struct {
    Matrix forward, back; /* (modes, nodes) and (nodes, modes); for y, each is transposed */
    double wave_number;   /* of mode 1 */
} Transform;

/* The mesh in x, or in x and y. A function on it is one column: line after line along x,
 * each padded with zeros. */
typedef struct {
    int dims;
    int nodes, rows;
    int block; /* rows that are worked through together: whole cells, and in 2D whole lines */
    Axis axis[LOMAC_MAX_X_DIMS];
    double volume, *weight; /* (rows) */
    double *cell_integral;  /* 1D: [a][b] integrates polynomial b from the left face to node a */
    Transform transform[LOMAC_MAX_X_DIMS]; /* 2D */
    Stencil returns[1 + LOMAC_WITH_WALLS]; /* between walls, that of each end */
    bool uniform;                          /* nothing varies, so nothing streams */
} Box;

static inline bool has_walls(const Box *box)
{
    return LOMAC_WITH_WALLS && !box->axis->periodic;
}

/* Dimensions are read through these, so that a lowered compile-time limit removes the code for the
 * rest. */
static inline int x_dims(const Box *box)
{
    return LOMAC_MAX_X_DIMS > 1 ? box->dims : 1;
}

static inline int streaming_dims(const Box *box)
{
    return box->uniform ? 0 : x_dims(box);
}

static inline const Axis *last_axis(const Box *box)
{
    return &box->axis[x_dims(box) - 1];
}

/* NOLINTBEGIN(bugprone-macro-parentheses): i is declared here */
#define EACH_NODE(i, box)                                                                          \
    for (int i##_line = 0; i##_line < (box)->rows; i##_line += (box)->axis->rows)                  \
        for (int i = i##_line; i < i##_line + (box)->axis->nodes; i++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* box.c */
void lomac_carve_box(Box *box, Arena *arena, int dims, const int *cells, int degree, bool walls);
void lomac_build_box(Box *box, const double *lengths);

/* The coordinates of row i; y is 0 in 1D. */
void lomac_place_of(double place[2], const Box *box, int i);

double lomac_mean(const Box *box, const double *values);
double lomac_integral(const Box *box, const double *values);
double lomac_integral_of_square(const Box *box, const double *values);
void lomac_add_constant(double *values, const Box *box, double constant);
double lomac_remove_mean(double *values, const Box *box); /* and returns it */

/* The rows from `first` on, which starts a block, of a stencil along one axis applied to f. */
void lomac_differentiate(Matrix result, const Box *box, int axis, const Stencil *stencil, Matrix f,
                         int first, const Kernels *kernels);

/* The derivative of each cell's own polynomial, which ignores the jumps between cells. */
void lomac_slope_in_cells(double *slope, const Box *box, int axis, const double *values);

/* field.c. A field has a column for each component, and in 2D one more for the potential. */
static inline int field_columns(const Box *box)
{
    return 2 * x_dims(box) - 1;
}

void lomac_carve_field_solver(Box *box, Arena *arena);
void lomac_build_field_solver(Box *box);

/* In 1D, the integral from x = 0 of the values, less a constant. Returns the whole. */
double lomac_integrate_along_x(double *result, const Box *box, const double *values, double less);

/* div E = charge - mean(charge), with mean(E) = 0. */
void lomac_solve_field(Matrix field, const Box *box, const double *charge, Work work);

/* The square root of the integral of |E|^2. */
double lomac_field_norm(const Box *box, Matrix field);

/* fourier.c. Writes the integrals of each node's polynomial times cos(k x) and sin(k x), `stride`
 * apart. */
void lomac_fourier_weights(double *cosine, double *sine, int stride, const Axis *axis, double k);

/* For 2D. */
void lomac_carve_transforms(Box *box, Arena *arena);
void lomac_build_transforms(Box *box);
void lomac_solve_field_2d(Matrix field, const Box *box, const double *charge, Work work);

/* Takes from a current its curl-free part with no mean, which is what changes E. */
void lomac_remove_gradient(Matrix current, const Box *box, Work work);
Need lomac_field_need(const Box *box);

#endif
