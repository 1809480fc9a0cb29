/* Sources, sinks and collisions, as stages of the paper's scheme that leave out transport. */
#include "split.h"

/* Collisions take two implicit stages (SDIRK2). With C their operator and g = 1 - 1 / sqrt(2),
 *
 *     y = f + g tau C y,    new = f + (1 - g) / g (y - f) + g tau C new */
#define SDIRK 0.29289321881345248
#define OVERSHOOT ((1 - SDIRK) / SDIRK)

static Stage part_stage(SplitStep *step, const Level *now, double slope_weight, bool implicit)
{
    return (Stage){.past = {now},
                   .levels = 1,
                   .slope_weight = slope_weight,
                   .processes = implicit ? 0 : SOURCES,
                   .implicit = implicit,
                   .t = now->t,
                   .truncates = true,
                   .random_columns = step->random_columns,
                   .seed = step->seed++};
}

static State part_state(const Stage *stage, const Level *level, double span)
{
    return (State){*level, stage->past, stage->ahead, 1, stage->processes, span / 2};
}

static lomac_status update_part(Factors *result, SplitStep *step, const Plasma *plasma, int s,
                                const Stage *stage, const State *state, const Level *next,
                                Work work)
{
    const Space *space = &step->plasma->species[s].space;
    if (lomac_update_species(result, &step->truncations[s], plasma, s, stage, state, next, work,
                             step->error))
        return blame_species(step->error, s, species_count(step->plasma));
    step->cost[s] += lomac_stage_cost(space, result, step->truncations[s].terms, stage->implicit);
    return LOMAC_OK;
}

/* Changes a species' source and sink so that one Euler step of a time tau is right. Each is taken
 * where the particles truly are, which is g dt^2 a beyond where the drifts have left them; and of
 * what the step changes, the sink leaves only (1 - exp(-sink tau)) / (sink tau). */
static void adapt_sources(Matrix source, double *sink, const SplitStep *step, int s, double tau,
                          Work work)
{
    const Plasma *plasma = step->plasma;
    const Box *box = &plasma->box;
    const double lag =
        GRADIENT_WEIGHT * step->dt * step->dt * plasma->species[s].charge / plasma->species[s].mass;
    double *ahead = lomac_borrow(&work, box->rows), *flux = lomac_borrow(&work, box->rows),
           *slope = lomac_borrow(&work, box->rows);
    for (int a = 0; a < x_dims(box); a++) {
        EACH_NODE (i, box)
            ahead[i] = lag * (column(step->level->field, a)[i] + column(plasma->external, a)[i]);
        lomac_slope_in_cells(slope, box, a, sink);
        EACH_NODE (i, box)
            sink[i] = positive_part(sink[i] + ahead[i] * slope[i]);
        for (int l = 0; l < source.columns; l++) {
            EACH_NODE (i, box)
                flux[i] = ahead[i] * column(source, l)[i];
            lomac_slope_in_cells(slope, box, a, flux);
            EACH_NODE (i, box)
                column(source, l)[i] += slope[i];
        }
    }
    EACH_NODE (i, box) {
        const double z = sink[i] * tau,
                     left = z < 1e-4 ? 1 - z / 2 + z * z / 6 : (1 - lomac_exp(-z)) / z;
        sink[i] *= left;
        for (int l = 0; l < source.columns; l++)
            column(source, l)[i] *= left;
    }
}

/* Structs get the same room on every target. */
enum { PLASMA_DOUBLES = 32 + 24 * LOMAC_MAX_X_DIMS, SPECIES_DOUBLES = 32 + 40 * LOMAC_MAX_V_DIMS };
typedef char plasma_fits[sizeof(Plasma) <= PLASMA_DOUBLES * sizeof(double) ? 1 : -1];
typedef char species_copy_fits[sizeof(Species) <= SPECIES_DOUBLES * sizeof(double) ? 1 : -1];

static void *borrow_copy(Work *work, int doubles, const void *from, size_t size)
{
    return memcpy(lomac_borrow(work, doubles), from, size);
}

/* A copy of the plasma, on the stack, with such sources and sinks. */
static const Plasma *with_adapted_sources(const SplitStep *step, double tau, Work *work)
{
    const int count = species_count(step->plasma), rows = step->plasma->box.rows;
    Plasma *plasma = borrow_copy(work, PLASMA_DOUBLES, step->plasma, sizeof *plasma);
    plasma->species = borrow_copy(work, count * SPECIES_DOUBLES, plasma->species,
                                  (size_t)count * sizeof(Species));
    for (int s = 0; s < count; s++) {
        Species *species = &plasma->species[s];
        double *sink = lomac_borrow_zeros(work, rows, 1).values;
        Matrix source = {0};
        if (species->sink)
            species->sink = memcpy(sink, species->sink, (size_t)rows * sizeof *sink);
        if (feed_of(species, INSIDE)) {
            species->feeds =
                borrow_copy(work, FEEDS * FACTORS_DOUBLES, species->feeds, FEEDS * sizeof(Factors));
            Matrix *x = &species->feeds[INSIDE].x;
            x->values = borrow_copy(work, rows * x->columns, x->values,
                                    (size_t)(rows * x->columns) * sizeof(double));
            source = *x;
        }
        adapt_sources(source, sink, step, s, tau, *work);
    }
    return plasma;
}

static lomac_status take_sources(SplitStep *step, const Plasma *plasma, double tau, Work work)
{
    if (!has_sources(plasma))
        return LOMAC_OK;
    const Stage stage = part_stage(step, step->level, tau, false);
    State state = part_state(&stage, step->level, tau);
    if (lomac_update_fluid(step->spare, plasma, &stage, &state, work, step->error))
        return step->error->status;
    for (int s = 0; s < species_count(plasma); s++) {
        if (!feed_of(&plasma->species[s], INSIDE) && !plasma->species[s].sink)
            continue;
        if (update_part(&step->level->f[s], step, plasma, s, &stage, &state, step->spare, work))
            return step->error->status;
        step->grid_cost[s] += 6 * lomac_grid_moments_cost(&plasma->species[s].space);
    }
    lomac_copy_fluid(step->level, step->spare, plasma);
    return LOMAC_OK;
}

/* At one x node the operators of the velocity axes commute, so each axis takes both stages in turn.
 * All its lines share their systems, which are factored once. */
static void collide_grid(SplitStep *step, int s, const Level *const levels[2], double gamma,
                         Work work)
{
    const Space *space = &step->plasma->species[s].space;
    const int stages = levels[0] == levels[1] ? 1 : 2, width = width_of(work);
    /* Up to the last node: in 2D, each line before it has its padding. */
    const int places = space->box->rows - (space->box->axis->rows - space->box->axis->nodes);
    Term terms[2][MAX_STIFF_TERMS];
    Sum c[] = {{.space = space, .term = terms[0], .room = MAX_STIFF_TERMS},
               {.space = space, .term = terms[1], .room = MAX_STIFF_TERMS}};
    double rate[2];
    Factors *f = &step->level->f[s];
    for (int i = 0; i < stages; i++)
        rate[i] = lomac_list_stiff_processes(&c[i], f, step->plasma, s, levels[i], &work);
    for (int a = 0; a < v_dims(space); a++) {
        const Axis *v = &space->v[a].mesh;
        Work for_axis = work;
        BandedSystems systems[2];
        double *factored[2], *room = lomac_borrow(&for_axis, banded_work_size(width, v->rows));
        for (int i = 0; i < stages; i++) {
            lomac_list_systems(&systems[i], places, a, gamma * rate[i], &c[i], NULL, 0, &for_axis);
            factored[1] = factored[i] =
                lomac_borrow(&for_axis, factored_size(width, v->nodes, v->cell_nodes));
        }
        for (int first = 0; first < space->box->rows; first += width) {
            for (int i = 0; i < stages; i++)
                work.kernels->factor_banded(factored[i], &systems[i], first, width, room);
            for (int line = 0; line < line_count(space, a); line++) {
                const Matrix y = row_range(lomac_grid_line(f, space, a, line), first, width);
                work.kernels->solve_twice(&y, factored, v->cell_nodes, OVERSHOOT, room);
            }
        }
    }
}

static lomac_status collide_factors(SplitStep *step, int s, Stage stages[2], const State *state,
                                    const Level *const levels[2], Work work)
{
    const Space *space = &step->plasma->species[s].space;
    Arena room = {lomac_borrow(&work, (int)lomac_factors_size(space)), 0};
    Factors between[LOMAC_MAX_SPECIES] = {{.grid = NULL}};
    Level middle = *levels[0];
    lomac_carve_factors(&between[s], &room, space);
    middle.f = between;
    Stage second = stages[1];
    second.past[0] = &middle;
    if (update_part(&between[s], step, step->plasma, s, stages, state, levels[0], work))
        return step->error->status;
    return update_part(&step->level->f[s], step, step->plasma, s, &second, state, levels[1], work);
}

/* The fluid goes first, as in any stage. Friction is taken at the middle of the time, from a
 * backward Euler step: unlike an extrapolation, that keeps the temperatures positive however stiff
 * it is. */
static lomac_status collide(SplitStep *step, double tau, Work work)
{
    const Plasma *plasma = step->plasma;
    if (!has_collisions(plasma))
        return LOMAC_OK;
    Fluid fluids[LOMAC_MAX_SPECIES], middle_fluids[LOMAC_MAX_SPECIES];
    Level next = lomac_borrow_fluid(fluids, plasma, &work);
    const bool exchanges = has_exchange(plasma);
    const Level *const levels[2] = {exchanges ? step->spare : step->level,
                                    exchanges ? &next : step->level};
    const Stage half = part_stage(step, step->level, tau / 2, true);
    Stage stages[2] = {part_stage(step, step->level, SDIRK * tau, true),
                       part_stage(step, levels[0], SDIRK * tau, true)};
    stages[1].past[stages[1].levels++] = step->level;
    stages[1].weight[1] = 1 - OVERSHOOT;
    const State state = part_state(stages, step->level, tau);
    if (exchanges) {
        Work spare = work;
        Level middle = lomac_borrow_fluid(middle_fluids, plasma, &spare);
        const State at_middle = part_state(stages, &middle, tau);
        if (lomac_update_fluid(&middle, plasma, &half, &state, spare, step->error) ||
            lomac_update_fluid(step->spare, plasma, &stages[0], &at_middle, spare, step->error) ||
            lomac_update_fluid(&next, plasma, &stages[1], &at_middle, spare, step->error))
            return step->error->status;
    }
    for (int s = 0; s < species_count(plasma); s++) {
        if (!collides(plasma, s))
            continue;
        step->grid_cost[s] += lomac_grid_collision_cost(&plasma->species[s].space, exchanges);
        if (on_grid(&step->level->f[s]))
            collide_grid(step, s, levels, SDIRK * tau, work);
        else if (collide_factors(step, s, stages, &state, levels, work))
            return step->error->status;
    }
    if (exchanges)
        lomac_copy_fluid(step->level, &next, plasma);
    for (int s = 0; s < species_count(plasma); s++)
        if (collides(plasma, s) && on_grid(&step->level->f[s]) && lomac_restore_f1(step, s, work))
            return step->error->status;
    return LOMAC_OK;
}

/* The order must be symmetric. But collisions of a species with itself are the same in any frame,
 * so they commute with the kick, and alone they need not cut it in two. */
lomac_status lomac_take_local_part(SplitStep *step, double tau, Work work)
{
    const bool halves = has_exchange(step->plasma) || has_sources(step->plasma);
    const Plasma *fed =
        has_sources(step->plasma) ? with_adapted_sources(step, tau / 2, &work) : step->plasma;
    if (lomac_kick(step, halves ? tau / 2 : tau, work) || take_sources(step, fed, tau / 2, work) ||
        collide(step, tau, work) || take_sources(step, fed, tau / 2, work) ||
        (halves && lomac_kick(step, tau / 2, work)))
        return step->error->status;
    return LOMAC_OK;
}

static Need collision_need(const Reach *r)
{
    const Bounds *b = &r->f;
    if (!needs_grid(b))
        return (Need)lomac_factors_size(b->space) + lomac_species_need(r, 0, true);
    const Need factored = padded(factored_size(b->width, b->v, b->space->box->axis->cell_nodes));
    return (1 + r->exchanges) *
               (lomac_coefficients_size(r, COLLISIONS) + lomac_systems_size(b->x) + factored) +
           greater(banded_work_size(b->width, b->v), lomac_listing_need(r));
}

Need lomac_local_part_need(const Reach *r)
{
    const Need collisions =
        fluid_size(r) + greater(r->exchanges * fluid_size(r) + lomac_fluid_need(r),
                                r->collides ? collision_need(r) : 0);
    const Need parts = greater(lomac_kick_need(r), collisions);
    if (!LOMAC_WITH_WALLS || !r->any_sources)
        return parts;
    const Need copies = PLASMA_DOUBLES + (Need)(r->species + r->feed_terms) * r->f.x +
                        r->species * (SPECIES_DOUBLES + FEEDS * FACTORS_DOUBLES);
    return copies + greater(parts, lomac_species_need(r, SOURCES, false));
}
