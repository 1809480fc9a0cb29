/* The search for a mesh: finer and finer pairs, until one agrees or the budget is spent. */
#include "refine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* These were fitted to the plasmas of the tests, for the least work in all. None affects what the
 * estimate says of the run that is chosen. */

/* A pair is given up once it differs by this many times the target. */
#define HOPELESS 10
/* Each setting should leave this share of the target. */
#define AIM 0.4
/* With this much of its peak at the velocity boundary, a plasma is plainly leaving. */
#define SPILLING 0.03
/* That alone widens the velocity domain, until this share of the budget, or this many seconds, are
 * spent.
 */
#define SPILL_SHARE 0.1
#define SPILL_SECONDS 6
/* What converges slowly between walls may take this many seconds more. */
#define WALL_SECONDS 16
/* A pair's pace is trusted once it has spent this share of the budget. */
#define PACE_SHARE 0.03
/* A refined pair is abandoned if it would take the whole past this many budgets. */
#define OVERRUN 1.6
/* Trials run until the difference has reached this share of its size... */
#define TRIED_SHARE 0.7
/* ...and stop once all but this share of it is explained. */
#define UNEXPLAINED 0.125
/* Filaments that have recurred make a whole run differ by this much or more. */
#define RECURRENCE 0.05
/* A weight is warmed once the mean of v^2 passes this share of its temperature. */
#define TOO_HOT 0.7
/* A refinement that costs less than this many times more gains too little. */
#define LEAST_GROWTH 1.5
/* A pair has stalled unless it agrees for this much longer, or differs by this much less. */
#define LONGER 1.1
#define CLOSER 0.8

enum { MOST_STALLS = 4, CUTS = 8 };

typedef struct {
    Problem *problem;
    double target, budget, t_end;
    double spent;    /* on all but the present pair */
    double expected; /* of the present pair, to the end */
    Pair *pair, *before;
    Scales whole; /* of the last pair that reached the end, if any did */
    double whole_difference;
    bool seen_whole, out_of_budget, out_of_arena, tried_to_end;
} Search;

/* Early in a run, a difference is judged by the size that things will reach. */
static Scales scales_of(const Search *search)
{
    Scales scales = search->pair->scales;
    for (int m = 0; m < MEASURES && !search->pair->run.at_end; m++) {
        scales.variation.ripple[m] =
            fmax(scales.variation.ripple[m], search->whole.variation.ripple[m]);
        scales.variation.change[m] =
            fmax(scales.variation.change[m], search->whole.variation.change[m]);
    }
    return scales;
}

static double cost_to_end(const Search *search)
{
    const Pair *pair = search->pair;
    return operations_of(pair) + pair->pace * (search->t_end - pair->run.now.t);
}

/* Widens the velocity domain of each species that is leaving it; by more, the sooner that came.
 * That saves trials while runs are cheap. */
static bool catch_spills(Setup *next, const Search *search)
{
    const Run *run = &search->pair->run;
    bool widened = false;
    if (search->spent + operations_of(search->pair) >
        fmin(SPILL_SHARE * search->budget, SPILL_SECONDS * OPERATIONS_A_SECOND))
        return false;
    for (int s = 0; s < next->settings.species_count && run->now.wall_fraction > SPILLING; s++) {
        lomac_diagnostics own;
        lomac_diagnose_species(run->solver, s, &own);
        widened |=
            own.wall_fraction > SPILLING && refine(next, run, &(Parameter){V_DOMAIN, .species = s},
                                                   run->now.t == 0                  ? 1.1
                                                   : run->now.t < search->t_end / 3 ? 2
                                                                                    : 1.4);
    }
    return widened;
}

/* Runs the pair until the end or a reason to stop. The first goes on however it differs, to show
 * the scales and the cost of the whole run. Returns false if it has turned out too expensive. */
static bool pursue(Search *search, double bar)
{
    Pair *pair = search->pair;
    while (can_go_on(&pair->run)) {
        advance_pair(pair);
        const Scales scales = scales_of(search);
        Setup unused = pair->plan;
        if (catch_spills(&unused, search) || pair->coarse.error.status ||
            (search->seen_whole && difference_of(pair, &scales) > bar))
            break;
        if (operations_of(pair) > PACE_SHARE * search->budget && !pair->run.at_end &&
            search->spent + cost_to_end(search) >
                (search->seen_whole ? OVERRUN : 1) * search->budget)
            return false;
    }
    if (pair->run.at_end) {
        search->whole = pair->scales;
        search->whole_difference = difference_of(pair, &pair->scales);
    }
    search->seen_whole |= pair->run.at_end;
    return true;
}

/* How much finer a setting must be to meet the aim, if its error falls at the order of the scheme.
 * One that failed early must also last: filaments need cells in proportion to the time. */
static double factor_for(const Parameter *parameter, double excess, double lateness, int degree)
{
    const double by_order = fmin(fmax(lomac_pow(excess, 1.0 / (degree + 1)), 1.25), 2);
    switch (parameter->kind) {
    case X_CELLS: return fmax(by_order, fmin(sqrt(lateness), 2));
    case V_CELLS: return fmax(by_order, fmin(1.1 * lateness, 4));
    case V_DOMAIN: return excess > HOPELESS ? 1.3 : 1.15;
    case STEP: return fmin(fmax(lomac_pow(excess, 1.0 / 3), 1.3), 4);
    case INPUTS:
    case TOLERANCE: return fmin(fmax(excess, 3), 30);
    default: return excess > HOPELESS ? 2 : 1.4;
    }
}

/* Without collisions each node in v reaches a wall as a beam of its own, which makes the flux
 * noisy. So cells in v that are refined anyway allow for that. */
static double factor_for_fluxes(const Parameter *parameter, const Search *search)
{
    const Pair *pair = search->pair;
    if (parameter->kind != V_CELLS || collides(&search->problem->species[parameter->species]))
        return 1;
    double worst = 0;
    for (int m = measure_of(FLUX, parameter->species), i = 0; i < FLUXES; i++)
        worst = fmax(worst, flux_gap(&pair->gaps, &pair->scales, m + i));
    return fmin(worst / (pair->scales.leeway * search->target), 1.8);
}

/* The weight must be at least half as hot as the plasma became. */
static bool warm_weights(Setup *next, const Pair *pair)
{
    bool warmed = false;
    for (int s = 0; s < next->settings.species_count; s++) {
        const lomac_species *used = &pair->run.setup.species[s];
        double mean = 0;
        for (int a = 0; a < next->settings.v_dims; a++)
            mean += used->weight_temperature[a] / next->settings.v_dims;
        if (next->species[s].weight_temperature[0] > 0 || !(pair->heat[s] > TOO_HOT * mean))
            continue;
        next->species[s].least_weight_temperature =
            fmin(round_to_digits(2 * pair->heat[s], 2), 1e12);
        warmed = true;
    }
    return warmed;
}

/* A noisy flux changes with any setting. So for its sake, only those are refined that brought the
 * coarse run about as close as any did. */
static bool helps(const Parameter *parameter, const Pair *pair)
{
    bool close = true;
    for (int k = 0; k < pair->parameter_count && pair->scales.left_out > FLUX; k++)
        close &= !pair->parameters[k].tried || parameter->left <= 1.2 * pair->parameters[k].left;
    return close;
}

/* Refines each setting that the trials found at fault, by that power of what it needs. A given one
 * is first measured against a finer run instead, since a coarser one overstates its error. What
 * it then spoils in any case is not chased in the others. */
static bool adopt(Setup *next, const Search *search, double lateness, double power)
{
    const Pair *pair = search->pair;
    const Run *run = &pair->run;
    const bool failed = run->error.status || pair->coarse.error.status;
    double aim = AIM * search->target, largest = 0;
    bool changed = false;
    for (const Parameter *parameter = pair->parameters;
         parameter < pair->parameters + pair->parameter_count; parameter++) {
        Setup unused = *next;
        largest = fmax(largest, parameter->difference);
        if (refine(&unused, run, parameter, 2) || parameter->difference < AIM * search->target)
            continue;
        if (!given(&search->problem->options.all, OPT_FINER))
            next->finer |= 1U << parameter->kind;
        aim = fmax(aim, parameter->difference / HOPELESS);
    }
    if (next->finer != pair->plan.finer)
        return true;
    for (const Parameter *parameter = pair->parameters;
         parameter < pair->parameters + pair->parameter_count; parameter++)
        if ((parameter->difference >= fmin(fmax(aim, largest / HOPELESS), largest) &&
             helps(parameter, pair)) ||
            (failed && parameter->kind <= V_CELLS)) {
            const double factor = fmax(
                factor_for(parameter, parameter->difference / aim, lateness, next->settings.degree),
                factor_for_fluxes(parameter, search));
            changed |= refine(next, run, parameter, lomac_pow(factor, power));
        } else {
            give_up_cells(next, search->problem, parameter);
        }
    return changed;
}

/* The next run, or as much of the way to it as the budget allows. False if there is none. */
static bool plan(Setup *next, Search *search, double bar)
{
    Pair *pair = search->pair;
    const Scales scales = scales_of(search);
    /* The rank may yet grow, so the pace of a pair that stopped early says too little. */
    const double paced = cost_to_end(search),
                 cost = pair->run.at_end ? paced : sqrt(paced * fmax(paced, search->expected));
    *next = pair->plan;
    const bool warmed = warm_weights(next, pair);
    if (catch_spills(next, search))
        return true;
    const double difference = fmin(difference_of(pair, &scales), bar),
                 until = time_past(pair, &scales, TRIED_SHARE * difference);
    const double lateness = difference < bar || search->whole_difference < RECURRENCE
                                ? 1
                                : search->t_end / fmax(until, 1e-3 * search->t_end);
    search->spent +=
        try_parameters(pair, &scales, until, fmax(search->target / 2, UNEXPLAINED * difference),
                       (search->budget - search->spent) / 2);
    const Setup start = *next;
    /* Going only part of the way does next to nothing for a flux. */
    for (int cut = 0; cut < (scales.left_out > FLUX ? 1 : CUTS); cut++) {
        *next = start;
        if (!adopt(next, search, lateness, 1 - (double)cut / CUTS))
            return warmed;
        const double growth = growth_of(next, &pair->run);
        if (cut > 0 && growth < LEAST_GROWTH)
            break;
        search->out_of_budget = cut > 0;
        if (search->spent + operations_of(pair) + cost * growth <= search->budget) {
            search->expected = cost * growth;
            return true;
        }
    }
    search->out_of_budget = true;
    return false;
}

/* A run that is planned to fit a budget need not say how long it will take. */
static bool start_next_pair(Search *search, Setup *next)
{
    const lomac_settings *last = &search->pair->plan.settings;
    lomac_error error;
    /* Finer cells only favour split steps. */
    if (last->integrator != LOMAC_INTEGRATOR_SPLIT || next->settings.cfl != last->cfl ||
        search->pair->run.now.limit == LOMAC_LIMIT_RELAXATION)
        choose_integrator(next, search->problem);
    take_in_inputs(next, search->problem);
    Pair *pair = open_pair(search->problem, next, search->pair->run.output, &error);
    search->out_of_arena = !pair && error.setting && strcmp(error.setting, "max_arena") == 0;
    if (!pair)
        return false;
    search->spent += operations_of(search->pair);
    pair->suspect = search->pair->parameters[search->pair->culprit < 0 ? 0 : search->pair->culprit];
    pair->scales.left_out = search->pair->scales.left_out;
    pair->run.spent_before = search->spent;
    pair->run.long_run =
        search->seen_whole && search->budget < HUGE_VAL ? HUGE_VAL : search->pair->run.long_run;
    if (search->spent > OPERATIONS_A_SECOND)
        note_refinement(search->pair, next);
    close_pair(search->before);
    search->before = search->pair;
    search->pair = pair;
    return true;
}

static void step_back(Search *search)
{
    close_pair(search->pair);
    search->pair = search->before;
    search->before = NULL;
}

static bool is_settled(const Search *search)
{
    const Run *run = &search->pair->run;
    /* No mesh mends an external field that is not finite. */
    return (run->at_end && !run->in_doubt) || run->write_failed || run->error.setting ||
           stop_signal;
}

static void refine_until_settled(Search *search)
{
    double bar = HOPELESS * search->target;
    double latest = -1, least = HUGE_VAL;
    for (int stalls = 0; stalls < MOST_STALLS && !search->out_of_budget;) {
        Setup next;
        if (!pursue(search, bar)) {
            search->out_of_budget = true;
            if (search->seen_whole)
                step_back(search);
        }
        if (search->out_of_budget || is_settled(search))
            break;
        const Scales scales = scales_of(search);
        const double since = time_past(search->pair, &scales, search->target),
                     difference = difference_of(search->pair, &scales);
        stalls = since > LONGER * latest || difference < CLOSER * least
                     ? 0
                     : stalls + search->seen_whole;
        latest = fmax(latest, since);
        least = difference;
        if (plan(&next, search, bar) && !stop_signal) {
            if (!start_next_pair(search, &next))
                break;
        } else if (can_go_on(&search->pair->run) && bar < 1) {
            bar *= HOPELESS; /* a given setting is at fault so far, but another may be later */
        } else {
            break;
        }
    }
}

/* Between walls, the fluxes and the flow of the thinnest plasma may converge so slowly that they
 * would take any budget. So they come last, and get only a little more work. */
static void refine_at_walls(Search *search)
{
    Pair *pair = search->pair;
    const double spent = search->spent + operations_of(pair), budget = search->budget;
    if (has_walls(search->problem) && pair->run.at_end && !pair->run.in_doubt) {
        pair->scales.left_out = FLUX + FLUXES;
        pair->run.in_doubt = difference_of(pair, &pair->scales) > search->target;
        search->budget = fmin(budget, spent + WALL_SECONDS * OPERATIONS_A_SECOND);
        refine_until_settled(search);
        search->out_of_budget &= search->budget == budget;
        search->budget = budget;
    }
}

int measure(Problem *problem, bool runs)
{
    const Group *all = &problem->options.all;
    Search search = {.problem = problem,
                     .target = target_of(problem),
                     .budget = budget_of(problem),
                     .t_end = number(all, OPT_T_END)};
    lomac_error error;
    Setup first = problem->setup;
    fit_to_budget(&first, problem);
    take_in_inputs(&first, problem);
    search.pair = open_pair(problem, &first, runs ? HELD : DISCARDED, &error);
    if (!search.pair)
        refuse_error(problem, &error);
    const double long_run = search.pair->run.long_run =
        fmin(LONG_RUN, OVERRUN * search.budget / OPERATIONS_A_SECOND);
    refine_until_settled(&search);
    refine_at_walls(&search);
    if (stop_signal && search.before &&
        time_past(search.before, &search.before->scales, search.target) >=
            time_past(search.pair, &search.pair->scales, search.target))
        step_back(&search);
    search.pair->scales.left_out = FLUX; /* they have a warning of their own */
    close_pair(search.before);
    Run *run = &search.pair->run;
    run->long_run = run->long_run < HUGE_VAL
                        ? run->long_run
                        : fmax(long_run, 2 * search.budget / OPERATIONS_A_SECOND);
    if (runs && !stop_signal)
        go_live(run);
    search.tried_to_end = !can_go_on(run);
    while (runs && can_go_on(run))
        advance_pair(search.pair);

    const double worst = difference_of(search.pair, &search.pair->scales);
    const bool fell_short =
        worst > (given(all, OPT_ACCURACY) ? number(all, OPT_ACCURACY) : search.target);
    bool missed = missed_by(run) > 0;
    if (!runs && run->error.setting)
        refuse_error(problem, &run->error);
    const int status = runs ? finish_run(run) : EXIT_SUCCESS;
    if (worst > search.target && !stop_signal && !run->error.setting &&
        (search.pair->culprit < 0 || !search.tried_to_end))
        try_parameters(
            search.pair, &search.pair->scales,
            time_past(search.pair, &search.pair->scales, fmin(worst / 2, HOPELESS * search.target)),
            search.target, fmax(search.budget / 3, OPERATIONS_A_SECOND));
    if (fell_short && !run->error.setting) /* else the failure has named the cause */
        warn_of_doubt(search.pair, search.out_of_arena    ? "max-arena"
                                   : search.out_of_budget ? "budget"
                                                          : NULL);
    if (run->at_end)
        missed |= warn_of_fluxes(search.pair);
    problem->setup = run->setup;
    pin_options(&problem->options, &run->setup);
    if (run->setup.finer || fell_short || missed) /* else the first pair on that mesh is this one */
        put(&problem->options.all, OPT_FINER,
            run->setup.finer ? run->setup.finer : 1U << NO_PARAMETER);
    drop_idle_options(problem);
    if (runs && !ferror(stderr))
        print_verdict(search.pair);
    close_pair(search.pair);
    return (fell_short || missed) && given(all, OPT_ACCURACY) ? EXIT_RUN_FAILED : status;
}
