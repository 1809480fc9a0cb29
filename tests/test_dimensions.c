/* More than one dimension in x or in v. */
#include "full_grid.h"
#include "shell.h"

static const Cloud landau = {0.5, {0.1, 0}, 0, {{1, {0}, {1, 1, 1}}}, 0};
static const Cloud oblique = {
    0.5, {0.15, 0.15}, 0, {{0.7, {1, -0.5}, {1, 1, 1}}, {0.3, {-1, 1.5}, {0.6, 0.6, 1}}}, 0};

static lomac_settings coarse(const Cloud *cloud, int x_dims, int v_dims, int nx, int nv,
                             int leaf_rank)
{
    lomac_settings settings = cloud_settings(cloud, x_dims, v_dims, nx, nv);
    ((lomac_species *)settings.species)->max_leaf_rank = leaf_rank;
    settings.degree = 3;
    settings.max_rank = 20;
    return settings;
}

/* The largest difference in the field's amplitude up to t, over its first. Both must conserve. */
static double difference_of(const lomac_settings *a, const lomac_settings *b, double t)
{
    lomac_solver *solver[] = {start(a), start(b)};
    const lomac_diagnostics first[] = {advance(solver[0], 0), advance(solver[1], 0)};
    double difference = 0;
    for (int row = 1; row <= 8; row++) {
        double amplitude[2];
        for (int i = 0; i < 2; i++) {
            const lomac_diagnostics now = advance(solver[i], t * row / 8);
            amplitude[i] = sqrt(now.electric_energy / first[i].electric_energy);
            CHECK_BELOW(drift(&first[i], &now), 1e-13);
        }
        difference = worst(difference, amplitude[0] - amplitude[1]);
    }
    return difference;
}

static void what_does_not_depend_on_y_equals_its_1d1v_run(void)
{
    const lomac_settings line = coarse(&landau, 1, 1, 6, 12, 0);
    for (int trial = 0; trial < 3; trial++) {
        lomac_settings more = coarse(&landau, 1 + (trial > 0), 2 + (trial != 1), 6, 12, 14);
        more.ny = trial > 0;
        ((lomac_species *)more.species)->nv[1] = 6;
        describe("%dd%dv", more.x_dims, more.v_dims);
        CHECK_BELOW(difference_of(&line, &more, trial ? 2 : 1), 5e-5);
    }
}

static void swapping_the_axes_changes_nothing(void)
{
    Cloud cloud = oblique, swapped = oblique;
    cloud.alpha[0] = swapped.alpha[1] = 0.05;
    for (int i = 0; i < 2; i++)
        for (int a = 0; a < 2; a++)
            swapped.part[i].velocity[a] = cloud.part[i].velocity[!a];
    lomac_settings a = coarse(&cloud, 2, 2, 3, 8, 14), b = coarse(&swapped, 2, 2, 2, 8, 14);
    a.ny = 2;
    b.ny = 3;
    a.nu = b.nu = 0.3;
    CHECK_BELOW(difference_of(&a, &b, 1), 1e-5);
}

static void a_diagonal_wave_is_a_plain_one(void)
{
    const Cloud along = {0.5, {1e-4}, 0, {{1, {0}, {1, 1}}}, 0},
                diagonal = {0.5 / sqrt(2), {0}, 1e-4, {{1, {0}, {1, 1}}}, 0};
    for (int collisions = 0; collisions < 2; collisions++) {
        lomac_settings a = coarse(&along, 1, 2, 4, 10, 10), b = coarse(&diagonal, 2, 2, 4, 10, 10);
        a.nu = b.nu = 2 * collisions;
        CHECK_BELOW(difference_of(&a, &b, 3), 3e-4);
    }
}

static double spread_along(const lomac_solver *solver, lomac_axis axis)
{
    const Nodes v = nodes_of(solver, axis);
    double *marginal = allocate((size_t)v.count * 8), sums[3] = {0};
    CHECK(lomac_line(solver, 0, axis, 0, NULL, marginal) == LOMAC_OK);
    for (int j = 0; j < 3 * v.count; j++)
        sums[j % 3] += v.weight[j / 3] * marginal[j / 3] * pow(v.position[j / 3], j % 3);
    return sums[2] / sums[0] - pow(sums[1] / sums[0], 2);
}

static void anisotropy_decays_at_twice_nu(void)
{
    const Cloud cloud = {0.5, {0}, 0, {{1, {0.3, 0, -0.2}, {1.5, 0.7, 0.9}}}, 0};
    for (int trial = 0; trial < 4; trial++) {
        lomac_settings settings = coarse(&cloud, 1, 2 + trial % 2, 1, 12, 8);
        settings.v_max = 8;
        settings.nu = 0.4;
        settings.dt = 0.005;
        settings.integrator = trial < 2 ? LOMAC_INTEGRATOR_EXPLICIT : LOMAC_INTEGRATOR_IMPLICIT;
        lomac_solver *solver = start(&settings);
        advance(solver, 0.5);
        describe("trial %d", trial);
        CHECK_NEAR(spread_along(solver, LOMAC_V) - spread_along(solver, LOMAC_VY), 0.8 * exp(-0.4),
                   2e-5);
        CHECK_NEAR(profile_of(solver, LOMAC_TEMPERATURE)[0], trial % 2 ? 3.1 / 3 : 1.1, 1e-5);
    }
}

/* Free streaming; the root mean square over a line of scattered points. */
static double streaming_error(int degree, int cells)
{
    const Cloud cloud = {0.5, {0.2, 0.1}, 0.3, {{1, {0.3, -0.2}, {1, 0.8}}}, 2};
    lomac_settings settings = coarse(&cloud, 2, 2, cells, 3 * cells, 10);
    double sum = 0;
    settings.degree = degree;
    settings.no_self_field = 1;
    settings.relative_tolerance = 1e-7;
    lomac_solver *solver = start(&settings);
    const Nodes v = nodes_of(solver, LOMAC_VY);
    double *line = allocate((size_t)v.count * 8);
    advance(solver, 0.3);
    for (int i = 0; i < 600; i++) {
        const double at[LOMAC_AXES] = {20 * random_number(), 3 * random_number(),
                                       20 * random_number()};
        lomac_line(solver, 0, LOMAC_VY, ~0U, at, line);
        for (int j = 0; j < v.count; j++) {
            const double speed[] = {at[LOMAC_V], v.position[j]},
                         from[] = {at[LOMAC_X] - 0.3 * speed[0], at[LOMAC_Y] - 0.3 * speed[1]};
            sum += v.weight[j] * pow(line[j] - cloud_f0((void *)&cloud, from, speed), 2);
        }
    }
    return sqrt(sum);
}

static void the_order_in_space_holds_in_2d2v(void)
{
    for (int degree = 1; degree <= 3; degree++)
        CHECK_WITHIN(log2(streaming_error(degree, 4) / streaming_error(degree, 8)), degree + 0.7,
                     degree + 1.5);
}

/* Of one sign, as are the drifts, since upwinding has a kink at zero. */
static double swirl(void *context, int axis, const double *x, double t)
{
    (void)context;
    return 0.8 + 0.2 * lomac_sin(0.5 * x[!axis] - 3 * t);
}

static void the_order_in_time_holds_in_2d2v(void)
{
    for (int trial = 0; trial < 4; trial++) {
        lomac_settings settings =
            coarse(&(Cloud){0.5, {0.15, 0.1}, 0.05, {{1, {0.4, 0.3}, {1, 1.3}}}, 0}, 2, 2, 2, 5, 0);
        PhaseSpace f[3];
        settings.degree = 1;
        settings.v_max = 5;
        settings.nu = 0.1;
        settings.tolerance = 1e-13;
        settings.order = 2 + trial / 2;
        settings.integrator = (lomac_integrator)(1 + trial % 2);
        settings.external_field_2d = swirl;
        for (int i = 0; i < 3; i++) {
            settings.dt = 0.02 / (1 << i);
            lomac_solver *solver = start(&settings);
            const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 0.6);
            CHECK_BELOW(drift(&first, &last), 1e-14);
            f[i] = phase_space_of(solver, 0);
        }
        const int count = f->places * f->speeds;
        describe("trial %d", trial);
        CHECK_NEAR(log2(largest_difference(f[0].f, f[1].f, count) /
                        largest_difference(f[1].f, f[2].f, count)),
                   settings.order, 0.2);
    }
}

static void tucker_runs_match_a_small_full_grid(void)
{
    for (int x_dims = 1; x_dims <= 2; x_dims++) {
        Cloud cloud = oblique;
        cloud.alpha[1] *= x_dims - 1;
        lomac_settings settings =
            coarse(&cloud, x_dims, 2, x_dims > 1 ? 3 : 6, x_dims > 1 ? 5 : 8, 0);
        settings.nu = 0.1;
        settings.max_rank = 40;
        settings.v_max = 6;
        settings.relative_tolerance = 1e-5;
        const double *exact = NULL;
        for (int implicit = 0; implicit < 2; implicit++) {
            settings.integrator = (lomac_integrator)(1 + implicit);
            lomac_solver *solver = start(&settings);
            const PhaseSpace before = phase_space_of(solver, 0);
            const int count = before.places * before.speeds;
            exact = exact ? exact : full_grid_2v(&settings, &before, 0.2, 8);
            advance(solver, 0.2);
            describe("%dd2v, implicit %d", x_dims, implicit);
            CHECK_BELOW(largest_difference(phase_space_of(solver, 0).f, exact, count) /
                            largest_difference(before.f, exact, count),
                        x_dims > 1 ? 4e-3 : 1e-4);
        }
    }
}

/* Without the loop current's flux, the error is 2e-2 and every invariant still holds. */
static void an_oblique_plasma_matches_its_reference(void)
{
    int rows;
    const Outcome run =
        shell("$LOMAC custom --dims 2d2v --alpha 0.15 --nu 0.3 --maxwellian 0.7,1:-0.5,1 "
              "--maxwellian 0.3,-1:1.5,0.6:0.6 "
              "--t-end 2 --degree 4 --nx 3 --nv 10 --v-max 7 --max-rank 20 --max-leaf-rank 14");
    const double *energy = csv_column(run.out, 1, &rows);
    CHECK(rows == 21 &&
          strstr(run.out, ",momentum_y,momentum_z,external_momentum_y,leaf_rank_x,"
                          "leaf_rank_y,electric_energy_y,external_momentum_z,external_mass\n"));
    CHECK_BELOW(reference_error("2d2v-oblique", energy, rows), 2e-4);
    CHECK_NEAR(csv_column(run.out, 11, &rows)[20], 0.1 * 16 * PI * PI, 1e-4);
}

static double turning_beam(void *context, const double *x, const double *v)
{
    (void)context;
    return exp(-pow(v[0] - 0.5 * sin(x[0] / 2) - 0.2 * v[1], 2) / 2 -
               pow(v[1] - 0.3 * cos(x[1] / 2), 2) / 2 - v[2] * v[2] / 2);
}

static void any_f0_is_compressed_in_any_dimension(void)
{
    for (int trial = 0; trial < 3; trial++) {
        const lomac_species species = {.f0 = turning_beam, .tolerance = 1e-6, .nv = {8, 5, 3}};
        const lomac_solver *solver = start(&(lomac_settings){
            .x_dims = 1 + (trial > 0), .v_dims = 2 + (trial != 1), .nx = 2, .species = &species});
        const PhaseSpace space = phase_space_of(solver, 0);
        double error = 0, point[5];
        for (int i = 0; i < space.places * space.speeds; i++) {
            node_at(point, &space, i);
            error = worst(error, space.f[i] - turning_beam(NULL, point, point + 2));
        }
        CHECK_BELOW(error, 1e-6);
    }
}

#define PLANE                                                                                      \
    "--dims 2d3v --nx 3:2 --nv 6:4:3 --v-max 5:5:4 --length 10:6 --max-rank 12 --max-leaf-rank 6 "
#define BLOB                                                                                       \
    "--f0 '(1 + 0.2*sin(pi*y/3)*cos(pi*x/5)) * exp(-(vx^2 + (vy - 0.5)^2 + vz^2)/2) / "            \
    "(2*pi)^1.5' --field-y 0.1*t "

static void a_resumed_run_is_the_same_in_2d3v(void)
{
    for (int nu = 0; nu <= 3; nu += 3) {
        const Outcome whole = shell("set -f; $LOMAC " PLANE BLOB "--nu %d --t-end 0.4", nu);
        shell("set -f; $LOMAC " PLANE BLOB
              "--nu %d --t-end 0.2 --print-config > a.cfg && $LOMAC --config a.cfg --checkpoint a",
              nu);
        const Outcome rest = shell("$LOMAC --resume a --t-end 0.4");
        CHECK(strcmp(fingerprint_of(whole), fingerprint_of(rest)) == 0 &&
              strstr(whole.out, strchr(rest.out, '\n')));
    }
    CHECK(shell("$LOMAC --resume a --t-end 0.3 --max-rank 7 --max-leaf-rank 9").status == 0);
    check_bad_input("--resume a --max-leaf-rank 4", "the checkpoint has a leaf of 6");
    check_bad_input("--resume a --nv 6", "the checkpoint has 6:4:3");
    check_bad_input("--resume a --dims 2d2v", "the checkpoint has 2d3v");
    check_bad_input("weak-landau --nx 4:4", "one for each of its axes in x");
    check_bad_input("--dims 1d3v --maxwellian 1,0:1,1", "one for each velocity axis");
    check_bad_input("--dims 1d2v --f0 'exp(-vx^2 - vz^2)'", "'vz' is not known here");
    check_bad_input("weak-landau --dims 2d2v --alpha 0.6", "between -0.5 and 0.5");
    CHECK(shell("$LOMAC --dims 2d2v --maxwellian 1,0,1 --alpha 0.5 --nx 4 --nv 12 --t-end 0")
              .status == 0);
    check_bad_input("weak-landau --dims 1d3v --max-rank 4", "from 5 to");
}

static void snapshots_hold_slices_and_marginals(void)
{
    int rows;
    CHECK(shell("set -f; $LOMAC " PLANE BLOB "--nv 20 --v-max 7 --degree 3 --t-end 0 --snapshot "
                "f.npy --slice y,vy,x=0 --profiles p.csv")
              .status == 0);
    const Storage *f = read_scratch("f.npy"), *y = read_scratch("f.y.npy"),
                  *v = read_scratch("f.vy.npy");
    if (!CHECK(f->size == 128 + 8 * 8 * 80 &&
               strcmp((char *)read_scratch("f.axes.txt")->bytes, "y,vy,x=0\n") == 0))
        return;
    for (int i = 0; i < 8 * 80; i++)
        CHECK_NEAR(npy_item(f, i),
                   (1 + 0.2 * sin(PI * npy_item(y, i / 80) / 3)) *
                       maxwellian((Maxwellian){1, 0.5, 1}, npy_item(v, i % 80)),
                   1e-3);
    const char *profiles = (char *)read_scratch("p.csv")->bytes;
    const double *x = csv_column(profiles, 1, &rows), *across = csv_column(profiles, 8, &rows);
    const double *field = csv_column(profiles, 9, &rows),
                 *velocity = csv_column(profiles, 6, &rows);
    CHECK(rows == 96 &&
          strstr(profiles,
                 "t,x,density,velocity,temperature,field,velocity_y,velocity_z,y,field_y,"));
    for (int i = 0; i < rows; i++) {
        CHECK_NEAR(field[i],
                   -0.2 / (PI / 3) / (1 + 0.36) * cos(PI * across[i] / 3) * cos(PI * x[i] / 5),
                   2e-3);
        CHECK_NEAR(velocity[i], 0.5, 1e-8);
    }
    check_bad_input("weak-landau --snapshot f.npy --slice x,vy", "'vy' is not an axis");
    check_bad_input("weak-landau --dims 1d2v --snapshot f.npy --slice x,vx,vy",
                    "must name two axes");
}

void test_dimensions(void)
{
    RUN(what_does_not_depend_on_y_equals_its_1d1v_run);
    RUN(swapping_the_axes_changes_nothing);
    RUN(a_diagonal_wave_is_a_plain_one);
    RUN(anisotropy_decays_at_twice_nu);
    RUN(the_order_in_space_holds_in_2d2v);
    RUN(the_order_in_time_holds_in_2d2v);
    RUN(tucker_runs_match_a_small_full_grid);
    RUN(an_oblique_plasma_matches_its_reference);
    RUN(any_f0_is_compressed_in_any_dimension);
    RUN(a_resumed_run_is_the_same_in_2d3v);
    RUN(snapshots_hold_slices_and_marginals);
}
