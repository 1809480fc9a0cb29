/* Walls and the outer circuit, against kinetic theory and their own symmetries. */
#include "shell.h"

/* Of one column between two runs, over its largest size. */
static double gap_in(Outcome a, const char *name, Outcome b, const char *other_name, double factor)
{
    int rows, other_rows;
    const double *first = named_column(a.out, name, &rows),
                 *second = named_column(b.out, other_name, &other_rows);
    double gap = 0, size = 0;
    for (int i = 0; i < rows && i < other_rows; i++) {
        gap = worst(gap, first[i] - factor * second[i]);
        size = worst(size, first[i]);
    }
    return rows == other_rows && rows > 2 ? gap / size : NAN;
}

/* A run of the command, which must balance its books. */
static Outcome balanced(const char *options, const char *more)
{
    const Outcome run = shell("$LOMAC %s %s", options, more);
    const char *line = strstr(run.err, "drift  ");
    if (CHECK(run.status == 0 && line))
        CHECK_BELOW(number_after(line, "mass ") + number_after(line, "momentum ") +
                        number_after(line, "energy "),
                    3e-13);
    return run;
}

static void two_reflecting_walls_make_half_of_a_periodic_run(void)
{
    static const char *const ways[] = {
        "--nv 12 --full-grid on ", "--nv 12 --full-grid on --nu 5 --integrator implicit",
        "--nv 11 --tol 1e-7 --full-grid off", "--dims 1d2v --nv 8:4 --full-grid on",
        "--dims 1d2v --nv 8:4 --tol 1e-6 --full-grid off"};
    for (int i = 0; i < COUNT(ways); i++) {
        char plasma[200];
        snprintf(plasma, sizeof plasma,
                 "--species -2,3 --f0 '(1 + 0.3*cos(x/2))*exp(-(v - 0.4*sin(x/2))^2%s)' --v-max 5 "
                 "--t-end 1.5 %s",
                 i > 2 ? " - vy^2" : "", ways[i]);
        const Outcome
            whole = balanced("--nx 8 --dt 0.006 --weight-temperature 2", plasma),
            half = balanced(
                "--nx 4 --dt 0.006 --weight-temperature 2 --length '2*pi' --boundary reflect",
                plasma);
        /* The diffusion takes its face values from one side, so it is only nearly symmetric. */
        const double bound = strstr(ways[i], "grid on") && !strstr(ways[i], "--nu") ? 1e-12 : 5e-5;
        CHECK_BELOW(gap_in(whole, "electric_energy", half, "electric_energy", 2), bound);
        CHECK_BELOW(gap_in(whole, "kinetic_energy", half, "kinetic_energy", 2), bound);
        CHECK_BELOW(last_in(half, "external_mass") + fabs(last_in(half, "external_work")), 1e-14);
    }
}

static void a_slab_of_gas_effuses_freely(void)
{
    const double length = 3, speed = sqrt(2.0 / 5), t = 2, a = length / (sqrt(2) * speed * t);
    for (int dims = 1; dims <= 3; dims += 2) {
        const Outcome run = balanced(
            "--length 3 --boundary absorb --species 0,5 --maxwellian 0.7,0,2 --alpha 0 --t-end 2 "
            "--nx 6 --degree 3",
            dims > 1 ? "--dims 1d3v --nv 14:5:5 --v-max 3.6 --max-leaf-rank 24" : "--nv 16");
        CHECK_NEAR(last_in(run, "mass") / (5 * 0.7 * length),
                   erf(a) - (1 - exp(-a * a)) / (a * sqrt(PI)), 2e-4);
        CHECK_NEAR(last_in(run, "particle_flux_left_1") /
                       (0.7 * speed / sqrt(2 * PI) * (1 - exp(-a * a))),
                   1, 5e-3);
    }
}

/* Each wall sends a half Maxwellian with the same flux, and each particle carries (d + 1) T / 2. */
static void heat_crosses_a_free_molecular_gap(void)
{
    const double flux = 1 / (sqrt(PI * 3 / (2 * 1.0)) + sqrt(PI * 3 / (2 * 2.5)));
    for (int dims = 1; dims <= 2; dims++) {
        const Outcome run = balanced(
            "--length 1 --boundary thermal --wall-temperature 1,2.5 --self-field off --species 1,3 "
            "--maxwellian 1,0,1.6 --alpha 0 --t-end 20 --every 1 --nx 2 --v-max 5",
            dims > 1 ? "--dims 1d2v --nv 16:10 --full-grid on" : "--nv 20 --full-grid off");
        CHECK_NEAR(last_in(run, "energy_flux_left_1") / (flux * (dims + 1) / 2 * 1.5), 1, 3e-3);
        CHECK_NEAR(last_in(run, "energy_flux_right_1") / last_in(run, "energy_flux_left_1"), -1,
                   1e-3);
        CHECK_BELOW(last_in(run, "external_mass") + fabs(last_in(run, "particle_flux_left_1")),
                    1e-13);
    }
}

/* The background cancels its charge, so that it feels only the voltage. */
static void a_boltzmann_equilibrium_stays_put(void)
{
    static const char *const ends[] = {"--boundary thermal --wall-temperature 1.5 --full-grid off",
                                       "--boundary inflow --nu 2 --integrator implicit"};
    for (int i = 0, rows; i < COUNT(ends); i++) {
        const Outcome run = balanced(
            "--length 4 --voltage 0.9 --background '2*exp(0.3*x)' --species -2,3 --f0 'exp(0.3*x - "
            "v^2)/sqrt(pi)' --nx 4 --nv 16 --degree 4 --t-end 3 --profiles p.csv",
            ends[i]);
        const char *profiles = (char *)read_scratch("p.csv")->bytes;
        const double *x = named_column(profiles, "x", &rows),
                     *density = named_column(profiles, "density", &rows),
                     *potential = named_column(profiles, "potential", &rows),
                     *field = named_column(profiles, "field", &rows);
        for (int node = 0; node < rows; node++) {
            CHECK_NEAR(density[node] / exp(0.3 * x[node]), 1, 1e-4);
            CHECK_NEAR(potential[node], 0.9 * x[node] / 4, 1e-4);
            CHECK_NEAR(field[node], -0.9 / 4, 1e-4);
        }
        CHECK_NEAR(last_in(run, "potential_drop"), -0.9, 1e-12);
        CHECK_NEAR(last_in(run, "electric_energy"), 0.9 * 0.9 / 8, 1e-7);
    }
}

/* Pairs are born throughout, and the electrons' bath keeps them at T = 1. */
static void a_steady_sheath_has_no_current_and_meets_bohm(void)
{
    int rows;
    const Outcome run = balanced(
        "--length 20 --boundary reflect,absorb --nx 10 --nv 12 --degree 2 --full-grid on --t-end "
        "700 --every 10 --profiles p.csv",
        "--species -1,1 --source '0.004*exp(-v^2/2)/sqrt(2*pi)' --bath 0.1,0,1 --v-max 5.5 "
        "--species 1,25 --source '0.004*sqrt(250/(2*pi))*exp(-125*v^2)' --v-max 0.65 --nv 24");
    CHECK_NEAR(last_in(run, "particle_flux_right_1"), 0.004 * 20, 2e-3);
    CHECK_NEAR(last_in(run, "particle_flux_right_2") / last_in(run, "particle_flux_right_1"), 1,
               2e-3);
    const char *profiles = (char *)read_scratch("p.csv")->bytes;
    const double *electrons = named_column(profiles, "density_1", &rows),
                 *ions = named_column(profiles, "density_2", &rows);
    int edge = 0;
    while (edge < rows - 1 && electrons[edge] > 0.8 * ions[edge])
        edge++;
    CHECK_WITHIN(named_column(profiles, "velocity_2", &rows)[edge] * 5, 0.8, 1.3);
    CHECK_WITHIN(last_in(run, "potential_drop"), log(5 / sqrt(2 * PI)), 3);
}

static void a_mirrored_problem_has_the_mirrored_answer(void)
{
    static const char *const pairs[][2] = {
        {"inflow,thermal --voltage '2*sin(t)'", "thermal,inflow --voltage '-2*sin(t)'"},
        {"inflow,reflect", "reflect,inflow"},
        {"inflow,absorb --voltage floating", "absorb,inflow --voltage floating"}};
    for (int i = 0; i < COUNT(pairs); i++) {
        Outcome run[2];
        for (int side = 0; side < 2; side++) {
            const char *x = side ? "(7 - x)" : "x", *v = side ? "(-v)" : "v";
            char options[600];
            snprintf(options, sizeof options,
                     "--species -1,1 --f0 '(1 + %s/9)*exp(-(%s - 0.3)^2/2)' --inflow '(2 + "
                     "t)*exp(-(%s - t)^2)' --sink '%s/20' --v-max 7 "
                     "--species 2,5 --maxwellian 1,0,1 --alpha 0 --source 'exp(-%s - 3*(%s - "
                     "0.2)^2)' --v-max 4 --boundary %s",
                     x, v, v, x, x, v, pairs[i][side]);
            run[side] = balanced("--length 7 --nx 5 --nv 14 --t-end 1 --full-grid on "
                                 "--integrator implicit",
                                 options);
        }
        CHECK_BELOW(gap_in(run[0], "electric_energy", run[1], "electric_energy", 1), 1e-10);
        CHECK_BELOW(gap_in(run[0], "momentum_2", run[1], "momentum_2", -1), 1e-10);
        CHECK_BELOW(gap_in(run[0], "potential_drop", run[1], "potential_drop", -1), 1e-10);
        CHECK_BELOW(gap_in(run[0], "energy_flux_left_1", run[1], "energy_flux_right_1", 1), 1e-10);
    }
}

/* The field does work on what crosses, and the energy that the scheme carries is that of f. */
static void a_beam_gains_the_voltage(void)
{
    const Outcome run = balanced("--length 2 --boundary inflow,absorb --voltage -1.5 --species 2,3 "
                                 "--inflow '1e-3*exp(-(v - 2)^2/0.2)' --t-end 3",
                                 "--nx 4 --nv 40 --degree 3 --full-grid off");
    const double flux = last_in(run, "particle_flux_right_1");
    CHECK_NEAR(flux / (1e-3 * sqrt(0.2 * PI) * 2), 1, 1e-4);
    CHECK_NEAR((last_in(run, "energy_flux_right_1") + last_in(run, "energy_flux_left_1")) / flux,
               2 * 1.5, 1e-3);
}

/* With nothing to carry it round, a current charges the ends and swings at the plasma frequency. */
static void an_open_circuit_lets_a_drift_oscillate(void)
{
    const double omega = 2 * sqrt(0.7 / 3);
    for (int dims = 1; dims <= 2; dims++) {
        const Outcome run = balanced(
            "--voltage floating --species -2,3 --alpha 0.01 --t-end 2 --nx 3 --nv 10 --v-max 4",
            dims > 1 ? "--dims 2d2v --maxwellian 0.7,0.3:-0.2,1" : "--maxwellian 0.7,0.3,1");
        CHECK_NEAR(last_in(run, "momentum") / last_in(run, "mass"), 0.3 * cos(2 * omega), 2e-4);
        CHECK_NEAR(last_in(run, "potential_drop") / (4 * PI),
                   2 * 0.7 * 0.3 * sin(2 * omega) / omega, 2e-4);
        CHECK(dims == 1 || fabs(last_in(run, "momentum_y") / last_in(run, "mass") +
                                0.2 * cos(2 * omega)) < 2e-4);
    }
}

/* f = t (1 + 0.3 sin(x - t)) exp(-v^2), from the source that it needs. With q = -2 and m = 3, its
 * own field gives the acceleration -0.4 t sqrt(pi) cos(x - t). */
static void a_manufactured_source_gives_its_solution(void)
{
    static const char *const ways[] = {"--full-grid off", "--full-grid on",
                                       "--full-grid off --integrator implicit",
                                       "--dims 2d2v --nx 5:1 --full-grid off"};
    for (int i = 0; i < COUNT(ways); i++) {
        char source[400];
        snprintf(source, sizeof source,
                 "%s --source '(1 + 0.3*sin(x - t) + 0.3*t*(v - 1)*cos(x - t) + t*(1 + 0.3*sin(x - "
                 "t))*(t + cos(x)^2 + 0.8*t*sqrt(pi)*v*cos(x - t)))*exp(-v^2)%s'",
                 ways[i], i == 3 ? "*exp(-vy^2)/sqrt(pi)" : "");
        const Outcome run = balanced("--k 1 --nx 5 --nv 10 --degree 4 --v-max 4.5 --t-end 1 "
                                     "--species -2,3 --sink 't + cos(x)^2'",
                                     source);
        const double volume = pow(2 * PI, 1 + (i == 3));
        CHECK_NEAR(last_in(run, "external_mass") / (3 * sqrt(PI) * volume), 1, 1e-4);
        CHECK_NEAR(last_in(run, "electric_energy") / (0.09 * PI * volume), 1, 1e-3);
        CHECK_NEAR(last_in(run, "kinetic_energy") / (0.75 * sqrt(PI) * volume), 1 + (i == 3), 1e-3);
    }
}

static void contradictions_are_refused_by_name(void)
{
    static const char *const cases[][2] = {
        {"--boundary reflect,absorb --voltage 1", "--voltage 1: cannot go with --boundary reflect"},
        {"--boundary periodic,absorb", "periodic alone"},
        {"--boundary absorb --dims 2d2v", "one space dimension"},
        {"--boundary absorb,inflow,thermal", "more values than there are ends"},
        {"--boundary sticky", "periodic absorb inflow reflect thermal"},
        {"--boundary absorb --nx 1", "two cells"},
        {"--voltage t", "needs walls"},
        {"--boundary absorb --voltage x", "'x' is not known"},
        {"--boundary absorb --voltage 'log(t)'", "the voltage is not finite"},
        {"--voltage floating --self-field off", "--self-field off"},
        {"--boundary absorb --inflow 'exp(-v^2)'", "without --boundary inflow"},
        {"--boundary absorb --wall-temperature 2", "without --boundary thermal"},
        {"--boundary thermal --wall-temperature 1e-7 --nx 4 --nv 24", "between the nodes"},
        {"--boundary inflow --inflow '-exp(-v^2)'", "cannot be negative"},
        {"--source 'exp(-(v - sin(x))^2)'", "sum of up to 64 products"},
        {"--sink 'sin(x)'", "--sink sin(x): must be finite and not negative"},
        {"--background 'sqrt(x - 1)'", "--background sqrt(x - 1): the background is nan at x"},
        {"--boundary inflow --f0 0", "nothing enters"}};
    for (int i = 0; i < COUNT(cases); i++) {
        char arguments[200];
        snprintf(arguments, sizeof arguments, "weak-landau %s", cases[i][0]);
        check_bad_input(arguments, cases[i][1]);
    }
}

static void what_may_surprise_is_said(void)
{
    const char *charged = "weak-landau " SMALL "--t-end 0.1 --boundary reflect --sink 0.1";
    CHECK(strstr(balanced(charged, "").err, "at the left one alone"));
    CHECK(!strstr(balanced(charged, "--self-field off").err, "at the left one alone"));
    const Outcome emptied = shell("$LOMAC weak-landau " SMALL "--t-end 3 --source '-exp(-v^2)'");
    CHECK(emptied.status == 1 && strstr(emptied.err, "a negative --source"));
}

static void the_named_sheath_is_measured_and_can_be_changed(void)
{
    const Outcome run = balanced("sheath --t-end 2", "--length 10 --accuracy 0.02 --checkpoint c");
    CHECK(!strstr(run.err, "warning") && last_in(run, "potential_drop") > 0.3);
    CHECK_NEAR(last_in(run, "mass_2"), 1000, 20);
    CHECK_WITHIN(last_in(run, "estimated_error"), 1e-4, 2e-2);
    CHECK(last_in(balanced("--resume c", "--t-end 2.5"), "potential_drop") > 0.3);
}

static void defaults_that_suit_a_periodic_run_get_a_note(void)
{
    const char *beam = "--boundary inflow,absorb --length 1.5 --species -1,1 --maxwellian 1,1,0.01 "
                       "--nx 3 --nv 30 --degree 4 --t-end 2";
    const Outcome rippled = balanced(beam, ""), flat = balanced(beam, "--alpha 0");
    CHECK(strstr(rippled.err, "give --alpha 0") && !strstr(flat.err, "--alpha"));
    CHECK_NEAR(last_in(rippled, "particle_flux_left_1"), -1.01, 1e-6);
    CHECK_NEAR(last_in(flat, "particle_flux_left_1"), -1, 1e-6);
    CHECK_BELOW(last_in(flat, "electric_energy"), 1e-20);

    const Outcome first = balanced("--boundary absorb --maxwellian 1,0,1 --alpha 0 " SMALL,
                                   "--v-max 7 --t-end 1 --snapshot f.npy");
    const char *again = "--boundary absorb --initial f.npy --t-end 0";
    CHECK(strstr(balanced(again, "").err, "the background is chosen afresh") != NULL);
    const Outcome same = balanced(again, "--background -1");
    CHECK(!strstr(same.err, "afresh"));
    CHECK_NEAR(last_in(same, "electric_energy") / last_in(first, "electric_energy"), 1, 1e-6);
    CHECK(strstr(balanced(again, "--voltage floating").err, "starts at zero") != NULL);
}

static void a_species_may_start_empty_beside_a_field(void)
{
    for (int dims = 1; dims <= 2; dims++) {
        const Outcome run = balanced(
            "--t-end 0.1 --nx 3 --nv 8 --degree 4 --species -1,1 --maxwellian 1,0,1 --species 1,1",
            dims > 1 ? "--source 'exp(-(vx^2 + vy^2)/2)' --dims 2d2v" : "--source 'exp(-v^2/2)'");
        CHECK(!strstr(run.err, "initial data"));
        CHECK_NEAR(last_in(run, "mass_2") / pow(4 * PI * sqrt(2 * PI), dims), 0.1, 1e-7);
    }
}

static double rising(void *context, int term, const double *x, double t)
{
    (void)context, (void)term, (void)t;
    return 1 + x[0];
}

/* Either half of it carries a unit flux. */
static double bell(void *context, int term, int axis, double v, double t)
{
    (void)context, (void)term, (void)axis, (void)t;
    return exp(-v * v / 2);
}

static void an_inflow_is_read_at_its_own_wall(void)
{
    const lomac_feed feed = {.x_factor = rising, .v_factor = bell};
    const lomac_species empty = {.inflow = {feed, feed}};
    const lomac_settings settings = {.length = 3,
                                     .nx = 3,
                                     .nv = 12,
                                     .degree = 4,
                                     .no_self_field = 1,
                                     .boundary = {LOMAC_INFLOW, LOMAC_INFLOW},
                                     .species = &empty};
    const lomac_diagnostics now = advance(start(&settings), 0);
    CHECK_NEAR(now.particle_flux[0], -1, 1e-6);
    CHECK_NEAR(now.particle_flux[1], -4, 1e-6);
}

/* Nothing leaves, so each mass is the integral of its source. The charges do not cancel. */
static void two_species_may_both_start_empty(void)
{
    static const char *const methods[] = {"explicit", "implicit", "explicit --order 2",
                                          "implicit --order 2", "split"};
    for (int i = 0; i < 2 * COUNT(methods); i++) {
        const Outcome run = shell("$LOMAC --integrator %s --nx 6 --nv 24 --v-max 6 --t-end 0.5 %s "
                                  "--species -1,1 --f0 0 --source '(t>0.1)*t*exp(-v^2)' --species "
                                  "2,5 --f0 0 --source '0.1*(1+sin(x/2))*exp(-v^2)'",
                                  methods[i / 2], i % 2 ? "--boundary reflect" : "");
        CHECK(run.status == 0);
        CHECK_NEAR(last_in(run, "mass_1") / (4 * PI * sqrt(PI)), 0.12, 1e-4);
        CHECK_NEAR(last_in(run, "mass_2") / (4 * PI * sqrt(PI)), 0.25, 1e-4);
    }
}

void test_walls(void)
{
    RUN(two_reflecting_walls_make_half_of_a_periodic_run);
    RUN(a_slab_of_gas_effuses_freely);
    RUN(heat_crosses_a_free_molecular_gap);
    RUN(a_boltzmann_equilibrium_stays_put);
    RUN(a_steady_sheath_has_no_current_and_meets_bohm);
    RUN(a_mirrored_problem_has_the_mirrored_answer);
    RUN(a_beam_gains_the_voltage);
    RUN(an_open_circuit_lets_a_drift_oscillate);
    RUN(a_manufactured_source_gives_its_solution);
    RUN(contradictions_are_refused_by_name);
    RUN(what_may_surprise_is_said);
    RUN(the_named_sheath_is_measured_and_can_be_changed);
    RUN(defaults_that_suit_a_periodic_run_get_a_note);
    RUN(a_species_may_start_empty_beside_a_field);
    RUN(an_inflow_is_read_at_its_own_wall);
    RUN(two_species_may_both_start_empty);
}
