/* The mesh in space, and integrals and derivatives on it. */
#include "dg.h"

void lomac_carve_box(Box *box, Arena *arena, int dims, const int *cells, int degree)
{
    box->dims = dims;
    lomac_carve_axis(box->axis, arena, cells[0], degree);
    box->nodes = box->axis->nodes;
    box->rows = box->axis->rows;
    box->block = BLOCK;
    box->weight = box->axis->weight;
    lomac_carve_field_solver(box, arena);
}

void lomac_build_box(Box *box, const double *lengths)
{
    box->volume = 1;
    for (int a = 0; a < x_dims(box); a++) {
        lomac_build_axis(&box->axis[a], 0, lengths[a], true);
        box->volume *= box->axis[a].cells * box->axis[a].width;
    }
    lomac_build_field_solver(box);
}

void lomac_place_of(double place[2], const Box *box, int i)
{
    place[0] = box->axis->position[i % box->axis->rows];
    place[1] = 0;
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

void lomac_remove_mean(double *values, const Box *box)
{
    const double mean = lomac_mean(box, values);
    EACH_NODE (i, box)
        values[i] -= mean;
}

void lomac_differentiate(Matrix result, const Box *box, int axis, const Stencil *stencil, Matrix f,
                         int first, const Kernels *kernels)
{
    (void)box, (void)axis;
    kernels->apply_stencil(&result, stencil, &f, first);
}
