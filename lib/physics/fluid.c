/* The moments of every species, and the field that they make. */
#include "plasma.h"

Level lomac_borrow_fluid(Fluid *fluids, const Plasma *plasma, Work *work)
{
    const Box *box = &plasma->box;
    const Level level = {.field = lomac_borrow_matrix(work, box->rows, field_columns(box)),
                         .fluid = fluids};
    for (int s = 0; s < species_count(plasma); s++)
        fluids[s] = (Fluid){
            .moments = lomac_borrow_matrix(work, box->rows, moment_count(&plasma->species->space))};
    return level;
}

void lomac_copy_fluid(Level *to, const Level *from, const Plasma *plasma)
{
    to->t = from->t;
    copy_columns(to->field, from->field);
    for (int s = 0; s < species_count(plasma); s++) {
        const Matrix moments = to->fluid[s].moments;
        copy_columns(moments, from->fluid[s].moments);
        to->fluid[s] = from->fluid[s];
        to->fluid[s].moments = moments;
    }
}

Matrix lomac_sum_charges(const Plasma *plasma, const Level *level, int first, int count, Work *work)
{
    const Matrix sum = lomac_borrow_matrix(work, plasma->box.rows, count);
    const Matrix part = column_range(level->fluid->moments, first, count);
    work->kernels->scale(&sum, plasma->species->charge, &part);
    for (int s = 1; s < species_count(plasma); s++)
        for (int i = 0; i < sum.rows * count; i++)
            sum.values[i] += plasma->species[s].charge * column(level->fluid[s].moments, first)[i];
    return sum;
}

void lomac_find_field_of(Matrix field, const Plasma *plasma, const double *charge, Work work)
{
    if (!plasma->self_field)
        clear(field.values, field.rows * field.columns);
    else if (has_walls(&plasma->box))
        lomac_find_wall_field(field.values, plasma, charge);
    else
        lomac_solve_field(field, &plasma->box, charge, work);
}

double *lomac_total_charge(const Plasma *plasma, const Level *level, Work *work)
{
    const Box *box = &plasma->box;
    double *charge = lomac_sum_charges(plasma, level, DENSITY, 1, work).values;
    for (int i = 0; LOMAC_WITH_WALLS && plasma->background && i < box->rows; i++)
        charge[i] += plasma->background[i];
    if (has_walls(box))
        lomac_add_constant(charge, box, plasma->neutraliser);
    return charge;
}

void lomac_find_field(Level *level, const Plasma *plasma, const double *mean, Work work)
{
    const Box *box = &plasma->box;
    const double *charge = lomac_total_charge(plasma, level, &work);
    lomac_find_field_of(level->field, plasma, charge, work);
    for (int a = 0; is_floating(plasma) && mean && a < x_dims(box); a++)
        lomac_add_constant(column(level->field, a), box, mean[a]);
}

void lomac_add_gain(Fluid *loss, const Box *box, int m, double factor, const double *gain)
{
    for (int i = 0; i < box->rows; i++)
        column(loss->moments, m)[i] -= factor * gain[i];
    loss->added[m] += factor * lomac_integral(box, gain);
}

static void add_field_energy(double *energy, double sign, const Plasma *plasma, int s, Matrix field)
{
    const double factor = sign * 0.5 * plasma->species[s].field_share / plasma->species[s].mass;
    for (int a = 0; a < x_dims(&plasma->box); a++)
        for (int i = 0; i < field.rows; i++)
            energy[i] += factor * column(field, a)[i] * column(field, a)[i];
}

void lomac_add_field_energy(Level *levels, int count, double sign, const Plasma *plasma)
{
    for (Level *level = levels; level < levels + count; level++)
        for (int s = 0; s < species_count(plasma); s++)
            add_field_energy(column(level->fluid[s].moments, energy_index(&plasma->species->space)),
                             sign, plasma, s, level->field);
}

void lomac_measure_fluid(Level *level, const Plasma *plasma, const double *mean, Work work)
{
    for (int s = 0; s < species_count(plasma); s++)
        lomac_integrate_over_v(level->fluid[s].moments, false, &plasma->species[s].space, 1,
                               &level->f[s], 0, NULL, work);
    lomac_find_field(level, plasma, mean, work);
    lomac_add_field_energy(level, 1, 1, plasma);
}

double *lomac_kinetic_energy(const Plasma *plasma, int s, const Level *level, Work *work)
{
    double *energy = lomac_borrow(work, plasma->box.rows);
    copy(energy, column(level->fluid[s].moments, energy_index(&plasma->species->space)),
         plasma->box.rows);
    add_field_energy(energy, -1, plasma, s, level->field);
    return energy;
}

double lomac_frequency_squared(const Species *species)
{
    return species->charge * species->charge * species->mean_density / species->mass;
}

double lomac_plasma_frequency(const Plasma *plasma)
{
    double square = 0;
    for (int s = 0; plasma->self_field && s < species_count(plasma); s++)
        square += lomac_frequency_squared(&plasma->species[s]);
    return sqrt(square);
}

/* The discrete field energy changes by not quite what the currents say, and the shares decide who
 * takes the difference. Each species takes its part in the plasma oscillation, which makes the
 * result independent of their order, and spares a heavy or a thin one. */
void lomac_share_field(Plasma *plasma)
{
    double total = 0;
    for (int s = 0; s < species_count(plasma); s++)
        total += lomac_frequency_squared(&plasma->species[s]);
    for (int s = 0; s < species_count(plasma); s++)
        plasma->species[s].field_share =
            total > 0 ? lomac_frequency_squared(&plasma->species[s]) / total : 0;
}

/* Each new share rounds the energies, so it waits for a quarter's growth. */
void lomac_follow_densities(Plasma *plasma, Level *levels, int count)
{
    for (int s = 0; s < species_count(plasma); s++) {
        const double mean = lomac_mean(&plasma->box, column(levels->fluid[s].moments, DENSITY));
        if (!(mean > 1.25 * plasma->species[s].mean_density))
            continue;
        lomac_add_field_energy(levels, count, -1, plasma);
        plasma->species[s].mean_density = mean;
        lomac_share_field(plasma);
        lomac_add_field_energy(levels, count, 1, plasma);
    }
}
