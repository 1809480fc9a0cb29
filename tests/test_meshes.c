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

static void the_default_mesh_is_right_where_the_usual_one_is_not(void)
{
    for (const Kind *kind = kinds; kind < kinds + COUNT(kinds); kind++) {
        const Outcome run = shell("$LOMAC %s --t-end %g --nx 3 --degree 4 --max-rank 14",
                                  kind->options, kind->t_end);

        CHECK(!strstr(run.err, "in doubt"));
        CHECK_BELOW(error_of(run, kind), 5e-4);
        CHECK(strstr(shell("$LOMAC %s --t-end %g --memory", kind->options, kind->t_end).err,
                     "note: raised --nv from 100") != NULL);
    }
}

/* The rows are good until the time that it names, and the mesh that it offers is enough. */
static void an_outrun_mesh_gets_one_warning_that_holds(void)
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
    const char *waves =
        "--f0 '(1 + 1e-6*cos(x/2)) * exp(-v^2/2) / sqrt(2*pi)' --k 0.05 --nv 20 --t-end 4";
    const Population plasma = {1, 0, 1, 1e-6, gaussian_shape, 0, 0};
    int rows;
    const Outcome run = shell("$LOMAC %s --modes 10", waves);
    CHECK(strstr(run.err, "raised --nx from 50") && !strstr(run.err, "warning"));
    const double *tenth = csv_column(run.out, 20, &rows),
                 *exact = linear_field(&plasma, 1, 0.5, 41);
    CHECK(rows == 41 && strstr(run.out, ",external_work,mode_1,"));
    CHECK_BELOW(largest_difference(tenth, exact, rows), 5e-4 * exact[0]);
    CHECK_BELOW(csv_column(run.out, 19, &rows)[20], 1e-6 * exact[0]);
    CHECK_WITHIN(number_after(shell("$LOMAC %s --nx 30", waves).err, "try --nx "), 90, 130);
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
    CHECK(rows == 21 && strstr(run.err, "raised --v-max") && !strstr(run.err, "warning"));
    CHECK_WITHIN(number_after(run.err, "weight temperature "), 4e-4, 4.2e-4);
    for (int i = 0; i < rows; i++)
        CHECK_NEAR(sqrt(energy[i] / energy[0]), fabs(cos(0.1 * i)), 3e-4);
    CHECK(
        strstr(shell("$LOMAC custom --maxwellian 1,0,4e-6 --t-end 2 --nx 16 --nv 40 --v-max 0.022")
                   .err,
               "velocity wall") != NULL);
}

/* A uniform field moves the whole plasma by 8, and a weak cold beam is thrown well
 * past its speed. */
static void the_interval_holds_what_a_field_or_an_instability_adds(void)
{
    int rows;
    Outcome run = shell("$LOMAC weak-landau --alpha 0 --field 4 --t-end 2 --nx 1");
    CHECK(strstr(run.err, "raised --v-max") && !strstr(run.err, "warning"));
    CHECK_NEAR(csv_column(run.out, 2, &rows)[20] / (4 * PI), 65.0 / 2, 1e-6);
    run = shell("$LOMAC custom --maxwellian 0.98,0,0.04 --maxwellian 0.02,3,0.04 --k 0.35 --alpha "
                "0.03 --t-end 25 "
                "--nx 5 --nv 40 --degree 4 --max-rank 20");
    CHECK(strstr(run.err, "raised --v-max") && !strstr(run.err, "wall"));
}

static void the_usual_mesh_stays_where_it_suffices(void)
{
    static const char *const runs[][2] = {
        {"weak-landau", "v-max = 6\n"},
        {"strong-landau --nu 0.5", "v-max = 6\n"},
        {"strong-landau --t-end 30", "v-max = 6\n"},
        {"two-stream", "v-max = 8\n"},
        {"bump-on-tail", "v-max = 8\n"},
        {"custom --maxwellian 1,0,1", "v-max = 7\n"},
        {"weak-landau --nu 0.1 --t-end 1000 --drive 0.001", "v-max = 6\n"}};
    for (int i = 0; i < COUNT(runs); i++) {
        const Outcome run = shell("$LOMAC %s --print-config", runs[i][0]);
        CHECK(!*run.err && strstr(run.out, "nx = 50\n") && strstr(run.out, "nv = 100\n") &&
              strstr(run.out, runs[i][1]));
    }
    /* This step is stable on 100 cells, but not on as many as t = 400 needs. */
    const Outcome run =
        shell("$LOMAC strong-landau --dt 0.002 --t-end 600 --max-rank 8 | head -n 3");
    CHECK(occurrences(run.out, "\n") == 3 && strstr(run.err, "--dt 0.002 is unstable"));
}

static void accuracy_is_met_reported_and_repeatable(void)
{
    for (int i = 0; i < 3; i++) {
        const Kind *kind = &kinds[i == 2 ? 3 : 0];
        const double wanted = i == 1 ? 1e-2 : 3e-5;
        const Outcome run =
            shell("$LOMAC %s --t-end %g --accuracy %g", kind->options, kind->t_end, wanted);
        CHECK(run.status == 0 && occurrences(run.out, "energy,kinetic") == 1 &&
              !strstr(run.err, "warning"));
        CHECK_BELOW(error_of(run, kind), wanted);
        CHECK_WITHIN(number_after(run.err, "estimated error "), 0, wanted);
        const char *options = strstr(run.err, "repeat with");
        CHECK(options != NULL);
        if (!options)
            return;
        options += strlen("repeat with");
        CHECK(strcmp(run.out, shell("$LOMAC %s --t-end %g %.*s", kind->options, kind->t_end,
                                    (int)strcspn(options, "\n"), options)
                                  .out) == 0);
    }
}

static void accuracy_refines_a_poor_first_guess(void)
{
    int rows;
    const Outcome run = shell("$LOMAC strong-landau --nu 1 --t-end 2 --accuracy 2e-6");
    const double *energy = csv_column(run.out, 1, &rows);
    CHECK(run.status == 0 && rows == 21);
    CHECK_BELOW(reference_error("strong-landau-nu1", energy, rows), 2e-6);
}

static void accuracy_says_how_far_it_got(void)
{
    Outcome run = shell("$LOMAC weak-landau --t-end 2 --accuracy 1e-6 --nx 3 --degree 2");
    CHECK(run.status == 1 && strstr(run.err, "cannot reach --accuracy 1e-06") &&
          strstr(run.err, "held back by --nx"));
    CHECK_WITHIN(number_after(run.err, "within about "), 1e-3, 0.2);
    CHECK(occurrences(run.out, "\n") == 22);
    run = shell("$LOMAC weak-landau --t-end 0.1 --accuracy 1e-15");
    CHECK(run.status == 1 && strstr(run.err, "round-off"));
    check_bad_input("weak-landau --accuracy 0", "above 0");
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

static void the_library_knows_when_its_mesh_is_outrun(void)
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
    RUN(the_default_mesh_is_right_where_the_usual_one_is_not);
    RUN(an_outrun_mesh_gets_one_warning_that_holds);
    RUN(short_waves_get_their_cells);
    RUN(the_interval_holds_a_cold_wave);
    RUN(the_interval_holds_what_a_field_or_an_instability_adds);
    RUN(the_usual_mesh_stays_where_it_suffices);
    RUN(accuracy_is_met_reported_and_repeatable);
    RUN(accuracy_refines_a_poor_first_guess);
    RUN(accuracy_says_how_far_it_got);
    RUN(the_library_knows_when_its_mesh_is_outrun);
}
