/* Collisions between species and with a bath, against the equations that their moments obey. */
#include "clouds.h"
#include "shell.h"

typedef struct {
    double charge, mass, density, velocity, temperature;
} Gas;

/* Uniform, and drifting along the last velocity axis. */
static lomac_settings mixture(const Gas *gases, int count, int dims, double hottest)
{
    lomac_species *species = allocate((size_t)count * sizeof *species);
    for (int s = 0; s < count; s++) {
        const Gas *gas = &gases[s];
        const double heat = gas->temperature / gas->mass;
        Cloud cloud = {1, {0}, 0, {{gas->density, {0}, {heat, heat, heat}}}, 0};
        cloud.part->velocity[dims - 1] = gas->velocity;
        species[s] = *species_of(&cloud, dims);
        species[s].charge = gas->charge;
        species[s].mass = gas->mass;
        species[s].v_max[0] = fabs(gas->velocity) + 6.5 * sqrt(hottest / gas->mass);
        species[s].max_leaf_rank = 8;
    }
    return (lomac_settings){.v_dims = dims,
                            .length = 40,
                            .nx = 1,
                            .nv = 12,
                            .degree = 4,
                            .max_rank = 8,
                            .no_self_field = 1,
                            .species = species,
                            .species_count = count};
}

static Gas read_gas(const lomac_solver *solver, int s, Gas gas, int dims)
{
    lomac_diagnostics d;
    lomac_diagnose_species(solver, s, &d);
    gas.density = d.mass / gas.mass / 40;
    gas.velocity = (dims == 1 ? d.momentum : dims == 2 ? d.momentum_y : d.momentum_z) / d.mass;
    gas.temperature =
        gas.mass * (2 * d.kinetic_energy / d.mass - gas.velocity * gas.velocity) / dims;
    return gas;
}

/* The five-moment equations, in many small midpoint steps. */
static void follow_moments(Gas gas[2], double coulomb, int dims, double t)
{
    enum { STEPS = 40000 };
    Gas middle[2];
    for (int half = 0; half < 2 * STEPS; half++) {
        const Gas at[] = {half % 2 ? middle[0] : gas[0], half % 2 ? middle[1] : gas[1]};
        const double masses = at[0].mass + at[1].mass, dt = t / STEPS * (half % 2 ? 1 : 0.5);
        const double friction =
            coulomb * at[0].density * at[1].density * pow(at[0].charge * at[1].charge, 2) * masses /
            (at[0].mass * at[1].mass) /
            pow(at[0].temperature / at[0].mass + at[1].temperature / at[1].mass, 1.5);
        for (int s = 0; s < 2; s++) {
            const double slip = at[!s].velocity - at[s].velocity;
            Gas next = gas[s];
            next.velocity += dt * friction * slip / (at[s].mass * at[s].density);
            next.temperature +=
                dt * 2 * friction / (masses * at[s].density) *
                (at[!s].temperature - at[s].temperature + at[!s].mass * slip * slip / dims);
            *(half % 2 ? &gas[s] : &middle[s]) = next;
        }
    }
}

static void two_maxwellians_follow_the_five_moment_equations(void)
{
    static const struct {
        Gas gas[2];
        double coulomb, t, error;
        int dims;
        lomac_integrator integrator;
    } cases[] = {
        {{{-1, 2, 1.3, 0.5, 1}, {2, 2, 0.4, -0.3, 0.6}},
         0.3,
         1,
         1e-5,
         1,
         LOMAC_INTEGRATOR_EXPLICIT},
        {{{-1, 2, 1.3, 0.5, 1}, {2, 2, 0.4, -0.3, 0.6}},
         0.3,
         1,
         1e-5,
         3,
         LOMAC_INTEGRATOR_IMPLICIT},
        {{{-1, 1, 1, 0.4, 1}, {1, 1836, 0.8, 0, 0.5}}, 0.5, 1, 1e-5, 2, LOMAC_INTEGRATOR_EXPLICIT},
        {{{-1, 1, 1, 0.4, 1}, {1, 1836, 0.8, 0, 0.5}}, 500, 2, 1e-4, 1, LOMAC_INTEGRATOR_IMPLICIT},
        {{{-1, 3, 1.3, 0.5, 1}, {2, 3, 0.4, -0.3, 0.6}},
         200,
         0.3,
         1e-5,
         2,
         LOMAC_INTEGRATOR_IMPLICIT}};
    for (int i = 0; i < COUNT(cases); i++) {
        const int dims = cases[i].dims;
        lomac_settings settings = mixture(cases[i].gas, 2, dims, 1.2);
        settings.coulomb = cases[i].coulomb;
        settings.integrator = cases[i].integrator;
        settings.dt = cases[i].integrator == LOMAC_INTEGRATOR_IMPLICIT ? 0.02 : 0;
        lomac_solver *solver = start(&settings);
        Gas exact[] = {read_gas(solver, 0, cases[i].gas[0], dims),
                       read_gas(solver, 1, cases[i].gas[1], dims)};
        const lomac_diagnostics first = advance(solver, 0), last = advance(solver, cases[i].t);
        follow_moments(exact, settings.coulomb, dims, cases[i].t);
        describe("case %d", i);
        CHECK_BELOW(drift(&first, &last), 1e-14);
        for (int s = 0; s < 2; s++) {
            const Gas gas = read_gas(solver, s, exact[s], dims);
            CHECK_NEAR(gas.velocity, exact[s].velocity, cases[i].error);
            CHECK_NEAR(gas.temperature, exact[s].temperature, cases[i].error);
        }
    }
}

static const Gas three[] = {{-1, 1, 1.5, 0.6, 1}, {1, 4, 0.7, -0.3, 0.5}, {2, 9, 0.4, 0.1, 1.4}};

static void any_strength_conserves_at_the_same_step(void)
{
    uint64_t steps = 0;
    for (int power = 0; power <= 18; power += 6) {
        lomac_settings settings = mixture(three, 3, 1, 1.5);
        settings.coulomb = pow(10, power);
        settings.integrator = LOMAC_INTEGRATOR_IMPLICIT;
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 2);
        const Gas light = read_gas(solver, 0, three[0], 1),
                  heavy = read_gas(solver, 2, three[2], 1);
        steps = power ? steps : last.steps;
        describe("C = 1e%d", power);
        CHECK_BELOW(drift(&first, &last), 1e-14);
        CHECK(last.steps <= steps + 4);
        if (power > 0)
            CHECK_BELOW(fabs(light.velocity - first.momentum / first.mass) +
                            fabs(light.temperature - heavy.temperature),
                        1e-12);
    }
}

static void the_entropy_never_falls(void)
{
    for (int implicit = 0; implicit < 2; implicit++) {
        lomac_settings settings = mixture(three, 3, 1, 1.5);
        double before = -HUGE_VAL, first = 0;
        settings.coulomb = 0.1;
        settings.nv = 20;
        settings.integrator = (lomac_integrator)(1 + implicit);
        lomac_solver *solver = start(&settings);
        for (int row = 0; row <= 30; row++) {
            double entropy = 0, point[5];
            advance(solver, 0.1 * row);
            for (int s = 0; s < 3; s++) {
                const PhaseSpace space = phase_space_of(solver, s);
                for (int j = 0; j < space.speeds; j++)
                    entropy -=
                        node_at(point, &space, j) * space.f[j] * log(fmax(space.f[j], 1e-30));
            }
            CHECK(entropy > before);
            before = entropy;
            first = row ? first : entropy;
        }
        CHECK(before > first + 0.1);
    }
}

/* Electrons on heavy ions of charge Z lose their current at Z^2 n_i C / T^1.5. A steady field holds
 * it at Ohm's. */
static void a_current_decays_at_the_resistive_rate(void)
{
    const char *plasma =
        "$LOMAC --length 100 --coulomb 0.2 --alpha 0 --t-end 2 --every 1 %s --species -1,1 "
        "--maxwellian 1.5,%g,2 --species 3,1e6 --maxwellian 0.5,0,1";
    const double rate = 9 * 0.5 * 0.2 / pow(2, 1.5);
    int rows;
    const double *decaying = named_column(shell(plasma, "", 1e-3).out, "momentum_1", &rows);
    CHECK_NEAR(log(decaying[1] / decaying[2]) / rate, 1, 1e-4);
    const double *driven =
        named_column(shell(plasma, "--field 1e-4", 0.0).out, "momentum_1", &rows);
    CHECK_NEAR(driven[2] / (-150e-4 / rate * (1 - exp(-2 * rate))), 1, 1e-3);
}

static double rising_nu(void *context, const double *x, double t)
{
    (void)context;
    return t * (1 + 0.5 * sin(2 * PI * x[0] / 1e9));
}

/* Each of two beams stays a Maxwellian, whose drift and temperature relax at nu and 2 nu. So do
 * they under their own collisions, towards the drift and temperature of the whole. */
static void beams_follow_ornstein_and_uhlenbeck(void)
{
    const Cloud beams = {
        1, {0}, 0, {{0.7, {1.5, 0.3}, {0.5, 0.5}}, {0.3, {-1, 0.3}, {0.8, 0.8}}}, 0};
    for (int trial = 0; trial < 9; trial++) {
        const bool bath = trial < 6;
        lomac_settings settings =
            cloud_settings(&beams, 1, bath ? 1 + trial / 3 : 1, bath ? 1 : 3, 18);
        lomac_species *own = (lomac_species *)settings.species;
        own->mass = 3;
        own->bath_nu = bath ? 0.6 : 0;
        own->bath_velocity[0] = -0.4;
        own->bath_temperature = 3.6;
        own->varying_nu = bath ? NULL : rising_nu;
        settings.length = 1e9;
        settings.no_self_field = 1;
        settings.degree = 4;
        settings.v_max = 8;
        settings.tolerance = 1e-4;
        settings.dt = trial % 3 == 1 ? 0.005 : bath ? 0 : 1e-3;
        settings.integrator =
            trial % 3 == 1 ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT;
        settings.full_grid = trial % 3 == 2 ? LOMAC_FULL_GRID_ON : LOMAC_FULL_GRID_OFF;
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 0.8);
        const double x = nodes_of(solver, LOMAC_X).position[3];
        const double left = exp(bath ? -0.48 : -0.4 * rising_nu(NULL, &x, 0.8)),
                     u = bath ? -0.4 : 0.75, heat = bath ? 1.2 : 1.9025;
        describe("trial %d", trial);
        CHECK_BELOW(drift(&first, &last), 1e-14);
        for (int j = -12; j <= 12; j++) {
            double exact = 0;
            for (int b = 0; b < 2; b++)
                exact += maxwellian(
                    (Maxwellian){beams.part[b].density, u + (beams.part[b].velocity[0] - u) * left,
                                 heat + (beams.part[b].temperature[0] - heat) * left * left},
                    j / 3.0);
            CHECK_NEAR(lomac_f(solver, x, j / 3.0), exact, 2e-4);
        }
    }
}

static void a_frequency_may_leap_but_not_be_negative(void)
{
    int rows;
    const char *leap = "$LOMAC strong-landau --nx 6 --nv 20 --v-max 9 --nu '100*(t > 0.53)' "
                       "--t-end 0.6 --integrator %s";
    const double calm = named_column(shell(leap, "implicit").out, "electric_energy", &rows)[6];
    CHECK_NEAR(named_column(shell(leap, "explicit").out, "electric_energy", &rows)[6] / calm, 1,
               1e-3);
    check_bad_input("weak-landau --species 1,1 --species 1,2 --nu 'cos(x/2)'",
                    "species 2: --nu cos(x/2): must be finite and not negative, but is -0.0");
    check_bad_input("weak-landau --nu '2 - t'", "at t = 2.1, x = ");
    check_bad_input("weak-landau --nu 'v^2'", "'v' is not known here");
    check_bad_input("weak-landau --coulomb -1", "--coulomb -1");
    check_bad_input("weak-landau --bath -1,0,1", "cannot be negative");
    check_bad_input("weak-landau --bath 1,0:1,1", "one for each velocity axis");
    check_bad_input("weak-landau --bath 1,9,1 --v-max 6", "--bath 1,9,1");
}

/* Dougherty collisions keep a Maxwellian one, so f must be that of the five-moment equations. */
static void a_slip_heats_along_every_axis_alike(void)
{
    Gas gas[] = {{-1, 2, 1.3, 1.2, 1}, {1, 3, 0.9, -0.8, 0.6}};
    lomac_settings settings = mixture(gas, 2, 3, 1.6);
    settings.coulomb = 1;
    settings.nv = 10;
    settings.integrator = LOMAC_INTEGRATOR_IMPLICIT;
    settings.dt = 0.02;
    lomac_solver *solver = start(&settings);
    advance(solver, 0.6);
    follow_moments(gas, 1, 3, 0.6);
    for (int j = -4; j <= 4; j++)
        CHECK_NEAR(lomac_f(solver, 1, j / 3.0),
                   maxwellian((Maxwellian){1.3, 0, gas->temperature / 2}, j / 3.0), 1e-3);
    const double pressure = profile_of(solver, LOMAC_PRESSURE_XX)[0];
    CHECK_NEAR(pressure / (1.3 * gas->temperature), 1, 1e-3);
}

void test_partners(void)
{
    RUN(two_maxwellians_follow_the_five_moment_equations);
    RUN(any_strength_conserves_at_the_same_step);
    RUN(the_entropy_never_falls);
    RUN(a_current_decays_at_the_resistive_rate);
    RUN(beams_follow_ornstein_and_uhlenbeck);
    RUN(a_frequency_may_leap_but_not_be_negative);
    RUN(a_slip_heats_along_every_axis_alike);
}
