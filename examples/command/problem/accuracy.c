/* --accuracy: settings that give the field history to a stated error.
 *
 * It starts from the forecast at a high degree, and compares that run with one that is finer in
 * every way. While they differ by too much, it finds which refinement made the difference, and
 * adopts it. */
#include "problem.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { V_CELLS, X_CELLS, STEP, RANK, INTERVAL, KNOBS } Knob;

static const char *const knob_names[] = {"--nv", "--nx", "the step",
                                         "the tolerance or the rank cap", "--v-max"};
/* How much finer the finer run is, and the power by which the error is taken to fall. */
static const double finer[] = {1.3, 1.3, 1.4, 6, 1.1}, convergence[] = {4, 4, 3, 1, 20};

enum { MOST_ROUNDS = 12 };

typedef struct {
    double *field; /* at each row, and at the end */
    int count;
    double floor; /* what round-off alone would give */
    bool failed, capped;
    bool resolves_waves; /* the step was held by accuracy, and so would not follow a finer mesh */
    double steps_a_row;
} Trial;

/* Without the self-field, the density's departure from its mean stands in for it. */
static double measure(const Problem *problem, const lomac_solver *solver,
                      const lomac_diagnostics *now)
{
    if (!problem->settings.no_self_field)
        return sqrt(now->electric_energy);
    const size_t rows = (size_t)lomac_nodes(solver, LOMAC_X, NULL, NULL);
    const size_t columns =
        problem->x_dims > 1 ? (size_t)lomac_nodes(solver, LOMAC_Y, NULL, NULL) : 1;
    double *density = zeroed(rows * columns + rows + columns, sizeof(double)),
           *weight = density + rows * columns, sum = 0;
    weight[rows] = 1;
    lomac_nodes(solver, LOMAC_X, NULL, weight);
    lomac_nodes(solver, LOMAC_Y, NULL, weight + rows);
    for (int s = 0; s < problem->options.species_count; s++) {
        double mass = 0, volume = 0;
        lomac_species_profile(solver, s, LOMAC_DENSITY, density);
        for (size_t i = 0; i < rows * columns; i++) {
            mass += weight[i / columns] * weight[rows + i % columns] * density[i];
            volume += weight[i / columns] * weight[rows + i % columns];
        }
        for (size_t i = 0; i < rows * columns; i++)
            sum += weight[i / columns] * weight[rows + i % columns] * (density[i] - mass / volume) *
                   (density[i] - mass / volume);
    }
    free(density);
    return sqrt(sum);
}

/* With `halves`, it also lands between the rows, for when they alone would set the step. */
static Trial try_settings(Problem *problem, bool halves, lomac_error *error)
{
    const double t_end = number(&problem->options.all, OPT_T_END);
    const double rows = ceil(t_end / number(&problem->options.all, OPT_EVERY)) + 2;
    Trial trial = {.field = zeroed((size_t)rows, sizeof(double))};
    lomac_diagnostics now = {0};
    void *arena;
    write_settings(problem);
    lomac_solver *solver = make_solver(problem, NULL, &arena, error);
    for (trial.failed = !solver; !trial.failed && (trial.count == 0 || now.t < t_end);) {
        const double t = fmin(row_time(problem, trial.count), t_end);
        trial.failed = (halves && lomac_advance(solver, (now.t + t) / 2, error)) ||
                       lomac_advance(solver, t, error);
        lomac_diagnose(solver, &now);
        trial.field[trial.count++] = measure(problem, solver, &now);
        trial.resolves_waves |= now.limit == LOMAC_LIMIT_OSCILLATION || now.limit == LOMAC_LIMIT_DT;
    }
    trial.floor = 1e-13 * sqrt(fabs(now.total_energy));
    trial.capped = now.capped_steps > 0;
    trial.steps_a_row = (double)now.steps / fmax(trial.count - 1, 1);
    free(arena);
    return trial;
}

static double difference(const Trial *a, const Trial *b)
{
    double largest = 0, peak = 0;
    if (a->failed || b->failed)
        return 1;
    for (int i = 0; i < a->count; i++) {
        largest = fmax(largest, fabs(a->field[i] - b->field[i]));
        peak = fmax(peak, b->field[i]);
    }
    return peak > b->floor ? largest / peak : 0;
}

/* Returns whether it could. What the user gave changes only if `forced`, for a comparison. */
static bool scale(Group *group, Option option, int axes, double factor, bool forced)
{
    const OptionInfo *info = &option_info[option];
    double values[3];
    bool changed = false;
    if (given(group, option) && !forced)
        return false;
    for (int a = 0; a < axes; a++) {
        const double old = group->of[option].number[a], wanted = old * factor;
        values[a] = info->kind == WHOLE ? fmin(ceil(wanted), info->high)
                                        : round_to_digits(fmax(wanted, fmax(info->low, 1e-18)), 3);
        changed |= values[a] != old;
    }
    put_each(group, option, values, axes);
    return changed;
}

static bool refine_species(const Problem *problem, Group *own, Knob knob, double factor,
                           bool forced, const Trial *base)
{
    bool changed = false;
    if (knob == V_CELLS)
        return scale(own, OPT_NV, problem->v_dims, factor, forced);
    /* A given interval is part of the problem. */
    if (knob == INTERVAL && scale(own, OPT_V_MAX, problem->v_dims, factor, false)) {
        scale(own, OPT_NV, problem->v_dims, factor, forced);
        return true;
    }
    if (knob == RANK && number(own, OPT_TOL) > 0)
        changed |= scale(own, OPT_TOL, 1, 1 / factor, forced);
    if (knob == RANK && base->capped) {
        suggest(own, OPT_MAX_RANK, problem->v_dims > 1 ? 48 : 160);
        changed |= scale(own, OPT_MAX_RANK, 1, 1.5, forced);
    }
    if (knob == RANK && base->capped && problem->v_dims > 1) {
        suggest(own, OPT_MAX_LEAF_RANK, problem->v_dims > 2 ? 20 : 32);
        changed |= scale(own, OPT_MAX_LEAF_RANK, 1, 1.3, forced);
    }
    return changed;
}

static bool refine(Problem *problem, Knob knob, double factor, bool forced, const Trial *base)
{
    Group *all = &problem->options.all;
    bool changed = false, relative = false;
    if (knob == X_CELLS)
        return scale(all, OPT_NX, problem->x_dims, factor, forced);
    if (knob == STEP) {
        /* Whole steps fill a row, so a small change could leave them as they are. */
        factor = fmax(factor, base->steps_a_row < 2.5 ? 2 : 1);
        return scale(all, number(all, OPT_DT) > 0 ? OPT_DT : OPT_CFL, 1, 1 / factor, forced);
    }
    for (int s = 0; s < problem->options.species_count; s++) {
        changed |=
            refine_species(problem, &problem->options.species[s], knob, factor, forced, base);
        relative |= number(&problem->options.species[s], OPT_TOL) == 0;
    }
    return (knob == RANK && relative && scale(all, OPT_RELATIVE_TOL, 1, 1 / factor, forced)) ||
           changed;
}

/* Where the error falls slowly with the mesh, only a much finer one shows it. */
static double finer_by(const Problem *problem, Knob knob)
{
    bool slow = number(&problem->options.all, OPT_DEGREE) < 3 || problem->settings.x_pieces > 0;
    for (int s = 0; s < problem->options.species_count; s++)
        slow |= problem->source[s].survey.jumps_in_v;
    return slow && knob <= X_CELLS ? 1.6 : finer[knob];
}

/* The difference that one refinement makes; or for KNOBS, all of them. */
static double compare_with_finer(Problem *problem, Knob which, const Trial *base)
{
    static Options kept;
    lomac_error error;
    bool changed = false, stuck = false;
    kept = problem->options;
    for (int knob = 0; knob < KNOBS; knob++)
        if (knob == (int)which || (which == KNOBS && (knob != STEP || base->resolves_waves))) {
            const bool could =
                refine(problem, (Knob)knob, finer_by(problem, (Knob)knob), true, base);
            changed |= could;
            stuck |= !could && knob <= X_CELLS;
        }
    problem->mesh_raised = true; /* so that a given --dt may be shortened */
    const bool halves = (which == STEP || which == KNOBS) && base->steps_a_row < 1.5;
    const Trial trial = changed ? try_settings(problem, halves, &error) : (Trial){0};
    problem->options = kept;
    const double result = stuck ? 1 : changed ? difference(base, &trial) : 0;
    free(trial.field);
    return result;
}

static void make_first_guess(Problem *problem, double wanted)
{
    Group *all = &problem->options.all;
    const double fineness = lomac_pow(1e-4 / fmax(wanted, 1e-7), 0.1);
    const double thermal_speeds = 1.3 + sqrt(-2 * lomac_log(wanted));
    double values[3] = {0};
    const char *cause;
    if (!given(all, OPT_DEGREE))
        put(all, OPT_DEGREE, LOMAC_MAX_DEGREE);
    for (Source *source = problem->source;
         source < problem->source + problem->options.species_count; source++) {
        Group *own = source->group;
        for (int a = 0; a < problem->v_dims && !own->of[OPT_V_MAX].count; a++)
            values[a] = round_to_digits(1.04 * needed_v_max(source, a, thermal_speeds), 2);
        if (!own->of[OPT_V_MAX].count)
            put_each(own, OPT_V_MAX, values, problem->v_dims);
        own->of[OPT_V_MAX].given |= source->table.f.values != NULL;
        for (int a = 0; a < problem->v_dims; a++)
            values[a] = fmin(fmax(ceil(needed_nv(source, a, fineness, &cause)), 6),
                             floor(LOMAC_MAX_NV / 2.0));
        if (!given(own, OPT_NV))
            put_each(own, OPT_NV, values, problem->v_dims);
    }
    for (int a = 0; a < problem->x_dims; a++) {
        const double for_modes = a ? 0 : nx_for_modes(problem);
        values[a] =
            fmin(ceil(fmax(fmax(needed_nx(problem, a, fineness), for_modes), 3)), LOMAC_MAX_NX);
    }
    if (!given(all, OPT_NX))
        put_each(all, OPT_NX, values, problem->x_dims);
    suggest(all, OPT_RELATIVE_TOL, round_to_digits(fmin(fmax(wanted, 1e-13) / 2, 2e-3), 1));
    if (number(all, OPT_DT) == 0)
        suggest(all, OPT_CFL,
                round_to_digits(0.9 * fmin(lomac_pow(fmax(wanted, 1e-8) / 1e-4, 1.0 / 3), 1), 2));
}

/* Refines whatever makes a good part of the whole difference. Returns the knob that made most, and
 * sets *hopeless if that one is given, or would have to pass its maximum. */
static Knob adopt_refinements(Problem *problem, const Trial *base, double whole, double wanted,
                              bool *hopeless)
{
    double part[KNOBS] = {0};
    int worst = V_CELLS;
    for (int knob = 0; knob < KNOBS && (part[worst] < 0.7 * whole || whole == 1); knob++) {
        part[knob] = base->failed ? knob <= STEP : compare_with_finer(problem, (Knob)knob, base);
        worst = part[knob] > part[worst] ? knob : worst;
    }
    for (int knob = 0; knob < KNOBS; knob++) {
        const double ratio = fmax(part[knob], knob == worst ? whole : 0) / (wanted / 6);
        const double factor = lomac_pow(ratio, 1 / convergence[knob]);
        if (ratio <= 1)
            continue;
        const bool could =
            refine(problem, (Knob)knob,
                   fmin(fmax(factor, sqrt(finer[knob])), lomac_pow(finer[knob], 2.5)), false, base);
        *hopeless |= knob == worst && !could;
    }
    return (Knob)worst;
}

static bool is_numerical(Option option)
{
    return option == OPT_SPECIES || (option > OPT_ACCURACY && option < OPT_SVD) ||
           option == OPT_DT || option == OPT_CFL;
}

/* The options as they would be typed. With species, each one's go after its own --species. */
static void print_options(const Problem *problem)
{
    char *text = config_text(&problem->options, is_numerical);
    fputs("repeat with ", stderr);
    for (char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n"))
        fprintf(stderr, " --%.*s%s", (int)strcspn(line, " "), line, strchr(line, '=') + 1);
    fputc('\n', stderr);
    free(text);
}

bool find_accurate_settings(Problem *problem)
{
    static Options best;
    const double wanted = number(&problem->options.all, OPT_ACCURACY);
    double least = HUGE_VAL, last = HUGE_VAL;
    Knob culprit = V_CELLS;
    bool hopeless = false;
    make_first_guess(problem, wanted);
    for (int round = 0, stalls = 0; round < MOST_ROUNDS && !hopeless; round++) {
        lomac_error error;
        const Trial base = try_settings(problem, false, &error);
        if (base.count == 0 && round == 0)
            refuse_error(problem, &error);
        /* The finer run is taken to halve the error at least; where it has been seen to do less, a
         * third. */
        const double whole = base.failed ? 1 : compare_with_finer(problem, KNOBS, &base);
        const double estimate = (whole > last / 3 ? 3 : 2) * whole;
        if (estimate < least) {
            least = estimate;
            best = problem->options;
        }
        stalls = whole > 0.7 * last ? stalls + 1 : 0;
        last = whole;
        hopeless = estimate <= wanted || stalls == 3 || base.count == 0 ||
                   (wanted < 1e-12 && estimate < 1e-7);
        if (!hopeless)
            culprit = adopt_refinements(problem, &base, whole, wanted, &hopeless);
        free(base.field);
    }
    problem->options = best;
    problem->options.all.of[OPT_ACCURACY] = (Value){0};
    problem->proven = least <= wanted;
    if (!problem->proven)
        fprintf(stderr,
                "lomac: cannot reach --accuracy %g: the best run is within about %.1e. It is held "
                "back by %s\n",
                wanted, fmin(least, 1),
                wanted < 1e-12 && least < 1e-7 ? "round-off" : knob_names[culprit]);
    fprintf(stderr, "accuracy     estimated error %.1e, against a finer run\n", fmin(least, 1));
    print_options(problem);
    return problem->proven;
}
