/* Factorisations of small square matrices. */
#include "linalg.h"

/* Gauss-Jordan elimination, by columns. */
void lomac_invert(Matrix a, Work work)
{
    const Matrix pivots = lomac_borrow_matrix(&work, a.rows, 1),
                 row = lomac_borrow_small(&work, 1, a.columns);
    for (int k = 0; k < a.columns; k++) {
        const double inverse = 1 / column(a, k)[k];
        copy(pivots.values, column(a, k), a.rows);
        clear(column(a, k), a.rows);
        column(a, k)[k] = 1;
        for (int j = 0; j < a.columns; j++) {
            row.values[j] = -column(a, j)[k] * inverse;
            column(a, j)[k] = 0;
        }
        pivots.values[k] = -1;
        work.kernels->product(&a, &pivots, &row, true);
    }
}

double lomac_cholesky(Matrix gram)
{
    double least = 1;
    for (int j = 0; j < gram.columns; j++) {
        double *r = column(gram, j), left = r[j];
        for (int i = 0; i < j; i++) {
            const double *earlier = column(gram, i);
            for (int k = 0; k < i; k++)
                r[i] -= earlier[k] * r[k];
            r[i] = earlier[i] > 0 ? r[i] / earlier[i] : 0;
            left -= r[i] * r[i];
        }
        least = left >= least * r[j] ? least : left / r[j];
        r[j] = left < 8 * DBL_EPSILON * r[j] ? 0 : sqrt(left);
        clear(r + j + 1, gram.columns - j - 1);
    }
    return least;
}
