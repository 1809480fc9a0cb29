/* Step 2 without stacking: one subspace iteration factors the sum F.
 *
 * A step changes f little, so its old x columns nearly span the new ones. With those as the sketch
 * S, plus some noise so that the rank can grow,
 *
 *     V = F^T diag(weight) S, made orthonormal to f1's columns and to itself;    X = F diag(metric)
 * V
 *
 * gives f2 = X V^T. Both products go term by term, in O(N r^2) time and O(N r) memory. */
#include "scheme.h"

/* Sets the draft's rank, and leaves the sketch in its x columns. */
void lomac_choose_sketch(Scheme *scheme, const Stage *stage)
{
    const Matrix old = remainder_of(stage->now->f.x);
    const int most = smaller(scheme->max_rank + 1, scheme->full_rank);
    set_rank(&scheme->draft, smaller(stage->now->f.x.columns + stage->probes, most));
    const Matrix sketch = remainder_of(scheme->draft.x);
    copy_columns(sketch, old);
    for (int j = old.columns; j < sketch.columns; j++) {
        clear(column(sketch, j), sketch.rows);
        lomac_noise(column(sketch, j), scheme->x.nodes, stage->seed << 16 | (uint64_t)j);
    }
}

/* Writes F^T S to the draft's v columns. */
void lomac_sketch_sum(Scheme *scheme)
{
    lomac_test_sum(scheme, LOMAC_X, remainder_of(scheme->draft.x));
    lomac_expand_sum(scheme, LOMAC_V, remainder_of(scheme->draft.v));
}

/* Makes the draft's v columns a basis, and its x columns the coordinates of F in that basis. */
void lomac_project_sum(Scheme *scheme)
{
    const Space space = v_space(scheme);
    lomac_extend_basis(&space, scheme->draft.v, MOMENTS, scheme->scratch, scheme->core);
    lomac_test_sum(scheme, LOMAC_V, remainder_of(scheme->draft.v));
    lomac_expand_sum(scheme, LOMAC_X, remainder_of(scheme->draft.x));
}
