/* Reading the caller's functions onto the mesh: at the nodes, or by projection. */
#include "start.h"

/* Which callback a line follows: the x factor, or else what varies along that velocity axis. */
enum { ALONG_X = -1 };

static bool projects(int pieces)
{
    return LOMAC_MAX_PIECES > 0 && pieces > 0;
}

static double evaluate(Sampler *sampler, int term, int axis)
{
    const Function *data = sampler->data;
    const double *x = sampler->x, v = sampler->v[larger(axis, 0)];
    if (sampler->status)
        return 0;
    const double value = axis == ALONG_X ? data->x_factor(data->context, term, x)
                         : data->f0      ? data->f0(data->context, x, sampler->v)
                                         : data->v_factor(data->context, term, axis, v);
    if (is_finite(value))
        return value;
    sampler->status = lomac_fail(sampler->error, LOMAC_NOT_FINITE,
                                 axis == ALONG_X ? "%s %g at x = %g"
                                 : data->f0      ? "%s %g at v = %g, x = %g"
                                                 : "%s %g at v = %g",
                                 data->name, value, axis == ALONG_X ? x[0] : v, x[0]);
    return 0;
}

double lomac_x_factor_here(Sampler *sampler, int term)
{
    return evaluate(sampler, term, ALONG_X);
}

static const Axis *mesh_of(const Sampler *sampler, int axis)
{
    return axis == ALONG_X ? sampler->space->box->axis : &sampler->space->v[axis].mesh;
}

static void sample_line(double *values, Sampler *sampler, int term, int axis)
{
    const Axis *mesh = mesh_of(sampler, axis);
    const int pieces = axis == ALONG_X ? sampler->data->x_pieces : sampler->data->v_pieces;
    double *position = axis == ALONG_X ? sampler->x : &sampler->v[axis], trial[MAX_CELL_NODES];
    double scale = sampler->data->f0 ? sampler->scale[1] : 0;
    clear(values, mesh->rows);
    for (int i = 0; i < mesh->nodes; i++) {
        *position = mesh->position[i];
        values[i] = evaluate(sampler, term, axis);
        scale = at_least(fabs(values[i]), scale);
    }
    for (int cell = 0; projects(pieces) && cell < mesh->cells; cell++) {
        const Matrix result = {values + cell * mesh->cell_nodes, 1, mesh->cell_nodes, 1};
        Projection p;
        lomac_start_projection(&p, result, 1, mesh, cell, pieces, trial);
        while (lomac_next_point(&p, position)) {
            const double value = evaluate(sampler, term, axis);
            lomac_add_point(&p, &value, value, &scale);
        }
    }
    sampler->scale[1] = scale;
}

/* Projects lines across one cell of an x axis. A jump across them shows in their first moments. */
static void project_lines(Matrix lines, Sampler *sampler, int term, int axis, int across, int cell,
                          Work work)
{
    const Axis *mesh = mesh_of(sampler, axis);
    double *line = lomac_borrow(&work, mesh->rows),
           *trial = lomac_borrow(&work, mesh->rows * mesh->cell_nodes);
    Projection p;
    lomac_start_projection(&p, lines, mesh->rows, &sampler->space->box->axis[across], cell,
                           sampler->data->x_pieces, trial);
    while (lomac_next_point(&p, &sampler->x[across])) {
        double size = 0;
        sample_line(line, sampler, term, axis);
        for (int i = 0; i < mesh->nodes; i++) {
            const double along = (mesh->position[i] - mesh->start) / (mesh->cells * mesh->width);
            size += mesh->weight[i] * line[i] * (1 + along) * (1 + along);
        }
        lomac_add_point(&p, line, size, &sampler->scale[0]);
    }
}

void lomac_start_sampler(Sampler *sampler, Work *work)
{
    const Space *space = sampler->space;
    const bool general = sampler->data->f0 != NULL;
    sampler->terms = general ? sampler->space->box->nodes : sampler->data->terms;
    sampler->products = 1;
    for (int a = 1; general && a < v_dims(space); a++)
        sampler->products *= space->v[a].mesh.nodes;
    if (general && projects(sampler->data->x_pieces))
        sampler->cell_rows =
            lomac_borrow_matrix(work, space->v->mesh.rows, space->v->mesh.cell_nodes);
}

void lomac_sample_x_factor(double *values, Sampler *sampler, int term, Work work)
{
    const Box *box = sampler->space->box;
    const Axis *x = box->axis, *y = last_axis(box);
    const Matrix lines = matrix(values, x->rows, box->rows / x->rows);
    if (sampler->data->f0) {
        const int row = term / x->nodes * x->rows + term % x->nodes;
        clear(values, box->rows);
        values[row] = 1;
        lomac_place_of(sampler->x, box, row);
    } else if (x_dims(box) > 1 && projects(sampler->data->x_pieces)) {
        sampler->scale[0] = 0;
        for (int cell = 0; cell < y->cells; cell++)
            project_lines(column_range(lines, cell * y->cell_nodes, y->cell_nodes), sampler, term,
                          ALONG_X, x_dims(box) - 1, cell, work);
    } else {
        for (int j = 0; j < lines.columns; j++) {
            lomac_place_of(sampler->x, box, j * x->rows);
            sample_line(column(lines, j), sampler, term, ALONG_X);
        }
    }
}

void lomac_sample_product(Matrix *lines, Sampler *sampler, int term, int product, Work work)
{
    const bool general = sampler->data->f0 != NULL;
    for (int a = v_dims(sampler->space) - 1; a >= 0; a--) {
        const Axis *mesh = &sampler->space->v[a].mesh;
        const int n = mesh->cell_nodes;
        if (general && a > 0) {
            clear(lines[a].values, mesh->rows);
            lines[a].values[product % mesh->nodes] = 1;
            sampler->v[a] = mesh->position[product % mesh->nodes];
            product /= mesh->nodes;
        } else if (general && projects(sampler->data->x_pieces)) {
            if (term % n == 0)
                project_lines(sampler->cell_rows, sampler, term, a, 0, term / n, work);
            copy(lines[a].values, column(sampler->cell_rows, term % n), mesh->rows);
        } else {
            sample_line(lines[a].values, sampler, term, a);
        }
    }
}
