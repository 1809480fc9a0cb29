/* Several time levels as one f, so that an operator on them costs one set of terms. */
#include "grid.h"
#include "tucker.h"

void lomac_add_difference(Matrix sum, double weight, Matrix old, Matrix now)
{
    for (int i = 0; i < sum.rows * sum.columns; i++)
        sum.values[i] += weight * (old.values[i] - now.values[i]);
}

/* The sum's last level is the basis itself, so its core is known without the products. */
static void test_on_last(Matrix cores, Sum *sum, Work work)
{
    const int fixed = moment_count(sum->space), each = cores.rows / larger(sum->count, 1);
    const Term *last = &sum->term[--sum->count];
    const Matrix own = row_range(cores, cores.rows - each, each);
    lomac_contract_on_v(row_range(cores, 0, cores.rows - each), sum, last->f, work);
    sum->count++;
    for (int j = 0; j < own.columns; j++) {
        clear(column(own, j), each);
        column(own, j)[fixed + j] = last->coefficient;
    }
}

/* With F the blend and V the first level's basis, let Q be an orthonormal basis of F V. Then f2
 * becomes Q (F^T Q)^T. That is a projection, and cannot magnify. Extrapolating each factor alone
 * would be cheaper, but is unstable at order 3. */
Factors lomac_blend(Sum *sum, const Factors *const *f, const double *weights, int count, Work *work)
{
    const Space *space = sum->space;
    if (on_grid(*f)) {
        Factors whole = borrow_grid(*f, space, work);
        lomac_list_blend(sum, f, weights, count, 0);
        lomac_sum_on_grid(&whole, sum, *work);
        return whole;
    }
    const int fixed = moment_count(space);
    Factors blend = lomac_borrow_factors(*f, space, 0, (*f)->x.columns, work);
    const Matrix q = remainder_of(blend.x, space), f1 = column_range(blend.x, 0, fixed);
    Work spare = *work;
    lomac_list_blend(sum, f, weights, count, 1);
    const Matrix cores = lomac_borrow_cores(sum, q.columns, &spare);
    test_on_last(cores, sum, spare);
    lomac_expand(q, sum, X_SIDE, cores, spare);
    lomac_extend_basis(q, 0, space->box->weight, spare);
    lomac_list_blend(sum, f, weights, count, 0);
    lomac_contract(cores, sum, X_SIDE, q, spare);
    for (int t = 0; t < sum->count; t++)
        for (int j = 0; j < q.columns; j++)
            clear(column(core_of(cores, sum, t), j), fixed);
    lomac_expand_on_v(&blend, sum, cores, spare);

    /* f1 is linear in its x columns, since its v columns never change. */
    copy_columns(f1, column_range((*f)->x, 0, fixed));
    for (int i = 1; i < count; i++)
        lomac_add_difference(f1, weights[i], f[i]->x, (*f)->x);
    return blend;
}

/* With leaves, its core has also to hold the tests that find them. */
Need lomac_blend_size(const Bounds *b)
{
    const Space *space = b->space;
    if (needs_grid(b))
        return lomac_draft_size(b);
    const Shape shape = largest_shape(space, 0);
    const int extra = has_leaves(space) ? core_room(shape, shape) - rows_of(shape) : 0;
    return (Need)lomac_factors_size(space) + (Need)extra * space->max_rank;
}

Need lomac_blend_need(const Bounds *b)
{
    const int n = remainder_bound(b) - 1;
    return needs_grid(b) ? lomac_grid_sum_need(b)
                         : greater(lomac_products_need(b, LEVELS, n),
                                   padded(LEVELS * b->rank * n) + lomac_basis_need(b->x, n));
}
