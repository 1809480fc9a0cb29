/* A run on a grid has no room for factors, so it multiplies saved ones out as it reads them. */
#include "format.h"

/* Multiplies a core by the stream's next leaf, along that leaf's axis. Nothing is padded. */
static void apply_leaf(double *to, const double *from, Shape shape, int axis, int nodes,
                       Stream *stream)
{
    const int inner = axis == 0 ? 1 : axis == 1 ? shape.n[0] : shape.n[0] * shape.n[1];
    const int outer = entries_of(shape) / inner / shape.n[axis];
    clear(to, inner * nodes * outer);
    for (int k = 0; k < shape.n[axis]; k++)
        for (int node = 0; node < nodes; node++) {
            double value = 0;
            lomac_transfer_numbers(stream, &value, 1);
            for (int o = 0; o < outer; o++)
                for (int i = 0; i < inner; i++)
                    to[(o * nodes + node) * inner + i] +=
                        value * from[(o * shape.n[axis] + k) * inner + i];
        }
}

static void skip_numbers(Stream *stream, int count)
{
    for (double value = 0; count > 0 && !stream->failed; count--)
        lomac_transfer_numbers(stream, &value, 1);
}

/* The leaves follow the last column, so each column reads them through a copy of the stream. */
void lomac_read_into_grid(Stream *stream, const Space *space, const Factors *f, Shape shape,
                          int rank, Work work)
{
    const Box *box = space->box;
    const int speeds = speeds_of(space);
    const Matrix grid = grid_of(f, space), x = lomac_borrow_zeros(&work, box->rows, 1);
    double *const v[] = {lomac_borrow(&work, speeds),
                         lomac_borrow(&work, has_leaves(space) ? speeds : 0)};
    Stream leaves = *stream, ahead = *stream;
    for (int l = 0; has_leaves(space) && l < rank; l++)
        skip_numbers(&leaves, box->nodes + entries_of(shape));
    clear(grid.values, grid.rows * grid.columns);
    for (int l = 0; l < rank && !stream->failed; l++) {
        Shape reached = shape;
        int a = 0;
        for (int first = 0; first < box->rows; first += box->axis->rows)
            lomac_transfer_numbers(stream, x.values + first, box->axis->nodes);
        lomac_transfer_numbers(stream, v[0], entries_of(shape));
        for (ahead = leaves; has_leaves(space) && a < v_dims(space); a++) {
            apply_leaf(v[(a + 1) % 2], v[a % 2], reached, a, space->v[a].mesh.nodes, &ahead);
            reached.n[a] = space->v[a].mesh.nodes;
        }
        work.kernels->product(&grid, &x, &(Matrix){v[a % 2], 1, speeds, 1}, true);
        stream->failed |= ahead.failed;
    }
    if (has_leaves(space) && !stream->failed)
        *stream = ahead;
}
