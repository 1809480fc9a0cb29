/* When a species leaves low rank for a full grid. */
#include "solver.h"

/* The change is for good, while a rank may fall again. So low rank must cost this many times more,
 * unless the mesh is so small that half its full rank is in use. */
#define PATIENCE 3
/* Once a rank is at its maximum and accuracy is being lost, the grid may cost this many times more.
 */
#define PRICE_OF_ACCURACY 4

void lomac_take_to_grid(lomac_solver *solver, int s)
{
    for (int i = 0; i < LEVELS; i++)
        lomac_change_to_grid(&solver->level[i].f[s], &solver->plasma.species[s].space,
                             i < solver->known_levels, work_of(solver));
    solver->records[s].grid_time = solver->level->t;
}

static bool grid_is_due(lomac_solver *solver, int s)
{
    const Space *space = &solver->plasma.species[s].space;
    const int terms = solver->truncations[s].terms;
    const bool solves = solver->implicit && collides(&solver->plasma, s),
               must_change = solver->implicit && has_leaves(space);
    const double penalty = must_change ? lomac_explicit_penalty(solver) : 1;
    const Factors *f = &solver->level->f[s];
    const Truncation *truncation = &solver->truncations[s];
    if (is_split(&solver->settings)) /* a grid suits shifts so well that it is taken as soon as it
                                        pays */
        return solver->split.memory[s].cost_over_grid *
                   (truncation->saturated ? PRICE_OF_ACCURACY : 1) >
               1;
    /* Gyration fills the leaves with the mesh's own error, so there reaching the maximum says
     * little. */
    const double patience = truncation->saturated && !is_magnetised(&solver->plasma)
                                ? 1.0 / PRICE_OF_ACCURACY
                            : 2 * f->x.columns > space->full_rank ? 1
                                                                  : PATIENCE;
    return lomac_stage_cost(space, f, terms, solves) >
           patience * penalty * lomac_grid_cost(space, terms, solves && !must_change);
}

void lomac_consider_grid(lomac_solver *solver)
{
    for (int s = 0; s < species_count(&solver->plasma); s++) {
        if (!may_use_grid(solver, s) || on_grid(&solver->level->f[s]) || !grid_is_due(solver, s))
            continue;
        if (solver->implicit && has_leaves(&solver->plasma.species->space)) {
            solver->implicit = false;
            solver->known_levels = 1;
        }
        lomac_take_to_grid(solver, s);
    }
}
