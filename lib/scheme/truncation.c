/* Step 4: the weighted SVD truncation of f2 (3.13).
 *
 * The draft's v columns are orthonormal in the metric, so f2 = X V^T has the singular values of X.
 * With X = Q R and R = U diag(sigma) W^T, the columns of X W and V W come in order of size. */
#include "scheme.h"

/* Columns kept beyond the tolerance. A new direction enters with size O(dt), so a plain cut would
 * remove it before it could grow. */
enum { GUARDS = 4 };
/* Below this fraction of f1, a column is round-off... */
#define ROUND_OFF 1e-13
/* ...and below this it is set to zero, before it can decay into slow subnormal numbers. */
#define NOTHING 1e-30

/* The default tolerance follows the signal, so that a wave of 1e-7 is as accurate as one of 0.1. */
static void follow_variation(Cutter *cutter, const Box *box, const Species *species, Matrix x)
{
    double square = 0;
    for (int m = 0; m < moment_count(species); m++) {
        const double *values = column(x, m), mean = lomac_mean(box, values);
        for (int i = 0; i < box->rows; i++)
            square += box->weight[i] * (values[i] - mean) * (values[i] - mean);
        if (m == 0) {
            const double least = mean * (ROUND_OFF / species->relative_tolerance);
            square += least * least * box->volume;
        }
    }
    cutter->variation = at_least(sqrt(square), cutter->variation);
}

double lomac_tolerance(const Species *species, const Cutter *cutter)
{
    return species->tolerance > 0 ? species->tolerance
                                  : species->relative_tolerance * cutter->variation;
}

/* How many of `count` singular values to keep, if there is room for `room` out of `possible`. */
static int choose_cut(Cutter *cutter, const double *sigma, int count, double tolerance, int guards,
                      int room, int possible)
{
    int needed = count;
    for (double tail = 0; needed > 0; needed--) {
        tail += sigma[needed - 1] * sigma[needed - 1];
        if (tail > tolerance * tolerance)
            break;
    }
    const int wanted = smaller(needed + guards, count), kept = smaller(wanted, room);
    if (kept < wanted && room < possible) {
        double lost = 0;
        for (int j = kept; j < count; j++)
            lost += sigma[j] * sigma[j];
        cutter->capped = true;
        cutter->discarded += sqrt(lost);
    }
    return kept;
}

static lomac_status decompose(double *sigma, Matrix vectors, Cutter *cutter, Matrix r, Work work,
                              lomac_error *error)
{
    for (int j = 0; j < r.columns; j++)
        if (!is_finite(column(r, j)[j]))
            return lomac_fail(error, LOMAC_NOT_FINITE, "f is not finite");
    if (lomac_decompose(sigma, vectors, r, &cutter->svd, work))
        return LOMAC_OK;
    return lomac_fail(error, LOMAC_NO_CONVERGENCE,
                      "the SVD did not converge in %g Jacobi sweeps (LAPACK is %s)",
                      (double)cutter->svd.max_sweeps, HAVE_LAPACK ? "built in" : "not built in");
}

static void find_triangle(Matrix r, Matrix x, const Box *box, Work work)
{
    const Matrix q = borrow_matrix(&work, x.rows, x.columns);
    copy_columns(q, x);
    lomac_qr(q, r, box->weight, work);
}

lomac_status lomac_truncate(Factors *result, Cutter *cutter, const Box *box, const Species *species,
                            const Factors *draft, double strictness, Work work, lomac_error *error)
{
    const int fixed = moment_count(species);
    const Matrix x = remainder_of(draft->x, species), v = remainder_of(draft->v, species);
    const Matrix r = borrow_small(&work, x.columns, x.columns);
    const Matrix vectors = borrow_small(&work, x.columns, x.columns);
    double *sigma = borrow(&work, x.columns);
    find_triangle(r, x, box, work);
    if (decompose(sigma, vectors, cutter, r, work, error))
        return error->status;
    if (species->tolerance == 0)
        follow_variation(cutter, box, species, draft->x);
    const double tolerance = strictness * lomac_tolerance(species, cutter);
    const int kept = choose_cut(cutter, sigma, x.columns, tolerance, GUARDS,
                                species->max_rank - fixed, species->full_rank - fixed);

    set_rank(result, fixed + kept);
    const Matrix new_x = remainder_of(result->x, species), new_v = remainder_of(result->v, species);
    copy_columns(result->x, column_range(draft->x, 0, fixed));
    copy_columns(result->v, column_range(draft->v, 0, fixed));
    work.kernels->product(&new_x, &x, &vectors, false);
    work.kernels->product(&new_v, &v, &vectors, false);
    for (int j = 0; j < kept; j++)
        if (sigma[j] < NOTHING * draft->x.values[0])
            clear(column(new_x, j), new_x.rows);
    return LOMAC_OK;
}

void lomac_copy_factors(Factors *to, const Factors *from)
{
    set_rank(to, from->x.columns);
    copy_columns(to->x, from->x);
    copy_columns(to->v, from->v);
}
