/* The full grid, and the change to it. */
#include "clouds.h"
#include "shell.h"

static const Cloud lopsided = {
    0.5,
    {0.3, 0.1},
    0.15,
    {{0.7, {1, -0.5, 0.2}, {1, 1.3, 1}}, {0.3, {-1, 1, 0}, {0.8, 0.7, 1.2}}},
    0};

static double drive(void *context, double x, double t)
{
    (void)context;
    return 0.2 * lomac_sin(0.5 * x - t);
}

/* No two axes are alike. */
static lomac_settings lopsided_run(int x_dims, int v_dims)
{
    lomac_settings settings = cloud_settings(&lopsided, x_dims, v_dims, v_dims > 1 ? 3 : 7, 0);
    lomac_species *own = (lomac_species *)settings.species;
    settings.degree = x_dims + v_dims > 3 ? 1 : v_dims > 1 ? 2 : 4;
    settings.ny = x_dims > 1 ? 2 : 0;
    settings.length_y = x_dims > 1 ? settings.length / 2 : 0;
    settings.nu = 0.05;
    settings.external_field = drive;
    own->charge = -2;
    own->mass = 3;
    for (int a = 0; a < v_dims; a++) {
        own->nv[a] = (v_dims > 1 ? 6 : 19) - a;
        own->v_max[a] = (v_dims > 1 ? 5 : 8) - 0.3 * a;
    }
    return settings;
}

/* Explicit steps are then the same to round-off. An implicit step gives f its moments after the
 * solve on a grid, and before it in low rank, which differs by the error of the mesh. */
static void the_grid_equals_low_rank_at_a_tight_tolerance(void)
{
    static const int dims[][2] = {{1, 1}, {1, 2}, {1, 3}, {2, 2}, {2, 3}, {1, 1}};
    for (int trial = 0; trial < 2 * COUNT(dims); trial++) {
        const bool implicit = trial / 2 == COUNT(dims) - 1;
        lomac_settings settings = lopsided_run(dims[trial / 2][0], dims[trial / 2][1]);
        PhaseSpace end[2], before;
        settings.order = 2 + trial % 2;
        settings.integrator = implicit ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT;
        settings.tolerance = 1e-300;
        settings.dt = 0.002;
        describe("trial %d", trial);
        for (int grid = 0; grid < 2; grid++) {
            settings.full_grid = grid ? LOMAC_FULL_GRID_ON : LOMAC_FULL_GRID_OFF;
            lomac_solver *solver = start(&settings);
            const lomac_diagnostics first = advance(solver, 0);
            before = phase_space_of(solver, 0);
            const lomac_diagnostics last = advance(solver, 0.1);
            end[grid] = phase_space_of(solver, 0);
            CHECK(last.full_grid_time == grid - 1 && last.capped_steps == 0);
            CHECK_BELOW(drift(&first, &last), 1e-14);
        }
        const int count = before.places * before.speeds;
        CHECK_BELOW(largest_difference(end[0].f, end[1].f, count) /
                        largest_difference(before.f, end[1].f, count),
                    implicit ? 1e-7 : 1e-8);
    }
}

static void any_f0_goes_onto_the_grid_as_it_is(void)
{
    for (int v_dims = 1; v_dims <= 3; v_dims++)
        for (int mode = LOMAC_FULL_GRID_AUTO; mode <= LOMAC_FULL_GRID_ON; mode++) {
            lomac_settings settings = lopsided_run(1 + v_dims / 3, v_dims);
            lomac_species *own = (lomac_species *)settings.species;
            double point[5], largest = 0;
            own->x_factor = NULL;
            own->v_factor = NULL;
            own->f0 = cloud_f0;
            settings.nu = 0;
            settings.max_rank = v_dims + 2; /* too low, so `auto` reads the data again */
            settings.full_grid = (lomac_full_grid)mode;
            lomac_solver *solver = start(&settings);
            const PhaseSpace space = phase_space_of(solver, 0);
            for (int i = 0; i < space.places * space.speeds; i++) {
                node_at(point, &space, i);
                largest = worst(largest, space.f[i] - cloud_f0(own->context, point, point + 2));
            }
            CHECK_BELOW(largest, 1e-15);
            CHECK(advance(solver, 0).full_grid_time == 0 && advance(solver, 0).capped_steps == 0);
        }
}

static void auto_changes_for_the_cost_or_for_the_cap(void)
{
    lomac_settings settings = settings_for(&weak_landau, 50, 100);
    settings.full_grid = LOMAC_FULL_GRID_AUTO;
    CHECK(advance(start(&settings), 2).full_grid_time == -1);

    settings = settings_for(&strong_landau, 24, 100);
    const lomac_diagnostics factored = advance(start(&settings), 8);
    settings.full_grid = LOMAC_FULL_GRID_AUTO;
    const lomac_diagnostics changed = advance(start(&settings), 8);
    CHECK_WITHIN(changed.full_grid_time, 0.2, 5);
    CHECK(changed.rank == 72 && changed.operations < factored.operations / 2);
    CHECK_NEAR(changed.electric_energy / factored.electric_energy, 1, 1e-3);

    settings.max_rank = 9;
    const lomac_diagnostics capped = advance(start(&settings), 8);
    CHECK(capped.full_grid_time < changed.full_grid_time);
    CHECK_NEAR(capped.electric_energy / factored.electric_energy, 1, 1e-3);
}

static void with_leaves_a_grid_waits_for_explicit_steps(void)
{
    lomac_settings settings = lopsided_run(1, 2);
    lomac_error error;
    settings.max_rank = 6;
    settings.nu = 1e4;
    settings.full_grid = LOMAC_FULL_GRID_AUTO;
    lomac_diagnostics now = advance(start(&settings), 0.1);
    CHECK(now.full_grid_time == -1 && now.capped_steps > 0);
    settings.nu = 1.5;
    lomac_solver *solver = start(&settings);
    CHECK(advance(solver, 0).integrator == LOMAC_INTEGRATOR_IMPLICIT);
    const lomac_diagnostics first = advance(solver, 0);
    now = advance(solver, 0.3);
    CHECK(now.full_grid_time > 0 && now.integrator == LOMAC_INTEGRATOR_EXPLICIT);
    CHECK_BELOW(drift(&first, &now), 1e-14);
    settings.full_grid = LOMAC_FULL_GRID_ON;
    settings.integrator = LOMAC_INTEGRATOR_IMPLICIT;
    CHECK(!lomac_arena_size(&settings, &error) && strstr(error.message, "explicit"));
}

static void a_checkpoint_resumes_on_either_side_of_the_change(void)
{
    enum { STEPS = 14 };
    for (int trial = 0; trial < 6; trial++) {
        lomac_settings settings =
            trial < 4 ? settings_for(&strong_landau, 30, 60) : lopsided_run(2, 2);
        Storage *saved[STEPS];
        int before = 0;
        settings.nu = 0.05;
        settings.order = 2 + trial % 2;
        settings.integrator =
            trial / 2 == 1 ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT;
        settings.max_rank = trial < 4 ? 8 : 12;
        settings.relative_tolerance = trial < 4 ? 1e-7 : 1e-3;
        settings.full_grid = LOMAC_FULL_GRID_AUTO;
        lomac_solver *whole = start(&settings);
        for (int step = 0; step < STEPS; step++) {
            before += advance(whole, lomac_time(whole)).full_grid_time < 0;
            saved[step] = new_storage();
            CHECK(!lomac_save(whole, &saved[step]->io, NULL) && !lomac_step(whole, 9, NULL));
        }
        describe("trial %d, which changes after %d steps", trial, before);
        CHECK(before > 0 && before < STEPS - 1);
        const lomac_diagnostics last = advance(whole, lomac_time(whole));
        for (int split = 0; split < STEPS; split++) {
            lomac_solver *part = load(&settings, saved[split], NULL);
            for (int step = split; CHECK(part != NULL) && step < STEPS; step++)
                lomac_step(part, 9, NULL);
            CHECK(part && lomac_fingerprint(part) == lomac_fingerprint(whole) &&
                  advance(part, last.t).operations == last.operations);
        }
        lomac_error error;
        settings.full_grid = LOMAC_FULL_GRID_OFF;
        CHECK(load(&settings, saved[0], NULL) && !load(&settings, saved[STEPS - 1], &error) &&
              strcmp(error.setting, "full_grid") == 0);
        settings.full_grid = LOMAC_FULL_GRID_ON;
        CHECK(advance(load(&settings, saved[0], NULL), 0).full_grid_time == 0);
    }
}

static void the_command_chooses_and_says_when(void)
{
    static const char *const defaults[][2] = {
        {"two-stream", "off"},
        {"--maxwellian 1,0,1", "auto"},
        {"--maxwellian 1,0,1 --max-rank 40", "off"},
        {"--dims 1d2v --maxwellian 1,0,1 --max-leaf-rank 9", "off"}};
    for (int i = 0; i < COUNT(defaults); i++) {
        const char *line =
            strstr(shell("$LOMAC %s " SMALL "--print-config", defaults[i][0]).out, "full-grid = ");
        CHECK(line && strncmp(line + strlen("full-grid = "), defaults[i][1], 3) == 0);
    }
    const Outcome run =
        shell("$LOMAC strong-landau --nx 30 --nv 60 --t-end 4 --full-grid auto --checkpoint c");
    CHECK(occurrences(run.err, "full grid from t = ") == 1 && !strstr(run.err, "warning"));
    check_bad_input("--resume c --full-grid off", "holds a full grid");
    CHECK(strcmp(shell("$LOMAC two-stream --full-grid auto --memory").out,
                 shell("$LOMAC two-stream --memory").out) == 0);
    const char *huge = "$LOMAC --dims 2d2v --maxwellian 1,0,1 --nx 16 --nv 64 --memory";
    CHECK_BELOW(strtod(shell("%s", huge).out, NULL), 1e8);
    CHECK(strtod(shell("%s --full-grid on", huge).out, NULL) > 2e9);
    check_bad_input("weak-landau --dims 2d3v --nx 30 --nv 60 --full-grid on",
                    "LOMAC_MAX_GRID_NODES");
}

void test_grid(void)
{
    RUN(the_grid_equals_low_rank_at_a_tight_tolerance);
    RUN(any_f0_goes_onto_the_grid_as_it_is);
    RUN(auto_changes_for_the_cost_or_for_the_cap);
    RUN(with_leaves_a_grid_waits_for_explicit_steps);
    RUN(a_checkpoint_resumes_on_either_side_of_the_change);
    RUN(the_command_chooses_and_says_when);
}
