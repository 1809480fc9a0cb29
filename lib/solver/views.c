/* Reading the state along its axes. Nothing here writes outside the work space. */
#include "solver.h"

/* NULL if the run has no such species or axis. */
static const Axis *find_axis(const lomac_solver *solver, int s, lomac_axis name)
{
    const Plasma *plasma = &solver->plasma;
    if (s < 0 || s >= species_count(plasma))
        return NULL;
    for (int a = 0; a < v_dims(&plasma->species->space); a++) {
        if (name == v_axis_name(a))
            return &plasma->species[s].space.v[a].mesh;
        if (name == x_axis_name(a) && a < x_dims(&plasma->box))
            return &plasma->box.axis[a];
    }
    return NULL;
}

int lomac_species_nodes(const lomac_solver *solver, int species, lomac_axis axis, double *positions,
                        double *weights)
{
    const Axis *mesh = find_axis(solver, species, axis);
    if (mesh && positions)
        copy(positions, mesh->position, mesh->nodes);
    if (mesh && weights)
        copy(weights, mesh->weight, mesh->nodes);
    return mesh ? mesh->nodes : 0;
}

int lomac_nodes(const lomac_solver *solver, lomac_axis axis, double *positions, double *weights)
{
    return lomac_species_nodes(solver, 0, axis, positions, weights);
}

void lomac_field_modes(const lomac_solver *solver, int count, double *amplitudes)
{
    const Box *box = &solver->plasma.box;
    const Axis *x = box->axis;
    Work work = work_of(solver);
    double *cosine = lomac_borrow(&work, x->rows), *sine = lomac_borrow(&work, x->rows);
    for (int m = 0; m < count; m++) {
        double even = 0, odd = 0;
        lomac_fourier_weights(cosine, sine, 1, x, 2 * PI * (m + 1) / solver->settings.length);
        EACH_NODE (i, box) {
            const double across = x_dims(box) > 1 ? last_axis(box)->weight[i / x->rows] : 1;
            even += across * solver->level->field.values[i] * cosine[i % x->rows];
            odd += across * solver->level->field.values[i] * sine[i % x->rows];
        }
        amplitudes[m] = 2 * sqrt(even * even + odd * odd) / box->volume;
    }
}

/* Writes the polynomials' values at a position, and returns their first node. Beyond a wall they
 * are zero, and at no position at all NaN. */
static int locate(double *polynomials, const Axis *axis, double position)
{
    double share = (position - axis->start) / (axis->cells * axis->width);
    const bool inside =
        axis->periodic ? is_finite(share) : share >= 0 && share <= 1 + 4 * DBL_EPSILON;
    if (axis->periodic) {
        share = fabs(share) < 0x1p53 ? share - (double)(int64_t)share : 0;
        share += share < 0;
    }
    const int cell = inside ? smaller((int)(share * axis->cells), axis->cells - 1) : 0;
    for (int a = 0; a < axis->cell_nodes; a++)
        polynomials[a] = inside ? lomac_lagrange(axis->cell_nodes, a, share * axis->cells - cell)
                         : axis->periodic || isnan(position) ? NAN
                                                             : 0;
    return cell * axis->cell_nodes;
}

/* What sums an axis away: its polynomials at a position, or with none its quadrature weights. */
static const double *reducing_weights(const Axis *axis, const double *position, Work *work)
{
    double polynomials[MAX_CELL_NODES];
    if (!position)
        return axis->weight;
    double *weights = lomac_borrow_zeros(work, axis->rows, 1).values;
    const int first = locate(polynomials, axis, *position);
    copy(weights + first, polynomials, axis->cell_nodes);
    return weights;
}

/* f of species s at the nodes of an axis that it has. */
static Matrix find_line(const lomac_solver *solver, int s, lomac_axis along, unsigned held,
                        const double at[LOMAC_AXES], Work *work)
{
    const Box *box = &solver->plasma.box;
    const Space *space = &solver->plasma.species[s].space;
    const Axis *axis = find_axis(solver, s, along);
    const int gap = box->axis->rows;
    const double *by_name[LOMAC_AXES] = {0};
    for (int name = 0; name < LOMAC_AXES; name++) {
        const Axis *other = find_axis(solver, s, (lomac_axis)name);
        if (other)
            by_name[name] =
                reducing_weights(other, other != axis && held >> name & 1 ? &at[name] : NULL, work);
    }
    const Matrix line = lomac_borrow_zeros(work, axis->rows, 1),
                 in_space = lomac_borrow_zeros(work, box->rows, 1);
    Weights weights = {.x = in_space.values};
    for (int a = 0; a < v_dims(space); a++)
        weights.v[a] = by_name[v_axis_name(a)];
    if (along == LOMAC_X || along == LOMAC_Y)
        lomac_sum_over_v(in_space, space, &solver->level->f[s], weights, *work);
    EACH_NODE (i, box) {
        const double along_x = by_name[LOMAC_X][i % gap],
                     along_y = by_name[LOMAC_Y] ? by_name[LOMAC_Y][i / gap] : 1;
        if (along == LOMAC_X)
            line.values[i % gap] += along_y * in_space.values[i];
        else if (along == LOMAC_Y)
            line.values[i / gap] += along_x * in_space.values[i];
        else
            in_space.values[i] = along_x * along_y;
    }
    for (int a = 0; a < v_dims(space); a++)
        if (along == v_axis_name(a))
            lomac_sum_to_axis(line, space, &solver->level->f[s], a, weights, *work);
    return line;
}

double lomac_f(const lomac_solver *solver, double x, double v)
{
    const Axis *axis = find_axis(solver, 0, LOMAC_V);
    const double at[LOMAC_AXES] = {[LOMAC_X] = x};
    double polynomials[MAX_CELL_NODES] = {0};
    Work work = work_of(solver);
    if (fabs(v) > -axis->start)
        return 0;
    const Matrix line = find_line(solver, 0, LOMAC_V, 1U << LOMAC_X, at, &work);
    const int first = locate(polynomials, axis, v);
    return dot(polynomials, line.values + first, axis->cell_nodes);
}

lomac_status lomac_line(const lomac_solver *solver, int s, lomac_axis along, unsigned held,
                        const double at[LOMAC_AXES], double *values)
{
    const Axis *axis = find_axis(solver, s, along);
    Work work = work_of(solver);
    if (!axis)
        return LOMAC_BAD_SETTING;
    copy(values, find_line(solver, s, along, held, at, &work).values, axis->nodes);
    return LOMAC_OK;
}

lomac_status lomac_held_line(const lomac_solver *solver, int s, lomac_axis along,
                             const lomac_hold *holds, int count, double *values)
{
    double at[LOMAC_AXES] = {0};
    unsigned held = 0;
    for (int i = 0; i < count; i++) {
        const lomac_hold *hold = &holds[i];
        if (!find_axis(solver, s, hold->axis) || hold->axis == along || held >> hold->axis & 1)
            return LOMAC_BAD_SETTING;
        held |= 1U << hold->axis;
        at[hold->axis] = hold->at;
    }
    return lomac_line(solver, s, along, held, at, values);
}

void lomac_get_factors(const lomac_solver *solver, lomac_factors *factors)
{
    const Factors *f = solver->level->f;
    *factors = (lomac_factors){has_leaves(&solver->plasma.species->space) ? 0 : f->x.columns,
                               f->x.values, f->v.values, (size_t)f->x.stride, (size_t)f->v.stride};
}
