/* Long steps by semi-Lagrangian splitting. This is not in the paper, and no layer below knows of
 * it.
 *
 * A step is a sequence of parts, each of which solves one process over its whole time. Streaming
 * (a drift) and acceleration (a kick) are exact shifts. solver/split_integrator.c has the sequence.
 */
#ifndef LOMAC_SPLIT_H
#define LOMAC_SPLIT_H

#include "../factors/grid.h"
#include "../scheme/scheme.h"

/* g = (2 - sqrt(3)) / 12. In a local part, a particle with an acceleration a is g dt^2 a short of
 * where it should be. */
#define GRADIENT_WEIGHT 0.022329099369260225

/* What a species keeps from one step to the next. */
typedef struct {
    double cost_over_grid; /* of the last step */
    double *moves;         /* those of its drifts on a grid; or NULL */
} SplitMemory;

typedef struct {
    SplitMemory *memory; /* for each species */
    Matrix samples;      /* of the blocks of a shift */
    double *drive_rate;  /* not on the stack, since sampling the inputs uses that within a step */
} SplitTables;

/* A step under way. Its parts change `level` in place. */
typedef struct {
    const Plasma *plasma;
    Truncation *truncations;
    const SplitMemory *memory; /* for each species */
    Matrix samples;            /* of the blocks of a shift */
    Level *level, *spare;      /* the second has room for a fluid only */
    double dt;
    Matrix drive_rate; /* dE_ext/dt, between the two local parts */
    int random_columns;
    uint64_t seed;
    double cost[LOMAC_MAX_SPECIES], grid_cost[LOMAC_MAX_SPECIES]; /* as it is, and as a grid */
    lomac_error *error;
} SplitStep;

/* ---- blocks.c: a shift of one cell's polynomials ---- */

/* A shift to the right by 0 <= c <= 1 cells gives each cell a block B(c) times its left neighbour,
 * and A(c) times itself. With n nodes in a cell, both are polynomials in c with 2 n coefficients.
 */
static inline int block_entries(const Box *box)
{
    return 2 * box->axis->cell_nodes * box->axis->cell_nodes;
}

/* Their values at 2 n shifts, in a column each. A last column holds those shifts. */
Matrix lomac_carve_samples(Arena *arena, const Box *box);
void lomac_build_samples(Matrix samples);

/* From 0 to `range`, in rising order. */
void lomac_chebyshev_points(double *points, int count, double range);

/* Column j gets the Lagrange polynomial of point j, at each row's value, padding included. */
void lomac_lagrange_weights(Matrix weights, const double *points, const double *values,
                            const Kernels *kernels);

/* B and then A for each of `count` shifts, in a column each; or if `in_rows`, in a row each. With
 * no `cells`, the room holds them already. */
Matrix lomac_shift_blocks(double *room, Matrix samples, const double *cells, int count,
                          bool in_rows, Work work);

/* ---- shift.c, grid_shift.c and ends.c: a shift of f ---- */

enum { BY_PLACE = -1, TERM_DOUBLES = 10 + 4 * HAS_CROSS_TERMS }; /* the second on every target */
typedef char term_fits[sizeof(Term) <= TERM_DOUBLES * sizeof(double) ? 1 : -1];

/* f moves along an axis of space or of velocity, by factor * values cells. The values are given at
 * the nodes of the velocity axis `by`, or at those of space. */
typedef struct {
    bool in_space;
    int axis, by;
    double factor;
    const double *values;
    Matrix samples;
    double *kept; /* room to keep a grid's moves for the next shift by this factor; or NULL */

    /* At each wall: whether it reflects; and its feed, if any, with what each node of the wall's
     * cell gains of that at each velocity. The nodes are counted from the wall. */
    bool reflects[2];
    const Factors *feed[2];
    Matrix entering[2];
} Shift;

static inline int rows_of_shift(const Shift *shift, const Space *space)
{
    return shift->by == BY_PLACE ? space->box->rows : space->v[shift->by].mesh.rows;
}

/* On a narrow grid, finding the moves costs as much as making them. So in 1V, a species keeps those
 * of its two lengths of drift. This is the room for one. */
static inline int kept_moves_size(const Space *space)
{
    return LANES + (1 + padded(block_entries(space->box))) * space->v->mesh.rows;
}

/* Writes `from`, shifted, to the step's species s. Adds to `gain` the moments that the walls give
 * it; without walls, that may be NULL. */
lomac_status lomac_shift(SplitStep *step, int s, const Factors *from, Shift shift, double *gain,
                         Work work);

void lomac_shift_grid(Factors *result, const Space *space, const Factors *f, const Shift *shift,
                      Work work);

/* Fills in the walls of a shift of at most one cell, and adds their fluxes to `gain`. */
void lomac_meet_walls(Shift *shift, double *gain, const Plasma *plasma, int s, const Factors *f,
                      Work *work);

/* ---- grid_cost.c: about how many operations. A shift differs at so many nodes. ---- */

double lomac_grid_shift_cost(const Space *space, int nodes);
double lomac_grid_moments_cost(const Space *space);
double lomac_grid_collision_cost(const Space *space, bool stages_differ);

/* ---- balance.c: step 3 for a part ---- */

/* Zero losses, for a part to fill in; and taking them from the step's fluid. */
Level lomac_borrow_losses(Fluid *losses, const Plasma *plasma, Work *work);
void lomac_take_losses(SplitStep *step, Level *losses);

/* Gives f the moments of the step's fluid. */
lomac_status lomac_restore_f1(SplitStep *step, int s, Work work);

/* The sum of charge^2 density / mass at each x node. */
double *lomac_local_frequency_squared(const Plasma *plasma, const Level *level, Work *work);

/* Takes out whatever energy the step has gained since `start`, beyond what came from outside. */
lomac_status lomac_remove_energy_defect(SplitStep *step, const Level *start, Work work);

/* ---- drift.c, kick.c and local.c: the parts, each over a time tau ---- */

/* It reads each f from `from`, which may be the step's own. `middle` says which drift it is. */
lomac_status lomac_drift(SplitStep *step, const Factors *from, double tau, bool middle, Work work);
lomac_status lomac_kick(SplitStep *step, double tau, Work work);

/* All that is local in x: a kick, sources and sinks, and collisions. */
lomac_status lomac_take_local_part(SplitStep *step, double tau, Work work);

/* ---- Needs. That of a shift is for so many rows of its values. ---- */

Need lomac_grid_shift_need(const Bounds *b, int rows, bool walls);
Need lomac_walls_need(const Bounds *b, Need shift); /* with the shift that follows */
Need lomac_shift_need(const Bounds *b, int rows, bool walls);
Need lomac_drift_need(const Reach *r);
Need lomac_kick_need(const Reach *r);
Need lomac_local_part_need(const Reach *r);

static inline int blocks_need(const Box *box, int count)
{
    const int points = 2 * box->axis->cell_nodes;
    return points * (padded(count) + larger(padded(count), padded(block_entries(box))));
}

#endif
