/* Every operator acts along one velocity axis, so a grid is worked through line by line. */
#include "grid.h"

Matrix lomac_grid_line(const Factors *f, const Space *space, int axis, int line)
{
    const int nodes = space->v[axis].mesh.nodes, rows = space->box->rows;
    int gap = 1;
    for (int a = 0; a < axis; a++)
        gap *= space->v[a].mesh.nodes;
    return (Matrix){f->grid + (line % gap + line / gap * gap * nodes) * rows, rows, nodes,
                    gap * rows};
}

int lomac_line_node(const Space *space, int axis, int line, int other)
{
    for (int a = 0; a < other; a++)
        line /= a == axis ? 1 : space->v[a].mesh.nodes;
    return line % space->v[other].mesh.nodes;
}

double lomac_line_weight(const Space *space, int axis, int line, const double *const *values)
{
    double weight = 1;
    for (int a = 0; a < v_dims(space); a++)
        weight *= a == axis ? 1 : values[a][lomac_line_node(space, axis, line, a)];
    return weight;
}
