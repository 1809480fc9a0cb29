/* Step 2 without stacking: one subspace iteration factors the sum F.
 *
 * A step changes f little, so its old x columns nearly span the new ones. With those as the sketch
 * S, plus some noise so that the rank can grow,
 *
 *     V = F^T S, made orthonormal to f1's columns and to itself;    X = F diag(metric) V
 *
 * gives f2 = X V^T. Both products go term by term, in O(N r^2) time and O(N r) memory. */
#include "scheme.h"



Matrix lomac_apply(const Scheme *scheme, const Operator *op, Matrix factor)
{
    const Kernels *kernels = &scheme->kernels;
    const Matrix result = matrix(scheme->scratch, factor.rows, factor.columns);
    const Matrix part = support(op, result), source = support(op, factor);
    if (op->stencil && op->scale) {
        const Matrix scaled = matrix(scheme->line, factor.rows, 1);
        for (int j = 0; j < factor.columns; j++) {
            const Matrix from = column_range(factor, j, 1), to = column_range(result, j, 1);
            kernels->scale_rows(&scaled, op->scale, &from);
            kernels->apply_stencil(&to, op->stencil, &scaled);
        }
    } else if (op->stencil) {
        kernels->apply_stencil(&result, op->stencil, &factor);
    } else if (op->scale) {
        kernels->scale_rows(&part, op->scale + op->first, &source);
    } else {
        return source;
    }
    return part;
}

/* diag(metric) v, in second_scratch: plain products with it are inner products with v. */
Matrix lomac_dual_basis(const Scheme *scheme, Matrix v)
{
    const Matrix dual = matrix(scheme->second_scratch, v.rows, v.columns);
    scheme->kernels.scale_rows(&dual, scheme->metric, &v);
    return dual;
}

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
    const Kernels *kernels = &scheme->kernels;
    const Matrix sketch = remainder_of(scheme->draft.x), result = remainder_of(scheme->draft.v);
    kernels->scale_rows(&sketch, scheme->x.weight, &sketch);
    for (int t = 0; t < scheme->sum.count; t++) {
        const Term *term = &scheme->sum.term[t];
        const Matrix x = lomac_apply(scheme, &term->x, term->f->x);
        const Matrix core = matrix(scheme->core, x.columns, result.columns);
        kernels->inner(&core, term->coefficient, &x, &sketch);
        const Matrix v = lomac_apply(scheme, &term->v, term->f->v), part = support(&term->v, result);
        kernels->product(&part, &v, &core, t > 0);
    }
}

/* Makes the draft's v columns a basis, and its x columns the coordinates of F in that basis.
 * Leaves the dual basis of f2 in second_scratch. */
void lomac_project_sum(Scheme *scheme)
{
    const Kernels *kernels = &scheme->kernels;
    const Space space = v_space(scheme);
    for (int j = MOMENTS; j < scheme->draft.v.columns; j++)
        lomac_orthonormalize(&space, scheme->draft.v, j, scheme->core);
    const Matrix dual = lomac_dual_basis(scheme, remainder_of(scheme->draft.v));
    const Matrix result = remainder_of(scheme->draft.x);
    for (int t = 0; t < scheme->sum.count; t++) {
        const Term *term = &scheme->sum.term[t];
        const Matrix v = lomac_apply(scheme, &term->v, term->f->v), part = support(&term->v, dual);
        const Matrix core = matrix(scheme->core, v.columns, result.columns);
        kernels->inner(&core, term->coefficient, &v, &part);
        const Matrix x = lomac_apply(scheme, &term->x, term->f->x);
        kernels->product(&result, &x, &core, t > 0);
    }
}
