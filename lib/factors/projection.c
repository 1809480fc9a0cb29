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
    copy_columns(sketch, old);
    for (int j = old.columns; j < sketch.columns; j++)
        lomac_fill_with_noise(column(sketch, j), box->rows, box->weight, seed << 16 | (uint64_t)j);
    if (has_leaves(space))
        normalize_columns(sketch, box, work->kernels);
    return draft;
}

void lomac_sketch_sum(Factors *draft, const Sum *sum, Work work)
{
    const Matrix sketch = remainder_of(draft->x, sum->space);
    const Matrix cores = lomac_borrow_cores(sum, sketch.columns, &work);
    lomac_contract(cores, sum, X_SIDE, sketch, work);
    lomac_expand_on_v(draft, sum, cores, work);
}

void lomac_project_sum(Factors *draft, int first, const Sum *sum, Work work)
{
    const Matrix x = column_range(draft->x, first, draft->x.columns - first);
    const Matrix cores = lomac_borrow_cores(sum, x.columns, &work);
    const double *metric = lomac_v_metric(sum->space, draft, &work);
    lomac_extend_basis(draft->v, moment_count(sum->space), metric, work);
    lomac_contract_on_v(cores, sum, draft, work);
    lomac_expand(x, sum, X_SIDE, cores, work);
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
