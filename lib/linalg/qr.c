/* Column-by-column factorisations: Gram-Schmidt QR, and the choice of interpolation rows.
 *
 * Gram-Schmidt, unlike Householder reflections, never mixes one row into another. The tiny values
 * in the tail of a distribution so keep their relative accuracy. */
#include "linalg.h"

enum { PANEL = 4 };

static void scale_column(Matrix a, int j, double factor, const Kernels *kernels)
{
    const Matrix target = column_range(a, j, 1);
    kernels->scale(&target, factor, &target);
}

void lomac_fill_with_noise(double *values, int rows, const double *metric, uint64_t seed)
{
    lomac_noise(values, rows, seed);
    for (int i = 0; i < rows; i++)
        values[i] = metric[i] > 0 ? values[i] : 0;
}

void lomac_weighted_inner(Matrix result, double factor, Matrix a, Matrix b, const double *metric,
                          Work work)
{
    double *room = lomac_borrow(&work, smaller(BLOCK, a.rows) * b.columns);
    for (int first = 0; first < a.rows; first += BLOCK) {
        const int rows = smaller(BLOCK, a.rows - first);
        const Matrix a_block = row_range(a, first, rows), b_block = row_range(b, first, rows);
        const Matrix weighted = matrix(room, rows, b.columns);
        work.kernels->scale_rows(&weighted, metric + first, &b_block);
        work.kernels->inner(&result, factor, &a_block, &weighted, first > 0);
    }
}

/* Subtracts from column j its part along the columns before it, and adds that part to r if there is
 * one. Returns the squared norm that is left, or 0 if only round-off is. */
static double project_out(Matrix a, double *r, int j, const double *metric, Work work)
{
    const Matrix minus = lomac_borrow_small(&work, j + 1, 1);
    const Matrix target = column_range(a, j, 1), before = column_range(a, 0, j);
    for (int pass = 0; pass < 4; pass++) {
        double removed = 0;
        lomac_weighted_inner(minus, -1, column_range(a, 0, j + 1), target, metric, work);
        work.kernels->product(&target, &before, &minus, true);
        const double square = -minus.values[j];
        if (square < 1e-280)
            return 0;
        for (int i = 0; i < j; i++) {
            removed += minus.values[i] * minus.values[i];
            if (r)
                r[i] -= minus.values[i];
        }
        /* After a large cancellation, what is left has lost its orthogonality: go round again. */
        if (!(removed > 0.25 * square))
            return square - removed;
    }
    return 0;
}

void lomac_orthonormalize(Matrix a, double *r, int j, const double *metric, Work work)
{
    clear(r, j);
    double square = project_out(a, r, j, metric, work);
    r[j] = sqrt(square);
    for (int attempt = 0; square == 0 && attempt < 4; attempt++) {
        double *values = column(a, j);
        lomac_noise(values, a.rows, (uint64_t)j * 4 + (uint64_t)attempt);
        for (int i = 0; i < a.rows; i++)
            values[i] = metric[i] > 0 ? values[i] / sqrt(metric[i]) : 0;
        square = project_out(a, NULL, j, metric, work);
    }
    scale_column(a, j, square == 0 ? 0 : 1 / sqrt(square), work.kernels);
}

/* Gram-Schmidt on a panel's coordinates alone. Column j of `mix` comes with the inner
 * products of the panel's column j with all columns up to it, and goes with the
 * coefficients that make it orthonormal to them. Returns the least share of a column's
 * square that was new; 0 if one is zero. */
static double mix_panel(Matrix mix, int before)
{
    double least = 1, along[PANEL][PANEL], inverse[PANEL];
    for (int j = 0; j < mix.columns; j++) {
        const double *own = column(mix, j), square = own[before + j];
        for (int k = 0; k <= j; k++) {
            double left = own[before + k];
            for (int i = 0; i < before; i++)
                left -= column(mix, k)[i] * own[i];
            for (int i = 0; i < k; i++)
                left -= along[k][i] * along[j][i];
            if (k < j) {
                along[j][k] = left * inverse[k];
            } else if (square > 1e-280 && is_finite(square)) {
                left =
                    at_least(left, 64 * DBL_EPSILON * square); /* else round-off has swamped it */
                least = at_most(left / square, least);
                inverse[j] = 1 / sqrt(left);
            } else {
                return 0;
            }
        }
    }
    for (int j = 0; j < mix.columns; j++) {
        double *own = column(mix, j);
        for (int i = 0; i < mix.rows; i++) {
            double value = i < before ? -own[i] : i == before + j;
            for (int k = 0; k < j; k++)
                value -= along[j][k] * column(mix, k)[i];
            own[i] = value * inverse[j];
        }
    }
    return least;
}

/* Makes the last columns of a orthonormal to all, with two products a pass. A pass after a large
 * cancellation has lost some orthogonality, and is followed by another. */
static bool settle_panel(Matrix a, int first, const double *metric, Work work)
{
    const Matrix panel = column_range(a, first, a.columns - first),
                 before = column_range(a, 0, first);
    const Matrix mix = lomac_borrow_small(&work, a.columns, panel.columns);
    lomac_weighted_inner(mix, -1, before, panel, metric, work);
    work.kernels->product(&panel, &before, &mix, true);
    for (int pass = 0; pass < 4; pass++) {
        lomac_weighted_inner(mix, 1, a, panel, metric, work);
        const double least = mix_panel(mix, first);
        if (least == 0)
            return false;
        work.kernels->product(&panel, &a, &mix, false);
        if (least > 0.5)
            return true;
    }
    return false;
}

/* By panels, a long basis is read once for every four columns rather than for each. */
void lomac_extend_basis(Matrix a, int first, const double *metric, Work work)
{
    double *r = lomac_borrow(&work, a.columns);
    for (int start = first; start < a.columns; start += PANEL) {
        const int end = smaller(start + PANEL, a.columns);
        if (!settle_panel(column_range(a, 0, end), start, metric, work))
            for (int j = start; j < end; j++)
                lomac_orthonormalize(a, r, j, metric, work);
    }
}

Need lomac_basis_need(int rows, int columns)
{
    return padded(columns) + padded(PANEL * columns) + PANEL * smaller(BLOCK, rows);
}

void lomac_qr(Matrix a, Matrix r, const double *metric, Work work)
{
    for (int j = 0; j < a.columns; j++) {
        clear(column(r, j), r.rows);
        lomac_orthonormalize(a, column(r, j), j, metric, work);
    }
}

void lomac_pick_rows(int *rows, Matrix a, const double *metric, Work work)
{
    double *minus = lomac_borrow(&work, a.columns), *is_free = lomac_borrow(&work, a.rows);
    copy(is_free, metric, a.rows);
    for (int j = 0; j < a.columns; j++) {
        /* Each earlier column is 1 on its own row and 0 on the rows picked before that. */
        const Matrix target = column_range(a, j, 1), before = column_range(a, 0, j);
        const Matrix multiples = matrix(minus, j, 1);
        double *values = target.values, largest = -1;
        for (int k = 0; k < j; k++)
            minus[k] = -values[rows[k]];
        for (int l = 0; l < j; l++)
            for (int k = l + 1; k < j; k++)
                minus[k] -= minus[l] * column(a, l)[rows[k]];
        work.kernels->product(&target, &before, &multiples, true);
        rows[j] = 0;
        for (int i = 0; i < a.rows; i++)
            if (fabs(values[i]) > largest && is_free[i] != 0) {
                largest = fabs(values[i]);
                rows[j] = i;
            }
        is_free[rows[j]] = 0;
        scale_column(a, j, largest > 1e-280 ? 1 / values[rows[j]] : 0, work.kernels);
    }
}
