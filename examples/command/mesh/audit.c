/* What the nodes in space take in of each input, against what its formula gives. If both runs of a
 * pair miss a narrow sink, their comparison cannot show that. */
#include "mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_SAMPLES = 1 << 14, MOST_SAMPLES = 1 << 19, SAMPLES_A_NODE = 32 };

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

static void audit_input(Audit *audit, const Input *input, const Nodes *nodes,
                        const Problem *problem, const lomac_species *own)
{
    const double highs[VARIABLES] = {problem->length[0], problem->length[1],
                                     own->v_max[0],      own->v_max[1],
                                     own->v_max[2],      number(&problem->options.all, OPT_T_END)};
    Landmarks marks[VARIABLES];
    for (Variable v = 0; v < VARIABLES; v++)
        marks[v] =
            find_landmarks(input->formula, v, v >= VAR_VX && v <= VAR_VZ ? -highs[v] : 0, highs[v]);
    const double missed = missed_share(input->formula, marks, nodes);
    if (missed > audit->missed)
        *audit = (Audit){missed, input->option, nodes->variable};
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
