/* What stage.c borrows, in its order. */
#include "scheme.h"

Need lomac_species_need(const Reach *r, unsigned processes, bool implicit)
{
    const Bounds *b = &r->f;
    const bool ahead = implicit && processes & TRANSPORT;
    const int terms = (ahead ? LEVELS : 2) + lomac_count_terms(r, processes);
    const Need coefficients = lomac_coefficients_size(r, processes) +
                              lomac_coefficients_size(r, implicit ? COLLISIONS : 0);
    const Need step_2 = implicit && r->collides
                            ? lomac_solve_need(b, terms)
                            : lomac_projection_need(b, terms, remainder_bound(b));
    const Need steps =
        coefficients + greater(lomac_listing_need(r), greater(step_2, lomac_truncation_need(b)));
    return lomac_draft_size(b) +
           (ahead ? lomac_blend_size(b) + greater(lomac_blend_need(b), steps) : steps);
}

Need lomac_stage_need(const Reach *r, unsigned processes, bool implicit)
{
    return (1 + implicit) * fluid_size(r) +
           greater(lomac_fluid_need(r), lomac_species_need(r, processes, implicit));
}
