/* The passage between f, its moments, the field and the flow. */
#include "scheme.h"

void lomac_integrate_over_v(Matrix result, bool add, const Species *species, double factor,
                            const Factors *f, int axis, const double *speed, Work work)
{
    const Matrix core = borrow_small(&work, f->v.columns, result.columns);
    Matrix weights = species->v[axis].power_weights;
    if (speed) {
        weights = borrow_matrix(&work, weights.rows, POWERS);
        work.kernels->scale_rows(&weights, speed, &species->v[axis].power_weights);
    }
    work.kernels->inner(&core, factor, &f->v, &weights, false);
    work.kernels->product(&result, &f->x, &core, add);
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
    lomac_solve_field(level->field, &plasma->box, charge.values, work);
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

Matrix lomac_find_flow(const Plasma *plasma, int s, const Level *level, Work *work)
{
    const int dims = v_dims(plasma->species);
    const Matrix moments = level->fluid[s].moments;
    const Matrix flow = borrow_zeros(work, moments.rows, dims + 1);
    Work spare = *work;
    const double *kinetic = lomac_kinetic_energy(plasma, s, level, &spare);
    EACH_NODE (i, &plasma->box) {
        const double volume = 1 / column(moments, DENSITY)[i];
        double spread = 2 * kinetic[i] * volume;
        for (int a = 0; a < dims; a++) {
            const double u = column(moments, CURRENT + a)[i] * volume;
            column(flow, a)[i] = u;
            spread -= u * u;
        }
        column(flow, dims)[i] = spread / dims;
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
