/* The solver stays inside its arena, and nothing that was there matters. */
#include "clouds.h"

enum { GUARD = 1 << 16, GUARD_BYTE = 0xa5 };

static uint64_t run_in_guarded_arena(const lomac_settings *settings, size_t offset, int filling)
{
    const size_t size = lomac_least_arena_size(settings, NULL),
                 total = GUARD + offset + size + GUARD;
    unsigned char *memory = memset(allocate(total), GUARD_BYTE, total);
    unsigned char *arena = memset(memory + GUARD + offset, filling, size);
    lomac_solver *solver = lomac_create(settings, arena, size, NULL);
    size_t touched = 0;
    if (!CHECK(solver != NULL))
        return 0;
    advance(solver, settings->dt > 0 ? 7 * settings->dt : 0.1);
    for (int s = 0; s < settings->species_count; s++)
        CHECK(isfinite(phase_space_of(solver, s).f[0] + lomac_f(solver, 1, 1)));
    CHECK(lomac_profile(solver, LOMAC_HEAT_FLUX, allocate(1 << 14)) == LOMAC_OK);
    for (size_t i = 0; i < total; i++)
        touched += (memory + i < arena || memory + i >= arena + size) && memory[i] != GUARD_BYTE;
    CHECK(touched == 0);
    return lomac_fingerprint(solver);
}

static void dirty_and_misaligned_arenas_give_the_same_bits(void)
{
    static const int meshes[][2] = {{1, 12}, {2, 9}, {3, 31}, {40, 8}, {9, 14}};
    static const int ranks[] = {3, 4, 7, 8, 15, 33, 0};
    for (int trial = 0; trial < 210; trial++) {
        const Ripple plasma = {0.5, trial % 2 ? 0.2 : 1.01, 5, {{1, 0.3, 1}}, false};
        lomac_settings settings = settings_for(&plasma, meshes[trial % 5][0], meshes[trial % 5][1]);
        settings.degree = 1 + trial % 4;
        settings.max_rank = ranks[trial % 7];
        settings.integrator = (lomac_integrator)(1 + trial / 4 % 3);
        settings.nu = 0.1;
        settings.order = 2 + trial / 8 % 2;
        settings.x_pieces = settings.v_pieces = trial % 9 == 0;
        settings.tolerance = 1e-300; /* fills every column there is */
        if (trial % 3 == 0) {
            settings.x_factor = settings.v_factor = NULL;
            settings.f0 = plasma_f0;
        }
        describe("trial %d", trial);
        /* Bytes of 0xff read as NaN. */
        CHECK(run_in_guarded_arena(&settings, 0, 0) ==
              run_in_guarded_arena(&settings, 1 + (size_t)trial % 63, 0xff));
    }
}

static double bell(void *context, int term, int axis, double v, double t)
{
    (void)context;
    return exp(-pow(v - 0.1 * (term + axis) - t, 2));
}

static void the_macro_is_enough_and_not_much_more(void)
{
    for (int trial = 0; trial < 20000; trial++) {
        const lomac_settings s = {.nu = 1,
                                  .nx = 1 + (int)exp(4 + 4.5 * random_number()),
                                  .nv = 2 + (int)exp(4 + 4.5 * random_number()),
                                  .degree = 1 + trial % 4,
                                  .max_rank = 3 + (int)exp(2.5 + 3 * random_number())};
        lomac_settings split = s;
        split.integrator = LOMAC_INTEGRATOR_SPLIT;
        const size_t size = LOMAC_MAX_(lomac_arena_size(&s, NULL), lomac_arena_size(&split, NULL));
        const size_t bound = LOMAC_ARENA_SIZE(s.nx, s.nv, s.degree, s.max_rank);
        describe("%d x %d, degree %d, rank %d", s.nx, s.nv, s.degree, s.max_rank);
        const lomac_species species = {.max_leaf_rank = 3 + trial % 40};
        const lomac_settings more = {.x_dims = 1 + trial % 2,
                                     .v_dims = 2 + trial / 2 % 2,
                                     .nx = 1 + s.nx % 50,
                                     .nv = s.nv,
                                     .degree = s.degree,
                                     .max_rank = s.max_rank + 2,
                                     .integrator =
                                         trial % 3 ? LOMAC_INTEGRATOR_AUTO : LOMAC_INTEGRATOR_SPLIT,
                                     .species = &species};
        CHECK(lomac_arena_size(&more, NULL) - 1 <
              LOMAC_ARENA_SIZE_ND(more.x_dims, more.v_dims, more.nx, more.nv, more.degree,
                                  more.max_rank, species.max_leaf_rank));
        lomac_settings strip = more;
        strip.x_dims = 2;
        strip.ny = 1 + trial / 4 % 60;
        const size_t for_strip =
            LOMAC_ARENA_SIZE_2D(strip.v_dims, strip.nx, strip.ny, strip.nv, strip.degree,
                                strip.max_rank, species.max_leaf_rank);
        CHECK(lomac_arena_size(&strip, NULL) - 1 < for_strip);
        strip.full_grid = LOMAC_FULL_GRID_AUTO;
        CHECK(lomac_arena_size(&strip, NULL) <=
              for_strip +
                  LOMAC_GRID_SIZE_2D(strip.v_dims, strip.nx, strip.ny, strip.nv, strip.degree));
        CHECK(size > 0 && size <= bound);
        CHECK(s.max_rank > s.nx || s.max_rank > s.nv || bound < 2 * size);
    }
}

static void the_arena_is_small_and_linear_in_the_mesh(void)
{
    const size_t usual = lomac_arena_size(&(lomac_settings){.max_rank = 16}, NULL);
    CHECK(usual <= 448 * 1024);
    CHECK(LOMAC_ARENA_SIZE(16, 32, 2, 12) <= 116 * 1024);
    CHECK(LOMAC_ARENA_SIZE_2D(2, 64, 2, 32, 2, 48, 32) <
          3 * lomac_arena_size(&(lomac_settings){.x_dims = 2, .nx = 64, .ny = 2, .nu = 1}, NULL) /
              2);
    CHECK(lomac_arena_size(&(lomac_settings){.nx = 5000, .nv = 10000, .max_rank = 16}, NULL) <=
          100 * usual);
}

static void a_short_arena_names_the_size_needed(void)
{
    const lomac_settings settings = settings_for(&weak_landau, 8, 16);
    const size_t size = lomac_least_arena_size(&settings, NULL);
    char figure[32];
    lomac_error error;
    snprintf(figure, sizeof figure, "needs %zu", size);
    CHECK(!lomac_create(&settings, allocate(size), size - 1, &error));
    CHECK(error.status == LOMAC_ARENA_TOO_SMALL && error.limit == (double)size &&
          strstr(error.message, figure));
    CHECK(!lomac_create(&settings, NULL, size, &error) && error.status == LOMAC_ARENA_TOO_SMALL);
}

static void two_solvers_run_side_by_side(void)
{
    lomac_settings settings[] = {settings_for(&strong_landau, 8, 16),
                                 settings_for(&two_stream, 6, 24)};
    settings[1].nu = 3;
    lomac_solver *together[] = {start(settings), start(settings + 1)};
    for (int step = 0; step < 400; step++)
        CHECK(lomac_step(together[step % 2], HUGE_VAL, NULL) == LOMAC_OK);
    for (int i = 0; i < 2; i++) {
        lomac_solver *alone = start(&settings[i]);
        for (int step = 0; step < 200; step++) {
            lomac_step(alone, HUGE_VAL, NULL);
            advance(alone, lomac_time(alone)); /* reading must not disturb it either */
        }
        CHECK(lomac_fingerprint(alone) == lomac_fingerprint(together[i]));
    }
    CHECK(lomac_fingerprint(together[0]) != lomac_fingerprint(together[1]));
}

/* The transforms of 2D have the square of an axis's nodes, which must not overflow. */
static void a_longer_axis_never_takes_less(void)
{
    for (int cells = 8000; cells <= 10000; cells += 50)
        for (int along_y = 0; along_y < 2; along_y++) {
            lomac_error error;
            const lomac_settings settings = {
                .x_dims = 2, .nx = along_y ? 1 : cells, .ny = along_y ? cells : 1, .degree = 4};
            const double size = (double)lomac_arena_size(&settings, &error);
            CHECK(size > 16 * 25.0 * cells * cells ||
                  (size == 0 && error.status == LOMAC_BAD_SETTING));
        }
}

/* Its core has the cube of its terms, however few nodes there are. */
static void a_source_of_many_terms_stays_in_its_arena(void)
{
    const Cloud cloud = {0.5, {0.2, 0.1}, 0.1, {{1, {0.3, 0.1}, {1, 1, 1}}}, 0};
    for (int integrator = 1; integrator <= LOMAC_INTEGRATOR_SPLIT; integrator++) {
        lomac_settings settings = cloud_settings(&cloud, 1, 3, 2, 2);
        lomac_species species = *settings.species;
        species.max_leaf_rank = 32;
        species.source = (lomac_feed){.terms = 24, .v_factor = bell};
        settings.species = &species;
        settings.v_max = 3;
        settings.dt = 1e-4;
        settings.integrator = (lomac_integrator)integrator;
        run_in_guarded_arena(&settings, 0, 0);
    }
}

void test_arena(void)
{
    RUN(dirty_and_misaligned_arenas_give_the_same_bits);
    RUN(the_macro_is_enough_and_not_much_more);
    RUN(the_arena_is_small_and_linear_in_the_mesh);
    RUN(a_short_arena_names_the_size_needed);
    RUN(two_solvers_run_side_by_side);
    RUN(a_longer_axis_never_takes_less);
    RUN(a_source_of_many_terms_stays_in_its_arena);
}
