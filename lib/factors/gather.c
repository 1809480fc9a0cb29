/* Factors for a long sum of terms, taken in one at a time. The term at hand has its v factor in the
 * column just past the draft's end. */
#include "grid.h"
#include "tucker.h"

void lomac_start_preview(Factors *f, const Space *space)
{
    for (int a = 0; has_leaves(space) && a < v_dims(space); a++) {
        f->leaf[a].columns = smaller(space->max_leaf_rank + 1, space->v[a].mesh.nodes) - POWERS;
        clear(f->leaf[a].values, f->leaf[a].rows * f->leaf[a].columns);
    }
}

const double *lomac_preview_term(const Space *space, const double *x, Work *work)
{
    return has_leaves(space)
               ? lomac_contract_with_noise(x, space->box->rows, space->max_leaf_rank, 3, work)
               : NULL;
}

void lomac_preview_product(Factors *f, const Space *space, const Matrix *lines, const double *term,
                           Work work)
{
    if (has_leaves(space))
        lomac_sketch_product(f->leaf, lines, space, term, work);
}

Factors lomac_start_gathering(const Factors *f, const Space *space, Work *work)
{
    if (on_grid(f)) {
        Factors whole = *f;
        whole.v = (Matrix){lomac_borrow(work, speeds_of(space)), 1, speeds_of(space), 1};
        clear(f->grid, (int)grid_size(space));
        return whole;
    }
    Factors draft = {.x = lomac_borrow_matrix(work, f->x.rows, space->max_rank + 1)};
    if (has_leaves(space)) {
        lomac_start_leaves(&draft, f, space, draft.x.columns, work);
    } else {
        draft.v = lomac_borrow_matrix(work, f->v.rows, draft.x.columns);
        lomac_write_axis_basis(draft.v, space->v, *work);
    }
    set_rank(&draft, moment_count(space));
    clear(draft.x.values, draft.x.rows * draft.x.columns);
    return draft;
}

/* On a grid, the v factor of the term at hand is one row, with a value for each column. */
static void add_to_row(double *row, const Space *space, const Matrix *lines)
{
    const int nodes = space->v->mesh.nodes;
    const double *values[LOMAC_MAX_V_DIMS] = {0};
    for (int a = 0; a < v_dims(space); a++)
        values[a] = lines[a].values;
    for (int line = 0; line < line_count(space, 0); line++) {
        const double weight = lomac_line_weight(space, 0, line, values);
        for (int j = 0; weight != 0 && j < nodes; j++)
            row[line * nodes + j] += weight * lines->values[j];
    }
}

void lomac_gather_product(Factors *draft, const Space *space, const Matrix *lines, bool first,
                          Work work)
{
    if (on_grid(draft)) {
        clear(draft->v.values, first ? draft->v.columns : 0);
        add_to_row(draft->v.values, space, lines);
        return;
    }
    double *v = column(draft->v, draft->v.columns);
    if (!has_leaves(space)) {
        copy(v, lines->values, lines->rows);
        return;
    }
    if (first)
        clear(v, draft->v.rows);
    lomac_add_product(v, draft, space, lines, work);
}

/* The new column stays only if it brings enough that the others lack. */
static void absorb_term(Factors *draft, const Space *space, Matrix x, double negligible, Work work)
{
    const Box *box = space->box;
    const double *metric = lomac_v_metric(space, draft, &work);
    const int last = draft->v.columns;
    double *coordinates = lomac_borrow(&work, last + 1);
    set_rank(draft, last + 1);
    lomac_orthonormalize(draft->v, coordinates, last, metric, work);
    clear(column(draft->x, last), x.rows);
    const Matrix row = {coordinates, 1, last + 1, 1};
    work.kernels->product(&draft->x, &x, &row, true);
    if (coordinates[last] <= 1e-14 * sqrt(dot(coordinates, coordinates, last + 1)) ||
        coordinates[last] * sqrt(lomac_integral_of_square(box, x.values)) <= negligible)
        set_rank(draft, last);
}

lomac_status lomac_gather_term(Factors *draft, Truncation *truncation, const Space *space, Matrix x,
                               double share, Work work, lomac_error *error)
{
    if (on_grid(draft)) {
        const Operator span = lomac_sparse_scaling(x.values, x.rows);
        const Matrix part = row_range(x, span.first, span.end - span.first);
        const Matrix to = row_range(grid_of(draft, space), span.first, part.rows);
        work.kernels->product(&to, &part, &draft->v, true);
        return LOMAC_OK;
    }
    absorb_term(draft, space, x, share * truncation->tolerance, work);
    if (draft->v.columns <= space->max_rank)
        return LOMAC_OK;
    return lomac_truncate(draft, truncation, space, draft, share, work, error);
}

Need lomac_gathering_size(const Bounds *b)
{
    return needs_grid(b) ? padded(speeds_of(b->space)) : lomac_draft_size(b);
}

/* The preview, and then gathering with its truncations. */
Need lomac_gathering_need(const Bounds *b)
{
    const int leaf = padded(b->leaf);
    const Need products =
        has_leaves(b->space) ? (v_dims(b->space) + 2) * leaf + map_size(b) + larger(b->x, b->v) : 0;
    if (needs_grid(b))
        return products;
    const Need absorbing = (has_leaves(b->space) ? b->core : 0) +
                           lomac_basis_need(larger(b->core, b->v), larger(b->draft, b->leaf));
    return greater(greater(products, absorbing), lomac_truncation_need(b));
}
