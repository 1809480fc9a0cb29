/* The scheme's memory, and the parts of it that never change. */
#include "scheme.h"

/* A loose SVD only moves the cut a little: the rotations are exact whatever their angles. */
#define SVD_ACCURACY 1e-2

static Matrix take_matrix(Arena *arena, int rows, int columns)
{
    return matrix(take(arena, rows * columns), rows, columns);
}

void lomac_carve_scheme(Scheme *scheme, Arena *arena, const lomac_settings *settings)
{
    lomac_carve_axis(&scheme->x, arena, settings->nx, settings->degree);
    lomac_carve_axis(&scheme->v, arena, settings->nv, settings->degree);
    lomac_carve_stencil(&scheme->diffusion, arena, &scheme->v);
    scheme->full_rank = smaller(scheme->x.nodes + MOMENTS, scheme->v.nodes);
    scheme->max_rank = smaller(settings->max_rank, scheme->full_rank);
    const int x_rows = scheme->x.rows, v_rows = scheme->v.rows, longest = larger(x_rows, v_rows);
    const int columns = scheme->max_rank + 1, small_rows = padded(columns);

    scheme->v_plus = take(arena, v_rows);
    scheme->v_minus = take(arena, v_rows);
    scheme->metric = take(arena, v_rows);
    scheme->moment_weights = take_matrix(arena, v_rows, MOMENTS);
    scheme->new_fluid.columns = take_matrix(arena, x_rows, FLUID_COLUMNS);
    scheme->external = take(arena, x_rows);
    scheme->velocity = take(arena, x_rows);
    scheme->temperature = take(arena, x_rows);
    scheme->rising = take(arena, x_rows);
    scheme->falling = take(arena, x_rows);

    /* The rest is written before it is read, so a generous max_rank touches no more pages. */
    arena->to_clear = arena->used;
    scheme->core =
        take(arena, larger(MAX_TERMS * core_size(scheme->max_rank), 2 * small_rows * columns));
    scheme->sigma = take(arena, small_rows);
    scheme->shifts = take(arena, small_rows * BANDED_TERMS);
    scheme->picked_rows = (int *)take(arena, small_rows);
    scheme->line = take(arena, 2 * longest + LANES);
    scheme->draft.x = take_matrix(arena, x_rows, columns);
    scheme->draft.v = take_matrix(arena, v_rows, columns);
    const int solves = larger(banded_work_size(v_rows, scheme->v.cell_nodes),
                              larger(dense_work_size(columns), svd_work_size(columns - MOMENTS)));
    scheme->scratch = take(arena, longest * columns);
    scheme->second_scratch = take(arena, larger(longest * columns, solves - longest * columns));
}

void lomac_carve_level(Level *level, Arena *arena, const Scheme *scheme)
{
    level->fluid.columns = take_matrix(arena, scheme->x.rows, FLUID_COLUMNS);
    level->f.x = take_matrix(arena, scheme->x.rows, scheme->max_rank);
    level->f.v = take_matrix(arena, scheme->v.rows, scheme->max_rank);
}

void lomac_build_scheme(Scheme *scheme, const lomac_settings *settings)
{
    const Axis *v = &scheme->v;
    lomac_choose_kernels(&scheme->kernels, LANES);
    scheme->svd = (SvdSolver){settings->svd, settings->max_sweeps, SVD_ACCURACY, 0};
    scheme->nu = settings->nu;
    scheme->tolerance = settings->tolerance;
    scheme->external_field = settings->external_field;
    scheme->external_time = -1;
    scheme->context = settings->context;
    lomac_build_axis(&scheme->x, 0, settings->length, true);
    lomac_build_axis(&scheme->v, -settings->v_max, 2 * settings->v_max, false);
    lomac_build_diffusion(&scheme->diffusion, v);
    lomac_build_field_solver(&scheme->field_solver, &scheme->x);
    for (int j = 0; j < v->nodes; j++) {
        scheme->v_plus[j] = positive_part(v->position[j]);
        scheme->v_minus[j] = negative_part(v->position[j]);
        column(scheme->moment_weights, 0)[j] = v->weight[j];
        column(scheme->moment_weights, 1)[j] = v->weight[j] * v->position[j];
        column(scheme->moment_weights, 2)[j] = v->weight[j] * v->position[j] * v->position[j] / 2;
    }
}

/* exp(-s), down to round-off. From there 1/w would soon overflow, so it falls only as s^-3: just
 * fast enough that f1 has no weight in a wide, empty tail. */
static double weight_at(double s)
{
    const double deepest = 36, ratio = deepest / at_least(s, deepest);
    return lomac_exp(-s * ratio) * at_least(ratio * ratio * ratio, 1e-30);
}

/* f1's columns are w, w v and w v^2, made orthonormal in the metric. Whatever is orthogonal to them
 * in that metric has no mass, momentum or energy. */
void lomac_build_weight(Scheme *scheme, double weight_temperature)
{
    const Matrix basis = column_range(scheme->draft.v, 0, MOMENTS);
    const Matrix moments = matrix(scheme->core, MOMENTS, MOMENTS);
    const Space space = v_space(scheme);
    clear(basis.values, basis.rows * MOMENTS);
    for (int j = 0; j < scheme->v.nodes; j++) {
        const double v = scheme->v.position[j];
        const double w = weight_at(v * v / (2 * weight_temperature));
        scheme->metric[j] = scheme->v.weight[j] / w;
        column(basis, 0)[j] = w;
        column(basis, 1)[j] = w * v;
        column(basis, 2)[j] = w * v * v;
    }
    lomac_qr(&space, basis, moments);
    scheme->kernels.inner(&moments, 1, &basis, &scheme->moment_weights, false);
    for (int m = 0; m < MOMENTS; m++)
        copy(scheme->moment_of_column[m], column(moments, m), MOMENTS);
}
