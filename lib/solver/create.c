/* Building a solver from its settings. */
#include "solver.h"

/* A loose SVD only moves the cut a little: the rotations are exact whatever their angles. */
#define SVD_ACCURACY 1e-2

static void build(lomac_solver *solver)
{
    const lomac_settings *settings = &solver->settings;
    const double lengths[] = {settings->length, settings->length_y};
    lomac_choose_kernels(&solver->stack.kernels, solver->stack.width);
    lomac_build_box(&solver->plasma.box, lengths);
    lomac_build_field_solver(&solver->plasma.box);
    if (is_split(settings))
        lomac_build_samples(solver->split.samples);
    solver->plasma.count = settings->species_count;
    solver->plasma.self_field = !settings->no_self_field && !settings->uniform;
    solver->plasma.box.uniform = settings->uniform;
    solver->plasma.coulomb = settings->coulomb;
    copy(solver->plasma.magnetic, settings->magnetic, settings->v_dims > 1 ? 3 : 0);
    solver->plasma.floating = settings->floating;
    memcpy(solver->plasma.boundary, settings->boundary, sizeof settings->boundary);
    solver->input_time = -1;
    for (int s = 0; s < species_count(&solver->plasma); s++) {
        const lomac_species *own = &solver->own[s];
        Species *species = &solver->plasma.species[s];
        species->charge = own->charge;
        species->mass = own->mass;
        species->nu = own->nu;
        if (LOMAC_WITH_PARTNERS) {
            species->bath =
                (Bath){.nu = own->bath_nu, .temperature = own->bath_temperature / own->mass};
            copy(species->bath.velocity, own->bath_velocity, settings->v_dims);
        }
        lomac_build_space(&species->space, own->v_max);
        solver->truncations[s].tolerance = own->tolerance;
        solver->truncations[s].relative_tolerance = settings->relative_tolerance;
        solver->truncations[s].svd =
            (SvdSolver){settings->svd, settings->max_sweeps, SVD_ACCURACY, 0};
        solver->truncations[s].extra_columns = MOST_EXTRA_COLUMNS;
        solver->records[s].lost_time = solver->records[s].grid_time = -1;
        for (int axis = 0; axis < LOMAC_AXES; axis++)
            solver->records[s].outrun_time[axis] = -1;
    }
}

lomac_solver *lomac_place_solver(const lomac_settings *settings, void *arena, size_t size,
                                 lomac_error *error)
{
    lomac_solver *solver = lomac_carve_solver(settings, arena, size, error);
    if (solver)
        build(solver);
    return solver;
}

lomac_solver *lomac_create(const lomac_settings *settings, void *arena, size_t size,
                           lomac_error *error)
{
    lomac_error fault;
    lomac_solver *solver = lomac_place_solver(settings, arena, size, &fault);
    if (solver && lomac_start(solver, &fault) == LOMAC_OK)
        return solver;
    if (error)
        *error = fault;
    return NULL;
}
