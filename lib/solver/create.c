/* Sizing the arena and building a solver in it. */
#include "solver.h"

enum { ALIGNMENT = LANES * sizeof(double) };

/* A loose SVD only moves the cut a little: the rotations are exact whatever their angles. */
#define SVD_ACCURACY 1e-2

static Arena carve(lomac_solver *solver, double *memory)
{
    const lomac_settings *settings = &solver->settings;
    Box *box = &solver->plasma.box;
    Arena arena = {memory, 0};
    lomac_carve_box(box, &arena, 1, &settings->nx, settings->degree);
    lomac_carve_species(&solver->species, &arena, box, settings);
    solver->external = matrix(take_zeros(&arena, box->rows), box->rows, 1);
    for (int i = 0; i < LEVELS; i++) {
        solver->level[i] =
            (Level){0, take_matrix(&arena, box->rows, 1), &solver->fluid[i], &solver->f[i]};
        lomac_carve_state(&solver->f[i], &solver->fluid[i], &arena, box, &solver->species);
    }
    solver->stack = take(&arena, (int)LOMAC_WORK_((size_t)box->rows, (size_t)solver->f->v.rows,
                                                  (size_t)settings->degree + 1,
                                                  (size_t)solver->species.max_rank + 1));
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
    carve(solver, memory);
    lomac_choose_kernels(&solver->kernels, LANES);
    solver->plasma.species = &solver->species;
    solver->plasma.count = 1;
    solver->cutter.svd =
        (SvdSolver){solver->settings.svd, solver->settings.max_sweeps, SVD_ACCURACY, 0};
    solver->external_time = -1;
    lomac_build_box(&solver->plasma.box, &solver->settings.length);
    lomac_build_species(&solver->species, &solver->settings);
    return solver;
}

lomac_solver *lomac_create(const lomac_settings *settings, void *arena, size_t size,
                           lomac_error *error)
{
    lomac_error unused;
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
    if (lomac_compress_initial_data(solver->f, &solver->species, &solver->cutter,
                                    &solver->plasma.box, &solver->settings, work_of(solver), error))
        return NULL;
    solver->settings.weight_temperature = solver->species.v->weight_temperature;
    lomac_measure_fluid(solver->level, &solver->plasma, work_of(solver));
    if (lomac_check_fluid(&solver->plasma, solver->level, work_of(solver), error))
        return NULL;
    solver->known_levels = 1;
    lomac_record_cut(solver);
    return lomac_choose_integrator(solver, error) ? NULL : solver;
}
