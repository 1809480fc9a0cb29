/* Options say when they do nothing; and any mixture of them survives a config file and a stop. */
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

/* Appends one of the words between the bars. */
static void choose(char *text, const char *choices)
{
    int skipped = (int)((occurrences(choices, "|") + 1) * (random_number() + 1) / 2);
    while (skipped-- > 0)
        choices = strchr(choices, '|') + 1;
    snprintf(text + strlen(text), 200, " %.*s", (int)strcspn(choices, "|"), choices);
}

static const char *random_options(bool measured)
{
    char *text = allocate(2000);
    const bool plane = random_number() > 0.7;
    choose(text, plane ? "--dims 2d2v|--dims 2d2v --field-y 0.2*t" : "|||--dims 1d2v");
    choose(text, measured ? "--budget 0.05|--budget 0.05 --nx 3"
                 : plane  ? "--nx 2:3 --nv 5 --degree 1"
                          : "--nx 5 --nv 9|--nx 3 --nv 7 --degree 3");
    choose(text,
           "||--field 0.5|--field 0.3*sin\\(t\\)|--drive 0.1 --drive-ramp 0.3|--self-field off");
    choose(text, "|||--coulomb 0.3|--bath 0.2,-0.5,0.7|--nu '0.2*t*(2 + sin(x))'");
    choose(text, strstr(text, "--dims") ? "|--magnetic 0:0:-0.4" : "");
    choose(text, plane ? "|--sink 0.2*t|--background 'sin(x)'"
                       : "||--boundary inflow,thermal --wall-temperature 2|--boundary "
                         "reflect,inflow --sink x/9|--boundary absorb --voltage 2*t");
    choose(text, strstr(text, "--dims") ? "" : "||--source 'exp(-v^2)*(x < 3)'");
    choose(text, "|--k 0.37|--length 9.1");
    choose(text, "||--dt 0.005|--cfl 0.6|--order 2|--integrator implicit");
    choose(text, "||--tol 1e-3|--relative-tol 1e-3|--max-rank 7|--full-grid auto|--modes 1");
    choose(text, measured ? "|--nu 0.4" : "--v-max 9|--v-max 12 --nu 0.4|--v-max 7 --nu 30");
    choose(
        text,
        "strong-landau|two-stream --noise 0.01,2|--maxwellian 0.7,0.4,1.3 --alpha 0.1|"
        "--f0 '(2 + sin(x))*exp(-v^2/3 - VY)'|weak-landau --species -1,1 --species 2,3 --nu 0.1");
    char *vy = strstr(text, "VY");
    if (vy)
        memcpy(vy, strstr(text, "--dims") ? "vy^2)'" : "0)'\0\0\0", 7);
    return text;
}

static void a_printed_config_repeats_any_run(void)
{
    for (int trial = 0; trial < 40; trial++) {
        const char *options = random_options(trial % 4 == 0);
        const Outcome direct = shell("set -f; $LOMAC %s --t-end 0.2", options);
        const Outcome again = shell(
            "set -f; $LOMAC %s --t-end 0.2 --print-config > a.cfg 2> log && $LOMAC --config a.cfg",
            options);
        CHECK(strcmp(fingerprint_of(direct), fingerprint_of(again)) == 0 &&
              !strstr(again.err, "no effect"));
    }
    check_bad_input("weak-landau --dt 10 --print-config", "stability limit");
}

static void any_run_resumes_to_a_later_end(void)
{
    for (int trial = 0; trial < 40; trial++) {
        const char *options =
            trial ? random_options(false) : "weak-landau --field 0.5 --nx 8 --nv 48 --v-max 12";
        const double end = trial ? 0.7 : 8;
        const Outcome whole = shell("set -f; $LOMAC %s --t-end %g", options, end);
        const Outcome rest = shell("set -f; $LOMAC %s --t-end 0.2 --checkpoint c > first 2>&1 && "
                                   "$LOMAC --resume c --t-end %g",
                                   options, end);
        CHECK(strcmp(fingerprint_of(whole), fingerprint_of(rest)) == 0 &&
              strstr(whole.out, strchr(rest.out, '\n')));
        CHECK(!strstr(rest.err, "might choose"));
    }
    CHECK(strstr(shell("$LOMAC weak-landau --field 0.5 " SMALL
                       "--t-end 1 --checkpoint c && $LOMAC --resume c --t-end 2")
                     .err,
                 "chosen for a run to t = 1;") != NULL);
}

void test_options(void)
{
    RUN(an_idle_or_misplaced_option_gets_a_note);
    RUN(messages_name_the_true_cause);
    RUN(a_printed_config_repeats_any_run);
    RUN(any_run_resumes_to_a_later_end);
}
