/* Runs with no numerics given: they are quick, miss no input, and say what is so. */
#include "shell.h"

#define UNIT "exp(-v^2/2)/sqrt(2*pi)"

static void a_sheath_matches_gkeyll(void)
{
    Storage *file = storage_from_file("tests/data/gkeyll-sheath.csv");
    char *command = (char *)file->bytes + 2, *table = strchr(command, '\n');
    int rows, count;
    *table++ = '\0';
    const Outcome run = shell("$LOMAC %s", command);
    csv_column(run.out, 1, &rows);
    csv_column(table, 1, &count);
    CHECK(rows == 301 && count == 301 && !strstr(run.err, "warning"));
    CHECK_BELOW(field_error(run.out, table), fmin(last_in(run, "estimated_error"), 1e-3));
    CHECK_NEAR(last_in(run, "mass_1") / csv_column(table, 2, &count)[300], 1, 1e-3);
    CHECK_NEAR(last_in(run, "mass_2") / csv_column(table, 3, &count)[300], 1, 1e-3);
}

static void the_cheaper_integrator_is_taken(void)
{
    static const char *const runs[][2] = {{"", "split"},
                                          {"--nu 0.3", "split"},
                                          {"--nu 1e4", "auto"},
                                          {"--nu '1e4*(t > 0.5)'", "auto"},
                                          {"--order 3", "auto"}};
    for (int i = 0; i < COUNT(runs); i++) {
        const Outcome run =
            shell("$LOMAC --maxwellian 1,0,1 --t-end 1 %s --print-config | grep 'integrator = %s'",
                  runs[i][0], runs[i][1]);
        CHECK(run.status == 0);
    }
}

static void profiles_have_leeway_unless_accuracy_is_given(void)
{
    const char *problem = "$LOMAC --maxwellian 1,1,1 --alpha 0.5 --bath 0.2,-0.5,0.6 --t-end 10";
    const Outcome usual = shell("%s", problem), strict = shell("%s --accuracy 1e-3", problem);
    CHECK(!strstr(usual.err, "warning") && last_in(usual, "estimated_error") <= 1e-3 &&
          strstr(usual.err, "front"));
    CHECK_WITHIN(number_after(usual.err, "at worst "), 1e-3, 1e-2);
    CHECK_BELOW(number_after(strict.err, "at worst "), 1e-3);
}

/* Its velocity obeys u' = -(E + u x B), whatever the box. */
static void a_uniform_gyration_pays_nothing_for_x(void)
{
    const char *problem = "$LOMAC --dims 1d2v --length 1e-3 --magnetic 0:0:1 --field 'cos(0.5*t)' "
                          "--species -1,1 --maxwellian 1,0,1 --alpha 0 --t-end 4";
    const Outcome run = shell("%s --checkpoint c", problem);
    CHECK(strstr(run.err, "--nx 1 ") && !strstr(run.err, "warning") &&
          last_in(run, "steps") <= 160);
    CHECK_NEAR(last_in(run, "momentum") / last_in(run, "mass"), -(sin(4) - 0.5 * sin(2)) / 0.75,
               1e-3);
    CHECK(last_in(shell("$LOMAC --resume c --t-end 5"), "steps") <= 200);
}

/* The mean velocity falls as exp(-nu t), first within a row, and then at any stiffness. */
static void a_uniform_plasma_is_bound_by_no_wave(void)
{
    for (int i = 0; i < 2; i++) {
        const Outcome run =
            shell("$LOMAC --maxwellian 1e6,1,1 --alpha 0 --bath %s,0,1 --t-end 2 --every 2",
                  i ? "1e7" : "0.7");
        CHECK(!strstr(run.err, "warning") && last_in(run, "steps") < 3000);
        CHECK_NEAR(last_in(run, "momentum") / last_in(run, "mass"), i ? 0 : exp(-1.4), 3e-4);
    }
}

static void no_pulse_is_missed(void)
{
    static const struct {
        const char *options;
        double mass;
    } runs[] = {
        {"--t-end 50 --maxwellian 1,0,1 --source '0.01*(t<5)*exp(-(v-15)^2/2)/sqrt(2*pi)'", 21},
        {"--t-end 50 --source '0.001*" UNIT " + 0.01*(t<2)*exp(-(v+19)^2/2)/sqrt(2*pi)'", 1.4},
        {"--t-end 2 --source 'exp(-(t-1.05)^2/1e-5)/sqrt(1e-5*pi)*" UNIT "'", 20},
        {"--t-end 2 --maxwellian 1,0,1 --sink '100*exp(-(t-1.05)^2/1e-5)/sqrt(0.1*pi)'",
         20 * 0.36787944},
        {"--t-end 1 --boundary inflow,absorb --self-field off --inflow "
         "'(t<0.1)*exp(-(v-15)^2/2)/sqrt(2*pi)'",
         1.5}};
    for (int i = 0; i < COUNT(runs); i++) {
        const Outcome run = shell("$LOMAC --length 20 --budget 1 %s", runs[i].options);
        CHECK(run.status == 0 && !strstr(run.err, "pressure is"));
        CHECK_NEAR(last_in(run, "mass") / runs[i].mass, 1, 2e-3);
    }
    CHECK(
        strstr(
            shell("$LOMAC --maxwellian 1,0,1 --v-max 6 --t-end 2 --source '(t<0.1)*exp(-(v-15)^2)'")
                .err,
            "beyond --v-max 6") != NULL);
}

static void an_input_that_the_mesh_misses_is_named(void)
{
    static const char *const runs[][2] = {
        {"--sink '2*(abs(x-7.1)<0.01)'", "--sink is too narrow"},
        {"--nu '0.1 + 50*(abs(x-7.1)<0.01)*(t > 0.2)'", "--nu is too narrow"},
        {"--field '(x-7.1)*exp(-(x-7.1)^2/1e-4)'", "--field is too narrow"},
        {"--dims 2d2v --sink '9*(abs(y-7.1)<0.01)'", "--sink is too narrow"}};
    for (int i = 0; i < COUNT(runs); i++)
        for (int measured = 0; measured < 2; measured++) {
            const Outcome run = shell("$LOMAC --maxwellian 1,0,1 --t-end 0.3 --nx 4 --nv 8 %s %s",
                                      runs[i][0], measured ? "--budget 0.05" : "");
            CHECK(run.status == 0 && strstr(run.err, runs[i][1]));
            CHECK(!measured || last_in(run, "estimated_error") > 0.1);
        }
    CHECK(strstr(shell("$LOMAC weak-landau " SMALL "%s --print-c", runs[0][0]).err, runs[0][1]) !=
          NULL);
    /* No run sees this sink, so the two agree; printing must fail as running does. */
    for (int prints = 0; prints < 2; prints++)
        CHECK(shell("$LOMAC --maxwellian 1,0,1 --t-end 0.3 --nx 8 --accuracy 1e-2 %s %s",
                    runs[0][0], prints ? "--print-config" : "")
                  .status == 1);
    /* A charge q at one place has the field energy q^2 L / 24. */
    const Outcome sheet = shell("$LOMAC --maxwellian 1,0,1 --alpha 0 --length 20 --nx 30 --nv 12 "
                                "--degree 4 --t-end 0 --background '5*(abs(x-7.1)<0.02)'");
    CHECK_NEAR(last_in(sheet, "electric_energy") / (0.04 * 20 / 24), 1, 0.02);
}

static void a_flux_below_the_noise_is_named(void)
{
    const char *diode =
        "$LOMAC --boundary inflow,absorb --length 10 --t-end 30 --species -1,1 --inflow '" UNIT
        "' --voltage";
    const Outcome small = shell("%s -12", diode), large = shell("%s 1", diode);
    CHECK(strstr(small.err, "warning: a wall flux") && strstr(small.err, "particle_flux_right_1"));
    CHECK(large.status == 0 && !strstr(large.err, "warning"));
}

/* The ripple has too few cells, but it is damped. */
static void a_transient_in_doubt_has_an_end(void)
{
    const Outcome run = shell(
        "$LOMAC --f0 '(2 + cos(3*x/2))*exp(-v^2/2)' --self-field off --nx 4 --nu 1 --t-end 30");
    CHECK_WITHIN(
        number_after(strstr(run.err, "the rows from t = ") ? strstr(run.err, "the rows from") : "",
                     " to "),
        10, 30);
}

static void recurrence_is_laid_to_the_cells_in_v(void)
{
    const Outcome run = shell("$LOMAC --dims 1d2v --k 0.4 --magnetic 0:0:0.1 --maxwellian 1,0,1 "
                              "--alpha 0.001 --t-end 40 --every 0.4 --nv 8 --budget 1");
    CHECK(strstr(run.err, "held back by --nv") != NULL);
}

static void the_first_mesh_fits_the_budget(void)
{
    const char *problem =
        "$LOMAC --f0 '(1 + 0.01*exp(-(x-6)^2*400))*exp(-v^2/2)' --t-end 1 --print-config --budget";
    CHECK(number_after(shell("%s 0.02", problem).out, "nx = ") <
          0.7 * number_after(shell("%s 1", problem).out, "nx = "));
}

/* Between the walls, the steady density is the integral of the inflow's flux over its speed there.
 */
static void walls_and_drag_bound_the_speed_that_a_field_gives(void)
{
    const Outcome walls =
        shell("$LOMAC --self-field off --boundary inflow,absorb --length 10 --field 0.2 "
              "--maxwellian 1,0,1 --alpha 0 --every 10 --t-end 100");
    double mass = 0;
    for (int j = 0; j < 8000; j++) {
        const double v = (j + 0.5) / 1000, crossing = (sqrt(v * v + 4) - v) / 0.2;
        mass += v * exp(-v * v / 2) / sqrt(2 * PI) * crossing / 1000;
    }
    CHECK_NEAR(last_in(walls, "mass"), mass, 3e-3);
    CHECK_WITHIN(number_after(walls.err, "--v-max "), 6, 9);
    const Outcome bath =
        shell("$LOMAC --length 1 --species 1,1e-5 --f0 '(2+cos(2*pi*x))*exp(-v^2/2)' "
              "--bath 1e5,0,1e-5 --measure off --t-end 0 --print-config");
    CHECK_WITHIN(number_after(bath.out, "v-max = "), 6, 9);
}

void test_defaults(void)
{
    RUN(a_sheath_matches_gkeyll);
    RUN(the_cheaper_integrator_is_taken);
    RUN(profiles_have_leeway_unless_accuracy_is_given);
    RUN(a_uniform_gyration_pays_nothing_for_x);
    RUN(a_uniform_plasma_is_bound_by_no_wave);
    RUN(no_pulse_is_missed);
    RUN(an_input_that_the_mesh_misses_is_named);
    RUN(a_flux_below_the_noise_is_named);
    RUN(a_transient_in_doubt_has_an_end);
    RUN(recurrence_is_laid_to_the_cells_in_v);
    RUN(the_first_mesh_fits_the_budget);
    RUN(walls_and_drag_bound_the_speed_that_a_field_gives);
}
