/* The paper's four steps (section 4.1), with collisions explicit or implicit. */
#include "scheme.h"

/* Step 4. Update the low-rank solution (4.11): f1 from step 3, plus f2 truncated. */
static lomac_status update_solution(Scheme *scheme, const Stage *stage, Cut *cut,
                                    lomac_error *error)
{
    Level *level = stage->new_level;
    if (lomac_truncate(scheme, 1, level, stage->t, cut, error))
        return error->status;
    const Fluid spare = level->fluid;
    level->fluid = scheme->new_fluid;
    scheme->new_fluid = spare;
    return LOMAC_OK;
}

lomac_status lomac_explicit_stage(Scheme *scheme, const Stage *stage, Cut *cut, lomac_error *error)
{
    /* Step 1. Add basis: list the terms of the intermediate solution (4.2). */
    lomac_start_sum(scheme, stage);
    if (scheme->nu > 0) {
        lomac_find_flow(scheme, &stage->now->fluid);
        lomac_add_collisions(scheme, stage->slope_weight * scheme->nu, &stage->now->f);
    }
    lomac_add_transport(scheme, stage->slope_weight, stage->now, scheme->nu);

    /* Step 2. Conservative decomposition (4.5): find f2, the part of the sum without moments. */
    lomac_choose_sketch(scheme, stage);
    lomac_sketch_sum(scheme);
    lomac_project_sum(scheme);

    /* Step 3. Conservative update of the macroscopic variables (4.7), which make f1 (3.11). */
    if (lomac_update_fluid(scheme, stage, stage->now, error))
        return error->status;
    lomac_build_f1(scheme);

    return update_solution(scheme, stage, cut, error);
}

lomac_status lomac_implicit_stage(Scheme *scheme, const Stage *stage, Cut *cut, lomac_error *error)
{
    /* Step 1, for transport alone. */
    const Level ahead = lomac_extrapolate(scheme, stage);
    lomac_start_sum(scheme, stage);
    lomac_add_transport(scheme, stage->slope_weight, &ahead, 0);

    /* Step 3 comes early. It has no collision term, and gives u and T at the new time. */
    if (lomac_update_fluid(scheme, stage, &ahead, error))
        return error->status;
    lomac_build_f1(scheme);

    /* Step 2: f2 of the solution of f - slope_weight nu C f = sum, which is now linear. */
    lomac_choose_sketch(scheme, stage);
    lomac_solve_collisions(scheme, stage);

    return update_solution(scheme, stage, cut, error);
}
