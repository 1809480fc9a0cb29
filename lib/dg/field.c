/* The field solve. In one dimension, local DG for Poisson's equation comes down to integrating the
 * charge exactly, cell by cell. The integral of density * E then vanishes, which conserves
 * momentum. */
#include "dg.h"

void lomac_build_field_solver(FieldSolver *solver, const Axis *x)
{
    const int n = x->cell_nodes;
    const double *node = lomac_gauss_rule(n);
    for (int a = 0; a < n; a++)
        for (int b = 0; b < n; b++) {
            double sum = 0;
            for (int c = 0; c < n; c++)
                sum += x->weight[c] * lomac_lagrange(n, b, node[a] * node[c]);
            solver->integral[a][b] = node[a] * sum;
        }
}

void lomac_solve_field(const FieldSolver *solver, const Axis *x, const double *density,
                       double *field)
{
    const int n = x->cell_nodes;
    const double background = lomac_mean(x, density);
    double at_face = 0;
    for (int first = 0; first < x->nodes; first += n) {
        double charge = 0;
        for (int a = 0; a < n; a++) {
            double rise = 0;
            for (int b = 0; b < n; b++)
                rise += solver->integral[a][b] * (density[first + b] - background);
            field[first + a] = at_face + rise;
            charge += x->weight[a] * (density[first + a] - background);
        }
        at_face += charge;
    }
    clear(field + x->nodes, x->rows - x->nodes);
    const double mean = lomac_mean(x, field);
    for (int i = 0; i < x->nodes; i++)
        field[i] -= mean;
}
