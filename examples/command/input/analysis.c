/* What a formula's own structure says of it: its bounds, its summands, and where its features are.
 */
#include "formula.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#define UNBOUNDED ((Range){-HUGE_VAL, HUGE_VAL})

/* A NaN leaves it as it is. */
static void include(Range *range, double value)
{
    range->low = value < range->low ? value : range->low;
    range->high = value > range->high ? value : range->high;
}

/* Whether the range holds the place, or one that is whole periods from it. */
static bool meets(Range range, double place, double period)
{
    return !(place + period * ceil((range.low - place) / period) > range.high);
}

/* Interval arithmetic. Most operations have their extremes at the ends of their operands' ranges,
 * or where the first operand is zero. A sum is widened by its rounding, which a cancellation would
 * leave as noise. */
static Range range_of(Operation operation, Range a, Range b)
{
    const double firsts[] = {a.low, a.high, 0};
    const int count = a.low < 0 && a.high > 0 ? 3 : a.low < a.high ? 2 : 1;
    Range result = {HUGE_VAL, -HUGE_VAL};
    if ((operation == DIVIDE && b.low <= 0 && b.high >= 0) ||
        (operation == POWER && count == 3 && b.low < 0) ||
        (operation == TAN && meets(a, PI / 2, PI)))
        return UNBOUNDED;
    for (int i = 0; i < count; i++) {
        include(&result, operate(operation, firsts[i], b.low));
        if (operation < NEGATE && b.low < b.high)
            include(&result, operate(operation, firsts[i], b.high));
    }
    for (int trough = 0; trough < 2 && (operation == SIN || operation == COS); trough++)
        if (meets(a, (operation == SIN ? PI / 2 : 0) + trough * PI, 2 * PI))
            include(&result, 1 - 2 * trough);
    if (operation == ADD || operation == SUBTRACT) {
        const double rounding = DBL_EPSILON * finite_or_zero(fabs(a.low) + fabs(b.low));
        result = (Range){result.low - rounding, result.high + rounding};
    }
    return result.low <= result.high ? result : UNBOUNDED;
}

Range range_along(const Formula *formula, Variable variable, double start, double end,
                  Range *ranges)
{
    for (int i = 0; i < formula->count; i++) {
        const Node *node = &formula->node[i];
        ranges[i] = !(node->uses >> variable & 1) ? (Range){node->value, node->value}
                    : node->operation == VARIABLE
                        ? (Range){start, end}
                        : range_of(node->operation, ranges[node->left], ranges[node->right]);
    }
    return ranges[formula->count - 1];
}

int *find_summands(const Formula *formula, Variable variable)
{
    int *list = zeroed((size_t)formula->count + 1, sizeof *list), count = 0;
    bool *reached = zeroed((size_t)formula->count + 1, sizeof *reached);
    for (int i = formula->count - 1; i >= 0; i--) {
        const Node node = formula->node[i];
        if (!(node.uses >> variable & 1) || !(reached[i] || i == formula->count - 1))
            continue;
        const bool left =
                       node.operation != VARIABLE && formula->node[node.left].uses >> variable & 1,
                   right = formula->node[node.right].uses >> variable & 1;
        if (node.operation == ADD || node.operation == SUBTRACT || node.operation == NEGATE ||
            (node.operation == MULTIPLY && left != right) || (node.operation == DIVIDE && !right))
            reached[node.left] = reached[node.right] = true;
        else
            list[count++] = i;
    }
    list[count] = -1;
    free(reached);
    return list;
}

enum { SEARCHED = 4096 };

static void add_landmark(Landmarks *marks, double value, double spacing)
{
    for (int i = 0; i < marks->count; i++)
        if (fabs(marks->at[i] - value) < 1.5 * spacing)
            return;
    if (marks->count < COUNT(marks->at))
        marks->at[marks->count++] = value;
}

/* Follows the larger bound from half to half, which leads to a peak however narrow it is. */
static void add_hidden_peak(Landmarks *marks, const Formula *part, Variable variable, Range span,
                            double seen)
{
    Range *ranges = zeroed((size_t)part->count, sizeof *ranges);
    double at[VARIABLES] = {0};
    evaluate(part, at);
    for (int halvings = 0; halvings < 50; halvings++) {
        const double middle = at[variable] = (span.low + span.high) / 2;
        const Range left = range_along(part, variable, span.low, middle, ranges),
                    right = range_along(part, variable, middle, span.high, ranges);
        const double first = fmax(left.high, -left.low), second = fmax(right.high, -right.low);
        if (!(fmax(first, second) > 2 * seen))
            break;
        if (finite_or_zero(fabs(evaluate(part, at))) > fmax(2 * seen, 0.9 * fmin(first, second))) {
            add_landmark(marks, middle, 0);
            break;
        }
        *(first > second ? &span.high : &span.low) = middle;
    }
    free(ranges);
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
    int *summands = find_summands(formula, variable);
    for (const int *node = summands; *node >= 0; node++) {
        Formula part = extract_formula(formula, *node);
        add_hidden_peak(&marks, &part, variable, (Range){low, high}, extreme[2 * *node + 1].size);
        free_formula(&part);
    }
    free(summands);
    for (int i = 2 * formula->count - 1; i >= 0; i--)
        if (formula->node[i / 2].uses == 1U << variable &&
            formula->node[i / 2].operation != VARIABLE)
            add_landmark(&marks, extreme[i].at, spacing);
    free(extreme);
    return marks;
}
