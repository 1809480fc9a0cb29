/* Telling a rough plasma from a broken one. Near a jump the polynomials ring, and a vacuum holds
 * only noise: the density and the pressure may then dip below zero, and the run is still good. */
#include "scheme.h"

/* A run has blown up once the integral of |density| is this many times that of the density, or
 * likewise for the energy. Ringing stays far below that. */
#define BLOWN_UP 4
/* Initial data are refused if a cell's mean is below minus this share of the largest. Less than
 * that is allowed, since a snapshot of an earlier run may have it. */
#define PLAINLY_NEGATIVE 0.02

lomac_status lomac_fail_at(lomac_error *error, lomac_status status, const char *what, double value,
                           const Box *box, int row, double t)
{
    double place[2];
    lomac_place_of(place, box, row);
    lomac_fail(error, status, x_dims(box) > 1 ? "%s is %g at x = %g, y = %g" : "%s is %g at x = %g",
               what, value, place[0], place[1]);
    error->value = value;
    error->x = place[0];
    lomac_locate_failure(error, t);
    return status;
}

/* The first value that is not finite, or else the lowest. */
static int worst_row(const Box *box, const double *values)
{
    int worst = 0;
    EACH_NODE (i, box)
        if (is_finite(values[worst]) && !(values[i] >= values[worst] && is_finite(values[i])))
            worst = i;
    return worst;
}

/* density^2 times the temperature, summed over the axes. */
static double *find_heat(const Plasma *plasma, int s, const Level *level, Work *work)
{
    const Matrix moments = level->fluid[s].moments;
    double *heat = lomac_kinetic_energy(plasma, s, level, work);
    for (int i = 0; i < moments.rows; i++) {
        heat[i] *= 2 * column(moments, DENSITY)[i];
        for (int a = 0; a < v_dims(&plasma->species->space); a++)
            heat[i] -= column(moments, CURRENT + a)[i] * column(moments, CURRENT + a)[i];
    }
    return heat;
}

/* A plasma with walls or sources may fill or drain, and is then little but ringing. And a stage
 * knows the field's energy only to the order of its step: in a species that is still empty, that
 * error is all there is. Up to this mass, neither is a blow-up. */
static double spare_mass(const Plasma *plasma, int s, const Level *level)
{
    const Box *box = &plasma->box;
    const Species *species = &plasma->species[s];
    const double field = lomac_field_norm(box, level->field);
    double most = 0;
    for (int r = 0; r < species_count(plasma); r++)
        most = at_least(lomac_integral(box, level->fluid[r].moments.values), most);
    return species->mean_density * box->volume +
           5 * BLOWN_UP *
               at_most(field * field / (species->mass * species->space.v->weight_temperature),
                       most);
}

static lomac_status check_species(const Plasma *plasma, int s, const Level *level, Work work,
                                  lomac_error *error)
{
    const Box *box = &plasma->box;
    const Matrix moments = level->fluid[s].moments;
    const double *density = column(moments, DENSITY),
                 *energy = column(moments, moments.columns - 1);
    const double *kinetic = lomac_kinetic_energy(plasma, s, level, &work);
    const double allowed = exchanges_particles(plasma) ? 5 * BLOWN_UP : BLOWN_UP,
                 spare = exchanges_particles(plasma) ? spare_mass(plasma, s, level) : 0;
    double mass_excess = -spare,
           energy_excess = -spare * plasma->species[s].space.v->weight_temperature, all = 0;
    for (int i = 0; i < box->rows; i++) {
        mass_excess += box->weight[i] * (fabs(density[i]) - allowed * density[i]);
        energy_excess += box->weight[i] * (fabs(kinetic[i]) - allowed * energy[i]);
        for (int m = 0; m < moments.columns; m++)
            all += column(moments, m)[i] * density[i];
    }
    if (!is_finite(all + energy_excess)) {
        const double *heat = find_heat(plasma, s, level, &work);
        const int row = worst_row(box, heat);
        return lomac_fail_at(error, LOMAC_NOT_FINITE, "the state is not finite: the pressure",
                             heat[row], box, row, level->t);
    }
    if (mass_excess < 0 && energy_excess < 0)
        return LOMAC_OK;
    const bool in_mass = mass_excess >= 0;
    const double *values = in_mass ? density : kinetic;
    const int row = worst_row(box, values);
    return lomac_fail_at(error, in_mass ? LOMAC_BAD_DENSITY : LOMAC_BAD_TEMPERATURE,
                         level->t > 0 ? in_mass ? "the run has blown up: the density"
                                                : "the run has blown up: the energy"
                         : in_mass    ? "there is no plasma: the density"
                                      : "there is no temperature: the energy",
                         values[row], box, row, level->t);
}

lomac_status lomac_check_fluid(const Plasma *plasma, const Level *level, Work work,
                               lomac_error *error)
{
    for (int s = 0; s < species_count(plasma); s++)
        if (check_species(plasma, s, level, work, error))
            return blame_species(error, s, species_count(plasma));
    return LOMAC_OK;
}

/* Replaces the values in each cell along one axis by their mean. */
static void average_cells(double *values, const Box *box, int a)
{
    const int n = box->axis->cell_nodes, gap = a ? box->axis->rows : 1;
    const double *weight = lomac_gauss_rule(n) + n;
    EACH_NODE (i, box) {
        double mean = 0;
        if ((a ? i / gap : i % box->axis->rows) % n != 0)
            continue;
        for (int b = 0; b < n; b++)
            mean += weight[b] * values[i + b * gap];
        for (int b = 0; b < n; b++)
            values[i + b * gap] = mean;
    }
}

static bool plainly_negative(int *row, const Box *box, const double *values, double round_off)
{
    double largest = 0;
    EACH_NODE (i, box)
        largest = at_least(values[i], largest);
    *row = worst_row(box, values);
    return values[*row] < -PLAINLY_NEGATIVE * largest - round_off;
}

static lomac_status check_cells(const Plasma *plasma, int s, const Level *level, Work work,
                                lomac_error *error)
{
    const Box *box = &plasma->box;
    double *density = lomac_borrow(&work, box->rows);
    double *energy = lomac_kinetic_energy(plasma, s, level, &work);
    int row;
    copy(density, column(level->fluid[s].moments, DENSITY), box->rows);
    for (int a = 0; a < x_dims(box); a++) {
        average_cells(density, box, a);
        average_cells(energy, box, a);
    }
    if (plainly_negative(&row, box, density, 0))
        return lomac_fail_at(error, LOMAC_BAD_DENSITY, "the density", density[row], box, row, 0);
    /* Taking its share of the field out of an empty species' energy leaves only round-off. */
    const double *whole = column(level->fluid[s].moments, energy_index(&plasma->species->space));
    if (plainly_negative(&row, box, energy, 1e-14 * largest_size(whole, box->rows)))
        return lomac_fail_at(error, LOMAC_BAD_TEMPERATURE,
                             "the temperature is negative: the energy", energy[row], box, row, 0);
    return LOMAC_OK;
}

lomac_status lomac_check_start(const Plasma *plasma, const Level *level, Work work,
                               lomac_error *error)
{
    if (lomac_check_fluid(plasma, level, work, error))
        return error->status;
    for (int s = 0; s < species_count(plasma); s++)
        if (check_cells(plasma, s, level, work, error))
            return blame_species(error, s, species_count(plasma));
    return LOMAC_OK;
}

int lomac_find_lost_pressure(const Plasma *plasma, int s, const Level *level, Work work)
{
    const double *heat = find_heat(plasma, s, level, &work);
    EACH_NODE (i, &plasma->box)
        if (heat[i] <= 0 || column(level->fluid[s].moments, DENSITY)[i] <= 0)
            return i;
    return -1;
}
