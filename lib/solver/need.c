/* The needs of the public functions, of which the stack must meet the largest. */
#include "solver.h"

static Need step_need(const lomac_solver *solver, const Reach *r)
{
    if (is_split(&solver->settings))
        return greater(lomac_drift_need(r), lomac_local_part_need(r));
    const Stage plain = {.levels = 2, .processes = TRANSPORT | SOURCES | COLLISIONS};
    const Stage stiff = {
        .levels = LEVELS, .ahead = {0, 1}, .processes = TRANSPORT | SOURCES, .implicit = true};
    const bool solves = solver->may_be_implicit && !(needs_grid(&r->f) && has_leaves(r->f.space));
    const bool only_solves = solver->settings.integrator == LOMAC_INTEGRATOR_IMPLICIT;
    return greater(only_solves ? 0 : lomac_stage_need(r, &plain),
                   solves ? lomac_stage_need(r, &stiff) : 0);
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

static Need storage_need(const lomac_solver *solver, const Reach *r, bool pieces)
{
    return greater(step_need(solver, r), greater(reading_need(r), lomac_start_need(r, pieces)));
}

Need lomac_solver_need(const lomac_solver *solver, Reach *reach, bool pieces)
{
    const bool factored = !starts_on_grid(&solver->settings);
    const Need need = factored ? storage_need(solver, reach, pieces) : 0;
    if (LOMAC_MAX_GRID_NODES == 0 || !reach->f.space->has_grid)
        return need;
    reach->f.grid = true;
    return greater(greater(need, factored ? lomac_grid_change_need(&reach->f) : 0),
                   storage_need(solver, reach, pieces));
}
