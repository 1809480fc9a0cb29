/* Listing the terms of a sum. */
#include "terms.h"

void lomac_add_term(Sum *sum, double coefficient, const Factors *f, Operator on_x, Operator on_v)
{
    if (sum->count >= sum->room)
        lomac_breach();
    sum->term[sum->count++] = (Term){coefficient, f, on_x, {on_v}};
}

void lomac_list_blend(Sum *sum, const Factors *const *f, const double *weights, int count,
                      int first)
{
    sum->count = 0;
    for (int i = first; i < first + count; i++) {
        const double share = share_of(weights, count, i % count);
        if (share != 0 || i == first)
            lomac_add_term(sum, share, f[i % count], scaling(NULL), scaling(NULL));
    }
}

void lomac_trim(int *first, int *end, const double *values)
{
    while (*first < *end && values[*first] == 0)
        ++*first;
    while (*end > *first && values[*end - 1] == 0)
        --*end;
}

Operator lomac_sparse_scaling(const double *scale, int rows)
{
    int first = 0, end = rows;
    lomac_trim(&first, &end, scale);
    return (Operator){.scale = scale, .first = first / LANES * LANES, .end = padded(end)};
}

/* v+ and v- vanish on half the nodes. A stencil reaches one cell further, in whole cells. */
Operator lomac_half_of_v(const Space *space, int axis, int sign, const Stencil *stencil)
{
    const VelocityAxis *v = &space->v[axis];
    const int unit = stencil ? LANES * v->mesh.cell_nodes : LANES;
    const int reach = stencil ? 2 * v->mesh.cell_nodes : 0, middle = v->mesh.nodes / 2;
    if (sign > 0)
        return (Operator){stencil,      v->plus, axis, larger(middle - reach, 0) / unit * unit,
                          v->mesh.rows, 0};
    return (Operator){
        stencil, v->minus, axis, 0, smaller((middle + reach) / unit * unit + unit, v->mesh.rows),
        0};
}
