/* Random problems, for the tests of what must hold for any run. */
#include "shell.h"

/* Appends one of the words between the bars. */
static void choose(char *text, const char *choices)
{
    for (int skipped = random_below(occurrences(choices, "|") + 1); skipped > 0; skipped--)
        choices = strchr(choices, '|') + 1;
    snprintf(text + strlen(text), 300, " %.*s", (int)strcspn(choices, "|"), choices);
}

static void choose_surroundings(char *text, bool plane)
{
    choose(text,
           "||--field 0.5|--field '0.3*sin(t)'|--drive 0.1 --drive-ramp 0.3|--self-field off");
    choose(text, "|||--coulomb 0.3|--bath 0.2,-0.5,0.7|--nu '0.2*t*(2 + sin(x))'");
    choose(text, strstr(text, "3v")   ? "|--magnetic 0.2:0.3:-0.4"
                 : strstr(text, "2v") ? "|--magnetic 0:0:-0.4"
                                      : "");
    choose(text, plane ? "|--sink '0.2*t'|--background 'sin(x)'"
                       : "|--background 'x < 3'|--boundary thermal|--boundary inflow,thermal "
                         "--wall-temperature 2|--boundary reflect,inflow --sink x/9|--boundary "
                         "absorb --voltage '2*t'|--boundary inflow,absorb");
    if (!strstr(text, "voltage") && !strstr(text, "reflect") && !strstr(text, "field off"))
        choose(text, "|||--voltage floating");
    if (strstr(text, "inflow"))
        choose(text, "|--inflow '(exp(-v^2) + t*exp(-(v - 1)^2))*REST'");
    choose(text,
           "|||--source 'exp(-v^2)*(x < 3)*REST'|--source '(t*exp(-v^2) + x*exp(-v^4)/9)*REST'");
}

const char *random_options(bool measured)
{
    char *text = allocate(2000), *result = allocate(2000);
    const bool plane = random_below(8) == 0;
    choose(text, plane      ? "--dims 2d2v|--dims 2d2v --field-y '0.2*t'"
                 : measured ? "|||||--dims 1d2v"
                            : "||||--dims 1d2v|--dims 1d2v|--dims 1d3v");
    choose(text, measured ? "--budget 0.05|--budget 0.05 --nx 3|--budget 0.05 --accuracy 0.02"
                 : plane  ? "--nx 2:3 --nv 5 --degree 1"
                 : strstr(text, "dims") ? "--nx 2 --nv 6"
                                        : "--nx 5 --nv 9|--nx 3 --nv 6 --degree 3");
    choose_surroundings(text, plane);
    choose(text, "|--k 0.37|--length 9.1");
    choose(text, "||--dt 0.005|--cfl 0.6|--order 2|--integrator implicit|--integrator "
                 "split|--integrator split --dt 0.1");
    choose(text, "||--tol 1e-3|--relative-tol 1e-3|--max-rank 7|--full-grid auto|--modes 1");
    choose(text, measured ? "|--nu 0.4" : "--v-max 9|--v-max 7 --nu 0.4|--v-max 7 --nu 30");
    choose(
        text,
        "strong-landau|two-stream --noise 0.01,2|--maxwellian 0.7,0.4,1.3 --alpha 0.1|"
        "--f0 '(2 + sin(x))*exp(-v^2/3)*REST'|weak-landau --species -1,1 --species 2,3 --nu 0.1");
    const char *rest = strstr(text, "3v")   ? "exp(-vy^2 - vz^2)"
                       : strstr(text, "2v") ? "exp(-vy^2)"
                                            : "1";
    for (const char *mark; (mark = strstr(text, "REST")); text += mark - text + 4)
        snprintf(result + strlen(result), 1000, "%.*s%s", (int)(mark - text), text, rest);
    snprintf(result + strlen(result), 1000, "%s", text);
    return result;
}
