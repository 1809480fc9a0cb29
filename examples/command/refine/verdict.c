/* What a measured run says of its error. */
#include "refine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A flux is noise if two runs differ by this share of it. At a front, good runs differ by a tenth.
 */
#define NOISY 0.25
/* Below this share of the thermal flux it is zero, as at a reflecting wall. */
#define NO_FLUX 1e-10
/* Below this share of what it was, it has plainly ended. */
#define DRAINED 1e-6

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

void warn_of_doubt(const Pair *pair, bool out_of_budget)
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
    fprintf(stderr, " are in doubt, by about %.1e",
            fmax(worst, worst_gap(&pair->gaps, &pair->scales, 1, NULL)));
    if (pair->culprit >= 0) {
        const Parameter *parameter = &pair->parameters[pair->culprit];
        const Option option = option_of(parameter, &pair->run);
        fprintf(stderr, ". They are held back by --%s", option_info[option].name);
        if (has_trait(option, OWN) && pair->plan.settings.species_count > 1)
            fprintf(stderr, " of species %d", parameter->species + 1);
    }
    fputs(out_of_budget ? "; a larger --budget would go further\n" : "\n", stderr);
}

/* A wall's flux can be far smaller than the plasma beside it, so each is judged on its own scale.
 * None is refined for: that could take any amount of work. */
void warn_of_fluxes(const Pair *pair)
{
    static const char *const names[] = {"particle_flux_left", "particle_flux_right",
                                        "energy_flux_left", "energy_flux_right"};
    const Problem *problem = pair->run.problem;
    char *list = NULL;
    for (int s = 0; s < problem->options.species_count && !pair->coarse.error.status; s++)
        for (int c = 0; c < COUNT(names); c++) {
            const double *size = &pair->scales.size[3 * s],
                         thermal =
                             c < 2 ? size[CURRENT] : size[PRESSURE] * size[CURRENT] / size[DENSITY];
            const FluxSums *sums = pair->fluxes[s][c];
            const bool late = !(sums->gap > NOISY * NOISY * sums->size);
            const double gap = sqrt(sums[late].gap / sums[late].count);
            if (!(sums[late].gap > NOISY * NOISY * sums[late].size &&
                  gap > fmax(NO_FLUX * thermal, DRAINED * sqrt(sums->size / sums->count))))
                continue;
            append_text(&list, "%s%s%s%.0d by %.0e%s", list ? ", " : "", names[c],
                        has_named_species(problem) ? "_" : "",
                        has_named_species(problem) ? s + 1 : 0, gap,
                        late ? " late in the run" : "");
        }
    if (list)
        fprintf(stderr,
                "lomac: warning: a wall flux is not clear of the mesh's noise. Two meshes differ "
                "by over %g%% of its size: %s\n",
                100 * NOISY, list);
    free(list);
}

void print_verdict(const Pair *pair)
{
    static const char *const names[] = {"field history", "external work", "field",
                                        "density",       "current",       "pressure"};
    int m;
    const double worst =
        fmax(worst_gap(&pair->gaps, &pair->scales, 1, &m), difference_of(pair, &pair->scales));
    char *text = command_line(&pair->run.problem->options, is_worth_typing);
    fprintf(stderr, "accuracy     estimated error %.1e; at worst %.1e, in the %s",
            pair->run.estimate, worst, names[m < DENSITY ? m : DENSITY + (m - DENSITY) % 3]);
    if (m >= DENSITY && pair->plan.settings.species_count > 1)
        fprintf(stderr, " of species %d", (m - DENSITY) / 3 + 1);
    fprintf(stderr,
            "\n             That is for means along x; values at a sharp front can be further "
            "off\nrepeat with  %s\n",
            text);
    free(text);
}
