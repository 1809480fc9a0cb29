/* The solves of solve.c at the sampled x nodes, with leaves. There C is a sum of one operator for
 * each axis, and they commute. These solves only give a basis, so they may be split by axis. */
#include "tucker.h"

/* A second sweep, on the residual, takes the splitting error from gamma^2 to gamma^4. */
enum { SWEEPS = 2 };

/* One more subspace iteration, in which each sample's fibres go through its own banded solve. */
static void solve_leaf(Matrix leaf, const Factors *draft, int axis, double gamma, const Sum *c,
                       const int *nodes, Work work)
{
    const Space *space = c->space;
    const Matrix samples = remainder_of(draft->v, space), old = draft->leaf[axis];
    const Matrix sum = column_range(leaf, POWERS, leaf.columns - POWERS);
    const Matrix fibres = lomac_borrow_matrix(&work, sum.rows, sum.columns);
    copy_columns(leaf, column_range(old, 0, POWERS));
    clear(sum.values, sum.rows * sum.columns);
    for (int j = 0; j < samples.columns && sum.columns > 0; j++) {
        Work for_sample = work;
        const Matrix gram = lomac_borrow_zeros(&for_sample, old.columns, sum.columns);
        lomac_add_gram(gram, 1, column_range(samples, j, 1), shape_of(draft, space), axis, 0,
                       for_sample);
        work.kernels->product(&fibres, &old, &gram, false);
        lomac_solve_along(fibres, axis, gamma, c, nodes + j, 0, for_sample);
        for (int i = 0; i < sum.rows * sum.columns; i++)
            sum.values[i] += fibres.values[i];
    }
    lomac_extend_basis(leaf, POWERS, space->v[axis].metric, work);
}

static void replace_leaves(Factors *draft, double gamma, const Sum *c, const int *nodes, Work work)
{
    const Space *space = c->space;
    const Matrix samples = remainder_of(draft->v, space);
    const Matrix mapped = lomac_borrow_matrix(&work, samples.rows, 1);
    Map maps[LOMAC_MAX_V_DIMS];
    for (int a = 0; a < v_dims(space); a++) {
        const Matrix old = draft->leaf[a], leaf = lomac_borrow_matrix(&work, old.rows, old.columns);
        solve_leaf(leaf, draft, a, gamma, c, nodes, work);
        maps[a] = lomac_map(space, a, leaf, NULL, old, &work);
        copy_columns(old, leaf);
    }
    for (int j = 0; j < samples.columns; j++) {
        const Matrix sample = column_range(samples, j, 1);
        lomac_transform(mapped, false, sample, shape_of(draft, space), maps, v_dims(space), work);
        copy_columns(sample, mapped);
    }
}

/* gamma C along one axis at one node, in the leaf's coordinates; and (I - gamma C)^-1. */
static void assemble_axis(Map *rate, Map *inverse, const Sum *c, const Map *parts, int axis,
                          double gamma, int node, Work *work)
{
    const int n = c->term->f->leaf[axis].columns;
    const Matrix sum = lomac_borrow_zeros(work, n, n), system = lomac_borrow_matrix(work, n, n);
    for (int t = 0; t < c->count; t++) {
        const Term *term = &c->term[t];
        const double weight =
            gamma * term->coefficient * (term->on_x.scale ? term->on_x.scale[node] : 1);
        for (int i = 0; term->on_v->axis == axis && i < sum.rows * n; i++)
            sum.values[i] += weight * parts[t].forth.values[i];
    }
    work->kernels->scale(&system, -1, &sum);
    for (int j = 0; j < n; j++)
        column(system, j)[j] += 1;
    lomac_invert(system, *work);
    *rate = (Map){sum, lomac_transpose(sum, n, work)};
    *inverse = (Map){system, lomac_transpose(system, n, work)};
}

static void solve_sample(Matrix y, const Sum *c, const Map *parts, double gamma, int node,
                         Work work)
{
    const int dims = v_dims(c->space);
    const Shape shape = shape_of(c->term->f, c->space);
    const Matrix right_side = lomac_borrow_matrix(&work, y.rows, 1),
                 residual = lomac_borrow_matrix(&work, y.rows, 1);
    Map rate[LOMAC_MAX_V_DIMS], inverse[LOMAC_MAX_V_DIMS];
    for (int a = 0; a < dims; a++)
        assemble_axis(&rate[a], &inverse[a], c, parts, a, gamma, node, &work);
    copy_columns(right_side, y);
    lomac_transform(y, false, right_side, shape, inverse, dims, work);
    for (int sweep = 1; sweep < SWEEPS; sweep++) {
        for (int i = 0; i < y.rows; i++)
            residual.values[i] = right_side.values[i] - y.values[i];
        for (int a = 0; a < dims; a++) {
            Map only[LOMAC_MAX_V_DIMS] = {{{0}, {0}}};
            only[a] = rate[a];
            lomac_transform(residual, true, y, shape, only, dims, work);
        }
        lomac_transform(y, true, residual, shape, inverse, dims, work);
    }
}

void lomac_solve_sampled_cores(Factors *draft, double gamma, const Sum *c, const int *nodes,
                               Work work)
{
    const Matrix samples = remainder_of(draft->v, c->space);
    Map parts[MAX_STIFF_TERMS];
    replace_leaves(draft, gamma, c, nodes, work);
    for (int t = 0; t < c->count; t++) {
        const Operator *op = c->term[t].on_v;
        const Matrix leaf = draft->leaf[op->axis];
        parts[t] = lomac_map(c->space, op->axis, leaf, op, leaf, &work);
    }
    for (int j = 0; j < samples.columns; j++)
        solve_sample(column_range(samples, j, 1), c, parts,
                     c->scale ? gamma * c->scale[nodes[j]] : gamma, nodes[j], work);
}

/* New leaves with their maps; then a map for each term, and two for each axis at one sample. */
Need lomac_tucker_solve_need(const Bounds *b)
{
    const int dims = v_dims(b->space), map = map_size(b);
    const Need leaf = (Need)b->v * b->leaf, transform = (Need)(dims - 1) * b->core;
    const Need one_leaf = leaf + greater(map + greater(b->core, lomac_banded_need(b, b->leaf)),
                                         greater(leaf, lomac_basis_need(b->v, b->leaf)));
    return greater(b->core + dims * (leaf + 2 * map) + greater(one_leaf, transform),
                   14 * dims * map + greater(2 * leaf, 2 * b->core + transform));
}
