/* Saving, loading and fingerprinting. docs/checkpoints.md specifies the format. */
#include "format.h"

#define MAGIC 0x504b4343414d4f4cU /* "LOMACCKP" */
enum { HEADER_BYTES = 24 };

uint64_t lomac_fingerprint(const lomac_solver *solver)
{
    Stream stream;
    lomac_open_stream(&stream, STREAM_HASH, NULL, NULL);
    lomac_transfer_state(&stream, (lomac_solver *)solver);
    return stream.hash;
}

/* The fields that a species can override are saved as the first one has them. */
static void show_species(lomac_settings *settings, const lomac_species *own)
{
    settings->nu = own->nu;
    settings->v_max = own->v_max[0];
    settings->nv = own->nv[0];
    settings->tolerance = own->tolerance;
    settings->weight_temperature = own->weight_temperature[0];
    settings->max_rank = own->max_rank;
}

static void write_checkpoint(Stream *stream, const lomac_solver *solver, uint64_t size)
{
    uint64_t header[] = {MAGIC, FORMAT_VERSION, size};
    lomac_settings settings = solver->settings;
    stream->version = FORMAT_VERSION;
    for (int i = 0; i < 3; i++)
        lomac_transfer_word(stream, &header[i]);
    show_species(&settings, solver->own);
    lomac_transfer_settings(stream, &settings, NULL);
    for (int s = 0; s < species_count(&solver->plasma); s++) {
        lomac_species own = solver->own[s];
        lomac_transfer_species(stream, &own, &settings);
    }
    lomac_transfer_records(stream, (lomac_solver *)solver);
    lomac_transfer_state(stream, (lomac_solver *)solver);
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
    stream->version = stream->failed ? 1 : (int)version;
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
static int open_checkpoint(Stream *stream, const lomac_io *io, lomac_settings *saved, char *text,
                           lomac_error *error)
{
    read_header(stream, io, error);
    for (uint64_t word = 0; !stream->failed && stream->position + 8 < stream->size;)
        lomac_transfer_word(stream, &word);
    read_checksum(stream);
    if (!stream->failed)
        read_header(stream, io, error);
    *saved = (lomac_settings){0};
    return lomac_transfer_settings(stream, saved, text);
}

lomac_status lomac_saved_settings(const lomac_io *io, lomac_settings *settings, lomac_error *error)
{
    lomac_error unused;
    lomac_species own;
    Stream stream;
    error = error ? error : &unused;
    open_checkpoint(&stream, io, settings, NULL, error);
    const int callbacks = lomac_transfer_species(&stream, &own, settings);
    if (stream.failed)
        return error->status;
    if (settings->species_count > 1 || settings->v_dims > 1 || own.charge != 1 || own.mass != 1 ||
        own.bath_nu != 0 || callbacks)
        return lomac_fail(error, LOMAC_BAD_CHECKPOINT,
                          "the checkpoint has species or dimensions that need lomac_saved_problem");
    settings->x_pieces = own.x_pieces; /* for a background, and for thermal walls */
    settings->v_pieces = own.v_pieces;
    return LOMAC_OK;
}

lomac_status lomac_saved_problem(const lomac_io *io, lomac_settings *settings,
                                 lomac_species species[LOMAC_MAX_SPECIES],
                                 char text[LOMAC_MAX_TEXT + 1], lomac_error *error)
{
    lomac_error unused;
    Stream stream;
    error = error ? error : &unused;
    if (text)
        *text = '\0';
    open_checkpoint(&stream, io, settings, text, error);
    if (!stream.failed && settings->species_count > LOMAC_MAX_SPECIES)
        return lomac_fail(error, LOMAC_BAD_CHECKPOINT,
                          "the checkpoint has %g species: raise LOMAC_MAX_SPECIES",
                          (double)settings->species_count);
    for (int s = 0; !stream.failed && s < settings->species_count; s++)
        lomac_transfer_species(&stream, &species[s], settings);
    show_species(settings, &(lomac_species){0});
    settings->overrides_species = 1;
    settings->species = species;
    settings->text = text;
    return stream.failed ? error->status : LOMAC_OK;
}

static void require_same(Stream *stream, const char *name, double value, double saved)
{
    if (value == saved || stream->failed)
        return;
    const bool visible = fabs(value - saved) > 1e-12 * fabs(saved);
    lomac_fail(stream->error, LOMAC_BAD_SETTING,
               visible ? "%s is %g, but the checkpoint has %g, which cannot change"
                       : "%s is %g, but the checkpoint's differs by %g, and cannot change",
               name, value, visible ? saved : saved - value);
    lomac_blame(stream->error, name, value, saved);
    stream->failed = true;
}

static void require_same_box(Stream *stream, const lomac_settings *s, const lomac_settings *saved)
{
    require_same(stream, "x_dims", s->x_dims, saved->x_dims);
    require_same(stream, "v_dims", s->v_dims, saved->v_dims);
    require_same(stream, "species_count", s->species_count, saved->species_count);
    require_same(stream, "nx", s->nx, saved->nx);
    require_same(stream, "ny", s->ny, saved->ny);
    require_same(stream, "degree", s->degree, saved->degree);
    require_same(stream, "length", s->length, saved->length);
    require_same(stream, "length_y", s->length_y, saved->length_y);
    require_same(stream, "no_self_field", s->no_self_field, saved->no_self_field);
    for (int end = 0; end < 2; end++)
        require_same(stream, "boundary", s->boundary[end], saved->boundary[end]);
    require_same(stream, "uniform", s->uniform, saved->uniform);
    require_same(stream, "floating", s->floating, saved->floating);
}

static void require_callbacks(Stream *stream, int had, int has)
{
    static const char names[][16] = {"external_field", "varying_nu", "voltage", "background",
                                     "sink",           "source",     "inflow",  "inflow",
                                     "external_field", "source",     "inflow",  "inflow"};
    for (size_t i = 0; i < sizeof names / sizeof *names && !stream->failed; i++)
        if ((had & ~has) >> i & 1) {
            lomac_fail(stream->error, LOMAC_BAD_SETTING,
                       "the checkpoint's run had its %s%s: give it again", names[i],
                       1 << i >= HAD_X_FACTOR      ? "'s x_factor"
                       : 1 << i == HAD_BOTH_FIELDS ? " in both forms"
                                                   : "");
            lomac_blame(stream->error, names[i], 0, 0);
            stream->failed = true;
        }
}

static bool differ(const double *a, const double *b, int count)
{
    while (count > 0 && a[count - 1] == b[count - 1])
        count--;
    return count > 0;
}

/* Takes on the saved weight. Returns whether its collisions have changed. */
static bool continue_species(Stream *stream, lomac_solver *solver, int s,
                             const lomac_settings *settings)
{
    lomac_species saved, *own = &solver->own[s];
    Species *species = &solver->plasma.species[s];
    require_callbacks(stream, lomac_transfer_species(stream, &saved, settings),
                      own_callbacks_of(own));
    require_same(stream, "charge", own->charge, saved.charge);
    require_same(stream, "mass", own->mass, saved.mass);
    for (int a = 0; a < v_dims(&species->space); a++) {
        const double weight = saved.weight_temperature[a];
        require_same(stream, "nv", own->nv[a], saved.nv[a]);
        require_same(stream, "v_max", own->v_max[a], saved.v_max[a]);
        if (own->weight_temperature[a] != 0)
            require_same(stream, "weight_temperature", own->weight_temperature[a], weight);
        if (!(weight > 0))
            lomac_reject(stream, "damaged: it holds an impossible weight");
        own->weight_temperature[a] = weight;
    }
    if (!stream->failed)
        lomac_build_weight(&species->space, own->weight_temperature, work_of(solver));
    return own->nu != saved.nu ||
           (LOMAC_WITH_PARTNERS &&
            (own->bath_nu != saved.bath_nu || own->bath_temperature != saved.bath_temperature ||
             differ(own->bath_velocity, saved.bath_velocity, 3)));
}

/* Makes ready for the state of each species that was saved on a full grid, or is to go to one. */
static void continue_grids(Stream *stream, lomac_solver *solver)
{
    for (int s = 0; s < species_count(&solver->plasma) && !stream->failed; s++) {
        const double since = solver->records[s].grid_time;
        const bool barred = has_leaves(&solver->plasma.species->space) &&
                            solver->settings.integrator == LOMAC_INTEGRATOR_IMPLICIT;
        if ((since >= 0 || starts_on_grid(&solver->settings)) && may_use_grid(solver, s) &&
            !barred) {
            lomac_take_to_grid(solver, s);
            solver->records[s].grid_time = since;
        } else if (since >= 0) {
            lomac_fail(stream->error, LOMAC_BAD_SETTING, "the checkpoint holds a full grid, %s",
                       barred ? "which cannot take implicit steps" : "and must keep it");
            lomac_blame(stream->error, barred ? "integrator" : "full_grid", 0, 0);
            stream->failed = true;
        }
    }
}

static void check_state(Stream *stream, lomac_solver *solver)
{
    const Level *level = solver->level;
    Plasma *plasma = &solver->plasma;
    bool possible = level->t >= 0;
    for (int s = 0; s < species_count(plasma); s++) {
        if (stream->version == 1)
            plasma->species[s].mean_density =
                lomac_mean(&plasma->box, level->fluid[s].moments.values);
        if (on_grid(&level->f[s]) && solver->records[s].grid_time < 0)
            solver->records[s].grid_time = level->t;
        else if (solver->implicit && on_grid(&level->f[s]) && has_leaves(&plasma->species->space))
            possible = false;
        possible = possible && plasma->species[s].mean_density > 0;
    }
    lomac_share_field(plasma);
    for (int i = 1; i < solver->known_levels; i++)
        possible = possible && level[i].t < level[i - 1].t;
    if (!possible || lomac_check_fluid(plasma, level, work_of(solver), stream->error))
        lomac_reject(stream, "damaged: it holds an impossible state");
}

lomac_solver *lomac_load(const lomac_settings *settings, const lomac_io *io, void *arena,
                         size_t size, lomac_error *error)
{
    lomac_error unused;
    lomac_settings saved;
    Stream stream;
    error = error ? error : &unused;
    const int callbacks = open_checkpoint(&stream, io, &saved, NULL, error);
    lomac_solver *solver = stream.failed ? NULL : lomac_place_solver(settings, arena, size, error);
    if (!solver)
        return NULL;
    const lomac_settings *now = &solver->settings;
    bool new_rates = now->coulomb != saved.coulomb ||
                     (HAS_CROSS_TERMS && differ(now->magnetic, saved.magnetic, 3));
    require_callbacks(&stream, callbacks, callbacks_of(now));
    if (LOMAC_WITH_WALLS)
        require_same(&stream, "background", now->background != NULL,
                     (callbacks & HAD_BACKGROUND) != 0);
    require_same_box(&stream, now, &saved);
    for (int s = 0; s < species_count(&solver->plasma) && !stream.failed; s++) {
        new_rates |= continue_species(&stream, solver, s, &saved);
        if (stream.failed)
            blame_species(error, s, now->species_count);
    }
    lomac_transfer_records(&stream, solver);
    continue_grids(&stream, solver);
    lomac_transfer_state(&stream, solver);
    read_checksum(&stream);
    if (!stream.failed)
        check_state(&stream, solver);
    if (stream.failed)
        return NULL;
    if (!keeps_history(now, solver->may_be_implicit) ||
        (solver->implicit && !solver->may_be_implicit)) {
        solver->known_levels = 1;
        solver->implicit = false;
    }
    lomac_record_cuts(solver);
    if (stream.version == 1)
        lomac_check_resolution(solver);

    /* Across a jump in a rate the history is not smooth, and would cost an order of accuracy. */
    const bool was_implicit = solver->implicit,
               new_history = new_rates || now->order != saved.order;
    if (!new_history && now->integrator == saved.integrator && now->dt == saved.dt)
        lomac_update_limit(solver, solver->level->t);
    else if (lomac_choose_integrator(solver, error))
        return NULL;
    if (new_history || solver->implicit != was_implicit)
        solver->known_levels = 1;
    return solver;
}
