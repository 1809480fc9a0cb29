/* Products with a sum of terms, F = sum_t c_t (A_t X_t) (B_t V_t)^T, without forming it.
 *
 * F times a basis on one axis is done in two halves. Testing that axis's factors against the basis
 * leaves a small core for each term; expanding the cores with the other axis's factors finishes it.
 * Each half takes a block of rows through all terms while it is in the cache. */
#include "scheme.h"

/* The rows, from *first on, that a term can fill in the block at `start`; there may be none. */
static Matrix apply(const Scheme *scheme, const Term *term, lomac_axis axis, int start, int *first)
{
    const Kernels *kernels = &scheme->kernels;
    const Operator *op = &term->on[axis];
    const Matrix factor = axis == LOMAC_X ? term->f->x : term->f->v;
    const int end = smaller(start + BLOCK, op->end ? op->end : factor.rows);
    *first = larger(start, op->first);
    const Matrix source = row_range(factor, *first, larger(end - *first, 0));
    const Matrix result = matrix(scheme->scratch, source.rows, factor.columns);
    if (source.rows == 0 || !(op->stencil || op->scale))
        return source;
    if (!op->stencil) {
        kernels->scale_rows(&result, op->scale + *first, &source);
    } else if (!op->scale) {
        kernels->apply_stencil(&result, op->stencil, &factor, *first);
    } else {
        /* The stencil reads a cell beyond each end. */
        const int wide = larger(*first - LANES, 0), rows = smaller(end + LANES, factor.rows) - wide;
        const Matrix scaled = matrix(scheme->line, factor.rows, 1),
                     part = row_range(scaled, wide, rows);
        for (int j = 0; j < factor.columns; j++) {
            const Matrix input = row_range(column_range(factor, j, 1), wide, rows);
            const Matrix output = column_range(result, j, 1);
            kernels->scale_rows(&part, op->scale + wide, &input);
            kernels->apply_stencil(&output, op->stencil, &scaled, *first);
        }
    }
    return result;
}

Matrix lomac_core(const Scheme *scheme, int t, int columns)
{
    const int rank = scheme->sum.term[t].f->x.columns;
    return (Matrix){scheme->core + t * core_size(scheme->max_rank), rank, columns, rank};
}

void lomac_test_sum(Scheme *scheme, lomac_axis axis, Matrix basis)
{
    const Sum *sum = &scheme->sum;
    const double *metric = axis == LOMAC_X ? scheme->x.weight : scheme->metric;
    for (int t = 0; t < sum->count; t++)
        clear(lomac_core(scheme, t, basis.columns).values,
              sum->term[t].f->x.columns * basis.columns);
    for (int start = 0, first; start < basis.rows; start += BLOCK) {
        const Matrix block = row_range(basis, start, smaller(BLOCK, basis.rows - start));
        const Matrix weighted = matrix(scheme->second_scratch, block.rows, block.columns);
        scheme->kernels.scale_rows(&weighted, metric + start, &block);
        for (int t = 0; t < sum->count; t++) {
            const Matrix factor = apply(scheme, &sum->term[t], axis, start, &first);
            if (factor.rows == 0)
                continue;
            const Matrix tests = row_range(weighted, first - start, factor.rows);
            const Matrix core = lomac_core(scheme, t, basis.columns);
            scheme->kernels.inner(&core, sum->term[t].coefficient, &factor, &tests, true);
        }
    }
}

void lomac_expand_sum(Scheme *scheme, lomac_axis axis, Matrix result)
{
    for (int start = 0, first; start < result.rows; start += BLOCK)
        for (int t = 0; t < scheme->sum.count; t++) {
            const Matrix factor = apply(scheme, &scheme->sum.term[t], axis, start, &first);
            const Matrix part = row_range(result, first, factor.rows);
            const Matrix core = lomac_core(scheme, t, result.columns);
            scheme->kernels.product(&part, &factor, &core, t > 0);
        }
}
