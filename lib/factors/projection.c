/* Step 2 without stacking: one subspace iteration factors the sum F.
 *
 * A step changes f little, so its old x columns nearly span the new ones. Take those as the sketch
 * S, plus some noise so that the rank can grow. Then f2 = X V^T, where
 *
 *     V = F^T diag(weight) S, made orthonormal to f1's columns and to itself
 *     X = F diag(metric) V
 *
 * Both products go term by term, in O(N r^2) time and O(N r) memory. */
#include "tucker.h"

/* The leaves weigh the sketched columns against each other, so there the sketch must not scale
 * them. */
static void normalize_columns(Matrix sketch, const Box *box, const Kernels *kernels)
{
    for (int j = 0; j < sketch.columns; j++) {
        const Matrix one = column_range(sketch, j, 1);
        const double square = lomac_integral_of_square(box, one.values);
        kernels->scale(&one, square > 0 ? 1 / sqrt(square) : 0, &one);
    }
}

Factors lomac_borrow_factors(const Factors *like, const Species *species, int probes, int rank,
                             Work *work)
{
    Factors f = *like;
    if (has_leaves(species)) {
        lomac_borrow_tucker(&f, species, probes, rank, work);
    } else {
        f.v = borrow_matrix(work, like->v.rows, rank);
        copy_columns(f.v, column_range(like->v, 0, POWERS));
    }
    f.x = borrow_matrix(work, like->x.rows, f.v.columns);
    return f;
}

Factors lomac_start_draft(const Box *box, const Species *species, const Factors *now,
                          const Stage *stage, Work *work)
{
    const int most = smaller(species->max_rank + 1, species->full_rank);
    const int rank = smaller(now->x.columns + stage->probes, most);
    const Factors draft = lomac_borrow_factors(now, species, stage->probes, rank, work);
    const Matrix old = remainder_of(now->x, species), sketch = remainder_of(draft.x, species);
    copy_columns(sketch, old);
    for (int j = old.columns; j < sketch.columns; j++)
        lomac_fill_with_noise(column(sketch, j), box->rows, box->weight,
                              stage->seed << 16 | (uint64_t)j);
    if (has_leaves(species))
        normalize_columns(sketch, box, work->kernels);
    return draft;
}

/* Writes F^T S to the draft's v columns. */
void lomac_sketch_sum(Factors *draft, const Sum *sum, Work work)
{
    const Matrix sketch = remainder_of(draft->x, sum->species);
    const Matrix cores = lomac_borrow_cores(sum, sketch.columns, &work);
    lomac_test_on_x(cores, sum, sketch, work);
    lomac_expand_on_v(draft, sum, cores, work);
}

/* Makes the draft's v columns a basis, and its x columns the coordinates of F in that basis. */
void lomac_project_sum(Factors *draft, const Sum *sum, Work work)
{
    const int first = moment_count(sum->species);
    const Matrix x = remainder_of(draft->x, sum->species);
    const Matrix cores = lomac_borrow_cores(sum, x.columns, &work);
    const double *metric = lomac_v_metric(sum->species, draft, &work);
    lomac_extend_basis(draft->v, first, metric, work);
    lomac_test_on_v(cores, sum, draft, first, work);
    lomac_expand_on_x(x, sum, cores, work);
}
