/* Reading the state. Nothing here writes outside the work space. */
#include "solver.h"

double lomac_time(const lomac_solver *solver)
{
    return solver->level[0].t;
}

static double largest_entry(const double *values, int count)
{
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = at_least(fabs(values[i]), largest);
    return largest;
}

static double wall_fraction(const Box *box, const Axis *v, const Factors *f, Work work)
{
    const Matrix core = borrow_small(&work, f->x.columns, 3);
    const Matrix walls = borrow_matrix(&work, box->rows, 2);
    const Matrix profile = borrow_matrix(&work, v->rows, 1);
    const Matrix means = column_range(core, 2, 1);
    for (int l = 0; l < f->x.columns; l++) {
        column(core, 0)[l] = column(f->v, l)[0];
        column(core, 1)[l] = column(f->v, l)[v->nodes - 1];
        means.values[l] = lomac_mean(box, column(f->x, l));
    }
    work.kernels->product(&walls, &f->x, &core, false);
    work.kernels->product(&profile, &f->v, &means, false);
    return largest_entry(walls.values, 2 * walls.rows) /
           largest_entry(profile.values, profile.rows);
}

void lomac_diagnose(const lomac_solver *solver, lomac_diagnostics *diagnostics)
{
    const Level *now = solver->level;
    const Box *x = &solver->plasma.box;
    Work work = work_of(solver);
    Fluid own;
    Level measured = lomac_borrow_fluid(&own, &solver->plasma, &work);
    measured.f = now->f;
    lomac_measure_fluid(&measured, &solver->plasma, work);
    const Matrix fluid = own.moments;
    const double electric = lomac_integral_of_square(x, measured.field.values) / 2;
    const double total = lomac_integral(x, column(fluid, energy_index(&solver->species)));
    *diagnostics = (lomac_diagnostics){
        .t = now->t,
        .steps = solver->steps,
        .rank = now->f->x.columns,
        .mass = lomac_integral(x, column(fluid, DENSITY)),
        .momentum = lomac_integral(x, column(fluid, CURRENT)),
        .electric_energy = electric,
        .kinetic_energy = total - electric,
        .total_energy = total,
        .external_momentum = now->fluid->impulse[0],
        .external_work = now->fluid->work,
        .dt = solver->dt,
        .limit = solver->limit,
        .integrator = solver->implicit ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT,
        .tolerance = lomac_tolerance(&solver->species, &solver->cutter),
        .weight_temperature = solver->settings.weight_temperature,
        .peak_rank = solver->peak_rank,
        .capped_steps = solver->capped_steps,
        .discarded = solver->discarded,
        .svd_fallbacks = solver->cutter.svd.fallbacks,
    };
    diagnostics->wall_fraction = wall_fraction(x, &solver->species.v->mesh, now->f, work);
}

int lomac_nodes(const lomac_solver *solver, lomac_axis axis, double *positions, double *weights)
{
    const Axis *mesh = axis == LOMAC_X ? solver->plasma.box.axis : &solver->species.v->mesh;
    if (positions)
        copy(positions, mesh->position, mesh->nodes);
    if (weights)
        copy(weights, mesh->weight, mesh->nodes);
    return mesh->nodes;
}

void lomac_profile(const lomac_solver *solver, lomac_quantity quantity, double *values)
{
    Work work = work_of(solver);
    const Level *now = solver->level;
    const Matrix flow = lomac_find_flow(&solver->plasma, 0, now, &work);
    const double *source[] = {now->fluid->moments.values, column(flow, 0), column(flow, 1),
                              now->field.values};
    if ((unsigned)quantity <= LOMAC_FIELD)
        copy(values, source[quantity], solver->plasma.box.nodes);
}

/* The polynomials' values at `cells` cell widths along an axis; returns their first node. */
static int locate(const Axis *axis, double cells, double *polynomials)
{
    const int cell = smaller((int)cells, axis->cells - 1);
    for (int a = 0; a < axis->cell_nodes; a++)
        polynomials[a] = lomac_lagrange(axis->cell_nodes, a, cells - cell);
    return cell * axis->cell_nodes;
}

double lomac_f(const lomac_solver *solver, double x, double v)
{
    const Axis *x_axis = solver->plasma.box.axis, *v_axis = &solver->species.v->mesh;
    const Factors *f = solver->level[0].f;
    double along_x[MAX_CELL_NODES] = {0}, along_v[MAX_CELL_NODES] = {0}, sum = 0;
    double periods = x / solver->settings.length;
    if (!is_finite(periods) || !(fabs(v) <= solver->settings.v_max))
        return fabs(v) > solver->settings.v_max ? 0 : x * 0 + v * 0;
    periods = fabs(periods) < 0x1p53 ? periods - (double)(int64_t)periods : 0;
    const int i = locate(x_axis, (periods + (periods < 0)) * x_axis->cells, along_x);
    const int j = locate(v_axis, (v - v_axis->start) / v_axis->width, along_v);
    for (int l = 0; l < f->x.columns; l++) {
        double x_part = 0, v_part = 0;
        for (int a = 0; a < x_axis->cell_nodes; a++) {
            x_part += along_x[a] * column(f->x, l)[i + a];
            v_part += along_v[a] * column(f->v, l)[j + a];
        }
        sum += x_part * v_part;
    }
    return sum;
}

void lomac_get_factors(const lomac_solver *solver, lomac_factors *factors)
{
    const Factors *f = solver->level[0].f;
    *factors = (lomac_factors){f->x.columns, f->x.values, f->v.values, (size_t)f->x.stride,
                               (size_t)f->v.stride};
}
