/* What the nodes in space take in of each input, against what its formula gives. If both runs of a
 * pair miss a narrow sink, their comparison cannot show that. */
#include "mesh.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_SAMPLES = 1 << 14, MOST_SAMPLES = 1 << 19, SAMPLES_A_NODE = 32 };

/* A summand that varies by less than this share of the whole input is judged by that share. */
#define MINOR 0.05
/* A variation below this share of the level is only rounding. */
#define ROUND_OFF 1e-10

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

/* Over a line: the formula's root mean square about its mean, and how far off the nodes have it. */
typedef struct {
    double size, missed;
} Norm;

static double varying_value(const Formula *formula, double at[VARIABLES], Variable variable,
                            double value, double level)
{
    at[variable] = value;
    return finite_or_zero(evaluate(formula, at)) - level;
}

/* Squares are summed, so that the two signs of a field do not cancel. The marks are those of the
 * line's own variable: a peak there may be too narrow for the samples too. */
static Norm norm_on_line(const Formula *formula, double at[VARIABLES], const Landmarks *marks,
                         const Nodes *nodes)
{
    const int samples = (int)fmin(fmax(SAMPLES_A_NODE * nodes->count, LEAST_SAMPLES), MOST_SAMPLES);
    const double level = varying_value(formula, at, nodes->variable, marks->at[0], 0);
    double mean = 0, exact = 0, taken = 0, largest = 0;
    for (int j = 0; j < samples; j++) {
        const double value =
            varying_value(formula, at, nodes->variable, nodes->span * (j + 0.5) / samples, level);
        mean += value / samples;
        exact += value * value / samples;
        largest = fmax(largest, fabs(value));
    }
    exact = fmax(exact - mean * mean, 0);
    for (int k = 0; k < marks->count; k++) {
        const double peak = varying_value(formula, at, nodes->variable, marks->at[k], level);
        exact += fabs(peak) > 2 * largest ? peak * peak / samples : 0;
    }
    for (int j = 0; j < nodes->count; j++) {
        const double value =
            varying_value(formula, at, nodes->variable, nodes->position[j], level + mean);
        taken += value * value * nodes->weight[j] / nodes->span;
    }
    return (Norm){fmax(sqrt(fmax(taken, exact)), ROUND_OFF * fabs(level)),
                  fabs(sqrt(taken) - sqrt(exact))};
}

static Norm norm_of(const Formula *formula, const Landmarks *marks, const Nodes *nodes)
{
    const Landmarks *own = &marks[nodes->variable];
    Norm whole = {DBL_MIN, 0};
    double at[VARIABLES] = {0};
    for (int k = 0; k < own->count; k++) {
        double before[VARIABLES];
        memcpy(before, at, sizeof at);
        choose_line(at, formula, marks, nodes, own->at[k]);
        bool same = k > 0;
        for (Variable v = 0; v < VARIABLES; v++)
            same &= v == nodes->variable || at[v] == before[v];
        const Norm line = same ? whole : norm_on_line(formula, at, own, nodes);
        whole = (Norm){fmax(whole.size, line.size), fmax(whole.missed, line.missed)};
    }
    return whole;
}

static Norm survey_norm(const Formula *formula, const double highs[VARIABLES], const Nodes *nodes)
{
    Landmarks marks[VARIABLES];
    for (Variable v = 0; v < VARIABLES; v++)
        marks[v] = find_landmarks(formula, v, v >= VAR_VX && v <= VAR_VZ ? -highs[v] : 0, highs[v]);
    return norm_of(formula, marks, nodes);
}

/* What one summand adds to the formula, with all its factors. */
static Formula term_of(const Formula *formula, int summand)
{
    Formula term = {0}, rest = {0};
    join_formulas(&term, ADD, formula);
    join_formulas(&rest, ADD, formula);
    rest.node[summand] = (Node){CONSTANT, 0, 0, 0, 0};
    join_formulas(&term, SUBTRACT, &rest);
    free_formula(&rest);
    return term;
}

/* Each summand is judged by its own variation, so that no level or wave hides a bump. One that the
 * nodes miss is then weighed against the whole. */
static void audit_input(Audit *audit, const Input *input, const Nodes *nodes,
                        const Problem *problem, const lomac_species *own)
{
    const double highs[VARIABLES] = {problem->length[0], problem->length[1],
                                     own->v_max[0],      own->v_max[1],
                                     own->v_max[2],      number(&problem->options.all, OPT_T_END)};
    int *summands = find_summands(input->formula, nodes->variable);
    double whole = 0;
    for (const int *node = summands; *node >= 0; node++) {
        Formula part = extract_formula(input->formula, *node);
        Norm norm = survey_norm(&part, highs, nodes);
        free_formula(&part);
        if (!(norm.missed > MAY_MISS * norm.size))
            continue;
        part = term_of(input->formula, *node);
        norm = survey_norm(&part, highs, nodes);
        free_formula(&part);
        whole = whole > 0 ? whole : survey_norm(input->formula, highs, nodes).size;
        const double missed = norm.missed / fmax(norm.size, MINOR * whole);
        if (missed > audit->missed)
            *audit = (Audit){missed, input->option, nodes->variable};
    }
    free(summands);
}

Audit audit_inputs(const Problem *problem, const Setup *setup, const lomac_solver *solver)
{
    Input inputs[MAX_INPUTS];
    const int count = list_inputs(inputs, problem);
    Audit audit = {0};
    for (Variable axis = VAR_X; axis <= VAR_Y; axis++) {
        const int rows = lomac_nodes(solver, x_axes[axis], NULL, NULL);
        double *values = zeroed(2 * (size_t)rows, sizeof *values);
        const Nodes nodes = {axis, rows, problem->length[axis], values, values + rows};
        lomac_nodes(solver, x_axes[axis], nodes.position, nodes.weight);
        for (const Input *input = inputs; input < inputs + count; input++) {
            const lomac_species *own = &setup->species[input->species];
            /* What is projected is not read at the nodes. */
            if (depends_on(input->formula, axis) &&
                !(own->x_pieces && (input->f || input->option == OPT_BACKGROUND)))
                audit_input(&audit, input, &nodes, problem, own);
        }
        free(values);
    }
    return audit;
}
