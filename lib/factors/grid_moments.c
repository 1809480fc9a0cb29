/* Integrals of a full grid, and giving it its moments. */
#include "grid.h"

/* Moments and f1's columns are both made of three functions on each axis: a product of the first
 * ones, that with one second, and a sum of those with one third. Column m of `mix` says how much of
 * the first axis's three go into number m, along one line. Returns whether any does. */
static bool mix_powers(Matrix mix, const Space *space, const Matrix *powers, bool shared, int line)
{
    const int energy = energy_index(space);
    double rest = 1;
    clear(mix.values, POWERS * mix.columns);
    for (int a = 1; a < v_dims(space); a++) {
        const double *at = powers[a].values + lomac_line_node(space, 0, line, a);
        const double share = shared ? space->v[a].energy_share : 1;
        for (int m = CURRENT; m <= energy; m++)
            *column(mix, m) *= *at;
        *column(mix, CURRENT + a) = rest * at[powers[a].stride];
        *column(mix, energy) += rest * share * at[2 * powers[a].stride];
        rest *= *at;
    }
    column(mix, DENSITY)[0] = column(mix, CURRENT)[1] = rest;
    column(mix, energy)[2] = shared && has_leaves(space) ? rest * space->v->energy_share : rest;
    return rest != 0;
}

/* result += those columns of the line, times the same rows of `weights`. A grid that outgrows the
 * cache is read in the order of its memory. */
static void add_product(Matrix result, const Space *space, Matrix line, Matrix weights, int first,
                        int end, const Kernels *kernels)
{
    const int width = line.rows >= 16 * LANES && grid_size(space) > 1000 * PIECE ? 1 : 2 * LANES;
    for (int j = first; j < end; j += width) {
        const Matrix part = column_range(line, j, smaller(width, end - j));
        const Matrix coefficients = row_range(weights, j, part.columns);
        kernels->product(&result, &part, &coefficients, true);
    }
}

void lomac_integrate_grid(Matrix result, bool add, const Space *space, double factor,
                          const Factors *f, int axis, const double *speed, Work work)
{
    const Matrix along = lomac_borrow_matrix(&work, result.rows, POWERS);
    const Matrix mix = lomac_borrow_small(&work, POWERS, result.columns);
    Matrix powers[LOMAC_MAX_V_DIMS] = {power_weights(space->v, axis == 0 ? speed : NULL, &work)};
    int first = 0, end = space->v->mesh.nodes;
    for (int a = 1; a < v_dims(space); a++)
        powers[a] = power_weights(&space->v[a], a == axis ? speed : NULL, &work);
    lomac_trim(&first, &end, powers->values);
    if (!add)
        clear(result.values, result.rows * result.columns);
    for (int line = 0; line < line_count(space, 0); line++) {
        if (!mix_powers(mix, space, powers, false, line))
            continue;
        for (int i = 0; i < POWERS * mix.columns; i++)
            mix.values[i] *= factor;
        clear(along.values, along.rows * POWERS);
        add_product(along, space, lomac_grid_line(f, space, 0, line), *powers, first, end,
                    work.kernels);
        work.kernels->product(&result, &along, &mix, true);
    }
}

void lomac_sum_grid_over_v(Matrix result, const Space *space, const Factors *f, Weights weights,
                           Work work)
{
    const Matrix along = lomac_borrow_matrix(&work, result.rows, 1);
    const Matrix tests = matrix((double *)weights.v[0], space->v->mesh.rows, 1);
    int first = 0, end = space->v->mesh.nodes;
    lomac_trim(&first, &end, tests.values);
    clear(result.values, result.rows);
    for (int line = 0; line < line_count(space, 0); line++) {
        const double weight = lomac_line_weight(space, 0, line, weights.v);
        if (weight == 0)
            continue;
        clear(along.values, along.rows);
        add_product(along, space, lomac_grid_line(f, space, 0, line), tests, first, end,
                    work.kernels);
        work.kernels->add_columns(&result, weight, &along, NULL, true);
    }
}

void lomac_sum_grid_to_axis(Matrix result, const Space *space, const Factors *f, int axis,
                            Weights weights, Work work)
{
    const Operator x = lomac_sparse_scaling(weights.x, space->box->rows);
    const Matrix tests = matrix((double *)weights.x + x.first, x.end - x.first, 1);
    clear(result.values, result.rows);
    for (int line = 0; line < line_count(space, axis); line++) {
        const double weight = lomac_line_weight(space, axis, line, weights.v);
        const Matrix part = row_range(lomac_grid_line(f, space, axis, line), x.first, tests.rows);
        if (weight != 0)
            work.kernels->inner(&result, weight, &part, &tests, true);
    }
}

lomac_status lomac_replace_f1(Factors *result, const Space *space, const Factors *draft, Work work,
                              lomac_error *error)
{
    const Matrix change = lomac_borrow_matrix(&work, draft->x.rows, moment_count(space));
    const Matrix *fixed = has_leaves(space) ? draft->leaf : &draft->v;
    double all = 0;
    lomac_integrate_grid(change, false, space, -1, draft, 0, NULL, work);
    lomac_build_f1(change, space);
    for (int i = 0; i < change.rows * change.columns; i++)
        all += change.values[i] += draft->x.values[i];
    if (!is_finite(all))
        return lomac_fail(error, LOMAC_NOT_FINITE, "f is not finite");

    const Matrix along = lomac_borrow_matrix(&work, change.rows, POWERS),
                 shapes = lomac_small_transpose(*fixed, &work);
    const Matrix mix = lomac_borrow_small(&work, POWERS, change.columns);
    const int width = larger(PIECE / change.rows, 1), nodes = space->v->mesh.nodes;
    for (int line = 0; line < line_count(space, 0); line++) {
        Work for_line = work;
        mix_powers(mix, space, fixed, true, line);
        const Matrix unmix = lomac_small_transpose(mix, &for_line);
        work.kernels->product(&along, &change, &unmix, false);
        for (int j = 0; j < nodes; j += width) {
            const Matrix part = column_range(shapes, j, smaller(width, nodes - j));
            const Matrix to =
                column_range(lomac_grid_line(result, space, 0, line), j, part.columns);
            if (result->grid != draft->grid)
                copy_columns(to,
                             column_range(lomac_grid_line(draft, space, 0, line), j, part.columns));
            work.kernels->product(&to, &along, &part, true);
        }
    }
    return LOMAC_OK;
}
