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

/* Subtracts from b its parts along the first `count` columns of a, and leaves in `minus` minus its
 * inner products with them all. `work` has room for a block of b. */
static void subtract_parts(const Space *space, Matrix a, int count, Matrix b, Matrix minus,
                           double *work)
{
    const Matrix basis = column_range(a, 0, count);
    for (int first = 0; first < a.rows; first += BLOCK) {
        const int rows = smaller(BLOCK, a.rows - first);
        const Matrix a_block = row_range(a, first, rows), b_block = row_range(b, first, rows);
        const Matrix weighted = matrix(work, rows, b.columns);
        space->kernels->scale_rows(&weighted, space->metric + first, &b_block);
        space->kernels->inner(&minus, -1, &a_block, &weighted, first > 0);
    }
    space->kernels->product(&b, &basis, &minus, true);
}

/* Subtracts from column j its part along the columns before it, and adds that part to r if there is
 * one. Returns the squared norm that is left, or 0 if only round-off is. */
static double project_out(const Space *space, Matrix a, int j, double *r)
{
    const Matrix minus = matrix(space->work + a.rows, j + 1, 1);
    for (int pass = 0; pass < 4; pass++) {
        double removed = 0;
        subtract_parts(space, column_range(a, 0, j + 1), j, column_range(a, j, 1), minus,
                       space->work);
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

/* Takes a panel's parts along the orthonormal columns before it out of all its columns at once, and
 * makes it orthonormal in itself, until a projection finds too little to disturb that. */
static bool settle_panel(const Space *space, Matrix before, Matrix panel, double *tall,
                         double *small)
{
    const Matrix minus = {small, before.columns, panel.columns, before.columns};
    for (int pass = 0; pass < 3; pass++) {
        double removed = 0;
        subtract_parts(space, before, before.columns, panel, minus, tall);
        for (int i = 0; i < before.columns * panel.columns; i++)
            removed += small[i] * small[i];
        if (pass > 0 && removed < DBL_EPSILON)
            return true;
        for (int j = 0; j < panel.columns; j++)
            lomac_orthonormalize(space, panel, j, small);
    }
    return false;
}

/* By panels, a long basis is read once for every four columns rather than for each. */
void lomac_extend_basis(const Space *space, Matrix a, int first, double *tall, double *small)
{
    for (int start = first; start < a.columns; start += PANEL) {
        const Matrix panel = column_range(a, start, smaller(PANEL, a.columns - start));
        if (!settle_panel(space, column_range(a, 0, start), panel, tall, small))
            for (int j = start; j < start + panel.columns; j++)
                lomac_orthonormalize(space, a, j, small);
    }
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
