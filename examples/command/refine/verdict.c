/* What a measured run says of its error. */
#include "refine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Late in a run, a flux is noise if two runs differ by this share of it. */
#define NOISY 0.25
/* Below this share of what it was, it has plainly ended. */
#define DRAINED 1e-6

static ShortText name_of(int measure, const Problem *problem)
{
    static const char *const names[] = {"field history",
                                        "external work",
                                        "field",
                                        "density",
                                        "current",
                                        "pressure",
                                        "velocity",
                                        "temperature",
                                        "particle_flux_left",
                                        "particle_flux_right",
                                        "energy_flux_left",
                                        "energy_flux_right"};
    const bool flux = kind_of(measure) >= FLUX,
               numbered = flux ? has_named_species(problem)
                               : measure >= DENSITY && problem->options.species_count > 1;
    ShortText name;
    snprintf(name.text, sizeof name.text,
             !numbered ? "%s"
             : flux    ? "%s_%d"
                       : "%s of species %d",
             names[kind_of(measure)], species_of(measure) + 1);
    return name;
}

void note_refinement(const Pair *pair, const Setup *next)
{
    Options *options = zeroed(2, sizeof *options);
    char *changes = NULL;
    for (int i = 0; i < 2; i++) {
        options[i] = pair->run.problem->options;
        pin_options(&options[i], i ? next : &pair->plan);
    }
    for (int s = -1; s < options->species_count; s++)
        for (Option option = 0; option < OPTION_COUNT; option++) {
            const Group *before = s < 0 ? &options[0].all : &options[0].species[s],
                        *after = s < 0 ? &options[1].all : &options[1].species[s];
            if (has_trait(option, NUMERICS) &&
                strcmp(value_text(before, option).text, value_text(after, option).text) != 0)
                append_text(&changes, after->species ? " --%s %s for species %d" : " --%s %s",
                            option_info[option].name, value_text(after, option).text,
                            after->species);
        }
    clear_progress();
    note("two runs differ from t = %.3g on; trying%s",
         time_past(pair, &pair->scales, target_of(pair->run.problem)),
         changes                           ? changes
         : next->finer != pair->plan.finer ? " a finer second run"
                                           : " a hotter weight");
    free(changes);
    free(options);
}

/* The first time from which the two runs agree again to the end, or -1. Only stops with profiles
 * count. */
static double time_of_recovery(const Pair *pair, double target)
{
    double since = -1;
    for (Gaps stop = {0}; read_gaps(&stop, &pair->layout, &pair->history[0], &pair->history[1]);
         stop = (Gaps){.read = stop.read})
        if (worst_gap(&stop, &pair->scales, pair->scales.leeway, NULL) > target)
            since = -1;
        else if (since < 0 && stop.start[DENSITY] + stop.ripple[DENSITY] > 0)
            since = stop.t;
    /* A wave passes through zero, so a brief agreement means nothing. */
    return since < 0.8 * pair->run.now.t && !pair->coarse.error.status ? since : -1;
}

void warn_of_doubt(const Pair *pair, const char *bound)
{
    const Group *all = &pair->run.problem->options.all;
    const double target = target_of(pair->run.problem), worst = difference_of(pair, &pair->scales);
    const double since = time_past(pair, &pair->scales, target),
                 until = time_of_recovery(pair, target);
    clear_progress();
    fputs("lomac: warning: ", stderr);
    if (given(all, OPT_ACCURACY))
        fprintf(stderr, "cannot reach --accuracy %g: ", number(all, OPT_ACCURACY));
    if (worst <= target) {
        fprintf(stderr, "round-off allows %g\n", target);
        return;
    }
    fprintf(stderr, until > since ? "the rows from t = %.3g to %.3g" : "the rows from t = %.3g on",
            since, until);
    int m;
    const double most = worst_gap(&pair->gaps, &pair->scales, 1, &m);
    fprintf(stderr, " are in doubt, by about %.1e", fmax(worst, most));
    if (most >= worst)
        fprintf(stderr, " in the %s", name_of(m, pair->run.problem).text);
    if (pair->culprit >= 0) {
        const Parameter *parameter = &pair->parameters[pair->culprit];
        const Option option = option_of(parameter, &pair->run);
        fprintf(stderr, ". They are held back by --%s", option_info[option].name);
        if (has_trait(option, OWN) && pair->plan.settings.species_count > 1)
            fprintf(stderr, " of species %d", parameter->species + 1);
    }
    if (bound)
        fprintf(stderr, "; a larger --%s would go further", bound);
    fputs("\n", stderr);
}

/* The first history's difference from the second, or from zero, over the last quarter of the run.
 */
static Gaps late_gaps(const Pair *pair, const History *other)
{
    Gaps gaps = {0};
    while (read_gaps(&gaps, &pair->layout, pair->history, other))
        if (gaps.t <= 0.75 * pair->run.now.t)
            gaps = (Gaps){.read = gaps.read};
    return gaps;
}

/* A flux can be far smaller than the plasma beside it, so each is judged by its own peak. One that
 * settles far below that peak may be all noise there. */
bool warn_of_fluxes(const Pair *pair)
{
    const Scales *scales = &pair->scales;
    const double target = scales->leeway * target_of(pair->run.problem);
    const Gaps late = late_gaps(pair, &pair->history[1]), late_size = late_gaps(pair, NULL);
    char *list = NULL;
    bool missed = false;
    for (int m = FLUX; m < MEASURES && !pair->coarse.error.status; m++) {
        const double gap = kind_of(m) >= FLUX ? flux_gap(&pair->gaps, scales, m) : 0;
        const bool noisy = gap > 0 && !scales->open_end[(kind_of(m) - FLUX) % 2] &&
                           late.ripple[m] > fmax(NOISY * late_size.ripple[m],
                                                 DRAINED * scales->variation.ripple[m]);
        missed |= gap > target;
        if (gap > target || noisy)
            append_text(&list,
                        gap > target ? "%s%s by %.1e of its peak"
                                     : "%s%s by %.1e of its size late in the run",
                        list ? ", " : "", name_of(m, pair->run.problem).text,
                        gap > target ? gap : late.ripple[m] / late_size.ripple[m]);
    }
    if (list)
        fprintf(stderr, "lomac: warning: a wall flux is in doubt: %s\n", list);
    free(list);
    return missed;
}

void print_verdict(const Pair *pair)
{
    const Problem *problem = pair->run.problem;
    int m;
    const double worst =
        fmax(worst_gap(&pair->gaps, &pair->scales, 1, &m), difference_of(pair, &pair->scales));
    char *text = command_line(&problem->options, is_worth_typing);
    fprintf(stderr,
            "accuracy     estimated error %.1e; at worst %.1e, in the %s\n"
            "             That is for means along x; values at a sharp front can be further off\n"
            "             Velocity and temperature count where the density is clear of noise: now "
            "above %g of its peak\n",
            pair->run.estimate, worst, name_of(m, problem).text,
            round_to_digits(pair->history->thinnest, 1));
    double most = pair->coarse.error.status ? 1 : 0;
    for (int flux = m = FLUX; flux < MEASURES; flux++)
        if (kind_of(flux) >= FLUX && flux_gap(&pair->gaps, &pair->scales, flux) > most)
            most = flux_gap(&pair->gaps, &pair->scales, m = flux);
    if (has_walls(problem))
        fprintf(stderr, "wall fluxes  estimated error %.1e of the peak, in %s\n", most,
                name_of(m, problem).text);
    fprintf(stderr, "repeat with  %s\n", text);
    free(text);
}
