/* Sizing the arena, and carving a solver out of it. */
#include "solver.h"

/* The structs get the same room on every target, so that a size found on a host holds
 * on a board. */
enum {
    ALIGNMENT = LANES * sizeof(double),
    FACTORS_DOUBLES = 16,
    SOLVER_BYTES = 1472 + 128 * LOMAC_MAX_X_DIMS,
    SPECIES_BYTES = 1088 + 384 * LOMAC_MAX_V_DIMS
};
#define STATE_BYTES                                                                                \
    (LEVELS * (sizeof(Fluid) + sizeof(Factors)) + sizeof(Truncation) + sizeof(Record) +            \
     sizeof(SplitMemory))
typedef char factors_fit[sizeof(Factors) <= FACTORS_DOUBLES * sizeof(double) ? 1 : -1];
typedef char solver_fits[sizeof(lomac_solver) <= SOLVER_BYTES ? 1 : -1];
typedef char
    species_fits[sizeof(lomac_species) + sizeof(Species) + STATE_BYTES <= SPECIES_BYTES ? 1 : -1];

static uint64_t most_v_rows(const Space *space)
{
    int rows = 0;
    for (int a = 0; a < v_dims(space); a++)
        rows = larger(space->v[a].mesh.rows, rows);
    return (uint64_t)rows;
}

/* The deepest that the stack goes for one species. The tests measure it against this bound. */
static uint64_t work_size(const Space *space, bool split)
{
    const Box *box = space->box;
    const uint64_t x = (uint64_t)box->axis->rows, r = (uint64_t)space->max_rank + 1;
    const uint64_t y = x_dims(box) > 1 ? (uint64_t)last_axis(box)->rows : 1;
    const uint64_t v = most_v_rows(space), p = (uint64_t)box->axis->cell_nodes;
    const uint64_t samples =
        (uint64_t)(padded(2 * (int)p) +
                   padded(block_entries(box)) * 2 * (int)p); /* the macros count them as work */
    if (!has_leaves(space))
        return LOMAC_MAX_(LOMAC_WORK_(x, v, p, r),
                          split ? LOMAC_SHIFT_WORK_(x, v, p, r) - samples : 0);
    return LOMAC_ND_WORK_(x, y, v, (uint64_t)v_dims(space), r, (uint64_t)space->max_leaf_rank + 1) +
           (split ? LOMAC_SHIFTS_(x * y, v, p) - samples : 0);
}

/* On a grid, the stack holds a draft and in 1V a blend. While f changes, it also holds the factors'
 * work. */
static uint64_t grid_work_size(const Space *space, uint64_t for_factors)
{
    const uint64_t x = (uint64_t)space->box->rows, speeds = (uint64_t)speeds_of(space);
    if (has_leaves(space))
        return (x + 1) * speeds + for_factors;
    return LOMAC_MAX_((2 * x + 16) * (speeds + LANES) + 16 * x + 2 * 2048, for_factors);
}

/* More processes have more terms, and keep more columns on the stack. */
static bool has_extras(const lomac_species *own, const lomac_settings *settings)
{
    return (LOMAC_WITH_PARTNERS &&
            (own->varying_nu || own->bath_nu > 0 || settings->coulomb > 0)) ||
           (HAS_CROSS_TERMS && largest_size(settings->magnetic, 3) > 0) ||
           (LOMAC_WITH_WALLS && (settings->boundary[0] || is_fed(own) || own->sink));
}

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

/* Returns the doubles that it needs of the stack. */
static uint64_t carve_species(Species *species, Arena *arena, const lomac_species *own,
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
    /* A feed keeps all its terms, even where the mesh has lowered the maximum ranks. */
    Space widest = *space;
    widest.max_rank = larger(space->max_rank, most_terms(own));
    widest.max_leaf_rank = larger(space->max_leaf_rank, most_terms(own));
    const uint64_t work = work_size(&widest, is_split(settings));
    if (LOMAC_MAX_GRID_NODES == 0 || !space->has_grid)
        return work;
    return grid_work_size(space, work) +
           (is_split(settings) ? LOMAC_SHIFT_GRID_((uint64_t)space->box->rows, most_v_rows(space))
                               : 0);
}

static bool has_own_partners(const lomac_species *own, const lomac_settings *settings)
{
    return LOMAC_WITH_PARTNERS &&
           (own->varying_nu || own->bath_nu > 0 || (settings->coulomb > 0 && own->charge != 0));
}

/* What the species together decide. False if one is bad. */
static bool survey_species(lomac_solver *solver, lomac_error *error)
{
    const lomac_settings *settings = &solver->settings;
    bool collides = false;
    for (int s = 0; s < settings->species_count; s++) {
        lomac_species *own = solver->own;
        if (lomac_resolve_species(own, settings, s, error))
            return false;
        collides |= own->nu > 0 || has_own_partners(own, settings);
    }
    solver->may_be_implicit = settings->integrator == LOMAC_INTEGRATOR_IMPLICIT ||
                              (settings->integrator == LOMAC_INTEGRATOR_AUTO && collides &&
                               (settings->v_dims == 1 || !starts_on_grid(settings)));
    return true;
}

/* Carves the arrays, and returns how many doubles the stack needs after them; 0 if a species is
 * bad. With no memory it only counts, and uses the first species' structs for each in turn. */
static uint64_t carve(lomac_solver *solver, Arena *arena, lomac_error *error)
{
    const lomac_settings *settings = &solver->settings;
    Plasma *plasma = &solver->plasma;
    lomac_species *own = solver->own;
    Level *levels = solver->level;
    const int cells[] = {settings->nx, settings->ny};
    Box *box = &plasma->box;
    uint64_t deepest = 0, kept = 0;
    if (!survey_species(solver, error))
        return 0;
    lomac_carve_box(box, arena, settings->x_dims, cells, settings->degree,
                    LOMAC_WITH_WALLS && settings->boundary[0]);
    lomac_carve_field_solver(box, arena);
    if (is_split(settings))
        solver->shift_samples = lomac_carve_samples(arena, box);
    if (is_split(settings) && is_driven(settings))
        solver->drive_rate = take_zeros(arena, box->rows * x_dims(box));
    plasma->external = matrix(take_zeros(arena, box->rows * x_dims(box)), box->rows, x_dims(box));
    if (LOMAC_WITH_WALLS && settings->background)
        plasma->background = take_zeros(arena, box->rows);
    for (int i = 0; i < LEVELS; i++)
        levels[i].field = take_matrix(arena, box->rows, field_columns(box));
    for (int s = 0; s < settings->species_count; s++) {
        const int slot = arena->memory ? s : 0;
        Space *space = &plasma->species[slot].space;
        if (lomac_resolve_species(&own[slot], settings, s, error))
            return 0;
        space->box = box;
        const uint64_t stack = carve_species(&plasma->species[slot], arena, &own[slot], settings);
        if (is_split(settings) && space->has_grid && !has_leaves(space))
            solver->split_memory[slot].moves = take_zeros(arena, 2 * kept_moves_size(space));
        for (Level *level = levels; level < levels + LEVELS; level++) {
            level->fluid[slot].moments = take_matrix(arena, box->rows, moment_count(space));
            /* A one-step method needs only two; the third is there to load another integrator's. */
            if (!keeps_history(solver) && level == levels + 2)
                level->f[slot] = level[-1].f[slot];
            else
                lomac_carve_storage(&level->f[slot], arena, space);
        }
        /* The species take turns on the stack, but a stage keeps two fluids for each. */
        deepest = LOMAC_MAX_(stack, deepest);
        kept += s ? 2 * (uint64_t)(moment_count(space) * box->rows) : 0;
        const uint64_t x = (uint64_t)box->rows, terms = (uint64_t)most_terms(&own[slot]),
                       r = LOMAC_MAX_((uint64_t)space->max_rank, terms) + 1;
        if (has_extras(&own[slot], settings))
            kept += LOMAC_EXTRA_(x, r) +
                    (is_split(settings)
                         ? terms * x + LOMAC_SHIFT_EXTRA_(most_v_rows(space),
                                                          (uint64_t)settings->degree + 1, r)
                         : 0);
    }
    return deepest + kept;
}

/* Each species is checked before the box is measured, since that check bounds every array. */
static size_t measure_arena(const lomac_settings *given, lomac_error *error)
{
    lomac_species own;
    Species species = {.nu = 0};
    Factors f;
    Fluid fluid;
    SplitMemory memory;
    lomac_solver solver = {.own = &own, .plasma.species = &species, .split_memory = &memory};
    Arena arena = {NULL, 0};
    for (int i = 0; i < LEVELS; i++)
        solver.level[i] = (Level){.fluid = &fluid, .f = &f};
    if (lomac_resolve_settings(&solver.settings, given, error) ||
        lomac_resolve_species(&own, &solver.settings, 0, error))
        return 0;
    const uint64_t stack = carve(&solver, &arena, error);
    const uint64_t bytes = ALIGNMENT + SOLVER_BYTES +
                           (uint64_t)solver.settings.species_count * SPECIES_BYTES +
                           (arena.used + stack) * sizeof(double);
    if (bytes > SIZE_MAX / 2)
        lomac_fail(error, LOMAC_BAD_SETTING, "%g bytes are more than this target addresses",
                   (double)bytes);
    return stack == 0 || bytes > SIZE_MAX / 2 ? 0 : (size_t)bytes;
}

size_t lomac_arena_size(const lomac_settings *settings, lomac_error *error)
{
    lomac_error unwanted;
    return measure_arena(settings, error ? error : &unwanted);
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
    solver->split_memory = next_structs(&next, count, sizeof(SplitMemory));
    for (int i = 0; i < LEVELS; i++)
        solver->level[i].fluid = next_structs(&next, count, sizeof(Fluid));
    for (int i = 0; i < LEVELS; i++)
        solver->level[i].f = next_structs(&next, count, sizeof(Factors));
}

lomac_solver *lomac_carve_solver(const lomac_settings *settings, void *arena, size_t size,
                                 lomac_error *error)
{
    const size_t needed = measure_arena(settings, error);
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
    const int count = solver->settings.species_count;
    place_structs(solver, start + SOLVER_BYTES, count);
    Arena arrays = {(double *)(void *)(start + SOLVER_BYTES + (ptrdiff_t)count * SPECIES_BYTES), 0};
    const uint64_t depth = carve(solver, &arrays, error);
    solver->stack.width = LANES;
    solver->work = take(&arrays, 0);
    solver->stack.end = solver->work + depth / LANES * LANES - LANES;
    solver->settings.species = solver->own;
    return solver;
}
