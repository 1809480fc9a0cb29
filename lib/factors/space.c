/* A species' memory, its velocity mesh and its weight. */
#include "tucker.h"

/* The largest shape that a level of this species may have. */
static Shape largest_shape(const Species *species)
{
    Shape shape = {{1, 1, 1}};
    for (int a = 0; a < v_dims(species); a++) {
        const int nodes = species->v[a].mesh.nodes;
        shape.n[a] = has_leaves(species) ? smaller(species->max_leaf_rank, nodes) : nodes;
    }
    return shape;
}

void lomac_carve_species(Species *species, Arena *arena, const Box *box,
                         const lomac_settings *settings, const lomac_species *own)
{
    int most_nodes = 0;
    species->dims = settings->v_dims;
    for (int a = 0; a < v_dims(species); a++) {
        VelocityAxis *v = &species->v[a];
        lomac_carve_axis(&v->mesh, arena, own->nv[a], settings->degree);
        lomac_carve_stencil(&v->diffusion, arena, &v->mesh);
        const int rows = v->mesh.rows;
        v->plus = take_zeros(arena, rows);
        v->minus = take_zeros(arena, rows);
        v->metric = take_zeros(arena, rows);
        v->power_weights = matrix(take_zeros(arena, rows * POWERS), rows, POWERS);
        most_nodes = larger(most_nodes, v->mesh.nodes);
    }
    species->max_leaf_rank = smaller(own->max_leaf_rank, most_nodes);
    species->full_rank =
        smaller(box->nodes + moment_count(species), entries_of(largest_shape(species)));
    species->max_rank = smaller(own->max_rank, species->full_rank);
}

void lomac_carve_state(Factors *f, Fluid *fluid, Arena *arena, const Box *box,
                       const Species *species)
{
    const Shape shape = largest_shape(species);
    *fluid = (Fluid){.moments = take_matrix(arena, box->rows, moment_count(species))};
    f->x = take_matrix(arena, box->rows, species->max_rank);
    f->v = take_matrix(arena, rows_of(shape), species->max_rank);
    for (int a = 0; has_leaves(species) && a < v_dims(species); a++)
        f->leaf[a] = take_matrix(arena, species->v[a].mesh.rows, shape.n[a]);
}

static void build_velocity_axis(VelocityAxis *v, double v_max)
{
    const Axis *mesh = &v->mesh;
    lomac_build_axis(&v->mesh, -v_max, 2 * v_max, false);
    lomac_build_diffusion(&v->diffusion, mesh);
    lomac_open_ends(&v->mesh);
    for (int j = 0; j < mesh->nodes; j++) {
        const double speed = mesh->position[j];
        v->plus[j] = positive_part(speed);
        v->minus[j] = negative_part(speed);
        column(v->power_weights, 0)[j] = mesh->weight[j];
        column(v->power_weights, 1)[j] = mesh->weight[j] * speed;
        column(v->power_weights, 2)[j] = mesh->weight[j] * speed * speed / 2;
    }
}

void lomac_build_species(Species *species, const lomac_settings *settings, const lomac_species *own)
{
    species->charge = own->charge;
    species->mass = own->mass;
    species->nu = own->nu;
    species->tolerance = own->tolerance;
    species->relative_tolerance = settings->relative_tolerance;
    for (int a = 0; a < v_dims(species); a++)
        build_velocity_axis(&species->v[a], own->v_max[a]);
}

double lomac_frequency_squared(const Species *species)
{
    return species->charge * species->charge * species->mean_density / species->mass;
}

double lomac_plasma_frequency(const Plasma *plasma)
{
    double square = 0;
    for (int s = 0; plasma->self_field && s < species_count(plasma); s++)
        square += lomac_frequency_squared(&plasma->species[s]);
    return sqrt(square);
}

/* The discrete field energy changes by not quite what the currents say, and the shares decide who
 * takes the difference. Each species takes its part in the plasma oscillation, which makes the
 * result independent of their order, and spares a heavy or a thin one. */
void lomac_share_field(Plasma *plasma)
{
    double total = 0;
    for (int s = 0; s < species_count(plasma); s++)
        total += lomac_frequency_squared(&plasma->species[s]);
    for (int s = 0; s < species_count(plasma); s++)
        plasma->species[s].field_share =
            total > 0 ? lomac_frequency_squared(&plasma->species[s]) / total : 0;
}

/* exp(-s), down to round-off. From there 1/w would soon overflow, so it falls only as s^-3: just
 * fast enough that f1 has no weight in a wide, empty tail. */
static double weight_at(double s)
{
    const double deepest = 36, ratio = deepest / at_least(s, deepest);
    return lomac_exp(-s * ratio) * at_least(ratio * ratio * ratio, 1e-30);
}

/* w, w v and w v^2, made orthonormal in the metric. Whatever is orthogonal to them in that metric
 * has no mass, momentum or energy. */
void lomac_write_axis_basis(Matrix basis, const VelocityAxis *v, Work work)
{
    const Matrix r = borrow_small(&work, POWERS, POWERS);
    clear(basis.values, basis.rows * POWERS);
    for (int j = 0; j < v->mesh.nodes; j++) {
        const double speed = v->mesh.position[j], w = v->mesh.weight[j] / v->metric[j];
        column(basis, 0)[j] = w;
        column(basis, 1)[j] = w * speed;
        column(basis, 2)[j] = w * speed * speed;
    }
    lomac_qr(column_range(basis, 0, POWERS), r, v->metric, work);
}

void lomac_build_weight(Species *species, Work work)
{
    const int count = moment_count(species);
    Factors f1;
    for (int a = 0; a < v_dims(species); a++) {
        VelocityAxis *v = &species->v[a];
        const Matrix moments = borrow_small(&work, POWERS, POWERS);
        for (int j = 0; j < v->mesh.nodes; j++) {
            const double speed = v->mesh.position[j];
            v->metric[j] =
                v->mesh.weight[j] / weight_at(speed * speed / (2 * v->weight_temperature));
        }
        f1.v = f1.leaf[a] = borrow_matrix(&work, v->mesh.rows, POWERS);
        lomac_write_axis_basis(f1.v, v, work);
        work.kernels->inner(&moments, 1, &f1.v, &v->power_weights, false);
        v->energy_per_mass = column(moments, 2)[2] / moments.values[0];
    }
    if (has_leaves(species)) {
        f1.v = borrow_matrix(&work, rows_of(shape_of(&f1, species)), count);
        lomac_write_core_basis(&f1, species);
    }
    const Matrix moments = {species->moment_of_column[0], MAX_MOMENTS, count, MAX_MOMENTS};
    lomac_moments_of_columns(moments, species, 1, &f1, 0, NULL, work);
}
