/* What stage.c borrows, in its order. */
#include "scheme.h"

Need lomac_species_need(const Reach *r, const Stage *stage)
{
    const Bounds *b = &r->f;
    const int terms = stage->levels + lomac_count_terms(r, stage->processes);
    const Need coefficients = lomac_coefficients_size(r, stage->processes) +
                              lomac_coefficients_size(r, stage->implicit ? COLLISIONS : 0);
    const Need step_2 = stage->implicit && r->collides
                            ? lomac_solve_need(b, terms)
                            : lomac_projection_need(b, terms, remainder_bound(b));
    const Need steps =
        coefficients + greater(lomac_listing_need(r), greater(step_2, lomac_truncation_need(b)));
    return lomac_draft_size(b) +
           (looks_ahead(stage) ? lomac_blend_size(b) + greater(lomac_blend_need(b), steps) : steps);
}

Need lomac_stage_need(const Reach *r, const Stage *stage)
{
    return (1 + looks_ahead(stage)) * fluid_size(r) +
           greater(lomac_fluid_need(r), lomac_species_need(r, stage));
}
