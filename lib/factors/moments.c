/* The passage between f, its moments, the field and the flow. */
#include "tucker.h"

/* A density says nothing of the flow if it is below this share of its mean, or below this many
 * times its own deepest dip under zero. */
#define THINNEST 1e-6
#define NOISE_MARGIN 10

static Matrix power_weights(const VelocityAxis *v, const double *speed, Work *work)
{
    if (!speed)
        return v->power_weights;
    const Matrix weights = borrow_matrix(work, v->mesh.rows, POWERS);
    work->kernels->scale_rows(&weights, speed, &v->power_weights);
    return weights;
}

/* The moments of each entry of the core. One is a product of a power's integral on each leaf. */
static Matrix core_weights(const Species *species, const Factors *f, int axis, const double *speed,
                           Work *work)
{
    const Shape shape = shape_of(f, species);
    const Matrix weights = borrow_zeros(work, f->v.rows, moment_count(species));
    Work spare = *work;
    Matrix on_leaf[LOMAC_MAX_V_DIMS];
    const double *factors[LOMAC_MAX_V_DIMS];
    for (int a = 0; a < v_dims(species); a++) {
        const Matrix powers = power_weights(&species->v[a], a == axis ? speed : NULL, &spare);
        on_leaf[a] = borrow_zeros(&spare, shape.n[a], POWERS);
        work->kernels->inner(&on_leaf[a], 1, &f->leaf[a], &powers, false);
        factors[a] = on_leaf[a].values;
    }
    lomac_add_outer(column(weights, DENSITY), shape, factors, spare);
    for (int a = 0; a < v_dims(species); a++) {
        factors[a] = column(on_leaf[a], 1);
        lomac_add_outer(column(weights, CURRENT + a), shape, factors, spare);
        factors[a] = column(on_leaf[a], 2);
        lomac_add_outer(column(weights, energy_index(species)), shape, factors, spare);
        factors[a] = column(on_leaf[a], 0);
    }
    return weights;
}

void lomac_moments_of_columns(Matrix result, const Species *species, double factor,
                              const Factors *f, int axis, const double *speed, Work work)
{
    const Matrix weights = has_leaves(species) ? core_weights(species, f, axis, speed, &work)
                                               : power_weights(species->v, speed, &work);
    work.kernels->inner(&result, factor, &f->v, &weights, false);
}

void lomac_integrate_over_v(Matrix result, bool add, const Species *species, double factor,
                            const Factors *f, int axis, const double *speed, Work work)
{
    const Matrix moments = borrow_small(&work, f->v.columns, result.columns);
    lomac_moments_of_columns(moments, species, factor, f, axis, speed, work);
    work.kernels->product(&result, &f->x, &moments, add);
}

Matrix lomac_reduce_to_axis(const Species *species, const Factors *f, int axis,
                            const double *const *weights, Work *work)
{
    return has_leaves(species) ? lomac_reduce_tucker(species, f, axis, weights, work) : f->v;
}

Matrix lomac_marginal(const Species *species, const Factors *f, int axis, Work *work)
{
    const double *weights[LOMAC_MAX_V_DIMS];
    for (int b = 0; b < v_dims(species); b++)
        weights[b] = species->v[b].mesh.weight;
    return lomac_reduce_to_axis(species, f, axis, weights, work);
}

Matrix lomac_sum_charges(const Plasma *plasma, const Level *level, int first, int count, Work *work)
{
    const Matrix sum = borrow_matrix(work, plasma->box.rows, count);
    const Matrix part = column_range(level->fluid->moments, first, count);
    work->kernels->scale(&sum, plasma->species->charge, &part);
    for (int s = 1; s < species_count(plasma); s++)
        for (int i = 0; i < sum.rows * count; i++)
            sum.values[i] += plasma->species[s].charge * column(level->fluid[s].moments, first)[i];
    return sum;
}

void lomac_find_field(Level *level, const Plasma *plasma, Work work)
{
    const Matrix charge = lomac_sum_charges(plasma, level, DENSITY, 1, &work);
    if (plasma->self_field)
        lomac_solve_field(level->field, &plasma->box, charge.values, work);
    else
        clear(level->field.values, level->field.rows * level->field.columns);
}

static void add_field_energy(double *energy, double sign, const Plasma *plasma, int s, Matrix field)
{
    const double factor = sign * 0.5 * plasma->species[s].field_share / plasma->species[s].mass;
    for (int a = 0; a < x_dims(&plasma->box); a++)
        for (int i = 0; i < field.rows; i++)
            energy[i] += factor * column(field, a)[i] * column(field, a)[i];
}

void lomac_measure_fluid(Level *level, const Plasma *plasma, Work work)
{
    for (int s = 0; s < species_count(plasma); s++)
        lomac_integrate_over_v(level->fluid[s].moments, false, &plasma->species[s], 1, &level->f[s],
                               0, NULL, work);
    lomac_find_field(level, plasma, work);
    for (int s = 0; s < species_count(plasma); s++)
        add_field_energy(column(level->fluid[s].moments, energy_index(plasma->species)), 1, plasma,
                         s, level->field);
}

double *lomac_kinetic_energy(const Plasma *plasma, int s, const Level *level, Work *work)
{
    double *energy = borrow(work, plasma->box.rows);
    copy(energy, column(level->fluid[s].moments, energy_index(plasma->species)), plasma->box.rows);
    add_field_energy(energy, -1, plasma, s, level->field);
    return energy;
}

static double deepest_dip(const double *values, int count)
{
    double dip = 0;
    for (int i = 0; i < count; i++)
        dip = at_least(-values[i], dip);
    return dip;
}

/* Writes each node's velocity, and in the place of the temperature its pressure. A thin plasma is
 * made up to the `least` density with one at rest, at the weight's temperature. */
static void find_raw_flow(Matrix flow, const Plasma *plasma, int s, const Level *level,
                          double least, Work work)
{
    const Species *species = &plasma->species[s];
    const Matrix moments = level->fluid[s].moments;
    const double *kinetic = lomac_kinetic_energy(plasma, s, level, &work);
    EACH_NODE (i, &plasma->box) {
        const double density = at_least(column(moments, DENSITY)[i], least);
        double pressure = 2 * kinetic[i];
        for (int a = 0; a < v_dims(species); a++) {
            const double wall = -species->v[a].mesh.start;
            const double u =
                at_most(at_least(column(moments, CURRENT + a)[i] / density, -wall), wall);
            column(flow, a)[i] = u;
            pressure += (density - column(moments, DENSITY)[i]) * species->v[a].weight_temperature -
                        density * u * u;
        }
        column(flow, v_dims(species))[i] = pressure;
    }
}

/* The flow is only a coefficient of the collisions: no conservation law depends on it.
 * So where the plasma is gone or a shock has rung, it gives way to the weight's own
 * Maxwellian, for which the collisions are symmetric in the metric and cannot amplify.
 * Clipping T at zero instead blows up. */
Matrix lomac_find_flow(const Plasma *plasma, int s, const Level *level, Work *work)
{
    const Species *species = &plasma->species[s];
    const int dims = v_dims(species), rows = plasma->box.rows;
    const double *density = column(level->fluid[s].moments, DENSITY);
    const double least =
        at_least(THINNEST * species->mean_density, NOISE_MARGIN * deepest_dip(density, rows));
    const Matrix flow = borrow_zeros(work, rows, dims + 1);
    double *temperature = column(flow, dims), safe = 0, hottest = 0;
    find_raw_flow(flow, plasma, s, level, least, *work);
    const double noise = deepest_dip(temperature, rows);
    for (int a = 0; a < dims; a++) {
        safe += species->v[a].weight_temperature;
        hottest += species->v[a].mesh.start * species->v[a].mesh.start;
    }
    EACH_NODE (i, &plasma->box) {
        const double trust = temperature[i] >= noise ? 1 : at_least(temperature[i] / noise, 0);
        const double own = at_most(temperature[i] / at_least(density[i], least), hottest);
        temperature[i] = (trust * own + (1 - trust) * safe) / dims;
        for (int a = 0; a < dims; a++)
            column(flow, a)[i] *= trust;
    }
    return flow;
}

/* By forward substitution. */
void lomac_build_f1(Factors *f, const Plasma *plasma, int s, const Level *level, Work work)
{
    const Species *species = &plasma->species[s];
    const int last = energy_index(species), rows = f->x.rows;
    copy_columns(f->x, column_range(level->fluid[s].moments, 0, last));
    copy(column(f->x, last), lomac_kinetic_energy(plasma, s, level, &work), rows);
    for (int m = 0; m <= last; m++) {
        const double *moment = species->moment_of_column[m];
        double *values = column(f->x, m);
        for (int l = 0; l < m; l++)
            for (int i = 0; i < rows; i++)
                values[i] -= moment[l] * column(f->x, l)[i];
        for (int i = 0; i < rows; i++)
            values[i] /= moment[m];
    }
}
