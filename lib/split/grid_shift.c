/* On a full grid a shift is one pass. Each line moves right by whole cells, which may be negative,
 * and then by a fraction of one. */
#include "split.h"

/* Of `rows` lines from `first` on. Moves that are kept come in one strip. */
static Moves plan_moves(const Space *space, const Shift *shift, int first, int rows, Work *work)
{
    const Axis *mesh =
        shift->in_space ? &space->box->axis[shift->axis] : &space->v[shift->axis].mesh;
    double *room =
        shift->kept ? shift->kept + LANES : lomac_borrow(work, (1 + shift->samples.rows) * rows);
    const bool known = shift->kept && *shift->kept == shift->factor;
    Work spare = *work;
    int *whole = (int *)room;
    double *fraction = known ? NULL : lomac_borrow(&spare, rows);
    if (shift->kept)
        *shift->kept = shift->factor;
    for (int i = 0; !known && i < rows; i++) {
        const double cells = shift->factor * shift->values[first + i];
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

/* One line's part of a strip, which is rows of x if the moves depend on the place. */
static void shift_line(Matrix to, Matrix from, const Space *space, const Shift *shift,
                       const Moves *moves, int node, const double *ghosts, Work work)
{
    const Box *box = space->box;
    const int rows = box->axis->rows;
    double *room = lomac_borrow(
        &work, larger(box->rows + 2 * LANES, width_of(work) * (moves->cells + 1) * moves->size));
    if (!shift->in_space)
        work.kernels->shift_across(&to, &from, moves, node, room);
    else if (x_dims(box) == 1 || shift->axis == 0)
        work.kernels->shift_along(&to, &from, moves, ghosts, room);
    else
        for (int j = 0; j < to.columns; j++)
            work.kernels->shift_across(&(Matrix){column(to, j), rows, to.rows / rows, rows},
                                       &(Matrix){column(from, j), rows, to.rows / rows, rows},
                                       moves, node, room);
}

static int strip_size(int width, int rows)
{
    return at_once(width, 4, rows);
}

static void shift_strip(Factors *result, const Space *space, const Factors *f, const Shift *shift,
                        int first, int count, Matrix ghosts, Work work)
{
    const Moves moves = plan_moves(space, shift, first, count, &work);
    const int axis = shift->in_space ? 0 : shift->axis;
    for (int line = 0; line < line_count(space, axis); line++) {
        Matrix to = lomac_grid_line(result, space, axis, line),
               from = lomac_grid_line(f, space, axis, line);
        const double *beyond = NULL;
        int node = -1;
        if (shift->by == BY_PLACE) {
            to = row_range(to, first, count);
            from = row_range(from, first, count);
        } else if (shift->by == axis) {
            beyond = ghosts.values + (ghosts.columns ? line * to.columns + first : 0) * moves.size;
            to = column_range(to, first, smaller(count, to.columns - first));
            from = column_range(from, first, to.columns);
        } else {
            node = lomac_line_node(space, axis, line, shift->by) - first;
            if (node < 0 || node >= count)
                continue;
        }
        shift_line(to, from, space, shift, &moves, node, beyond, work);
    }
}

void lomac_shift_grid(Factors *result, const Space *space, const Factors *f, const Shift *shift,
                      Work work)
{
    const bool walls = shift->in_space && has_walls(space->box);
    const int rows = rows_of_shift(shift, space), strip = strip_size(width_of(work), rows);
    const int nodes = space->v->mesh.nodes, lines = walls ? line_count(space, 0) : 0;
    const Matrix ghosts = lomac_borrow_small(&work, space->box->axis->cell_nodes, lines * nodes);
    for (int line = 0; line < lines; line++)
        write_ghosts(column_range(ghosts, line * nodes, nodes), lomac_grid_line(f, space, 0, line),
                     space->box->axis, shift);
    for (int first = 0; first < rows; first += strip)
        shift_strip(result, space, f, shift, first, smaller(strip, rows - first), ghosts, work);
    for (int line = 0; line < lines; line++)
        for (int end = 0; end < 2; end++)
            if (shift->feed[end])
                add_entering(lomac_grid_line(result, space, 0, line), space, shift, end, line,
                             work);
}

Need lomac_grid_shift_need(const Bounds *b, int rows, bool walls)
{
    const Box *box = b->space->box;
    const int strip = strip_size(b->width, rows), n = box->axis->cell_nodes;
    const int across = larger(b->v, x_dims(box) > 1 ? last_axis(box)->nodes : 0);
    const Need line = padded(larger(b->x + 2 * LANES, b->width * (across + n)));
    const Need strips = (Need)(1 + padded(block_entries(box))) * strip +
                        greater(strip + blocks_need(box, strip), line);
    return walls ? (Need)n * padded(speeds_of(b->space)) + greater(strips, lomac_grid_term_need(b))
                 : strips;
}
