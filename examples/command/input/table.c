/* The options' names, ranges and help, and what a mistyped name may have meant. */
#include "options.h"

#include <string.h>

#define BIG 1e12

/* clang-format off */
const OptionInfo option_info[OPTION_COUNT] = {
    [OPT_CASE] = {"case", CHOICE, FIXED | OF_RUN, 0, CUSTOM, "weak-landau strong-landau two-stream bump-on-tail custom sheath", NULL, NULL, NULL},
    [OPT_DIMS] = {"dims", CHOICE, FIXED, 0, 4, "1d1v 1d2v 1d3v 2d2v 2d3v", "v_dims", "1d1v, 1d2v, 1d3v, 2d2v or 2d3v [1d1v]", NULL},
    [OPT_K] = {"k", POSITIVE, EACH_X | FIXED | NOT_IN_PAPER, 0, BIG, NULL, "length", "wave number; x runs from 0 to 2 pi/k [the case's]", NULL},
    [OPT_LENGTH] = {"length", POSITIVE, EACH_X | FIXED | NOT_IN_PAPER, 0, BIG, NULL, NULL, "the same, given as 2 pi/k", NULL},
    [OPT_SELF_FIELD] = {"self-field", CHOICE, FIXED | SHARED | ON_CHARGES, 0, 1, "on off", "no_self_field", "off for a neutral gas or test particles [on]", NULL},
    [OPT_COULOMB] = {"coulomb", NUMBER, NOT_IN_PAPER | ON_CHARGES, 0, BIG, NULL, "coulomb", "all species collide; 1/tau_e at unit n and T [0]", "C"},
    [OPT_MAGNETIC] = {"magnetic", VECTOR, NOT_IN_PAPER | ON_CHARGES, -BIG, BIG, NULL, "magnetic", "a uniform, static field [0:0:0]", "BX:BY:BZ"},
    [OPT_SPECIES] = {"species", PAIR, OWN | FIXED | NOT_IN_PAPER, -BIG * BIG, BIG * BIG, NULL, "mass", "starts a species; options marked * after it are its own", "CHARGE,MASS"},
    [OPT_NU] = {"nu", NUMBER_OR_FORMULA, OWN | IN_X | IN_T, 0, BIG, NULL, "varying_nu", "frequency of collisions with itself, in x, y and t [0]", "FORMULA"},
    [OPT_BATH] = {"bath", BATH, OWN | NOT_IN_PAPER, -BIG, BIG, NULL, "bath_velocity", "collisions with a fixed background", "NU,U,T"},
    [OPT_ALPHA] = {"alpha", NUMBER, OWN | FIXED, -BIG, BIG, NULL, NULL, "f0 = (1 + alpha cos kx) g(v) [the case's]", NULL},
    [OPT_NOISE] = {"noise", PAIR, OWN | FIXED | NOT_IN_PAPER, 0, 1000, NULL, NULL, "gives the density N modes of amplitude A, at fixed phases", "A,N"},
    [OPT_MAXWELLIAN] = {"maxwellian", MAXWELLIAN, OWN, -BIG, BIG, NULL, NULL, "adds a Maxwellian to g(v) of custom; repeatable", NULL},
    [OPT_F0] = {"f0", FORMULA, OWN | FIXED | NOT_IN_PAPER | IN_X | IN_V, 0, 0, NULL, NULL, "f0 as a formula in x and v (or x, y, vx, vy, vz)", NULL},
    [OPT_INITIAL] = {"initial", PATH, OWN | NOT_IN_PAPER, 0, 0, NULL, NULL, "f0 as a .npy array indexed [x, v]", NULL},
    [OPT_BOUNDARY] = {"boundary", CHOICE, EACH_END | FIXED | SHARED | NOT_IN_PAPER, 0, 4, "periodic absorb inflow reflect thermal", "boundary", "periodic, absorb, inflow, reflect or thermal; left, right", "NAME[,NAME]"},
    [OPT_INFLOW] = {"inflow", FORMULA, OWN | FIXED | IN_X | IN_V | IN_T, 0, 0, NULL, "inflow", "f entering at an inflow end, in x, v and t [f0 there]", NULL},
    [OPT_WALL_TEMPERATURE] = {"wall-temperature", POSITIVE, EACH_END | SHARED, 0, BIG, NULL, "wall_temperature", "of thermal walls [1]", "T[,T]"},
    [OPT_VOLTAGE] = {"voltage", FORMULA, FIXED | NOT_IN_PAPER | IN_T, 0, 0, NULL, "voltage", "phi(L) - phi(0), in t; or floating, an open circuit [0]", NULL},
    [OPT_BACKGROUND] = {"background", FORMULA, FIXED | NOT_IN_PAPER | IN_X, 0, 0, NULL, "background", "a fixed charge density [uniform; neutral at t = 0]", NULL},
    [OPT_SOURCE] = {"source", FORMULA, OWN | FIXED | NOT_IN_PAPER | IN_X | IN_V | IN_T, 0, 0, NULL, "source", "f gains this, in x, v and t", NULL},
    [OPT_SINK] = {"sink", FORMULA, OWN | FIXED | NOT_IN_PAPER | IN_X | IN_T, 0, 0, NULL, "sink", "and is lost at this rate, in x and t", NULL},
    [OPT_FIELD] = {"field", FORMULA, FIXED | SHARED | NOT_IN_PAPER | ON_CHARGES | IN_X | IN_T, 0, 0, NULL, NULL, "E_ext as a formula in x (and y) and t", NULL},
    [OPT_FIELD_Y] = {"field-y", FORMULA, FIXED | SHARED | ON_CHARGES | IN_X | IN_T, 0, 0, NULL, NULL, "its y component", NULL},
    [OPT_DRIVE] = {"drive", NUMBER, FIXED | SHARED | NOT_IN_PAPER | ON_CHARGES, -BIG, BIG, NULL, "external_field", "adds A envelope(t) sin(m k x - omega t); this is A [0]", NULL},
    [OPT_DRIVE_OMEGA] = {"drive-omega", NUMBER, FIXED | OF_DRIVE, -BIG, BIG, NULL, NULL, "omega [1]", NULL},
    [OPT_DRIVE_MODE] = {"drive-mode", WHOLE, FIXED | OF_DRIVE, 0, 1e6, NULL, NULL, "m [1]", NULL},
    [OPT_DRIVE_RAMP] = {"drive-ramp", NUMBER, FIXED | OF_DRIVE, 0, BIG, NULL, NULL, "time the envelope takes to rise, and to fall [10]", NULL},
    [OPT_DRIVE_UNTIL] = {"drive-until", POSITIVE, FIXED | OF_DRIVE, 0, BIG, NULL, NULL, "when the envelope starts to fall [never]", NULL},
    [OPT_MEASURE] = {"measure", CHOICE, MEASURING, 0, 1, "off on", NULL, "on or off [off for the paper's mesh, or --nx with --nv]", NULL},
    [OPT_ACCURACY] = {"accuracy", POSITIVE, MEASURING, 0, 0.5, NULL, NULL, "how well two meshes must agree; lifts the budget [1e-3]", NULL},
    [OPT_BUDGET] = {"budget", POSITIVE, MEASURING, 0, BIG, NULL, NULL, "work to spend on that, in about seconds [60]", NULL},
    [OPT_FINER] = {"finer", CHOICES, MEASURING, 0, 6, "nx nv v-max dt tol max-rank none", NULL, "in which the second run is finer, not coarser [as needed]", "NAMES"},
    [OPT_V_MAX] = {"v-max", POSITIVE, EACH_V | OWN | FIXED | NUMERICS, 0, BIG, NULL, "v_max", "v runs from -v_max to v_max [the case's, or the plasma's]", NULL},
    [OPT_NX] = {"nx", WHOLE, EACH_X | FIXED | NOT_IN_PAPER | NUMERICS, 1, LOMAC_MAX_NX, "LOMAC_MAX_NX", "nx", "cells in x [the paper's: 50]", NULL},
    [OPT_NV] = {"nv", WHOLE, EACH_V | OWN | FIXED | NOT_IN_PAPER | NUMERICS, 2, LOMAC_MAX_NV, "LOMAC_MAX_NV", "nv", "cells in v [the paper's: 100]", NULL},
    [OPT_DEGREE] = {"degree", WHOLE, FIXED | NOT_IN_PAPER | NUMERICS, 1, LOMAC_MAX_DEGREE, LOMAC_MAX_DEGREE < 4 ? "LOMAC_MAX_DEGREE" : NULL, "degree", "1 to 4 [4; 2 for the paper's mesh, or --nx with --nv]", NULL},
    [OPT_TOL] = {"tol", POSITIVE_OR_AUTO, OWN | NUMERICS | LOW_RANK, 0, BIG, NULL, "tolerance", "truncation tolerance [the case's, or auto]", NULL},
    [OPT_RELATIVE_TOL] = {"relative-tol", POSITIVE, SHARED | NUMERICS | LOW_RANK, 0, 1, NULL, "relative_tolerance", "the automatic one, over the signal [1e-4; beyond 1d1v, 5e-4]", NULL},
    [OPT_MAX_RANK] = {"max-rank", WHOLE, OWN | NUMERICS | LOW_RANK, 3, LOMAC_MAX_RANK, "LOMAC_MAX_RANK", "max_rank", "cap on the stored rank [160; beyond 1d1v, 48]", NULL},
    [OPT_MAX_LEAF_RANK] = {"max-leaf-rank", WHOLE, OWN | NUMERICS | LOW_RANK, 3, LOMAC_MAX_LEAF_RANK, "LOMAC_MAX_LEAF_RANK", "max_leaf_rank", "cap on each velocity axis's rank [32; in 3v, 20]", NULL},
    [OPT_FULL_GRID] = {"full-grid", CHOICE, SHARED | NUMERICS, 0, 2, "off auto on", "full_grid", "off, auto or on [auto; off for a named case or a given cap]", NULL},
    [OPT_WEIGHT_TEMPERATURE] = {"weight-temperature", POSITIVE, EACH_V | OWN | FIXED | NUMERICS, 0, BIG, NULL, "weight_temperature", "of the truncation norm [about twice the mean of v^2]", NULL},
    [OPT_SVD] = {"svd", CHOICE, NUMERICS | LOW_RANK, 0, 2, "auto jacobi lapack", "svd", "auto, jacobi or lapack [auto]", NULL},
    [OPT_T_END] = {"t-end", NUMBER, OF_RUN, 0, BIG, NULL, NULL, "when to stop [30]", NULL},
    [OPT_EVERY] = {"every", POSITIVE, OF_RUN, 0, BIG, NULL, NULL, "time between rows [0.1]", NULL},
    [OPT_DT] = {"dt", POSITIVE_OR_AUTO, NUMERICS, 0, BIG, NULL, "dt", "longest step [auto]", NULL},
    [OPT_CFL] = {"cfl", NUMBER, NUMERICS, 1e-6, 1, NULL, "cfl", "the automatic step as a fraction of its limit [0.9]", NULL},
    [OPT_INTEGRATOR] = {"integrator", CHOICE, NUMERICS, 0, 3, "auto explicit implicit split", "integrator", "explicit, implicit, auto for the cheaper, or split [auto]", NULL},
    [OPT_ORDER] = {"order", WHOLE, NUMERICS, 2, 3, NULL, "order", "in time: 3, or 2 for the paper's scheme [3]", NULL},
    [OPT_MODES] = {"modes", WHOLE, OF_RUN, 0, 1e5, NULL, NULL, "add columns for E's first N Fourier amplitudes [0]", NULL},
    [OPT_SNAPSHOT] = {"snapshot", PATH, OF_RUN, 0, 0, NULL, NULL, "f to NAME.npy; nodes to NAME.x.npy and NAME.v.npy", NULL},
    [OPT_SLICE] = {"slice", WORDS, OF_RUN, 0, 0, NULL, NULL, "its two axes, and any held: x,vy,vx=1 [x,vx]", NULL},
    [OPT_PROFILES] = {"profiles", PATH, OF_RUN, 0, 0, NULL, NULL, "the moments and the field along x, as CSV", NULL},
    [OPT_SNAPSHOT_AT] = {"snapshot-at", TIMES, OF_RUN, 0, BIG, NULL, NULL, "times for both [the end]; f goes to NAME.tT.npy", NULL},
    [OPT_CHECKPOINT] = {"checkpoint", PATH, OF_RUN, 0, 0, NULL, NULL, "written at the end, and on SIGINT, SIGTERM or SIGHUP", NULL},
    [OPT_CHECKPOINT_EVERY] = {"checkpoint-every", POSITIVE, OF_RUN, 0, BIG, NULL, NULL, "time between further checkpoints", NULL},
    [OPT_RESUME] = {"resume", PATH, OF_RUN, 0, 0, NULL, NULL, "continue from a checkpoint", NULL},
    [OPT_CONFIG] = {"config", PATH, NOT_IN_FILE, 0, 0, NULL, NULL, "lines of key = value; the command line wins", NULL},
    [OPT_PRINT_CONFIG] = {"print-config", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL, "print a file that repeats this run, and exit", NULL},
    [OPT_PRINT_C] = {"print-c", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL, "print a C program that repeats this run, and exit", NULL},
    [OPT_MEMORY] = {"memory", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL, "print the arena size in bytes, and exit", NULL},
    [OPT_SELF_TEST] = {"self-test", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL, "check this build's arithmetic and physics, and exit", NULL},
    [OPT_HELP] = {"help", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL, "print this, and exit", NULL},
    [OPT_VERSION] = {"version", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL, "print the version, and exit", NULL},
};

/* What other codes call them, without hyphens. OPTION_COUNT stands for standard output. */
static const struct {
    Option option;
    const char *names;
} synonyms[] = {
    {OPT_T_END, "tmax tfinal tstop tf t time endtime finaltime stoptime maxtime until duration"},
    {OPT_DT, "timestep step stepsize deltat"},
    {OPT_EVERY, "interval outputinterval outputevery dtout printevery"},
    {OPT_TOL, "tolerance eps epsilon atol"},
    {OPT_RELATIVE_TOL, "rtol reltol relativetolerance"},
    {OPT_MAX_RANK, "rank r rmax"},
    {OPT_MAX_LEAF_RANK, "leafrank"},
    {OPT_NU, "collisions collisionfrequency collisionrate"},
    {OPT_ALPHA, "amplitude amp perturbation"},
    {OPT_MAGNETIC, "b bx by bz bfield magneticfield"},
    {OPT_BATH, "neutrals lenardbernstein"},
    {OPT_BOUNDARY, "bc walls wall boundaries"},
    {OPT_VOLTAGE, "bias potential"},
    {OPT_NOISE, "seed random"},
    {OPT_K, "kx wavenumber"},
    {OPT_LENGTH, "l lx ly xmax box"},
    {OPT_V_MAX, "vmin lv"},
    {OPT_NX, "cells ny xcells"},
    {OPT_NV, "nvx nvy nvz vcells"},
    {OPT_DEGREE, "p deg polyorder"},
    {OPT_DIMS, "dim ndim dimension dimensions"},
    {OPT_RESUME, "restart continue load"},
    {OPT_CHECKPOINT, "save dump"},
    {OPT_CONFIG, "input deck ini cfg"},
    {OPT_INITIAL, "init ic"},
    {OPT_FIELD, "eext efield externalfield fieldx"},
    {OPT_SPECIES, "charge mass massratio"},
    {OPT_MAXWELLIAN, "temperature density drift vth beam"},
    {OPT_INTEGRATOR, "method scheme stepper"},
    {OPT_ACCURACY, "error precision"},
    {OPTION_COUNT, "output out o outfile outputfile csv history"}};
/* clang-format on */

Option look_up_option(const char *name, bool in_file)
{
    for (Option option = 0; option < OPTION_COUNT; option++)
        if (spelling_distance(name, option_info[option].name) == 0 &&
            !(in_file && has_trait(option, NOT_IN_FILE)))
            return option;
    return OPTION_COUNT;
}

/* The word at `index` among words between spaces; empty past the last. */
static ShortText word_at(const char *words, int index)
{
    ShortText word = {""};
    for (int i = 0; i < index && *words; i++) {
        words += strcspn(words, " ");
        words += *words == ' ';
    }
    memcpy(word.text, words, strcspn(words, " "));
    return word;
}

static ShortText without_hyphens(const char *name)
{
    ShortText plain = {""};
    for (size_t used = 0; *name && used + 1 < sizeof plain.text; name++)
        if (!strchr("-_ ", *name))
            plain.text[used++] = *name;
    return plain;
}

/* A synonym; else a name within one slip for every three letters, or one that this begins. -1 if
 * none. */
static int likely_meant(const char *name, bool in_file)
{
    const ShortText typed = without_hyphens(name);
    const size_t length = strlen(typed.text);
    int nearest = -1, least = (int)length / 3 + 1, begun = -1;
    for (int i = 0; i < COUNT(synonyms); i++)
        for (int word = 0; word_at(synonyms[i].names, word).text[0]; word++)
            if (spelling_distance(typed.text, word_at(synonyms[i].names, word).text) == 0)
                return in_file && synonyms[i].option == OPT_CONFIG ? -1 : (int)synonyms[i].option;
    for (Option option = 0; option < OPTION_COUNT; option++) {
        if (in_file && has_trait(option, NOT_IN_FILE))
            continue;
        const ShortText known = without_hyphens(option_info[option].name);
        const int distance = spelling_distance(typed.text, known.text);
        if (distance < least) {
            least = distance;
            nearest = (int)option;
        }
        if (begun < 0 && length >= 3 && strncmp(typed.text, known.text, length) == 0)
            begun = (int)option;
    }
    return nearest >= 0 ? nearest : begun;
}

Option find_option(const char *name, Origin origin)
{
    const Option option = look_up_option(name, origin.file != NULL);
    if (option != OPTION_COUNT)
        return option;
    const int meant = likely_meant(name, origin.file != NULL);
    const char *kind = origin.file ? "key " : "option ", *before = origin.file ? "'" : "--",
               *after = origin.file ? "'" : "";
    if (meant == OPTION_COUNT)
        refuse(origin,
               "unknown %s%s%s%s; the history goes to standard output, so redirect it with > FILE",
               kind, before, name, after);
    if (meant < 0)
        refuse(origin, "unknown %s%s%s%s (see --help)", kind, before, name, after);
    refuse(origin, "unknown %s%s%s%s; the nearest is %s%s%s", kind, before, name, after, before,
           option_info[meant].name, after);
}

ShortText choice_name(Option option, double index)
{
    return word_at(option_info[option].detail, (int)index);
}
