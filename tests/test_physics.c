/* Against theory. The collisionless rates are roots of the plasma dispersion relation, and the
 * collisional ones eigenvalues of the linearised problem in Hermite functions. */
#include "harness.h"

typedef struct {
    double frequency, rate;
} Wave;

/* From the first and last peaks of the field energy between two times. */
static Wave measure_peaks(lomac_solver *solver, double from, double to)
{
    const double every = 0.02;
    double y[3] = {0}, t[2] = {0}, height[2] = {0};
    int peaks = 0;
    for (int i = 0; from + i * every < to; i++) {
        y[0] = y[1];
        y[1] = y[2];
        y[2] = log(advance(solver, from + i * every).electric_energy);
        if (i >= 2 && y[1] > y[0] && y[1] >= y[2]) {
            t[peaks > 0] = from + every * (i - 1 + (y[2] - y[0]) / (2 * (2 * y[1] - y[0] - y[2])));
            height[peaks > 0] = y[1];
            peaks++;
        }
    }
    return (Wave){PI * (peaks - 1) / (t[1] - t[0]), (height[1] - height[0]) / (2 * (t[1] - t[0]))};
}

static void landau_damping_has_the_linear_rates(void)
{
    static const struct {
        double nu, from, to, frequency, rate;
    } cases[] = {{0, 6, 24, 1.4156619, -0.1533595},
                 {0.1, 12, 30, 1.3887292, -0.1053690},
                 {0.5, 25, 45, 1.3441629, -0.0516230},
                 {1, 35, 55, 1.3310569, -0.0316117}};
    Ripple plasma = weak_landau;
    plasma.alpha = 1e-4;
    for (int i = 0; i < 2 * COUNT(cases); i++) {
        lomac_settings settings = settings_for(&plasma, 12, 36);
        settings.nu = cases[i / 2].nu;
        settings.integrator = i % 2 ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT;
        describe("nu %g, integrator %d", settings.nu, (int)settings.integrator);
        const Wave wave = measure_peaks(start(&settings), cases[i / 2].from, cases[i / 2].to);
        CHECK_NEAR(wave.frequency / cases[i / 2].frequency, 1, 0.001);
        CHECK_NEAR(wave.rate / cases[i / 2].rate, 1, 0.01);
    }
}

static void strong_collisions_give_the_fluid_frequency(void)
{
    for (int i = 1; i <= 2; i++) {
        const Ripple plasma = {0.5 * i, 1e-3, 8, {{1, 0, 1}}, false};
        lomac_settings settings = settings_for(&plasma, 16, 48);
        settings.nu = 1e4;
        lomac_solver *solver = start(&settings);
        const double square = 1 + 3 * plasma.k * plasma.k,
                     first = advance(solver, 0).electric_energy;
        /* The start is not adiabatic, so part of the field stays, held by the pressure. */
        const double standing = 2 * plasma.k * plasma.k / square;
        for (int t = 1; t <= 15; t++)
            CHECK_NEAR(sqrt(advance(solver, t).electric_energy / first),
                       fabs(standing + (1 - standing) * cos(sqrt(square) * t)), 2e-3);
    }
}

/* A cold plasma rings at its own frequency, raised by 3 k^2 T / 2. At a quarter period the field is
 * zero, and what is there instead is the error in phase. */
static void an_undamped_wave_keeps_its_phase(void)
{
    for (int implicit = 0; implicit < 2; implicit++) {
        lomac_settings settings =
            settings_for(&(Ripple){0.5, 1e-6, 0.06, {{1, 0, 1e-4}}, false}, 3, 12);
        settings.degree = 4;
        settings.max_rank = 6;
        settings.integrator = (lomac_integrator)(1 + implicit);
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics first = advance(solver, 0);
        const double frequency = sqrt(first.mass / (4 * PI) + 0.75e-4);
        CHECK(first.limit == LOMAC_LIMIT_OSCILLATION);
        CHECK_NEAR(
            sqrt(advance(solver, 200 * PI / frequency).electric_energy / first.electric_energy), 1,
            2e-3);
        CHECK_BELOW(
            sqrt(advance(solver, 200.5 * PI / frequency).electric_energy / first.electric_energy),
            1e-3);
    }
}

/* The field's longest Fourier mode. */
static void measure_mode(const lomac_solver *solver, double k, double *amplitude, double *phase)
{
    const Nodes x = nodes_of(solver, LOMAC_X);
    const double *field = profile_of(solver, LOMAC_FIELD);
    double real = 0, imaginary = 0;
    for (int i = 0; i < x.count; i++) {
        real += x.weight[i] * field[i] * cos(k * x.position[i]);
        imaginary += x.weight[i] * field[i] * sin(k * x.position[i]);
    }
    *amplitude = hypot(real, imaginary);
    *phase = atan2(imaginary, real);
}

static Wave measure_growth(Ripple plasma)
{
    double amplitude[2], phase[2];
    plasma.alpha = 1e-9;
    const lomac_settings settings = settings_for(&plasma, 12, 48);
    lomac_solver *solver = start(&settings);
    for (int i = 0; i < 2; i++) {
        advance(solver, 45 + 2 * i);
        measure_mode(solver, plasma.k, &amplitude[i], &phase[i]);
    }
    return (Wave){remainder(phase[1] - phase[0], 2 * PI) / 2, log(amplitude[1] / amplitude[0]) / 2};
}

static void instabilities_have_the_linear_rates(void)
{
    const Wave streams = measure_growth(two_stream), bump = measure_growth(bump_on_tail);
    CHECK_NEAR(streams.rate / 0.2592499, 1, 0.01);
    CHECK_BELOW(streams.frequency, 1e-3);
    CHECK_NEAR(bump.rate / 0.1916556, 1, 0.01);
    CHECK_NEAR(bump.frequency / 0.9586739, 1, 0.01);
}

/* Only the mean-current term makes this hold; conservation holds without it. */
static void a_drift_does_not_change_the_field_energy(void)
{
    for (int trial = 0; trial < 4; trial++) {
        Ripple plasma = {0.5, 0.1, 9, {{1, 0, 1}}, false};
        lomac_settings at_rest = settings_for(&plasma, 20, 54);
        plasma.part[0].velocity = trial % 2 ? 2 : -1.3;
        lomac_settings moving = settings_for(&plasma, 20, 54);
        at_rest.nu = moving.nu = trial < 2 ? 0 : 2;
        lomac_solver *a = start(&at_rest), *b = start(&moving);
        const double peak = sqrt(advance(a, 0).electric_energy);
        for (int i = 1; i <= 12; i++)
            CHECK_NEAR(sqrt(advance(b, i / 2.0).electric_energy),
                       sqrt(advance(a, i / 2.0).electric_energy), 2e-4 * peak);
    }
}

static double distance_from(const lomac_solver *solver, Maxwellian m)
{
    const Nodes v = nodes_of(solver, LOMAC_V);
    const int count = lomac_nodes(solver, LOMAC_X, NULL, NULL) * v.count;
    const double *f = nodal_f_of(solver);
    double error = 0;
    for (int i = 0; i < count; i++)
        error = worst(error, f[i] - maxwellian(m, v.position[i % v.count]));
    return error / maxwellian(m, m.velocity);
}

/* The field's energy ends up as heat, so the temperature follows from the initial totals. */
static void collisions_relax_to_the_right_maxwellian(void)
{
    const Ripple plasma = {1, 0.3, 11, {{0.7, -0.5, 0.8}, {0.5, 1.9, 0.6}}, false};
    const double density = 1.2, u = 0.6 / density, field = 0.3 * density;
    const double pressure = 0.7 * (0.8 + 0.25) + 0.5 * (0.6 + 1.9 * 1.9) + field * field / 2;
    for (int implicit = 0; implicit < 2; implicit++) {
        lomac_settings settings = settings_for(&plasma, 6, 36);
        settings.nu = 0.7;
        settings.integrator = implicit ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT;
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics last = advance(solver, 45);
        CHECK_BELOW(distance_from(solver, (Maxwellian){density, u, pressure / density - u * u}),
                    5e-4);
        CHECK_NEAR(profile_of(solver, LOMAC_TEMPERATURE)[0], pressure / density - u * u, 1e-4);
        CHECK(last.rank <= 10 && last.peak_rank > last.rank);
    }
}

static void any_maxwellian_stays_put(void)
{
    for (int trial = 0; trial < 8; trial++) {
        const double speed = exp(2 * random_number());
        const Maxwellian m = {exp(2 * random_number()), 3 * speed * random_number(), speed * speed};
        const Ripple plasma = {0.5 / speed, 0, fabs(m.velocity) + 8 * speed, {m}, false};
        double error[2];
        describe("n %g, u %g, T %g", m.density, m.velocity, m.temperature);
        for (int fine = 0; fine < 2; fine++) {
            lomac_settings settings = settings_for(&plasma, 2, 50 << fine);
            settings.nu = trial % 2 ? 1e4 : 10;
            lomac_solver *solver = start(&settings);
            advance(solver, 1);
            error[fine] = distance_from(solver, m);
        }
        CHECK_BELOW(error[1], 2e-4);
        CHECK(error[1] < error[0] / 6);
    }
}

void test_physics(void)
{
    RUN(landau_damping_has_the_linear_rates);
    RUN(strong_collisions_give_the_fluid_frequency);
    RUN(an_undamped_wave_keeps_its_phase);
    RUN(instabilities_have_the_linear_rates);
    RUN(a_drift_does_not_change_the_field_energy);
    RUN(collisions_relax_to_the_right_maxwellian);
    RUN(any_maxwellian_stays_put);
}
