/* The ladder: each setting is found, the estimate is honest, and the budget holds. */
#include "shell.h"

/* Each problem is wrong through one setting at the ladder's start. Held there, the run must name
 * it; left free, it must be right. The answer is a run on the full grid, far finer in every way. */
static void each_setting_is_found_and_put_right(void)
{
    static const struct {
        const char *problem, *option, *start, *exact;
    } cases[] = {
        {"--maxwellian 1,0,1 --alpha 0.5 --nu 3 --v-max 10 --t-end 3", "--nx", "3",
         "--nx 24 --nv 20"},
        {"--maxwellian 1,0,1 --t-end 25", "--nv", "11", "--nx 8 --nv 70"},
        {"--maxwellian 0.5,2.5,0.2 --maxwellian 0.5,-2.5,0.2 --nu 1 --t-end 2 --v-max 7", "--v-max",
         "7", "--nx 6 --nv 50"},
        {"--maxwellian 1,0,1e-4 --alpha 1e-5 --k 0.02 --t-end 700 --every 1 --full-grid on "
         "--integrator auto",
         "--cfl", "0.9", "--nx 5 --nv 16 --cfl 0.2"},
        {"--maxwellian 1,0,1 --alpha 0.3 --t-end 8 --full-grid off", "--relative-tol", "0.2",
         "--nx 12 --nv 40"},
        {"--maxwellian 1,0,1 --alpha 0.3 --t-end 8 --full-grid off", "--max-rank", "8",
         "--nx 12 --nv 40"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        char problem[200], blame[50];
        const char *own = strstr(cases[i].problem, cases[i].option);
        snprintf(problem, sizeof problem, "%.*s", own ? (int)(own - cases[i].problem) : 199,
                 cases[i].problem);
        snprintf(blame, sizeof blame, "held back by %s\n", cases[i].option);
        const Outcome exact =
            shell("$LOMAC %s --degree 4 --full-grid on %s", problem, cases[i].exact);
        const Outcome held = shell("$LOMAC %s %s %s", problem, cases[i].option, cases[i].start);
        CHECK(held.status == 0 && occurrences(held.err, "warning") == 1 && strstr(held.err, blame));
        CHECK(field_error(held.out, exact.out) > 3e-4);
        const Outcome found = shell("$LOMAC %s", problem);
        CHECK(found.status == 0 && !strstr(found.err, "warning"));
        CHECK_BELOW(field_error(found.out, exact.out),
                    fmin(1.5 * last_in(found, "estimated_error"), 5e-4));
    }
}

/* The drive heats the plasma beyond the weight that its start suggests. */
static void the_weight_follows_the_heat(void)
{
    const Outcome run = shell("$LOMAC --maxwellian 1,0,1 --alpha 0 --nu 0.5 --field '0.5*sin(x/2 - "
                              "1.3*t)' --t-end 8 --accuracy 3e-3");
    const double heat = 2 * last_in(run, "kinetic_energy") / last_in(run, "mass");
    CHECK(run.status == 0 && heat > 2 &&
          number_after(run.err, "--weight-temperature ") > 1.4 * heat);
}

static void the_estimate_covers_the_error_of_the_papers_cases(void)
{
    static const char *const cases[][2] = {{"weak-landau --nu 0.1", "weak-landau-nu0.1"},
                                           {"strong-landau --full-grid auto", "strong-landau-nu0"},
                                           {"strong-landau --nu 1", "strong-landau-nu1"},
                                           {"two-stream --nu 0.5", "two-stream-nu0.5"},
                                           {"bump-on-tail", "bump-on-tail-nu0"}};
    for (int i = 0; i < COUNT(cases); i++) {
        int rows;
        const Outcome run = shell("$LOMAC %s --t-end 10 --measure on", cases[i][0]);
        const double *energy = csv_column(run.out, 1, &rows),
                     *estimate = named_column(run.out, "estimated_error", &rows);
        CHECK(rows == 101 && strstr(run.out, ",estimated_error\n") && !strstr(run.err, "warning"));
        CHECK_BELOW(estimate[100], 1e-3);
        for (int row = 20; row < rows; row += 40)
            CHECK_BELOW(reference_error(cases[i][1], energy, row + 1), 2 * estimate[row] + 1e-5);
    }
}

/* Uniform and neutral, so only its pressure tensor changes: the shear decays as exp(-2 nu t). */
static void a_gas_is_measured_by_its_profiles(void)
{
    int rows;
    const Outcome run =
        shell("$LOMAC --dims 1d2v --length 1 --self-field off --alpha 0 --nu 1000 --t-end 0.002 "
              "--maxwellian 0.5,2:0,0.5 --maxwellian 0.5,0:2,0.5 --profiles p.csv");
    const double shear = csv_column((char *)read_scratch("p.csv")->bytes, 8, &rows)[0];
    CHECK_WITHIN(number_after(run.err, "estimated error "), fabs(shear + exp(-4)), 1e-3);
    CHECK(strstr(run.err, "in the pressure") && !strstr(run.err, "warning"));
}

static void a_plasma_at_rest_raises_no_alarm(void)
{
    static const char *const still[] = {
        "--maxwellian 1,3,0.5 --alpha 0 --nu 1", "--maxwellian 1,0,1 --alpha 1e-9",
        "weak-landau --species -1,1 --species 1,1",
        "--f0 'exp(-v^2/2 + cos(x/2)/2)' --self-field off --field '-sin(x/2)/4'"};
    for (int i = 0; i < COUNT(still); i++) {
        const Outcome run = shell("$LOMAC %s --t-end 3", still[i]);
        CHECK(run.status == 0 && !strstr(run.err, "warning") &&
              number_after(run.err, "estimated error ") < 1e-3);
        CHECK_BELOW(number_after(run.err, "--nv "), 30);
    }
}

#define CHAOTIC "$LOMAC two-stream --full-grid auto --t-end 40 --every 0.5 "

static void a_budget_runs_out_the_same_way_every_time(void)
{
    int rows;
    const Outcome run = shell(CHAOTIC "--budget 0.5");
    const double since = number_after(run.err, "the rows from t = ");
    CHECK(run.status == 0 && occurrences(run.err, "warning") == 1 && strstr(run.err, "--budget"));
    const double *estimate = named_column(run.out, "estimated_error", &rows);
    if (!CHECK(rows == 81 && since > 1 && since < 40))
        return;
    CHECK(estimate[80] > 1e-3 && number_after(run.err, "by about ") >= 0.9 * estimate[80]);
    CHECK(strcmp(run.out, shell(CHAOTIC "--budget 0.5").out) == 0);
    CHECK(number_after(shell(CHAOTIC "--budget 3").err, "the rows from t = ") > since);
}

static void what_was_chosen_repeats_the_run(void)
{
    const char *problem =
        "--field '0.3*sin(t)' --t-end 6 --species -1,1 --maxwellian 1,0,1 --alpha 0.2";
    const Outcome run = shell(
        "$LOMAC %s --snapshot a.npy --snapshot-at 1,6 --profiles a.csv --checkpoint c", problem);
    const Outcome again =
        shell("$LOMAC %s --print-config > run.cfg && $LOMAC --config run.cfg --measure off "
              "--snapshot b.npy --snapshot-at 1,6 --profiles b.csv",
              problem);
    CHECK(strcmp(fingerprint_of(run), fingerprint_of(again)) == 0 &&
          !strstr(again.out, "estimated"));
    CHECK(shell("cmp a.csv b.csv && cmp a.t1.npy b.t1.npy && cmp a.v.npy b.v.npy").status == 0);
    CHECK(strcmp(fingerprint_of(shell("$LOMAC --resume c --t-end 7")),
                 fingerprint_of(shell("$LOMAC --config run.cfg --measure off --t-end 7"))) == 0);
    check_bad_input("--resume c --measure on", "keeps the saved mesh");
}

static void only_the_papers_mesh_and_given_cells_go_unmeasured(void)
{
    static const char *const runs[][2] = {{"weak-landau", "off"},
                                          {"strong-landau --nu 0.5 --v-max 10", "off"},
                                          {"--maxwellian 1,0,1 " SMALL, "off"},
                                          {"--maxwellian 1,0,1 --measure off", "off"},
                                          {"--maxwellian 1,0,1", "on"},
                                          {"weak-landau --nx 8", "on"},
                                          {"weak-landau --drive 0.01", "on"},
                                          {"weak-landau --dims 1d2v", "on"},
                                          {"weak-landau --measure on " SMALL, "on"}};
    for (int i = 0; i < COUNT(runs); i++) {
        const Outcome run = shell("$LOMAC %s --t-end 0.2", runs[i][0]);
        CHECK(run.status == 0 &&
              !strstr(run.out, "estimated_error") == (strcmp(runs[i][1], "off") == 0));
    }
    const Outcome paper = shell("$LOMAC strong-landau --print-config");
    CHECK(strstr(paper.out, "nx = 50\n") && strstr(paper.out, "nv = 100\n") &&
          strstr(paper.out, "v-max = 6\n"));
    check_bad_input("weak-landau --measure off --accuracy 1e-4", "has no effect");
}

static void a_long_run_says_so_early_and_shows_its_rows(void)
{
    const Outcome run =
        shell("$LOMAC --maxwellian 1,0,1 --t-end 2e8 --every 100 --budget 30 | head -n 3");
    CHECK(occurrences(run.out, "\n") == 3 && strstr(run.err, "hours"));
}

#define LAYER                                                                                      \
    "$LOMAC --boundary reflect,absorb --length 6 --maxwellian 1,0,1 --alpha 0 --t-end 4 --degree " \
    "4 "

/* The answer is extrapolated from two fine meshes, at first order. */
static void a_wall_layer_counts_alike_everywhere(void)
{
    const double fine = sqrt(last_in(shell(LAYER "--nu 1 --nx 24 --nv 16 --full-grid on"),
                                     "electric_energy")),
                 coarse = sqrt(last_in(shell(LAYER "--nu 1 --nx 12 --nv 16 --full-grid on"),
                                       "electric_energy"));
    const Outcome run = shell(LAYER "--nu 1 --nx 6 --nv 16 --measure on");
    const double error = fabs(sqrt(last_in(run, "electric_energy")) / (2 * fine - coarse) - 1);
    const double estimate = last_in(run, "estimated_error"),
                 most = number_after(run.err, "at worst ");
    CHECK_WITHIN(estimate, error, 1.05 * most);
    CHECK(!strstr(run.err, "warning") == (estimate <= 5e-3 && most <= 5e-2));
    for (int i = 0; i < 2; i++) {
        const double accuracy = i ? 0.8 * most : 4 * most;
        const Outcome asked = shell(LAYER "--nu 1 --nx 6 --nv 16 --accuracy %g", accuracy);
        CHECK(asked.status == (number_after(asked.err, "at worst ") > accuracy));
        CHECK(asked.status || last_in(asked, "estimated_error") <= accuracy);
    }
    /* Coulomb collisions pass a neutral gas by, so it has no layer. */
    CHECK(strcmp(shell(LAYER "--nx 3 --nv 16 --measure on --species 0,1 --coulomb 1").out,
                 shell(LAYER "--nx 3 --nv 16 --measure on --species 0,1").out) == 0);
}

/* In each, only one profile is wrong: of a neutral second species; or the shear. */
static void each_species_and_component_is_compared(void)
{
    static const char *const cases[][2] = {
        {"--nx 2 --nv 16 --species -1,1 --maxwellian 1,0,1 --alpha 0 --species 0,1 --f0 '(2 + "
         "sin(2*x))*exp(-v^2)'",
         " of species 2\n"},
        {"--dims 1d2v --self-field off --nx 3 --nv 12 --f0 '(1 + "
         "0.1*v*vy*sin(1.5*x))*exp(-v^2 - vy^2)' --v-max 5 --t-end 0",
         "in the pressure\n"}};
    for (int i = 0; i < COUNT(cases); i++) {
        const Outcome run = shell("$LOMAC --degree 4 --measure on --t-end 1 %s", cases[i][0]);
        CHECK(strstr(run.err, "held back by --nx") && strstr(run.err, cases[i][1]));
    }
}

/* The interval leaves out 1.2% of this gas, and 10% of its pressure. */
static void a_cut_that_never_changes_is_seen(void)
{
    const Outcome run =
        shell("$LOMAC --maxwellian 1,0,1 --alpha 0 --self-field off --v-max 2.5 --t-end 0.2");
    CHECK(strstr(run.err, "held back by --v-max\n") != NULL);
    CHECK_WITHIN(last_in(run, "estimated_error"), 0.05, 0.2);
}

/* A gas streams freely from a dense slab into a thin background. Its density is the initial one,
 * smoothed by a Gaussian of width t. The current is then -t n_x, and the second moment n + t^2
 * n_xx. */
static void thin_plasma_has_the_right_flow(void)
{
    int rows;
    const Outcome run = shell("$LOMAC --length 40 --self-field off --t-end 2 --profiles p.csv --f0 "
                              "'(0.03+5*(erf(x-10)-erf(x-30)))*exp(-v^2/2)/sqrt(2*pi)'");
    const char *profiles = (char *)read_scratch("p.csv")->bytes;
    const double *x = named_column(profiles, "x", &rows),
                 *u = named_column(profiles, "velocity", &rows),
                 *heat = named_column(profiles, "temperature", &rows), t = 2, s = sqrt(0.5 + t * t);
    CHECK(!strstr(run.err, "warning") && strstr(run.err, "now above 0.001 of its peak") &&
          rows > 1);
    for (int i = 0; i < rows; i++) {
        double n = 0.03, slope = 0, bend = 0;
        for (int edge = 10, sign = 1; edge <= 30; edge += 20, sign = -1) {
            const double z = (x[i] - edge) / s,
                         bell = sign * 10 * exp(-z * z / 2) / sqrt(2 * PI) / s;
            n += sign * 5 * erf(z / sqrt(2));
            slope += bell;
            bend -= bell * z / s;
        }
        CHECK_NEAR(u[i], -t * slope / n, 1e-2);
        CHECK_NEAR(heat[i], 1 + t * t * (bend / n - slope * slope / (n * n)), 1e-2);
    }
}

/* A gas drains between absorbing walls. */
static void a_wall_flux_is_right_or_named(void)
{
    for (int held = 0; held < 2; held++) {
        int rows;
        double error = 0;
        const Outcome run =
            shell("$LOMAC --self-field off --boundary absorb --length 2*pi --maxwellian 1,0,1 "
                  "--alpha 0 --t-end 10 --every 0.2 %s",
                  held ? "--nv 12 --accuracy 2e-3" : "");
        const double *flux = named_column(run.out, "particle_flux_right", &rows);
        for (int i = 1; i < rows; i++)
            error = worst(error, sqrt(2 * PI) * flux[i] - 1 + exp(-50 * PI * PI / (i * i)));
        CHECK(rows == 51 && run.status == held &&
              !strstr(run.err, "particle_flux_right by") == !held);
        CHECK_WITHIN(error, held ? 2e-3 : 0, held ? 1 : 1e-3);
        CHECK_BELOW(error, 2 * number_after(run.err, "wall fluxes  estimated error "));
    }
}

static void what_is_steady_raises_no_alarm(void)
{
    static const char *const steady[] = {
        "--boundary inflow --length 10 --maxwellian 1,0.5,1 --alpha 0",
        "--boundary inflow --length 7 --maxwellian 2,0,0.7 --alpha 0 --nu 1",
        "--boundary thermal,reflect --length 7 --maxwellian 3,0,1 --alpha 0",
        ("--boundary inflow --length 50 --alpha 0 --species -1,1 --maxwellian 1,0.5,1 "
         "--species 1,9 --maxwellian 1,0.5,1"),
        "--f0 'exp(-v^2/2 + cos(x/2)/2)' --self-field off --field '-sin(x/2)/4'"};
    for (int i = 0; i < COUNT(steady); i++) {
        const Outcome run = shell("$LOMAC %s --t-end 10", steady[i]);
        CHECK(run.status == 0 && !strstr(run.err, "warning") && !strstr(run.err, "external work"));
        CHECK_BELOW(last_in(run, "estimated_error"), 1e-3);
        CHECK_BELOW(last_in(run, "steps"), 1000);
    }
}

void test_measure(void)
{
    RUN(each_setting_is_found_and_put_right);
    RUN(the_weight_follows_the_heat);
    RUN(the_estimate_covers_the_error_of_the_papers_cases);
    RUN(a_gas_is_measured_by_its_profiles);
    RUN(a_plasma_at_rest_raises_no_alarm);
    RUN(a_budget_runs_out_the_same_way_every_time);
    RUN(what_was_chosen_repeats_the_run);
    RUN(only_the_papers_mesh_and_given_cells_go_unmeasured);
    RUN(a_long_run_says_so_early_and_shows_its_rows);
    RUN(a_wall_layer_counts_alike_everywhere);
    RUN(each_species_and_component_is_compared);
    RUN(a_cut_that_never_changes_is_seen);
    RUN(thin_plasma_has_the_right_flow);
    RUN(a_wall_flux_is_right_or_named);
    RUN(what_is_steady_raises_no_alarm);
}
