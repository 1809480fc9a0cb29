/* The example programs. */
#include "shell.h"

static void the_landau_example_measures_the_damping_rate(void)
{
    const Outcome run = shell("$BUILD/examples/landau");
    CHECK(run.status == 0);
    CHECK_NEAR(number_after(run.out, "damping rate"), -0.1533595, 0.0015);
}

/* Once the transient has gone, E + E_ext = E_ext / epsilon, and for a unit Maxwellian
 * epsilon = 1 + the integral over t > 0 of t exp(i omega t - k^2 t^2 / 2). */
static void the_driven_wave_follows_linear_response(void)
{
    const Outcome run = shell("$BUILD/examples/driven_wave");
    int rows;
    const double *omega = csv_column(run.out, 0, &rows), *gain = csv_column(run.out, 1, &rows);
    const double *lag = csv_column(run.out, 2, &rows);
    CHECK(run.status == 0 && rows == 5);
    for (int i = 0; i < rows; i++) {
        double real = 1, imaginary = 0;
        for (int step = 0; step < 20000; step++) {
            const double t = (step + 0.5) * 1e-3, weight = 1e-3 * t * exp(-t * t / 8);
            real += weight * cos(omega[i] * t);
            imaginary += weight * sin(omega[i] * t);
        }
        CHECK_NEAR(gain[i] * hypot(real, imaginary), 1, 2e-3);
        CHECK_NEAR(lag[i], -atan2(imaginary, real), 2e-3);
    }
}

static void the_teaching_program_matches_the_references(void)
{
    static const char *const cases[][2] = {{"weak-landau-nu0", "weak-landau 0 3.5"},
                                           {"weak-landau-nu0.1", "weak-landau 0.1 3"},
                                           {"bump-on-tail-nu0", "bump-on-tail 0 3"}};
    for (int i = 0; i < COUNT(cases); i++) {
        const Outcome run = shell("$BUILD/examples/minimal %s", cases[i][1]);
        int rows;
        const double *energy = csv_column(run.out, 1, &rows),
                     *total = csv_column(run.out, 4, &rows);
        if (!CHECK(rows > 30))
            return;
        CHECK_BELOW(reference_error(cases[i][0], energy, rows), 2e-4);
        CHECK_NEAR(total[rows - 1] / total[0], 1, 1e-13);
    }
}

/* The energies are from a full grid of finite differences, which is itself good to about 1%. */
static void the_sheath_example_matches_another_solver(void)
{
    int rows;
    const Outcome run = shell("$BUILD/examples/sheath");
    const double *energy = named_column(run.out, "electric_energy", &rows);
    if (!CHECK(run.status == 0 && rows == 16))
        return;
    CHECK_NEAR(energy[5], 0.3730, 0.004);
    CHECK_NEAR(energy[15], 0.1532, 0.002);
    CHECK_NEAR(last_in(run, "electron_flux") / last_in(run, "ion_flux"), 1, 0.25);
}

void test_examples(void)
{
    RUN(the_sheath_example_matches_another_solver);
    RUN(the_landau_example_measures_the_damping_rate);
    RUN(the_driven_wave_follows_linear_response);
    RUN(the_teaching_program_matches_the_references);
}
