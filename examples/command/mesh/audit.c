/* What a mesh takes in of each input, against what its formula gives. Two runs agree on nothing
 * if both miss a narrow sink or a brief pulse, so their comparison cannot show that. */
#include "mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SEARCHED = 4096, LEAST_SAMPLES = 1 << 14, MOST_SAMPLES = 1 << 19, SAMPLES_A_NODE = 32 };

static void add_landmark(Landmarks *marks, double value, double spacing)
{
    for (int i = 0; i < marks->count; i++)
        if (fabs(marks->at[i] - value) < 1.5 * spacing)
            return;
    if (marks->count < COUNT(marks->at))
        marks->at[marks->count++] = value;
}

Landmarks find_landmarks(const Formula *formula, Variable variable, double low, double high)
{
    const double spacing = (high - low) / SEARCHED;
    struct {
        double size, at;
    } *extreme = zeroed(2 * (size_t)formula->count, sizeof *extreme); /* least, then largest */
    Landmarks marks = {1, {low + OFF_CENTRE * (high - low)}};
    double at[VARIABLES] = {0};
    for (int j = 0; j < SEARCHED && depends_on(formula, variable); j++) {
        at[variable] = low + (j + 0.5) * spacing;
        evaluate(formula, at);
        for (int i = 0; i < 2 * formula->count; i++) {
            const double size = fabs(formula->node[i / 2].value);
            if (j == 0 || (i % 2 ? size > extreme[i].size : size < extreme[i].size)) {
                extreme[i].size = size;
                extreme[i].at = at[variable];
            }
        }
    }
    for (int i = 2 * formula->count - 1; i >= 0; i--)
        if (formula->node[i / 2].uses == 1U << variable &&
            formula->node[i / 2].operation != VARIABLE)
            add_landmark(&marks, extreme[i].at, spacing);
    free(extreme);
    return marks;
}

/* The points at which a run reads its inputs along one variable. */
typedef struct {
    Variable variable;
    int count;
    double span, *position, *weight;
} Nodes;

/* Of all the lines through the other variables' landmarks, the one on which the formula changes
 * most beside `mark`. */
static void choose_line(double best[VARIABLES], const Formula *formula, const Landmarks *marks,
                        const Nodes *nodes, double mark)
{
    int lines = 1;
    double largest = -1, at[VARIABLES];
    for (Variable v = 0; v < VARIABLES; v++)
        lines *= v == nodes->variable ? 1 : marks[v].count;
    for (int line = 0; line < lines; line++) {
        for (int v = 0, rest = line; v < VARIABLES; v++) {
            at[v] = v == (int)nodes->variable ? mark : marks[v].at[rest % marks[v].count];
            rest /= v == (int)nodes->variable ? 1 : marks[v].count;
        }
        const double value = finite_or_zero(evaluate(formula, at));
        at[nodes->variable] += nodes->span * (2 * mark < nodes->span ? 0.02 : -0.02);
        const double change = fabs(value - finite_or_zero(evaluate(formula, at)));
        if (change > largest)
            memcpy(best, at, sizeof at);
        largest = fmax(change, largest);
    }
}

static double square_at(const Formula *formula, double at[VARIABLES], Variable variable,
                        double value)
{
    at[variable] = value;
    const double result = finite_or_zero(evaluate(formula, at));
    return result * result;
}

/* The share of the formula's norm that the nodes get wrong. Squares are summed, so that the two
 * signs of a field do not cancel. */
static double missed_share(const Formula *formula, const Landmarks *marks, const Nodes *nodes)
{
    const int samples = (int)fmin(fmax(SAMPLES_A_NODE * nodes->count, LEAST_SAMPLES), MOST_SAMPLES);
    const Landmarks *own = &marks[nodes->variable];
    double missed = 0, whole = 0, at[VARIABLES] = {0};
    for (int k = 0; k < own->count; k++) {
        double exact = 0, taken = 0, before[VARIABLES];
        memcpy(before, at, sizeof at);
        choose_line(at, formula, marks, nodes, own->at[k]);
        bool same = k > 0;
        for (Variable v = 0; v < VARIABLES; v++)
            same &= v == nodes->variable || at[v] == before[v];
        for (int j = 0; j < samples && !same; j++)
            exact += square_at(formula, at, nodes->variable, nodes->span * (j + 0.5) / samples) *
                     nodes->span / samples;
        for (int j = 0; j < nodes->count && !same; j++)
            taken += square_at(formula, at, nodes->variable, nodes->position[j]) * nodes->weight[j];
        missed = fmax(missed, fabs(sqrt(taken) - sqrt(exact)));
        whole = fmax(whole, sqrt(fmax(taken, exact)));
    }
    return whole > 0 ? missed / whole : 0;
}

typedef struct {
    const Problem *problem;
    Nodes nodes[3]; /* along x, y and t */
    Audit result;
} Auditor;

/* What is projected in space is not read at the nodes. */
static void audit_input(Auditor *auditor, const Formula *formula, Option option,
                        const lomac_species *own, bool projected)
{
    const Problem *problem = auditor->problem;
    const double highs[VARIABLES] = {problem->length[0], problem->length[1],
                                     own->v_max[0],      own->v_max[1],
                                     own->v_max[2],      number(&problem->options.all, OPT_T_END)};
    Landmarks marks[VARIABLES];
    if (!depends_on(formula, VAR_T) &&
        (projected || !(depends_on(formula, VAR_X) || depends_on(formula, VAR_Y))))
        return;
    for (Variable v = 0; v < VARIABLES; v++)
        marks[v] = find_landmarks(formula, v, v >= VAR_VX && v <= VAR_VZ ? -highs[v] : 0, highs[v]);
    for (int i = projected ? 2 : 0; i < 3; i++) {
        const Nodes *nodes = &auditor->nodes[i];
        const double missed = nodes->count && depends_on(formula, nodes->variable)
                                  ? missed_share(formula, marks, nodes)
                                  : 0;
        if (missed > auditor->result.missed)
            auditor->result = (Audit){missed, option, nodes->variable};
    }
}

static Nodes new_nodes(Variable variable, int count, double span)
{
    double *values = zeroed(2 * (size_t)count, sizeof *values);
    return (Nodes){variable, count, span, values, values + count};
}

static Nodes nodes_in_space(const lomac_solver *solver, const Problem *problem, Variable axis)
{
    const Nodes nodes =
        new_nodes(axis, lomac_nodes(solver, x_axes[axis], NULL, NULL), problem->length[axis]);
    lomac_nodes(solver, x_axes[axis], nodes.position, nodes.weight);
    return nodes;
}

/* A split step reads its inputs at its two Gauss points, and the others at least as often. A run
 * with too many steps to check has no nodes. */
static Nodes nodes_in_time(const lomac_solver *solver, const Problem *problem)
{
    lomac_diagnostics now;
    lomac_diagnose(solver, &now);
    const double t_end = number(&problem->options.all, OPT_T_END), gap = time_between_rows(problem),
                 steps = round(t_end / gap * ceil(gap / now.dt));
    const Nodes nodes = new_nodes(VAR_T, 8 * steps < MOST_SAMPLES ? 2 * (int)steps : 0, t_end);
    for (int j = 0; j < nodes.count; j++) {
        nodes.weight[j] = t_end / nodes.count;
        nodes.position[j] = (j + (j % 2 ? sqrt(1.0 / 3) : 1 - sqrt(1.0 / 3))) * nodes.weight[j];
    }
    return nodes;
}

Audit audit_inputs(const Problem *problem, const Setup *setup, const lomac_solver *solver)
{
    Auditor auditor = {.problem = problem};
    const lomac_species *first = setup->species;
    auditor.nodes[0] = nodes_in_space(solver, problem, VAR_X);
    auditor.nodes[1] = nodes_in_space(solver, problem, VAR_Y);
    auditor.nodes[2] = nodes_in_time(solver, problem);
    audit_input(&auditor, &problem->field[0],
                text_of(&problem->options.all, OPT_FIELD) ? OPT_FIELD : OPT_DRIVE, first, false);
    audit_input(&auditor, &problem->field[1], OPT_FIELD_Y, first, false);
    audit_input(&auditor, &problem->voltage, OPT_VOLTAGE, first, false);
    audit_input(&auditor, &problem->background, OPT_BACKGROUND, first, first->x_pieces > 0);
    EACH_SPECIES (species, problem) {
        const lomac_species *own = &first[species - problem->species];
        audit_input(&auditor, &species->nu, OPT_NU, own, false);
        audit_input(&auditor, &species->sink, OPT_SINK, own, false);
        audit_input(&auditor, &species->initial.whole, OPT_F0, own, own->x_pieces > 0);
        for (int where = 0; where < FEEDS; where++)
            if (species->feed[where])
                audit_input(&auditor, &species->feed[where]->whole, species->feed[where]->option,
                            own, own->x_pieces > 0);
    }
    for (int i = 0; i < 3; i++)
        free(auditor.nodes[i].position);
    return auditor.result;
}
