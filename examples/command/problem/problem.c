/* From options to a problem: the presets, the defaults, and what may go with what. */
#include "problem.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const axis_names[LOMAC_AXES] = {"x", "vx", "y", "vy", "vz"};
const lomac_axis x_axes[2] = {LOMAC_X, LOMAC_Y}, v_axes[3] = {LOMAC_V, LOMAC_VY, LOMAC_VZ};

const Preset presets[] = {
    [WEAK_LANDAU] = {0.01, 0.5, 6, 1e-5, 1},   [STRONG_LANDAU] = {0.5, 0.5, 6, 1e-4, 1},
    [TWO_STREAM] = {0.05, 0.5, 8, 1e-4, 0.67}, [BUMP_ON_TAIL] = {0.04, 0.3, 8, 1e-5, 0.7},
    [CUSTOM] = {0.01, 0.5, 0, 0, 0},
};

static void require(const Group *group, Option option, Option needed)
{
    if (given(group, option) && !group->of[needed].count)
        refuse_option(group, option, "has no effect without --%s", option_info[needed].name);
}

static void exclude(const Group *group, Option option, Option other)
{
    if (given(group, option) && given(group, other))
        refuse_option(group, option, "cannot go with --%s", option_info[other].name);
}

/* Gives a single value to every axis. */
static void spread_over_axes(Group *group, const Problem *problem)
{
    for (Option i = 0; i < OPTION_COUNT; i++) {
        const unsigned traits = option_info[i].traits;
        const int axes = traits & EACH_X ? problem->x_dims : problem->v_dims;
        Value *value = &group->of[i];
        if (!(traits & (EACH_X | EACH_V)))
            continue;
        if (value->count > 1 && value->count != axes)
            refuse_option(
                group, i,
                "has %d values, but --dims %s needs one, or one for each of its axes in %c",
                value->count, value_text(&problem->options.all, OPT_DIMS).text,
                traits & EACH_X ? 'x' : 'v');
        for (int a = value->count; a > 0 && a < 3; a++)
            value->number[a] = value->number[0];
    }
    if (group->bath.velocities > 1 && group->bath.velocities != problem->v_dims)
        refuse_option(group, OPT_BATH,
                      "with --dims %s, U must be one value, or one for each velocity axis",
                      value_text(&problem->options.all, OPT_DIMS).text);
    for (const Maxwellian *m = group->maxwellian; m < group->maxwellian + group->maxwellians; m++)
        if ((m->velocities > 1 && m->velocities != problem->v_dims) ||
            (m->temperatures > 1 && m->temperatures != problem->v_dims))
            refuse_option(
                group, OPT_MAXWELLIAN,
                "with --dims %s, each u and T must be one value, or one for each velocity axis",
                value_text(&problem->options.all, OPT_DIMS).text);
}

static void check_magnetic(const Problem *problem)
{
    const Group *all = &problem->options.all;
    const double *b = all->of[OPT_MAGNETIC].number;
    const int needed = b[1] != 0 || (b[0] != 0 && (problem->v_dims > 1 || b[2] != 0)) ? 3
                       : b[2] != 0                                                    ? 2
                                                                                      : 1;
    if (needed > problem->v_dims)
        refuse_option(all, OPT_MAGNETIC, "turns the velocity towards %s, so it needs --dims %dd%dv",
                      needed == 3 ? "z" : "y", problem->x_dims, needed);
}

static void check_combinations(const Problem *problem)
{
    const Options *options = &problem->options;
    const Group *all = &options->all;
    const double t_end = number(all, OPT_T_END);
    for (Option option = 0; option < OPTION_COUNT && !problem->resumed; option++)
        if (has_trait(option, OF_DRIVE))
            require(all, option, OPT_DRIVE);
    require(all, OPT_CHECKPOINT_EVERY, OPT_CHECKPOINT);
    require(all, OPT_SLICE, OPT_SNAPSHOT);
    exclude(all, OPT_LENGTH, OPT_K);
    exclude(all, OPT_RESUME, OPT_PRINT_C);
    if (given(all, OPT_PRINT_C) && (given(all, OPT_PRINT_CONFIG) || given(all, OPT_MEMORY)))
        refuse((Origin){NULL, 0}, "--print-c cannot go with --print-config or --memory");
    for (Option option = 0; option < OPTION_COUNT; option++) {
        if (!has_trait(option, MEASURING) || !given(all, option) || number(all, option) == 0)
            continue;
        if (problem->resumed)
            refuse_option(all, option, "cannot go with --resume, which keeps the saved mesh");
        if (given(all, OPT_MEASURE) && number(all, OPT_MEASURE) == 0)
            refuse_option(all, option, "has no effect with --measure off");
    }
    if (given(all, OPT_FIELD_Y) && problem->x_dims == 1)
        refuse_option(all, OPT_FIELD_Y, "needs --dims 2d2v or 2d3v");
    if (given(all, OPT_SNAPSHOT_AT) && !given(all, OPT_PROFILES))
        require(all, OPT_SNAPSHOT_AT, OPT_SNAPSHOT);
    if (given(all, OPT_SNAPSHOT_AT) && options->snapshot_time[options->snapshot_times - 1] > t_end)
        refuse_option(all, OPT_SNAPSHOT_AT, "must be from 0 to --t-end, which is %s",
                      number_text(t_end).text);
    if (number(all, OPT_EVERY) < 1e-12 * t_end)
        refuse_option(all, OPT_EVERY, "must be at least %g, for --t-end %g", 1e-12 * t_end, t_end);
    if (number(all, OPT_DT) > 0 && number(all, OPT_DT) < 1e-14 * t_end)
        refuse_option(all, OPT_DT, "must be at least %g, for --t-end %g", 1e-14 * t_end, t_end);
}

static void check_initial_data(const Problem *problem, const Group *own)
{
    const Group *all = &problem->options.all;
    const bool custom = number(all, OPT_CASE) == CUSTOM,
               other = given(own, OPT_F0) || given(own, OPT_INITIAL);
    if (own->maxwellians && (!custom || other))
        refuse_option(own, OPT_MAXWELLIAN, "belongs to the case custom, without --f0 or --initial");
    if (custom && !own->maxwellians && !other)
        refuse_option(has_named_species(problem) ? own : all,
                      has_named_species(problem) ? OPT_SPECIES : OPT_CASE,
                      "needs --maxwellian n,u,T, --f0 FORMULA or --initial FILE, or a named case");
    exclude(own, OPT_F0, OPT_INITIAL);
    if (other && given(own, OPT_ALPHA))
        refuse_option(own, OPT_ALPHA, "has no effect with --f0 or --initial");
    if (given(own, OPT_INITIAL) && problem->v_dims > 1)
        refuse_option(own, OPT_INITIAL, "is for --dims 1d1v; beyond that, use --f0");
    if (given(own, OPT_MAX_LEAF_RANK) && problem->v_dims == 1)
        refuse_option(own, OPT_MAX_LEAF_RANK, "has no effect with one velocity axis");
}

static void apply_preset(const Problem *problem, Group *own)
{
    const Group *all = &problem->options.all;
    const Case plasma = (Case)number(all, OPT_CASE);
    if (given(own, OPT_F0) || given(own, OPT_INITIAL))
        return;
    suggest(own, OPT_ALPHA, given(own, OPT_NOISE) ? 0 : presets[plasma].alpha);
    const double amplitude = fabs(number(own, OPT_ALPHA));
    if (amplitude * problem->x_dims > 1)
        refuse_option(own, OPT_ALPHA, "must be between %g and %g, or the density is negative",
                      -1.0 / problem->x_dims, 1.0 / problem->x_dims);
}

static bool has_data(const Group *own)
{
    return given(own, OPT_F0) || given(own, OPT_INITIAL) || own->maxwellians;
}

static void apply_defaults(Problem *problem)
{
    static const int dims[][2] = {{1, 1}, {1, 2}, {1, 3}, {2, 2}, {2, 3}};
    Options *options = &problem->options;
    Group *all = &options->all;
    const Group *first = options->species;
    problem->x_dims = dims[(int)number(all, OPT_DIMS)][0];
    problem->v_dims = dims[(int)number(all, OPT_DIMS)][1];
    spread_defaults(options);
    for (Group *own = options->species; own < options->species + options->species_count; own++)
        if ((given(own, OPT_INFLOW) || given(own, OPT_SOURCE)) && !has_data(own) &&
            !problem->resumed && (!given(all, OPT_CASE) || number(all, OPT_CASE) == CUSTOM))
            own->of[OPT_F0] =
                (Value){.given = true, .count = 1, .text = "0", .follows = own->species};
    if (has_data(first) || (given(first, OPT_SPECIES) && !problem->resumed))
        suggest(all, OPT_CASE, CUSTOM);
    if (!all->of[OPT_CASE].count && !problem->resumed)
        refuse((Origin){NULL, 0}, "name a case: %s (see --help)", option_info[OPT_CASE].detail);
    suggest(all, OPT_T_END, 30);
    suggest(all, OPT_EVERY, 0.1);
    if (given(all, OPT_DRIVE)) {
        suggest(all, OPT_DRIVE_OMEGA, 1);
        suggest(all, OPT_DRIVE_MODE, 1);
        suggest(all, OPT_DRIVE_RAMP, 10);
    }
    spread_over_axes(all, problem);
    bool shows_rank = number(all, OPT_CASE) != CUSTOM;
    for (int s = 0; s < options->species_count; s++) {
        Species *species = &problem->species[s];
        const Value *pair = &options->species[s].of[OPT_SPECIES];
        spread_over_axes(&options->species[s], problem);
        species->problem = problem;
        species->group = &options->species[s];
        species->charge = pair->count ? pair->number[0] : 1;
        species->mass = pair->count ? pair->number[1] : 1;
        shows_rank |=
            given(species->group, OPT_MAX_RANK) || given(species->group, OPT_MAX_LEAF_RANK);
    }
    suggest(all, OPT_FULL_GRID, shows_rank ? LOMAC_FULL_GRID_OFF : LOMAC_FULL_GRID_AUTO);
}

/* A resumed run needs them only for its inflow. */
static bool needs_initial_data(const Species *species)
{
    return !species->problem->resumed || takes_f0_as_inflow(species->problem, species->group);
}

static void open_initial_data(Problem *problem, Species *species)
{
    Group *own = species->group;
    if (!problem->resumed) {
        check_initial_data(problem, own);
        apply_preset(problem, own);
    }
    if (text_of(own, OPT_INITIAL) && needs_initial_data(species))
        open_table(species->table = zeroed(1, sizeof(Table)), own, &problem->options.all);
}

static void place_box(Problem *problem)
{
    Group *all = &problem->options.all;
    const Value *length = &all->of[OPT_LENGTH], *k = &all->of[OPT_K];
    if (!length->count)
        suggest(all, OPT_K, presets[(int)number(all, OPT_CASE)].k);
    for (int a = 0; a < problem->x_dims; a++) {
        problem->k[a] = length->count ? 2 * PI / length->number[a] : k->number[a];
        problem->length[a] = length->count ? length->number[a] : 2 * PI / k->number[a];
    }
}

bool cells_are_given(const Options *options)
{
    bool all = given(&options->all, OPT_NX);
    for (int s = 0; s < options->species_count; s++)
        all &= given(&options->species[s], OPT_NV);
    return all;
}

/* A named case in 1D1V, with no other plasma, box, field or cells. */
static bool is_in_paper(const Problem *problem)
{
    const Options *options = &problem->options;
    bool plain = problem->v_dims == 1 && number(&options->all, OPT_CASE) != CUSTOM;
    plain &= !options->species->of[OPT_NU].varies;
    for (Option i = 0; i < OPTION_COUNT; i++)
        plain &= !has_trait(i, NOT_IN_PAPER) ||
                 (!given(&options->all, i) && !given(options->species, i));
    return plain;
}

/* The paper's tolerances are for its amplitudes and its plasmas. */
static void suggest_tolerance(Problem *problem)
{
    const Group *all = &problem->options.all;
    Group *own = problem->options.species;
    const Case plasma = (Case)number(all, OPT_CASE);
    if (fabs(number(own, OPT_ALPHA)) >= presets[plasma].alpha && !has_named_species(problem) &&
        !given(all, OPT_RELATIVE_TOL))
        suggest(own, OPT_TOL,
                plasma == TWO_STREAM && number(own, OPT_NU) >= 0.1 ? 1e-6
                                                                   : presets[plasma].tolerance);
}

/* An array with no axes beside it is taken to lie on the mesh, which is then given too. */
static void decide_on_measuring(Problem *problem)
{
    Options *options = &problem->options;
    Group *all = &options->all;
    bool counted = cells_are_given(options);
    for (const Species *species = problem->species;
         species < problem->species + options->species_count; species++)
        counted |= species->table && !species->table->axis[0].path.text[0] &&
                   !species->table->axis[1].path.text[0];
    const bool asked = given(all, OPT_ACCURACY) || given(all, OPT_BUDGET) || given(all, OPT_FINER);
    suggest(all, OPT_MEASURE, !problem->resumed && (asked || !(counted || is_in_paper(problem))));
    problem->measured = number(all, OPT_MEASURE) != 0;
    const bool named = has_papers_defaults(problem);
    suggest(all, OPT_DEGREE, fmin(counted || named ? 2 : 4, LOMAC_MAX_DEGREE));
    if (named && !problem->resumed)
        suggest_tolerance(problem);
}

static void find_variation(Problem *problem)
{
    Input inputs[MAX_INPUTS];
    unsigned uses = (unsigned)has_walls(problem) << VAR_X;
    for (int i = list_inputs(inputs, problem); i-- > 0;)
        uses |= variables_of(inputs[i].formula);
    EACH_SPECIES (species, problem) {
        const Distribution *f = &species->initial;
        uses |= variables_of(&f->noise) | (f->terms ? variables_of(f->products->factor)
                                                    : (unsigned)(f->table != NULL) << VAR_X);
    }
    problem->varies_in_time = uses >> VAR_T & 1;
    for (int a = 0; a < problem->x_dims; a++)
        problem->varies[a] =
            uses >> a & 1 || (problem->resumed && !problem->setup.settings.uniform);
}

void define_problem(Problem *problem)
{
    Group *all = &problem->options.all;
    apply_defaults(problem);
    check_combinations(problem);
    check_magnetic(problem);
    read_surroundings(problem);
    for (int s = 0; s < problem->options.species_count; s++)
        open_initial_data(problem, &problem->species[s]);
    place_box(problem);
    read_field(problem);
    decide_on_measuring(problem);
    for (int s = 0; s < problem->options.species_count; s++) {
        Species *species = &problem->species[s];
        if (species->table)
            assume_table_nodes(species->table, species->group, all);
        if (needs_initial_data(species))
            read_initial_data(species);
        species->largest_nu = read_rate(&species->nu, species, OPT_NU);
        read_feeds(species);
    }
    find_variation(problem);
    if (problem->varies_in_time)
        suggest(all, OPT_INPUT_TOL, 0.01);
    if (problem->resumed)
        check_unchanged(problem);
}

/* Below 1e-9, two runs would differ by their round-off. */
double target_of(const Problem *problem)
{
    const Group *all = &problem->options.all;
    return given(all, OPT_ACCURACY)   ? fmax(number(all, OPT_ACCURACY), 1e-9)
           : has_wall_layers(problem) ? 5e-3
                                      : 1e-3;
}

double budget_of(const Problem *problem)
{
    const Group *all = &problem->options.all;
    return OPERATIONS_A_SECOND * (given(all, OPT_BUDGET)     ? number(all, OPT_BUDGET)
                                  : given(all, OPT_ACCURACY) ? HUGE_VAL
                                                             : 60);
}

/* Rounded to 15 digits, so that the third multiple of 0.1 is the 0.3 that people type. */
double row_time(const Problem *problem, int64_t row)
{
    const Group *all = &problem->options.all;
    const double t = (double)row * number(all, OPT_EVERY), t_end = number(all, OPT_T_END);
    return fabs(t - t_end) <= 1e-14 * t_end ? t_end : round_to_digits(t, 15);
}
