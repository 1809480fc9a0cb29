/* A uniform magnetic field, against the orbits and the waves of theory. */
#include "clouds.h"
#include "shell.h"

static double along_x(void *context, double x, double t)
{
    (void)context, (void)x, (void)t;
    return 0.3;
}

/* Rodrigues' rotation, by the angle |omega| t about -omega: a positive charge turns clockwise. */
static void turn(double to[3], const double from[3], const double omega[3], double t)
{
    const double size = sqrt(omega[0] * omega[0] + omega[1] * omega[1] + omega[2] * omega[2]);
    const double along =
        (omega[0] * from[0] + omega[1] * from[1] + omega[2] * from[2]) / (size * size);
    for (int a = 0, b = 1, c = 2; a < 3; a++, b = (b + 1) % 3, c = (c + 1) % 3)
        to[a] = along * omega[a] + (from[a] - along * omega[a]) * cos(size * t) +
                (from[b] * omega[c] - from[c] * omega[b]) / size * sin(size * t);
}

/* The whole of f turns, and not only the moments that step 3 sets. */
static void a_drifting_maxwellian_gyrates(void)
{
    for (int trial = 0; trial < 5; trial++) {
        const int dims = trial < 4 ? 2 : 3;
        const Cloud cloud = {
            1, {0}, 0, {{1, {0.8, -0.3, dims > 2 ? 0.4 : 0}, {1.2, 0.7, 0.9}}}, dims};
        const double charge = trial % 2 ? -3 : 2,
                     b[] = {dims > 2 ? 0.5 : 0, dims > 2 ? -0.4 : 0, 0.9};
        const double omega[] = {charge * b[0] / 2.5, charge * b[1] / 2.5, charge * b[2] / 2.5},
                     t = dims > 2 ? 0.4 : 1;
        lomac_settings settings = cloud_settings(&cloud, 1, dims, 1, dims > 2 ? 7 : 9);
        lomac_species *own = (lomac_species *)settings.species;
        double point[5], before[3], error = 0;
        own->charge = charge;
        own->mass = 2.5;
        own->max_leaf_rank = dims > 2 ? 10 : 16;
        settings.degree = 4;
        settings.v_max = 6.5;
        settings.max_rank = dims + 4;
        settings.order = trial == 3 ? 2 : 3;
        settings.integrator = trial == 1 ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT;
        settings.full_grid = trial == 2 ? LOMAC_FULL_GRID_ON : LOMAC_FULL_GRID_OFF;
        memcpy(settings.magnetic, b, sizeof b);
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics first = advance(solver, 0), last = advance(solver, t);
        const PhaseSpace space = phase_space_of(solver, 0);
        for (int j = 0; j < space.speeds; j++) {
            node_at(point, &space, j);
            turn(before, point + 2, omega, -t);
            error = worst(error, space.f[j] - cloud_f0((void *)&cloud, point, before));
        }
        describe("trial %d", trial);
        CHECK_BELOW(error, 4e-4);
        CHECK_BELOW(drift(&first, &last), 1e-14);
        turn(before, cloud.part->velocity, omega, t);
        CHECK_NEAR(last.momentum_y / last.mass, before[1], 2e-5);
        CHECK_NEAR(last.momentum_z / last.mass, before[2], 2e-5);
    }
}

/* From rest, half a turn gives twice the drift E x B / B^2, whatever the charge and the mass. */
static void crossed_fields_make_a_drift(void)
{
    const Cloud cloud = {1, {0}, 0, {{1, {0}, {1, 1}}}, 0};
    for (int sign = -1; sign <= 1; sign += 2) {
        lomac_settings settings = cloud_settings(&cloud, 1, 2, 1, 8);
        ((lomac_species *)settings.species)->charge = 4 * sign;
        ((lomac_species *)settings.species)->mass = 3;
        settings.degree = 3;
        settings.full_grid = LOMAC_FULL_GRID_ON;
        settings.magnetic[2] = 1.5;
        settings.external_field = along_x;
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics first = advance(solver, 0), last = advance(solver, PI / 2);
        CHECK_NEAR(last.momentum_y / last.mass, -2 * 0.3 / 1.5, 1e-6);
        CHECK_BELOW(last.momentum / last.mass, 1e-6);
        CHECK_BELOW(drift(&first, &last), 1e-14);
    }
}

/* For unit thermal speed and plasma frequency, and lambda = (k / gyrofrequency)^2. */
static double bernstein_dielectric(double omega, double k, double gyration)
{
    const double lambda = k * k / (gyration * gyration);
    double sum = 0;
    for (int n = 1; n < 20; n++) {
        double bessel = 0;
        for (int m = 0; m < 20; m++)
            bessel += pow(lambda / 2, 2 * m + n) / (tgamma(m + 1) * tgamma(m + n + 1));
        sum += n * n * bessel / (omega * omega - n * n * gyration * gyration);
    }
    return 1 - 2 * exp(-lambda) / lambda * sum;
}

/* The spectrum of the field under a window with low side lobes. */
static double spectral_height(const double *field, int count, double dt, double omega)
{
    double sum = 0;
    for (int i = 0; i < count; i++) /* the history is even in time */
        sum += (i ? 1 : 0.5) * field[i] * cos(omega * i * dt) * pow(cos(PI * i / (2 * count)), 4);
    return fabs(sum);
}

static void bernstein_waves_have_their_frequencies(void)
{
    enum { ROWS = 120 };
    const double k = 0.9, gyration = 0.8, dt = 0.25;
    lomac_settings settings =
        cloud_settings(&(Cloud){k, {1e-3}, 0, {{1, {0}, {1, 1}}}, 0}, 1, 2, 2, 8);
    double field[ROWS];
    settings.degree = 3;
    settings.v_max = 5.2;
    settings.full_grid = LOMAC_FULL_GRID_ON;
    settings.magnetic[2] = gyration;
    lomac_solver *solver = start(&settings);
    for (int row = 0; row < ROWS; row++) {
        advance(solver, row * dt);
        field[row] = profile_of(solver, LOMAC_FIELD)[2];
    }
    for (int n = 1; n <= 2; n++) {
        double low = n * gyration + 1e-9, high = (n + 1) * gyration - 1e-9, peak = low;
        for (int i = 0; i < 40; i++)
            *(bernstein_dielectric((low + high) / 2, k, gyration) < 0 ? &low : &high) =
                (low + high) / 2;
        for (int i = -200; i <= 200; i++)
            if (i == -200 || spectral_height(field, ROWS, dt, low + i * 5e-4) >
                                 spectral_height(field, ROWS, dt, peak))
                peak = low + i * 5e-4;
        CHECK_NEAR(peak / low, 1, 0.005);
    }
}

#define WAVE "$LOMAC strong-landau --nx 3 --degree 3 --v-max 6 --t-end 1 --max-rank 12 "

static void a_field_along_x_changes_nothing_in_1d(void)
{
    int rows;
    const Outcome plain = shell(WAVE "--nv 8"), along = shell(WAVE "--nv 8 --magnetic 2:0:0");
    CHECK(strcmp(plain.out, along.out) == 0 &&
          strstr(along.err, "no effect with one velocity axis"));
    const double *with = csv_column(
        shell(WAVE "--nv 8:6:6 --dims 1d3v --max-leaf-rank 10 --magnetic 0.5:0:0").out, 1, &rows);
    const double *without =
        csv_column(shell(WAVE "--nv 8:6:6 --dims 1d3v --max-leaf-rank 10").out, 1, &rows);
    CHECK_BELOW(largest_difference(with, without, rows), 1e-4 * *without);
    check_bad_input("weak-landau --magnetic 0:0:1", "needs --dims 1d2v");
    check_bad_input("weak-landau --magnetic 0:1:0", "needs --dims 1d3v");
    check_bad_input("weak-landau --dims 2d2v --magnetic 1:0:1", "needs --dims 2d3v");
    check_bad_input("weak-landau --dims 1d3v --magnetic 1", "three numbers, BX:BY:BZ");
}

void test_magnetic(void)
{
    RUN(a_drifting_maxwellian_gyrates);
    RUN(crossed_fields_make_a_drift);
    RUN(bernstein_waves_have_their_frequencies);
    RUN(a_field_along_x_changes_nothing_in_1d);
}
