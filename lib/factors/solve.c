/* Implicit collisions in low rank: f - gamma C f = F, where C uses each x node's own u and T.
 *
 * At one x node that is a banded system in v. Solving it at as many well-chosen nodes as f2 has
 * columns gives a v basis for the answer. In that basis each node has a small Galerkin system. */
#include "tucker.h"

/* Picks the x nodes, and turns the sketch into one that samples F there.
 *
 * The samples are those of F projected on the sketch's span, Q Q^T F. Raw rows would pass on what
 * lies outside that span magnified, and be ten to a hundred times less accurate at small nu. */
static void pick_nodes(int *nodes, Matrix sketch, const Box *box, Work work)
{
    const Matrix q = borrow_matrix(&work, sketch.rows, sketch.columns);
    const Matrix picked = borrow_small(&work, sketch.columns, sketch.columns);
    lomac_extend_basis(sketch, 0, box->weight, work);
    copy_columns(q, sketch);
    lomac_pick_rows(nodes, sketch, box->weight, work);
    for (int j = 0; j < q.columns; j++)
        for (int l = 0; l < q.columns; l++)
            column(picked, j)[l] = column(q, l)[nodes[j]];
    work.kernels->product(&sketch, &q, &picked, false);
}

/* The sketch spans f2 alone, so each sampled row takes its moments from f1 instead. */
static void restore_moments(Factors *draft, const Species *species, const int *nodes, Work work)
{
    const Matrix rows = remainder_of(draft->v, species);
    const Matrix basis = column_range(draft->v, 0, moment_count(species));
    const Matrix dual = has_leaves(species) ? basis : borrow_matrix(&work, basis.rows, POWERS);
    const Matrix change = borrow_small(&work, basis.columns, rows.columns);
    if (!has_leaves(species))
        work.kernels->scale_rows(&dual, species->v->metric, &basis);
    work.kernels->inner(&change, -1, &dual, &rows, false);
    for (int j = 0; j < rows.columns; j++)
        for (int m = 0; m < basis.columns; m++)
            column(change, j)[m] += column(draft->x, m)[nodes[j]];
    work.kernels->product(&rows, &basis, &change, true);
}

/* C f = Dr G (T f) + Dr ((v+ - u-) f) + Dl ((v- - u+) f). */
void lomac_solve_along(Matrix y, const Species *species, int axis, double gamma, Matrix flow,
                       const int *nodes, int node_step, Work work)
{
    const VelocityAxis *v = &species->v[axis];
    const int n = v->mesh.cell_nodes;
    const double *to_next = stencil_block(&v->mesh.from_right, INNER_CELL, 1);
    BandedSystems systems = {{&v->diffusion, &v->mesh.from_right, &v->mesh.from_left},
                             {NULL, v->plus, v->minus},
                             borrow_matrix(&work, y.columns, BANDED_TERMS),
                             gamma,
                             {0}};
    for (int a = 0; a < n; a++)
        systems.lift[a] = to_next[a] / to_next[n - 1];
    for (int j = 0; j < systems.shift.rows; j++) {
        const int node = nodes[smaller(j, y.columns - 1) * node_step];
        column(systems.shift, 0)[j] = column(flow, v_dims(species))[node];
        column(systems.shift, 1)[j] = -negative_part(column(flow, axis)[node]);
        column(systems.shift, 2)[j] = -positive_part(column(flow, axis)[node]);
    }
    work.kernels->solve_banded(&y, &systems, borrow(&work, banded_work_size(y.rows)));
}

/* Terms with the same coefficient in x make one part of the Galerkin systems. */
static void add_part(DenseSystems *systems, Matrix core, const double *coefficient)
{
    int t = 0;
    while (t < systems->parts && systems->coefficient[t] != coefficient)
        t++;
    if (t == systems->parts) {
        systems->part[systems->parts] = core;
        systems->coefficient[systems->parts++] = coefficient;
        return;
    }
    for (int j = 0; j < core.columns; j++)
        for (int i = 0; i < core.rows; i++)
            column(systems->part[t], j)[i] += column(core, j)[i];
}

/* Turns the coordinates of F, in the draft's x columns, into those of f. f1 is known already: were
 * it solved for, nu would magnify the small error in C's own moments. */
static void solve_nodes(Factors *draft, Sum *collisions, double gamma, Matrix flow, Work work)
{
    DenseSystems systems = {.known = moment_count(collisions->species), .factor = gamma};
    lomac_list_collisions(collisions, draft, flow, &work);
    const Matrix cores = lomac_borrow_cores(collisions, draft->v.columns - systems.known, &work);
    lomac_test_on_v(cores, collisions, draft, systems.known, work);
    for (int t = 0; t < collisions->count; t++)
        add_part(&systems, core_of(cores, collisions, t), collisions->term[t].on_x.scale);
    work.kernels->solve_dense(&draft->x, &systems,
                              borrow(&work, dense_work_size(draft->x.columns)));
}

void lomac_solve_collisions(Factors *draft, Sum *sum, double gamma, Matrix flow, Work work)
{
    const Species *species = sum->species;
    const Matrix sketch = remainder_of(draft->x, species);
    int *nodes = (int *)borrow(&work, sketch.columns);
    pick_nodes(nodes, sketch, sum->box, work);
    lomac_sketch_sum(draft, sum, work);
    restore_moments(draft, species, nodes, work);
    if (has_leaves(species))
        lomac_solve_sampled_cores(draft, sum->box, species, gamma, flow, nodes, work);
    else
        lomac_solve_along(remainder_of(draft->v, species), species, 0, gamma, flow, nodes, 1, work);
    lomac_project_sum(draft, sum, work);
    solve_nodes(draft, sum, gamma, flow, work);
}
