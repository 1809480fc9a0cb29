/* The list of processes. A new one adds a line to each function that it has a part in. */
#include "physics.h"

void lomac_add_processes(Sum *sum, double weight, const Factors *f, const Plasma *plasma, int s,
                         const State *state, bool with_stiff, Work *work)
{
    const Species *species = &plasma->species[s];
    Motion motion = {0};
    if (with_stiff && species->nu > 0)
        lomac_add_collisions(sum, &motion, weight, species->nu, f,
                             lomac_find_flow(plasma, s, &state->level, work), work);
    lomac_add_streaming(sum, weight, f);
    lomac_add_acceleration(&motion, species, state, work);
    lomac_add_motion(sum, weight, f, &motion);
}

double lomac_list_stiff_processes(Sum *sum, const Factors *f, const Plasma *plasma, int s,
                                  const Level *level, Work *work)
{
    const double nu = plasma->species[s].nu;
    Motion motion = {0};
    if (nu > 0)
        lomac_add_collisions(sum, &motion, 1, 1, f, lomac_find_flow(plasma, s, level, work), work);
    lomac_add_motion(sum, 1, f, &motion);
    return nu;
}

void lomac_find_losses(Fluid *losses, const Plasma *plasma, const State *state, Work work)
{
    const Matrix field_flux = lomac_find_field_sources(losses, plasma, state, &work);
    for (int s = 0; s < species_count(plasma); s++)
        lomac_add_fluxes(&losses[s], plasma, s, state, field_flux, work);
}

Rates lomac_find_rates(const Plasma *plasma, int s, const Level *level, const double *force,
                       bool with_stiff, Work work)
{
    Rates rates = {0};
    lomac_rate_streaming(&rates, &plasma->species[s]);
    lomac_rate_acceleration(&rates, plasma, s, level, force);
    if (with_stiff && plasma->species[s].nu > 0)
        lomac_rate_collisions(&rates, plasma, s, level, work);
    return rates;
}
