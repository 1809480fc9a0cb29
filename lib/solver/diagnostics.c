/* The totals of the state. Nothing here writes outside the work space. */
#include "solver.h"

double lomac_time(const lomac_solver *solver)
{
    return solver->level[0].t;
}

/* Of f integrated over the other velocity axes. */
static double wall_fraction(const Space *space, const Factors *f, int a, Work work)
{
    const Axis *v = &space->v[a].mesh;
    const Matrix along_v = lomac_borrow_matrix(&work, v->rows, 1),
                 walls = lomac_borrow_matrix(&work, space->box->rows, 2);
    Weights weights = lomac_quadrature(space);
    lomac_sum_to_axis(along_v, space, f, a, weights, work);
    const double peak = largest_size(along_v.values, v->nodes) / space->box->volume;
    weights.v[a] = along_v.values;
    for (int end = 0; end < 2; end++) {
        clear(along_v.values, v->rows);
        along_v.values[end * (v->nodes - 1)] = 1;
        lomac_sum_over_v(column_range(walls, end, 1), space, f, weights, work);
    }
    return largest_size(walls.values, 2 * walls.rows) / peak;
}

static void keep_earlier(double *time, double other)
{
    if (other >= 0 && (*time < 0 || other < *time))
        *time = other;
}

static void add_record(lomac_diagnostics *d, const lomac_solver *solver, int s)
{
    const Record *record = &solver->records[s];
    d->peak_rank = larger(d->peak_rank, record->peak_rank);
    d->capped_steps = LOMAC_MAX_(d->capped_steps, record->capped_steps);
    d->discarded += record->discarded;
    d->svd_fallbacks += solver->truncations[s].svd.fallbacks;
    for (int axis = 0; axis < LOMAC_AXES; axis++) {
        d->mesh_strain[axis] = at_least(record->indicator[axis], d->mesh_strain[axis]);
        keep_earlier(&d->outrun_time[axis], record->outrun_time[axis]);
    }
    d->operations += record->operations;
    keep_earlier(&d->full_grid_time, record->grid_time);
    keep_earlier(&d->pressure_lost_time, record->lost_time);
    if (d->pressure_lost_time == record->lost_time)
        d->pressure_lost_x = record->lost_x;
}

static void add_species(lomac_diagnostics *d, const lomac_solver *solver, const Level *measured,
                        int s, Work work)
{
    const Box *box = &solver->plasma.box;
    const Species *species = &solver->plasma.species[s];
    const Matrix moments = measured->fluid[s].moments;
    const Fluid *fluid = &solver->level->fluid[s];
    const Factors *f = &measured->f[s];
    double *const momentum[] = {&d->momentum, &d->momentum_y, &d->momentum_z};
    double *const external[] = {&d->external_momentum, &d->external_momentum_y,
                                &d->external_momentum_z};
    const double energy =
        species->mass * lomac_integral(box, column(moments, energy_index(&species->space)));
    d->mass += species->mass * lomac_integral(box, column(moments, DENSITY));
    d->total_energy += energy;
    d->kinetic_energy += energy - species->field_share * d->electric_energy;
    d->external_work += species->mass * fluid->added[energy_index(&species->space)];
    d->rank = larger(d->rank, rank_of(f, &species->space));
    for (int a = 0; a < v_dims(&species->space) && a < LOMAC_MAX_V_DIMS; a++) {
        *momentum[a] += species->mass * lomac_integral(box, column(moments, CURRENT + a));
        *external[a] += species->mass * fluid->added[CURRENT + a];
        d->leaf_rank[a] = larger(d->leaf_rank[a], !has_leaves(&species->space) ? 0
                                                  : on_grid(f) ? species->space.v[a].mesh.nodes
                                                               : f->leaf[a].columns);
        d->wall_fraction = at_least(wall_fraction(&species->space, f, a, work), d->wall_fraction);
    }
    d->external_mass += species->mass * fluid->added[DENSITY];
    for (int end = 0; has_walls(box) && end < 2; end++) {
        double net[MAX_MOMENTS] = {0};
        lomac_find_wall_flux(net, &solver->plasma, s, f, end, work);
        d->particle_flux[end] += net[DENSITY];
        d->energy_flux[end] += species->mass * net[energy_index(&species->space)];
    }
    add_record(d, solver, s);
}

static void diagnose(lomac_diagnostics *d, const lomac_solver *solver, int first, bool whole)
{
    const Plasma *plasma = &solver->plasma;
    Work work = work_of(solver);
    Fluid fluids[LOMAC_MAX_SPECIES];
    Level measured = lomac_borrow_fluid(fluids, plasma, &work);
    measured.f = solver->level->f;
    double mean_field[LOMAC_MAX_X_DIMS] = {0};
    for (int a = 0; LOMAC_WITH_WALLS && a < x_dims(&plasma->box); a++)
        mean_field[a] = lomac_mean(&plasma->box, column(solver->level->field, a));
    lomac_measure_fluid(&measured, plasma, mean_field, work);
    *d = (lomac_diagnostics){
        .t = solver->level->t,
        .steps = solver->steps,
        .dt = solver->dt,
        .accurate_dt = solver->accurate_dt,
        .limit = solver->limit,
        .integrator = solver->implicit ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT,
        .tolerance = tolerance_of(&solver->truncations[first]),
        .weight_temperature = plasma->species[first].space.v->weight_temperature,
        .max_rank = solver->own[first].max_rank,
        .max_leaf_rank = solver->own[first].max_leaf_rank,
        .signal = solver->truncations[first].variation,
        .outrun_time = {-1, -1, -1, -1, -1},
        .pressure_lost_time = -1,
        .full_grid_time = -1,
    };
    if (is_split(&solver->settings)) {
        d->integrator = LOMAC_INTEGRATOR_SPLIT;
        d->dt = solver->field_step > 0 ? solver->field_step : d->dt;
        d->limit = solver->field_step > 0 ? LOMAC_LIMIT_EXTERNAL_FIELD : d->limit;
    }
    if (x_dims(&plasma->box) > 1)
        d->electric_energy_y =
            lomac_integral_of_square(&plasma->box, column(measured.field, 1)) / 2;
    d->electric_energy =
        lomac_integral_of_square(&plasma->box, measured.field.values) / 2 + d->electric_energy_y;
    copy(d->weight_temperatures, solver->own[first].weight_temperature,
         v_dims(&plasma->species->space));
    for (int s = first; s < (whole ? species_count(plasma) : first + 1); s++)
        add_species(d, solver, &measured, s, work);
    if (!LOMAC_WITH_WALLS)
        return;
    /* A voltage acts as E_ext does, but its field is part of E. The rest of E then has no mean. */
    const double length = solver->settings.length,
                 stored = plasma->applied * plasma->applied * length / 2;
    if (has_walls(&plasma->box) || is_floating(plasma))
        d->potential_drop = (mean_field[0] + plasma->applied) * length;
    d->electric_energy += stored;
    d->total_energy += stored;
    if (whole)
        d->external_work += stored - plasma->first_applied * plasma->first_applied * length / 2;
}

void lomac_diagnose(const lomac_solver *solver, lomac_diagnostics *diagnostics)
{
    diagnose(diagnostics, solver, 0, true);
}

lomac_status lomac_diagnose_species(const lomac_solver *solver, int species,
                                    lomac_diagnostics *diagnostics)
{
    if (species < 0 || species >= species_count(&solver->plasma))
        return LOMAC_BAD_SETTING;
    diagnose(diagnostics, solver, species, false);
    diagnostics->total_energy = diagnostics->kinetic_energy;
    return LOMAC_OK;
}
