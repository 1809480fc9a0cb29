/* The options' names, ranges and help, and what a mistyped name may have meant. */
#include "options.h"

#include <string.h>

#define BIG 1e12

/* clang-format off */
const OptionInfo option_info[OPTION_COUNT] = {
    [OPT_CASE] = {"case", CHOICE, FIXED | OF_RUN, 0, CUSTOM, "weak-landau strong-landau two-stream bump-on-tail custom sheath", NULL, NULL, NULL},
    [OPT_DIMS] = {"dims", CHOICE, FIXED, 0, 4, "1d1v 1d2v 1d3v 2d2v 2d3v", "v_dims",
        "Dimensions in space and in velocity: 1d1v, 1d2v, 1d3v, 2d2v or 2d3v [1d1v]", NULL},
    [OPT_K] = {"k", POSITIVE, EACH_X | FIXED | NOT_IN_PAPER, 0, BIG, NULL, "length",
        "Wave number of the box, whose length is then 2 pi/k [the case's]", NULL},
    [OPT_LENGTH] = {"length", POSITIVE, EACH_X | FIXED | NOT_IN_PAPER, 0, BIG, NULL, NULL,
        "Length of the box in x. Give either this or --k [the case's]", NULL},
    [OPT_SELF_FIELD] = {"self-field", CHOICE, FIXED | SHARED | ON_CHARGES, 0, 1, "on off", "no_self_field",
        "on, or off to leave out the plasma's own electric field, as for a neutral gas or test particles [on]", NULL},
    [OPT_COULOMB] = {"coulomb", NUMBER, NOT_IN_PAPER | ON_CHARGES, 0, BIG, NULL, "coulomb",
        "Strength of Coulomb collisions between all species: the electrons' collision frequency at unit density and temperature [0]", "C"},
    [OPT_MAGNETIC] = {"magnetic", VECTOR, NOT_IN_PAPER | ON_CHARGES, -BIG, BIG, NULL, "magnetic",
        "A uniform, static magnetic field [0:0:0]", "BX:BY:BZ"},
    [OPT_SPECIES] = {"species", PAIR, OWN | FIXED | NOT_IN_PAPER, -BIG * BIG, BIG * BIG, NULL, "mass",
        "Starts a new species. The options marked * that follow belong to it [1,1]", "CHARGE,MASS"},
    [OPT_NU] = {"nu", NUMBER_OR_FORMULA, OWN | IN_X | IN_T, 0, BIG, NULL, "varying_nu",
        "Frequency of a species' collisions with itself; a number, or a formula in x, y and t [0]", "FORMULA"},
    [OPT_BATH] = {"bath", BATH, OWN | NOT_IN_PAPER, -BIG, BIG, NULL, "bath_velocity",
        "Collisions at the frequency NU with a fixed background of velocity U and temperature T", "NU,U,T"},
    [OPT_ALPHA] = {"alpha", NUMBER, OWN | FIXED, -BIG, BIG, NULL, NULL,
        "Amplitude of the initial density ripple, 1 + alpha cos kx [the case's]", NULL},
    [OPT_NOISE] = {"noise", PAIR, OWN | FIXED | NOT_IN_PAPER, 0, 1000, NULL, NULL,
        "Adds N Fourier modes of relative amplitude A to the initial density, at fixed pseudo-random phases", "A,N"},
    [OPT_MAXWELLIAN] = {"maxwellian", MAXWELLIAN, OWN, -BIG, BIG, NULL, NULL,
        "Adds a Maxwellian of density n, velocity u and temperature T to the initial data. It may be repeated", NULL},
    [OPT_F0] = {"f0", FORMULA, OWN | FIXED | NOT_IN_PAPER | IN_X | IN_V, 0, 0, NULL, NULL,
        "The initial distribution, as a formula in x and v, or in x, y, vx, vy and vz", NULL},
    [OPT_INITIAL] = {"initial", PATH, OWN | NOT_IN_PAPER, 0, 0, NULL, NULL,
        "The initial distribution in 1d1v, as a .npy array indexed [x, v]", NULL},
    [OPT_BOUNDARY] = {"boundary", CHOICE, EACH_END | FIXED | SHARED | NOT_IN_PAPER, 0, 4, "periodic absorb inflow reflect thermal", "boundary",
        "The ends of the box, left and then right: periodic, absorb, inflow, reflect or thermal [periodic]", "NAME[,NAME]"},
    [OPT_INFLOW] = {"inflow", FORMULA, OWN | FIXED | IN_X | IN_V | IN_T, 0, 0, NULL, "inflow",
        "The distribution that enters at an inflow boundary, in x, v and t [the initial one there]", NULL},
    [OPT_WALL_TEMPERATURE] = {"wall-temperature", POSITIVE, EACH_END | SHARED, 0, BIG, NULL, "wall_temperature",
        "Temperature of thermal walls, left and then right [1]", "T[,T]"},
    [OPT_VOLTAGE] = {"voltage", FORMULA, FIXED | NOT_IN_PAPER | IN_T, 0, 0, NULL, "voltage",
        "Potential of the right wall less that of the left, in t; or floating, for an open circuit [0]", NULL},
    [OPT_BACKGROUND] = {"background", FORMULA, FIXED | NOT_IN_PAPER | IN_X, 0, 0, NULL, "background",
        "A fixed charge density, in x and y [uniform, and neutralising the initial plasma]", NULL},
    [OPT_SOURCE] = {"source", FORMULA, OWN | FIXED | NOT_IN_PAPER | IN_X | IN_V | IN_T, 0, 0, NULL, "source",
        "The rate at which the distribution gains particles, in x, v and t", NULL},
    [OPT_SINK] = {"sink", FORMULA, OWN | FIXED | NOT_IN_PAPER | IN_X | IN_T, 0, 0, NULL, "sink",
        "The frequency at which particles are lost, in x and t", NULL},
    [OPT_FIELD] = {"field", FORMULA, FIXED | SHARED | NOT_IN_PAPER | ON_CHARGES | IN_X | IN_T, 0, 0, NULL, NULL,
        "The x component of an external electric field, in x, y and t", NULL},
    [OPT_FIELD_Y] = {"field-y", FORMULA, FIXED | SHARED | ON_CHARGES | IN_X | IN_T, 0, 0, NULL, NULL,
        "The y component of an external electric field, in x, y and t", NULL},
    [OPT_DRIVE] = {"drive", NUMBER, FIXED | SHARED | NOT_IN_PAPER | ON_CHARGES, -BIG, BIG, NULL, "external_field",
        "Amplitude A of a travelling wave, A envelope(t) sin(m k x - omega t), added to the external field [0]", NULL},
    [OPT_DRIVE_OMEGA] = {"drive-omega", NUMBER, FIXED | OF_DRIVE, -BIG, BIG, NULL, NULL,
        "Angular frequency of the --drive wave [1]", NULL},
    [OPT_DRIVE_MODE] = {"drive-mode", WHOLE, FIXED | OF_DRIVE, 0, 1e6, NULL, NULL,
        "Number of wavelengths of the --drive wave in the box [1]", NULL},
    [OPT_DRIVE_RAMP] = {"drive-ramp", NUMBER, FIXED | OF_DRIVE, 0, BIG, NULL, NULL,
        "Time that the --drive wave takes to rise, and to fall [10]", NULL},
    [OPT_DRIVE_UNTIL] = {"drive-until", POSITIVE, FIXED | OF_DRIVE, 0, BIG, NULL, NULL,
        "Time at which the --drive wave starts to fall [never]", NULL},
    [OPT_MEASURE] = {"measure", CHOICE, MEASURING, 0, 1, "off on", NULL,
        "on to estimate the error from a second, coarser run and refine the mesh; or off [on; off on the paper's mesh, or with both --nx and --nv]", NULL},
    [OPT_ACCURACY] = {"accuracy", POSITIVE, MEASURING, 0, 0.5, NULL, NULL,
        "Error to reach in the history and in every profile, however long that takes [1e-3 in the history, within the budget]", NULL},
    [OPT_BUDGET] = {"budget", POSITIVE, MEASURING, 0, BIG, NULL, NULL,
        "Work that mesh refinement may spend, in about seconds [60]", NULL},
    [OPT_FINER] = {"finer", CHOICES, MEASURING, 0, 7, "nx nv v-max dt tol max-rank input-tol none", NULL,
        "Settings in which the second run is finer than the first, not coarser: none, or any of nx,nv,v-max,dt,tol,max-rank,input-tol [as needed]", "NAMES"},
    [OPT_V_MAX] = {"v-max", POSITIVE, EACH_V | OWN | FIXED | NUMERICS, 0, BIG, NULL, "v_max",
        "The velocity domain runs from -v_max to v_max [the case's, or wide enough for the plasma]", NULL},
    [OPT_NX] = {"nx", WHOLE, EACH_X | FIXED | NOT_IN_PAPER | NUMERICS, 1, LOMAC_MAX_NX, "LOMAC_MAX_NX", "nx",
        "Number of cells in x [on the paper's mesh, 50]", NULL},
    [OPT_NV] = {"nv", WHOLE, EACH_V | OWN | FIXED | NOT_IN_PAPER | NUMERICS, 2, LOMAC_MAX_NV, "LOMAC_MAX_NV", "nv",
        "Number of cells in v [on the paper's mesh, 100]", NULL},
    [OPT_DEGREE] = {"degree", WHOLE, FIXED | NOT_IN_PAPER | NUMERICS, 1, LOMAC_MAX_DEGREE, LOMAC_MAX_DEGREE < 4 ? "LOMAC_MAX_DEGREE" : NULL, "degree",
        "Degree of the polynomials in each cell, 1 to 4 [4; 2 on the paper's mesh, or with both --nx and --nv]", NULL},
    [OPT_TOL] = {"tol", POSITIVE_OR_AUTO, OWN | NUMERICS | LOW_RANK, 0, BIG, NULL, "tolerance",
        "Largest norm that the low-rank truncation may discard in a time step; or auto, to follow --relative-tol [the case's, or auto]", NULL},
    [OPT_RELATIVE_TOL] = {"relative-tol", POSITIVE, SHARED | NUMERICS | LOW_RANK, 0, 1, NULL, "relative_tolerance",
        "The truncation tolerance as a fraction of the perturbation's norm, where --tol is auto [1e-4; beyond 1d1v, 5e-4]", NULL},
    [OPT_MAX_RANK] = {"max-rank", WHOLE, OWN | NUMERICS | LOW_RANK, 3, LOMAC_MAX_RANK, "LOMAC_MAX_RANK", "max_rank",
        "Largest number of columns that the low-rank form may keep [160; beyond 1d1v, 48]", NULL},
    [OPT_MAX_LEAF_RANK] = {"max-leaf-rank", WHOLE, OWN | NUMERICS | LOW_RANK, 3, LOMAC_MAX_LEAF_RANK, "LOMAC_MAX_LEAF_RANK", "max_leaf_rank",
        "Largest number of basis functions on each velocity axis, beyond 1d1v [32; in 3v, 20]", NULL},
    [OPT_FULL_GRID] = {"full-grid", CHOICE, SHARED | NUMERICS, 0, 2, "off auto on", "full_grid",
        "on to store f at every node, off for low rank, or auto to change to the grid once it costs less [auto; off for a named case, or with a maximum rank]", NULL},
    [OPT_WEIGHT_TEMPERATURE] = {"weight-temperature", POSITIVE, EACH_V | OWN | FIXED | NUMERICS, 0, BIG, NULL, "weight_temperature",
        "Temperature of the Maxwellian that weights the truncation's norm [about twice the mean of v^2]", NULL},
    [OPT_MAX_ARENA] = {"max-arena", BYTES, SHARED, 1, 1e15, NULL, "max_arena",
        "The most memory that the solver may take, in bytes or with K, M or G. Less than it would like is slower, and gives the same bits [no limit]", "SIZE"},
    [OPT_SVD] = {"svd", CHOICE, NUMERICS | LOW_RANK, 0, 2, "auto jacobi lapack", "svd",
        "Which code finds singular values: jacobi, lapack, or auto for Jacobi with LAPACK as its fallback [auto]", NULL},
    [OPT_T_END] = {"t-end", NUMBER, OF_RUN, 0, BIG, NULL, NULL,
        "Time at which the run stops [30]", NULL},
    [OPT_EVERY] = {"every", POSITIVE, OF_RUN, 0, BIG, NULL, NULL,
        "Time between rows of the history [0.1]", NULL},
    [OPT_DT] = {"dt", POSITIVE_OR_AUTO, NUMERICS, 0, BIG, NULL, "dt",
        "Longest time step, or auto [auto]", NULL},
    [OPT_CFL] = {"cfl", NUMBER, NUMERICS, 1e-6, 1, NULL, "cfl",
        "The automatic time step as a fraction of its limit [0.9]", NULL},
    [OPT_INPUT_TOL] = {"input-tol", NUMBER, NUMERICS, 1e-9, 1, NULL, NULL,
        "How far an input may be from a straight line in time within one step, as a fraction of its size [0.01]", NULL},
    [OPT_INTEGRATOR] = {"integrator", CHOICE, NUMERICS, 0, 3, "auto explicit implicit split", "integrator",
        "explicit, implicit, auto for the cheaper of those, or split for long semi-Lagrangian steps [auto; a measured run also considers split]", NULL},
    [OPT_ORDER] = {"order", WHOLE, NUMERICS, 2, 3, NULL, "order",
        "Order in time of the explicit and implicit integrators: 3, or 2 as in the paper [3]", NULL},
    [OPT_MODES] = {"modes", WHOLE, OF_RUN, 0, 1e5, NULL, NULL,
        "Adds columns with the amplitudes of the electric field's first N Fourier modes [0]", NULL},
    [OPT_SNAPSHOT] = {"snapshot", PATH, OF_RUN, 0, 0, NULL, NULL,
        "Writes f to NAME.npy, and its nodes to NAME.x.npy and NAME.v.npy", NULL},
    [OPT_SLICE] = {"slice", WORDS, OF_RUN, 0, 0, NULL, NULL,
        "The two axes of a snapshot, and any that are held at a value, as in x,vy,vx=1. The rest are integrated over [x,vx]", NULL},
    [OPT_PROFILES] = {"profiles", PATH, OF_RUN, 0, 0, NULL, NULL,
        "Writes the density, velocity, temperature, field and higher moments along x, as CSV", NULL},
    [OPT_SNAPSHOT_AT] = {"snapshot-at", TIMES, OF_RUN, 0, BIG, NULL, NULL,
        "Times at which snapshots and profiles are written; f then goes to NAME.tT.npy [the end]", NULL},
    [OPT_CHECKPOINT] = {"checkpoint", PATH, OF_RUN, 0, 0, NULL, NULL,
        "Saves the run at its end, and on SIGINT, SIGTERM, SIGHUP or SIGXCPU", NULL},
    [OPT_CHECKPOINT_EVERY] = {"checkpoint-every", POSITIVE, OF_RUN, 0, BIG, NULL, NULL,
        "Also saves the checkpoint at this interval of simulated time", NULL},
    [OPT_RESUME] = {"resume", PATH, OF_RUN, 0, 0, NULL, NULL,
        "Continues the run that a checkpoint holds", NULL},
    [OPT_CONFIG] = {"config", PATH, NOT_IN_FILE, 0, 0, NULL, NULL,
        "Reads options from lines of key = value. Those on the command line take precedence", NULL},
    [OPT_PRINT_CONFIG] = {"print-config", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL,
        "Prints a config file that repeats this run", NULL},
    [OPT_PRINT_C] = {"print-c", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL,
        "Prints a whole C program that repeats this run, to the same fingerprint", NULL},
    [OPT_MEMORY] = {"memory", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL,
        "Prints the number of bytes that the solver will take", NULL},
    [OPT_SELF_TEST] = {"self-test", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL,
        "Checks this build's arithmetic and physics", NULL},
    [OPT_HELP] = {"help", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL,
        "Prints this help", NULL},
    [OPT_VERSION] = {"version", FLAG, NOT_IN_FILE, 0, 0, NULL, NULL,
        "Prints the version", NULL},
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
