/* Sizing the arena, and carving a solver out of it. */
#include "solver.h"

/* The structs get the same room on every target, so that a size found on a host holds
 * on a board. */
enum {
    LEAST_WIDTH = 2, /* some targets have no narrower kernels */
    ALIGNMENT = LANES * sizeof(double),
    SOLVER_BYTES = 1472 + 128 * LOMAC_MAX_X_DIMS,
    SPECIES_BYTES = 1088 + 384 * LOMAC_MAX_V_DIMS
};
#define STATE_BYTES                                                                                \
    (LEVELS * (sizeof(Fluid) + sizeof(Factors)) + sizeof(Truncation) + sizeof(Record) +            \
     sizeof(SplitMemory))
typedef char solver_fits[sizeof(lomac_solver) <= SOLVER_BYTES ? 1 : -1];
typedef char
    species_fits[sizeof(lomac_species) + sizeof(Species) + STATE_BYTES <= SPECIES_BYTES ? 1 : -1];

/* The factors' structs go among the arrays, so that a closed plasma has none. */
static void carve_feeds(Species *species, Arena *arena, const lomac_species *own,
                        const lomac_settings *settings)
{
    Factors unplaced;
    species->feeds = (Factors *)(void *)take(arena, FEEDS * FACTORS_DOUBLES);
    for (int where = 0; where < FEEDS; where++) {
        const int terms = where == INSIDE ? own->source.terms
                                          : own->inflow[where].terms +
                                                (settings->boundary[where] == LOMAC_THERMAL);
        lomac_carve_products(arena->memory ? &species->feeds[where] : &unplaced, arena,
                             &species->space, terms);
    }
}

static void carve_species(Species *species, Arena *arena, const lomac_species *own,
                          const lomac_settings *settings)
{
    Space *space = &species->space;
    space->dims = settings->v_dims;
    /* A grid from the start has only f1's columns. */
    space->max_rank = starts_on_grid(settings) ? moment_count(space) : own->max_rank;
    space->max_leaf_rank = starts_on_grid(settings) ? POWERS : own->max_leaf_rank;
    space->has_grid = LOMAC_MAX_GRID_NODES > 0 && settings->full_grid != LOMAC_FULL_GRID_OFF &&
                      lomac_grid_nodes(own, settings) <= LOMAC_MAX_GRID_NODES;
    lomac_carve_space(space, arena, own->nv);
    if (LOMAC_WITH_PARTNERS && own->varying_nu)
        species->varying_nu = take_zeros(arena, space->box->rows);
    if (LOMAC_WITH_WALLS && own->sink)
        species->sink = take_zeros(arena, space->box->rows);
    if (is_fed(own) || has_walls(space->box))
        carve_feeds(species, arena, own, settings);
}

static int count_of(const lomac_settings *settings)
{
    return LOMAC_MAX_SPECIES > 1 ? settings->species_count : 1;
}

static bool has_own_partners(const lomac_species *own, const lomac_settings *settings)
{
    return LOMAC_WITH_PARTNERS &&
           (own->varying_nu || own->bath_nu > 0 || (settings->coulomb > 0 && own->charge != 0));
}

static bool has_own_sources(const lomac_species *own)
{
    return LOMAC_WITH_WALLS && (own->source.terms > 0 || own->sink);
}

/* The parts of a solver that carving fills in. A whole solver is too large for a board's C stack.
 */
typedef struct {
    const lomac_settings *settings;
    lomac_species *own;
    Plasma *plasma;
    Level *level;
    SplitTables *split;
    int width;
    Reach reach;
    double *work, *end; /* of the stack */
} Carving;

/* What the species together decide. False if one is bad. */
static bool survey_species(Carving *c, lomac_error *error)
{
    const lomac_settings *settings = c->settings;
    lomac_species *own = c->own;
    Reach *reach = &c->reach;
    *reach = (Reach){.species = count_of(settings),
                     .exchanges = LOMAC_WITH_PARTNERS && settings->coulomb > 0 &&
                                  settings->species_count > 1,
                     .magnetised = HAS_CROSS_TERMS && settings->v_dims > 1 &&
                                   largest_size(settings->magnetic, 3) > 0};
    for (int s = 0; s < count_of(settings); s++) {
        if (lomac_resolve_species(own, settings, s, error))
            return false;
        reach->collides |= own->nu > 0 || has_own_partners(own, settings);
        reach->exchanges |= LOMAC_WITH_PARTNERS && own->bath_nu > 0;
        reach->any_sources |= has_own_sources(own);
        reach->feed_terms += LOMAC_WITH_WALLS ? own->source.terms : 0;
    }
    reach->may_be_implicit = settings->integrator == LOMAC_INTEGRATOR_IMPLICIT ||
                             (settings->integrator == LOMAC_INTEGRATOR_AUTO && reach->collides &&
                              (settings->v_dims == 1 || !starts_on_grid(settings)));
    return true;
}

static void carve_shared(Carving *c, Arena *arena)
{
    const lomac_settings *settings = c->settings;
    const int cells[] = {settings->nx, settings->ny};
    Plasma *plasma = c->plasma;
    Box *box = &plasma->box;
    lomac_carve_box(box, arena, settings->x_dims, cells, settings->degree,
                    LOMAC_WITH_WALLS && settings->boundary[0]);
    lomac_carve_field_solver(box, arena);
    if (is_split(settings))
        c->split->samples = lomac_carve_samples(arena, box);
    if (is_split(settings) && is_driven(settings))
        c->split->drive_rate = take_zeros(arena, box->rows * x_dims(box));
    plasma->external = matrix(take_zeros(arena, box->rows * x_dims(box)), box->rows, x_dims(box));
    if (LOMAC_WITH_WALLS && settings->background)
        plasma->background = take_zeros(arena, box->rows);
    for (int i = 0; i < LEVELS; i++)
        c->level[i].field = take_matrix(arena, box->rows, field_columns(box));
}

static void carve_levels(Carving *c, int s, Arena *arena)
{
    const Space *space = &c->plasma->species[s].space;
    if (is_split(c->settings) && space->has_grid && !has_leaves(space) && c->width == LANES)
        c->split->memory[s].moves = take_zeros(arena, 2 * kept_moves_size(space));
    for (Level *level = c->level; level < c->level + LEVELS; level++) {
        level->fluid[s].moments = take_matrix(arena, space->box->rows, moment_count(space));
        /* A one-step method needs only two; the third is there to load another integrator's. */
        if (!keeps_history(c->settings, c->reach.may_be_implicit) && level == c->level + 2)
            level->f[s] = level[-1].f[s];
        else
            lomac_carve_storage(&level->f[s], arena, space);
    }
}

/* Carves the arrays and then the stack, on which the species take turns. False if one is bad. With
 * no memory it only counts, and uses the first species' structs for each in turn. */
static bool carve(Carving *c, Arena *arena, lomac_error *error)
{
    const lomac_settings *settings = c->settings;
    Need depth = 0;
    if (!survey_species(c, error))
        return false;
    carve_shared(c, arena);
    for (int s = 0; s < count_of(settings); s++) {
        const int slot = arena->memory ? s : 0;
        Species *species = &c->plasma->species[slot];
        lomac_species *own = &c->own[slot];
        lomac_resolve_species(own, settings, s, error);
        species->space.box = &c->plasma->box;
        carve_species(species, arena, own, settings);
        carve_levels(c, slot, arena);
        c->reach.f = lomac_find_bounds(&species->space, most_terms(own), c->width);
        c->reach.sources = has_own_sources(own);
        c->reach.partners = has_own_partners(own, settings);
        c->reach.collides = own->nu > 0 || c->reach.partners;
        depth = greater(lomac_solver_need(settings, &c->reach, own->x_pieces > 0), depth);
    }
    c->work = take(arena, 0);
    arena->used += (uint64_t)depth;
    c->end = take(arena, LANES);
    return true;
}

/* Each species is checked before the box is measured, since that check bounds every array. */
static size_t measure_arena(const lomac_settings *given, int width, lomac_error *error)
{
    lomac_settings settings;
    lomac_species own;
    Species species = {.nu = 0};
    Factors f;
    Fluid fluid;
    SplitMemory memory;
    Plasma plasma = {.species = &species};
    Level levels[LEVELS];
    SplitTables split = {.memory = &memory};
    Carving c = {&settings, &own, &plasma, levels, &split, .width = width};
    Arena arena = {NULL, 0};
    for (int i = 0; i < LEVELS; i++)
        levels[i] = (Level){.fluid = &fluid, .f = &f};
    if (lomac_resolve_settings(&settings, given, error) || !carve(&c, &arena, error))
        return 0;
    const uint64_t bytes = ALIGNMENT + SOLVER_BYTES +
                           (uint64_t)count_of(&settings) * SPECIES_BYTES +
                           arena.used * sizeof(double);
    if (bytes <= SIZE_MAX / 2)
        return (size_t)bytes;
    lomac_fail(error, LOMAC_BAD_SETTING, "%g bytes are more than this target addresses",
               (double)bytes);
    return 0;
}

size_t lomac_arena_size(const lomac_settings *settings, lomac_error *error)
{
    lomac_error unwanted;
    return measure_arena(settings, LANES, error ? error : &unwanted);
}

size_t lomac_least_arena_size(const lomac_settings *settings, lomac_error *error)
{
    lomac_error unwanted;
    return measure_arena(settings, LEAST_WIDTH, error ? error : &unwanted);
}

static void *next_structs(char **next, int count, size_t size)
{
    *next += (size_t)count * size;
    return *next - (size_t)count * size;
}

/* The structs that hold doubles come first, so that all are aligned. */
static void place_structs(lomac_solver *solver, char *next, int count)
{
    memset(next, 0, (size_t)count * SPECIES_BYTES);
    solver->own = next_structs(&next, count, sizeof(lomac_species));
    solver->plasma.species = next_structs(&next, count, sizeof(Species));
    solver->truncations = next_structs(&next, count, sizeof(Truncation));
    solver->records = next_structs(&next, count, sizeof(Record));
    solver->split.memory = next_structs(&next, count, sizeof(SplitMemory));
    for (int i = 0; i < LEVELS; i++)
        solver->level[i].fluid = next_structs(&next, count, sizeof(Fluid));
    for (int i = 0; i < LEVELS; i++)
        solver->level[i].f = next_structs(&next, count, sizeof(Factors));
}

lomac_solver *lomac_carve_solver(const lomac_settings *settings, void *arena, size_t size,
                                 lomac_error *error)
{
    int width = 2 * LANES;
    size_t needed = 0;
    while (width > LEAST_WIDTH && (needed == 0 || needed > size))
        needed = measure_arena(settings, width /= 2, error);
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
    lomac_resolve_settings(&solver->settings, settings, error);
    const int count = count_of(&solver->settings);
    place_structs(solver, start + SOLVER_BYTES, count);
    Arena arrays = {(double *)(void *)(start + SOLVER_BYTES + (ptrdiff_t)count * SPECIES_BYTES), 0};
    Carving c = {&solver->settings, solver->own,    &solver->plasma,
                 solver->level,     &solver->split, .width = width};
    carve(&c, &arrays, error);
    solver->work = c.work;
    solver->stack.end = c.end;
    solver->stack.width = width;
    solver->may_be_implicit = c.reach.may_be_implicit;
    solver->settings.species = solver->own;
    return solver;
}
