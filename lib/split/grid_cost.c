/* What the passes of a split step over a full grid cost, in the units of factors/cost.c. */
#include "split.h"

double lomac_grid_shift_cost(const Space *space, int nodes)
{
    const double n = space->v->mesh.cell_nodes;
    return STAGE_OVERHEAD / 3 + 30 * n * nodes + 24.0 * space->box->rows * speeds_of(space);
}

double lomac_grid_moments_cost(const Space *space)
{
    return STAGE_OVERHEAD / 6 + 150 * space->box->rows + 8.0 * space->box->rows * speeds_of(space);
}

double lomac_grid_collision_cost(const Space *space, bool stages_differ)
{
    double cost = STAGE_OVERHEAD;
    for (int a = 0; a < v_dims(space); a++)
        cost += space->box->rows *
                (70.0 * speeds_of(space) + (stages_differ ? 240 : 120) * space->v[a].mesh.nodes);
    return cost;
}
