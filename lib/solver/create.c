/* Sizing the arena and building a solver in it. */
#include "solver.h"

enum { ALIGNMENT = LANES * sizeof(double) };

static Arena carve(lomac_solver *solver, double *memory)
{
    Arena arena = {memory, 0, 0};
    lomac_carve_scheme(&solver->scheme, &arena, &solver->settings);
    for (int i = 0; i < LEVELS; i++)
        lomac_carve_level(&solver->level[i], &arena, &solver->scheme);
    return arena;
}

/* The same on every target, so that a size found on a host holds on a board. */
enum { SOLVER_BYTES = 2560 };
typedef char solver_fits[sizeof(lomac_solver) <= SOLVER_BYTES ? 1 : -1];

size_t lomac_arena_size(const lomac_settings *settings, lomac_error *error)
{
    lomac_error unused;
    lomac_solver sketch;
    error = error ? error : &unused;
    if (lomac_resolve_settings(settings, &sketch.settings, error))
        return 0;
    const uint64_t bytes = ALIGNMENT + SOLVER_BYTES + carve(&sketch, NULL).used * sizeof(double);
    if (bytes > SIZE_MAX / 2) {
        lomac_fail(error, LOMAC_BAD_SETTING, "%g bytes are more than this target addresses",
                   (double)bytes);
        return 0;
    }
    return (size_t)bytes;
}

lomac_solver *lomac_place_solver(const lomac_settings *settings, void *arena, size_t size,
                                 lomac_error *error)
{
    const size_t needed = lomac_arena_size(settings, error);
    if (!needed)
        return NULL;
    if (!arena || size < needed) {
        const double given = arena ? (double)size : 0;
        lomac_fail(error, LOMAC_ARENA_TOO_SMALL, "the arena has %g bytes, but needs %g", given,
                   (double)needed);
        lomac_blame(error, NULL, given, (double)needed);
        return NULL;
    }
    char *start = (char *)arena + (ALIGNMENT - (uintptr_t)arena % ALIGNMENT) % ALIGNMENT;
    lomac_solver *solver = memset(start, 0, SOLVER_BYTES);
    double *memory = (double *)(void *)(start + SOLVER_BYTES);
    lomac_resolve_settings(settings, &solver->settings, error);
    clear(memory, (int)carve(solver, memory).to_clear);
    lomac_build_scheme(&solver->scheme, &solver->settings);
    return solver;
}

lomac_solver *lomac_create(const lomac_settings *settings, void *arena, size_t size,
                           lomac_error *error)
{
    lomac_error unused;
    Cut cut;
    error = error ? error : &unused;
    lomac_solver *solver = lomac_place_solver(settings, arena, size, error);
    if (!solver)
        return NULL;
    if (settings->f0 ? settings->x_factor || settings->v_factor
                     : !settings->x_factor || !settings->v_factor) {
        lomac_fail(error, LOMAC_BAD_SETTING, "initial data need f0, or else x_factor and v_factor");
        lomac_blame(error, "f0", 0, 0);
        return NULL;
    }
    if (lomac_compress_initial_data(&solver->scheme, &solver->settings, solver->level, &cut, error))
        return NULL;
    solver->known_levels = 1;
    lomac_record_cut(solver, cut);
    return lomac_choose_integrator(solver, error) ? NULL : solver;
}
