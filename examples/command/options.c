/* The options, and how a value is read and checked, wherever it was typed. */
#include "command.h"

#include <stdarg.h>
#include <string.h>

#define BIG 1e12

/* clang-format off */
const OptionInfo option_info[OPTION_COUNT] = {
    [OPT_CASE] = {"case", CHOICE, 0, 0, "weak-landau strong-landau two-stream bump-on-tail custom", NULL, NULL},
    [OPT_NU] = {"nu", NUMBER, 0, BIG, NULL, "nu", "collision frequency [0]"},
    [OPT_ALPHA] = {"alpha", NUMBER, -BIG, BIG, NULL, NULL, "f0 = (1 + alpha cos kx) g(v) [the case's]"},
    [OPT_K] = {"k", POSITIVE, 0, BIG, NULL, "length", "wave number; x runs from 0 to 2 pi/k [the case's]"},
    [OPT_MAXWELLIAN] = {"maxwellian", TRIPLE, 0, 0, NULL, NULL, "adds a Maxwellian to g(v) of custom; repeatable"},
    [OPT_INITIAL] = {"initial", PATH, 0, 0, NULL, NULL, "f0 at the nodes, as a .npy array indexed [x, v]"},
    [OPT_DRIVE] = {"drive", NUMBER, -BIG, BIG, NULL, "external_field", "A in E_ext = A envelope(t) sin(m k x - omega t) [0]"},
    [OPT_DRIVE_OMEGA] = {"drive-omega", NUMBER, -BIG, BIG, NULL, NULL, "omega [1]"},
    [OPT_DRIVE_MODE] = {"drive-mode", WHOLE, 0, 1e6, NULL, NULL, "m [1]"},
    [OPT_DRIVE_RAMP] = {"drive-ramp", POSITIVE, 0, BIG, NULL, NULL, "time the envelope takes to rise, and to fall [10]"},
    [OPT_DRIVE_UNTIL] = {"drive-until", POSITIVE, 0, BIG, NULL, NULL, "when the envelope starts to fall [never]"},
    [OPT_V_MAX] = {"v-max", POSITIVE, 0, BIG, NULL, "v_max", "v runs from -v_max to v_max [the case's]"},
    [OPT_NX] = {"nx", WHOLE, 1, LOMAC_MAX_NX, "LOMAC_MAX_NX", "nx", "cells in x [50]"},
    [OPT_NV] = {"nv", WHOLE, 2, LOMAC_MAX_NV, "LOMAC_MAX_NV", "nv", "cells in v [100]"},
    [OPT_DEGREE] = {"degree", WHOLE, 1, LOMAC_MAX_DEGREE, LOMAC_MAX_DEGREE < 4 ? "LOMAC_MAX_DEGREE" : NULL, "degree", "polynomial degree, 1 to 4 [2]"},
    [OPT_TOL] = {"tol", POSITIVE_OR_AUTO, 0, BIG, NULL, "tolerance", "truncation tolerance [the case's; custom: auto]"},
    [OPT_MAX_RANK] = {"max-rank", WHOLE, 3, LOMAC_MAX_RANK, "LOMAC_MAX_RANK", "max_rank", "cap on the stored rank [160]"},
    [OPT_WEIGHT_TEMPERATURE] = {"weight-temperature", POSITIVE, 0, BIG, NULL, "weight_temperature", "of the truncation norm [the initial mean of v^2]"},
    [OPT_SVD] = {"svd", CHOICE, 0, 0, "auto jacobi lapack", "svd", "auto, jacobi or lapack [auto]"},
    [OPT_T_END] = {"t-end", NUMBER, 0, BIG, NULL, NULL, "when to stop [30]"},
    [OPT_EVERY] = {"every", POSITIVE, 0, BIG, NULL, NULL, "time between rows [0.1]"},
    [OPT_DT] = {"dt", POSITIVE_OR_AUTO, 0, BIG, NULL, "dt", "longest step [auto]"},
    [OPT_CFL] = {"cfl", NUMBER, 1e-6, 1, NULL, "cfl", "the automatic step as a fraction of its limit [0.9]"},
    [OPT_INTEGRATOR] = {"integrator", CHOICE, 0, 0, "auto explicit implicit", "integrator", "explicit, implicit or auto, the cheaper [auto]"},
    [OPT_SNAPSHOT] = {"snapshot", PATH, 0, 0, NULL, NULL, "f to NAME.npy; nodes to NAME.x.npy and NAME.v.npy"},
    [OPT_PROFILES] = {"profiles", PATH, 0, 0, NULL, NULL, "density, velocity, temperature and field as CSV"},
    [OPT_SNAPSHOT_AT] = {"snapshot-at", TIMES, 0, BIG, NULL, NULL, "times for both [the end]; f goes to NAME.tT.npy"},
    [OPT_CHECKPOINT] = {"checkpoint", PATH, 0, 0, NULL, NULL, "written at the end, and on SIGINT or SIGTERM"},
    [OPT_CHECKPOINT_EVERY] = {"checkpoint-every", POSITIVE, 0, BIG, NULL, NULL, "time between further checkpoints"},
    [OPT_RESUME] = {"resume", PATH, 0, 0, NULL, NULL, "continue from a checkpoint"},
    [OPT_CONFIG] = {"config", PATH, 0, 0, NULL, NULL, "lines of key = value; the command line wins"},
    [OPT_PRINT_CONFIG] = {"print-config", FLAG, 0, 0, NULL, NULL, "print a file that repeats this run, and exit"},
    [OPT_MEMORY] = {"memory", FLAG, 0, 0, NULL, NULL, "print the arena size in bytes, and exit"},
    [OPT_HELP] = {"help", FLAG, 0, 0, NULL, NULL, "print this, and exit"},
    [OPT_VERSION] = {"version", FLAG, 0, 0, NULL, NULL, "print the version, and exit"},
};
/* clang-format on */

void refuse_option(const Options *options, Option option, const char *format, ...)
{
    char cause[MAX_PATH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    const Origin origin = options->origin[option];
    const Digits value = digits(options->value[option]);
    const char *text = options->text[option] ? options->text[option] : value.text;
    if (origin.file)
        refuse(origin, "%s = %s: %s", option_info[option].name, text, cause);
    refuse(origin, "%s%s %s: %s", option == OPT_CASE ? "" : "--", option_info[option].name, text,
           cause);
}

Option find_option(const char *name, Origin origin)
{
    int nearest = 0, least = 1 << 30;
    for (int option = 0; option < (origin.file ? OPT_CONFIG : OPTION_COUNT); option++) {
        const char *known = option_info[option].name;
        int distance = 2 * spelling_distance(name, known);
        /* "tolerance" is nearer to "tol" than its spelling suggests. */
        if (distance > 3 && strlen(known) > 2 && strlen(name) > 2 &&
            (strstr(name, known) || strstr(known, name)))
            distance = 3;
        if (distance < least) {
            least = distance;
            nearest = option;
        }
    }
    if (least > 0)
        refuse(origin,
               origin.file ? "unknown key '%s'; the nearest is '%s'"
                           : "unknown option --%s; the nearest is --%s (see --help)",
               name, option_info[nearest].name);
    return (Option)nearest;
}

Digits choice_name(Option option, double index)
{
    const char *rest = option_info[option].detail;
    Digits name = {""};
    for (int i = 0; i < index && *rest; i++) {
        rest += strcspn(rest, " ");
        rest += *rest == ' ';
    }
    memcpy(name.text, rest, strcspn(rest, " "));
    return name;
}

static double read_choice(const Options *options, Option option, const char *text)
{
    for (int index = 0;; index++) {
        const Digits name = choice_name(option, index);
        if (!name.text[0])
            refuse_option(options, option, "must be one of: %s", option_info[option].detail);
        if (spelling_distance(text, name.text) == 0)
            return index;
    }
}

static double read_number(const Options *options, Option option, const char *text)
{
    const OptionInfo *info = &option_info[option];
    double value = 0;
    if (info->kind == POSITIVE_OR_AUTO && spelling_distance(text, "auto") == 0)
        return 0;
    const bool positive = info->kind == POSITIVE || info->kind == POSITIVE_OR_AUTO;
    const char *end = scan_number(text, &value);
    if (end && *end == ',')
        refuse_option(options, option,
                      "a comma is ambiguous: write a decimal point, and no separators");
    if (end && !*end && value >= info->low && value <= info->high && (!positive || value > 0) &&
        (info->kind != WHOLE || value == (int)value))
        return value + 0.0; /* makes -0 plain 0 */
    if (info->detail && value > info->high)
        refuse_option(options, option,
                      "must be from %g to %g; to allow more, rebuild with a larger %s", info->low,
                      info->high, info->detail);
    refuse_option(options, option,
                  positive              ? "must be a number above %g, and at most %g"
                  : info->kind == WHOLE ? "must be a whole number from %g to %g"
                                        : "must be a number from %g to %g",
                  info->low, info->high);
}

/* Returns how many numbers there are between commas, or -1 if that is not what the text holds. */
static int read_list(const char *text, double *values, int room)
{
    for (int count = 0; count < room; text++) {
        text = scan_number(text, &values[count++]);
        if (!text || *text != ',')
            return text && !*text ? count : -1;
    }
    return -1;
}

static void add_maxwellian(Options *options, const char *text)
{
    double v[3];
    if (read_list(text, v, 3) != 3)
        refuse_option(options, OPT_MAXWELLIAN,
                      "must be three numbers n,u,T, written with decimal points");
    if (!(v[0] > 0 && v[0] <= BIG && v[1] >= -BIG && v[1] <= BIG && v[2] > 0 && v[2] <= BIG))
        refuse_option(options, OPT_MAXWELLIAN,
                      "the density and the temperature must be above 0, and all three within %g",
                      BIG);
    if (options->maxwellians == MAX_MAXWELLIANS)
        refuse_option(options, OPT_MAXWELLIAN, "at most %d are allowed", MAX_MAXWELLIANS);
    options->maxwellian[options->maxwellians++] = (Maxwellian){v[0], v[1], v[2]};
}

static void read_times(Options *options, const char *text)
{
    double *times = options->snapshot_time;
    const int count = read_list(text, times, MAX_SNAPSHOTS);
    bool rising = count > 0 && times[0] >= 0;
    for (int i = 1; i < count; i++)
        rising = rising && times[i] > times[i - 1];
    if (!rising)
        refuse_option(options, OPT_SNAPSHOT_AT,
                      "must be up to %d rising times from 0 on, between commas", MAX_SNAPSHOTS);
    options->snapshot_times = count;
}

void set_option(Options *options, Option option, const char *text, Origin origin)
{
    options->given[option] = true;
    options->origin[option] = origin;
    options->text[option] = text;
    switch (option_info[option].kind) {
    case FLAG: break;
    case CHOICE: options->value[option] = read_choice(options, option, text); break;
    case TRIPLE: add_maxwellian(options, text); break;
    case TIMES: read_times(options, text); break;
    case PATH:
        if (!*text || strlen(text) > MAX_PATH - 64)
            refuse_option(options, option, "must be a file name of 1 to %d bytes", MAX_PATH - 64);
        break;
    default: options->value[option] = read_number(options, option, text);
    }
}

void read_arguments(Options *options, int argc, char **argv)
{
    const Origin here = {NULL, 0};
    for (int i = 1; i < argc; i++) {
        if (argv[i][0] != '-') {
            if (options->given[OPT_CASE])
                refuse(here, "unexpected '%s' after the case %s", argv[i], options->text[OPT_CASE]);
            set_option(options, OPT_CASE, argv[i], here);
            continue;
        }
        char *name = argv[i] + strspn(argv[i], "-"), *text = strchr(name, '=');
        if (text)
            *text++ = '\0';
        const Option option = strcmp(argv[i], "-h") == 0 ? OPT_HELP : find_option(name, here);
        if (option_info[option].kind == FLAG && text)
            refuse(here, "--%s takes no value", name);
        if (option_info[option].kind != FLAG && !text) {
            if (i + 1 == argc || strncmp(argv[i + 1], "--", 2) == 0)
                refuse(here, "--%s needs a value", name);
            text = argv[++i];
        }
        set_option(options, option, text ? text : "", here);
    }
}
