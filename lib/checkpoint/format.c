/* The words of a checkpoint. Each version adds to the one before. */
#include "format.h"

#include "../factors/grid.h"

enum { ANY = 0x7fffffff };

static void transfer_text(Stream *stream, const char *text, char *room)
{
    const bool reading = stream->mode == STREAM_READ;
    const int length = lomac_transfer_int(stream, text ? (int)strlen(text) : 0, 0, LOMAC_MAX_TEXT);
    for (int first = 0; first < length; first += 8) {
        uint64_t word = 0;
        for (int i = first; !reading && text && i < smaller(first + 8, length); i++)
            word |= (uint64_t)(unsigned char)text[i] << 8 * (i - first);
        lomac_transfer_word(stream, &word);
        for (int i = first; room && i < smaller(first + 8, length); i++)
            room[i] = (char)(word >> 8 * (i - first));
    }
    if (room)
        room[length] = '\0';
}

int lomac_transfer_settings(Stream *stream, lomac_settings *s, char *text)
{
    double *const numbers[] = {&s->length,    &s->v_max, &s->nu, &s->weight_temperature,
                               &s->tolerance, &s->dt,    &s->cfl};
    int *const counts[] = {&s->nx, &s->nv, &s->degree, &s->max_rank, &s->max_sweeps};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        lomac_transfer_numbers(stream, numbers[i], 1);
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        *counts[i] = lomac_transfer_int(stream, *counts[i], 1, ANY);
    s->integrator =
        (lomac_integrator)lomac_transfer_int(stream, (int)s->integrator, 0, LOMAC_INTEGRATOR_SPLIT);
    s->svd = (lomac_svd)lomac_transfer_int(stream, (int)s->svd, 0, LOMAC_SVD_LAPACK);
    const int callbacks = lomac_transfer_int(stream, callbacks_of(s), 0, ANY);
    lomac_transfer_numbers(stream, s->notes, LOMAC_NOTES);
    if (stream->version == 1) {
        s->order = 2;
        s->x_dims = s->v_dims = s->species_count = 1;
        return callbacks;
    }
    s->order = lomac_transfer_int(stream, s->order, 2, 3);
    const int left_out = lomac_transfer_int(stream, s->no_self_field + 2 * s->uniform, 0, 3);
    s->no_self_field = left_out % 2;
    s->uniform = left_out / 2;
    s->x_dims = lomac_transfer_int(stream, s->x_dims, 1, 2);
    s->v_dims = lomac_transfer_int(stream, s->v_dims, s->x_dims, 3);
    s->ny = lomac_transfer_int(stream, s->ny, 0, ANY);
    s->species_count = lomac_transfer_int(stream, s->species_count, 1, ANY);
    lomac_transfer_numbers(stream, &s->length_y, 1);
    lomac_transfer_numbers(stream, &s->relative_tolerance, 1);
    if (stream->version > 2)
        s->full_grid =
            (lomac_full_grid)lomac_transfer_int(stream, (int)s->full_grid, 0, LOMAC_FULL_GRID_ON);
    if (stream->version > 3) {
        lomac_transfer_numbers(stream, &s->coulomb, 1);
        lomac_transfer_numbers(stream, s->magnetic, 3);
        lomac_transfer_numbers(stream, s->wall_temperature, 2);
        for (int end = 0; end < 2; end++)
            s->boundary[end] =
                (lomac_boundary)lomac_transfer_int(stream, (int)s->boundary[end], 0, LOMAC_THERMAL);
        s->floating = lomac_transfer_int(stream, s->floating, 0, 1);
    }
    transfer_text(stream, s->text, text);
    return callbacks;
}

int lomac_transfer_species(Stream *stream, lomac_species *own, const lomac_settings *s)
{
    double *const numbers[] = {&own->charge, &own->mass, &own->nu, &own->tolerance};
    if (stream->mode == STREAM_READ)
        *own = (lomac_species){.charge = 1,
                               .mass = 1,
                               .nu = s->nu,
                               .v_max = {s->v_max},
                               .nv = {s->nv},
                               .tolerance = s->tolerance,
                               .weight_temperature = {s->weight_temperature},
                               .max_rank = s->max_rank};
    if (stream->version == 1)
        return 0;
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        lomac_transfer_numbers(stream, numbers[i], 1);
    own->max_rank = lomac_transfer_int(stream, own->max_rank, 1, ANY);
    own->max_leaf_rank = lomac_transfer_int(stream, s->v_dims > 1 ? own->max_leaf_rank : 0, 0, ANY);
    for (int a = 0; a < s->v_dims; a++) {
        own->nv[a] = lomac_transfer_int(stream, own->nv[a], 1, ANY);
        lomac_transfer_numbers(stream, &own->v_max[a], 1);
        lomac_transfer_numbers(stream, &own->weight_temperature[a], 1);
    }
    if (stream->version < 4)
        return 0;
    lomac_transfer_numbers(stream, &own->bath_nu, 1);
    lomac_transfer_numbers(stream, own->bath_velocity, 3);
    lomac_transfer_numbers(stream, &own->bath_temperature, 1);
    int *const counts[] = {&own->x_pieces, &own->v_pieces, &own->source.terms,
                           &own->inflow[0].terms, &own->inflow[1].terms};
    for (int i = 0; i < (stream->version > 4 ? 5 : 2); i++)
        *counts[i] = lomac_transfer_int(stream, *counts[i], 0, ANY);
    return lomac_transfer_int(stream, own_callbacks_of(own), 0, ANY);
}

void lomac_transfer_records(Stream *stream, lomac_solver *solver)
{
    for (int s = 0; s < species_count(&solver->plasma); s++) {
        Record *record = &solver->records[s];
        const int peak_rank = lomac_transfer_int(stream, record->peak_rank, POWERS, ANY);
        if (stream->mode == STREAM_READ)
            record->peak_rank = peak_rank;
        lomac_transfer_word(stream, &record->capped_steps);
        lomac_transfer_numbers(stream, &record->discarded, 1);
        lomac_transfer_word(stream, &solver->truncations[s].svd.fallbacks);
        if (stream->version == 1)
            return;
        lomac_transfer_numbers(stream, &solver->plasma.species[s].mean_density, 1);
        lomac_transfer_numbers(stream, &record->peak_field, 1);
        lomac_transfer_numbers(stream, record->indicator, LOMAC_AXES);
        lomac_transfer_numbers(stream, record->outrun_time, LOMAC_AXES);
        lomac_transfer_numbers(stream, &record->lost_time, 1);
        lomac_transfer_numbers(stream, &record->lost_x, 1);
        if (stream->version > 2) {
            lomac_transfer_numbers(stream, &record->grid_time, 1);
            lomac_transfer_numbers(stream, &record->operations, 1);
        }
    }
    lomac_transfer_numbers(stream, &solver->peak_force, 1);
    lomac_transfer_numbers(stream, &solver->peak_field, 1);
    lomac_transfer_numbers(stream, &solver->field_step, 1);
    if (stream->version > 3) {
        lomac_transfer_numbers(stream, &solver->plasma.neutraliser, 1);
        lomac_transfer_numbers(stream, &solver->plasma.first_applied, 1);
    }
}

/* Lines of `count` values, without the padding after each. */
static void transfer_padded(Stream *stream, Matrix a, int count)
{
    for (int first = 0; first < a.rows * a.columns; first += padded(count)) {
        lomac_transfer_numbers(stream, a.values + first, count);
        if (stream->mode == STREAM_READ)
            clear(a.values + first + count, padded(count) - count);
    }
}

static Shape transfer_shape(Stream *stream, const Space *space, Factors *f)
{
    Shape shape = {{space->v->mesh.nodes, 1, 1}};
    for (int a = 0; has_leaves(space) && a < v_dims(space); a++) {
        const int count = shape.n[a] =
            lomac_transfer_int(stream, f->leaf[a].columns, POWERS, space->v[a].mesh.nodes);
        if (on_grid(f))
            continue;
        if (count > space->max_leaf_rank && !stream->failed) {
            lomac_fail(stream->error, LOMAC_BAD_SETTING,
                       "max_leaf_rank is %g, but the checkpoint has a leaf of %g",
                       (double)space->max_leaf_rank, (double)count);
            lomac_blame(stream->error, "max_leaf_rank", space->max_leaf_rank, count);
            stream->failed = true;
        }
        if (stream->mode == STREAM_READ)
            f->leaf[a].columns = stream->failed ? POWERS : count;
    }
    if (stream->mode == STREAM_READ && has_leaves(space) && !on_grid(f))
        f->v = matrix(f->v.values, rows_of(shape_of(f, space)), f->v.columns);
    return shape;
}

/* Columns beyond a lowered maximum rank are the smallest and have no moments, so they can just go.
 * Returns their norm. */
static double transfer_factors(Stream *stream, const Space *space, Factors *f, int rank, Work work)
{
    const Box *box = space->box;
    const int v_count = has_leaves(space) ? f->leaf->columns : space->v->mesh.nodes;
    const Matrix spare_x = lomac_borrow_matrix(&work, f->x.rows, 1),
                 spare_v = lomac_borrow_matrix(&work, f->v.rows, 1);
    double lost = 0;
    if (stream->mode == STREAM_READ)
        set_rank(f, smaller(rank, space->max_rank));
    for (int l = 0; l < rank && !stream->failed; l++) {
        const bool kept = l < f->x.columns;
        transfer_padded(stream, kept ? column_range(f->x, l, 1) : spare_x, box->axis->nodes);
        transfer_padded(stream, kept ? column_range(f->v, l, 1) : spare_v, v_count);
        lost += kept ? 0 : lomac_integral_of_square(box, spare_x.values);
    }
    for (int a = 0; has_leaves(space) && a < v_dims(space); a++)
        transfer_padded(stream, f->leaf[a], space->v[a].mesh.nodes);
    return sqrt(lost);
}

static double transfer_level(Stream *stream, const lomac_solver *solver, Level *level, int s)
{
    const Box *box = &solver->plasma.box;
    const Space *space = &solver->plasma.species[s].space;
    Fluid *fluid = &level->fluid[s];
    Factors *f = &level->f[s];
    const bool expands = on_grid(f) && solver->records[s].grid_time < 0;
    const bool factored = expands || !on_grid(f);
    const Shape shape = factored ? transfer_shape(stream, space, f) : (Shape){{0}};
    const int most = has_leaves(space) ? entries_of(shape) : space->full_rank;
    const int rank =
        factored ? lomac_transfer_int(stream, f->x.columns, moment_count(space), most) : 0;
    if (s == 0)
        lomac_transfer_numbers(stream, &level->t, 1);
    /* Before version 4, only those that E_ext changes. */
    for (int m = 0; m < moment_count(space); m++)
        if (stream->version > 3 || (m >= CURRENT && m < CURRENT + x_dims(box)) ||
            m == energy_index(space))
            lomac_transfer_numbers(stream, &fluid->added[m], 1);
    lomac_transfer_numbers(stream, fluid->owed, moment_count(space));
    transfer_padded(stream, fluid->moments, box->axis->nodes);
    if (s == 0)
        transfer_padded(stream, level->field, box->axis->nodes);
    if (!on_grid(f))
        return transfer_factors(stream, space, f, rank, work_of(solver));
    if (expands)
        lomac_read_into_grid(stream, space, f, shape, rank, work_of(solver));
    else
        transfer_padded(stream, grid_of(f, space), box->axis->nodes);
    return 0;
}

void lomac_transfer_state(Stream *stream, lomac_solver *solver)
{
    const int count = species_count(&solver->plasma);
    const bool implicit = lomac_transfer_int(stream, solver->implicit, 0, 1);
    const int known = lomac_transfer_int(stream, solver->known_levels, 1, LEVELS);
    lomac_transfer_word(stream, &solver->steps);
    for (int s = 0; s < count; s++)
        lomac_transfer_numbers(stream, &solver->truncations[s].variation, 1);
    for (int i = 0; i < known; i++)
        for (int s = 0; s < count; s++) {
            const double lost = transfer_level(stream, solver, &solver->level[i], s);
            if (i == 0 && lost > 0) {
                solver->truncations[s].cut_short = true;
                solver->truncations[s].discarded = lost;
            }
        }
    if (stream->mode == STREAM_READ) {
        solver->implicit = implicit;
        solver->known_levels = known;
    }
}
