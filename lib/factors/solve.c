/* f - gamma C f = F in low rank, where C acts along v and differs from one x node to the next.
 *
 * At one x node that is a banded system in v. Solving it at as many well-chosen nodes as f2 has
 * columns gives a v basis for the answer. In that basis each node has a small Galerkin system. */
#include "grid.h"
#include "tucker.h"

/* Picks the x nodes, and turns the sketch into one that samples F there.
 *
 * The samples are those of F projected on the sketch's span, Q Q^T F. Raw rows would pass on what
 * lies outside that span magnified, and be 10 to 100 times less accurate where C is small. */
static void pick_nodes(int *nodes, Matrix sketch, const Box *box, Work work)
{
    const Matrix q = lomac_borrow_matrix(&work, sketch.rows, sketch.columns);
    const Matrix picked = lomac_borrow_small(&work, sketch.columns, sketch.columns);
    lomac_extend_basis(sketch, 0, box->weight, work);
    copy_columns(q, sketch);
    lomac_pick_rows(nodes, sketch, box->weight, work);
    for (int j = 0; j < q.columns; j++)
        for (int l = 0; l < q.columns; l++)
            column(picked, j)[l] = column(q, l)[nodes[j]];
    work.kernels->product(&sketch, &q, &picked, false);
}

/* The sketch spans f2 alone, so each sampled row takes its moments from f1 instead. */
static void restore_moments(Factors *draft, const Space *space, const int *nodes, Work work)
{
    const Matrix rows = remainder_of(draft->v, space);
    const Matrix basis = column_range(draft->v, 0, moment_count(space));
    const Matrix dual = has_leaves(space) ? basis : lomac_borrow_matrix(&work, basis.rows, POWERS);
    const Matrix change = lomac_borrow_small(&work, basis.columns, rows.columns);
    if (!has_leaves(space))
        work.kernels->scale_rows(&dual, space->v->metric, &basis);
    work.kernels->inner(&change, -1, &dual, &rows, false);
    for (int j = 0; j < rows.columns; j++)
        for (int m = 0; m < basis.columns; m++)
            column(change, j)[m] += column(draft->x, m)[nodes[j]];
    work.kernels->product(&rows, &basis, &change, true);
}

void lomac_solve_sum(Factors *draft, const Sum *sum, double gamma, const Sum *c, Work work)
{
    const Space *space = sum->space;
    if (on_grid(draft)) { /* only in 1V */
        lomac_sum_on_grid(draft, sum, work);
        lomac_solve_along(grid_of(draft, space), 0, gamma, c, NULL, 0, work);
        return;
    }
    const Matrix sketch = remainder_of(draft->x, space);
    int *nodes = (int *)lomac_borrow(&work, sketch.columns);
    pick_nodes(nodes, sketch, sum->space->box, work);
    lomac_sketch_sum(draft, sum, work);
    restore_moments(draft, space, nodes, work);
    if (has_leaves(space))
        lomac_solve_sampled_cores(draft, gamma, c, nodes, work);
    else
        lomac_solve_along(remainder_of(draft->v, space), 0, gamma, c, nodes, 1, work);
    lomac_project_sum(draft, moment_count(space), sum, work);
    lomac_solve_nodes(draft, gamma, c, work);
}

Need lomac_solve_need(const Bounds *b, int terms)
{
    if (needs_grid(b))
        return greater(lomac_grid_sum_need(b), lomac_banded_need(b, b->x));
    const int n = remainder_bound(b);
    const Need picking =
        (Need)b->x * n + padded(n * n) + greater(lomac_basis_need(b->x, n), padded(n) + b->x);
    const Need moments =
        (has_leaves(b->space) ? 0 : POWERS * b->v) + padded(moment_count(b->space) * n);
    const Need samples =
        has_leaves(b->space) ? lomac_tucker_solve_need(b) : lomac_banded_need(b, n);
    return padded(n) + greater(greater(greater(picking, moments), samples),
                               greater(lomac_projection_need(b, terms, n), lomac_dense_need(b)));
}
