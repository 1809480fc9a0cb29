/* Dougherty collisions. Along each axis, with a velocity u and a temperature T,
 *
 *     f_t = nu (T Dr_v G f + Dr_v (v+ f) + Dl_v (v- f) - u+ Dl_v f - u- Dr_v f)
 *
 * With the species' own u and T, as in the paper, they change no moment. */
#include "physics.h"

/* A density says nothing of the flow if it is below this share of its mean. */
#define THINNEST 1e-9

/* False if no f >= 0 on the mesh has these moments. Otherwise writes node i of the flow. */
static bool find_node_flow(Matrix flow, const Species *species, Matrix moments, double kinetic,
                           int i)
{
    const int dims = v_dims(&species->space);
    const double density = column(moments, DENSITY)[i];
    double pressure = 2 * kinetic, most = 0;
    if (!(density > THINNEST * species->mean_density))
        return false;
    for (int a = 0; a < dims; a++) {
        const double u = column(flow, a)[i] = column(moments, CURRENT + a)[i] / density;
        pressure -= density * u * u;
        most += density * species->space.v[a].mesh.start * species->space.v[a].mesh.start / 2;
    }
    column(flow, dims)[i] = pressure / density / dims;
    return pressure > 0 && kinetic < most;
}

Matrix lomac_find_flow(const Plasma *plasma, int s, const Level *level, Work *work)
{
    const Species *species = &plasma->species[s];
    const Matrix flow = lomac_borrow_zeros(work, plasma->box.rows, v_dims(&species->space) + 1);
    Work spare = *work;
    const double *kinetic = lomac_kinetic_energy(plasma, s, level, &spare);
    EACH_NODE (i, &plasma->box)
        if (!find_node_flow(flow, species, level->fluid[s].moments, kinetic[i], i))
            for (int a = 0; a < flow.columns; a++)
                column(flow, a)[i] = 0;
    return flow;
}

/* In a vacuum, or beside a shock, the moments are only noise, and there are no collisions. A pull
 * towards any made-up flow would fight the conservation laws, and f1 would take the difference. */
Collisions lomac_own_collisions(const Plasma *plasma, int s, const Level *level, Work *work)
{
    Collisions c = {lomac_find_flow(plasma, s, level, work), plasma->species[s].nu, NULL};
    const double *temperature = column(c.flow, c.flow.columns - 1);
    bool varies = has_partners(plasma, s);
    EACH_NODE (i, &plasma->box)
        varies |= temperature[i] == 0;
    c.scale = varies ? lomac_borrow(work, c.flow.rows) : NULL;
    for (int i = 0; varies && i < c.flow.rows; i++)
        c.scale[i] = temperature[i] > 0;
    return c;
}

/* Drag moves with velocity -v, hence Dr on v+. */
void lomac_add_collisions(Sum *sum, Motion *motion, double weight, Collisions c, const Factors *f,
                          Work *work)
{
    const Space *space = sum->space;
    const Operator temperature = scaling(column(c.flow, v_dims(space)));
    if (c.scale)
        work->kernels->scale_rows(&c.flow, c.scale, &c.flow);
    for (int a = 0; a < v_dims(space); a++) {
        const VelocityAxis *v = &space->v[a];
        for (int sign = 1; sign >= -1; sign -= 2)
            lomac_add_term(sum, weight * c.nu, f, scaling(c.scale),
                           lomac_half_of_v(space, a, sign,
                                           sign > 0 ? &v->mesh.from_right : &v->mesh.from_left));
        lomac_add_term(sum, weight * c.nu, f, temperature, derivative(a, &v->diffusion));
        lomac_add_speed(motion, a, c.nu, column_range(c.flow, a, 1), NULL, work);
    }
}

void lomac_rate_collisions(Rates *rates, const Space *space, Collisions c)
{
    /* The spectral radius of the diffusion, times width^2, by degree. */
    static const double radius[4] = {36, 148.3, 438.9, 1045.3};
    const int dims = v_dims(space), rows = c.flow.rows;
    const double nu = c.scale ? c.nu * largest_size(c.scale, rows) : c.nu;
    const double temperature = largest_size(column(c.flow, dims), rows);
    rates->collisions = nu;
    for (int a = 0; a < dims; a++) {
        const Axis *v = &space->v[a].mesh;
        rates->drag += nu * (largest_size(column(c.flow, a), rows) - v->start) / v->width;
        rates->diffusion += nu * temperature * radius[v->cell_nodes - 2] / (v->width * v->width);
    }
}
