/* The list of processes. A new one adds a line to each function that it has a part in. The paper
 * has streaming, acceleration, and collisions within a species. */
#include "physics.h"

static Collisions collisions_of(const Plasma *plasma, int s, const Level *level, Work *work)
{
    Collisions c = lomac_own_collisions(plasma, s, level, work);
    if (has_partners(plasma, s))
        lomac_add_partners(&c, plasma, s, level, *work);
    return c;
}

void lomac_add_processes(Sum *sum, double weight, const Factors *f, const Plasma *plasma, int s,
                         const State *state, Work *work)
{
    Motion motion = {0};
    if (takes(state, COLLISIONS) && collides(plasma, s))
        lomac_add_collisions(sum, &motion, weight, collisions_of(plasma, s, &state->level, work), f,
                             work);
    if (takes(state, TRANSPORT)) {
        lomac_add_streaming(sum, weight, f);
        lomac_add_acceleration(&motion, plasma, s, state, work);
        if (is_magnetised(plasma))
            lomac_add_gyration(sum, &motion, weight, f, plasma, s, work);
    }
    lomac_add_motion(sum, weight, f, &motion);
    if (takes(state, TRANSPORT) && has_walls(&plasma->box))
        lomac_add_walls(sum, weight, f, plasma, s, *work);
    if (takes(state, SOURCES) && has_sources(plasma))
        lomac_add_sources(sum, weight, f, &plasma->species[s]);
}

double lomac_list_stiff_processes(Sum *sum, const Factors *f, const Plasma *plasma, int s,
                                  const Level *level, Work *work)
{
    Motion motion = {0};
    if (!collides(plasma, s))
        return 0;
    const Collisions c = collisions_of(plasma, s, level, work);
    lomac_add_collisions(sum, &motion, 1, (Collisions){c.flow, 1, NULL}, f, work);
    lomac_add_motion(sum, 1, f, &motion);
    sum->scale = c.scale;
    return c.nu;
}

static void find_transport_losses(Fluid *losses, const Plasma *plasma, const State *state,
                                  Work work)
{
    const Matrix field_flux = lomac_find_field_sources(losses, plasma, state, &work);
    for (int s = 0; s < species_count(plasma); s++) {
        lomac_add_fluxes(&losses[s], plasma, s, state, field_flux, work);
        if (is_magnetised(plasma))
            lomac_add_lorentz_force(&losses[s], plasma, s, &state->level);
    }
}

void lomac_find_losses(Fluid *losses, const Plasma *plasma, const State *state, Work work)
{
    if (takes(state, TRANSPORT))
        find_transport_losses(losses, plasma, state, work);
    else
        for (int s = 0; s < species_count(plasma); s++)
            clear_losses(&losses[s]);
    if (takes(state, SOURCES) && has_sources(plasma))
        lomac_add_source_moments(losses, plasma, state, work);
    if (takes(state, COLLISIONS) && has_exchange(plasma))
        lomac_add_exchange(losses, plasma, &state->level, work);
}

void lomac_relax_fluid(Level *next, const Plasma *plasma, const State *state, double gamma,
                       Work work)
{
    if (has_exchange(plasma))
        lomac_solve_exchange(next, plasma, &state->level, gamma, work);
}

Rates lomac_find_rates(const Plasma *plasma, int s, const Level *level, const double *force,
                       bool with_stiff, Work work)
{
    Rates rates = {0};
    lomac_rate_streaming(&rates, &plasma->species[s]);
    lomac_rate_acceleration(&rates, plasma, s, level, force);
    if (is_magnetised(plasma))
        lomac_rate_gyration(&rates, plasma, s);
    if (has_sources(plasma))
        lomac_rate_sink(&rates, &plasma->species[s]);
    if (with_stiff && collides(plasma, s))
        lomac_rate_collisions(&rates, &plasma->species[s].space,
                              collisions_of(plasma, s, level, &work));
    return rates;
}

/* The velocity axes along which f has a Motion. */
static int moving_axes(const Reach *r, unsigned processes)
{
    if ((processes & COLLISIONS && r->collides) || (processes & TRANSPORT && r->magnetised))
        return v_dims(r->f.space);
    return processes & TRANSPORT ? x_dims(r->f.space->box) : 0;
}

int lomac_count_terms(const Reach *r, unsigned processes)
{
    const Box *box = r->f.space->box;
    const int dims = v_dims(r->f.space);
    const int transport = 2 * x_dims(box) + r->magnetised * dims * (dims - 1) + 2 * has_walls(box);
    return 2 * moving_axes(r, processes) + (processes & TRANSPORT ? transport : 0) +
           (processes & SOURCES ? 2 * r->sources : 0) +
           (processes & COLLISIONS ? 3 * dims * r->collides : 0);
}

Need lomac_coefficients_size(const Reach *r, unsigned processes)
{
    const int flow = processes & COLLISIONS && r->collides ? v_dims(r->f.space) + 2 : 0;
    return (Need)r->f.x * (2 * moving_axes(r, processes) + flow);
}

/* A kinetic energy; two more flows for partners; the flux into a wall. */
Need lomac_listing_need(const Reach *r)
{
    const Need x = r->f.x, count = moment_count(r->f.space);
    return greater(r->partners ? (2 * count - 1) * x : x,
                   has_walls(r->f.space->box) ? count * x + lomac_moments_need(&r->f) : 0);
}

/* No process holds more than three sets of moments, but exchange has a flow for each species. */
Need lomac_fluid_need(const Reach *r)
{
    const Need sets = r->exchanges ? larger(r->species + 1, 3) : 3;
    return sets * moment_count(r->f.space) * r->f.x +
           greater(lomac_moments_need(&r->f), lomac_field_need(r->f.space->box));
}
