/* Algebra on the cores of Tucker tensors, as matrix products. */
#include "tucker.h"

Matrix lomac_transpose(Matrix a, int rows, Work *work)
{
    const Matrix result = lomac_borrow_zeros(work, a.columns, rows);
    for (int j = 0; j < a.columns; j++)
        for (int i = 0; i < rows; i++)
            column(result, i)[j] = column(a, j)[i];
    return result;
}

/* Along a later axis, a core is slab after slab of this many rows by that axis's indices. */
static int slab_rows(Shape shape, int axis)
{
    return padded(shape.n[0]) * (axis == 2 ? shape.n[1] : 1);
}

static void map_along(Matrix result, bool add, Matrix cores, Shape shape, int axis, const Map *map,
                      const Kernels *kernels)
{
    const int from = shape.n[axis], to = map->back.columns;
    if (axis == 0) {
        const int fibres = shape.n[1] * shape.n[2] * cores.columns;
        const Matrix out = matrix(result.values, to, fibres),
                     in = matrix(cores.values, from, fibres);
        kernels->product(&out, &map->forth, &in, add);
        return;
    }
    const int rows = slab_rows(shape, axis), slabs = cores.columns * (axis == 1 ? shape.n[2] : 1);
    for (int slab = 0; slab < slabs; slab++) {
        const Matrix out = matrix(result.values + slab * rows * to, rows, to);
        const Matrix in = matrix(cores.values + slab * rows * from, rows, from);
        kernels->product(&out, &in, &map->back, add);
    }
}

void lomac_transform(Matrix result, bool add, Matrix cores, Shape shape, const Map *maps, int count,
                     Work work)
{
    int last = count - 1;
    while (last >= 0 && !maps[last].forth.values)
        last--;
    for (int i = 0; last < 0 && i < cores.rows * cores.columns; i++)
        result.values[i] = (add ? result.values[i] : 0) + cores.values[i];
    for (int a = 0; a <= last; a++) {
        if (!maps[a].forth.values)
            continue;
        Shape next = shape;
        next.n[a] = maps[a].back.columns;
        const Matrix out =
            a == last ? result : lomac_borrow_matrix(&work, rows_of(next), cores.columns);
        map_along(out, add && a == last, cores, shape, a, &maps[a], work.kernels);
        cores = out;
        shape = next;
    }
}

int lomac_fibre_rows(Shape shape, int axis)
{
    return axis == 0 ? padded(shape.n[1] * shape.n[2]) : rows_of(shape) / shape.n[axis];
}

void lomac_unfold(Matrix result, Matrix cores, Shape shape, int axis, int first)
{
    const int n = shape.n[axis], gap = padded(shape.n[0]), fibres = shape.n[1] * shape.n[2];
    const int run = slab_rows(shape, axis), slabs = cores.columns * (axis == 1 ? shape.n[2] : 1);
    for (int index = first; index < n; index++) {
        double *to = column(result, index - first);
        for (int slab = 0; axis > 0 && slab < slabs; slab++)
            for (int i = 0; i < run; i += LANES)
                copy(to + slab * run + i, cores.values + (slab * n + index) * run + i, LANES);
        for (int l = 0; axis == 0 && l < cores.columns; l++, to += padded(fibres)) {
            const double *from = column(cores, l) + index;
            clear(to + padded(fibres) - LANES, LANES);
            for (int i = 0; i < fibres; i++)
                to[i] = from[i * gap];
        }
    }
}

void lomac_add_outer(double *core, Shape shape, const double *const *factors, int dims, Work work)
{
    const Matrix result = matrix(core, shape.n[0], shape.n[1] * shape.n[2]);
    const Matrix first = matrix((double *)factors[0], shape.n[0], 1);
    const Matrix rest = lomac_borrow_small(&work, 1, result.columns);
    for (int c = 0; c < shape.n[2]; c++)
        for (int b = 0; b < shape.n[1]; b++)
            rest.values[b + c * shape.n[1]] = factors[1][b] * (dims > 2 ? factors[2][c] : 1);
    work.kernels->product(&result, &first, &rest, true);
}

const double *lomac_core_metric(Shape shape, Work *work)
{
    const Matrix metric = lomac_borrow_zeros(work, shape.n[0], shape.n[1] * shape.n[2]);
    for (int j = 0; j < metric.columns; j++)
        for (int i = 0; i < shape.n[0]; i++)
            column(metric, j)[i] = 1;
    return metric.values;
}

void lomac_add_gram(Matrix gram, double weight, Matrix core, Shape shape, int axis, int first,
                    Work work)
{
    const Matrix fibres =
        lomac_borrow_matrix(&work, lomac_fibre_rows(shape, axis), shape.n[axis] - first);
    const Matrix tests = column_range(fibres, POWERS - first, shape.n[axis] - POWERS);
    lomac_unfold(fibres, core, shape, axis, first);
    work.kernels->inner(&gram, weight, &fibres, &tests, true);
}
