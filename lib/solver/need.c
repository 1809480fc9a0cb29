/* The needs of the public functions, of which the stack must meet the largest. */
#include "solver.h"

static Need step_need(const lomac_settings *settings, const Reach *r)
{
    if (is_split(settings))
        return greater(lomac_drift_need(r), lomac_local_part_need(r));
    const bool solves = r->may_be_implicit && !(needs_grid(&r->f) && has_leaves(r->f.space));
    const bool only_solves = settings->integrator == LOMAC_INTEGRATOR_IMPLICIT;
    return greater(only_solves ? 0 : lomac_stage_need(r, TRANSPORT | SOURCES | COLLISIONS, false),
                   solves ? lomac_stage_need(r, TRANSPORT | SOURCES, true) : 0);
}

/* Diagnostics, profiles and lines hold a fluid, and a line along each axis and two more. A
 * checkpoint holds one column of each factor; or on its way to a grid, every speed twice. */
static Need reading_need(const Reach *r)
{
    const Bounds *b = &r->f;
    const Need lines = (Need)(v_dims(b->space) + 2) * b->v + 2 * b->x;
    const Need saved = needs_grid(b) ? (Need)2 * padded(speeds_of(b->space)) : b->core;
    return greater(fluid_size(r) + lines + lomac_fluid_need(r), b->x + saved);
}

static Need storage_need(const lomac_settings *settings, const Reach *r, bool pieces)
{
    return greater(step_need(settings, r), greater(reading_need(r), lomac_start_need(r, pieces)));
}

Need lomac_solver_need(const lomac_settings *settings, Reach *reach, bool pieces)
{
    const bool factored = !starts_on_grid(settings);
    const Need need = factored ? storage_need(settings, reach, pieces) : 0;
    if (LOMAC_MAX_GRID_NODES == 0 || !reach->f.space->has_grid)
        return need;
    reach->f.grid = true;
    return greater(greater(need, factored ? lomac_grid_change_need(&reach->f) : 0),
                   storage_need(settings, reach, pieces));
}
