/* Products with a sum of terms, F = sum_t c_t (A_t X_t) (B_t V_t)^T, without forming it.
 *
 * F times a basis on one axis is done in two halves. Testing that axis's factors against the basis
 * leaves a small core for each term; expanding the cores with the other axis's factors finishes it.
 * Each half takes a block of rows through all terms while it is in the cache. */
#include "scheme.h"

static Matrix factor_on(const Term *term, lomac_axis axis)
{
    return axis == LOMAC_X ? term->f->x : term->f->v;
}

/* Applies an operator for one block, whose rows are first .. end - 1. The result holds only the
 * rows that can be nonzero, of which *skipped come before; it may have none. */
static Matrix apply(const Scheme *scheme, const Operator *op, Matrix factor, int first, int end, int *skipped)
{
    const Kernels *kernels = &scheme->kernels;
    const Matrix block = matrix(scheme->scratch, end - first, factor.columns);
    const int from = larger(first, op->first), to = op->end ? smaller(end, op->end) : end;
    if (to <= from)
        return row_range(block, *skipped = 0, 0);
    *skipped = from - first;
    const Matrix source = row_range(factor, from, to - from), result = row_range(block, *skipped, to - from);
    if (op->stencil && op->scale) {
        const int wide_first = larger(first - LANES, 0), rows = smaller(end + LANES, factor.rows) - wide_first;
        const Matrix scaled = matrix(scheme->line, factor.rows, 1), part = row_range(scaled, wide_first, rows);
        for (int j = 0; j < factor.columns; j++) {
            const Matrix input = row_range(column_range(factor, j, 1), wide_first, rows);
            const Matrix output = column_range(block, j, 1);
            kernels->scale_rows(&part, op->scale + wide_first, &input);
            kernels->apply_stencil(&output, op->stencil, &scaled, first);
        }
    } else if (op->stencil) {
        kernels->apply_stencil(&block, op->stencil, &factor, first);
    } else if (op->scale) {
        kernels->scale_rows(&result, op->scale + from, &source);
    } else {
        return source;
    }
    return result;
}

Matrix lomac_core(const Scheme *scheme, const Sum *sum, int t, int columns)
{
    const int rank = sum->term[t].f->x.columns;
    return (Matrix){scheme->core + t * core_size(scheme->max_rank), rank, columns, rank};
}

void lomac_test_sum(Scheme *scheme, const Sum *sum, lomac_axis axis, Matrix basis)
{
    const double *metric = axis == LOMAC_X ? scheme->x.weight : scheme->metric;
    for (int t = 0; t < sum->count; t++)
        clear(lomac_core(scheme, sum, t, basis.columns).values, sum->term[t].f->x.columns * basis.columns);
    for (int first = 0, skipped; first < basis.rows; first += BLOCK) {
        const int end = smaller(first + BLOCK, basis.rows);
        const Matrix block = row_range(basis, first, end - first);
        const Matrix weighted = matrix(scheme->second_scratch, block.rows, block.columns);
        scheme->kernels.scale_rows(&weighted, metric + first, &block);
        for (int t = 0; t < sum->count; t++) {
            const Term *term = &sum->term[t];
            const Matrix factor = apply(scheme, &term->on[axis], factor_on(term, axis), first, end, &skipped);
            const Matrix tests = row_range(weighted, skipped, factor.rows);
            const Matrix core = lomac_core(scheme, sum, t, basis.columns);
            if (factor.rows > 0)
                scheme->kernels.inner(&core, term->coefficient, &factor, &tests, true);
        }
    }
}

void lomac_expand_sum(Scheme *scheme, const Sum *sum, lomac_axis axis, Matrix result)
{
    for (int first = 0, skipped; first < result.rows; first += BLOCK) {
        const int end = smaller(first + BLOCK, result.rows);
        for (int t = 0; t < sum->count; t++) {
            const Term *term = &sum->term[t];
            const Matrix factor = apply(scheme, &term->on[axis], factor_on(term, axis), first, end, &skipped);
            const Matrix part = row_range(result, first + skipped, factor.rows);
            const Matrix core = lomac_core(scheme, sum, t, result.columns);
            scheme->kernels.product(&part, &factor, &core, t > 0);
        }
    }
}
