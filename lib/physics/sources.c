/* Particles made and lost inside:  f_t = source - sink f.
 *
 * The moments gain those of the right side. Any charge that this makes also changes E, at the rate
 * of that charge's own field F, so the field's energy gains E . F. All of it comes from outside. */
#include "physics.h"

void lomac_add_sources(Sum *sum, double weight, const Factors *f, const Species *species)
{
    if (feed_of(species, INSIDE))
        lomac_add_term(sum, weight, feed_of(species, INSIDE), scaling(NULL), scaling(NULL));
    if (species->sink)
        lomac_add_term(sum, -weight, f, scaling(species->sink), scaling(NULL));
}

static void add_own_gains(Fluid *loss, double *charging, const Plasma *plasma, int s,
                          const Level *level, Work work)
{
    const Species *species = &plasma->species[s];
    const Matrix gains = lomac_borrow_zeros(&work, loss->moments.rows, loss->moments.columns);
    const double *kinetic = lomac_kinetic_energy(plasma, s, level, &work);
    if (feed_of(species, INSIDE))
        lomac_integrate_over_v(gains, false, &species->space, 1, feed_of(species, INSIDE), 0, NULL,
                               work);
    for (int m = 0; m < gains.columns; m++) {
        const double *held =
            m == energy_index(&species->space) ? kinetic : column(level->fluid[s].moments, m);
        for (int i = 0; species->sink && i < gains.rows; i++)
            column(gains, m)[i] -= species->sink[i] * held[i];
        lomac_add_gain(loss, &plasma->box, m, 1, column(gains, m));
    }
    for (int i = 0; i < gains.rows; i++)
        charging[i] += species->charge * column(gains, DENSITY)[i];
}

void lomac_add_source_moments(Fluid *losses, const Plasma *plasma, const State *state, Work work)
{
    const Level *level = &state->level;
    const Box *box = &plasma->box;
    double *charging = lomac_borrow_zeros(&work, box->rows, 1).values;
    for (int s = 0; s < species_count(plasma); s++)
        add_own_gains(&losses[s], charging, plasma, s, level, work);
    const Matrix rate = lomac_borrow_matrix(&work, box->rows, field_columns(box));
    lomac_find_field_of(rate, plasma, charging, work);
    for (int a = 0; a < x_dims(box); a++) {
        const Matrix power = column_range(rate, a, 1);
        for (int i = 0; i < box->rows; i++)
            power.values[i] *= column(level->field, a)[i] + state->field_lead * power.values[i];
        for (int s = 0; s < species_count(plasma); s++) {
            const Species *species = &plasma->species[s];
            lomac_add_gain(&losses[s], box, energy_index(&species->space),
                           species->field_share / species->mass, power.values);
        }
    }
}

void lomac_rate_sink(Rates *rates, const Species *species)
{
    if (species->sink)
        rates->sink = largest_size(species->sink, species->space.box->rows);
}
