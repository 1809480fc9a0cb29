/* The solver behind the public handle. */
#ifndef LOMAC_SOLVER_H
#define LOMAC_SOLVER_H

#include "../scheme/scheme.h"

struct lomac_solver {
    lomac_settings settings; /* with the defaults filled in */
    Kernels kernels;
    double *stack; /* work space */
    Plasma plasma;
    Species species;
    Cutter cutter;
    Fluid fluid[LEVELS];
    Factors f[LEVELS];
    Matrix external;      /* (x nodes, x dims) E_ext... */
    double external_time; /* ...and when */
    Level level[LEVELS];  /* newest first */
    int known_levels;     /* those that the next step may use */
    bool implicit;
    uint64_t steps, capped_steps;
    double discarded;
    int peak_rank;
    double dt; /* the longest step allowed from level[0] */
    lomac_limit limit;
};

/* settings.c */
lomac_status lomac_resolve_settings(const lomac_settings *given, lomac_settings *resolved,
                                    lomac_error *error);
/* Marks an error, whose message is written, as the fault of a setting. */
lomac_status lomac_blame(lomac_error *error, const char *setting, double value, double limit);

/* create.c: a solver that lacks only its weight and its state. */
lomac_solver *lomac_place_solver(const lomac_settings *settings, void *arena, size_t size,
                                 lomac_error *error);

/* limits.c */
lomac_status lomac_choose_integrator(lomac_solver *solver, lomac_error *error);
void lomac_update_limit(lomac_solver *solver);

/* step.c */
void lomac_record_cut(lomac_solver *solver);
Matrix lomac_external_field(lomac_solver *solver, double t);

static inline Work work_of(const lomac_solver *solver)
{
    return (Work){&solver->kernels, solver->stack};
}

#endif
