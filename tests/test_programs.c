/* --print-c: the program compiles cleanly, and gives the command's rows and fingerprint. */
#include "shell.h"

static void check_program(const char *options)
{
    const Outcome run = shell("$LOMAC %s", options);
    const Outcome program =
        shell("$LOMAC %s --print-c > p.c; ${LOMAC_CC:-cc -std=c99} -O0 -pedantic -Wall -Wextra "
              "-Wconversion -Werror -I\"$LOMAC_HEADERS\" p.c $BUILD/liblomac.a -lm -o p && ./p",
              options);
    const char *ours = strstr(run.err, "fingerprint  "),
               *theirs = strstr(program.out, "# fingerprint ");
    CHECK(program.status == 0 && ours && theirs && strncmp(ours + 13, theirs + 14, 16) == 0);
    CHECK(csv_column(run.out, 3, &(int){0})[0] == csv_column(program.out, 3, &(int){0})[0]);
}

static void any_problem_prints_as_a_program(void)
{
    for (int trial = 0; trial < 16; trial++) {
        char options[1500];
        snprintf(options, sizeof options, "%s --t-end 0.25 %s", random_options(trial % 4 == 0),
                 trial % 3 ? "" : "--every 0.07");
        check_program(options);
    }
}

static void every_operation_keeps_its_bits(void)
{
    check_program(
        SMALL
        "--t-end 0.2 --f0 '(3 - (1 - sin(x)) / (2 / (2 + cos(x))) / 2) * exp(-v^2) * (2 + "
        "tanh(-(-v*x)))' --noise 0.01,2 "
        "--field 'atan(x - (t - 3))*erf(t)*erfc(-t)*sech(x)*sinh(t)/cosh(x)*tan(t) + log10(1 + "
        "x)*log(2 + t)*sqrt(abs(x - 1))/9' "
        "--nu 'min(x, 1, t + 0.5)*max(t, 0.1) + (x < 3)/((t <= 9) + (x > 1)) + (x >= 2)*(t != "
        "0)*(x == x) + where(x > 5, sqrt(x - 5), 2 - sign(x - 2))' "
        "--sink 'where(x < 99, 1, 1/0) * 2^-x' --drive 0.1 --drive-ramp 0.05 --drive-until 0.1");
}

static void rows_land_on_the_same_times(void)
{
    static const char *const times[] = {"--t-end 0",
                                        "--t-end 1 --every pi/10",
                                        "--t-end 0.1*3",
                                        "--t-end 0.31 --snapshot-at 0.05,0.2,0.31 --profiles p.csv",
                                        "--t-end 0.2 --every 7",
                                        ("--t-end 0.3 --snapshot-at 0.13 --profiles p.csv --sink "
                                         "'9*(abs(t-0.13)<0.001)+sin(30*t)^2'")};
    for (int i = 0; i < COUNT(times); i++) {
        char options[200];
        snprintf(options, sizeof options, "two-stream " SMALL "%s", times[i]);
        check_program(options);
    }
}

/* The file's name tries to leave its comment. */
static void an_array_becomes_a_table(void)
{
    shell("mkdir '*' && $LOMAC strong-landau " SMALL "--t-end 1 --snapshot '*/*\n#error.npy'");
    check_program("--initial '*/*\n#error.npy' --t-end 0.2");
    shell("$LOMAC strong-landau " SMALL "--t-end 1 --snapshot f.npy");
    const Outcome reversed = shell("name=$(printf 'a\\342\\200\\256b.npy'); cp f.npy $name && "
                                   "$LOMAC --initial $name --v-max 6 --t-end 0 --print-c");
    CHECK(strstr(reversed.out, "a\\xe2\\x80\\xaeb.npy") && !strchr(reversed.out, '\xe2'));
    check_program("--initial f.npy --t-end 0.2 --boundary inflow --noise 0.01,9");
    shell("$LOMAC weak-landau --nx 100 --nv 400 --t-end 0 --snapshot large.npy");
    check_bad_input("--initial large.npy --print-c", "at most 262144 values");
    shell("$LOMAC weak-landau " SMALL "--t-end 0 --checkpoint c");
    check_bad_input("--resume c --print-c", "cannot go with --print-c");
}

static void the_flags_keep_what_the_program_uses(void)
{
    static const char *const uses[][2] = {{"--bath 1,0,1", "PARTNERS"},
                                          {"--coulomb 1", "PARTNERS"},
                                          {"--nu t", "PARTNERS"},
                                          {"--dims 1d2v --magnetic 0:0:1", "MAGNETIC"},
                                          {"--boundary absorb", "WALLS"},
                                          {"--voltage floating", "WALLS"},
                                          {"--background 'sin(x)'", "WALLS"},
                                          {"--sink 1", "WALLS"},
                                          {"--source 'exp(-v^2)'", "WALLS"},
                                          {"--integrator split", "SPLIT"}};
    for (int i = 0; i < COUNT(uses); i++) {
        char flag[40];
        const char *program =
            shell("$LOMAC weak-landau " SMALL "--t-end 0 --print-c %s", uses[i][0]).out;
        snprintf(flag, sizeof flag, "-DLOMAC_WITH_%s=1", uses[i][1]);
        CHECK(strstr(program, flag) != NULL);
    }
}

static void a_lopsided_plane_keeps_both_its_sides(void)
{
    check_program("--dims 2d2v --length 7:11 --nx 2:3 --nv 5:6 --v-max 6:7 --degree 1 --maxwellian "
                  "1,0.3:0.1,1:1.5 "
                  "--bath 0.3,0.2:-0.1,0.8 --t-end 0.1");
}

void test_programs(void)
{
    RUN(any_problem_prints_as_a_program);
    RUN(every_operation_keeps_its_bits);
    RUN(rows_land_on_the_same_times);
    RUN(an_array_becomes_a_table);
    RUN(the_flags_keep_what_the_program_uses);
    RUN(a_lopsided_plane_keeps_both_its_sides);
}
