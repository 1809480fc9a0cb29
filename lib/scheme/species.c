/* A species' memory, its velocity mesh and its weight. */
#include "scheme.h"

void lomac_carve_species(Species *species, Arena *arena, const Box *box,
                         const lomac_settings *settings)
{
    VelocityAxis *v = species->v;
    species->dims = 1;
    lomac_carve_axis(&v->mesh, arena, settings->nv, settings->degree);
    lomac_carve_stencil(&v->diffusion, arena, &v->mesh);
    const int rows = v->mesh.rows;
    v->plus = take_zeros(arena, rows);
    v->minus = take_zeros(arena, rows);
    v->metric = take_zeros(arena, rows);
    v->power_weights = matrix(take_zeros(arena, rows * POWERS), rows, POWERS);
    species->full_rank = smaller(box->nodes + moment_count(species), v->mesh.nodes);
    species->max_rank = smaller(settings->max_rank, species->full_rank);
}

void lomac_carve_state(Factors *f, Fluid *fluid, Arena *arena, const Box *box,
                       const Species *species)
{
    *fluid = (Fluid){.moments = take_matrix(arena, box->rows, moment_count(species))};
    f->x = take_matrix(arena, box->rows, species->max_rank);
    f->v = take_matrix(arena, species->v->mesh.rows, species->max_rank);
}

static void build_velocity_axis(VelocityAxis *v, double v_max)
{
    const Axis *mesh = &v->mesh;
    lomac_build_axis(&v->mesh, -v_max, 2 * v_max, false);
    lomac_build_diffusion(&v->diffusion, mesh);
    for (int j = 0; j < mesh->nodes; j++) {
        const double speed = mesh->position[j];
        v->plus[j] = positive_part(speed);
        v->minus[j] = negative_part(speed);
        column(v->power_weights, 0)[j] = mesh->weight[j];
        column(v->power_weights, 1)[j] = mesh->weight[j] * speed;
        column(v->power_weights, 2)[j] = mesh->weight[j] * speed * speed / 2;
    }
}

void lomac_build_species(Species *species, const lomac_settings *settings)
{
    species->charge = species->mass = species->field_share = 1;
    species->nu = settings->nu;
    species->tolerance = settings->tolerance;
    species->relative_tolerance = 2e-5;
    species->v->weight_temperature = settings->weight_temperature;
    build_velocity_axis(species->v, settings->v_max);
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
static void build_axis_weight(VelocityAxis *v, Matrix basis, Work work)
{
    clear(basis.values, basis.rows * POWERS);
    for (int j = 0; j < v->mesh.nodes; j++) {
        const double speed = v->mesh.position[j];
        const double w = weight_at(speed * speed / (2 * v->weight_temperature));
        v->metric[j] = v->mesh.weight[j] / w;
        column(basis, 0)[j] = w;
        column(basis, 1)[j] = w * speed;
        column(basis, 2)[j] = w * speed * speed;
    }
    const Matrix r = borrow_small(&work, POWERS, POWERS);
    lomac_qr(basis, r, v->metric, work);
}

void lomac_build_weight(Species *species, Factors *f1, Work work)
{
    const Matrix basis = column_range(f1->v, 0, POWERS);
    const Matrix moments = {species->moment_of_column[0], MAX_MOMENTS, POWERS, MAX_MOMENTS};
    build_axis_weight(species->v, basis, work);
    work.kernels->inner(&moments, 1, &basis, &species->v->power_weights, false);
}
