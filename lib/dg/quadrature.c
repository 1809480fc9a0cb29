/* The L2 projection on a cell's polynomials, by quadrature that closes in on jumps.
 *
 * Each piece gets the nine points of Clenshaw and Curtis, and is halved while five of them disagree
 * with all nine. Those points include its ends, so no jump can hide beside one. */
#include "dg.h"

enum { POINTS = 9, MAX_DEPTH = 26, MAX_HALVINGS = 8 * MAX_DEPTH };
#define ACCURACY 1e-8

/* The ends are moved in a little, to keep off a jump or a 0 / 0 on a cell's face. */
static const double point[] = {1e-11, 0.038060233744356624, 0.14644660940672624,
                               0.30865828381745514, 0.5};
static const double nine[] = {1.0 / 126, 0.073109324608009078, 44.0 / 315, 0.18085892936024489,
                              62.0 / 315};
static const double five[] = {1.0 / 30, 0, 4.0 / 15, 0, 0.4};

void lomac_start_projection(Projection *p, Matrix result, int count, const Axis *axis, int cell,
                            int pieces, double *trial)
{
    *p = (Projection){
        .axis = axis, .cell = cell, .pieces = pieces, .count = count, .result = result};
    p->trial = (Matrix){trial, count, axis->cell_nodes, count};
    for (int a = 0; a < axis->cell_nodes; a++)
        clear(column(result, a), count);
    clear(trial, count * axis->cell_nodes);
}

static double share_of_cell(const Projection *p)
{
    return 1.0 / (double)(1L << p->depth) / p->pieces;
}

bool lomac_next_point(Projection *p, double *position)
{
    const double along =
        p->point <= POINTS / 2 ? point[p->point] : 1 - point[POINTS - 1 - p->point];
    p->xi = (double)p->piece / p->pieces + (p->part + along) * share_of_cell(p);
    *position = p->axis->start + (p->cell + p->xi) * p->axis->width;
    return p->piece < p->pieces;
}

/* Keeps the part just finished and moves on, or goes back over its first half. */
static void finish_part(Projection *p, double scale)
{
    if (fabs(p->disagreement) > ACCURACY * scale * (double)(1L << p->depth) &&
        p->depth < MAX_DEPTH && p->halvings < MAX_HALVINGS) {
        p->depth++;
        p->part *= 2;
        p->halvings++;
    } else {
        for (int a = 0; a < p->axis->cell_nodes; a++)
            for (int i = 0; i < p->count; i++)
                column(p->result, a)[i] += column(p->trial, a)[i];
        for (p->part++; p->depth > 0 && p->part % 2 == 0; p->depth--)
            p->part /= 2;
        if (p->depth == 0) {
            p->piece++;
            p->part = p->halvings = 0;
        }
    }
    p->point = 0;
    p->disagreement = 0;
    clear(p->trial.values, p->count * p->axis->cell_nodes);
}

void lomac_add_point(Projection *p, const double *values, double size, double *scale)
{
    const int n = p->axis->cell_nodes, q = smaller(p->point, POINTS - 1 - p->point);
    for (int a = 0; a < n; a++) {
        const double weight =
            nine[q] * share_of_cell(p) * lomac_lagrange(n, a, p->xi) / lomac_gauss_rule(n)[n + a];
        for (int i = 0; i < p->count; i++)
            column(p->trial, a)[i] += weight * values[i];
    }
    p->disagreement += (nine[q] - five[q]) * size;
    *scale = at_least(fabs(size), *scale);
    if (++p->point == POINTS)
        finish_part(p, *scale);
}
