/* On a full grid a shift is one pass. Each line moves right by whole cells, which may be negative,
 * and then by a fraction of one. */
#include "split.h"

static Moves plan_moves(const Space *space, const Shift *shift, Work *work)
{
    const Axis *mesh =
        shift->in_space ? &space->box->axis[shift->axis] : &space->v[shift->axis].mesh;
    const int rows = rows_of_shift(shift, space);
    double *room = shift->kept ? shift->kept + LANES
                               : borrow(work, (1 + padded(block_entries(space->box))) * rows);
    const bool known = shift->kept && *shift->kept == shift->factor;
    Work spare = *work;
    int *whole = (int *)room;
    double *fraction = known ? NULL : borrow(&spare, rows);
    if (shift->kept)
        *shift->kept = shift->factor;
    for (int i = 0; !known && i < rows; i++) {
        const double cells = shift->factor * shift->values[i];
        whole[i] = (int)cells - (cells < (int)cells);
        fraction[i] = cells - whole[i];
        if (mesh->periodic && (unsigned)whole[i] >= (unsigned)mesh->cells)
            whole[i] = (whole[i] % mesh->cells + mesh->cells) % mesh->cells;
    }
    return (Moves){lomac_shift_blocks(room + rows, shift->samples, fraction, rows,
                                      shift->by == BY_PLACE, spare),
                   whole, mesh->cells, mesh->cell_nodes, mesh->periodic};
}

/* For each velocity, the cell beyond the wall that it moves away from. */
static void write_ghosts(Matrix ghosts, Matrix line, const Axis *x, const Shift *shift)
{
    const int n = x->cell_nodes;
    for (int j = 0; j < line.columns; j++) {
        const int end = shift->values[j] < 0;
        const double *mirrored = column(line, line.columns - 1 - j) + (end ? x->nodes : n) - 1;
        for (int a = 0; a < n; a++)
            column(ghosts, j)[a] = shift->reflects[end] ? mirrored[-a] : 0;
    }
}

static void add_entering(Matrix to, const Space *space, const Shift *shift, int end, int line,
                         Work work)
{
    const Axis *x = space->box->axis;
    const Matrix feed = lomac_v_along_line(shift->feed[end], space, line, &work);
    for (int j = 0; j < to.columns; j++) {
        double value = 0;
        for (int l = 0; l < feed.columns; l++)
            value += column(feed, l)[j];
        for (int a = 0; value != 0 && a < x->cell_nodes; a++)
            column(to, j)[end ? x->nodes - 1 - a : a] += value * column(shift->entering[end], a)[j];
    }
}

void lomac_shift_grid(Factors *result, const Space *space, const Factors *f, const Shift *shift,
                      Work work)
{
    const Box *box = space->box;
    const Moves moves = plan_moves(space, shift, &work);
    const int axis = shift->in_space ? 0 : shift->axis, rows = box->axis->rows;
    const Matrix ghosts = borrow_small(&work, moves.size, space->v->mesh.nodes);
    double *room =
        borrow(&work, larger(box->rows + 2 * LANES, LANES * (moves.cells + 1) * moves.size));
    for (int line = 0; line < line_count(space, axis); line++) {
        const Matrix to = lomac_grid_line(result, space, axis, line),
                     from = lomac_grid_line(f, space, axis, line);
        const int node = shift->by == BY_PLACE || shift->by == axis
                             ? -1
                             : lomac_line_node(space, axis, line, shift->by);
        if (!shift->in_space) {
            work.kernels->shift_across(&to, &from, &moves, node, room);
        } else if (x_dims(box) > 1 && shift->axis > 0) {
            for (int j = 0; j < to.columns; j++)
                work.kernels->shift_across(&(Matrix){column(to, j), rows, to.rows / rows, rows},
                                           &(Matrix){column(from, j), rows, to.rows / rows, rows},
                                           &moves, node, room);
        } else {
            if (has_walls(box))
                write_ghosts(ghosts, from, box->axis, shift);
            work.kernels->shift_along(&to, &from, &moves, ghosts.values, room);
            for (int end = 0; end < 2; end++)
                if (LOMAC_WITH_WALLS && shift->feed[end])
                    add_entering(to, space, shift, end, line, work);
        }
    }
}
