/* In low rank, a shift is a sum of terms. The shift S(c) is a polynomial in c, so with points c_j
 * from c_0 = 0 on, and their Lagrange polynomials l_j,
 *
 *     S(c) = 1 + sum over j > 0 of l_j(c) (S(c_j) - 1)
 *
 * Each S(c_j) - 1 is a stencil along the shift, and each l_j(c) a scaling along the other axis. A
 * shift to the left is the mirror image. The paper's steps 2 and 4 then take the sum as any other.
 */
#include "split.h"

/* A longer shift is the sign of a broken run: a drift by this many cells, or a kick by this many
 * widths of the velocity interval. */
#define FURTHEST_DRIFT 1e9
#define FURTHEST_KICK 10.0

/* A short shift needs fewer points. A derivative is at most about n^2 a cell, which bounds what
 * interpolation misses, as a share of what the shift changes. */
static int count_points(int n, double range, double accuracy)
{
    const double reach = n * n * range / 4;
    int count = 2;
    double missed = reach / 4;
    while (count < 2 * n && missed > accuracy)
        missed *= reach / ++count;
    return count;
}

/* Its struct takes the first LANES doubles. */
static int stencil_size(const Axis *mesh)
{
    Stencil stencil;
    Arena count = {NULL, LANES};
    lomac_carve_stencil(&stencil, &count, mesh, -1, 0);
    return (int)count.used;
}

static Stencil *borrow_stencil(const Axis *mesh, int sign, Work *work)
{
    Arena room = {lomac_borrow(work, stencil_size(mesh)), 0};
    Stencil *stencil = (Stencil *)(void *)take(&room, LANES);
    lomac_carve_stencil(stencil, &room, mesh, sign > 0 ? -1 : 0, sign < 0);
    return stencil;
}

/* S - 1, with nothing from beyond an end that is not periodic. */
static const Stencil *shift_stencil(const Axis *mesh, int sign, const double *blocks, Work *work)
{
    const int n = mesh->cell_nodes, entries = 2 * n * n;
    const Stencil *stencil = borrow_stencil(mesh, sign, work);
    for (int kind = 0; kind < CELL_KINDS; kind++) {
        for (int e = 0; e < entries; e++)
            stencil_block(stencil, kind, stencil->from)[e] = blocks[sign > 0 ? e : entries - 1 - e];
        for (int a = 0; a < n; a++)
            stencil_block(stencil, kind, 0)[a + a * n] -= 1;
    }
    if (!mesh->periodic)
        clear(stencil_block(stencil, sign > 0 ? FIRST_CELL : LAST_CELL, -sign), n * n);
    return stencil;
}

/* Beyond a reflecting wall lies the wall's own cell, reversed. */
static const Stencil *reflection_stencil(const Axis *mesh, int sign, const double *blocks,
                                         Work *work)
{
    const int n = mesh->cell_nodes;
    const Stencil *stencil = borrow_stencil(mesh, sign, work);
    for (int e = 0; e < n * n; e++)
        stencil_block(stencil, sign > 0 ? FIRST_CELL : LAST_CELL, 0)[sign > 0 ? e : n * n - 1 - e] =
            blocks[e % n + (n - 1 - e / n) * n];
    return stencil;
}

/* The terms of the nodes that move one way. */
static void list_shift(Sum *sum, const Factors *f, const Shift *shift, int sign, double accuracy,
                       Work *work)
{
    const Space *space = sum->space;
    const Axis *mesh =
        shift->in_space ? &space->box->axis[shift->axis] : &space->v[shift->axis].mesh;
    const int rows = rows_of_shift(shift, space);
    double *cells = lomac_borrow(work, rows), points[2 * LANES] = {0};
    for (int i = 0; i < rows; i++)
        cells[i] = positive_part(sign * shift->factor * shift->values[i]);
    const double range = largest_size(cells, rows);
    if (range < DBL_EPSILON * DBL_EPSILON)
        return;
    const int count = count_points(mesh->cell_nodes, range, accuracy);
    const Matrix weights = lomac_borrow_matrix(work, rows, count);
    lomac_chebyshev_points(points, count, range);
    lomac_lagrange_weights(weights, points, cells, work->kernels);
    /* The stencils stay on the stack, and so lie below the blocks that they are made of. */
    Work stencils = *work;
    lomac_borrow(work, (count - 1) * (1 + (LOMAC_WITH_WALLS && shift->reflects[sign < 0])) *
                           stencil_size(mesh));
    Work spare = *work;
    double *room = lomac_borrow(&spare, shift->samples.rows * count);
    const Matrix blocks = lomac_shift_blocks(room, shift->samples, points, count, false, spare);
    for (int j = 1; j < count; j++) {
        const Operator along =
            derivative(shift->axis, shift_stencil(mesh, sign, column(blocks, j), &stencils));
        Operator across = lomac_sparse_scaling(column(weights, j), rows);
        across.axis = larger(shift->by, 0);
        if (shift->in_space)
            lomac_add_term(sum, 1, f, along, across);
        else
            lomac_add_term(sum, 1, f, shift->by == BY_PLACE ? across : scaling(NULL), along);
        if (HAS_CROSS_TERMS && !shift->in_space && shift->by != BY_PLACE)
            sum->term[sum->count - 1].on_v[HAS_CROSS_TERMS] = across;
        across.reflecting = space->v->mesh.nodes;
        if (LOMAC_WITH_WALLS && shift->reflects[sign < 0])
            lomac_add_term(
                sum, 1, f,
                derivative(0, reflection_stencil(mesh, sign, column(blocks, j), &stencils)),
                across);
    }
}

/* One term for each node of the wall's cell. The feed's own x factor is divided out. */
static void list_entering(Sum *sum, const Shift *shift, int end, Work *work)
{
    const Factors *feed = shift->feed[end];
    const Axis *x = sum->space->box->axis;
    double *unit = lomac_borrow_zeros(work, 2 * x->rows, 1).values + x->rows;
    *unit = 1;
    for (int a = 0; a < x->cell_nodes; a++) {
        const int node = end ? x->nodes - 1 - a : a;
        lomac_add_term(sum, 1 / feed->x.values[node], feed,
                       lomac_sparse_scaling(unit - node, x->rows),
                       scaling(column(shift->entering[end], a)));
    }
}

/* f itself, and each way a term for every point but the first; at a wall, at most as many again. */
static int most_terms_of(const Box *box, bool walls)
{
    return 1 + (walls ? 4 : 2) * (2 * box->axis->cell_nodes - 1);
}

/* The sum keeps its own f1, since a shift's moments are just those of its terms. */
static lomac_status shift_factors(SplitStep *step, int s, const Factors *f, const Shift *shift,
                                  Work work)
{
    const Space *space = &step->plasma->species[s].space;
    const int most_terms = most_terms_of(space->box, shift->in_space && has_walls(space->box));
    Truncation *truncation = &step->truncations[s];
    const double accuracy =
        at_most(tolerance_of(truncation) / truncation->variation, truncation->relative_tolerance);
    Factors draft = lomac_start_draft(space, f, step->random_columns, step->seed++, &work);
    Work for_sum = work;
    Sum sum = {.space = space,
               .term = (Term *)(void *)lomac_borrow(&for_sum, most_terms * TERM_DOUBLES),
               .room = most_terms};
    lomac_add_term(&sum, 1, f, scaling(NULL), scaling(NULL));
    for (int end = 0; end < 2; end++) {
        list_shift(&sum, f, shift, 1 - 2 * end, accuracy, &for_sum);
        if (LOMAC_WITH_WALLS && shift->feed[end])
            list_entering(&sum, shift, end, &for_sum);
    }
    lomac_sketch_sum(&draft, &sum, for_sum);
    lomac_project_sum(&draft, 0, &sum, for_sum);
    step->cost[s] += lomac_stage_cost(space, &draft, (2 * sum.count + 2) / 3, false);
    return lomac_truncate(&step->level->f[s], truncation, space, &draft, 1, work, step->error);
}

/* A grid takes a long shift at once, unless it meets walls. */
lomac_status lomac_shift(SplitStep *step, int s, const Factors *from, Shift shift, double *gain,
                         Work work)
{
    const Space *space = &step->plasma->species[s].space;
    const bool walls = shift.in_space && has_walls(space->box);
    const int rows = rows_of_shift(&shift, space);
    const double furthest =
        shift.in_space ? FURTHEST_DRIFT : FURTHEST_KICK * space->v[shift.axis].mesh.cells;
    double longest = 0;
    for (int i = 0; i < rows; i++) {
        const double cells = fabs(shift.factor * shift.values[i]);
        if (!(cells < furthest)) {
            lomac_fail(step->error, LOMAC_NOT_FINITE, "the step would move f by %g cells in %s",
                       cells, shift.in_space ? "space" : "velocity");
            return blame_species(step->error, s, species_count(step->plasma));
        }
        longest = at_least(cells, longest);
    }
    const int pieces = 1 + (int)longest, parts = on_grid(from) && !walls ? 1 : pieces;
    shift.factor /= parts;
    shift.samples = step->samples;
    step->grid_cost[s] += (walls ? pieces : 1) * lomac_grid_shift_cost(space, rows);
    for (int part = 0; part < parts; part++, from = &step->level->f[s]) {
        Work for_part = work;
        if (walls)
            lomac_meet_walls(&shift, gain, step->plasma, s, from, &for_part);
        if (on_grid(from))
            lomac_shift_grid(&step->level->f[s], space, from, &shift, for_part);
        else if (shift_factors(step, s, from, &shift, for_part))
            return blame_species(step->error, s, species_count(step->plasma));
    }
    return LOMAC_OK;
}

Need lomac_shift_need(const Bounds *b, int rows, bool walls)
{
    if (needs_grid(b))
        return lomac_grid_shift_need(b, rows, walls);
    const Box *box = b->space->box;
    const int points = 2 * box->axis->cell_nodes, terms = most_terms_of(box, walls);
    const Need one_way = (Need)(1 + points) * rows +
                         (1 + walls) * (points - 1) * stencil_size(box->axis) +
                         (walls ? 2 * b->x : 0);
    const Need blocks = padded(block_entries(box)) * points + blocks_need(box, points);
    const Need sum = padded(terms * TERM_DOUBLES) + 2 * one_way +
                     greater(blocks, lomac_projection_need(b, terms, b->draft));
    return lomac_draft_size(b) + greater(sum, lomac_truncation_need(b));
}
