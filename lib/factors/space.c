/* The velocity mesh, the weight, and the memory for f. */
#include "grid.h"
#include "tucker.h"

void lomac_carve_space(Space *space, Arena *arena, const int *cells)
{
    const Box *box = space->box;
    int most_nodes = 0;
    for (int a = 0; a < v_dims(space); a++) {
        VelocityAxis *v = &space->v[a];
        lomac_carve_axis(&v->mesh, arena, cells[a], box->axis->cell_nodes - 1, POWERS);
        lomac_carve_stencil(&v->diffusion, arena, &v->mesh, -1, 1);
        if (HAS_CROSS_TERMS && has_leaves(space))
            lomac_carve_stencil(&v->central, arena, &v->mesh, -1, 1);
        const int rows = v->mesh.rows;
        v->plus = take_zeros(arena, rows);
        v->minus = take_zeros(arena, rows);
        v->metric = take_zeros(arena, rows);
        v->power_weights = matrix(v->mesh.weight, rows, POWERS);
        most_nodes = larger(most_nodes, v->mesh.nodes);
    }
    space->max_leaf_rank = smaller(space->max_leaf_rank, most_nodes);
    space->full_rank =
        smaller(box->nodes + moment_count(space), entries_of(largest_shape(space, 0)));
    space->max_rank = smaller(space->max_rank, space->full_rank);
}

void lomac_carve_factors(Factors *f, Arena *arena, const Space *space)
{
    const Shape shape = largest_shape(space, 0);
    for (int a = 0; has_leaves(space) && a < v_dims(space); a++)
        f->leaf[a] = take_matrix(arena, space->v[a].mesh.rows, shape.n[a]);
    f->v = take_matrix(arena, rows_of(shape), space->max_rank);
    f->x = take_matrix(arena, space->box->rows, space->max_rank);
}

uint64_t lomac_factors_size(const Space *space)
{
    Factors f;
    Arena count = {NULL, 0};
    lomac_carve_factors(&f, &count, space);
    return count.used;
}

void lomac_carve_storage(Factors *f, Arena *arena, const Space *space)
{
    lomac_carve_factors(f, arena, space);
    const uint64_t covered = (uint64_t)(f->v.rows + f->x.rows) * (uint64_t)space->max_rank,
                   grid = grid_offset(space) + grid_size(space);
    arena->used += LOMAC_MAX_GRID_NODES > 0 && grid > covered ? grid - covered : 0;
}

void lomac_carve_products(Factors *f, Arena *arena, const Space *space, int count)
{
    *f = (Factors){
        .x = matrix(take_zeros(arena, space->box->rows * count), space->box->rows, count)};
    for (int a = 0; a < v_dims(space); a++)
        f->v = f->leaf[a] = take_matrix(arena, space->v[a].mesh.rows, count);
    if (!has_leaves(space))
        return;
    const int rows = rows_of(shape_of(f, space)),
              diagonal = 1 + padded(count) * (v_dims(space) > 2 ? 1 + count : 1);
    f->v = matrix(take_zeros(arena, rows * count), rows, count);
    for (int l = 0; arena->memory && l < count; l++)
        column(f->v, l)[l * diagonal] = 1;
}

Bounds lomac_find_bounds(const Space *space, int terms, int width)
{
    Bounds b = {.space = space,
                .width = width,
                .x = space->box->rows,
                .rank = larger(space->max_rank, terms),
                .draft = space->max_rank + 1};
    Shape shape = largest_shape(space, 1);
    for (int a = 0; a < v_dims(space); a++) {
        b.v = larger(space->v[a].mesh.rows, b.v);
        shape.n[a] = larger(shape.n[a], terms);
        b.leaf = has_leaves(space) ? larger(shape.n[a], b.leaf) : 0;
    }
    b.core = has_leaves(space) ? padded(shape.n[0]) * lomac_fibre_rows(shape, 0) : b.v;
    return b;
}

static void build_velocity_axis(VelocityAxis *v, double v_max)
{
    const Axis *mesh = &v->mesh;
    lomac_build_axis(&v->mesh, -v_max, 2 * v_max);
    lomac_build_diffusion(&v->diffusion, mesh);
    lomac_open_ends(&v->mesh);
    if (HAS_CROSS_TERMS && v->central.blocks)
        lomac_build_central(&v->central, mesh);
    for (int j = 0; j < mesh->nodes; j++) {
        const double speed = mesh->position[j];
        v->plus[j] = positive_part(speed);
        v->minus[j] = negative_part(speed);
        column(v->power_weights, 1)[j] = mesh->weight[j] * speed;
        column(v->power_weights, 2)[j] = mesh->weight[j] * speed * speed / 2;
    }
}

void lomac_build_space(Space *space, const double *v_max)
{
    for (int a = 0; a < v_dims(space); a++)
        build_velocity_axis(&space->v[a], v_max[a]);
}

/* exp(-s), down to round-off. From there 1/w would soon overflow, so it falls only as s^-3: just
 * fast enough that f1 has no weight in a wide, empty tail. */
static double weight_at(double s)
{
    const double deepest = 36, ratio = deepest / at_least(s, deepest);
    return lomac_exp(-s * ratio) * at_least(ratio * ratio * ratio, 1e-30);
}

void lomac_build_weight(Space *space, const double *temperatures, Work work)
{
    const int count = moment_count(space);
    Factors f1 = {0};
    double square = 0;
    for (int a = 0; a < v_dims(space); a++) {
        VelocityAxis *v = &space->v[a];
        const Matrix moments = lomac_borrow_small(&work, POWERS, POWERS);
        v->weight_temperature = temperatures[a];
        for (int j = 0; j < v->mesh.nodes; j++) {
            const double speed = v->mesh.position[j];
            v->metric[j] =
                v->mesh.weight[j] / weight_at(speed * speed / (2 * v->weight_temperature));
        }
        f1.v = f1.leaf[a] = lomac_borrow_matrix(&work, v->mesh.rows, POWERS);
        lomac_write_axis_basis(f1.v, v, work);
        work.kernels->inner(&moments, 1, &f1.v, &v->power_weights, false);
        v->energy_share = column(moments, 2)[2] / moments.values[0];
        square += v->energy_share * v->energy_share;
    }
    if (has_leaves(space)) {
        for (int a = 0; a < v_dims(space); a++)
            space->v[a].energy_share /= sqrt(square);
        f1.v = lomac_borrow_matrix(&work, rows_of(shape_of(&f1, space)), count);
        lomac_write_core_basis(&f1, space);
    }
    const Matrix moments = {space->moment_of_column[0], MAX_MOMENTS, count, MAX_MOMENTS};
    lomac_moments_of_columns(moments, space, 1, &f1, 0, NULL, work);
}

Need lomac_weight_need(const Bounds *b)
{
    const int dims = v_dims(b->space),
              cores = has_leaves(b->space) ? POWERS * POWERS * LANES * moment_count(b->space) : 0;
    return (dims + 1) * 2 * LANES + (Need)dims * POWERS * b->v + cores +
           greater(lomac_basis_need(b->v, POWERS), lomac_moments_need(b));
}
