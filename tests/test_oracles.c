/* Against other solvers: the spectral references in data/, and the full grid. */
#include "full_grid.h"

static double history_error(const char *name, const lomac_settings *settings)
{
    lomac_solver *solver = start(settings);
    double energies[101];
    for (int i = 0; i <= 100; i++)
        energies[i] = advance(solver, i / 10.0).electric_energy;
    describe("%s, dt %g", name, settings->dt);
    return reference_error(name, energies, 101);
}

static void the_four_cases_match_the_references(void)
{
    static const struct {
        const char *name;
        const Ripple *plasma;
        double nu, v_max;
    } cases[] = {{"weak-landau-nu0", &weak_landau, 0, 6},
                 {"strong-landau-nu0", &strong_landau, 0, 7},
                 {"strong-landau-nu1", &strong_landau, 1, 10},
                 {"two-stream-nu0.5", &two_stream, 0.5, 12},
                 {"bump-on-tail-nu0", &bump_on_tail, 0, 9}};
    for (int i = 0; i < COUNT(cases); i++) {
        lomac_settings settings = settings_for(cases[i].plasma, 10, 30);
        settings.degree = 4;
        settings.nu = cases[i].nu;
        settings.v_max = cases[i].v_max;
        CHECK_BELOW(history_error(cases[i].name, &settings), 1e-4);
    }
}

/* Without the guard columns, this error is of order one. */
static void a_tiny_step_loses_no_accuracy(void)
{
    lomac_settings settings = settings_for(&weak_landau, 16, 32);
    settings.tolerance = 1e-5;
    settings.dt = 2.5e-4;
    CHECK_BELOW(history_error("weak-landau-nu0", &settings), 2e-5);
}

/* Sampling unprojected rows fails this. */
static void implicit_steps_are_as_accurate_at_the_rank_cap(void)
{
    lomac_settings settings = settings_for(&strong_landau, 20, 48);
    settings.max_rank = 24;
    const double explicit_error = history_error("strong-landau-nu0", &settings);
    settings.integrator = LOMAC_INTEGRATOR_IMPLICIT;
    CHECK_BELOW(history_error("strong-landau-nu0", &settings), 2 * explicit_error);
}

static double drive(void *context, double x, double t)
{
    (void)context;
    return 0.1 * lomac_cos(0.5 * x - 2 * t);
}

/* The largest difference in f, over that of the x-varying part of f0. */
static double error_against(const double *exact, const lomac_settings *settings,
                            const Ripple *plasma, double t)
{
    const int n = settings->degree + 1, count = settings->nx * n * settings->nv * n;
    lomac_solver *solver = start(settings);
    const double *f0 = nodal_f_of(solver);
    double peak = 0;
    for (int i = 0; i < count; i++)
        peak = worst(peak, f0[i]);
    advance(solver, t);
    return largest_difference(nodal_f_of(solver), exact, count) / (peak * plasma->alpha);
}

static double full_grid_error(const lomac_settings *settings, const Ripple *plasma, double t,
                              int steps)
{
    return error_against(full_grid_solution(settings, plasma, t, steps), settings, plasma, t);
}

/* The two differ by design in how they update the energy, by a discretisation error. */
static void both_integrators_match_the_full_grid(void)
{
    static const double bound[] = {3e-2, 3e-4, 2e-5, 5e-6};
    const Ripple plasma = {0.5, 0.3, 7, {{0.8, -0.3, 1}, {0.3, 2, 0.6}}, false};
    for (int degree = 1; degree <= 4; degree++)
        for (int implicit = 0; implicit < 2; implicit++) {
            lomac_settings settings = settings_for(&plasma, 12, 21);
            settings.degree = degree;
            settings.nu = 0.1;
            settings.tolerance = 1e-8;
            settings.dt = 2e-3;
            settings.external_field = drive;
            settings.integrator = implicit ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT;
            describe("degree %d, implicit %d", degree, implicit);
            const double *exact = full_grid_solution(&settings, &plasma, 1, 250);
            CHECK_BELOW(error_against(exact, &settings, &plasma, 1), bound[degree - 1]);
            settings.full_grid = LOMAC_FULL_GRID_ON;
            CHECK_BELOW(error_against(exact, &settings, &plasma, 1), bound[degree - 1]);
        }
}

static void unusual_plasmas_match_the_full_grid_at_default_settings(void)
{
    static const struct {
        const char *name;
        Ripple plasma;
        double nu, t;
        int steps;
    } cases[] = {
        {"cold and dense", {1, 0.02, 1.6, {{9, 0, 0.04}}, false}, 0.5, 1.5, 600},
        {"hot and thin", {0.05, 0.05, 35, {{0.05, 0, 25}}, false}, 0.2, 4, 600},
        {"drifting up", {0.5, 0.1, 9, {{1, 2.5, 1}}, false}, 0.5, 1.5, 600},
        {"drifting down", {0.5, 0.05, 7, {{1, -3, 0.4}}, false}, 1, 1.5, 700},
        {"counter-streaming", {0.3, 0.01, 9, {{0.5, 2, 0.4}, {0.5, -2, 0.4}}, false}, 0.05, 3, 500},
        {"amplitude 1e-7", {0.5, 1e-7, 7, {{1, 0, 1}}, false}, 0, 4, 400},
        {"a thin, hot tail", {0.5, 0.05, 10, {{0.99, 0, 0.3}, {0.01, 0, 3}}, false}, 0, 2, 300},
        {"nu = 30", {0.5, 0.1, 7, {{1, 0, 1}}, false}, 30, 0.15, 2600},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        const Ripple *plasma = &cases[i].plasma;
        lomac_settings settings = settings_for(plasma, 16, 40);
        settings.degree = 2;
        settings.nu = cases[i].nu;
        describe("%s", cases[i].name);
        /* The default tolerance is set for the field, and f itself is less exact. */
        const double *exact = full_grid_solution(&settings, plasma, cases[i].t, cases[i].steps);
        CHECK_BELOW(error_against(exact, &settings, plasma, cases[i].t), 1e-3);
        settings.relative_tolerance = 1e-6;
        CHECK_BELOW(error_against(exact, &settings, plasma, cases[i].t), 3e-4);
    }
}

/* The products go by blocks of 480 nodes, and these meshes end just past one. */
static void long_axes_match_the_full_grid(void)
{
    for (int trial = 0; trial < 16; trial++) {
        const int degree = 1 + trial % 4, cells = 480 / (degree + 1) + 1 + trial / 8;
        const bool long_in_x = trial / 4 % 2;
        const Ripple plasma = {0.5, 0.3, 3, {{1, 0.3, 1}}, false}; /* far from zero at the walls */
        lomac_settings settings =
            settings_for(&plasma, long_in_x ? cells : 12, long_in_x ? 24 : cells);
        settings.degree = degree;
        settings.nu = 0.001;
        settings.weight_temperature = 1.5;
        settings.tolerance = 1e-9;
        settings.dt = 2e-4;
        settings.integrator = trial < 8 ? LOMAC_INTEGRATOR_EXPLICIT : LOMAC_INTEGRATOR_IMPLICIT;
        describe("trial %d", trial);
        CHECK_BELOW(full_grid_error(&settings, &plasma, 0.004, 20), 1e-4);
    }
}

/* Columns far below the error turn fast. Extrapolating each factor alone blows this up by t = 2. */
static void the_implicit_step_is_stable_at_full_rank(void)
{
    lomac_settings settings = settings_for(&strong_landau, 6, 16);
    settings.degree = 4;
    settings.v_max = 10;
    settings.nu = 1;
    settings.relative_tolerance = 1e-6;
    CHECK_BELOW(history_error("strong-landau-nu1", &settings), 1e-4);
}

static void implicit_agrees_with_explicit(void)
{
    lomac_settings settings = settings_for(&strong_landau, 8, 32);
    settings.nu = 1;
    settings.tolerance = 1e-7;
    settings.dt = 1e-3;
    settings.integrator = LOMAC_INTEGRATOR_EXPLICIT;
    lomac_solver *a = start(&settings);
    settings.integrator = LOMAC_INTEGRATOR_IMPLICIT;
    lomac_solver *b = start(&settings);
    CHECK(advance(a, 2).integrator != advance(b, 2).integrator);
    CHECK_BELOW(largest_difference(nodal_f_of(a), nodal_f_of(b), 24 * 96), 1e-6);
}

void test_oracles(void)
{
    RUN(the_four_cases_match_the_references);
    RUN(a_tiny_step_loses_no_accuracy);
    RUN(implicit_steps_are_as_accurate_at_the_rank_cap);
    RUN(both_integrators_match_the_full_grid);
    RUN(unusual_plasmas_match_the_full_grid_at_default_settings);
    RUN(long_axes_match_the_full_grid);
    RUN(the_implicit_step_is_stable_at_full_rank);
    RUN(implicit_agrees_with_explicit);
}
