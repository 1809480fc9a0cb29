/* The singular value decomposition: one-sided Jacobi, with LAPACK as its fallback.
 *
 * Jacobi rotates pairs of columns of A until all are orthogonal. Then A W = U diag(sigma), where W
 * is the product of the rotations and sigma holds the column norms. To get W for free, the
 * rotations act on A stacked over the identity. */
#include "linalg.h"

#ifdef LOMAC_LAPACK
#include "../../third_party/lapack_glue.h"
#endif

/* A column this much smaller than the largest entry is zero; its square would underflow. */
#define NEGLIGIBLE_SQUARE 1e-140

/* Makes columns p and q orthogonal, unless their cosine is below `skip` already.
 * Returns whether it was above `accuracy`. */
static bool rotate_pair(const Kernels *kernels, Matrix stacked, int p, int q, double skip,
                        double accuracy)
{
    double products[4];
    kernels->pair_products(column(stacked, p), column(stacked, q), stacked.rows / 2, products);
    const double pp = products[0], pq = products[1], qq = products[2];
    if (pq * pq <= skip * skip * pp * qq || pp < NEGLIGIBLE_SQUARE || qq < NEGLIGIBLE_SQUARE)
        return false;
    /* The tangent is the smaller root of pq t^2 + (qq - pp) t - pq = 0. */
    const double half_gap = 0.5 * (qq - pp), root = sqrt(half_gap * half_gap + pq * pq);
    const double tangent = pq / (half_gap < 0 ? half_gap - root : half_gap + root);
    const double cosine = 1 / sqrt(1 + tangent * tangent);
    kernels->rotate(column(stacked, p), column(stacked, q), stacked.rows, cosine, cosine * tangent);
    return pq * pq > accuracy * accuracy * pp * qq;
}

/* Visits the pairs by rising p + q. That is as good as row by row, and neighbouring rotations
 * share no column, so the processor overlaps them. Returns whether another sweep is needed. */
static bool sweep(const Kernels *kernels, Matrix stacked, double accuracy)
{
    const int n = stacked.columns;
    /* Convergence is quadratic, so a last sweep leaves cosines of about accuracy^2 in any case. */
    const double skip = at_least(accuracy * accuracy, DBL_EPSILON);
    bool again = false;
    for (int sum = 1; sum <= 2 * n - 3; sum++)
        for (int p = larger(0, sum - n + 1); 2 * p < sum; p++)
            again |= rotate_pair(kernels, stacked, p, sum - p, skip, accuracy);
    return again;
}

static bool jacobi(double *sigma, Matrix vectors, Matrix a, const SvdSolver *solver, Work work)
{
    const Kernels *kernels = work.kernels;
    const int n = a.columns, half = padded(n);
    const Matrix stacked = lomac_borrow_zeros(&work, 2 * half, n);
    double *norms = lomac_borrow(&work, n), largest = DBL_MIN;
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            largest = at_least(fabs(column(a, j)[i]), largest);
    const double scale = 1 / largest;
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < n; i++)
            column(stacked, j)[i] = column(a, j)[i] * scale;
        column(stacked, j)[half + j] = 1;
    }

    for (int sweeps = 1; sweep(kernels, stacked, solver->accuracy); sweeps++)
        if (sweeps >= solver->max_sweeps)
            return false;

    for (int j = 0; j < n; j++) {
        double products[4];
        kernels->pair_products(column(stacked, j), column(stacked, j), half, products);
        norms[j] = sqrt(products[0]) * largest;
    }
    for (int j = 0; j < n; j++) {
        int next = 0;
        for (int k = 1; k < n; k++)
            next = norms[k] > norms[next] ? k : next;
        sigma[j] = norms[next];
        norms[next] = -1;
        copy(column(vectors, j), column(stacked, next) + half, n);
    }
    return true;
}

bool lomac_decompose(double *sigma, Matrix vectors, Matrix a, SvdSolver *solver, Work work)
{
    if (a.columns == 0 ||
        (solver->method != LOMAC_SVD_LAPACK && jacobi(sigma, vectors, a, solver, work)))
        return true;
#ifdef LOMAC_LAPACK
    if (solver->method != LOMAC_SVD_JACOBI) {
        solver->fallbacks += solver->method == LOMAC_SVD_AUTO;
        return lomac_lapack_svd(a.columns, a.values, a.stride, sigma, vectors.values,
                                vectors.stride, lomac_borrow(&work, 5 * a.columns));
    }
#endif
    return false;
}

/* Jacobi's, which is more than LAPACK's. */
Need lomac_svd_need(int columns)
{
    return padded(columns) * (2 * columns + 1);
}
