/* The truncation with leaves. Each is cut by the singular values of f2's unfolding along its axis.
 * The fixed columns are left out of that, so no moment changes. */
#include "tucker.h"

enum { LEAF_EXTRA_COLUMNS = 2 };

/* The map to the leaf's leading directions. They come from the unfolding's Gram matrix. Squaring
 * usually loses the small ones. Here it does not, since the leaf is nearly in order already. */
static lomac_status choose_leaf(Map *map, Truncation *truncation, const Space *space,
                                const Factors *draft, int axis, const double *sigma,
                                double tolerance, Work *work, lomac_error *error)
{
    const Shape shape = shape_of(draft, space);
    const Matrix cores = remainder_of(draft->v, space);
    const int n = shape.n[axis] - POWERS;
    Matrix back = lomac_borrow_zeros(work, shape.n[axis], shape.n[axis]);
    Work spare = *work;
    const Matrix gram = lomac_borrow_zeros(&spare, n, n);
    double *sizes = lomac_borrow(&spare, n);
    for (int l = 0; l < cores.columns; l++)
        lomac_add_gram(gram, sigma[l] * sigma[l], column_range(cores, l, 1), shape, axis, POWERS,
                       spare);
    lomac_cholesky(gram);
    const Matrix vectors = row_range(column_range(back, POWERS, n), POWERS, n);
    if (lomac_decompose_triangle(sizes, vectors, truncation, gram, spare, error))
        return error->status;
    const CutRule rule = {tolerance, LEAF_EXTRA_COLUMNS, space->max_leaf_rank - POWERS,
                          space->v[axis].mesh.nodes - POWERS};
    back.columns = POWERS + lomac_choose_cut(truncation, sizes, n, rule);
    for (int j = 0; j < POWERS; j++)
        column(back, j)[j] = 1;
    *map = (Map){lomac_transpose(back, shape.n[axis], work), back};
    return LOMAC_OK;
}

lomac_status lomac_cut_leaves(Factors *result, Truncation *truncation, const Space *space,
                              const Factors *draft, const double *sigma, double tolerance,
                              Work work, lomac_error *error)
{
    const int fixed = moment_count(space), count = draft->v.columns;
    Map maps[LOMAC_MAX_V_DIMS] = {0};
    for (int a = 0; a < v_dims(space); a++)
        if (choose_leaf(&maps[a], truncation, space, draft, a, sigma, tolerance, &work, error))
            return error->status;
    for (int a = 0; a < v_dims(space); a++) {
        result->leaf[a].columns = maps[a].back.columns;
        work.kernels->product(&result->leaf[a], &draft->leaf[a], &maps[a].back, false);
    }
    const Shape shape = shape_of(result, space);
    result->v = matrix(result->v.values, rows_of(shape), count);
    lomac_write_core_basis(result, space);
    for (int l = fixed; l < count; l++)
        lomac_transform(column_range(result->v, l, 1), false, column_range(draft->v, l, 1),
                        shape_of(draft, space), maps, v_dims(space), work);

    /* The cut columns are no longer quite orthonormal: core = Q R, and R goes into x. */
    const double *metric = lomac_core_metric(shape, &work);
    const Matrix r = lomac_borrow_zeros(&work, count, count);
    for (int l = fixed; l < count; l++)
        lomac_orthonormalize(result->v, column(r, l), l, metric, work);
    const Matrix turn = row_range(lomac_transpose(r, count, &work), fixed, count - fixed);
    set_rank(result, smaller(count, entries_of(shape)));
    const Matrix x = remainder_of(result->x, space), old = remainder_of(draft->x, space);
    const Matrix coefficients = column_range(turn, fixed, x.columns);
    copy_columns(result->x, column_range(draft->x, 0, fixed));
    work.kernels->product(&x, &old, &coefficients, false);
    return LOMAC_OK;
}

Need lomac_leaf_cut_need(const Bounds *b)
{
    const int dims = v_dims(b->space), map = map_size(b);
    const Need choice = map + padded(b->leaf) + greater(b->core, lomac_svd_need(b->leaf));
    const Need turn =
        b->core + 2 * padded(b->draft) * b->draft + lomac_basis_need(b->core, b->draft);
    return 2 * dims * map + greater(greater(choice, turn), (Need)(dims - 1) * b->core);
}
