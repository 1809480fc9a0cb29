/* The field solve. In one dimension, local DG for Poisson's equation comes down to integrating the
 * charge exactly, cell by cell. The integral of density * E then vanishes, which conserves
 * momentum. */
#include "dg.h"

void lomac_carve_field_solver(Box *box, Arena *arena)
{
    if (x_dims(box) > 1)
        lomac_carve_transforms(box, arena);
    else
        box->cell_integral = take(arena, box->axis->cell_nodes * box->axis->cell_nodes);
}

static void build_cell_integral(Box *box)
{
    const Axis *x = box->axis;
    const int n = x->cell_nodes;
    const double *node = lomac_gauss_rule(n);
    for (int a = 0; a < n; a++)
        for (int b = 0; b < n; b++) {
            double sum = 0;
            for (int c = 0; c < n; c++)
                sum += x->weight[c] * lomac_lagrange(n, b, node[a] * node[c]);
            box->cell_integral[a * n + b] = node[a] * sum;
        }
}

void lomac_build_field_solver(Box *box)
{
    if (x_dims(box) > 1)
        lomac_build_transforms(box);
    else
        build_cell_integral(box);
}

double lomac_integrate_along_x(double *result, const Box *box, const double *values, double less)
{
    const Axis *x = box->axis;
    const int n = x->cell_nodes;
    double at_face = 0;
    for (int first = 0; first < x->nodes; first += n) {
        double in_cell = 0;
        for (int a = 0; a < n; a++) {
            double rise = 0;
            for (int b = 0; b < n; b++)
                rise += box->cell_integral[a * n + b] * (values[first + b] - less);
            result[first + a] = at_face + rise;
            in_cell += x->weight[a] * (values[first + a] - less);
        }
        at_face += in_cell;
    }
    clear(result + x->nodes, x->rows - x->nodes);
    return at_face;
}

void lomac_solve_field(Matrix field, const Box *box, const double *charge, Work work)
{
    if (x_dims(box) > 1) {
        lomac_solve_field_2d(field, box, charge, work);
        return;
    }
    lomac_integrate_along_x(field.values, box, charge, lomac_mean(box, charge));
    lomac_remove_mean(field.values, box);
}

double lomac_field_norm(const Box *box, Matrix field)
{
    double square = 0;
    for (int a = 0; a < x_dims(box); a++)
        square += lomac_integral_of_square(box, column(field, a));
    return sqrt(square);
}
