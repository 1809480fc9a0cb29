/* The electric force. f moves along v at the speed (E + E_ext) charge / mass. For one species with
 * unit charge and mass, the moments gain
 *
 *     J_t = rho (E + E_ext),    e_t = E mean(J) + J E_ext
 *
 * where e includes E^2 / 2. The paper lacks E mean(J). It is there because mean(E) = 0 makes
 * E_t = mean(J) - J.
 *
 * Among several species, each gains j E from its own electric current j. It also carries a fixed
 * share of E^2 / 2, and so of its change, E (mean(j_all) - j_all). The sum is again a flux.
 *
 * In 2D, only the curl-free part of j_all changes E. The rest, a loop current, leaves E . loop, and
 * that goes in as the flux potential * loop, half of it each way.
 *
 * mean(j_all) flows round the outer circuit. If that is open, or ends at a reflecting wall, it is
 * 0. */
#include "physics.h"

void lomac_add_acceleration(Motion *motion, const Plasma *plasma, int s, const State *state,
                            Work *work)
{
    const Species *species = &plasma->species[s];
    for (int a = 0; a < x_dims(species->space.box); a++)
        lomac_add_speed(motion, a, species->charge / species->mass,
                        column_range(state->level.field, a, 1), column(plasma->external, a), work);
}

static void find_sources(Fluid *loss, const Plasma *plasma, int s, const State *state,
                         Matrix all_current)
{
    const Box *box = &plasma->box;
    const Species *species = &plasma->species[s];
    const double q = species->charge, share = species->field_share, per_mass = 1 / species->mass;
    const double *density = column(state->level.fluid[s].moments, DENSITY);
    double *energy = column(loss->moments, energy_index(&species->space));
    const bool closed = x_dims(box) == 1 && has_closed_circuit(plasma);
    clear(loss->moments.values, box->rows * loss->moments.columns);
    for (int a = 0; a < x_dims(box); a++) {
        const double *own = column(state->level.fluid[s].moments, CURRENT + a);
        const double *field = column(state->level.field, a),
                     *external = column(plasma->external, a);
        const double *all = column(all_current, a);
        const double mean = closed ? lomac_mean(box, all) : 0;
        double *momentum = column(loss->moments, CURRENT + a), force = 0, power = 0;
        for (int i = 0; i < box->rows; i++) {
            const double charge = q * density[i] * per_mass, current = q * own[i];
            const double push = charge * external[i], heat = current * external[i] * per_mass;
            momentum[i] = -(charge * field[i] + push);
            energy[i] -= (share * mean + (current - share * all[i])) * field[i] * per_mass + heat;
            force += box->weight[i] * push;
            power += box->weight[i] * heat;
        }
        loss->added[CURRENT + a] = is_held(plasma) ? -lomac_integral(box, momentum) : force;
        loss->added[energy_index(&species->space)] += power;
    }
}

Matrix lomac_find_field_sources(Fluid *losses, const Plasma *plasma, const State *state, Work *work)
{
    const Box *box = &plasma->box;
    const Matrix current = lomac_sum_charges(plasma, &state->level, CURRENT, x_dims(box), work);
    for (int s = 0; s < species_count(plasma); s++)
        find_sources(&losses[s], plasma, s, state, current);
    if (x_dims(box) == 1)
        return (Matrix){0};
    lomac_remove_gradient(current, box, *work);
    if (is_floating(plasma))
        lomac_open_loop(losses, plasma, current, state->level.field);
    work->kernels->scale_rows(&current, column(state->level.field, x_dims(box)), &current);
    return current;
}

/* The frequency of the longest plasma wave, as one species sees it from the mesh. A drift shifts it
 * in full. A spread of speeds also damps the waves that it shifts, so it counts for less.
 * Neither may exceed the mesh's speeds: in a plasma that is all but empty, both are noise. */
static double wave_frequency(const Plasma *plasma, int s, const Level *level)
{
    const double at_rest = lomac_plasma_frequency(plasma);
    const Box *box = &plasma->box;
    const Species *species = &plasma->species[s];
    const Matrix moments = level->fluid[s].moments;
    const double energy =
        lomac_mean(box, column(moments, energy_index(&species->space))) / v_dims(&species->space);
    double drift = 0, k = 0;
    for (int a = 0; a < x_dims(box); a++) {
        const double along = 2 * PI / (box->axis[a].cells * box->axis[a].width);
        const double current = fabs(lomac_mean(box, column(moments, CURRENT + a)));
        drift += at_most(along * current / species->mean_density,
                         -along * species->space.v[a].mesh.start);
        k = at_least(along, k);
    }
    const double spread =
        k * at_most(sqrt(2 * fabs(energy) / species->mean_density), -species->space.v->mesh.start);
    /* Without a field, sound is the wave, and need not be damped. */
    return at_least(at_least(at_rest + drift, (at_rest + spread) * 2 / 3),
                    at_rest > 0 ? 0 : 2 * spread);
}

void lomac_rate_acceleration(Rates *rates, const Plasma *plasma, int s, const Level *level,
                             const double *force)
{
    const Species *species = &plasma->species[s];
    for (int a = 0; a < x_dims(&plasma->box); a++)
        rates->acceleration +=
            fabs(species->charge / species->mass) * force[a] / species->space.v[a].mesh.width;
    rates->frequency = plasma->box.uniform ? 0 : wave_frequency(plasma, s, level);
}
