/* Meshes that follow the problem: the default one, the warning, and --accuracy. */
#include "shell.h"
#include "theory.h"

typedef struct {
    const char *options, *usual; /* the second holds it to a mesh that is too coarse */
    double k, t_end;
    Population populations[2];
} Kind;

#define LINEAR "--alpha 1e-6 "
#define KAPPA "--f0 '(1 + 1e-6*cos(x)) * 8/(3*pi) * (1 + v^2)^-3' --k 1 "
static const Kind kinds[] = {
    {LINEAR "--maxwellian 0.9,0,1 --maxwellian 0.1,0,64",
     "--nv 40",
     0.5,
     4,
     {{0.9, 0, 1, 1e-6, gaussian_shape, 0, 0}, {0.1, 0, 8, 1e-6, gaussian_shape, 0, 0}}},
    {LINEAR "--maxwellian 1,0,1 --k 2", "--nv 60", 2, 18, {{1, 0, 1, 1e-6, gaussian_shape, 0, 0}}},
    {LINEAR "--maxwellian 1,12,1 --k 1",
     "--nv 50",
     1,
     14,
     {{1, 12, 1, 1e-6, gaussian_shape, 0, 0}}},
    {KAPPA "--v-max 20", "--nv 50", 1, 9, {{1, 0, 1, 1e-6, kappa_shape, 0, 0}}},
    {LINEAR "--maxwellian 0.5,1,0.004 --maxwellian 0.5,-1,0.004 --k 0.6",
     "--nv 30",
     0.6,
     4,
     {{0.5, 1, 0.0632455532, 1e-6, gaussian_shape, 0, 0},
      {0.5, -1, 0.0632455532, 1e-6, gaussian_shape, 0, 0}}},
};

static double error_of(Outcome run, const Kind *kind)
{
    int rows;
    const double *energy = csv_column(run.out, 1, &rows);
    if (!CHECK(rows == (int)(10 * kind->t_end + 1.5)))
        return NAN;
    const int count = 1 + (kind->populations[1].shape != NULL);
    return linear_error(energy, linear_field(kind->populations, count, kind->k, rows), kind->k,
                        rows);
}

/* The estimate must not be below the true error either. */
static void measured_runs_are_right_where_the_usual_mesh_is_not(void)
{
    for (const Kind *kind = kinds; kind < kinds + COUNT(kinds); kind++) {
        const Outcome run = shell("$LOMAC %s --t-end %g", kind->options, kind->t_end);
        CHECK(run.status == 0 && !strstr(run.err, "warning"));
        CHECK_BELOW(error_of(run, kind), fmin(3e-4, number_after(run.err, "estimated error ")));
    }
}

/* The rows are good until the time that it names, and the mesh that it offers is enough. */
static void an_under_resolved_run_gets_one_warning_that_holds(void)
{
    for (const Kind *kind = kinds; kind < kinds + COUNT(kinds); kind++) {
        const Outcome run =
            shell("$LOMAC %s --t-end %g --nx 10 %s", kind->options, kind->t_end, kind->usual);
        const double since = number_after(run.err, "the rows from t = "),
                     nv = number_after(run.err, "try --nv ");
        Kind before = *kind;
        CHECK(occurrences(run.err, "warning") == 1 && since < kind->t_end);
        CHECK(error_of(run, kind) > 2e-3);
        before.t_end = floor(10 * since) / 10;
        CHECK_BELOW(error_of(shell("$LOMAC %s --t-end %g --nx 10 %s", kind->options, before.t_end,
                                   kind->usual),
                             &before),
                    2e-3);
        if (kind > kinds + 1)
            continue;
        const Outcome better =
            shell("$LOMAC %s --t-end %g --nx 10 --nv %g", kind->options, kind->t_end, nv);
        CHECK(!strstr(better.err, "warning"));
        CHECK_BELOW(error_of(better, kind), 1e-3);
    }
}

static void short_waves_get_their_cells(void)
{
    const char *waves = "--f0 '(1 + 1e-6*cos(x/2)) * exp(-v^2/2) / sqrt(2*pi)' --k 0.05 --t-end 4";
    const Population plasma = {1, 0, 1, 1e-6, gaussian_shape, 0, 0};
    int rows;
    const Outcome run = shell("$LOMAC %s --modes 10", waves);
    CHECK(!strstr(run.err, "warning"));
    const double *tenth = csv_column(run.out, 20, &rows),
                 *exact = linear_field(&plasma, 1, 0.5, 41);
    CHECK(rows == 41 && strstr(run.out, ",external_work,mode_1,"));
    CHECK_BELOW(largest_difference(tenth, exact, rows), 5e-4 * exact[0]);
    CHECK_BELOW(csv_column(run.out, 19, &rows)[20], 1e-6 * exact[0]);
    CHECK_WITHIN(number_after(shell("$LOMAC %s --nx 30 --nv 20", waves).err, "try --nx "), 90, 130);
    CHECK(strstr(shell("$LOMAC weak-landau --alpha 0 --drive 1e-4 --drive-ramp 0 --drive-mode 20 "
                       "--nx 50 --nv 16 "
                       "--t-end 0.2")
                     .err,
                 "try --nx") != NULL);
    check_bad_input("weak-landau " SMALL "--modes 13", "holds only 12 modes");
}

/* Its quiver is ten thermal speeds. In one dimension a cold wave has the plasma
 * frequency exactly. */
static void the_interval_holds_a_cold_wave(void)
{
    int rows;
    const Outcome run =
        shell("$LOMAC custom --maxwellian 1,0,4e-6 --t-end 2 --nx 32 --nv 40 --degree 4");
    const double *energy = csv_column(run.out, 1, &rows);
    CHECK(rows == 21 && !strstr(run.err, "warning"));
    CHECK_WITHIN(number_after(run.err, "weight temperature "), 4e-4, 4.2e-4);
    for (int i = 0; i < rows; i++)
        CHECK_NEAR(sqrt(energy[i] / energy[0]), fabs(cos(0.1 * i)), 3e-4);
    CHECK(
        strstr(shell("$LOMAC custom --maxwellian 1,0,4e-6 --t-end 2 --nx 16 --nv 40 --v-max 0.022")
                   .err,
               "velocity boundary") != NULL);
}

/* A uniform field moves the whole plasma by 8, and a weak cold beam is thrown well
 * past its speed. A fast one lies near the end from the start. */
static void the_interval_holds_what_a_field_or_an_instability_adds(void)
{
    int rows;
    Outcome run = shell("$LOMAC weak-landau --alpha 0 --field 4 --t-end 2 --nx 1");
    CHECK(!strstr(run.err, "warning"));
    CHECK_NEAR(csv_column(run.out, 2, &rows)[20] / (4 * PI), 65.0 / 2, 1e-6);
    run = shell("$LOMAC custom --maxwellian 0.98,0,0.04 --maxwellian 0.02,3,0.04 --k 0.35 --alpha "
                "0.1 --t-end 15 --v-max 3.9 --accuracy 0.01");
    CHECK(strstr(run.err, "held back by --v-max") != NULL);
    run = shell("$LOMAC --maxwellian 1,30,0.25 --t-end 1");
    CHECK(run.status == 0 && !strstr(run.err, "warning"));
    CHECK_NEAR(csv_column(run.out, 3, &rows)[0], 4 * PI, 1e-4);
}

static void accuracy_is_met_and_reported(void)
{
    for (int i = 0; i < 3; i++) {
        const Kind *kind = &kinds[i == 2 ? 4 : 0];
        const double wanted = i == 1 ? 1e-2 : 3e-5;
        const Outcome run =
            shell("$LOMAC %s --t-end %g --accuracy %g", kind->options, kind->t_end, wanted);
        CHECK(run.status == 0 && occurrences(run.out, "energy,kinetic") == 1 &&
              !strstr(run.err, "warning"));
        CHECK_BELOW(error_of(run, kind), wanted);
        CHECK_WITHIN(number_after(run.err, "estimated error "), 0, wanted);
    }
}

static void accuracy_refines_a_poor_first_guess(void)
{
    int rows;
    const Outcome run = shell("$LOMAC strong-landau --nu 1 --t-end 1 --accuracy 2e-5");
    const double *energy = csv_column(run.out, 1, &rows);
    CHECK(run.status == 0 && rows == 11);
    CHECK_BELOW(reference_error("strong-landau-nu1", energy, rows), 2e-6);
}

static void accuracy_says_how_far_it_got(void)
{
    Outcome run = shell("$LOMAC weak-landau --t-end 2 --accuracy 1e-6 --nx 3 --degree 2");
    CHECK(run.status == 1 && strstr(run.err, "cannot reach --accuracy 1e-06") &&
          strstr(run.err, "held back by --nx"));
    CHECK_WITHIN(number_after(run.err, "by about "), 1e-3, 0.2);
    CHECK(occurrences(run.out, "\n") == 22);
    run = shell("$LOMAC weak-landau --t-end 0.1 --accuracy 1e-15");
    CHECK(run.status == 1 && strstr(run.err, "round-off"));
    check_bad_input("weak-landau --accuracy 0", "above 0");
}

/* The ions' own field is a hundred times the one that results. */
static void a_neutral_plasma_is_judged_by_the_field_that_results(void)
{
    const char *ripple = "$LOMAC --length 80 --alpha 0.8 --t-end 25 --degree 4 --nv 30 --nx %d "
                         "--species -1,1 --maxwellian 1,0.5,1 --species 1,1836 --maxwellian 1,0,1";
    const Outcome coarse = shell(ripple, 5), fine = shell(ripple, 14);
    int rows;
    const double *a = csv_column(coarse.out, 1, &rows), *b = csv_column(fine.out, 1, &rows);
    CHECK(largest_difference(a, b, rows) > 0.01 * b[rows - 1]);
    CHECK(strstr(coarse.err, "try --nx") && !strstr(fine.err, "warning"));
}

static void advice_keeps_the_degree(void)
{
    const Outcome run = shell("$LOMAC --maxwellian 1,0,1 --nv 12 --measure off --t-end 20");
    CHECK(number_after(run.err, "try --nv ") >= 24 && number_after(run.err, "--degree ") == 4);
}

static double cell_sized_wave(void *context, double x, double t)
{
    (void)context, (void)t;
    return 0.01 * lomac_sin(3 * x);
}

static double shifted_wave(void *context, double x, double t)
{
    return cell_sized_wave(context, x + PI / 6, t);
}

static void the_library_knows_when_it_is_under_resolved(void)
{
    lomac_settings settings = settings_for(&weak_landau, 12, 20);
    lomac_solver *solver = start(&settings);
    const double recurrence = 2 * PI / (0.5 * 0.6);
    lomac_diagnostics now = advance(solver, recurrence / 2);
    CHECK(now.outrun_time[LOMAC_V] == -1 && now.mesh_strain[LOMAC_V] < 1);
    now = advance(solver, recurrence);
    CHECK_WITHIN(now.outrun_time[LOMAC_V], recurrence - 8, recurrence - 2);
    CHECK(now.outrun_time[LOMAC_X] == -1 && now.outrun_time[LOMAC_Y] == -1 &&
          now.pressure_lost_time == -1);
    settings = settings_for(&(Ripple){0.5, 0, 6, {{1, 0, 1}}, false}, 12, 40);
    for (int i = 0; i < 4; i++) { /* odd or even in each cell, whichever lacks the top mode */
        settings.degree = 2 + i / 2;
        settings.external_field = i % 2 ? shifted_wave : cell_sized_wave;
        describe("case %d", i);
        now = advance(start(&settings), 1);
        CHECK(now.outrun_time[LOMAC_X] > 0 && now.outrun_time[LOMAC_V] == -1);
    }
    settings = settings_for(&(Ripple){0.5, 0, 6, {{1, 0, 0.05}}, false}, 4, 20);
    CHECK(advance(start(&settings), 0).outrun_time[LOMAC_V] == 0);
}

void test_meshes(void)
{
    RUN(measured_runs_are_right_where_the_usual_mesh_is_not);
    RUN(an_under_resolved_run_gets_one_warning_that_holds);
    RUN(short_waves_get_their_cells);
    RUN(the_interval_holds_a_cold_wave);
    RUN(the_interval_holds_what_a_field_or_an_instability_adds);
    RUN(a_neutral_plasma_is_judged_by_the_field_that_results);
    RUN(advice_keeps_the_degree);
    RUN(accuracy_is_met_and_reported);
    RUN(accuracy_refines_a_poor_first_guess);
    RUN(accuracy_says_how_far_it_got);
    RUN(the_library_knows_when_it_is_under_resolved);
}
