/* The weighted SVD truncation of f2 (3.13).
 *
 * The draft's v columns are orthonormal in the metric, so f2 = X V^T has the singular values of X.
 * With X = Q R and R = U diag(sigma) W^T, the columns of X W and V W come in order of size. */
#include "grid.h"
#include "tucker.h"

/* Below this fraction of f1, a column is round-off... */
/* A uniform plasma has no wave, so this share of the whole stands for one. */
#define UNIFORM_SHARE 0.1
#define ROUND_OFF 1e-13
/* ...and below this it is set to zero, before it can decay into slow subnormal numbers. */
#define NOTHING 1e-30

/* The default tolerance follows the perturbation norm, so that a wave of 1e-7 is as accurate as one
 * of 0.1. */
static void follow_variation(Truncation *truncation, const Space *space, Matrix x)
{
    const Box *box = space->box;
    double square = 0;
    for (int m = 0; m < moment_count(space); m++) {
        const double *values = column(x, m), mean = lomac_mean(box, values);
        for (int i = 0; i < box->rows; i++)
            square += box->weight[i] * (values[i] - mean) * (values[i] - mean);
        if (m == 0) {
            const double least =
                mean * (box->uniform ? UNIFORM_SHARE : ROUND_OFF / truncation->relative_tolerance);
            square += least * least * box->volume;
        }
    }
    truncation->variation = at_least(sqrt(square), truncation->variation);
}

/* After a step the columns are nearly orthogonal, and their inner products give R accurately. */
static void find_triangle(Matrix r, Matrix x, const Box *box, Work work)
{
    lomac_weighted_inner(r, 1, x, x, box->weight, work);
    if (lomac_cholesky(r) > 1e-8)
        return;
    const Matrix q = lomac_borrow_matrix(&work, x.rows, x.columns);
    copy_columns(q, x);
    lomac_qr(q, r, box->weight, work);
}

static int rotated_rows(int width)
{
    return at_once(width, LANES, BLOCK);
}

/* to = f1's columns of `from`, then f2's times the vectors. They may be the same. */
static void rotate(Matrix to, Matrix from, Matrix vectors, const Space *space, Work work)
{
    if (to.values != from.values)
        copy_columns(to, column_range(from, 0, moment_count(space)));
    const int step = rotated_rows(width_of(work));
    for (int first = 0; first < from.rows; first += step) {
        Work for_block = work;
        const int rows = smaller(step, from.rows - first);
        const Matrix target = row_range(remainder_of(to, space), first, rows);
        Matrix source = row_range(remainder_of(from, space), first, rows);
        if (to.values == from.values) {
            const Matrix saved = lomac_borrow_matrix(&for_block, rows, source.columns);
            work.kernels->scale(&saved, 1, &source);
            source = saved;
        }
        work.kernels->product(&target, &source, &vectors, false);
    }
}

lomac_status lomac_truncate(Factors *result, Truncation *truncation, const Space *space,
                            Factors *draft, double strictness, Work work, lomac_error *error)
{
    if (on_grid(draft))
        return lomac_replace_f1(result, space, draft, work, error);
    const Box *box = space->box;
    const int fixed = moment_count(space);
    const Factors whole = *draft;
    const Matrix x = remainder_of(whole.x, space);
    const Matrix r = lomac_borrow_small(&work, x.columns, x.columns);
    const Matrix vectors = lomac_borrow_small(&work, x.columns, x.columns);
    double *sigma = lomac_borrow(&work, x.columns);
    find_triangle(r, x, box, work);
    if (lomac_decompose_triangle(sigma, vectors, truncation, r, work, error))
        return error->status;
    follow_variation(truncation, space, draft->x);
    const double tolerance = strictness * tolerance_of(truncation);
    const CutRule rule = {tolerance, truncation->extra_columns, space->max_rank - fixed,
                          space->full_rank - fixed};
    const int kept = lomac_choose_cut(truncation, sigma, x.columns, rule);

    Factors *ordered = has_leaves(space) ? draft : result;
    set_rank(ordered, fixed + kept);
    rotate(ordered->x, whole.x, vectors, space, work);
    rotate(ordered->v, whole.v, vectors, space, work);
    const double nothing = NOTHING * fabs(lomac_mean(box, whole.x.values));
    for (int j = 0; j < kept; j++)
        if (sigma[j] < nothing)
            clear(column(ordered->x, fixed + j), x.rows);
    if (!has_leaves(space) || result == draft)
        return LOMAC_OK;
    return lomac_cut_leaves(result, truncation, space, draft, sigma, tolerance, work, error);
}

Need lomac_truncation_need(const Bounds *b)
{
    if (needs_grid(b))
        return moment_count(b->space) * (b->x + LANES) + lomac_moments_need(b);
    const int n = remainder_bound(b);
    const Need triangle = (Need)b->x * n + padded(n) + smaller(BLOCK, b->x);
    const Need rotation = smaller(rotated_rows(b->width), larger(b->x, b->core)) * n;
    return 2 * padded(n * n) + padded(n) +
           greater(greater(triangle, rotation),
                   greater(lomac_svd_need(n), has_leaves(b->space) ? lomac_leaf_cut_need(b) : 0));
}

void lomac_copy_factors(Factors *to, const Factors *from, const Space *space)
{
    to->x.columns = from->x.columns;
    to->v = matrix(to->v.values, from->v.rows, from->v.columns);
    copy_columns(to->x, from->x);
    copy_columns(to->v, from->v);
    for (int a = 0; has_leaves(space) && a < v_dims(space); a++) {
        to->leaf[a].columns = from->leaf[a].columns;
        copy_columns(to->leaf[a], from->leaf[a]);
    }
}
