/* From options to settings: the presets, the defaults, and what a checkpoint remembers. */
#include "command.h"

#include <math.h>

static const struct {
    double alpha, k, v_max, tolerance;
} presets[] = {
    [WEAK_LANDAU] = {0.01, 0.5, 6, 1e-5}, [STRONG_LANDAU] = {0.5, 0.5, 6, 1e-4},
    [TWO_STREAM] = {0.05, 0.5, 8, 1e-4},  [BUMP_ON_TAIL] = {0.04, 0.3, 8, 1e-5},
    [CUSTOM] = {0.01, 0.5, 0, 0},
};

/* The notes of a checkpoint: NOTES_MARK, then these. The order is part of the format. */
#define NOTES_MARK 19770501.0
static const Option noted[] = {OPT_EVERY,      OPT_T_END,      OPT_CASE,        OPT_ALPHA,
                               OPT_K,          OPT_DRIVE,      OPT_DRIVE_OMEGA, OPT_DRIVE_MODE,
                               OPT_DRIVE_RAMP, OPT_DRIVE_UNTIL};
enum { NOTED = sizeof noted / sizeof *noted, NOTED_BUT_FREE = 2 };

static void suggest(Options *options, Option option, double value)
{
    if (!options->given[option])
        options->value[option] = value;
}

static void require(const Options *options, Option option, Option needed)
{
    if (options->given[option] && !options->given[needed])
        refuse_option(options, option, "has no effect without --%s", option_info[needed].name);
}

/* Seven thermal speeds past every Maxwellian, and past the one that collisions would make. */
static double wide_enough(const Options *options)
{
    double density = 0, current = 0, pressure = 0, widest = 0;
    for (int i = 0; i < options->maxwellians; i++) {
        const Maxwellian m = options->maxwellian[i];
        density += m.density;
        current += m.density * m.velocity;
        pressure += m.density * (m.temperature + m.velocity * m.velocity);
        widest = fmax(widest, fabs(m.velocity) + 7 * sqrt(m.temperature));
    }
    const double u = current / density;
    return fmax(widest, fabs(u) + 7 * sqrt(fmax(pressure / density - u * u, 0)));
}

static void apply_preset(Options *options)
{
    const Case plasma = (Case)options->value[OPT_CASE];
    if (!options->given[OPT_CASE])
        refuse((Origin){NULL, 0}, "name a case: %s (see --help)", option_info[OPT_CASE].detail);
    if (options->maxwellians && (plasma != CUSTOM || options->given[OPT_INITIAL]))
        refuse_option(options, OPT_MAXWELLIAN, "belongs to the case custom, without --initial");
    if (plasma == CUSTOM && !options->maxwellians && !options->given[OPT_INITIAL])
        refuse_option(options, OPT_CASE, "needs --maxwellian n,u,T or --initial FILE");
    suggest(options, OPT_K, presets[plasma].k);
    suggest(options, OPT_V_MAX,
            options->maxwellians ? wide_enough(options) : presets[plasma].v_max);
    if (options->given[OPT_INITIAL])
        return;
    suggest(options, OPT_ALPHA, presets[plasma].alpha);
    const double amplitude = fabs(options->value[OPT_ALPHA]);
    if (amplitude >= 1)
        refuse_option(options, OPT_ALPHA,
                      "must be between -1 and 1, for the density to be positive");
    /* The paper's tolerances are for its amplitudes; for a smaller one, the library's default. */
    if (amplitude >= presets[plasma].alpha)
        suggest(options, OPT_TOL,
                plasma == TWO_STREAM && options->value[OPT_NU] >= 0.1 ? 1e-6
                                                                      : presets[plasma].tolerance);
}

static void open_initial_data(Problem *problem)
{
    Options *options = &problem->options;
    const char *fault = npy_open(&problem->initial, options->text[OPT_INITIAL]);
    if (fault)
        refuse_option(options, OPT_INITIAL, "%s", fault);
    if (options->given[OPT_ALPHA])
        refuse_option(options, OPT_ALPHA, "has no effect with --initial");
    if (options->value[OPT_V_MAX] == 0)
        refuse_option(options, OPT_INITIAL, "needs --v-max, to place the array's nodes");
    const long per_cell = (long)options->value[OPT_DEGREE] + 1, *shape = problem->initial.shape;
    for (int axis = 0; axis < 2; axis++) {
        const Option cells = axis ? OPT_NV : OPT_NX;
        const long fitting = (shape[axis] + per_cell - 1) / per_cell;
        suggest(options, cells, (double)fitting);
    }
    const long rows = (long)options->value[OPT_NX] * per_cell;
    const long columns = (long)options->value[OPT_NV] * per_cell;
    if (shape[0] != rows || shape[1] != columns)
        refuse_option(options, OPT_INITIAL,
                      "the shape is (%ld, %ld), but --nx %g --nv %g --degree %ld needs (%ld, %ld)",
                      shape[0], shape[1], options->value[OPT_NX], options->value[OPT_NV],
                      per_cell - 1, rows, columns);
}

static void recall_notes(Options *options, const double *notes)
{
    for (int i = 0; i < NOTED; i++) {
        const Option option = noted[i];
        const OptionInfo *info = &option_info[option];
        const double saved = notes[i + 1];
        if (saved < info->low || saved > (option == OPT_CASE ? CUSTOM : info->high) ||
            (option == OPT_EVERY && saved == 0))
            refuse_option(options, OPT_RESUME, "the checkpoint is damaged: its %s is %g",
                          info->name, saved);
        if (i >= NOTED_BUT_FREE && options->given[option] && options->value[option] != saved)
            refuse_option(options, option, "the checkpoint has %s, which cannot change",
                          option == OPT_CASE ? choice_name(option, saved).text
                                             : digits(saved).text);
        suggest(options, option, saved);
    }
}

static void recall_settings(Options *options, const lomac_settings *saved)
{
    if (saved->notes[0] == NOTES_MARK)
        recall_notes(options, saved->notes);
    else
        suggest(options, OPT_K, 2 * PI / saved->length);
    suggest(options, OPT_NU, saved->nu);
    suggest(options, OPT_V_MAX, saved->v_max);
    suggest(options, OPT_NX, saved->nx);
    suggest(options, OPT_NV, saved->nv);
    suggest(options, OPT_DEGREE, saved->degree);
    suggest(options, OPT_TOL, saved->tolerance);
    suggest(options, OPT_MAX_RANK, saved->max_rank);
    suggest(options, OPT_SVD, saved->svd);
    suggest(options, OPT_DT, saved->dt);
    suggest(options, OPT_CFL, saved->cfl);
    suggest(options, OPT_INTEGRATOR, saved->integrator);
    if (options->given[OPT_MAXWELLIAN] || options->given[OPT_INITIAL])
        fputs("lomac: note: the state comes from the checkpoint, not from --maxwellian or "
              "--initial\n",
              stderr);
}

static void apply_defaults(Options *options)
{
    suggest(options, OPT_NX, LOMAC_MAX_NX < 50 ? LOMAC_MAX_NX : 50);
    suggest(options, OPT_NV, LOMAC_MAX_NV < 100 ? LOMAC_MAX_NV : 100);
    suggest(options, OPT_DEGREE, LOMAC_MAX_DEGREE < 2 ? LOMAC_MAX_DEGREE : 2);
    suggest(options, OPT_T_END, 30);
    suggest(options, OPT_EVERY, 0.1);
    if (options->given[OPT_DRIVE]) {
        suggest(options, OPT_DRIVE_OMEGA, 1);
        suggest(options, OPT_DRIVE_MODE, 1);
        suggest(options, OPT_DRIVE_RAMP, 10);
    }
}

static void check_combinations(const Options *options)
{
    const double t_end = options->value[OPT_T_END];
    for (int option = OPT_DRIVE_OMEGA; option <= OPT_DRIVE_UNTIL && !options->given[OPT_RESUME];
         option++)
        require(options, (Option)option, OPT_DRIVE);
    require(options, OPT_CHECKPOINT_EVERY, OPT_CHECKPOINT);
    if (options->given[OPT_SNAPSHOT_AT]) {
        if (!options->given[OPT_PROFILES])
            require(options, OPT_SNAPSHOT_AT, OPT_SNAPSHOT);
        if (options->snapshot_time[options->snapshot_times - 1] > t_end)
            refuse_option(options, OPT_SNAPSHOT_AT, "must be from 0 to --t-end, which is %g",
                          t_end);
    }
    if (options->value[OPT_EVERY] < 1e-12 * t_end)
        refuse_option(options, OPT_EVERY, "must be at least %g, for --t-end %g", 1e-12 * t_end,
                      t_end);
    if (options->value[OPT_DT] > 0 && options->value[OPT_DT] < 1e-14 * t_end)
        refuse_option(options, OPT_DT, "must be at least %g, for --t-end %g", 1e-14 * t_end, t_end);
}

void define_problem(Problem *problem, const lomac_settings *saved)
{
    Options *options = &problem->options;
    const double *value = options->value;
    const bool from_file = options->given[OPT_INITIAL] && !saved;
    apply_defaults(options);
    if (saved)
        recall_settings(options, saved);
    else
        apply_preset(options);
    if (from_file)
        open_initial_data(problem);
    check_combinations(options);
    problem->settings = (lomac_settings){
        .length = saved && !options->given[OPT_K] ? saved->length : 2 * PI / value[OPT_K],
        .v_max = value[OPT_V_MAX],
        .nx = (int)value[OPT_NX],
        .nv = (int)value[OPT_NV],
        .degree = (int)value[OPT_DEGREE],
        .nu = value[OPT_NU],
        .x_factor = from_file ? NULL : plasma_x_factor,
        .v_factor = from_file ? NULL : plasma_v_factor,
        .f0 = from_file ? plasma_from_file : NULL,
        .external_field = value[OPT_DRIVE] != 0 ? plasma_drive : NULL,
        .context = problem,
        .tolerance = value[OPT_TOL],
        .weight_temperature = value[OPT_WEIGHT_TEMPERATURE],
        .max_rank = (int)value[OPT_MAX_RANK],
        .integrator = (lomac_integrator)value[OPT_INTEGRATOR],
        .dt = value[OPT_DT],
        .cfl = value[OPT_CFL],
        .svd = (lomac_svd)value[OPT_SVD],
        .max_sweeps = saved ? saved->max_sweeps : 0,
        .notes = {NOTES_MARK},
    };
    for (int i = 0; i < NOTED; i++)
        problem->settings.notes[i + 1] = value[noted[i]];
}
