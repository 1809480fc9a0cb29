/* Factors without stacking: one subspace iteration factors the sum F.
 *
 * A step changes f little, so its old x columns nearly span the new ones. Take those as the sketch
 * S, plus some noise so that the rank can grow. Then f2 = X V^T, where
 *
 *     V = F^T diag(weight) S, made orthonormal to f1's columns and to itself
 *     X = F diag(metric) V
 *
 * Both products go term by term, in O(N r^2) time and O(N r) memory. */
#include "grid.h"
#include "tucker.h"

/* Leaves are found from all sketched columns together, so each must keep its size in F. */
static void normalize_columns(Matrix sketch, const Box *box, const Kernels *kernels)
{
    for (int j = 0; j < sketch.columns; j++) {
        const Matrix one = column_range(sketch, j, 1);
        const double square = lomac_integral_of_square(box, one.values);
        kernels->scale(&one, square > 0 ? 1 / sqrt(square) : 0, &one);
    }
}

Factors lomac_start_draft(const Space *space, const Factors *now, int random_columns, uint64_t seed,
                          Work *work)
{
    if (on_grid(now))
        return borrow_grid(now, space, work);
    const Box *box = space->box;
    const int most = smaller(space->max_rank + 1, space->full_rank);
    const int rank = smaller(now->x.columns + random_columns, most);
    const Factors draft = lomac_borrow_factors(now, space, random_columns, rank, work);
    const Matrix old = remainder_of(now->x, space), sketch = remainder_of(draft.x, space);
    /* On a small board, this copies in fewer instructions than memcpy. */
    work->kernels->scale(&(Matrix){sketch.values, old.rows, old.columns, old.stride}, 1, &old);
    for (int j = old.columns; j < sketch.columns; j++)
        lomac_fill_with_noise(column(sketch, j), box->rows, box->weight, seed << 16 | (uint64_t)j);
    if (has_leaves(space))
        normalize_columns(sketch, box, work->kernels);
    return draft;
}

/* The terms go in groups, where there is little room for their cores. Leaves need all at once. */
static int group_size(const Space *space, int width, int terms)
{
    return has_leaves(space) ? terms : at_once(width, 2, terms);
}

static Sum group_from(const Sum *sum, int first, Work work)
{
    return (Sum){.space = sum->space,
                 .term = sum->term + first,
                 .count = group_size(sum->space, width_of(work), sum->count - first),
                 .continues = first > 0};
}

void lomac_sketch_sum(Factors *draft, const Sum *sum, Work work)
{
    const Matrix sketch = remainder_of(draft->x, sum->space);
    for (int t = 0; t < sum->count;) {
        Work for_group = work;
        const Sum group = group_from(sum, t, work);
        const Matrix cores = lomac_borrow_cores(&group, sketch.columns, &for_group);
        lomac_contract(cores, &group, X_SIDE, sketch, for_group);
        lomac_expand_on_v(draft, &group, cores, for_group);
        t += group.count;
    }
}

void lomac_project_sum(Factors *draft, int first, const Sum *sum, Work work)
{
    const Matrix x = column_range(draft->x, first, draft->x.columns - first);
    Work spare = work;
    const double *metric = lomac_v_metric(sum->space, draft, &spare);
    lomac_extend_basis(draft->v, moment_count(sum->space), metric, spare);
    for (int t = 0; t < sum->count;) {
        Work for_group = work;
        const Sum group = group_from(sum, t, work);
        const Matrix cores = lomac_borrow_cores(&group, x.columns, &for_group);
        lomac_contract_on_v(cores, &group, draft, for_group);
        lomac_expand(x, &group, X_SIDE, cores, for_group);
        t += group.count;
    }
}

void lomac_factor_sum(Factors *draft, const Sum *sum, Work work)
{
    if (on_grid(draft)) {
        lomac_sum_on_grid(draft, sum, work);
        return;
    }
    lomac_sketch_sum(draft, sum, work);
    lomac_project_sum(draft, moment_count(sum->space), sum, work);
}

Need lomac_draft_size(const Bounds *b)
{
    if (needs_grid(b))
        return (Need)b->x * moment_count(b->space) + (Need)grid_size(b->space);
    return (Need)b->x * b->draft +
           (has_leaves(b->space) ? lomac_tucker_draft_size(b) : (Need)b->v * b->draft);
}

Need lomac_projection_need(const Bounds *b, int terms, int columns)
{
    if (needs_grid(b))
        return lomac_grid_sum_need(b);
    return greater(lomac_products_need(b, group_size(b->space, b->width, terms), columns),
                   (has_leaves(b->space) ? b->core : 0) + lomac_basis_need(b->core, b->draft));
}
