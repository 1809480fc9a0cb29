/* The size of a run's arena, under --max-arena. */
#include "mesh.h"

#include <math.h>
#include <string.h>

typedef enum {
    NO_GRID,
    GRID,
    LOWER_RANK,
    LOWER_LEAVES,
    EXPLICIT,
    SPLIT,
    FEWER_SPEEDS,
    REMEDIES
} Remedy;

static Setup remedied(Setup setup, Remedy remedy)
{
    lomac_settings *settings = &setup.settings;
    if (remedy == NO_GRID || remedy == GRID)
        settings->full_grid = remedy == GRID ? LOMAC_FULL_GRID_ON : LOMAC_FULL_GRID_OFF;
    if (remedy == EXPLICIT || remedy == SPLIT)
        settings->integrator = remedy == SPLIT ? LOMAC_INTEGRATOR_SPLIT : LOMAC_INTEGRATOR_EXPLICIT;
    for (lomac_species *own = setup.species; own < setup.species + settings->species_count; own++) {
        const int rank = own->max_rank ? own->max_rank : settings->max_rank;
        if (remedy == LOWER_RANK)
            own->max_rank = rank > 0 && rank < 32 ? rank * 3 / 4 : 16;
        if (remedy == LOWER_LEAVES)
            own->max_leaf_rank =
                own->max_leaf_rank > 0 && own->max_leaf_rank < 12 ? own->max_leaf_rank * 3 / 4 : 8;
        for (int a = 0; remedy == FEWER_SPEEDS && a < settings->v_dims; a++)
            own->nv[a] = own->nv[a] * 2 / 3;
    }
    return setup;
}

/* Names each change that would save a tenth or more. The library is asked, so none is a guess. */
static void add_remedies(lomac_error *error, const Setup *setup, size_t least)
{
    static const char *const names[] = {"--full-grid off",
                                        "--full-grid on",
                                        "a lower --max-rank",
                                        "a lower --max-leaf-rank",
                                        "--integrator explicit",
                                        "--integrator split",
                                        "fewer cells"};
    const char *joint = "; it needs less with ";
    for (Remedy remedy = 0; remedy < REMEDIES; remedy++) {
        Setup other = remedied(*setup, remedy);
        other.settings.species = other.species;
        const size_t size = lomac_least_arena_size(&other.settings, NULL),
                     used = strlen(error->message);
        if (size == 0 || size > least - least / 10 ||
            used + strlen(joint) + strlen(names[remedy]) >= sizeof error->message)
            continue;
        snprintf(error->message + used, sizeof error->message - used, "%s%s", joint, names[remedy]);
        joint = ", or ";
    }
}

size_t arena_for(const Setup *setup, lomac_error *error)
{
    const size_t quickest = lomac_arena_size(&setup->settings, error);
    if (setup->max_arena == 0 || (double)quickest <= setup->max_arena)
        return quickest;
    const size_t least = lomac_least_arena_size(&setup->settings, error);
    if ((double)least <= setup->max_arena)
        return (size_t)setup->max_arena;
    *error = (lomac_error){.status = LOMAC_ARENA_TOO_SMALL, .setting = "max_arena"};
    snprintf(error->message, sizeof error->message, "this run needs %zu bytes (%.0fK)", least,
             ceil((double)least / 1024));
    add_remedies(error, setup, least);
    return 0;
}
