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

static void integrate_charge(double *field, const Box *box, const double *charge)
{
    const Axis *x = box->axis;
    const int n = x->cell_nodes;
    const double background = lomac_mean(box, charge);
    double at_face = 0;
    for (int first = 0; first < x->nodes; first += n) {
        double in_cell = 0;
        for (int a = 0; a < n; a++) {
            double rise = 0;
            for (int b = 0; b < n; b++)
                rise += box->cell_integral[a * n + b] * (charge[first + b] - background);
            field[first + a] = at_face + rise;
            in_cell += x->weight[a] * (charge[first + a] - background);
        }
        at_face += in_cell;
    }
    clear(field + x->nodes, x->rows - x->nodes);
    lomac_remove_mean(field, box);
}

void lomac_solve_field(Matrix field, const Box *box, const double *charge, Work work)
{
    if (x_dims(box) > 1)
        lomac_solve_field_2d(field, box, charge, work);
    else
        integrate_charge(field.values, box, charge);
}

double lomac_field_norm(const Box *box, Matrix field)
{
    double square = 0;
    for (int a = 0; a < x_dims(box); a++)
        square += lomac_integral_of_square(box, column(field, a));
    return sqrt(square);
}

/* The mesh's own rule would alias. On pieces that span half a radian, five points are exact. */
void lomac_fourier_weights(double *cosine, double *sine, int stride, const Axis *axis, double k)
{
    const int n = axis->cell_nodes, pieces = 1 + (int)(2 * k * axis->width);
    const double *rule = lomac_gauss_rule(5);
    double even[MAX_CELL_NODES] = {0}, odd[MAX_CELL_NODES] = {0};
    for (int piece = 0; piece < pieces; piece++)
        for (int q = 0; q < 5; q++) {
            const double xi = (piece + rule[q]) / pieces,
                         weight = rule[5 + q] * axis->width / pieces;
            const double c = lomac_cos(k * axis->width * xi), s = lomac_sin(k * axis->width * xi);
            for (int a = 0; a < n; a++) {
                even[a] += weight * lomac_lagrange(n, a, xi) * c;
                odd[a] += weight * lomac_lagrange(n, a, xi) * s;
            }
        }
    for (int cell = 0; cell < axis->cells; cell++) {
        const double c = lomac_cos(k * axis->width * cell), s = lomac_sin(k * axis->width * cell);
        for (int a = 0; a < n; a++) {
            cosine[(cell * n + a) * stride] = c * even[a] - s * odd[a];
            sine[(cell * n + a) * stride] = s * even[a] + c * odd[a];
        }
    }
}
