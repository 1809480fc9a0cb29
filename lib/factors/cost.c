/* What a stage costs, in vectorised operations or the time of as many. The form follows the loops,
 * and the factors are fitted to timings of stages in every dimension, which they meet within about
 * a third. `make bench` shows them beside the clock. No result depends on them but through the time
 * of a change to the grid. */
#include "factors.h"

double lomac_grid_cost(const Space *space, int terms, bool solves)
{
    const double nodes = (double)space->box->rows * speeds_of(space);
    return STAGE_OVERHEAD +
           nodes * (terms * (13 + 2 * space->v->mesh.cell_nodes) + (solves ? 60 : 0));
}

double lomac_stage_cost(const Space *space, const Factors *f, int terms, bool solves)
{
    if (on_grid(f))
        return lomac_grid_cost(space, terms, solves);
    const double x = f->x.rows, v = f->v.rows, r = f->x.columns, d = v_dims(space);
    double cost = STAGE_OVERHEAD + 1600 * x + r * r * r * (solves ? 23 + x : 23);
    if (!has_leaves(space))
        return cost + (x + v) * r * (terms * (2.6 * r + 38) + (solves ? 20 * r : 0));
    cost += terms * x * r * (3 * r + 40);
    for (int a = 0; a < v_dims(space); a++) {
        const double l = f->leaf[a].columns, nodes = f->leaf[a].rows;
        cost += terms * (v * r * (5 * r + d * l) + 25 * nodes * l * l) +
                (solves ? r * l * (15 * d * v + 500 * nodes) : 0);
    }
    return cost;
}
