/* A sum of terms on the full grid. Each term has a stencil in x or in v, or neither. */
#include "grid.h"

typedef struct {
    int first, end;
} Range;

/* The nodes along its axis where a v operator gives anything. */
static Range reach_of(const Operator *op, const Axis *v)
{
    const int n = v->cell_nodes;
    Range range = {op->first, op->end ? smaller(op->end, v->nodes) : v->nodes};
    if (op->scale)
        lomac_trim(&range.first, &range.end, op->scale);
    if (op->stencil) {
        range.first = larger(range.first / n - op->stencil->to, 0) * n;
        range.end = smaller((range.end + n - 1) / n - op->stencil->from, v->cells) * n;
    }
    return range;
}

/* How many columns go through an operator in x at once. */
static int piece_columns(int width, int rows, int count)
{
    return smaller(larger(at_once(width, 16 * LANES, PIECE) / rows, 1), count);
}

/* Those columns of one line. */
static void add_to_line(Matrix to, bool add, const Term *term, const Box *box, Matrix from,
                        Range range, Work work)
{
    const Operator *x = &term->on_x, *v = term->on_v;
    const int count = range.end - range.first;
    to = column_range(to, range.first, count);
    if (v->stencil) {
        const int rows = (x->end ? x->end : to.rows) - x->first;
        const Across across = {v->stencil, term->coefficient, x->scale ? x->scale + x->first : NULL,
                               v->scale};
        to = row_range(to, x->first, rows);
        from = row_range(from, x->first, rows);
        work.kernels->add_across(&to, &across, &from, range.first);
        return;
    }
    if (LOMAC_WITH_WALLS && v->reflecting)
        from = (Matrix){column(from, v->reflecting - 1), from.rows, from.columns, -from.stride};
    const int width = piece_columns(width_of(work), to.rows, count);
    double *room = lomac_borrow(&work, to.rows * width);
    for (int j = 0; j < count; j += width) {
        const Matrix part = column_range(to, j, smaller(width, count - j));
        const Matrix plain = column_range(from, range.first + j, part.columns);
        const Matrix source =
            x->stencil || x->scale ? matrix(room, part.rows, part.columns) : plain;
        if (x->stencil)
            lomac_differentiate(source, box, x->axis, x->stencil, plain, 0, work.kernels);
        else if (x->scale)
            work.kernels->scale_rows(&source, x->scale, &plain);
        work.kernels->add_columns(&part, term->coefficient, &source,
                                  v->scale ? v->scale + range.first + j : NULL, add);
    }
}

/* A slab is a range of nodes on the last velocity axis. */
static void add_to_slab(Factors *result, const Sum *sum, int t, Range reach, Range slab, Work work)
{
    const Space *space = sum->space;
    const Term *term = &sum->term[t];
    const int axis = term->on_v->axis, last = v_dims(space) - 1;
    Range lines = {0, line_count(space, axis)};
    if (axis == last) {
        reach = (Range){larger(reach.first, slab.first), smaller(reach.end, slab.end)};
    } else {
        const int each = lines.end / space->v[last].mesh.nodes;
        lines = (Range){slab.first * each, slab.end * each};
    }
    for (int line = lines.first; line < lines.end && reach.first < reach.end; line++) {
        const Operator *across = &term->on_v[HAS_CROSS_TERMS];
        Term on_line = *term;
        if (HAS_CROSS_TERMS && across->scale)
            on_line.coefficient *= across->scale[lomac_line_node(space, axis, line, across->axis)];
        if (t == 0 || on_line.coefficient != 0)
            add_to_line(lomac_grid_line(result, space, axis, line), t > 0, &on_line, space->box,
                        lomac_grid_line(term->f, space, axis, line), reach, work);
    }
}

/* Each slab goes through all terms while it is in the cache. */
void lomac_sum_on_grid(Factors *result, const Sum *sum, Work work)
{
    const Space *space = sum->space;
    const Axis *last = &space->v[v_dims(space) - 1].mesh;
    const int in_cell = space->box->rows * speeds_of(space) / last->cells;
    const int step = larger(PIECE / in_cell, 1) * last->cell_nodes;
    Range reach[MAX_TERMS];
    for (int t = 0; t < sum->count; t++)
        reach[t] = reach_of(sum->term[t].on_v, &space->v[sum->term[t].on_v->axis].mesh);
    for (int first = 0; first < last->nodes; first += step)
        for (int t = 0; t < sum->count; t++)
            if (on_grid(sum->term[t].f))
                add_to_slab(result, sum, t, reach[t],
                            (Range){first, smaller(first + step, last->nodes)}, work);
    for (int t = 0; t < sum->count; t++)
        if (!on_grid(sum->term[t].f))
            lomac_add_to_grid(result, &sum->term[t], space, work);
}

Need lomac_grid_sum_need(const Bounds *b)
{
    return greater((Need)b->x * piece_columns(b->width, b->x, b->v), lomac_grid_term_need(b));
}
