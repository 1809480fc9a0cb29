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

/* Subtracts from b its parts along the first `count` columns of a, and leaves in `minus` minus its
 * inner products with them all. */
static void subtract_parts(Matrix b, Matrix minus, Matrix a, int count, const double *metric,
                           Work work)
{
    const Matrix basis = column_range(a, 0, count);
    double *room = borrow(&work, smaller(BLOCK, a.rows) * b.columns);
    for (int first = 0; first < a.rows; first += BLOCK) {
        const int rows = smaller(BLOCK, a.rows - first);
        const Matrix a_block = row_range(a, first, rows), b_block = row_range(b, first, rows);
        const Matrix weighted = matrix(room, rows, b.columns);
        work.kernels->scale_rows(&weighted, metric + first, &b_block);
        work.kernels->inner(&minus, -1, &a_block, &weighted, first > 0);
    }
    work.kernels->product(&b, &basis, &minus, true);
}

/* Subtracts from column j its part along the columns before it, and adds that part to r if there is
 * one. Returns the squared norm that is left, or 0 if only round-off is. */
static double project_out(Matrix a, double *r, int j, const double *metric, Work work)
{
    const Matrix minus = borrow_small(&work, j + 1, 1);
    for (int pass = 0; pass < 4; pass++) {
        double removed = 0;
        subtract_parts(column_range(a, j, 1), minus, column_range(a, 0, j + 1), j, metric, work);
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

/* Takes a panel's parts along the orthonormal columns before it out of all its columns at once, and
 * makes it orthonormal in itself, until a projection finds too little to disturb that. */
static bool settle_panel(Matrix panel, Matrix before, const double *metric, Work work)
{
    const Matrix minus = borrow_small(&work, before.columns, panel.columns);
    double r[PANEL];
    for (int pass = 0; pass < 3; pass++) {
        double removed = 0;
        subtract_parts(panel, minus, before, before.columns, metric, work);
        for (int i = 0; i < before.columns * panel.columns; i++)
            removed += minus.values[i] * minus.values[i];
        if (pass > 0 && removed < DBL_EPSILON)
            return true;
        for (int j = 0; j < panel.columns; j++)
            lomac_orthonormalize(panel, r, j, metric, work);
    }
    return false;
}

/* By panels, a long basis is read once for every four columns rather than for each. */
void lomac_extend_basis(Matrix a, int first, const double *metric, Work work)
{
    double *r = borrow(&work, a.columns);
    for (int start = first; start < a.columns; start += PANEL) {
        const Matrix panel = column_range(a, start, smaller(PANEL, a.columns - start));
        if (!settle_panel(panel, column_range(a, 0, start), metric, work))
            for (int j = start; j < start + panel.columns; j++)
                lomac_orthonormalize(a, r, j, metric, work);
    }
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
    double *minus = borrow(&work, a.columns), *is_free = borrow(&work, a.rows);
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
