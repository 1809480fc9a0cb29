/* Saving, loading and fingerprinting. docs/checkpoints.md specifies the format. */
#include "solver.h"
#include "stream.h"

#define MAGIC 0x504b4343414d4f4cU /* "LOMACCKP" */
enum { FORMAT_VERSION = 1, HEADER_BYTES = 24, ANY = 0x7fffffff };

/* Returns whether the run had an external field. */
static bool transfer_settings(Stream *stream, lomac_settings *s)
{
    double *const numbers[] = {&s->length,    &s->v_max, &s->nu, &s->weight_temperature,
                               &s->tolerance, &s->dt,    &s->cfl};
    int *const counts[] = {&s->nx, &s->nv, &s->degree, &s->max_rank, &s->max_sweeps};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        lomac_transfer_numbers(stream, numbers[i], 1);
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        *counts[i] = lomac_transfer_int(stream, *counts[i], 1, ANY);
    s->integrator = (lomac_integrator)lomac_transfer_int(stream, (int)s->integrator, 0,
                                                         LOMAC_INTEGRATOR_IMPLICIT);
    s->svd = (lomac_svd)lomac_transfer_int(stream, (int)s->svd, 0, LOMAC_SVD_LAPACK);
    const bool driven = lomac_transfer_int(stream, s->external_field != NULL, 0, 1);
    lomac_transfer_numbers(stream, s->notes, LOMAC_NOTES);
    return driven;
}

static void transfer_column(Stream *stream, double *values, const Axis *axis)
{
    lomac_transfer_numbers(stream, values, axis->nodes);
    if (stream->mode == STREAM_READ)
        clear(values + axis->nodes, axis->rows - axis->nodes);
}

/* Columns beyond a lowered rank cap are the smallest and have no moments, so they can just go.
 * Returns their norm. */
static double transfer_level(Stream *stream, const lomac_solver *solver, Level *level)
{
    const int rank =
        lomac_transfer_int(stream, level->f->x.columns, POWERS, solver->species.full_rank);
    double lost = 0;
    if (stream->mode == STREAM_READ)
        set_rank(level->f, smaller(rank, solver->species.max_rank));
    lomac_transfer_numbers(stream, &level->t, 1);
    lomac_transfer_numbers(stream, level->fluid->impulse, 1);
    lomac_transfer_numbers(stream, &level->fluid->work, 1);
    lomac_transfer_numbers(stream, level->fluid->owed, POWERS);
    for (int m = 0; m < POWERS; m++)
        transfer_column(stream, column(level->fluid->moments, m), solver->plasma.box.axis);
    transfer_column(stream, level->field.values, solver->plasma.box.axis);
    for (int l = 0; l < rank && !stream->failed; l++) {
        const bool kept = l < solver->species.max_rank;
        double *x = kept ? column(level->f->x, l) : solver->stack;
        transfer_column(stream, x, solver->plasma.box.axis);
        transfer_column(stream,
                        kept ? column(level->f->v, l) : solver->stack + solver->plasma.box.rows,
                        &solver->species.v->mesh);
        if (!kept)
            lost += lomac_integral_of_square(&solver->plasma.box, x);
    }
    return sqrt(lost);
}

/* All that the next step depends on. */
static void transfer_state(Stream *stream, lomac_solver *solver)
{
    const bool implicit = lomac_transfer_int(stream, solver->implicit, 0, 1);
    const int known = lomac_transfer_int(stream, solver->known_levels, 1, implicit ? 2 : 3);
    lomac_transfer_word(stream, &solver->steps);
    lomac_transfer_numbers(stream, &solver->cutter.variation, 1);
    const double lost = transfer_level(stream, solver, solver->level);
    for (int i = 1; i < known; i++)
        transfer_level(stream, solver, &solver->level[i]);
    if (stream->mode == STREAM_READ) {
        solver->implicit = implicit;
        solver->known_levels = known;
        solver->cutter.capped = lost > 0;
        solver->cutter.discarded = lost;
        lomac_record_cut(solver);
    }
}

static void transfer_totals(Stream *stream, lomac_solver *solver)
{
    const int peak_rank = lomac_transfer_int(stream, solver->peak_rank, POWERS, ANY);
    if (stream->mode == STREAM_READ)
        solver->peak_rank = peak_rank;
    lomac_transfer_word(stream, &solver->capped_steps);
    lomac_transfer_numbers(stream, &solver->discarded, 1);
    lomac_transfer_word(stream, &solver->cutter.svd.fallbacks);
}

uint64_t lomac_fingerprint(const lomac_solver *solver)
{
    Stream stream;
    lomac_open_stream(&stream, STREAM_HASH, NULL, NULL);
    transfer_state(&stream, (lomac_solver *)solver);
    return stream.hash;
}

static void write_checkpoint(Stream *stream, const lomac_solver *solver, uint64_t size)
{
    uint64_t header[] = {MAGIC, FORMAT_VERSION, size};
    lomac_settings settings = solver->settings;
    for (int i = 0; i < 3; i++)
        lomac_transfer_word(stream, &header[i]);
    transfer_settings(stream, &settings);
    transfer_totals(stream, (lomac_solver *)solver);
    transfer_state(stream, (lomac_solver *)solver);
    uint64_t checksum = stream->hash;
    lomac_transfer_word(stream, &checksum);
}

lomac_status lomac_save(const lomac_solver *solver, const lomac_io *io, lomac_error *error)
{
    lomac_error unused;
    Stream stream;
    error = error ? error : &unused;
    lomac_open_stream(&stream, STREAM_HASH, NULL, error);
    write_checkpoint(&stream, solver, 0);
    const uint64_t size = stream.position;
    lomac_open_stream(&stream, STREAM_WRITE, io, error);
    write_checkpoint(&stream, solver, size);
    lomac_finish_stream(&stream);
    return stream.failed ? error->status : LOMAC_OK;
}

static void read_header(Stream *stream, const lomac_io *io, lomac_error *error)
{
    uint64_t magic, version, size;
    lomac_open_stream(stream, STREAM_READ, io, error);
    stream->size = 8;
    lomac_transfer_word(stream, &magic);
    if (magic != MAGIC)
        lomac_reject(stream, "foreign: not a lomac checkpoint");
    stream->size = HEADER_BYTES;
    lomac_transfer_word(stream, &version);
    if (!stream->failed && version > FORMAT_VERSION) {
        lomac_fail(error, LOMAC_BAD_CHECKPOINT,
                   "the checkpoint has format version %g, newer than this release's %g",
                   (double)version, (double)FORMAT_VERSION);
        stream->failed = true;
    }
    lomac_transfer_word(stream, &size);
    if (version == 0 || size <= HEADER_BYTES || size % 8 != 0 || size > SIZE_MAX / 2)
        lomac_reject(stream, "damaged: its header is impossible");
    stream->size = size;
}

static void read_checksum(Stream *stream)
{
    const uint64_t expected = stream->hash;
    uint64_t checksum;
    lomac_transfer_word(stream, &checksum);
    if (checksum != expected || stream->position != stream->size)
        lomac_reject(stream, "damaged: its checksum does not match");
}

/* Checks the whole file before believing any of it, and leaves the stream after the settings. */
static bool open_checkpoint(Stream *stream, const lomac_io *io, lomac_settings *saved,
                            lomac_error *error)
{
    read_header(stream, io, error);
    for (uint64_t word = 0; !stream->failed && stream->position + 8 < stream->size;)
        lomac_transfer_word(stream, &word);
    read_checksum(stream);
    if (!stream->failed)
        read_header(stream, io, error);
    *saved = (lomac_settings){0};
    return transfer_settings(stream, saved);
}

lomac_status lomac_saved_settings(const lomac_io *io, lomac_settings *settings, lomac_error *error)
{
    lomac_error unused;
    Stream stream;
    error = error ? error : &unused;
    open_checkpoint(&stream, io, settings, error);
    return stream.failed ? error->status : LOMAC_OK;
}

static bool unchanged(lomac_error *error, const char *name, double value, double saved)
{
    if (value == saved)
        return true;
    lomac_fail(error, LOMAC_BAD_SETTING,
               "%s is %g, but the checkpoint has %g; the mesh and its weight cannot change", name,
               value, saved);
    lomac_blame(error, name, value, saved);
    return false;
}

static bool can_continue(lomac_settings *s, const lomac_settings *saved, bool driven,
                         lomac_error *error)
{
    if (s->weight_temperature == 0)
        s->weight_temperature = saved->weight_temperature;
    if (driven && !s->external_field) {
        lomac_fail(error, LOMAC_BAD_SETTING,
                   "the checkpoint's run had an external_field: give it again");
        lomac_blame(error, "external_field", 0, 0);
        return false;
    }
    return unchanged(error, "nx", s->nx, saved->nx) && unchanged(error, "nv", s->nv, saved->nv) &&
           unchanged(error, "degree", s->degree, saved->degree) &&
           unchanged(error, "length", s->length, saved->length) &&
           unchanged(error, "v_max", s->v_max, saved->v_max) &&
           unchanged(error, "weight_temperature", s->weight_temperature, saved->weight_temperature);
}

static void check_state(Stream *stream, const lomac_solver *solver)
{
    const Level *level = solver->level;
    lomac_error cause;
    bool possible = level->t >= 0 && solver->settings.weight_temperature > 0 &&
                    lomac_check_fluid(&solver->plasma, level, work_of(solver), &cause) == LOMAC_OK;
    for (int i = 1; i < solver->known_levels; i++)
        possible = possible && level[i].t < level[i - 1].t;
    if (!possible)
        lomac_reject(stream, "damaged: it holds an impossible state");
}

lomac_solver *lomac_load(const lomac_settings *settings, const lomac_io *io, void *arena,
                         size_t size, lomac_error *error)
{
    lomac_error unused;
    lomac_settings saved;
    Stream stream;
    error = error ? error : &unused;
    const bool driven = open_checkpoint(&stream, io, &saved, error);
    lomac_solver *solver = stream.failed ? NULL : lomac_place_solver(settings, arena, size, error);
    if (!solver || !can_continue(&solver->settings, &saved, driven, error))
        return NULL;
    transfer_totals(&stream, solver);
    transfer_state(&stream, solver);
    read_checksum(&stream);
    if (!stream.failed)
        check_state(&stream, solver);
    if (stream.failed)
        return NULL;
    Work work = work_of(solver);
    Factors f1 = {.v = borrow_matrix(&work, solver->f->v.rows, POWERS)};
    solver->species.v->weight_temperature = saved.weight_temperature;
    lomac_build_weight(&solver->species, &f1, work);

    const lomac_settings *now = &solver->settings;
    const bool was_implicit = solver->implicit;
    if (now->nu == saved.nu && now->integrator == saved.integrator && now->dt == saved.dt)
        lomac_update_limit(solver);
    else if (lomac_choose_integrator(solver, error))
        return NULL;
    /* Across a jump in nu the history is not smooth, and would cost an order of accuracy. */
    if (now->nu != saved.nu || solver->implicit != was_implicit)
        solver->known_levels = 1;
    return solver;
}
