/* The command's options, rows, warnings and exit statuses. */
#include "shell.h"

static void rows_come_at_each_multiple_in_full_precision(void)
{
    static const char header[] =
        "t,electric_energy,kinetic_energy,mass,momentum,total_energy,rank,steps,";
    const Outcome run = shell("$LOMAC weak-landau " SMALL "--t-end 0.75");
    lomac_settings settings = settings_for(&weak_landau, 8, 16);
    int rows;
    settings.tolerance = 1e-5;
    lomac_solver *solver = start(&settings);
    const double *t = csv_column(run.out, 0, &rows), *energy = csv_column(run.out, 1, &rows);
    CHECK(run.status == 0 && rows == 8 && strncmp(run.out, header, strlen(header)) == 0);
    for (int i = 0; i < rows; i++)
        CHECK(t[i] == i / 10.0 && energy[i] == advance(solver, t[i]).electric_energy);
    CHECK(strstr(run.err, "t = 0.75") && strstr(run.err, "explicit") &&
          strstr(run.err, "limited by"));
    CHECK(!strstr(run.err, "warning") && !strchr(run.err, '\r'));
}

static void the_presets_match_the_references(void)
{
    static const char *const cases[][2] = {
        {"weak-landau-nu0.1", "weak-landau --nu 0.1"},
        {"weak-landau-nu0", "custom --maxwellian 0.25,0,1 --maxwellian=0.75,0,1"},
        {"strong-landau-nu0", "strong-landau"},
        {"two-stream-nu0.5", "two-stream --nu 0.5 --v-max 12"},
        {"bump-on-tail-nu0", "bump-on-tail"}};
    for (int i = 0; i < COUNT(cases); i++) {
        int rows;
        const double *energy = csv_column(shell("$LOMAC %s --t-end 2", cases[i][1]).out, 1, &rows);
        CHECK(rows == 21);
        CHECK_BELOW(reference_error(cases[i][0], energy, rows), 5e-5);
    }
}

static void bad_options_are_named_with_their_range(void)
{
    static const char *const cases[][2] = {
        {"", "name a case"},
        {"weak-landua", "weak-landau"},
        {"weak-landau two-stream", "unexpected 'two-stream'"},
        {"weak-landau --nu -1", "--nu -1: must be a number from 0"},
        {"weak-landau --nu nan", "--nu nan"},
        {"weak-landau --nu 1x", "--nu 1x"},
        {"weak-landau --nu ''", "--nu : must be"},
        {"weak-landau --nu 0,1", "decimal point"},
        {"weak-landau --nu", "--nu needs a value"},
        {"weak-landau --nu --nx 8", "--nu needs a value"},
        {"weak-landau --nx 2.5", "whole number"},
        {"weak-landau --nv 1e999", "LOMAC_MAX_NV"},
        {"weak-landau --max-rank 1000000", "LOMAC_MAX_RANK"},
        {"weak-landau --tol 0", "above 0"},
        {"weak-landau --k 1e-300", "--k 1e-300"},
        {"weak-landau --dt 10", "limit is 0.00869"},
        {"weak-landau --dt 0.01 --nu 1 --integrator explicit", "explicit collisions"},
        {"weak-landau --every 1e-300", "must be at least"},
        {"weak-landau --alpha -1.5", "density"},
        {"weak-landau --integrator rk4", "auto explicit implicit"},
        {"weak-landau --tolerance 1e-5", "the nearest is --tol"},
        {"weak-landau --memory=1", "takes no value"},
        {"weak-landau --maxwellian 1,0,1", "custom"},
        {"weak-landau --drive-omega 1", "without --drive"},
        {"weak-landau --checkpoint-every 1", "without --checkpoint"},
        {"custom", "needs --maxwellian"},
        {"custom --maxwellian 1,0", "three numbers"},
        {"custom --maxwellian 1,0,-1", "temperature"},
        {"custom --maxwellian 1,500,1 --v-max 6", "--v-max"},
    };
    for (int i = 0; i < COUNT(cases); i++)
        check_bad_input(cases[i][0], cases[i][1]);
}

static void only_near_names_are_offered(void)
{
    static const char *const cases[][2] = {{"tmax", "nearest is --t-end"},
                                           {"vmax", "nearest is --v-max"},
                                           {"restart", "nearest is --resume"},
                                           {"degre", "nearest is --degree"},
                                           {"checkpiont", "nearest is --checkpoint"},
                                           {"output", "standard output"},
                                           {"nz", "--nz (see --help)"},
                                           {"verbose", "--verbose (see --help)"},
                                           {"threads", "--threads (see --help)"}};
    for (int i = 0; i < COUNT(cases); i++) {
        char arguments[100];
        snprintf(arguments, sizeof arguments, "weak-landau --%s 1", cases[i][0]);
        check_bad_input(arguments, cases[i][1]);
    }
}

static void the_self_test_passes(void)
{
    const Outcome run = shell("$LOMAC --self-test");
    describe("%s", run.out);
    CHECK(run.status == 0 && occurrences(run.out, "ok ") == 4);
}

static void memory_help_and_version_print_and_exit(void)
{
    char expected[32];
    snprintf(expected, sizeof expected, "%zu\n",
             lomac_arena_size(&(lomac_settings){.max_rank = 16}, NULL));
    CHECK(strcmp(shell("$LOMAC strong-landau --max-rank 16 --memory").out, expected) == 0);
    CHECK(strcmp(shell("$LOMAC --version").out, "lomac " LOMAC_VERSION "\n") == 0);
    const Outcome help = shell("$LOMAC --help");
    CHECK(help.status == 0 && strstr(help.out, "--weight-temperature") && !*help.err);
}

static void warnings_come_once(void)
{
    Outcome run = shell("$LOMAC strong-landau " SMALL "--max-rank 6 --v-max 4 --t-end 1");
    CHECK(run.status == 0 && occurrences(run.err, "reached its maximum") == 1);
    CHECK(occurrences(run.err, "velocity boundary") == 1 && strstr(run.err, "discarded"));
    run = shell("$LOMAC strong-landau --nx 8 --nv 40 --v-max 10 --nu 1 --integrator explicit --dt "
                "0.0022 --t-end 2");
    CHECK(run.status == 0 && occurrences(run.err, "is unstable") == 1);
    CHECK(!strstr(shell("$LOMAC weak-landau --drive 0 --drive-omega 50 --dt 0.005 --t-end 0").err,
                  "warning"));
    run = shell("$LOMAC custom --maxwellian 1,0,1 --maxwellian 1e-4,1,0.001 --maxwellian "
                "1e-4,-1,0.001 --nx 16 --nv 100 --t-end 0");
    CHECK(occurrences(run.err, "warning") == 1 && strstr(run.err, "too narrow"));
    run = shell("$LOMAC custom --maxwellian 1,0,1 --maxwellian 1,9,1 --maxwellian 1,-9,1 --v-max 8 "
                "--t-end 0");
    CHECK(occurrences(run.err, "lies beyond") == 1);
}

static void a_failed_write_is_an_error(void)
{
    Outcome run = shell("$LOMAC weak-landau " SMALL "--t-end 1 >&-");
    CHECK(run.status == 1 && strstr(run.err, "cannot write"));
    CHECK(shell("$LOMAC weak-landau --memory >&-").status == 1);
    run = shell("{ $LOMAC weak-landau " SMALL "--t-end 1e6; echo status $? >&2; } | read line");
    CHECK(strstr(run.err, "cannot write") && strstr(run.err, "status 1"));
}

static void the_drive_is_accounted_for(void)
{
    const Outcome run =
        shell("$LOMAC weak-landau " SMALL "--alpha 0 --drive 0.01 --drive-omega 1.4 "
              "--drive-ramp 2 --drive-until 4 --t-end 8 --every 1");
    int rows;
    const double *momentum = csv_column(run.out, 4, &rows), *energy = csv_column(run.out, 5, &rows);
    const double *impulse = csv_column(run.out, 9, &rows), *work = csv_column(run.out, 10, &rows);
    if (!CHECK(rows == 9))
        return;
    CHECK_NEAR(energy[8] - energy[0], work[8], 1e-13);
    CHECK_NEAR(momentum[8] - momentum[0], impulse[8], 1e-13);
    CHECK(work[8] > 1e-4 && impulse[8] > 1e-4); /* the wave runs to the right */
    CHECK_NEAR(work[8], work[7], 1e-15);        /* and is off by then */
}

void test_command(void)
{
    RUN(rows_come_at_each_multiple_in_full_precision);
    RUN(the_presets_match_the_references);
    RUN(bad_options_are_named_with_their_range);
    RUN(memory_help_and_version_print_and_exit);
    RUN(warnings_come_once);
    RUN(only_near_names_are_offered);
    RUN(the_self_test_passes);
    RUN(a_failed_write_is_an_error);
    RUN(the_drive_is_accounted_for);
}
