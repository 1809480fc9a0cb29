/* From a problem to the library's settings and a solver, and from its errors back to
 * the options. */
#include "problem.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* `saved` is from a checkpoint, or zero. */
static lomac_species describe_species(const Species *species, lomac_species saved)
{
    const Group *own = species->group;
    lomac_species result = {.charge = species->charge,
                            .mass = species->mass,
                            .nu = number(own, OPT_NU),
                            .bath_nu = own->bath.density,
                            .bath_temperature = *own->bath.temperature,
                            .x_pieces = saved.x_pieces,
                            .v_pieces = saved.v_pieces,
                            .tolerance = number(own, OPT_TOL),
                            .max_rank = (int)number(own, OPT_MAX_RANK),
                            .max_leaf_rank = (int)number(own, OPT_MAX_LEAF_RANK)};
    for (int a = 0; a < species->problem->v_dims; a++) {
        result.v_max[a] = own->of[OPT_V_MAX].number[a];
        result.bath_velocity[a] = own->bath.velocity[a];
        result.nv[a] = (int)own->of[OPT_NV].number[a];
        result.weight_temperature[a] = own->of[OPT_WEIGHT_TEMPERATURE].number[a];
    }
    return result;
}

void write_settings(Problem *problem)
{
    const Group *all = &problem->options.all;
    const bool plane = problem->x_dims > 1;
    problem->setup.settings = (lomac_settings){
        .x_dims = problem->x_dims,
        .v_dims = problem->v_dims,
        .length = problem->length[0],
        .length_y = problem->length[1],
        .nx = (int)number(all, OPT_NX),
        .ny = plane ? (int)all->of[OPT_NX].number[1] : 0,
        .degree = (int)number(all, OPT_DEGREE),
        .species_count = problem->options.species_count,
        .no_self_field = (int)number(all, OPT_SELF_FIELD),
        .boundary = {boundary_at(all, LEFT), boundary_at(all, RIGHT)},
        .wall_temperature = {number(all, OPT_WALL_TEMPERATURE),
                             all->of[OPT_WALL_TEMPERATURE].number[RIGHT]},
        .floating = is_floating(all),
        .uniform = !problem->varies[0] && !problem->varies[1] && !is_floating(all) &&
                   number(all, OPT_NX) * (plane ? all->of[OPT_NX].number[1] : 1) == 1,
        .coulomb = number(all, OPT_COULOMB),
        .relative_tolerance = number(all, OPT_RELATIVE_TOL),
        .integrator = (lomac_integrator)number(all, OPT_INTEGRATOR),
        .order = (int)number(all, OPT_ORDER),
        .dt = number(all, OPT_DT),
        .cfl = number(all, OPT_CFL),
        .full_grid = (lomac_full_grid)number(all, OPT_FULL_GRID),
        .svd = (lomac_svd)number(all, OPT_SVD),
        .max_sweeps = problem->setup.settings.max_sweeps, /* a checkpoint's */
    };
    memcpy(problem->setup.settings.magnetic, all->of[OPT_MAGNETIC].number, 3 * sizeof(double));
    for (int s = 0; s < problem->options.species_count; s++)
        problem->setup.species[s] =
            describe_species(&problem->species[s], problem->setup.species[s]);
    problem->setup.finer = (unsigned)number(all, OPT_FINER);
    problem->setup.input_tolerance = number(all, OPT_INPUT_TOL);
    problem->setup.max_arena = number(all, OPT_MAX_ARENA);
    attach_callbacks(problem);
    write_checkpoint_notes(problem);
}

void pin_options(Options *options, const Setup *setup)
{
    const lomac_settings *settings = &setup->settings;
    Group *all = &options->all;
    put_each(all, OPT_NX, (double[]){settings->nx, settings->ny}, settings->x_dims);
    put(all, OPT_DEGREE, settings->degree);
    put(all, OPT_FULL_GRID, settings->full_grid);
    put(all, OPT_INTEGRATOR, settings->integrator);
    put(all, OPT_DT, settings->dt);
    put(all, OPT_CFL, settings->cfl);
    if (setup->input_tolerance != 0)
        put(all, OPT_INPUT_TOL, setup->input_tolerance);
    if (settings->relative_tolerance != 0)
        put(all, OPT_RELATIVE_TOL, settings->relative_tolerance);
    for (int s = 0; s < settings->species_count; s++) {
        const lomac_species *species = &setup->species[s];
        Group *own = &options->species[s];
        put(own, OPT_TOL, species->tolerance);
        put(own, OPT_MAX_RANK, species->max_rank);
        if (settings->v_dims > 1)
            put(own, OPT_MAX_LEAF_RANK, species->max_leaf_rank);
        put_each(own, OPT_NV, (double[]){species->nv[0], species->nv[1], species->nv[2]},
                 settings->v_dims);
        put_each(own, OPT_V_MAX, species->v_max, settings->v_dims);
        put_each(own, OPT_WEIGHT_TEMPERATURE, species->weight_temperature, settings->v_dims);
    }
}

void refuse_error(const Problem *problem, const lomac_error *error)
{
    const Group *all = &problem->options.all,
                *own = &problem->options.species[error->species ? error->species - 1 : 0];
    const char *cause = error->message, *whose = strstr(cause, ", for species");
    const int length = whose ? (int)(whose - cause) : (int)strlen(cause);
    if (error->setting && strcmp(error->setting, "svd") == 0 && all->of[OPT_SVD].saved)
        refuse_option(all, OPT_SVD,
                      "this build lacks LAPACK; add --svd auto, or build with make LAPACK=netlib");
    for (Option i = 0; error->setting && i < OPTION_COUNT; i++) {
        const Group *group = has_trait(i, OWN) ? own : all;
        if (option_info[i].setting && strcmp(option_info[i].setting, error->setting) == 0 &&
            group->of[i].count)
            refuse_option(group, i, "%.*s", group == own ? length : (int)strlen(cause), cause);
    }
    if (error->status == LOMAC_IO_FAILED)
        refuse_option(all, OPT_RESUME, "cannot read the checkpoint: %s",
                      strerror(error->hook_code));
    if (given(all, OPT_RESUME))
        refuse_option(all, OPT_RESUME, "%s", cause);
    if (error->setting || error->status == LOMAC_ARENA_TOO_SMALL)
        refuse((Origin){NULL, 0}, "cannot start: %s", cause);
    if (given(own, OPT_INITIAL) || given(own, OPT_F0))
        refuse_option(own, given(own, OPT_F0) ? OPT_F0 : OPT_INITIAL, "%.*s", length, cause);
    refuse((Origin){NULL, 0}, "cannot start: %s; check that --v-max, --nx and --nv suit the plasma",
           cause);
}
