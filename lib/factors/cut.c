/* Where to cut a set of columns: their singular values, the tolerance, the extra columns and the
 * maximum rank. */
#include "low_rank.h"

int lomac_choose_cut(Truncation *truncation, const double *sigma, int count, CutRule rule)
{
    int needed = count;
    for (double tail = 0; needed > 0; needed--) {
        tail += sigma[needed - 1] * sigma[needed - 1];
        if (tail > rule.tolerance * rule.tolerance)
            break;
    }
    const int wanted = smaller(needed + rule.extra_columns, count),
              kept = smaller(wanted, rule.room);
    if (kept < wanted && rule.room < rule.possible) {
        double lost = 0;
        for (int j = kept; j < count; j++)
            lost += sigma[j] * sigma[j];
        truncation->cut_short = true;
        truncation->saturated |= kept <= needed;
        truncation->discarded += sqrt(lost);
    }
    return kept;
}

lomac_status lomac_decompose_triangle(double *sigma, Matrix vectors, Truncation *truncation,
                                      Matrix r, Work work, lomac_error *error)
{
    for (int j = 0; j < r.columns; j++)
        if (!is_finite(column(r, j)[j]))
            return lomac_fail(error, LOMAC_NOT_FINITE, "f is not finite");
    if (lomac_decompose(sigma, vectors, r, &truncation->svd, work))
        return LOMAC_OK;
    return lomac_fail(
        error, LOMAC_NO_CONVERGENCE, "the SVD did not converge in %g Jacobi sweeps (LAPACK is %s)",
        (double)truncation->svd.max_sweeps, HAVE_LAPACK ? "built in" : "not built in");
}
