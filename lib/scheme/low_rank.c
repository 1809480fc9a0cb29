/* Step 2 without stacking: one subspace iteration factors the sum F.
 *
 * A step changes f little, so its old x columns nearly span the new ones. Take those as the sketch
 * S, plus some noise so that the rank can grow. Then f2 = X V^T, where
 *
 *     V = F^T diag(weight) S, made orthonormal to f1's columns and to itself
 *     X = F diag(metric) V
 *
 * Both products go term by term, in O(N r^2) time and O(N r) memory. */
#include "scheme.h"

Factors lomac_start_draft(const Box *box, const Species *species, const Factors *now,
                          const Stage *stage, Work *work)
{
    const int most = smaller(species->max_rank + 1, species->full_rank);
    const int rank = smaller(now->x.columns + stage->probes, most);
    Factors draft;
    draft.x = borrow_matrix(work, box->rows, rank);
    draft.v = borrow_matrix(work, now->v.rows, rank);
    copy_columns(draft.v, column_range(now->v, 0, moment_count(species)));

    const Matrix old = remainder_of(now->x, species), sketch = remainder_of(draft.x, species);
    copy_columns(sketch, old);
    for (int j = old.columns; j < sketch.columns; j++)
        lomac_fill_with_noise(column(sketch, j), box->rows, box->weight,
                              stage->seed << 16 | (uint64_t)j);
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
    lomac_extend_basis(draft->v, first, sum->species->v->metric, work);
    lomac_test_on_v(cores, sum, draft, first, work);
    lomac_expand_on_x(x, sum, cores, work);
}
