/* A run and its coarse run, in step; and the trials that say why they differ. */
#include "refine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Where collisions meet a wall, the error is in the end of first order in the cell width, and so
 * twice what two runs differ by. Until the cells are below a Debye length it falls more slowly: in
 * the case `sheath` it is four times that difference. */
#define WALL_LAYER_ALLOWANCE 4

/* The pressure converges slowest. Held to the target, it made the field's history a hundred times
 * more accurate than was asked, at three times the cost. */
#define PROFILE_LEEWAY 10

/* At second order, half the step leaves a quarter of the error, and shows the rest. */
#define HALF_STEP_ALLOWANCE (4.0 / 3)

/* Whole steps fill the time between stops, so the coarse run's may come out no longer than the
 * run's. It then takes half the run's instead. */
static double parts_for(const Run *coarse, const Run *run)
{
    const Group *all = &run->problem->options.all;
    const double gap = time_between_rows(run->problem), steps = ceil(gap / run->first.dt);
    const double most = step_will_grow(&run->first) ? RELAXATION_STEPS : HUGE_VAL;
    return ceil(gap / coarse->first.dt) > 0.8 * steps
               ? 2 * fmin(steps, ceil(most * gap / number(all, OPT_T_END)))
               : 0;
}

Pair *open_pair(const Problem *problem, const Setup *plan, OutputMode output, lomac_error *error)
{
    Pair *pair = zeroed(1, sizeof *pair);
    pair->plan = *plan;
    pair->culprit = -1;
    pair->scales.leeway = 1;
    pair->scales.left_out = has_walls(problem) ? VELOCITY : FLUX;
    pair->scales.allowance = has_wall_layers(problem) ? WALL_LAYER_ALLOWANCE : 1;
    for (int end = LEFT; end <= RIGHT; end++)
        pair->scales.open_end[end] = plan->settings.boundary[end] != LOMAC_ABSORB;
    if (!open_audited_run(&pair->run, problem, plan, NULL, output)) {
        *error = pair->run.error;
        close_pair(pair);
        return NULL;
    }
    for (int s = 0; s < problem->options.species_count; s++) {
        lomac_diagnostics own;
        lomac_diagnose_species(pair->run.solver, s, &own);
        memcpy(pair->run.setup.species[s].weight_temperature, own.weight_temperatures,
               sizeof own.weight_temperatures);
    }
    pair->run.cost_factor = PAIR_COST;
    if (output != DISCARDED) /* from here on there is something to save */
        catch_signals();
    const Setup setup = coarsened(&pair->run.setup, NULL);
    lay_out(&pair->layout, &setup);
    if (open_run(&pair->coarse, problem, &setup, NULL, DISCARDED))
        pair->coarse.parts = parts_for(&pair->coarse, &pair->run);
    if (pair->coarse.parts > 0)
        pair->scales.allowance = fmax(pair->scales.allowance, HALF_STEP_ALLOWANCE);
    return pair;
}

void close_pair(Pair *pair)
{
    if (!pair)
        return;
    close_run(&pair->run);
    close_run(&pair->coarse);
    free(pair->history[0].values);
    free(pair->history[1].values);
    free(pair);
}

/* The library does not count a general f0's two calls at every node, at some 200 operations for
 * each of the formula's. */
static double cost_of(const Run *run)
{
    double cost = run->now.operations;
    for (int s = 0; run->solver && s < run->setup.settings.species_count; s++) {
        const Species *species = &run->problem->species[s];
        double calls = species->initial.terms ? 0 : 2;
        for (int axis = 0; axis < LOMAC_AXES; axis++)
            calls *= fmax(lomac_species_nodes(run->solver, s, (lomac_axis)axis, NULL, NULL), 1);
        cost += calls * 200 * (species->table ? 100 : species->initial.whole.count);
    }
    return cost;
}

double operations_of(const Pair *pair)
{
    return cost_of(&pair->run) + cost_of(&pair->coarse);
}

double difference_of(const Pair *pair, const Scales *scales)
{
    const lomac_error *error = &pair->coarse.error;
    return error->status && !stop_signal && !(error->setting && pair->run.error.status)
               ? 1
               : worst_gap(&pair->gaps, scales, scales->leeway, NULL);
}

/* A field counts if it is above round-off, and above what truncation leaves of a neutral ripple:
 * 1e-5 of the field that the ripple of one species would make. */
static bool has_field(const Scales *scales)
{
    const double ripple = scales->variation.ripple[DENSITY] / scales->size[DENSITY];
    return scales->variation.ripple[AMPLITUDE] > fmax(10, 1e8 * ripple) * scales->noise[AMPLITUDE];
}

/* Where there is no field, the profiles stand in. */
static double estimate_of(const Pair *pair)
{
    Scales scales = pair->scales;
    scales.left_out = FLUX;
    if (pair->coarse.error.status || !scales.has_field)
        return difference_of(pair, &scales);
    return worst_gap(&pair->gaps, &scales, HUGE_VAL, NULL);
}

static bool follow(History *history, const Pair *pair, Run *run)
{
    if (!can_go_on(run) || !reach_stop(run))
        return false;
    record_stop(history, pair->history, &pair->layout, run);
    leave_stop(run);
    return true;
}

static void observe_species(Pair *pair, int s)
{
    lomac_diagnostics own;
    lomac_diagnose_species(pair->run.solver, s, &own);
    lomac_diagnostics other = own;
    if (pair->coarse.solver)
        lomac_diagnose_species(pair->coarse.solver, s, &other);
    update_sizes(&pair->scales, &pair->run, s, &own);
    pair->heat[s] =
        fmax(pair->heat[s], 2 * own.kinetic_energy / (own.mass * pair->plan.settings.v_dims));
    pair->boundary_fractions[s] = fmax(pair->boundary_fractions[s], other.wall_fraction);
}

void advance_pair(Pair *pair)
{
    Run *run = &pair->run;
    const double t = run->now.t, operations = operations_of(pair);
    const bool reached =
        reach_stop(run); /* first, since it may have to say how long it will take */
    const bool has_profiles =
        reached && record_stop(pair->history, pair->history, &pair->layout, run);
    follow(&pair->history[1], pair, &pair->coarse);
    if (!reached)
        return;
    run->cost_factor = run->now.operations > 0 ? operations_of(pair) / cost_of(run) : PAIR_COST;
    if (has_profiles)
        for (int s = 0; s < pair->plan.settings.species_count; s++)
            observe_species(pair, s);
    read_gaps(&pair->scales.variation, &pair->layout, pair->history, NULL);
    read_gaps(&pair->gaps, &pair->layout, &pair->history[0], &pair->history[1]);
    pair->pace = run->now.t > t ? (operations_of(pair) - operations) / (run->now.t - t) : 0;
    pair->scales.has_field = has_field(&pair->scales);
    pair->scales.leeway = pair->scales.has_field && !given(&run->problem->options.all, OPT_ACCURACY)
                              ? PROFILE_LEEWAY
                              : 1;
    run->estimate = fmax(estimate_of(pair), missed_by(run));
    run->in_doubt = difference_of(pair, &pair->scales) > target_of(run->problem);
    leave_stop(run);
}

/* Reads two histories until their worst gap passes the bar. */
static Gaps compare(const Pair *pair, const History *a, const History *b, const Scales *scales,
                    double bar)
{
    Gaps gaps = {0};
    while (read_gaps(&gaps, &pair->layout, a, b) &&
           worst_gap(&gaps, scales, scales->leeway, NULL) <= bar)
        continue;
    return gaps;
}

double time_past(const Pair *pair, const Scales *scales, double bar)
{
    return compare(pair, &pair->history[0], &pair->history[1], scales, bar).t;
}

static double gap_between(const Pair *pair, const History *a, const History *b,
                          const Scales *scales)
{
    const Gaps gaps = compare(pair, a, b, scales, 1);
    return worst_gap(&gaps, scales, scales->leeway, NULL);
}

/* Once the coarse run is far off, any change to it makes a large difference. The setting at fault
 * is the one that brings it closest to the run. */
static bool is_more_at_fault(const Parameter *parameter, const Parameter *other)
{
    return parameter->difference / parameter->left > other->difference / other->left;
}

/* A trial is the coarse run with one setting as the run has it. Adding what each changes to the
 * coarse run's history should make it the run's; once it nearly does, the others are innocent. */
double try_parameters(Pair *pair, const Scales *scales, double t, double enough, double most)
{
    const Run *run = &pair->run;
    const History *original = &pair->history[1];
    History mended = {.values = zeroed(original->used, sizeof(double)), .used = original->used};
    double spent = 0, rest = 1;
    for (size_t i = 0; i < original->used; i++)
        mended.values[i] = original->values[i];
    pair->parameter_count =
        list_parameters(pair->parameters, pair->coarse.solver ? &pair->coarse : run,
                        pair->boundary_fractions, pair->suspect.tried ? &pair->suspect : NULL);
    pair->culprit = 0;
    for (int k = 0; k < pair->parameter_count && spent <= most && !stop_signal; k++) {
        Parameter *parameter = &pair->parameters[k];
        const int cells = parameter->axis ? pair->plan.settings.ny : pair->plan.settings.nx;
        if (rest <= enough && (parameter->kind != X_CELLS || cells < MANY_CELLS))
            continue;
        const Setup setup = coarsened(&run->setup, parameter);
        History history = {0};
        Run trial;
        open_run(&trial, run->problem, &setup, NULL, DISCARDED);
        trial.parts = parameter->kind == STEP ? 0 : pair->coarse.parts;
        while (follow(&history, pair, &trial) && trial.now.t < t)
            continue;
        parameter->difference = gap_between(pair, &history, original, scales);
        parameter->left =
            trial.error.status ? 1 : gap_between(pair, &history, pair->history, scales);
        parameter->tried = true;
        pair->culprit =
            is_more_at_fault(parameter, &pair->parameters[pair->culprit]) ? k : pair->culprit;
        mended.used = history.used < mended.used ? history.used : mended.used;
        for (size_t i = 0; i < mended.used; i++)
            mended.values[i] += history.values[i] - original->values[i];
        rest = trial.error.status ? 1 : gap_between(pair, pair->history, &mended, scales);
        spent += cost_of(&trial);
        free(history.values);
        close_run(&trial);
    }
    free(mended.values);
    return spent;
}
