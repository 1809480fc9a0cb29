/* Options say when they do nothing, and messages name the true cause. */
#include "shell.h"

#define PAIR "--species -1,1 --maxwellian 1,0.3,1 --species 2,7 --maxwellian 0.5,0,2 "

static void an_idle_or_misplaced_option_gets_a_note(void)
{
    static const char *const cases[][2] = {
        {PAIR "--field 0.1", "--field stands among the options of species 2, but holds for all"},
        {"weak-landau --species 1,1 --degree 3 --species 1,2", "--degree stands among"},
        {"--nu 1 " PAIR "--nu 2", NULL},
        {"weak-landau --nu 1 --species 1,1 --nu 2", "--nu before the first species has no effect"},
        {"--maxwellian 1,0,1 --species -1,1 --maxwellian 1,0,2 --species 1,4",
         "species 2 takes the initial data"},
        {"weak-landau --nu 1 --nu 2", "--nu 2 replaces the earlier 1"},
        {"weak-landau --tol 1e-3 --relative-tol 1e-5",
         "--relative-tol has no effect beside a fixed"},
        {"weak-landau --full-grid on --max-rank 9", "--max-rank has no effect on a full grid"},
        {"weak-landau --dt 0.001 --cfl 0.5", "--cfl has no effect unless"},
        {"weak-landau --species 0,3 --drive 0.1", "--drive has no effect on a neutral gas"},
        {"weak-landau --every 0.07", "the last row is at t = 0.28"},
        {"--field 0.1 " PAIR "--every 0.1", NULL}};
    for (int i = 0; i < COUNT(cases); i++) {
        const Outcome run = shell("$LOMAC " SMALL "%s --t-end 0.3", cases[i][0]);
        CHECK(run.status == 0 && occurrences(run.err, "note:") == (cases[i][1] != NULL));
        CHECK(!cases[i][1] || strstr(run.err, cases[i][1]));
    }
    shell("$LOMAC strong-landau " SMALL "--t-end 0.1 --checkpoint c");
    const double tolerance = number_after(
        shell("$LOMAC --resume c --t-end 0.2 --relative-tol 1e-8").err, "; tolerance ");
    CHECK_WITHIN(tolerance, 1e-9, 1e-7);
}

static void messages_name_the_true_cause(void)
{
    check_bad_input("--species -1,1", "--species -1,1: needs --maxwellian");
    check_bad_input(PAIR "--alpha 2", "species 2: --alpha 2");
    check_bad_input(PAIR "--species 1,3 --f0 'sqrt(x - 1)*exp(-v^2)'", "species 3: --f0");
    check_bad_input(PAIR "--species 1,3 --maxwellian 1,500,1 --v-max 6", "for species 3");
    check_bad_input("--f0 '-exp(-v^2)'", "but 100% of this");
    const Outcome broken =
        shell("$LOMAC weak-landau --field 'sqrt(1 - t)' --accuracy 1e-3 --t-end 2");
    CHECK(broken.status == 1 && strstr(broken.err, "the external field is not finite") &&
          !strstr(broken.err, "held back"));
    CHECK(strstr(shell("$LOMAC weak-landau --self-field off --nx 2 --nv 8 --t-end 0").err,
                 "limited by sound") != NULL);
}

void test_options(void)
{
    RUN(an_idle_or_misplaced_option_gets_a_note);
    RUN(messages_name_the_true_cause);
}
