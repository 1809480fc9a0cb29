/* Options that do nothing, or not what their place suggests. Each gets a note. */
#include "problem.h"

#include <math.h>

/* Why an option that is set does nothing; or NULL. */
static const char *why_idle(const Problem *problem, Option option)
{
    const Options *options = &problem->options;
    const Group *all = &options->all;
    bool fixed = true, neutral = true;
    for (int s = 0; s < options->species_count; s++) {
        fixed &= number(&options->species[s], OPT_TOL) > 0;
        neutral &= problem->species[s].charge == 0;
    }
    if (has_trait(option, LOW_RANK) && number(all, OPT_FULL_GRID) == LOMAC_FULL_GRID_ON)
        return "on a full grid";
    if (option == OPT_RELATIVE_TOL && fixed)
        return "beside a fixed --tol";
    if (option == OPT_CFL && number(all, OPT_DT) > 0 && given(all, OPT_DT) && !problem->measured)
        return "unless --dt becomes unstable";
    if (option == OPT_INPUT_TOL && !problem->varies_in_time)
        return "unless an input changes in time";
    if (option == OPT_ORDER && number(all, OPT_INTEGRATOR) == LOMAC_INTEGRATOR_SPLIT)
        return "with --integrator split";
    if (option == OPT_BACKGROUND && number(all, OPT_SELF_FIELD) != 0)
        return "with --self-field off";
    if (neutral && has_trait(option, ON_CHARGES))
        return "on a neutral gas";
    if (option == OPT_MAGNETIC && problem->v_dims == 1)
        return "with one velocity axis";
    if (has_trait(option, OF_DRIVE) && number(all, OPT_DRIVE) == 0)
        return "with --drive 0";
    return NULL;
}

static bool is_inherited(const Options *options, Option option)
{
    bool inherited = false;
    for (int s = 0; s < options->species_count; s++)
        inherited |= text_of(&options->species[s], option) == text_of(&options->all, option);
    return inherited;
}

static void note_place(const Options *options, Option option)
{
    const OptionInfo *info = &option_info[option];
    const int follows = options->all.of[option].follows;
    if (info->traits & OWN && !is_inherited(options, option))
        note("--%s before the first species has no effect, since none takes it", info->name);
    else if (follows && options->species_count > 1 &&
             (info->traits & SHARED ||
              (follows < options->species_count && !has_trait(option, OF_RUN | NOT_IN_FILE))))
        note("--%s stands among the options of species %d, but holds for all", info->name, follows);
}

/* Between two reflecting walls Gauss's law leaves no room for a net charge. */
static bool may_charge_reflecting_walls(const Problem *problem)
{
    const Group *all = &problem->options.all;
    bool may = problem->background.count;
    for (int s = 0; s < problem->options.species_count; s++)
        may |= problem->species[s].feed[INSIDE] || problem->species[s].sink.count;
    return may && number(all, OPT_SELF_FIELD) == 0 && boundary_at(all, LEFT) == LOMAC_REFLECT &&
           boundary_at(all, RIGHT) == LOMAC_REFLECT;
}

static bool has_own_data(const Group *own)
{
    return own->of[OPT_MAXWELLIAN].follows || own->of[OPT_F0].follows ||
           own->of[OPT_INITIAL].follows;
}

/* Defaults that suit a periodic plasma at its start, and may surprise in any other. */
static void note_defaults(const Problem *problem)
{
    const Options *options = &problem->options;
    const Group *all = &options->all;
    double alpha = 0;
    bool has_array = false, charged = false;
    for (int s = 0; s < options->species_count; s++) {
        const Group *own = &options->species[s];
        if (!given(own, OPT_ALPHA) &&
            (number(all, OPT_CASE) == CUSTOM || takes_f0_as_inflow(problem, own)))
            alpha = fmax(alpha, number(own, OPT_ALPHA));
        has_array |= given(own, OPT_INITIAL);
        charged |= problem->species[s].charge != 0 && number(all, OPT_SELF_FIELD) == 0;
    }
    if (has_walls(problem) && alpha > 0)
        note("--alpha is %g by default, between walls too, so the density has a ripple%s; for a "
             "uniform plasma, give --alpha 0",
             alpha,
             takes_f0_as_inflow(problem, options->species) ? " and the inflow is denser" : "");
    if (has_array && charged && has_walls(problem) && !given(all, OPT_BACKGROUND))
        note("the background is chosen afresh, to neutralise --initial, so the field is not that "
             "of an earlier run; give its --background, or continue it with --resume");
    if (has_array && is_floating(all))
        note("the mean field of an open circuit starts at zero; to continue an earlier run, use "
             "--resume");
}

static void note_last_row(const Problem *problem)
{
    const Group *all = &problem->options.all;
    const double t_end = number(all, OPT_T_END),
                 last = row_time(problem, (int64_t)(t_end / number(all, OPT_EVERY) * (1 + 5e-15)));
    if (last != t_end)
        note("--t-end %s is no multiple of --every, so the last row is at t = %s",
             number_text(t_end).text, number_text(last).text);
}

void note_idle_options(const Problem *problem)
{
    const Options *options = &problem->options;
    const int last = options->species_count - 1;
    for (Option option = 0; option < OPTION_COUNT; option++) {
        bool typed = given(&options->all, option);
        if (typed)
            note_place(options, option);
        for (int s = 0; s <= last; s++)
            typed |= given(&options->species[s], option);
        if (typed && why_idle(problem, option))
            note("--%s has no effect %s", option_info[option].name, why_idle(problem, option));
    }
    for (int s = 0; s <= last && has_walls(problem); s++)
        if (fmod(number(&options->species[s], OPT_NV), 2) != 0 &&
            given(&options->species[s], OPT_NV))
            note("%sf jumps at v = 0 beside a wall, so an even --nv is more accurate",
                 species_prefix(&options->species[s]).text);
    if (!problem->resumed)
        note_defaults(problem);
    if (may_charge_reflecting_walls(problem))
        note("E is zero at both reflecting walls only while there is no net charge; otherwise it "
             "is zero at the left one alone");
    if (has_own_data(options->species) && !has_own_data(&options->species[last]) &&
        !problem->resumed && number(&options->all, OPT_CASE) == CUSTOM)
        note(
            "species %d takes the initial data from before the first; a species' options follow it",
            last + 1);
    note_last_row(problem);
}

/* Of the numerics, and what was not typed. A changed --cfl may yet count. */
void drop_idle_options(Problem *problem)
{
    Options *options = &problem->options;
    for (Option i = 0; i < OPTION_COUNT; i++) {
        if (!why_idle(problem, i) || (!has_trait(i, NUMERICS) && given(&options->all, i)) ||
            (i == OPT_CFL && number(&options->all, OPT_CFL) != 0.9))
            continue;
        options->all.of[i].count = 0;
        for (int s = 0; s < options->species_count; s++)
            options->species[s].of[i].count = 0;
    }
}
