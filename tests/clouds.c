#include "clouds.h"

static double x_factor(void *context, int term, const double *x)
{
    const Cloud *c = context;
    return c->part[term].density *
           (1 + c->alpha[0] * lomac_cos(c->k * x[0]) + c->alpha[1] * lomac_cos(c->k * x[1]) +
            c->diagonal * lomac_cos(c->k * (x[0] + x[1])));
}

static double v_factor(void *context, int term, int axis, double v)
{
    const Cloud *c = context;
    return maxwellian(
        (Maxwellian){1, c->part[term].velocity[axis], c->part[term].temperature[axis]}, v);
}

static int terms_of(const Cloud *cloud)
{
    return 1 + (cloud->part[1].density != 0);
}

double cloud_f0(void *cloud, const double *x, const double *v)
{
    double sum = 0;
    for (int term = 0; term < terms_of(cloud); term++) {
        double product = x_factor(cloud, term, x);
        for (int a = 0; a < ((Cloud *)cloud)->dims; a++)
            product *= v_factor(cloud, term, a, v[a]);
        sum += product;
    }
    return sum;
}

lomac_species *species_of(const Cloud *cloud, int v_dims)
{
    lomac_species *species = allocate(sizeof *species);
    Cloud *own = memcpy(allocate(sizeof *cloud), cloud, sizeof *cloud);
    own->dims = v_dims;
    *species = (lomac_species){
        .terms = terms_of(cloud), .x_factor = x_factor, .v_factor = v_factor, .context = own};
    return species;
}

lomac_settings cloud_settings(const Cloud *cloud, int x_dims, int v_dims, int nx, int nv)
{
    return (lomac_settings){.x_dims = x_dims,
                            .v_dims = v_dims,
                            .length = 2 * PI / cloud->k,
                            .nx = nx,
                            .nv = nv,
                            .species = species_of(cloud, v_dims)};
}

static const lomac_axis order[] = {LOMAC_X, LOMAC_Y, LOMAC_V, LOMAC_VY, LOMAC_VZ};

double node_at(double point[5], const PhaseSpace *space, int index)
{
    double weight = 1;
    for (int a = 4; a >= 0; index /= space->axis[a--].count) {
        point[a] = space->axis[a].position[index % space->axis[a].count];
        weight *= a >= 2 ? space->axis[a].weight[index % space->axis[a].count] : 1;
    }
    return weight;
}

PhaseSpace phase_space_of(const lomac_solver *solver, int species)
{
    PhaseSpace space = {.places = 1, .speeds = 1};
    int last = 0;
    for (int a = 0; a < 5; a++) {
        const int count = lomac_species_nodes(solver, species, order[a], NULL, NULL);
        space.axis[a] = (Nodes){count ? count : 1, allocate(8 + (size_t)count * 8),
                                allocate(8 + (size_t)count * 8)};
        space.axis[a].weight[0] = 1;
        lomac_species_nodes(solver, species, order[a], space.axis[a].position,
                            space.axis[a].weight);
        *(a < 2 ? &space.places : &space.speeds) *= space.axis[a].count;
        last = count ? a : last;
    }
    space.f = allocate((size_t)space.places * (size_t)space.speeds * 8);
    for (int i = 0; i < space.places * space.speeds; i += space.axis[last].count) {
        double point[5], at[LOMAC_AXES];
        node_at(point, &space, i);
        for (int a = 0; a < 5; a++)
            at[order[a]] = point[a];
        lomac_line(solver, species, order[last], ~0U, at, space.f + i);
    }
    return space;
}
