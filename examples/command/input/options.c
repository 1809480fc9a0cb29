/* The command line, and how options from several places combine. */
#include "options.h"

#include <string.h>

void read_arguments(Options *options, int argc, char **argv)
{
    const Origin here = {NULL, 0};
    options->program = argc > 0 ? argv[0] : "lomac";
    for (int i = 1; i < argc; i++) {
        if (argv[i][0] != '-') {
            if (given(&options->all, OPT_CASE))
                refuse(here, "unexpected '%s' after the case %s", argv[i],
                       text_of(&options->all, OPT_CASE));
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

/* Some options are different ways to say one thing, and any of them overrides the others. */
static bool speaks_of(const Group *group, Option option)
{
    const Value *of = group->of;
    switch (option) {
    case OPT_MAXWELLIAN:
    case OPT_F0:
    case OPT_INITIAL: return of[OPT_MAXWELLIAN].count || of[OPT_F0].count || of[OPT_INITIAL].count;
    case OPT_ALPHA: return of[OPT_ALPHA].count || of[OPT_F0].count || of[OPT_INITIAL].count;
    case OPT_K:
    case OPT_LENGTH: return of[OPT_K].count || of[OPT_LENGTH].count;
    default: return of[option].count;
    }
}

/* What is asked about measuring from above wins over all that is said of it below. */
static void drop_contradictions(Group *lower, const Group *above)
{
    const bool off = given(above, OPT_MEASURE) && number(above, OPT_MEASURE) == 0;
    for (Option i = 0; i < OPTION_COUNT; i++) {
        if (has_trait(i, MEASURING) && (off || given(above, OPT_RESUME)))
            lower->of[i] = (Value){0};
        if (has_trait(i, MEASURING) && given(above, i))
            lower->of[OPT_MEASURE] = (Value){0};
    }
}

/* Takes from `lower` the options that neither the group nor `above` speaks of. */
static void fill_group(Group *group, const Group *above, const Group *lower, bool only_own,
                       bool without_tol)
{
    bool wanted[OPTION_COUNT];
    for (Option i = 0; i < OPTION_COUNT; i++)
        wanted[i] = !speaks_of(group, i) && !speaks_of(above, i) &&
                    (!only_own || has_trait(i, OWN)) && !(without_tol && i == OPT_TOL);
    for (Option i = 0; i < OPTION_COUNT; i++)
        if (wanted[i])
            group->of[i] = lower->of[i];
    if (wanted[OPT_BATH])
        group->bath = lower->bath;
    if (wanted[OPT_MAXWELLIAN]) {
        memcpy(group->maxwellian, lower->maxwellian,
               (size_t)lower->maxwellians * sizeof(Maxwellian));
        group->maxwellians = lower->maxwellians;
    }
}

/* Species above replace those below, unless those are a checkpoint's:
 * then they are the same ones. */
void underlay_options(Options *options, Options *lower)
{
    drop_contradictions(&lower->all, &options->all);
    const bool same_species = lower->all.of[OPT_NX].saved || options->species_count == 0;
    if (!given(&options->all, OPT_SNAPSHOT_AT)) {
        options->snapshot_times = lower->snapshot_times;
        memcpy(options->snapshot_time, lower->snapshot_time,
               (size_t)lower->snapshot_times * sizeof(double));
    }
    /* A relative tolerance asks for the automatic one. */
    const bool replaces = given(&options->all, OPT_RELATIVE_TOL);
    for (int s = 0; same_species && s < lower->species_count; s++)
        fill_group(&options->species[s], &options->all, &lower->species[s], true, replaces);
    options->species_count = same_species ? lower->species_count : options->species_count;
    fill_group(&options->all, &options->all, &lower->all, false, replaces);
}

void spread_defaults(Options *options)
{
    options->species_count += options->species_count == 0;
    for (int s = 0; s < options->species_count; s++) {
        Group *group = &options->species[s];
        fill_group(group, group, &options->all, true, false);
        group->species = options->species_count > 1 ? s + 1 : 0;
    }
}

void put_each(Group *group, Option option, const double *values, int count)
{
    Value *value = &group->of[option];
    for (int a = 0; a < 3; a++)
        value->number[a] = values[a < count ? a : 0];
    value->count = count;
    value->text = NULL;
}

void put(Group *group, Option option, double value)
{
    put_each(group, option, &value, 1);
}

void suggest(Group *group, Option option, double value)
{
    if (!group->of[option].count)
        put(group, option, value);
}
