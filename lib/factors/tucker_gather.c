/* Leaves and a core for a sum of products. */
#include "tucker.h"

const double *lomac_contract_with_noise(const double *values, int rows, int count, int side,
                                        Work *work)
{
    double *tested = lomac_borrow(work, count);
    Work spare = *work;
    double *noise = lomac_borrow(&spare, rows);
    for (int l = 0; l < count; l++) {
        lomac_noise(noise, rows, (uint64_t)l * 4 + (uint64_t)side);
        tested[l] = dot(noise, values, rows);
    }
    return tested;
}

void lomac_sketch_product(const Matrix *sketches, const Matrix *lines, const Space *space,
                          const double *x_tested, Work work)
{
    const int dims = v_dims(space), count = space->max_leaf_rank;
    const Matrix row = lomac_borrow_small(&work, 1, count);
    const double *tested[LOMAC_MAX_V_DIMS];
    for (int a = 0; a < dims; a++)
        tested[a] = lomac_contract_with_noise(lines[a].values, lines[a].rows, count, a, &work);
    for (int a = 0; a < dims; a++) {
        copy(row.values, x_tested, count);
        for (int l = 0; l < count; l++)
            for (int b = 0; b < dims; b++)
                row.values[l] *= b == a ? 1 : tested[b][l];
        work.kernels->product(&sketches[a], &lines[a], &row, true);
    }
}

void lomac_start_leaves(Factors *draft, const Factors *f, const Space *space, int rank, Work *work)
{
    for (int a = 0; a < v_dims(space); a++) {
        const Matrix sketch = f->leaf[a];
        draft->leaf[a] = lomac_borrow_matrix(work, sketch.rows, POWERS + sketch.columns);
        copy_columns(column_range(draft->leaf[a], POWERS, sketch.columns), sketch);
        lomac_write_axis_basis(draft->leaf[a], &space->v[a], *work);
        lomac_extend_basis(draft->leaf[a], POWERS, space->v[a].metric, *work);
    }
    draft->v = lomac_borrow_matrix(work, rows_of(shape_of(draft, space)), rank);
    lomac_write_core_basis(draft, space);
}

void lomac_add_product(double *core, const Factors *draft, const Space *space, const Matrix *lines,
                       Work work)
{
    const double *factors[LOMAC_MAX_V_DIMS];
    for (int a = 0; a < v_dims(space); a++) {
        const Matrix on_leaf = lomac_borrow_zeros(&work, draft->leaf[a].columns, 1);
        work.kernels->scale_rows(&lines[a], space->v[a].metric, &lines[a]);
        work.kernels->inner(&on_leaf, 1, &draft->leaf[a], &lines[a], false);
        factors[a] = on_leaf.values;
    }
    lomac_add_outer(core, shape_of(draft, space), factors, v_dims(space), work);
}
