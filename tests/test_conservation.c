/* Conservation in total, measured from the factors alone. */
#include "harness.h"

static double drive(void *context, double x, double t)
{
    (void)context;
    return 0.05 + 0.1 * lomac_sin(0.3 * x - t);
}

static void random_runs_conserve(void)
{
    for (int trial = 0; trial < 48; trial++) {
        const Ripple plasma = {
            0.3,
            0.2 * random_number(),
            9,
            {{1, random_number(), 1.2 + 0.5 * random_number()}, {0.2, 3 * random_number(), 1}},
            false};
        lomac_settings settings = settings_for(&plasma, 3 + trial % 7, 15 + trial % 10);
        settings.degree = 1 + trial % 4;
        settings.order = 2 + trial / 8 % 2;
        settings.nu = trial % 3 ? exp(2 * random_number() - 2) : 0;
        settings.max_rank = 3 + trial % 17;
        settings.integrator = (lomac_integrator)(1 + trial / 4 % 2);
        settings.external_field = trial % 5 < 2 ? drive : NULL;
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 1);
        describe("trial %d", trial);
        CHECK_BELOW(drift(&first, &last), 2e-14);
        CHECK(last.peak_rank <= settings.max_rank);
        CHECK(settings.external_field ? fabs(last.external_momentum) > 0.1
                                      : last.external_work == 0);
    }
}

static void a_long_run_neither_drifts_nor_underflows(void)
{
    lomac_settings settings = settings_for(&strong_landau, 8, 24);
    lomac_factors f;
    int subnormal = 0;
    settings.nu = 1;
    settings.dt = 0.01;
    lomac_solver *solver = start(&settings);
    const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 1000);
    CHECK_BELOW(drift(&first, &last), 4e-15);
    CHECK_BELOW(last.electric_energy, 1e-24);
    lomac_get_factors(solver, &f);
    /* Nothing may be so small that a product of two such values underflows. */
    for (size_t i = 0; i < (size_t)f.rank * f.x_stride; i++)
        subnormal += f.x[i] != 0 && fabs(f.x[i]) < 1e-100;
    for (size_t i = 0; i < (size_t)f.rank * f.v_stride; i++)
        subnormal += f.v[i] != 0 && fabs(f.v[i]) < 1e-100;
    CHECK(subnormal == 0);
}

/* The same rounding, step after step, adds up unless the fluxes telescope. */
static void a_standing_vortex_does_not_drift(void)
{
    lomac_settings settings = settings_for(&two_stream, 10, 24);
    settings.max_rank = 16;
    lomac_solver *solver = start(&settings);
    const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 100);
    CHECK(last.electric_energy > 0.1);
    CHECK_BELOW(drift(&first, &last), 2e-15);
}

void test_conservation(void)
{
    RUN(random_runs_conserve);
    RUN(a_long_run_neither_drifts_nor_underflows);
    RUN(a_standing_vortex_does_not_drift);
}
