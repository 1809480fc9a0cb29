/* Saving and loading through the hooks. */
#include "checksum.h"
#include "harness.h"
#include "hosted.h"

#include <errno.h>

static double drive(void *context, double x, double t)
{
    (void)context;
    return 0.1 * lomac_sin(0.5 * x - t);
}

static lomac_settings small_run(lomac_integrator integrator)
{
    lomac_settings settings = settings_for(&strong_landau, 5, 13);
    settings.nu = 0.3;
    settings.max_rank = 12;
    settings.integrator = integrator;
    return settings;
}

static Storage *saved_from(const lomac_solver *solver)
{
    Storage *storage = new_storage();
    CHECK(lomac_save(solver, &storage->io, NULL) == LOMAC_OK && storage->committed);
    storage->calls = 0;
    return storage;
}

static Storage *saved_at(lomac_integrator integrator, double t, lomac_settings *settings)
{
    *settings = small_run(integrator);
    lomac_solver *solver = start(settings);
    advance(solver, t);
    return saved_from(solver);
}

/* The targets force a short step and then a restart, so every kind of step is split after. */
static void take_step(lomac_solver *solver)
{
    const double t = lomac_time(solver);
    CHECK(lomac_step(solver, t < 0.02 ? 0.02 : t < 0.0201 ? 0.0201 : 1, NULL) == LOMAC_OK);
}

static void a_split_run_equals_the_whole_run(void)
{
    enum { STEPS = 20 };
    for (int trial = 0; trial < 4 * STEPS; trial++) {
        lomac_settings settings = small_run((lomac_integrator)(1 + trial % 2)), saved;
        settings.order = 2 + trial / 2 % 2;
        settings.external_field = drive;
        settings.notes[LOMAC_NOTES - 1] = 42;
        lomac_solver *whole = start(&settings);
        for (int step = 0; step < trial / 4; step++)
            take_step(whole);
        Storage *storage = saved_from(whole);
        CHECK(lomac_saved_settings(&storage->io, &saved, NULL) == LOMAC_OK);
        CHECK(saved.notes[LOMAC_NOTES - 1] == 42 && !saved.x_factor && !saved.context);
        saved.external_field = drive;
        lomac_solver *rest = load(&saved, storage, NULL);
        if (!CHECK(rest != NULL))
            return;
        for (int step = trial / 4; step < STEPS; step++) {
            take_step(whole);
            take_step(rest);
        }
        const Storage *a = saved_from(whole), *b = saved_from(rest);
        CHECK(a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0);
        CHECK(lomac_fingerprint(whole) == lomac_fingerprint(rest));
    }
}

static void resuming_may_change_nu_tolerance_and_rank(void)
{
    lomac_settings settings;
    Storage *storage = saved_at(LOMAC_INTEGRATOR_EXPLICIT, 1, &settings);
    const lomac_diagnostics before = advance(load(&settings, storage, NULL), 1);
    CHECK(before.integrator == LOMAC_INTEGRATOR_EXPLICIT && before.rank == 12);

    settings.max_rank = 6;
    lomac_solver *solver = load(&settings, storage, NULL);
    lomac_diagnostics after = advance(solver, 1);
    CHECK(after.rank == 6 && after.discarded > before.discarded);
    after = advance(solver, 1.5);
    CHECK_BELOW(drift(&before, &after), 1e-14);

    settings.max_rank = 30;
    settings.tolerance = 1e-10;
    settings.nu = 50;
    settings.integrator = LOMAC_INTEGRATOR_AUTO;
    after = advance(load(&settings, storage, NULL), 1.2);
    CHECK(after.integrator == LOMAC_INTEGRATOR_IMPLICIT && after.rank > 12 &&
          after.tolerance == 1e-10);
    CHECK_BELOW(drift(&before, &after), 1e-14);
}

static void a_change_of_mesh_is_refused_by_name(void)
{
    lomac_settings settings, changed;
    lomac_error error;
    Storage *storage = saved_at(LOMAC_INTEGRATOR_AUTO, 0.1, &settings);
#define REFUSED(field, value)                                                                      \
    (changed = settings, changed.field = (value),                                                  \
     CHECK(!load(&changed, storage, &error) && strcmp(error.setting, #field) == 0))
    REFUSED(nx, 6);
    REFUSED(nv, 12);
    REFUSED(degree, 3);
    REFUSED(length, 12);
    REFUSED(v_max, 7);
    REFUSED(weight_temperature, 2);
    REFUSED(dt, 1);
    REFUSED(no_self_field, 1);
    settings.external_field = drive;
    storage = saved_from(start(&settings));
    REFUSED(external_field, NULL);
#undef REFUSED
}

static void a_saved_problem_honours_or_refuses_every_change(void)
{
    Storage *storage = storage_from_file("tests/data/version-2.ckpt");
    lomac_species saved_species[LOMAC_MAX_SPECIES], species[2];
    lomac_settings saved, changed;
    lomac_diagnostics own;
    lomac_error error;
    CHECK(lomac_saved_problem(&storage->io, &saved, saved_species, NULL, NULL) == LOMAC_OK);
    saved.species = species;
#define CHANGED(statement)                                                                         \
    (changed = saved, memcpy(species, saved_species, sizeof species), statement,                   \
     load(&changed, storage, &error))
#define REFUSED(statement, name, whose)                                                            \
    CHECK(!CHANGED(statement) && strcmp(error.setting, name) == 0 && error.species == (whose))
    lomac_solver *for_all = CHANGED(changed.nu = 5),
                 *for_each = CHANGED(species[0].nu = species[1].nu = 5);
    CHECK(advance(for_all, 0.3).kinetic_energy == advance(for_each, 0.3).kinetic_energy);
    CHECK(advance(for_all, 0.3).kinetic_energy !=
          advance(CHANGED(changed.nu = 0), 0.3).kinetic_energy);
    lomac_diagnose_species(CHANGED(changed.max_rank = 6), 1, &own);
    CHECK(own.max_rank == 6 && own.rank == 6);
    lomac_diagnose_species(CHANGED(changed.tolerance = 0.01), 1, &own);
    CHECK(own.tolerance == 0.01);
    REFUSED(changed.nv = 6, "nv", 1);
    REFUSED(changed.v_max = 5, "v_max", 2);
    REFUSED(changed.length_y = 9, "length_y", 0);
    REFUSED(changed.ny = 3, "ny", 0);
    REFUSED(changed.v_dims = 3, "v_dims", 0);
    REFUSED(changed.species_count = 1, "species_count", 0);
    REFUSED(species[1].mass = 5, "mass", 2);
    REFUSED(species[1].charge = 2, "charge", 2);
    REFUSED(species[0].nv[1] = 5, "nv", 1);
    REFUSED(species[1].v_max[1] = 3, "v_max", 2);
    REFUSED(species[1].weight_temperature[1] = 3, "weight_temperature", 2);
#undef REFUSED
#undef CHANGED
}

static void check_rejected(const lomac_settings *settings, Storage *storage, const char *cause)
{
    static unsigned char arena[LOMAC_ARENA_SIZE(5, 13, 2, 12)];
    lomac_error error = {0};
    CHECK(!lomac_load(settings, &storage->io, arena, sizeof arena, &error));
    describe("%s", error.message);
    CHECK(error.status == LOMAC_BAD_CHECKPOINT && strstr(error.message, cause));
}

static void damage_anywhere_is_found(void)
{
    lomac_settings settings;
    Storage *storage = saved_at(LOMAC_INTEGRATOR_IMPLICIT, 0, &settings);
    const size_t size = storage->size;
    for (size_t at = 0; at < size; at++) {
        storage->bytes[at] ^= (unsigned char)(1 << at % 7);
        check_rejected(&settings, storage,
                       at < 8    ? "foreign"
                       : at < 24 ? "checkpoint"
                                 : "checksum");
        storage->bytes[at] ^= (unsigned char)(1 << at % 7);
        storage->size = at;
        check_rejected(&settings, storage, "cut short");
        storage->size = size;
    }
}

/* Word offsets as in docs/checkpoints.md. */
static void a_valid_checksum_does_not_excuse_nonsense(void)
{
    static const struct {
        size_t word;
        uint64_t value;
        const char *cause;
    } edits[] = {{1, 6, "version 6, newer"},
                 {99, 4, "out of range"},                  /* levels */
                 {102, 1000, "out of range"},              /* rank */
                 {102, 13, "damaged"},                     /* rank */
                 {103, 0x7ff8000000000000U, "not finite"}, /* time */
                 {103, 0, "impossible"},
                 {110, 0xc0f0000000000000U, "impossible"}}; /* density */
    for (int i = 0; i < COUNT(edits); i++) {
        lomac_settings settings;
        Storage *storage = saved_at(LOMAC_INTEGRATOR_IMPLICIT, 0.5, &settings);
        put_word(storage->bytes + 8 * edits[i].word, edits[i].value);
        seal(storage->bytes, storage->size);
        check_rejected(&settings, storage, edits[i].cause);
    }
}

static void every_hook_error_reaches_the_caller(void)
{
    lomac_settings settings;
    lomac_error error;
    Storage *good = saved_at(LOMAC_INTEGRATOR_EXPLICIT, 0.01, &settings), *bad = new_storage();
    const lomac_solver *solver = load(&settings, good, NULL);
    const int reads = good->calls;
    for (good->failing_call = 1; good->failing_call <= reads; good->failing_call++) {
        good->calls = 0;
        CHECK(!load(&settings, good, &error) && good->calls == good->failing_call);
        CHECK(error.status == LOMAC_IO_FAILED && error.hook_code == STORAGE_FAULT);
    }
    for (bad->failing_call = 1; lomac_save(solver, &bad->io, &error); bad->failing_call++) {
        CHECK(error.status == LOMAC_IO_FAILED && error.hook_code == STORAGE_FAULT);
        CHECK(bad->calls == bad->failing_call && !bad->committed);
        bad->calls = 0;
        bad->size = 0;
    }
    CHECK(bad->failing_call > 10 && bad->size == good->size);
    CHECK(lomac_save(solver, NULL, NULL) == LOMAC_BAD_SETTING);
}

static int writes_left;

static int faulty_write(void *context, const void *data, size_t size)
{
    hosted_file *file = context;
    return writes_left-- == 0 ? ENOSPC : file->io.write(context, data, size);
}

static void failing_each_write_leaves_the_previous_file_whole(void)
{
    char path[1100];
    const lomac_settings settings = small_run(LOMAC_INTEGRATOR_IMPLICIT);
    lomac_solver *solver = start(&settings);
    const Storage *expected = NULL;
    hosted_file file;
    snprintf(path, sizeof path, "%s/faulty.ckpt", scratch_directory);
    for (int failing = -1, successes = 0; successes < 2; failing++) {
        CHECK(hosted_replace(&file, path) == 0);
        lomac_io io = file.io;
        io.write = faulty_write;
        writes_left = failing;
        if (lomac_save(solver, &io, NULL) == LOMAC_OK) {
            expected = saved_from(solver);
            advance(solver, 0.01);
            CHECK(++successes == 1 || failing > 10);
        }
        hosted_close(&file);
        const Storage *found = storage_from_file(path);
        if (!CHECK(expected && found->size == expected->size &&
                   memcmp(found->bytes, expected->bytes, found->size) == 0))
            return;
    }
}

/* Never regenerate this file: it stands for the checkpoints that users hold. */
static void a_version_1_file_opens_whole(void)
{
    Storage *storage = storage_from_file("tests/data/version-1.ckpt");
    lomac_settings saved;
    if (!CHECK(lomac_saved_settings(&storage->io, &saved, NULL) == LOMAC_OK))
        return;
    CHECK(saved.nx == 12 && saved.nv == 24 && saved.nu == 0.1 && saved.tolerance == 1e-5 &&
          saved.v_max == 6);
    lomac_solver *solver = load(&saved, storage, NULL);
    if (!CHECK(solver != NULL))
        return;
    CHECK(lomac_time(solver) == 1 && lomac_fingerprint(solver) == 0xcfae8227df2c303eU);
    CHECK(saved.order == 2);
    lomac_settings settings = settings_for(&weak_landau, 12, 24);
    settings.nu = 0.1;
    CHECK_NEAR(advance(solver, 2).electric_energy / advance(start(&settings), 2).electric_energy, 1,
               1e-4);
}

/* Likewise. It has two species in 2D2V, the implicit formula's three levels, and a text. */
static void a_version_2_file_opens_whole(void)
{
    Storage *storage = storage_from_file("tests/data/version-2.ckpt");
    lomac_species species[LOMAC_MAX_SPECIES];
    char *text = allocate(LOMAC_MAX_TEXT + 1);
    lomac_settings saved;
    if (!CHECK(lomac_saved_problem(&storage->io, &saved, species, text, NULL) == LOMAC_OK))
        return;
    CHECK(saved.x_dims == 2 && saved.ny == 2 && saved.species_count == 2 && species[1].mass == 4 &&
          species[0].nu == 2 && species[1].nu == 0 && species[1].nv[1] == 4 &&
          strstr(saved.text, "species = 1,4"));
    lomac_solver *solver = load(&saved, storage, NULL);
    if (!CHECK(solver != NULL))
        return;
    const lomac_diagnostics first = advance(solver, 0.2);
    CHECK(lomac_fingerprint(solver) == 0xce4766ed53a3db0aU);
    const lomac_diagnostics last = advance(solver, 0.4);
    CHECK_BELOW(drift(&first, &last), 1e-14);
}

/* Likewise. Both of its species have changed to a full grid, and it has three levels. */
static void a_version_3_file_opens_whole(void)
{
    Storage *storage = storage_from_file("tests/data/version-3.ckpt");
    lomac_species species[LOMAC_MAX_SPECIES];
    lomac_settings saved;
    if (!CHECK(lomac_saved_problem(&storage->io, &saved, species, NULL, NULL) == LOMAC_OK))
        return;
    lomac_solver *solver = load(&saved, storage, NULL);
    if (!CHECK(solver != NULL && saved.full_grid == LOMAC_FULL_GRID_AUTO))
        return;
    const lomac_diagnostics first = advance(solver, 0.3);
    CHECK(lomac_fingerprint(solver) == 0x7bdfcc5973db6e5cU && first.full_grid_time > 0);
    const lomac_diagnostics last = advance(solver, 0.4);
    CHECK_BELOW(drift(&first, &last), 1e-14);
}

static double saved_voltage(void *context, double t)
{
    (void)context;
    return 1 + t;
}

static double saved_nu(void *context, const double *x, double t)
{
    (void)context;
    return 0.1 * t * x[0];
}

/* Likewise. It has a magnetic field, every kind of collision, walls and a voltage. */
static void a_version_4_file_opens_whole(void)
{
    Storage *storage = storage_from_file("tests/data/version-4.ckpt");
    lomac_species species[LOMAC_MAX_SPECIES];
    lomac_settings saved;
    lomac_error error;
    if (!CHECK(lomac_saved_problem(&storage->io, &saved, species, NULL, NULL) == LOMAC_OK))
        return;
    CHECK(saved.coulomb == 0.2 && saved.magnetic[2] == 0.5 && species[1].bath_velocity[1] == -0.2);
    CHECK(saved.boundary[1] == LOMAC_THERMAL && saved.wall_temperature[1] == 2);
    CHECK(!load(&saved, storage, &error) && strcmp(error.setting, "voltage") == 0);
    saved.voltage = saved_voltage;
    CHECK(!load(&saved, storage, &error) && strcmp(error.setting, "varying_nu") == 0);
    species->varying_nu = saved_nu;
    lomac_solver *solver = load(&saved, storage, NULL);
    if (!CHECK(solver != NULL))
        return;
    const lomac_diagnostics first = advance(solver, 0.2);
    CHECK(lomac_fingerprint(solver) == 0x27aaa7b02de6d10eU && first.external_momentum_z != 0 &&
          first.external_mass < 0);
    const lomac_diagnostics last = advance(solver, 0.3);
    CHECK_BELOW(drift(&first, &last), 1e-14);
}

static double saved_source(void *context, int term, int axis, double v, double t)
{
    (void)context, (void)axis, (void)t;
    return lomac_exp(-(v - term) * (v - term));
}

static double saved_place(void *context, int term, const double *x, double t)
{
    (void)context, (void)t;
    return term ? x[0] : 1;
}

/* Likewise. It has split steps, a thermal wall, and a source of two terms. */
static void a_version_5_file_opens_whole(void)
{
    Storage *storage = storage_from_file("tests/data/version-5.ckpt");
    lomac_species species[LOMAC_MAX_SPECIES];
    lomac_settings saved;
    if (!CHECK(lomac_saved_problem(&storage->io, &saved, species, NULL, NULL) == LOMAC_OK))
        return;
    CHECK(saved.integrator == LOMAC_INTEGRATOR_SPLIT && species->source.terms == 2 &&
          species->v_pieces == 1);
    species->source.x_factor = saved_place;
    species->source.v_factor = saved_source;
    lomac_solver *solver = load(&saved, storage, NULL);
    if (!CHECK(solver != NULL))
        return;
    const lomac_diagnostics first = advance(solver, 0.2);
    CHECK(lomac_fingerprint(solver) == 0x5038eabe88e4d1bcU);
    const lomac_diagnostics last = advance(solver, 0.4);
    CHECK_NEAR(last.external_mass / first.external_mass, 2, 2e-3);
    CHECK_BELOW(drift(&first, &last), 1e-14);
}

/* It would turn the field off, or on, without a word. */
static void a_change_of_uniform_is_refused(void)
{
    for (int uniform = 0; uniform < 2; uniform++) {
        lomac_settings settings = settings_for(&weak_landau, 3, 16);
        Storage *storage = new_storage();
        lomac_error error;
        settings.uniform = uniform;
        CHECK(lomac_save(start(&settings), &storage->io, NULL) == LOMAC_OK);
        CHECK(load(&settings, storage, &error) != NULL);
        settings.uniform = !uniform;
        CHECK(!load(&settings, storage, &error) && strcmp(error.setting, "uniform") == 0);
    }
}

void test_checkpoints(void)
{
    RUN(a_split_run_equals_the_whole_run);
    RUN(resuming_may_change_nu_tolerance_and_rank);
    RUN(a_change_of_mesh_is_refused_by_name);
    RUN(a_saved_problem_honours_or_refuses_every_change);
    RUN(damage_anywhere_is_found);
    RUN(a_valid_checksum_does_not_excuse_nonsense);
    RUN(every_hook_error_reaches_the_caller);
    RUN(failing_each_write_leaves_the_previous_file_whole);
    RUN(a_version_1_file_opens_whole);
    RUN(a_version_2_file_opens_whole);
    RUN(a_version_3_file_opens_whole);
    RUN(a_version_4_file_opens_whole);
    RUN(a_version_5_file_opens_whole);
    RUN(a_change_of_uniform_is_refused);
}
