/* The split integrator, against exact shifts, exact rotations and its own symmetries. */
#include "clouds.h"
#include "shell.h"

static lomac_settings split(lomac_settings settings, bool grid, double dt)
{
    settings.integrator = LOMAC_INTEGRATOR_SPLIT;
    settings.full_grid = grid ? LOMAC_FULL_GRID_ON : LOMAC_FULL_GRID_OFF;
    settings.dt = dt;
    return settings;
}

/* Of the same degree as the cells, in x and in v. */
static double polynomial(void *degree, double x, double v)
{
    return (3 + pow(x / 11 - 0.3, *(int *)degree)) * (2 + pow(v / 5 + 0.2, *(int *)degree));
}

/* The walls spoil only the cells that they can reach. */
static void a_shift_of_a_polynomial_is_exact(void)
{
    for (int trial = 0; trial < 8; trial++) {
        int degree = 1 + trial / 2;
        const double dt = 0.31;
        const lomac_settings settings = {.length = 11,
                                         .nx = 14,
                                         .v_max = 5,
                                         .nv = 4,
                                         .degree = degree,
                                         .f0 = polynomial,
                                         .context = &degree,
                                         .no_self_field = 1,
                                         .tolerance = 1e-300,
                                         .boundary = {LOMAC_ABSORB, LOMAC_ABSORB}};
        const lomac_settings own = split(settings, trial % 2, dt);
        lomac_solver *solver = start(&own);
        const Nodes v = nodes_of(solver, LOMAC_V);
        CHECK(advance(solver, dt).steps == 1);
        for (int j = 0; j < v.count; j++)
            for (int i = 0; i < 9; i++)
                CHECK_NEAR(lomac_f(solver, 3.5 + i / 2.0, v.position[j]),
                           polynomial(&degree, 3.5 + i / 2.0 - v.position[j] * dt, v.position[j]),
                           1e-11);
    }
}

static double drive(void *context, double x, double t)
{
    (void)context;
    return 0.4 * sin(x / 2 - t);
}

static double leak(void *context, const double *x, double t)
{
    return 0.5 + drive(context, x[0], t);
}

static double beam(void *context, int term, int axis, double v, double t)
{
    (void)context;
    return (1 + t) * exp(-pow(v - 0.5 * term + 0.2 * axis, 2)) / 9;
}

static const Cloud lopsided = {
    0.5,
    {0.3, 0.1},
    0.05,
    {{1, {0.4, -0.3, 0.2}, {1, 0.7, 0.8}}, {0.3, {-1, 0.5, 0}, {0.6, 1, 0.7}}},
    0};

/* Drifts along x and y, kicks, shears, and every kind of wall. No shift is longer than a cell. */
static void the_terms_equal_the_grids_pass(void)
{
    for (int trial = 0; trial < 8; trial++) {
        const int x_dims = trial == 7 ? 2 : 1, v_dims = trial < 4 ? 1 : 2;
        lomac_settings settings = cloud_settings(&lopsided, x_dims, v_dims, 3, v_dims > 1 ? 4 : 6);
        lomac_species *own = (lomac_species *)settings.species;
        settings.degree = v_dims > 1 ? 1 + trial % 2 * (trial < 7) : 1 + trial;
        settings.v_max = 4;
        settings.tolerance = 1e-300;
        settings.external_field = drive;
        settings.magnetic[2] = v_dims > 1 ? 0.7 : 0;
        own->charge = -2;
        own->mass = 3;
        if (trial % 4 == 1 || trial % 4 == 2) {
            settings.boundary[0] = trial % 2 ? LOMAC_REFLECT : LOMAC_INFLOW;
            settings.boundary[1] = trial % 2 ? LOMAC_THERMAL : LOMAC_REFLECT;
            own->inflow[0] =
                trial % 2 ? (lomac_feed){0} : (lomac_feed){.terms = 2, .v_factor = beam};
            own->source = (lomac_feed){.v_factor = beam};
            own->sink = leak;
        }
        PhaseSpace f[2];
        for (int grid = 0; grid < 2; grid++) {
            const lomac_settings way = split(settings, grid, 0.3);
            lomac_solver *solver = start(&way);
            const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 0.6);
            describe("trial %d", trial);
            CHECK_BELOW(drift(&first, &last), 1e-14);
            f[grid] = phase_space_of(solver, 0);
        }
        CHECK_BELOW(largest_difference(f[0].f, f[1].f, f->places * f->speeds),
                    x_dims > 1 ? 1e-4 : 1e-11);
    }
}

static double error_between(Outcome run, Outcome exact, const char *name)
{
    int rows;
    const double *a = named_column(run.out, name, &rows), *b = named_column(exact.out, name, &rows);
    return largest_difference(a, b, rows);
}

static void the_order_is_four_or_with_collisions_two(void)
{
    static const struct {
        const char *options;
        int order;
    } cases[] = {
        {"--species -1,1 --species 2,3", 4},
        {"--voltage floating", 4},
        {"--field '0.3*sin(x/2 - t)' --input-tol 1", 4},
        {"--dims 2d2v --nx 4:3 --nv 8 --v-max 6 --alpha 0.1", 4},
        {"--nu 1", 2},
        {"--coulomb 1 --species -1,1 --species 2,3", 2},
        {"--bath 0.5,-1,0.6 --nu '1 + sin(x/2)*t/3'", 2},
        {"--dims 1d2v --nx 3 --nv 8 --v-max 6 --nu 0.7 --magnetic 0:0:0.8", 2},
        {"--source '(1 + sin(x/2 - t))*exp(-v^2)/9' --sink '(1 + cos(x/2))/3' --input-tol 1", 2}};
    for (int i = 0; i < COUNT(cases); i++) {
        const char *run =
            "$LOMAC --maxwellian 1,0.5,1 --alpha 0.2 --nx 8 --nv 20 --v-max 8 --degree 4 "
            "--full-grid on --every 0.8 --t-end 1.6 --integrator split --dt %g %s";
        const Outcome fine = shell(run, 0.05, cases[i].options);
        const Outcome coarse[] = {shell(run, 0.8, cases[i].options),
                                  shell(run, 0.4, cases[i].options)};
        for (int c = 0; c < 2; c++) {
            const char *name = c ? "kinetic_energy" : "electric_energy";
            CHECK_NEAR(
                log2(error_between(coarse[0], fine, name) / error_between(coarse[1], fine, name)),
                cases[i].order, 0.5);
        }
        CHECK(number_after(fine.err, "of order ") == cases[i].order);
    }
}

/* An oblique B takes every plane of rotation, and a long step turns by more than a radian. */
static void gyration_turns_a_lopsided_f(void)
{
    const double b[] = {0.5, -0.3, 0.8}, omega = -2.0 / 3 * sqrt(0.98), t = 2.2;
    for (int grid = 0; grid < 2; grid++) {
        Cloud cloud = lopsided;
        cloud.alpha[0] = cloud.alpha[1] = cloud.diagonal = 0;
        lomac_settings settings =
            split(cloud_settings(&cloud, 1, 3, 1, 9), grid, grid ? 2 * t : t / 3);
        lomac_species *own = (lomac_species *)settings.species;
        memcpy(settings.magnetic, b, sizeof b);
        settings.degree = 4;
        settings.v_max = 5.5;
        settings.no_self_field = 1;
        settings.tolerance = 1e-5;
        own->charge = -2;
        own->mass = 3;
        lomac_solver *solver = start(&settings);
        const double end = grid ? 2 * t : t;
        advance(solver, end);
        const PhaseSpace space = phase_space_of(solver, 0);
        double error = 0;
        for (int j = 0; j < space.speeds; j += 7) { /* where each node's particles started */
            double point[5], from[3];
            node_at(point, &space, j);
            const double *v = point + 2, along = (b[0] * v[0] + b[1] * v[1] + b[2] * v[2]) / 0.98;
            for (int a = 0; a < 3; a++)
                from[a] = along * b[a] + cos(omega * end) * (v[a] - along * b[a]) -
                          sin(omega * end) *
                              (v[(a + 1) % 3] * b[(a + 2) % 3] - v[(a + 2) % 3] * b[(a + 1) % 3]) /
                              sqrt(0.98);
            error = worst(error, space.f[j] - cloud_f0(own->context, point, from));
        }
        CHECK_BELOW(error, 1.5e-4); /* the peak is 0.09 */
    }
}

static void reflecting_walls_make_half_of_a_periodic_run(void)
{
    for (int trial = 0; trial < 4; trial++) {
        const char *run =
            "$LOMAC --species -2,3 --f0 '(1 + 0.3*cos(x/2))*exp(-(v - 0.4*sin(x/2))^2%s)' --v-max "
            "5 --nv 10 --t-end 3 --every 0.3 "
            "--integrator split --dt 0.3 --weight-temperature 2 --full-grid %s --dims %s %s";
        const char *rest = trial < 2 ? "" : " - vy^2", *way = trial % 2 ? "on" : "off --tol 1e-9";
        const char *dims = trial < 2 ? "1d1v" : "1d2v";
        const Outcome whole = shell(run, rest, way, dims, "--nx 8"),
                      half =
                          shell(run, rest, way, dims, "--nx 4 --length '2*pi' --boundary reflect");
        CHECK_NEAR(2 * last_in(half, "electric_energy") / last_in(whole, "electric_energy"), 1,
                   trial % 2 ? 1e-11 : 1e-5);
        CHECK_BELOW(last_in(half, "external_mass") + fabs(last_in(half, "external_work")), 1e-13);
    }
}

static void an_undamped_wave_keeps_its_energy(void)
{
    const Ripple wave = {0.1, 0.01, 6.5, {{1, 0, 1}}, false};
    for (int grid = 0; grid < 2; grid++) {
        lomac_settings settings = split(settings_for(&wave, 3, 6), grid, 0.3);
        double peak = 0;
        settings.degree = 4;
        settings.max_rank = 10;
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 3000);
        for (int i = 1; i <= 20; i++)
            peak = fmax(peak, advance(solver, 3000 + 0.3 * i).electric_energy);
        CHECK(last.steps == 10000);
        CHECK_BELOW(drift(&first, &last), 1e-14);
        CHECK_WITHIN(peak / first.electric_energy, 0.9, 1.01);
    }
}

/* Free streaming of 1 + a cos(kx) times a drifting Maxwellian has a known mass and momentum in
 * every cell. */
static void each_cell_gains_what_crosses_its_faces(void)
{
    const Ripple gas = {0.5, 0.3, 8, {{1, 0.7, 1}}, false};
    for (int grid = 0; grid < 2; grid++) {
        lomac_settings settings = split(settings_for(&gas, 12, 16), grid, 0.9);
        double mass[12], momentum[12];
        settings.degree = 4;
        settings.no_self_field = 1;
        settings.tolerance = 0.1; /* the moments must not depend on it */
        settings.max_rank = 9;
        lomac_solver *solver = start(&settings);
        advance(solver, 0.9);
        lomac_binned_profile(solver, 0, LOMAC_DENSITY, (int[]){12, 1}, mass);
        lomac_binned_profile(solver, 0, LOMAC_CURRENT, (int[]){12, 1}, momentum);
        for (int cell = 0; cell < 12; cell++) {
            const double phase = PI * (cell + 0.5) / 6 - 0.45 * 0.7,
                         size = 0.3 * exp(-0.45 * 0.45 / 2) * sin(PI / 12) / (PI / 12);
            CHECK_NEAR(mass[cell], 1 + size * cos(phase), 1e-7);
            CHECK_NEAR(momentum[cell], 0.7 * (1 + size * cos(phase)) + 0.45 * size * sin(phase),
                       1e-7);
        }
    }
}

static void the_papers_cases_match_their_references(void)
{
    static const char *const cases[][2] = {
        {"weak-landau --nu 0.1 --nx 4 --nv 12", "weak-landau-nu0.1"},
        {"strong-landau --nx 10 --nv 30 --full-grid auto", "strong-landau-nu0"},
        {"two-stream --nu 0.5 --v-max 12 --nx 6 --nv 20", "two-stream-nu0.5"}};
    for (int i = 0; i < COUNT(cases); i++) {
        int rows;
        const Outcome run =
            shell("$LOMAC %s --degree 4 --t-end 10 --integrator split", cases[i][0]);
        const double *energy = named_column(run.out, "electric_energy", &rows);
        CHECK_BELOW(reference_error(cases[i][1], energy, rows), 2e-4);
        CHECK(last_in(run, "steps") == 100 && strstr(run.err, "limited by --every"));
        CHECK(!strstr(run.err, "on a full grid") == (i != 1));
    }
}

static void what_binds_the_step_is_named(void)
{
    static const char *const cases[][2] = {
        {"", "plasma oscillation"},
        {"--nx 40", "streaming in x"},
        {"--nv 200 --field 2 --v-max 12", "acceleration in v"},
        {"--nu 2", "the collision time"},
        {"--sink 1", "the sink"},
        {"--field '0.01*sin(9*t)' --input-tol 1", "the external field"},
        {"--source '(1+sin(9*t))*exp(-v^2)/99'", "the changes of --source"},
        {"--dims 1d2v --magnetic 0:0:2 --full-grid on", "gyration"},
        {"--dt 0.5", "the dt setting"}};
    for (int i = 0; i < COUNT(cases); i++) {
        const Outcome run =
            shell("$LOMAC weak-landau --nx 4 --nv 16 --integrator split --every 1 --t-end 1 %s",
                  cases[i][0]);
        const char *limit = strstr(run.err, "limited by ");
        CHECK(limit && strncmp(limit + 11, cases[i][1], strlen(cases[i][1])) == 0);
    }
    check_bad_input("weak-landau --integrator split --dt 2.5", "set by plasma oscillation");
    const Outcome kept = shell(
        "$LOMAC weak-landau --nx 40 --nv 16 --integrator split --every 2 --t-end 2 --dt 1 --nu 1");
    CHECK(last_in(kept, "steps") == 2 && strstr(kept.err, "--dt 1 is too long to be accurate"));
}

static void a_checkpoint_passes_between_integrators(void)
{
    const Outcome whole =
        shell("$LOMAC strong-landau --nx 6 --nv 20 --degree 4 --nu 0.3 --v-max 8 --t-end 1.5");
    const Outcome parts =
        shell("$LOMAC strong-landau --nx 6 --nv 20 --degree 4 --nu 0.3 --v-max 8 --t-end 0.5 "
              "--integrator implicit --checkpoint c > a && "
              "$LOMAC --resume c --checkpoint c --t-end 1 --integrator split > b && "
              "$LOMAC --resume c --t-end 1.5 --integrator implicit");
    CHECK_NEAR(last_in(parts, "electric_energy") / last_in(whole, "electric_energy"), 1, 3e-4);
    CHECK_NEAR(last_in(parts, "total_energy") / last_in(whole, "total_energy"), 1, 1e-14);
}

static double breaks(void *context, double x, double t)
{
    (void)context;
    return t > 0.5 ? NAN : 0.1 * sin(x / 2);
}

static void a_failed_part_leaves_the_last_good_state(void)
{
    for (int grid = 0; grid < 2; grid++) {
        lomac_settings settings = split(settings_for(&strong_landau, 4, 12), grid, 0.3);
        lomac_error error;
        settings.external_field = breaks;
        lomac_solver *solver = start(&settings);
        advance(solver, 0.3);
        const uint64_t before = lomac_fingerprint(solver);
        const lomac_diagnostics good = advance(solver, 0.3);
        CHECK(lomac_step(solver, 0.6, &error) == LOMAC_NOT_FINITE && error.t > 0.5);
        CHECK(advance(solver, 0.3).total_energy == good.total_energy &&
              (!grid || lomac_fingerprint(solver) == before));
    }
}

static double spike(void *height, double x, double t)
{
    (void)t;
    return x < 3 ? *(double *)height : 0.1;
}

/* A cell at a time, the lower spike would take 5e7 shifts. The higher one overflows. */
static void a_kick_far_beyond_the_velocities_fails_at_once(void)
{
    for (int trial = 0; trial < 4; trial++) {
        double height = trial < 2 ? 1e9 : 1e200;
        const Cloud cloud = {0.5, {0.1}, 0, {{1, {0}, {1}}}, 0};
        lomac_error error;
        const lomac_settings settings = split((lomac_settings){.nx = 4,
                                                               .nv = 12,
                                                               .species = species_of(&cloud, 1),
                                                               .external_field = spike,
                                                               .context = &height},
                                              trial % 2, 0.1);
        lomac_solver *solver = start(&settings);
        CHECK(lomac_step(solver, 0.1, &error) == LOMAC_NOT_FINITE);
        describe("%s", error.message);
        CHECK(strstr(error.message, "would move f by") && advance(solver, 0).steps == 0);
    }
}

/* Ten nodes a line leave six rows of padding after each. */
static void collisions_reach_every_node_of_a_plane(void)
{
    const char *problem = "$LOMAC --dims 2d2v --nx 2:3 --nv 6 --degree 4 --v-max 6 --t-end 0.2 "
                          "--maxwellian 1,0.5:0,1.5:0.7 --alpha 0.3 --nu '1 + 0.5*sin(y/2)' "
                          "--full-grid on --profiles p.csv --integrator";
    double *pressure[2];
    int rows;
    for (int i = 0; i < 2; i++) {
        shell("%s %s", problem, i ? "split --dt 0.02" : "explicit");
        pressure[i] = named_column((char *)read_scratch("p.csv")->bytes, "pressure_xx", &rows);
    }
    CHECK(rows == 150);
    CHECK_BELOW(largest_difference(pressure[0], pressure[1], rows), 2e-3);
}

/* A blob falls through a sink that is linear in x. Each particle's loss is the integral along its
 * parabola, which the Gauss points give exactly if they allow for the acceleration. */
static void a_sink_acts_where_the_particles_truly_are(void)
{
    const Outcome run =
        shell("$LOMAC --length 24 --self-field off --f0 'exp(-(x-10)^2/2-v^2/2)/(2*pi)' --field 1 "
              "--sink x/10 --nx 24 --nv 24 --v-max 9 --degree 4 --full-grid on --integrator split "
              "--dt 1 --every 1 --t-end 2");
    CHECK_NEAR(log(last_in(run, "mass")), -0.1 * (10 * 2 + 8.0 / 6) + 0.01 * (4 + 16.0 / 4) / 2,
               1e-4);
}

/* The walls change the mean current within a drift. Explicit steps give the answer. */
static void an_open_circuit_follows_the_current_through_a_drift(void)
{
    const char *run =
        "$LOMAC --boundary inflow,absorb --voltage floating --length 10 --inflow "
        "'exp(-(v-3)^2)/20' "
        "--nx 12 --nv 16 --v-max 7 --degree 4 --full-grid on --every 0.5 --t-end 2 --integrator %s";
    const double exact = last_in(shell(run, "explicit"), "potential_drop");
    CHECK_NEAR(last_in(shell(run, "split --dt 0.25"), "potential_drop") / exact, 1, 1e-3);
}

static double ramp(void *context, double x, double t)
{
    (void)context;
    return t * sin(x / 2);
}

static double bell(void *context, int term, int axis, double v, double t)
{
    (void)context, (void)term, (void)axis, (void)t;
    return 0.1 * exp(-v * v);
}

/* Only a source that may change is projected again in the middle of a step. */
static void sampling_a_source_leaves_the_drive_alone(void)
{
    const Cloud cloud = {0.5, {0.2, 0.1}, 0.1, {{1, {0.3, 0.1}, {1, 1, 1}}}, 0};
    uint64_t bits[2];
    for (int steady = 0; steady < 2; steady++) {
        lomac_settings settings = split(cloud_settings(&cloud, 2, 2, 3, 8), true, 0.05);
        lomac_species species = *settings.species;
        species.x_pieces = 1;
        species.source = (lomac_feed){.terms = 1, .v_factor = bell, .steady = steady};
        settings.species = &species;
        settings.external_field = ramp;
        lomac_solver *solver = start(&settings);
        advance(solver, 0.1);
        bits[steady] = lomac_fingerprint(solver);
    }
    CHECK(bits[0] == bits[1]);
}

void test_split(void)
{
    RUN(a_shift_of_a_polynomial_is_exact);
    RUN(the_terms_equal_the_grids_pass);
    RUN(the_order_is_four_or_with_collisions_two);
    RUN(gyration_turns_a_lopsided_f);
    RUN(reflecting_walls_make_half_of_a_periodic_run);
    RUN(an_undamped_wave_keeps_its_energy);
    RUN(each_cell_gains_what_crosses_its_faces);
    RUN(the_papers_cases_match_their_references);
    RUN(what_binds_the_step_is_named);
    RUN(a_checkpoint_passes_between_integrators);
    RUN(a_failed_part_leaves_the_last_good_state);
    RUN(a_kick_far_beyond_the_velocities_fails_at_once);
    RUN(collisions_reach_every_node_of_a_plane);
    RUN(a_sink_acts_where_the_particles_truly_are);
    RUN(an_open_circuit_follows_the_current_through_a_drift);
    RUN(sampling_a_source_leaves_the_drive_alone);
}
