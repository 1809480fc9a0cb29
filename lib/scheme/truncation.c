/* Step 4: the weighted SVD truncation of f2 (3.13).
 *
 * The draft's v columns are orthonormal in the metric, so f2 = X V^T has the singular values of X.
 * With X = Q R and R = U diag(sigma) W^T, the columns of X W and V W come in order of size. */
#include "scheme.h"

/* The default tolerance follows the signal, so that a wave of 1e-7 is as accurate as one of 0.1. */
#define RELATIVE_TOLERANCE 2e-5
/* Below this fraction of f1, a column is round-off... */
#define ROUND_OFF 1e-13
/* ...and below this it is set to zero, before it can decay into slow subnormal numbers. */
#define NOTHING 1e-30

static void follow_variation(Scheme *scheme)
{
    const Axis *x = &scheme->x;
    double square = 0;
    for (int m = 0; m < MOMENTS; m++) {
        const double *values = column(scheme->draft.x, m), mean = lomac_mean(x, values);
        for (int i = 0; i < x->nodes; i++)
            square += x->weight[i] * (values[i] - mean) * (values[i] - mean);
        if (m == 0) {
            const double least = mean * (ROUND_OFF / RELATIVE_TOLERANCE);
            square += least * least * (x->cells * x->width);
        }
    }
    scheme->variation = at_least(sqrt(square), scheme->variation);
}

double lomac_tolerance(const Scheme *scheme)
{
    return scheme->tolerance > 0 ? scheme->tolerance : RELATIVE_TOLERANCE * scheme->variation;
}

/* How many singular values to keep. */
static int choose_cut(const Scheme *scheme, int count, double tolerance, Cut *cut)
{
    const double *sigma = scheme->sigma;
    int needed = count;
    for (double tail = 0; needed > 0; needed--) {
        tail += sigma[needed - 1] * sigma[needed - 1];
        if (tail > tolerance * tolerance)
            break;
    }
    const int wanted = smaller(needed + GUARDS, count);
    const int kept = smaller(wanted, scheme->max_rank - MOMENTS);
    double lost = 0;
    for (int j = kept; j < count; j++)
        lost += sigma[j] * sigma[j];
    cut->capped = kept < wanted && scheme->max_rank < scheme->full_rank;
    cut->discarded = sqrt(lost);
    return kept;
}

static lomac_status find_singular_vectors(Scheme *scheme, Matrix vectors, double t,
                                          lomac_error *error)
{
    const Matrix x = remainder_of(scheme->draft.x), q = matrix(scheme->scratch, x.rows, x.columns);
    const Matrix r = matrix(scheme->core, x.columns, x.columns);
    const Space space = x_space(scheme);
    copy_columns(q, x);
    lomac_qr(&space, q, r);
    for (int j = 0; j < r.columns; j++)
        if (!is_finite(column(r, j)[j]))
            return lomac_fail(error, LOMAC_NOT_FINITE, "f is not finite at t = %g", t);
    if (!lomac_decompose(&scheme->kernels, &scheme->svd, r, scheme->sigma, vectors,
                         scheme->scratch))
        return lomac_fail(
            error, LOMAC_NO_CONVERGENCE,
            "the SVD did not converge at t = %g (%g Jacobi sweeps allowed; LAPACK is %s)", t,
            (double)scheme->svd.max_sweeps, HAVE_LAPACK ? "built in" : "not built in");
    return LOMAC_OK;
}

/* Writes the draft, cut at strictness times the tolerance, to level->f. */
lomac_status lomac_truncate(Scheme *scheme, double strictness, Level *level, double t, Cut *cut,
                            lomac_error *error)
{
    const Factors *draft = &scheme->draft;
    const Matrix x = remainder_of(draft->x), v = remainder_of(draft->v);
    const Matrix vectors =
        matrix(scheme->core + padded(x.columns) * x.columns, x.columns, x.columns);
    if (find_singular_vectors(scheme, vectors, t, error)) {
        error->t = t;
        return error->status;
    }
    if (scheme->tolerance == 0)
        follow_variation(scheme);
    const int kept = choose_cut(scheme, x.columns, strictness * lomac_tolerance(scheme), cut);

    level->t = t;
    set_rank(&level->f, MOMENTS + kept);
    const Matrix new_x = remainder_of(level->f.x), new_v = remainder_of(level->f.v);
    copy_columns(level->f.x, column_range(draft->x, 0, MOMENTS));
    copy_columns(level->f.v, column_range(draft->v, 0, MOMENTS));
    scheme->kernels.product(&new_x, &x, &vectors, false);
    scheme->kernels.product(&new_v, &v, &vectors, false);
    for (int j = 0; j < kept; j++)
        if (scheme->sigma[j] < NOTHING * draft->x.values[0])
            clear(column(new_x, j), new_x.rows);
    return LOMAC_OK;
}
