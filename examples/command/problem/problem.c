/* From options to a problem: the presets, the defaults, and what may go with what. */
#include "problem.h"

#include <float.h>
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

void read_formula(Formula *formula, const Group *group, Option option, const Problem *problem)
{
    const unsigned velocities =
                       has_trait(option, IN_V) ? ((1U << problem->v_dims) - 1) << VAR_VX : 0,
                   places = has_trait(option, IN_X) ? (1U << problem->x_dims) - 1 : 0,
                   time = has_trait(option, IN_T) ? 1U << VAR_T : 0;
    const char *text = text_of(group, option);
    Mistake mistake;
    if (text && is_verbal(group, option) &&
        !parse_formula(formula, &mistake, text, strlen(text), places | velocities | time))
        refuse_mistake(group, option, &mistake);
}

void check_rate(const Member *member, Option option, const Formula *rate)
{
    enum { INSTANTS = 200, LINES = 31 };
    const Problem *problem = member->problem;
    for (int n = 0; rate->count && n <= INSTANTS; n++)
        for (int i = 0; i < 4 * LINES; i++) {
            const double at[VARIABLES] = {
                [VAR_X] = problem->length[0] * (i + 0.3) / (4 * LINES),
                [VAR_Y] = problem->length[1] * ((i * 12 + n) % LINES + 0.3) / LINES,
                [VAR_T] = number(&problem->options.all, OPT_T_END) * n / INSTANTS};
            const double value = evaluate(rate, at);
            if (!(value >= 0 && value <= DBL_MAX))
                refuse_option(
                    member->group, option,
                    problem->x_dims > 1
                        ? "must be finite and not negative, but is %g at t = %g, x = %g, y = %g"
                        : "must be finite and not negative, but is %g at t = %g, x = %g",
                    value, at[VAR_T], at[VAR_X], at[VAR_Y]);
        }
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
                      digits(t_end).text);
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
        Member *member = &problem->member[s];
        const Value *pair = &options->species[s].of[OPT_SPECIES];
        spread_over_axes(&options->species[s], problem);
        member->problem = problem;
        member->group = &options->species[s];
        member->charge = pair->count ? pair->number[0] : 1;
        member->mass = pair->count ? pair->number[1] : 1;
        shows_rank |= given(member->group, OPT_MAX_RANK) || given(member->group, OPT_MAX_LEAF_RANK);
    }
    suggest(all, OPT_FULL_GRID, shows_rank ? LOMAC_FULL_GRID_OFF : LOMAC_FULL_GRID_AUTO);
}

/* A resumed run needs them only for its inflow. */
static void read_initial_data(Problem *problem, Member *member)
{
    Group *own = member->group;
    member->option = text_of(own, OPT_INITIAL) ? OPT_INITIAL : OPT_F0;
    if (problem->resumed && !takes_f0_as_inflow(problem, own))
        return;
    if (!problem->resumed) {
        check_initial_data(problem, own);
        apply_preset(problem, own);
    }
    read_formula(&member->f0, own, OPT_F0, problem);
    member->terms = member->f0.count ? separate(member->products, &member->f0) : 0;
    if (text_of(own, OPT_INITIAL))
        open_table(&member->table, own, &problem->options.all);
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

static void check_noise(Member *member)
{
    const Problem *problem = member->problem;
    const Group *own = member->group;
    const int places = 16 * (int)own->of[OPT_NOISE].number[1];
    for (int i = 0; i < places; i++) {
        const double share = (double)i / places,
                     x[] = {share * problem->length[0], share * problem->length[1]};
        const double ripple = problem->x_dims * number(own, OPT_ALPHA) * lomac_cos(2 * PI * share);
        if (1 + ripple + noise_at(member, x) < 0)
            refuse_option(own, OPT_NOISE, "makes the density negative at x = %.3g", x[0]);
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
    for (const Member *member = problem->member; member < problem->member + options->species_count;
         member++)
        counted |= member->table.f.values && !member->table.axis[0].path.text[0] &&
                   !member->table.axis[1].path.text[0];
    const bool asked = given(all, OPT_ACCURACY) || given(all, OPT_BUDGET) || given(all, OPT_FINER);
    suggest(all, OPT_MEASURE, !problem->resumed && (asked || !(counted || is_in_paper(problem))));
    problem->measured = number(all, OPT_MEASURE) != 0;
    const bool named = has_papers_defaults(problem);
    suggest(all, OPT_DEGREE, fmin(counted || named ? 2 : 4, LOMAC_MAX_DEGREE));
    if (named && !problem->resumed)
        suggest_tolerance(problem);
}

void define_problem(Problem *problem)
{
    Group *all = &problem->options.all;
    apply_defaults(problem);
    check_combinations(problem);
    check_magnetic(problem);
    read_surroundings(problem);
    read_formula(&problem->field[0], all, OPT_FIELD, problem);
    read_formula(&problem->field[1], all, OPT_FIELD_Y, problem);
    for (int s = 0; s < problem->options.species_count; s++)
        read_initial_data(problem, &problem->member[s]);
    place_box(problem);
    decide_on_measuring(problem);
    for (Member *member = problem->member;
         member < problem->member + problem->options.species_count; member++) {
        if (member->table.f.values)
            assume_table_nodes(&member->table, member->group, all);
        read_formula(&member->nu, member->group, OPT_NU, problem);
        check_rate(member, OPT_NU, &member->nu);
        read_feeds(member);
    }
    if (problem->resumed)
        check_unchanged(problem);
    for (int s = 0; s < problem->options.species_count && !problem->resumed; s++)
        check_noise(&problem->member[s]);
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
