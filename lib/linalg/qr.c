/* Column-by-column factorisations: Gram-Schmidt QR, and the choice of interpolation rows.
 *
 * Gram-Schmidt, unlike Householder reflections, never mixes one row into another. The tiny values
 * in the tail of a distribution so keep their relative accuracy. */
#include "linalg.h"

static void scale_column(const Kernels *kernels, Matrix a, int j, double factor)
{
    const Matrix target = column_range(a, j, 1);
    kernels->scale(&target, factor, &target);
}

/* Subtracts from column j its part along the columns before it, and adds that part to r if there is
 * one. Returns the squared norm that is left, or 0 if only round-off is. */
static double project_out(const Space *space, Matrix a, int j, double *r)
{
    const Kernels *kernels = space->kernels;
    const Matrix target = column_range(a, j, 1), before = column_range(a, 0, j);
    const Matrix through = column_range(a, 0, j + 1), weighted = matrix(space->work, a.rows, 1);
    const Matrix minus = matrix(space->work + a.rows, j + 1, 1);
    for (int pass = 0; pass < 4; pass++) {
        double removed = 0;
        kernels->scale_rows(&weighted, space->metric, &target);
        kernels->inner(&minus, -1, &through, &weighted, false);
        const double square = -minus.values[j];
        if (square < 1e-280)
            return 0;
        kernels->product(&target, &before, &minus, true);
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

void lomac_orthonormalize(const Space *space, Matrix a, int j, double *r)
{
    clear(r, j);
    double square = project_out(space, a, j, r);
    r[j] = sqrt(square);
    for (int attempt = 0; square == 0 && attempt < 4; attempt++) {
        double *values = column(a, j);
        lomac_noise(values, space->rows, (uint64_t)j * 4 + (uint64_t)attempt);
        for (int i = 0; i < space->rows; i++)
            values[i] /= sqrt(space->metric[i]);
        square = project_out(space, a, j, NULL);
    }
    scale_column(space->kernels, a, j, square == 0 ? 0 : 1 / sqrt(square));
}

void lomac_qr(const Space *space, Matrix a, Matrix r)
{
    for (int j = 0; j < a.columns; j++) {
        clear(column(r, j), r.rows);
        lomac_orthonormalize(space, a, j, column(r, j));
    }
}

void lomac_pick_rows(const Space *space, Matrix a, int *rows)
{
    double *minus = space->work, *is_free = space->work + a.rows;
    for (int i = 0; i < space->rows; i++)
        is_free[i] = 1;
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
        space->kernels->product(&target, &before, &multiples, true);
        rows[j] = 0;
        for (int i = 0; i < space->rows; i++)
            if (fabs(values[i]) > largest && is_free[i] != 0) {
                largest = fabs(values[i]);
                rows[j] = i;
            }
        is_free[rows[j]] = 0;
        scale_column(space->kernels, a, j, largest > 1e-280 ? 1 / values[rows[j]] : 0);
    }
}
