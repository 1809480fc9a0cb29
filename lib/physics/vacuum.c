/* The flow of an open plasma, much of which may be empty for long. Pulling such a region towards a
 * made-up Maxwellian, as collisions.c does, fights the conservation laws there: the difference goes
 * into f1's fast tails, which run ahead and spoil more. So where there is no sound flow, this gives
 * a temperature of zero, and the species does not collide. */
#include "physics.h"

double lomac_coldest(const Space *space)
{
    const double speed = space->v->mesh.width / (4 * space->v->mesh.cell_nodes);
    return speed * speed;
}

Matrix lomac_find_open_flow(const Plasma *plasma, int s, const Level *level, Work *work)
{
    const Species *species = &plasma->species[s];
    const Space *space = &species->space;
    const Matrix moments = level->fluid[s].moments,
                 flow = borrow_zeros(work, moments.rows, v_dims(space) + 1);
    Work spare = *work;
    const double *kinetic = lomac_kinetic_energy(plasma, s, level, &spare),
                 coldest = lomac_coldest(space);
    EACH_NODE (i, &plasma->box) {
        const double density = column(moments, DENSITY)[i];
        if (!(density > 1e-9 * species->mean_density))
            continue;
        double heat = 2 * kinetic[i] / density, hottest = 0;
        bool sound = true;
        for (int a = 0; a < v_dims(space); a++) {
            const double u = column(moments, CURRENT + a)[i] / density,
                         v_max = -space->v[a].mesh.start;
            sound = sound && fabs(u) < v_max;
            heat -= u * u;
            hottest += v_max * v_max / 3; /* that of a flat f */
        }
        if (!sound || !(heat > 0 && heat < hottest))
            continue;
        for (int a = 0; a < v_dims(space); a++)
            column(flow, a)[i] = column(moments, CURRENT + a)[i] / density;
        column(flow, v_dims(space))[i] = at_least(heat / v_dims(space), coldest);
    }
    return flow;
}
