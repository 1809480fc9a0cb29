/* Reading the state. Nothing here writes outside the scheme's scratch. */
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

static double wall_fraction(const Scheme *scheme, const Factors *f)
{
    const Matrix core = matrix(scheme->core, f->x.columns, 3);
    const Matrix walls = matrix(scheme->scratch, scheme->x.rows, 2);
    const Matrix profile = matrix(scheme->second_scratch, scheme->v.rows, 1);
    const Matrix means = column_range(core, 2, 1);
    for (int l = 0; l < f->x.columns; l++) {
        column(core, 0)[l] = column(f->v, l)[0];
        column(core, 1)[l] = column(f->v, l)[scheme->v.nodes - 1];
        means.values[l] = lomac_mean(&scheme->x, column(f->x, l));
    }
    scheme->kernels.product(&walls, &f->x, &core, false);
    scheme->kernels.product(&profile, &f->v, &means, false);
    return largest_entry(walls.values, 2 * walls.rows) /
           largest_entry(profile.values, profile.rows);
}

void lomac_diagnose(const lomac_solver *solver, lomac_diagnostics *diagnostics)
{
    const Scheme *scheme = &solver->scheme;
    const Level *now = solver->level;
    const Axis *x = &scheme->x;
    const Matrix fluid = matrix(scheme->scratch, x->rows, FLUID_COLUMNS);
    lomac_measure_fluid(scheme, &now->f, fluid);
    const double electric = lomac_integral_of_square(x, column(fluid, FIELD)) / 2;
    const double total = lomac_integral(x, column(fluid, ENERGY));
    *diagnostics = (lomac_diagnostics){
        .t = now->t,
        .steps = solver->steps,
        .rank = now->f.x.columns,
        .mass = lomac_integral(x, column(fluid, DENSITY)),
        .momentum = lomac_integral(x, column(fluid, CURRENT)),
        .electric_energy = electric,
        .kinetic_energy = total - electric,
        .total_energy = total,
        .external_momentum = now->fluid.impulse,
        .external_work = now->fluid.work,
        .dt = solver->dt,
        .limit = solver->limit,
        .integrator = solver->implicit ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT,
        .tolerance = lomac_tolerance(scheme),
        .weight_temperature = solver->settings.weight_temperature,
        .peak_rank = solver->peak_rank,
        .capped_steps = solver->capped_steps,
        .discarded = solver->discarded,
        .svd_fallbacks = scheme->svd.fallbacks,
    };
    diagnostics->wall_fraction = wall_fraction(scheme, &now->f);
}

int lomac_nodes(const lomac_solver *solver, lomac_axis axis, double *positions, double *weights)
{
    const Axis *mesh = axis == LOMAC_X ? &solver->scheme.x : &solver->scheme.v;
    if (positions)
        copy(positions, mesh->position, mesh->nodes);
    if (weights)
        copy(weights, mesh->weight, mesh->nodes);
    return mesh->nodes;
}

void lomac_profile(const lomac_solver *solver, lomac_quantity quantity, double *values)
{
    const Matrix fluid = solver->level[0].fluid.columns;
    for (int i = 0; i < solver->scheme.x.nodes; i++) {
        double velocity, temperature;
        flow_at(fluid, i, &velocity, &temperature);
        switch (quantity) {
        case LOMAC_DENSITY: values[i] = column(fluid, DENSITY)[i]; break;
        case LOMAC_VELOCITY: values[i] = velocity; break;
        case LOMAC_TEMPERATURE: values[i] = temperature; break;
        case LOMAC_FIELD: values[i] = column(fluid, FIELD)[i]; break;
        }
    }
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
    const Scheme *scheme = &solver->scheme;
    const Factors *f = &solver->level[0].f;
    double along_x[MAX_CELL_NODES] = {0}, along_v[MAX_CELL_NODES] = {0}, sum = 0;
    double periods = x / solver->settings.length;
    if (!is_finite(periods) || !(fabs(v) <= solver->settings.v_max))
        return fabs(v) > solver->settings.v_max ? 0 : x * 0 + v * 0;
    periods = fabs(periods) < 0x1p53 ? periods - (double)(int64_t)periods : 0;
    const int i = locate(&scheme->x, (periods + (periods < 0)) * scheme->x.cells, along_x);
    const int j = locate(&scheme->v, (v - scheme->v.start) / scheme->v.width, along_v);
    for (int l = 0; l < f->x.columns; l++) {
        double x_part = 0, v_part = 0;
        for (int a = 0; a < scheme->x.cell_nodes; a++) {
            x_part += along_x[a] * column(f->x, l)[i + a];
            v_part += along_v[a] * column(f->v, l)[j + a];
        }
        sum += x_part * v_part;
    }
    return sum;
}

void lomac_get_factors(const lomac_solver *solver, lomac_factors *factors)
{
    const Factors *f = &solver->level[0].f;
    *factors = (lomac_factors){f->x.columns, f->x.values, f->v.values, (size_t)f->x.stride,
                               (size_t)f->v.stride};
}
