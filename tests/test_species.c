/* Several species. The rates are roots of the dispersion relation. */
#include "clouds.h"
#include "shell.h"
#include "theory.h"

static lomac_species population(Maxwellian m, double charge, double mass, double alpha, double k,
                                int nv)
{
    const Cloud cloud = {k, {alpha}, 0, {{m.density, {m.velocity}, {m.temperature / mass}}}, 0};
    lomac_species species = *species_of(&cloud, 1);
    species.charge = charge;
    species.mass = mass;
    species.v_max[0] = fabs(m.velocity) + 5.5 * sqrt(m.temperature / mass);
    species.nv[0] = nv;
    return species;
}

static lomac_solver *start_pair(const lomac_species *species, double k, double dt)
{
    return start(&(lomac_settings){.length = 2 * PI / k,
                                   .nx = 3,
                                   .degree = 4,
                                   .max_rank = 9,
                                   .dt = dt,
                                   .species = species,
                                   .species_count = 2});
}

/* The ions' density, along cos kx and sin kx. */
static void ion_wave(double wave[2], const lomac_solver *solver, double k)
{
    const Nodes x = nodes_of(solver, LOMAC_X);
    double *density = allocate((size_t)x.count * 8), mean = 0;
    lomac_species_profile(solver, 1, LOMAC_DENSITY, density);
    wave[0] = wave[1] = 0;
    for (int i = 0; i < x.count; i++)
        mean += x.weight[i] * density[i] * k / (2 * PI);
    for (int i = 0; i < 2 * x.count; i++)
        wave[i % 2] += x.weight[i / 2] * (density[i / 2] - mean) *
                       sin(k * x.position[i / 2] + (i % 2 ? 0 : PI / 2));
}

/* Four samples of one damped wave give its root:
 * y(t + 2s) = 2 r cos(omega s) y(t + s) - r^2 y(t). */
static void the_ion_acoustic_wave_has_its_root(void)
{
    const lomac_species species[] = {population((Maxwellian){1, 0, 1}, -1, 1, 1e-6, 0.5, 90),
                                     population((Maxwellian){1, 0, 0.1}, 1, 25, 1e-6, 0.5, 12)};
    lomac_solver *solver = start_pair(species, 0.5, 0.06);
    const double gap = 12;
    double y[4], wave[2];
    for (int i = 0; i < 4; i++) {
        advance(solver, 110 + gap * i);
        ion_wave(wave, solver, 0.5);
        y[i] = wave[0];
    }
    const double r = sqrt((y[2] * y[2] - y[1] * y[3]) / (y[1] * y[1] - y[0] * y[2]));
    CHECK_NEAR(log(r) / gap / -0.0108349, 1, 0.01);
    CHECK_NEAR(acos((y[2] + r * r * y[0]) / (2 * r * y[1])) / gap / 0.1104782, 1, 0.01);
}

static void the_buneman_instability_has_its_root(void)
{
    const lomac_species species[] = {population((Maxwellian){1, 2.5, 0.25}, -1, 1, 1e-9, 0.4, 30),
                                     population((Maxwellian){1, 0, 0.25}, 1, 25, 0, 0.4, 10)};
    lomac_solver *solver = start_pair(species, 0.4, 0.05);
    double wave[2][2];
    for (int i = 0; i < 2; i++) {
        advance(solver, 45 + 5 * i);
        ion_wave(wave[i], solver, 0.4);
    }
    CHECK_NEAR(log(hypot(wave[1][0], wave[1][1]) / hypot(wave[0][0], wave[0][1])) / 5 / 0.1801331,
               1, 0.01);
    CHECK_NEAR(remainder(atan2(wave[1][1], wave[1][0]) - atan2(wave[0][1], wave[0][0]), 2 * PI) /
                   5 / 0.1310054,
               1, 0.01);
}

#define MESH "--degree 3 --nx 5 --t-end 3 "

static double field_difference(Outcome a, Outcome b)
{
    int rows, other_rows;
    const double *first = csv_column(a.out, 1, &rows), *second = csv_column(b.out, 1, &other_rows);
    return CHECK(rows > 10 && rows == other_rows)
               ? largest_difference(first, second, rows) / first[0]
               : NAN;
}

static void two_halves_make_the_same_field_as_the_whole(void)
{
    const Outcome whole = shell("$LOMAC custom " MESH "--nv 16 --alpha 0.2 --maxwellian 1,0.5,1");
    CHECK_BELOW(
        field_difference(
            whole, shell("$LOMAC custom " MESH
                         "--nv 16 --alpha 0.2 --maxwellian 0.5,0.5,1 --species 1,1 --species 1,1")),
        1e-7);
    /* Twice the charge and the mass at half the density move alike, whatever the sign. */
    CHECK_BELOW(
        field_difference(whole, shell("$LOMAC custom " MESH
                                      "--nv 16 --alpha 0.2 --species -2,2 --maxwellian 0.5,0.5,2")),
        1e-7);
}

#define LIGHT "--species -1,1 --maxwellian 1,0.3,1 --alpha 0.1 --nu 1 "
#define HEAVY "--species 1,1836 --maxwellian 0.6,0,0.1 --alpha 0.05 "
#define THIRD "--species 2,4 --f0 '0.2 * exp(-2*v^2) * (1 + 0.1*sin(x/2))' --nu 3 "

static void the_order_of_the_species_does_not_matter(void)
{
    const Outcome run = shell("$LOMAC " MESH "--nv 14 " LIGHT HEAVY THIRD);
    int rows;
    CHECK_BELOW(field_difference(run, shell("$LOMAC " MESH "--nv 14 " THIRD HEAVY LIGHT)), 1e-7);
    CHECK(!strstr(run.err, "warning") &&
          strstr(run.out, ",kinetic_energy_3,mass_3,momentum_3,rank_3,"));
    for (int total = 2; total <= 4; total++) { /* the kinetic energy, the mass and the momentum */
        double sum = 0;
        for (int s = 0; s < 3; s++)
            sum += csv_column(run.out, 9 + 4 * s + total, &rows)[30];
        CHECK_NEAR(sum / csv_column(run.out, total, &rows)[30], 1, 1e-14);
    }
    CHECK_NEAR(csv_column(run.out, 16, &rows)[0], 1836 * 0.6 * 4 * PI, 1e-6);
    CHECK_NEAR(csv_column(run.out, 15, &rows)[0], 0.6 * 0.1 * 2 * PI, 1e-8);
    CHECK_NEAR(csv_column(run.out, 4, &rows)[30], csv_column(run.out, 4, &rows)[0], 1e-13);
    CHECK_NEAR(csv_column(run.out, 5, &rows)[30], csv_column(run.out, 5, &rows)[0], 1e-13);
}

static void two_species_follow_linear_theory_in_1d2v(void)
{
    const Population pair[] = {{1, 0.5, 1, 1e-5, gaussian_shape, -1, 1},
                               {0.5, 0, 0.5, 3e-5, gaussian_shape, 2, 3}};
    int rows;
    const Outcome run = shell("$LOMAC --dims 1d2v " MESH
                              "--nv 16:6 --species -1,1 --maxwellian 1,0.5:1,1 --alpha 1e-5 "
                              "--species 2,3 --maxwellian 0.5,0,0.75:2 --alpha 3e-5");
    const double *energy = csv_column(run.out, 1, &rows);
    CHECK(rows == 31);
    CHECK_BELOW(linear_error(energy, linear_field(pair, 2, 0.5, rows), 0.5, rows), 2e-4);
}

static void species_survive_a_config_and_a_checkpoint(void)
{
    const Outcome whole = shell("$LOMAC " SMALL LIGHT HEAVY THIRD "--t-end 0.6");
    shell("$LOMAC " SMALL LIGHT HEAVY THIRD
          "--t-end 0.3 --print-config > a.cfg && $LOMAC --config a.cfg --checkpoint a");
    const Outcome rest = shell("$LOMAC --resume a --t-end 0.6");
    CHECK(strcmp(fingerprint_of(whole), fingerprint_of(rest)) == 0 &&
          strstr(whole.out, strchr(rest.out, '\n')));
    CHECK(strcmp(fingerprint_of(whole),
                 fingerprint_of(shell("$LOMAC --config a.cfg --resume a --t-end 0.6"))) == 0);
    CHECK(occurrences(shell("$LOMAC --config a.cfg --nu 7 --print-config").out, "nu = 7\n") == 3);
    const char *changed =
        shell(
            "$LOMAC --resume a --species -1,1 --species 1,1836 --nu 7 --species 2,4 --print-config")
            .out;
    CHECK(strstr(changed, "-1,1\nnu = 1\n") && strstr(changed, "1836\nnu = 7\n") &&
          strstr(changed, "2,4\nnu = 3\n"));
    check_bad_input("--resume a --species -1,1", "the checkpoint has 3 species");
    check_bad_input("--resume a --species -1,1 --species 1,25 --species 2,4",
                    "the checkpoint has 1,1836");
    check_bad_input("custom --species 1 --maxwellian 1,0,1", "CHARGE,MASS");
    check_bad_input("custom --species 1,0 --maxwellian 1,0,1", "CHARGE,MASS");
    check_bad_input("custom " LIGHT "--species 1,25", "--species 1,25: needs --maxwellian");
    check_bad_input("weak-landau $(for i in 1 2 3 4 5 6 7 8 9; do echo --species 1,1; done)",
                    "LOMAC_MAX_SPECIES");
    lomac_settings settings;
    CHECK(lomac_saved_settings(&read_scratch("a")->io, &settings, NULL) == LOMAC_BAD_CHECKPOINT);
}

static void dust_keeps_its_temperature(void)
{
    static const char *const dust[] = {"--maxwellian 1e-4,0,0.03 --alpha 0",
                                       "--f0 '1e-4 * sqrt(1e15/(0.06*pi)) * exp(-1e15*v^2/0.06)'"};
    for (int i = 0; i < COUNT(dust); i++) {
        int rows;
        const Outcome run = shell(
            "$LOMAC --t-end 1 --species -1,1 --maxwellian 1,0,1 --species -3000,1e15 %s", dust[i]);
        CHECK(run.status == 0 && !strstr(run.err, "warning"));
        CHECK_NEAR(csv_column(run.out, 15, &rows)[10] / (1e-4 * 0.03 * 2 * PI), 1, 1e-4);
    }
}

static void each_species_has_its_snapshots(void)
{
    int rows;
    CHECK(shell("$LOMAC --nx 4 --nv 30 " LIGHT HEAVY "--t-end 0 --snapshot f.npy --profiles p.csv")
              .status == 0);
    const Storage *f = read_scratch("f.s2.npy"), *x = read_scratch("f.s2.x.npy"),
                  *v = read_scratch("f.s2.v.npy");
    if (!CHECK(f->size == 128 + 8 * 12 * 90 && read_scratch("f.s1.npy")->size == f->size))
        return;
    for (int i = 0; i < 12 * 90; i++)
        CHECK_NEAR(npy_item(f, i),
                   (1 + 0.05 * cos(npy_item(x, i / 90) / 2)) *
                       maxwellian((Maxwellian){0.6, 0, 0.1 / 1836}, npy_item(v, i % 90)),
                   1e-11);
    const char *profiles = (char *)read_scratch("p.csv")->bytes;
    CHECK(strstr(profiles,
                 ",field,density_1,velocity_1,temperature_1,density_2,velocity_2,temperature_2,") !=
          NULL);
    CHECK_NEAR(csv_column(profiles, 11, &rows)[5], 0.1, 1e-9);
    CHECK(shell("$LOMAC --species -1,1 --initial f.s1.npy --species 1,1836 --initial f.s2.npy "
                "--t-end 0.1")
              .status == 0);
}

void test_species(void)
{
    RUN(the_ion_acoustic_wave_has_its_root);
    RUN(the_buneman_instability_has_its_root);
    RUN(two_halves_make_the_same_field_as_the_whole);
    RUN(the_order_of_the_species_does_not_matter);
    RUN(two_species_follow_linear_theory_in_1d2v);
    RUN(species_survive_a_config_and_a_checkpoint);
    RUN(dust_keeps_its_temperature);
    RUN(each_species_has_its_snapshots);
}
