/* Products with a sum of terms, F = sum_t c_t (A_t X_t) (B_t V_t)^T, without forming it.
 *
 * F times a basis on one side is done in two halves. Testing that side's factors against the basis
 * leaves a small core for each term; expanding the cores with the other side's factors finishes it.
 * Each half takes a block of rows through all terms while it is in the cache. */
#include "low_rank.h"

static void apply_mirrored(Matrix result, const Operator *op, Matrix factor, int first)
{
    for (int j = 0; j < result.columns; j++)
        for (int i = first; i < first + result.rows; i++)
            column(result, j)[i - first] =
                i < op->reflecting ? op->scale[i] * column(factor, j)[op->reflecting - 1 - i] : 0;
}

Matrix lomac_apply(int *first, const Operator *op, Matrix factor, int start, int rows, Work *work)
{
    const Kernels *kernels = work->kernels;
    const int end = smaller(start + rows, op->end ? op->end : factor.rows);
    *first = larger(start, op->first);
    const Matrix source = row_range(factor, *first, larger(end - *first, 0));
    if (source.rows == 0 || !(op->stencil || op->scale))
        return source;
    const Matrix result = lomac_borrow_matrix(work, source.rows, factor.columns);
    if (LOMAC_WITH_WALLS && op->reflecting)
        apply_mirrored(result, op, factor, *first);
    else if (op->stencil)
        kernels->apply_stencil(&result, op->stencil, op->scale, &factor, *first);
    else
        kernels->scale_rows(&result, op->scale + *first, &source);
    return result;
}

static Matrix factor_of(const Term *term, Side side)
{
    return side == X_SIDE ? term->f->x : term->f->v;
}

static Matrix apply(int *first, const Sum *sum, int t, Side side, Matrix factor, int start,
                    int rows, Work *work)
{
    const Operator *op = side == X_SIDE ? &sum->term[t].on_x : sum->term[t].on_v;
    if (side == V_SIDE || !op->stencil)
        return lomac_apply(first, op, factor, start, rows, work);
    const Matrix result = lomac_borrow_matrix(work, rows, factor.columns);
    lomac_differentiate(result, sum->space->box, op->axis, op->stencil, factor, start,
                        work->kernels);
    *first = start;
    return result;
}

void lomac_contract(Matrix cores, const Sum *sum, Side side, Matrix basis, Work work)
{
    const double *metric = side == X_SIDE ? sum->space->box->weight : sum->space->v->metric;
    const int step = side == X_SIDE ? sum->space->box->block : BLOCK;
    double *room = lomac_borrow(&work, smaller(step, basis.rows) * basis.columns);
    for (int j = 0; j < cores.columns; j++)
        clear(column(cores, j), cores.rows);
    for (int start = 0, first; start < basis.rows; start += step) {
        const Matrix block = row_range(basis, start, smaller(step, basis.rows - start));
        const Matrix weighted = matrix(room, block.rows, block.columns);
        work.kernels->scale_rows(&weighted, metric + start, &block);
        for (int t = 0; t < sum->count; t++) {
            const Matrix whole = factor_of(&sum->term[t], side), core = core_of(cores, sum, t);
            const int panel = at_once(width_of(work), 1, whole.columns);
            for (int l = 0; l < whole.columns; l += panel) {
                Work for_panel = work;
                const Matrix part = column_range(whole, l, smaller(panel, whole.columns - l));
                const Matrix factor =
                    apply(&first, sum, t, side, part, start, block.rows, &for_panel);
                if (factor.rows == 0)
                    break;
                const Matrix tests = row_range(weighted, first - start, factor.rows);
                const Matrix rows = row_range(core, l, part.columns);
                work.kernels->inner(&rows, sum->term[t].coefficient, &factor, &tests, true);
            }
        }
    }
}

void lomac_expand(Matrix result, const Sum *sum, Side side, Matrix cores, Work work)
{
    const int step = side == X_SIDE ? sum->space->box->block : BLOCK;
    for (int start = 0, first; start < result.rows; start += step)
        for (int t = 0; t < sum->count; t++) {
            Work for_term = work;
            const int rows = smaller(step, result.rows - start);
            const Matrix factor =
                apply(&first, sum, t, side, factor_of(&sum->term[t], side), start, rows, &for_term);
            const Matrix part = row_range(result, first, factor.rows);
            const Matrix core = core_of(cores, sum, t);
            work.kernels->product(&part, &factor, &core, t > 0 || sum->continues);
        }
}

Matrix lomac_borrow_cores(const Sum *sum, int columns, Work *work)
{
    int rank = 0;
    for (int t = 0; t < sum->count; t++)
        rank = larger(rank, sum->term[t].f->x.columns);
    return lomac_borrow_small(work, sum->count * rank, columns);
}
