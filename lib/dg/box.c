/* The mesh in space, and integrals and derivatives on it. */
#include "dg.h"

void lomac_carve_box(Box *box, Arena *arena, int dims, const int *cells, int degree, bool walls)
{
    box->dims = dims;
    lomac_carve_axis(box->axis, arena, cells[0], degree, 1);
    box->axis->periodic = !walls;
    for (int end = 0; has_walls(box) && end <= LOMAC_WITH_WALLS; end++)
        lomac_carve_stencil(&box->returns[end], arena, box->axis, 0, 1);
    box->nodes = box->axis->nodes;
    box->rows = box->axis->rows;
    box->block = BLOCK;
    box->weight = box->axis->weight;
    if (x_dims(box) > 1) {
        Axis *y = &box->axis[x_dims(box) - 1];
        const int strip = box->rows * (degree + 1);
        lomac_carve_axis(y, arena, cells[1], degree, 1);
        y->periodic = true;
        box->nodes *= y->nodes;
        box->rows *= y->nodes;
        box->block = larger(BLOCK / strip, 1) * strip;
        box->weight = take(arena, box->rows);
    }
}

void lomac_build_box(Box *box, const double *lengths)
{
    box->volume = 1;
    for (int a = 0; a < x_dims(box); a++) {
        lomac_build_axis(&box->axis[a], 0, lengths[a]);
        box->volume *= box->axis[a].cells * box->axis[a].width;
    }
    if (has_walls(box))
        lomac_open_ends(box->axis);
    for (int end = 0; has_walls(box) && end <= LOMAC_WITH_WALLS; end++)
        lomac_build_return(&box->returns[end], box->axis, end);
    for (int i = 0; x_dims(box) > 1 && i < box->rows; i++)
        box->weight[i] =
            box->axis->weight[i % box->axis->rows] * last_axis(box)->weight[i / box->axis->rows];
}

void lomac_place_of(double place[2], const Box *box, int i)
{
    place[0] = box->axis->position[i % box->axis->rows];
    place[1] = x_dims(box) > 1 ? last_axis(box)->position[i / box->axis->rows] : 0;
}

/* Sums the differences from the first value: for a nearly uniform plasma they are exact. */
double lomac_mean(const Box *box, const double *values)
{
    double even = 0, odd = 0;
    for (int i = 0; i < box->rows; i += 2) {
        even += box->weight[i] * (values[i] - values[0]);
        odd += box->weight[i + 1] * (values[i + 1] - values[0]);
    }
    return values[0] + (even + odd) / box->volume;
}

double lomac_integral(const Box *box, const double *values)
{
    return lomac_mean(box, values) * box->volume;
}

double lomac_integral_of_square(const Box *box, const double *values)
{
    double sum = 0;
    for (int i = 0; i < box->rows; i++)
        sum += box->weight[i] * values[i] * values[i];
    return sum;
}

void lomac_add_constant(double *values, const Box *box, double constant)
{
    EACH_NODE (i, box)
        values[i] += constant;
}

double lomac_remove_mean(double *values, const Box *box)
{
    const double mean = lomac_mean(box, values);
    lomac_add_constant(values, box, -mean);
    return mean;
}

void lomac_differentiate(Matrix result, const Box *box, int axis, const Stencil *stencil, Matrix f,
                         int first, const Kernels *kernels)
{
    const int line = box->axis->rows;
    if (x_dims(box) == 1) {
        kernels->apply_stencil(&result, stencil, NULL, &f, first);
        return;
    }
    if (axis == 0 && result.stride == box->rows && f.stride == box->rows) { /* all lines at once */
        const int lines = f.columns * (box->rows / line);
        const Matrix to = matrix(result.values, line, lines), from = matrix(f.values, line, lines);
        kernels->apply_stencil(&to, stencil, NULL, &from, 0);
        return;
    }
    for (int j = 0; j < f.columns; j++) {
        const Matrix to = matrix(column(result, j), line, result.rows / line);
        const Matrix from = matrix(column(f, j), line, f.rows / line);
        if (axis == 0) {
            const Matrix lines = column_range(from, first / line, to.columns);
            kernels->apply_stencil(&to, stencil, NULL, &lines, 0);
        } else {
            kernels->apply_stencil_across(&to, stencil, &from, first / line);
        }
    }
}

void lomac_slope_in_cells(double *slope, const Box *box, int axis, const double *values)
{
    const int n = box->axis->cell_nodes, line = box->axis->rows, gap = axis ? line : 1;
    double block[MAX_CELL_NODES * MAX_CELL_NODES] = {0};
    for (int e = 0; e < n * n; e++)
        block[e] =
            lomac_lagrange_slope(n, e % n, lomac_gauss_rule(n)[e / n]) / box->axis[axis].width;
    EACH_NODE (i, box) {
        const int a = (axis ? i / line : i % line) % n;
        slope[i] = 0;
        for (int b = 0; b < n; b++)
            slope[i] += block[a * n + b] * (values[i + (b - a) * gap] - values[i]);
    }
}
