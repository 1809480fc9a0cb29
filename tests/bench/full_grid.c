/* The rival: one fused, vectorised pass over three levels, with the library's own stencils.
 *
 * A row of fixed x is stored as three planes, one for each node of a v cell, so that both
 * derivatives run along vectors. A plane ends in zeros, which serve as the walls' neighbours.
 * It solves for f alone, so it is spared the macroscopic update. */
#include "bench.h"

#include <stdlib.h>

#ifdef __AVX512F__
#define WIDTH 8
#elif defined(__AVX__)
#define WIDTH 4
#else
#define WIDTH 2
#endif
typedef double Vector __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
#define AT(address) (*(Vector *)(address))
/* NOLINTNEXTLINE(bugprone-macro-parentheses): i is declared here */
#define EACH(i) _Pragma("GCC unroll 6") for (int i = 0; i < P; i++)

enum { P = 3 };

struct FullGrid {
    const Box *box;
    const Axis *v;
    Work work;
    ptrdiff_t plane, row; /* in doubles */
    double *memory, *level[3];
    double *speed[2]; /* v+ and v-, laid out as a row */
    double *density, *field;
};

size_t full_grid_bytes(const FullGrid *grid)
{
    return 3 * (size_t)(grid->row * grid->box->nodes) * sizeof(double);
}

FullGrid *full_grid_from(const lomac_solver *solver)
{
    const Box *box = &solver->plasma.box;
    const VelocityAxis *v = solver->plasma.species->space.v;
    const ptrdiff_t plane = padded(v->mesh.cells + 1), row = P * plane, size = row * box->nodes;
    FullGrid *grid = (FullGrid *)doubles(sizeof *grid / sizeof(double) + 1);
    double *memory = doubles((size_t)(3 * size + 3 * row + 2 * box->rows));
    double *levels = memory + row, *rest = levels + 3 * size;
    *grid = (FullGrid){box,
                       &v->mesh,
                       work_of(solver),
                       plane,
                       row,
                       memory,
                       {levels, levels + size, levels + 2 * size},
                       {rest, rest + row},
                       rest + 2 * row,
                       rest + 2 * row + box->rows};
    for (int j = 0; j < v->mesh.nodes; j++) {
        grid->speed[0][j % P * plane + j / P] = v->plus[j];
        grid->speed[1][j % P * plane + j / P] = v->minus[j];
    }
    for (int n = 0; n < 3; n++) {
        const Factors *f = solver->level[n].f;
        for (int i = 0; i < box->nodes; i++)
            for (int l = 0; l < f->x.columns; l++)
                for (int j = 0; j < v->mesh.nodes; j++)
                    grid->level[n][i * row + j % P * plane + j / P] +=
                        column(f->x, l)[i] * column(f->v, l)[j];
    }
    copy(grid->field, solver->level[0].field.values, box->rows);
    return grid;
}

void full_grid_free(FullGrid *grid)
{
    free(grid->memory);
    free(grid);
}

/* A row's weights on the 2 P values upwind of it: in x from each side, and in v. */
typedef struct {
    const double *x_source[2][2];
    double x[2][2 * P], v[2 * P][P];
    int v_from;
} Weights;

/* Cells first .. end - 1 of a row, in which particles move right, left or both ways. */
static inline __attribute__((always_inline)) void update_cells(const FullGrid *grid,
                                                               const Weights *weights, ptrdiff_t at,
                                                               int first, int end, int first_side,
                                                               int last_side, Vector *mass)
{
    const ptrdiff_t plane = grid->plane, row = grid->row;
    const Weights w = *weights;
    const double *now = grid->level[0] + at, *speed[2] = {grid->speed[0], grid->speed[1]};
    double *oldest = grid->level[2] + at;
    Vector sums[P] = {mass[0], mass[1], mass[2]};
    for (int c = first; c < end; c += WIDTH) {
        Vector below[P], above[P];
        EACH (b) {
            below[b] = AT(now + b * plane + c + w.v_from);
            above[b] = AT(now + b * plane + c + w.v_from + 1);
        }
        EACH (a) {
            const ptrdiff_t j = a * plane + c;
            Vector sum = 0.25 * AT(oldest + j);
            EACH (b)
                sum += below[b] * w.v[b][a] + above[b] * w.v[P + b][a];
            for (int side = first_side; side <= last_side; side++) {
                Vector slope = {0};
                EACH (b)
                    slope += AT(w.x_source[side][0] + b * row + j) * w.x[side][b] +
                             AT(w.x_source[side][1] + b * row + j) * w.x[side][P + b];
                sum += slope * AT(speed[side] + j);
            }
            AT(oldest + j) = sum;
            sums[a] += sum;
        }
    }
    EACH (a)
        mass[a] = sums[a];
}

static Weights weights_of_row(const FullGrid *grid, int i, const Stencil *upwind, double factor)
{
    const Axis *x = grid->box->axis;
    const double *block = stencil_block(upwind, INNER_CELL, upwind->from);
    Weights w = {.v_from = upwind->from};
    for (int b = 0; b < 2 * P; b++)
        EACH (a)
            w.v[b][a] = factor * grid->field[i] * block[a + b * P];
    EACH (a)
        w.v[a - P * upwind->from][a] += 0.75;
    for (int side = 0; side < 2; side++) {
        const Stencil *stencil = side ? &x->from_right : &x->from_left;
        for (int n = 0; n < 2; n++) {
            const int cell = i / P + stencil->from + n;
            const int wrapped = cell < 0 ? x->cells - 1 : cell == x->cells ? 0 : cell;
            w.x_source[side][n] = grid->level[0] + wrapped * P * grid->row;
            EACH (b)
                w.x[side][n * P + b] =
                    factor * stencil_block(stencil, INNER_CELL, stencil->from + n)[i % P + b * P];
        }
    }
    return w;
}

static void update_row(FullGrid *grid, int i, double factor)
{
    const Axis *v = grid->v;
    const bool rising = grid->field[i] > 0;
    const Stencil *upwind = rising ? &v->from_left : &v->from_right;
    const Weights w = weights_of_row(grid, i, upwind, factor);
    const ptrdiff_t at = i * grid->row, plane = grid->plane;
    const int middle = v->cells / 2 / WIDTH * WIDTH, wall = rising ? v->cells - 1 : 0;
    Vector mass[P] = {{0}};
    update_cells(grid, &w, at, 0, middle, 1, 1, mass);
    update_cells(grid, &w, at, middle, middle + WIDTH, 0, 1, mass);
    update_cells(grid, &w, at, middle + WIDTH, (int)plane, 0, 0, mass);

    /* Nothing leaves through the wall ahead: give back what did, and clear what it spilled. */
    const double *at_wall = stencil_block(upwind, rising ? LAST_CELL : FIRST_CELL, 0);
    const double *inside = stencil_block(upwind, INNER_CELL, 0), *now = grid->level[0] + at;
    double *next = grid->level[2] + at;
    grid->density[i] = 0;
    EACH (a) {
        double change = 0, *values = next + a * plane;
        EACH (b)
            change += factor * grid->field[i] * (at_wall[a + b * P] - inside[a + b * P]) *
                      now[b * plane + wall];
        values[wall] += change;
        change -= values[v->cells];
        values[v->cells] = 0;
        change -= values[plane - 1];
        values[plane - 1] = 0;
        for (int lane = 0; lane < WIDTH; lane++)
            change += mass[a][lane];
        grid->density[i] += v->weight[a] * change;
    }
}

void full_grid_step(FullGrid *grid, double dt)
{
    const Box *box = grid->box;
    double *newest = grid->level[2];
    for (int i = 0; i < box->nodes; i++)
        update_row(grid, i, -1.5 * dt);
    lomac_solve_field(matrix(grid->field, box->rows, 1), box, grid->density, grid->work);
    grid->level[2] = grid->level[1];
    grid->level[1] = grid->level[0];
    grid->level[0] = newest;
}

double full_grid_electric_energy(const FullGrid *grid)
{
    double sum = 0;
    for (int i = 0; i < grid->box->nodes; i++)
        sum += grid->box->weight[i] * grid->field[i] * grid->field[i] / 2;
    return sum;
}
