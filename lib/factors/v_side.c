/* The v factor is a matrix in 1V, and a Tucker tensor beyond. The projection sees no difference. */
#include "tucker.h"

void lomac_contract_on_v(Matrix cores, const Sum *sum, const Factors *basis, Work work)
{
    if (has_leaves(sum->space))
        lomac_contract_on_core(cores, sum, basis, work);
    else
        lomac_contract(cores, sum, V_SIDE,
                       column_range(basis->v, basis->v.columns - cores.columns, cores.columns),
                       work);
}

void lomac_expand_on_v(Factors *result, const Sum *sum, Matrix cores, Work work)
{
    if (has_leaves(sum->space)) {
        lomac_find_leaves(result, sum, cores, work);
        lomac_expand_on_core(result, sum, cores, work);
    } else {
        lomac_expand(remainder_of(result->v, sum->space), sum, V_SIDE, cores, work);
    }
}

const double *lomac_v_metric(const Space *space, const Factors *f, Work *work)
{
    return has_leaves(space) ? lomac_core_metric(shape_of(f, space), work) : space->v->metric;
}

Factors lomac_borrow_factors(const Factors *like, const Space *space, int random_columns, int rank,
                             Work *work)
{
    Factors f = *like;
    if (has_leaves(space)) {
        lomac_borrow_tucker(&f, space, random_columns, rank, work);
    } else {
        f.v = lomac_borrow_matrix(work, like->v.rows, rank);
        copy_columns(f.v, column_range(like->v, 0, POWERS));
    }
    f.x = lomac_borrow_matrix(work, like->x.rows, f.v.columns);
    return f;
}

/* Contracting holds a block of the basis and a panel of one factor; expanding, a whole factor. */
Need lomac_products_need(const Bounds *b, int terms, int columns)
{
    const int rank = b->rank;
    const int rows = larger(smaller(b->space->box->block, b->x),
                            has_leaves(b->space) ? 0 : smaller(BLOCK, b->v));
    const Need sides = (Need)rows * larger(columns + at_once(b->width, 1, rank), rank);
    return (Need)terms * rank * columns + LANES +
           greater(sides, has_leaves(b->space) ? lomac_tucker_need(b) : 0);
}
