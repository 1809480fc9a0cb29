/* The pressure tensor, the heat flux and the potential. */
#include "clouds.h"
#include "shell.h"

static const Cloud beams = {
    0.5,
    {0.3, 0},
    0,
    {{0.7, {1, -0.5, 0.2}, {1, 0.8, 1.2}}, {0.3, {-1, 1.5, -0.4}, {0.6, 0.7, 1}}},
    0};

/* Of the sum of Maxwellians, for unit mass and ripple: the pressure P_ab, or if b < 0 the heat
 * flux. */
static double exact_moment(int dims, int a, int b)
{
    double sum = 0;
    for (int part = 0; part < 2; part++) {
        const double *t = beams.part[part].temperature;
        double c[3], trace = 0;
        for (int i = 0; i < dims; i++) {
            c[i] = beams.part[part].velocity[i] - 0.7 * beams.part[0].velocity[i] -
                   0.3 * beams.part[1].velocity[i];
            trace += t[i] + c[i] * c[i];
        }
        sum += beams.part[part].density *
               (b < 0 ? c[a] * (trace / 2 + t[a]) : c[a] * c[b] + (a == b) * t[a]);
    }
    return sum;
}

static void beams_have_their_pressure_and_heat_flux(void)
{
    for (int trial = 0; trial < 6; trial++) {
        const int dims = 1 + trial / 2;
        lomac_settings settings = cloud_settings(&beams, 1, dims, 3, 12);
        ((lomac_species *)settings.species)->mass = 5;
        ((lomac_species *)settings.species)->charge = -2;
        settings.degree = 4;
        settings.v_max = 8;
        settings.full_grid = trial % 2 ? LOMAC_FULL_GRID_ON : LOMAC_FULL_GRID_OFF;
        lomac_solver *solver = start(&settings);
        const double x = nodes_of(solver, LOMAC_X).position[4], size = 1 + 0.3 * cos(x / 2);
        describe("trial %d", trial);
        for (int b = 0, component = LOMAC_PRESSURE_XX; b < 3; b++) {
            const double flux = profile_of(solver, (lomac_quantity)(LOMAC_HEAT_FLUX + b))[4];
            const double current = profile_of(solver, (lomac_quantity)(LOMAC_CURRENT + b))[4];
            const double u = 0.7 * beams.part[0].velocity[b] + 0.3 * beams.part[1].velocity[b];
            CHECK(b < dims ? fabs(flux - 5 * size * exact_moment(dims, b, -1)) < 1e-4
                           : isnan(flux));
            CHECK(b < dims ? fabs(current - size * u) < 1e-5 : isnan(current));
            for (int a = 0; a <= b; a++) {
                const double p = profile_of(solver, (lomac_quantity)component++)[4];
                CHECK(b < dims ? fabs(p - 5 * size * exact_moment(dims, a, b)) < 1e-4 : isnan(p));
            }
        }
        CHECK_NEAR(profile_of(solver, LOMAC_POTENTIAL)[4], -2 * 4 * (size - 1), 1e-4);
    }
}

static void the_potential_holds_in_2d(void)
{
    const Cloud cloud = {0.5, {0.1, 0.2}, 0, {{1, {0}, {1, 1, 1}}}, 0};
    lomac_settings settings = cloud_settings(&cloud, 2, 2, 4, 10);
    double potential[400];
    settings.degree = 4;
    lomac_solver *solver = start(&settings);
    const double *x = nodes_of(solver, LOMAC_X).position;
    lomac_profile(solver, LOMAC_POTENTIAL, potential);
    CHECK_NEAR(potential[3 * 20 + 7], 4 * (0.1 * cos(x[3] / 2) + 0.2 * cos(x[7] / 2)), 1e-4);
}

static void a_file_of_an_earlier_release_keeps_its_columns(void)
{
    int rows;
    shell("$LOMAC weak-landau " SMALL "--t-end 0.1 --checkpoint c --profiles new.csv && "
          "cut -d, -f1-6 new.csv > old.csv && $LOMAC --resume c --t-end 0.2 --profiles old.csv");
    const char *new = (char *)read_scratch("new.csv")->bytes,
               *old = (char *)read_scratch("old.csv")->bytes;
    CHECK(strstr(new, "temperature,field,pressure_xx,heat_flux,potential\n") != NULL);
    CHECK_NEAR(csv_column(new, 6, &rows)[5],
               csv_column(new, 2, &rows)[5] * csv_column(new, 4, &rows)[5], 1e-12);
    CHECK(occurrences(old, "\n") == 49 && occurrences(old, ",") == 49 * 5);
}

void test_profiles(void)
{
    RUN(beams_have_their_pressure_and_heat_flux);
    RUN(the_potential_holds_in_2d);
    RUN(a_file_of_an_earlier_release_keeps_its_columns);
}
