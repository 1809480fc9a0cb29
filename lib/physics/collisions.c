/* Dougherty collisions. Along each axis, with a velocity u and a temperature T,
 *
 *     f_t = nu (T Dr_v G f + Dr_v (v+ f) + Dl_v (v- f) - u+ Dl_v f - u- Dr_v f)
 *
 * With the species' own u and T, as in the paper, they change no moment. */
#include "physics.h"

/* A density says nothing of the flow if it is below this share of its mean, or below this many
 * times its own deepest dip under zero. */
#define THINNEST 1e-6
#define NOISE_MARGIN 10

static double deepest_dip(const double *values, int count)
{
    double dip = 0;
    for (int i = 0; i < count; i++)
        dip = at_least(-values[i], dip);
    return dip;
}

/* Writes each node's velocity, and in the place of the temperature its pressure. A thin plasma is
 * made up to the `least` density with one at rest, at the weight's temperature. */
static void find_raw_flow(Matrix flow, const Plasma *plasma, int s, const Level *level,
                          double least, Work work)
{
    const Species *species = &plasma->species[s];
    const Matrix moments = level->fluid[s].moments;
    const double *kinetic = lomac_kinetic_energy(plasma, s, level, &work);
    EACH_NODE (i, &plasma->box) {
        const double density = at_least(column(moments, DENSITY)[i], least);
        double pressure = 2 * kinetic[i];
        for (int a = 0; a < v_dims(&species->space); a++) {
            const double wall = -species->space.v[a].mesh.start;
            const double u =
                at_most(at_least(column(moments, CURRENT + a)[i] / density, -wall), wall);
            column(flow, a)[i] = u;
            pressure +=
                (density - column(moments, DENSITY)[i]) * species->space.v[a].weight_temperature -
                density * u * u;
        }
        column(flow, v_dims(&species->space))[i] = pressure;
    }
}

/* No conservation law depends on u and T, so they may be replaced where they are only noise: in a
 * vacuum, or beside a shock. There they become those of the weight, u = 0 and T = T_w, for which
 * collisions cannot raise the norm of f. Clipping T at zero instead blows up. */
Matrix lomac_find_flow(const Plasma *plasma, int s, const Level *level, Work *work)
{
    if (is_open(plasma))
        return lomac_find_open_flow(plasma, s, level, work);
    const Species *species = &plasma->species[s];
    const int dims = v_dims(&species->space), rows = plasma->box.rows;
    const double *density = column(level->fluid[s].moments, DENSITY);
    const double least =
        at_least(THINNEST * species->mean_density, NOISE_MARGIN * deepest_dip(density, rows));
    const Matrix flow = borrow_zeros(work, rows, dims + 1);
    double *temperature = column(flow, dims), safe = 0, hottest = 0;
    find_raw_flow(flow, plasma, s, level, least, *work);
    const double noise = deepest_dip(temperature, rows);
    for (int a = 0; a < dims; a++) {
        safe += species->space.v[a].weight_temperature;
        hottest += species->space.v[a].mesh.start * species->space.v[a].mesh.start;
    }
    EACH_NODE (i, &plasma->box) {
        const double trust = temperature[i] >= noise ? 1 : at_least(temperature[i] / noise, 0);
        const double own = at_most(temperature[i] / at_least(density[i], least), hottest);
        temperature[i] = (trust * own + (1 - trust) * safe) / dims;
        for (int a = 0; a < dims; a++)
            column(flow, a)[i] *= trust;
    }
    return flow;
}

/* Drag moves with velocity -v, hence Dr on v+. */
void lomac_add_collisions(Sum *sum, Motion *motion, double weight, Collisions c, const Factors *f,
                          Work *work)
{
    const Space *space = sum->space;
    const Operator temperature = scaling(column(c.flow, v_dims(space)));
    if (HAS_SCALED_SYSTEMS && c.scale)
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
    const double nu = HAS_SCALED_SYSTEMS && c.scale ? c.nu * largest_size(c.scale, rows) : c.nu;
    const double temperature = largest_size(column(c.flow, dims), rows);
    for (int a = 0; a < dims; a++) {
        const Axis *v = &space->v[a].mesh;
        rates->drag += nu * (largest_size(column(c.flow, a), rows) - v->start) / v->width;
        rates->diffusion += nu * temperature * radius[v->cell_nodes - 2] / (v->width * v->width);
    }
}
