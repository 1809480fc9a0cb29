/* Jumps, narrow beams, vacuum, shocks and pulses. */
#include "shell.h"
#include "theory.h"

#define UNIT "exp(-v^2/2) / sqrt(2*pi)"

static void rough_data_have_the_right_mass(void)
{
    static const struct {
        const char *options;
        double mass, energy;
    } cases[] = {{"--f0 '(abs(x - 5) < 1.3) * " UNIT "'", 2.6, 1.3},
                 {"--f0 '(abs(v) < 1.234) / 2' --v-max 6", 4 * PI * 1.234,
                  4 * PI * 1.234 * 1.234 * 1.234 / 6},
                 {"--maxwellian 1,0,1 --maxwellian 0.1,3.01,1e-6 --v-max 8", 4.4 * PI,
                  2 * PI * (1 + 0.1 * (3.01 * 3.01 + 1e-6))},
                 {"--f0 '" UNIT " + 0.1 * exp(-(v - 3)^2/2e-4) / sqrt(2e-4*pi)'", 4.4 * PI,
                  2 * PI * (1 + 0.1 * 9.0001)},
                 {"--f0 '(x - 6)^2 + v^2 < 4' --v-max 3", 4 * PI, 2 * PI}};
    for (int i = 0; i < COUNT(cases); i++) {
        int rows;
        const Outcome run = shell("$LOMAC %s " SMALL "--t-end 0", cases[i].options);
        CHECK_NEAR(csv_column(run.out, 3, &rows)[0] / cases[i].mass, 1, 1e-6);
        CHECK_NEAR(csv_column(run.out, 2, &rows)[0] / cases[i].energy, 1, 1e-6);
    }
}

static double only_at_nodes(void *context, double x, double v)
{
    const Nodes *nodes = context;
    int found = 0;
    for (int axis = 0; axis < 2; axis++)
        for (int i = 0; i < nodes[axis].count; i++)
            found += nodes[axis].position[i] == (axis ? v : x);
    CHECK(found == 2);
    return exp(-v * v);
}

static void without_pieces_f0_is_called_only_at_the_nodes(void)
{
    const lomac_settings mesh = settings_for(&weak_landau, 3, 5);
    const lomac_solver *solver = start(&mesh);
    Nodes nodes[] = {nodes_of(solver, LOMAC_X), nodes_of(solver, LOMAC_V)};
    start(&(lomac_settings){.nx = 3, .nv = 5, .f0 = only_at_nodes, .context = nodes});
}

static void a_waterbag_oscillates_as_theory_says(void)
{
    const Population bag = {1, 0, sqrt(3), 1e-6, top_hat_shape, 0, 0};
    int rows;
    const double *energy =
        csv_column(shell("$LOMAC --f0 '(1 + 1e-6*cos(x/2)) * (abs(v) < sqrt(3)) / sqrt(12)' "
                         "--v-max 3 --nx 10 --nv 50 --t-end 8")
                       .out,
                   1, &rows);
    CHECK(rows == 81);
    CHECK_BELOW(linear_error(energy, linear_field(&bag, 1, 0.5, rows), 0.5, rows), 1e-3);
}

static double slab(void *context, int term, double x)
{
    (void)context, (void)term;
    return fabs(x - 2 * PI) < 1.3;
}

static lomac_settings slab_in_vacuum(int nx, int nv)
{
    lomac_settings settings = settings_for(&weak_landau, nx, nv);
    settings.x_factor = slab;
    settings.x_pieces = 1;
    return settings;
}

static void a_slab_of_gas_streams_into_vacuum(void)
{
    lomac_settings settings = slab_in_vacuum(30, 30);
    settings.no_self_field = 1;
    lomac_solver *solver = start(&settings);
    const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 1);
    const Nodes x = nodes_of(solver, LOMAC_X);
    const double *density = profile_of(solver, LOMAC_DENSITY),
                 *temperature = profile_of(solver, LOMAC_TEMPERATURE);
    for (int i = 0; i < x.count; i++) {
        const double from = x.position[i] - 2 * PI;
        CHECK_NEAR(density[i], (erf((from + 1.3) / sqrt(2)) - erf((from - 1.3) / sqrt(2))) / 2,
                   1e-2);
        CHECK_WITHIN(temperature[i], 0, 36);
    }
    CHECK(last.electric_energy == 0 && last.pressure_lost_time == 0);
    CHECK_BELOW(drift(&first, &last), 1e-14);
}

static void a_vacuum_runs_on_at_any_collision_rate(void)
{
    for (int trial = 0; trial < 6; trial++) {
        lomac_settings settings = slab_in_vacuum(16, 24);
        settings.v_max = 8;
        settings.nu = pow(100, trial % 3 - 0.5 * (trial % 3 == 0));
        settings.order = 2 + trial / 3;
        settings.integrator =
            settings.order == 2 ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_AUTO;
        settings.max_rank = 20;
        settings.dt = settings.order == 2 ? 0.004 : 0;
        lomac_solver *solver = start(&settings);
        describe("nu %g, order %d", settings.nu, settings.order);
        const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 1.5);
        CHECK_BELOW(drift(&first, &last), 1e-13);
        CHECK_WITHIN(last.electric_energy, 0, 0.9 * first.electric_energy);
    }
}

static void sods_tube_matches_eulers_equations(void)
{
    int rows;
    const Outcome run = shell("$LOMAC --self-field off --nu 1e4 --length 2 --nx 80 --nv 24 --t-end "
                              "0.1 --profiles p.csv --max-rank 24 "
                              "--f0 '(abs(x - 1) < 0.5) * " UNIT
                              " + (abs(x - 1) >= 0.5) * 0.125 * exp(-v^2/1.6) / sqrt(1.6*pi)'");
    const char *profiles = (char *)read_scratch("p.csv")->bytes;
    const double *x = csv_column(profiles, 1, &rows), *density = csv_column(profiles, 2, &rows);
    double error = 0;
    CHECK(run.status == 0 && rows == 240);
    for (int i = 0; i < rows; i++) {
        const double speed = (fabs(x[i] - 1) - 0.5) / 0.1;
        error += fabs(density[i] - sod_density(speed)) / rows;
        if (fabs(speed + 0.1) < 0.1 || fabs(speed - 1.5) < 0.15) /* the two plateaus */
            CHECK_NEAR(density[i] / sod_density(speed), 1, 0.04);
    }
    CHECK_BELOW(error, 6e-3);
}

/* A kick of size e and wave number 2k at time s turns the hidden ripple round. In a
 * thin plasma it comes back as alpha J1(k e (t - s)) exp(-k^2 (t - 2 s)^2 / 2), with
 * J1(z) = z / 2 for a small z. */
static void an_echo_comes_at_its_time(void)
{
    int rows, peak = 100;
    const Outcome run = shell("$LOMAC custom --maxwellian 1e-8,0,1 --k 1 --field '0.01 * exp(-(t - "
                              "7)^2 / 0.01) / sqrt(0.01*pi) * sin(2*x)' "
                              "--modes 1 --t-end 17 --nx 6 --nv 40 --v-max 5.5 --degree 4");
    const double *mode = csv_column(run.out, 11, &rows);
    for (int i = 100; i < rows; i++)
        peak = mode[i] > mode[peak] ? i : peak;
    CHECK(rows == 171 && peak == 141);
    CHECK_NEAR(mode[140] / mode[0], 0.01 * 7 / 2, 1e-3);
    CHECK_BELOW(mode[90] / mode[0], 1e-5);
}

static double square_pulse(void *context, double x, double t)
{
    (void)context, (void)x;
    return t > 0.1234 && t < 0.4321;
}

static double fast_field(void *context, double x, double t)
{
    (void)context, (void)x;
    return lomac_cos(200 * t);
}

static void the_step_follows_a_sudden_or_fast_field(void)
{
    for (int trial = 0; trial < 4; trial++) {
        lomac_settings settings = settings_for(&weak_landau, 2, 16);
        settings.external_field = trial % 2 ? fast_field : square_pulse;
        settings.nu = 5 * (trial > 1);
        const lomac_diagnostics last = advance(start(&settings), 0.5);
        const double expected = trial % 2 ? sin(100) / 200 : 0.4321 - 0.1234;
        CHECK_NEAR(last.momentum / last.mass / expected, 1, 1e-4);
    }
}

static void a_shock_runs_on_with_one_warning(void)
{
    const char *format =
        "$LOMAC strong-landau --nu 100 --v-max 10 --nv 48 --max-rank 24 --nx %d --t-end 3.5";
    int rows;
    const double *fine = csv_column(shell(format, 50).out, 1, &rows);
    const Outcome run = shell(format, 25);
    const double *energy = csv_column(run.out, 1, &rows), *total = csv_column(run.out, 5, &rows);
    CHECK(run.status == 0 && rows == 36 &&
          occurrences(run.err, "the pressure is not positive at x") == 1);
    for (int i = 0; i < rows; i++) {
        CHECK_NEAR(sqrt(energy[i]), sqrt(fine[i]), 5e-3 * sqrt(fine[0]));
        CHECK_NEAR(total[i] / total[0], 1, 1e-13);
    }
}

static void what_is_truly_broken_is_refused(void)
{
    check_bad_input("--f0 0", "there is no plasma");
    check_bad_input("--f0 'exp(-v^2) * (1 + 1.5*cos(x/2))'", "cannot be negative");
    check_bad_input("--f0 'exp(-v^2) * (1 + 2*v)'", "cannot be negative");
    check_bad_input("--f0 '-exp(-v^2)'", "cannot be negative");
    const Outcome run = shell("$LOMAC weak-landau " SMALL "--field 'sqrt(0.25 - t)' --t-end 1");
    CHECK(run.status == 1 && strstr(run.err, "not finite") && !strstr(run.out, "nan") &&
          occurrences(run.out, "\n") == 4);
}

/* Collisions keep a gas's moments, so its variance in x is exactly s^2 + T t^2 in one dimension.
 * Its fourth moment has no such law, but must not depend on the mesh or the weight. */
static void a_collisional_gas_expands_into_a_vacuum(void)
{
    static const char *const meshes[] = {"--nx 16 --nv 16",
                                         "--nx 30 --nv 20 --weight-temperature 8"};
    double fourth[2] = {0};
    for (int i = 0, rows; i < 2; i++) {
        const Outcome run =
            shell("$LOMAC --self-field off --length 20 --nu 2 --f0 'exp(-4*(x - 12)^2 - (v + "
                  "1)^2)' --t-end 2 --degree 4 --v-max 7 %s --profiles p.csv",
                  meshes[i]);
        const char *profiles = (char *)read_scratch("p.csv")->bytes;
        const double *x = named_column(profiles, "x", &rows),
                     *density = named_column(profiles, "density", &rows);
        static const double weight[] = {0.118463442528095, 0.239314335249683, 64.0 / 225,
                                        0.239314335249683, 0.118463442528095};
        double second = 0;
        for (int node = 0; node < rows; node++) {
            const double share =
                weight[node % 5] * 100 / rows * density[node] / last_in(run, "mass");
            second += share * pow(x[node] - 10, 2);
            fourth[i] += share * pow(x[node] - 10, 4);
        }
        CHECK_NEAR(second / (0.125 + 0.5 * 4), 1, 1e-3);
    }
    CHECK_NEAR(fourth[0] / fourth[1], 1, 0.01);
}

void test_rough(void)
{
    RUN(a_collisional_gas_expands_into_a_vacuum);
    RUN(rough_data_have_the_right_mass);
    RUN(without_pieces_f0_is_called_only_at_the_nodes);
    RUN(a_waterbag_oscillates_as_theory_says);
    RUN(a_slab_of_gas_streams_into_vacuum);
    RUN(a_vacuum_runs_on_at_any_collision_rate);
    RUN(sods_tube_matches_eulers_equations);
    RUN(an_echo_comes_at_its_time);
    RUN(the_step_follows_a_sudden_or_fast_field);
    RUN(a_shock_runs_on_with_one_warning);
    RUN(what_is_truly_broken_is_refused);
}
