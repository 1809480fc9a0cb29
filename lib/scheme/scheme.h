/* The LoMaC scheme (sections 3 and 4 of the paper). Start reading at stage.c. */
#ifndef LOMAC_SCHEME_H
#define LOMAC_SCHEME_H

#include "../physics/physics.h"

/* One formula for every stage of every integrator. With now = past[0],
 *
 *     new = now + sum_i weight[i] (past[i] - now) + slope_weight (transport + collisions)
 *
 * Transport acts on now + sum_i ahead[i] (past[i] - now). Collisions act on `now`, or on `new` if
 * they are implicit. Only `new` may be written over a past level. */
typedef struct {
    const Level *past[LEVELS];
    int levels;
    double weight[LEVELS], ahead[LEVELS], slope_weight;
    unsigned processes; /* those that it takes explicitly */
    bool implicit;      /* whether it solves for collisions */
    double t;           /* of the new level */
    bool truncates;     /* if not, the rank stays, and the columns go on unsorted */
    int random_columns; /* how many columns the rank may gain */
    uint64_t seed;
} Stage;

static inline bool looks_ahead(const Stage *stage)
{
    return stage->ahead[1] != 0;
}

/* ---- stage.c ---- */

lomac_status lomac_take_stage(Level *result, Truncation *truncations, const Plasma *plasma,
                              const Stage *stage, Work work, lomac_error *error);

/* Its steps 1, 2 and 4 for species s, once step 3 has given the `next` macroscopic state. */
lomac_status lomac_update_species(Factors *result, Truncation *truncation, const Plasma *plasma,
                                  int s, const Stage *stage, const State *state, const Level *next,
                                  Work work, lomac_error *error);

/* stage_need.c: their needs, for any stage with these explicit processes. */
Need lomac_stage_need(const Reach *r, unsigned processes, bool implicit);
Need lomac_species_need(const Reach *r, unsigned processes, bool implicit);

/* Writes the x columns of the f1 that has the level's moments. */
void lomac_take_f1(Factors *f, const Plasma *plasma, int s, const Level *level, Work work);

/* ---- macroscopic.c ---- */

/* Turns the losses of species s into its new moments (4.7). */
void lomac_advance_moments(Fluid *next, const Box *box, int s, const Stage *stage);

/* The state on which transport acts: `now` itself, unless the stage looks ahead. */
State lomac_extrapolate_state(Fluid *fluids, const Plasma *plasma, const Stage *stage, Work *work);
lomac_status lomac_update_fluid(Level *next, const Plasma *plasma, const Stage *stage,
                                const State *state, Work work, lomac_error *error);

/* ---- soundness.c ---- */

/* "`what` is `value` at" the place of that row and that time. */
lomac_status lomac_fail_at(lomac_error *error, lomac_status status, const char *what, double value,
                           const Box *box, int row, double t);

/* Fails for what is not finite, and for a blow-up. A vacuum or a shock passes. */
lomac_status lomac_check_fluid(const Plasma *plasma, const Level *level, Work work,
                               lomac_error *error);

/* Fails also if there is no plasma, or the mean density or pressure of a cell is
 * plainly negative. */
lomac_status lomac_check_start(const Plasma *plasma, const Level *level, Work work,
                               lomac_error *error);

/* The first row where species s has no density or no pressure, or -1. */
int lomac_find_lost_pressure(const Plasma *plasma, int s, const Level *level, Work work);

#endif
