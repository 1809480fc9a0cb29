/* From factors to a full grid. */
#include "grid.h"
#include "tucker.h"

Matrix lomac_v_along_line(const Factors *f, const Space *space, int line, Work *work)
{
    const double *picks[LOMAC_MAX_V_DIMS] = {0};
    for (int a = 1; a < v_dims(space); a++) {
        double *pick = lomac_borrow_zeros(work, space->v[a].mesh.rows, 1).values;
        pick[lomac_line_node(space, 0, line, a)] = 1;
        picks[a] = pick;
    }
    return has_leaves(space) ? lomac_reduce_tucker(space, f, 0, picks, work) : f->v;
}

void lomac_add_to_grid(const Factors *result, const Term *term, const Space *space, Work work)
{
    const Factors *f = term->f;
    const int first = term->on_x.first,
              rows = (term->on_x.end ? term->on_x.end : f->x.rows) - first;
    const Matrix row = lomac_borrow_small(&work, f->x.columns, 1), x = row_range(f->x, first, rows);
    for (int line = 0; line < line_count(space, 0); line++) {
        Work for_line = work;
        const Matrix v = lomac_v_along_line(f, space, line, &for_line),
                     whole = lomac_grid_line(result, space, 0, line);
        for (int j = 0; j < space->v->mesh.nodes; j++) {
            const Matrix to = row_range(column_range(whole, j, 1), first, rows);
            for (int l = 0; l < v.columns; l++)
                row.values[l] = term->coefficient * column(v, l)[j];
            work.kernels->product(&to, &x, &row, true);
        }
    }
}

Need lomac_grid_term_need(const Bounds *b)
{
    return padded(b->rank) + (has_leaves(b->space)
                                  ? (v_dims(b->space) - 1) * b->v + lomac_tucker_moments_need(b)
                                  : 0);
}

void lomac_change_to_grid(Factors *f, const Space *space, bool keep_values, Work work)
{
    double *home = f->v.values + grid_offset(space);
    if (keep_values) {
        Work spare = work;
        const Factors whole = {.grid = lomac_borrow(&spare, (int)grid_size(space))};
        clear(whole.grid, (int)grid_size(space));
        lomac_add_to_grid(&whole, &(Term){.coefficient = 1, .f = f}, space, spare);
        copy(home, whole.grid, (int)grid_size(space));
    }
    f->grid = home;
    f->x.columns = 0;
    for (int a = 0; a < v_dims(space); a++) {
        Matrix *fixed = has_leaves(space) ? &f->leaf[a] : &f->v;
        fixed->columns = POWERS;
        lomac_write_axis_basis(*fixed, &space->v[a], work);
    }
}

Need lomac_grid_change_need(const Bounds *b)
{
    return (Need)grid_size(b->space) + lomac_grid_term_need(b);
}
