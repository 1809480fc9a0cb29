/* Building and evaluating formulas. */
#include "formula.h"

#include "lomac.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A NaN goes through everything, so that it is reported and not compared away. */
static double compare(Operation operation, double a, double b)
{
    if (isnan(a) || isnan(b))
        return NAN;
    switch (operation) {
    case LESS: return a < b;
    case AT_MOST: return a <= b;
    case GREATER: return a > b;
    case AT_LEAST: return a >= b;
    case EQUAL: return a == b;
    case UNEQUAL: return a != b;
    case MIN: return b < a ? b : a;
    default: return b > a ? b : a;
    }
}

double operate(Operation operation, double a, double b)
{
    switch (operation) {
    case ADD: return a + b;
    case SUBTRACT: return a - b;
    case MULTIPLY: return a * b;
    case DIVIDE: return a / b;
    case POWER: return lomac_pow(a, b);
    case NEGATE: return -a;
    case EXP: return lomac_exp(a);
    case LOG: return lomac_log(a);
    case SQRT: return sqrt(a);
    case SIN: return lomac_sin(a);
    case COS: return lomac_cos(a);
    case TANH: return lomac_tanh(a);
    case ABS: return fabs(a);
    case SIGNUM: return isnan(a) ? a : (a > 0) - (a < 0);
    case LOG10: return lomac_log10(a);
    case TAN: return lomac_tan(a);
    case ATAN: return lomac_atan(a);
    case SINH: return lomac_sinh(a);
    case COSH: return lomac_cosh(a);
    case SECH: return 1 / lomac_cosh(a);
    case ERF: return lomac_erf(a);
    case ERFC: return lomac_erfc(a);
    case WHEN:
    case UNLESS: return isnan(a) ? a : (a != 0) == (operation == WHEN) ? b : 0;
    default: return compare(operation, a, b);
    }
}

static int append(Formula *formula, Node node)
{
    if (formula->count == formula->room) {
        formula->room = formula->room * 2 + 16;
        formula->node = resized(formula->node, (size_t)formula->room * sizeof node);
        formula->last = resized(formula->last, VARIABLES * sizeof(double));
    }
    for (int i = 0; i < VARIABLES; i++)
        formula->last[i] = NAN;
    formula->node[formula->count] = node;
    return formula->count++;
}

int add_constant(Formula *formula, double value)
{
    return append(formula, (Node){CONSTANT, 0, 0, 0, value});
}

int add_node(Formula *formula, Operation operation, int left, int right)
{
    if (operation == VARIABLE)
        return append(formula, (Node){VARIABLE, left, 0, 1U << left, 0});
    if (operation == POWER && !formula->node[left].uses && formula->node[left].value == EULER) {
        operation = EXP;
        left = right;
    }
    right = operation < NEGATE ? right : left;
    const Node a = formula->node[left], b = formula->node[right];
    if (!a.uses && !b.uses)
        return add_constant(formula, operate(operation, a.value, b.value));
    return append(formula, (Node){operation, left, right, a.uses | b.uses, 0});
}

Formula extract_formula(const Formula *formula, int root)
{
    Formula result = {0};
    int *number = zeroed((size_t)root + 1, sizeof *number);
    number[root] = 1;
    for (int i = root; i >= 0; i--)
        if (number[i] && formula->node[i].operation < CONSTANT)
            number[formula->node[i].left] = number[formula->node[i].right] = 1;
    for (int i = 0; i <= root; i++) {
        Node node = formula->node[i];
        if (!number[i])
            continue;
        if (node.operation < CONSTANT) {
            node.left = number[node.left];
            node.right = number[node.right];
        }
        number[i] = append(&result, node);
    }
    free(number);
    return result;
}

Formula substitute(const Formula *formula, Variable variable, double value)
{
    Formula result = {zeroed((size_t)formula->count, sizeof(Node)), 0, formula->count,
                      zeroed(VARIABLES, sizeof(double))};
    for (const Node *node = formula->node; node < formula->node + formula->count; node++)
        if (node->operation == CONSTANT ||
            (node->operation == VARIABLE && node->left == (int)variable))
            add_constant(&result, node->operation == CONSTANT ? node->value : value);
        else
            add_node(&result, node->operation, node->left, node->right);
    return result;
}

void join_formulas(Formula *formula, Operation operation, const Formula *other)
{
    const int offset = formula->count;
    for (int i = 0; i < other->count; i++) {
        Node node = other->node[i];
        node.left += node.operation < CONSTANT ? offset : 0;
        node.right += node.operation < CONSTANT ? offset : 0;
        append(formula, node);
    }
    if (offset && other->count)
        add_node(formula, operation, offset - 1, formula->count - 1);
}

unsigned variables_of(const Formula *formula)
{
    return formula->count ? formula->node[formula->count - 1].uses : 0;
}

bool may_jump(const Formula *formula, unsigned variables)
{
    bool jumps = false;
    for (int i = 0; i < formula->count; i++) {
        const Node node = formula->node[i];
        jumps |= node.uses & variables && ((node.operation >= LESS && node.operation <= UNEQUAL) ||
                                           node.operation == SIGNUM);
    }
    return jumps;
}

/* Only what depends on a changed variable is worked out again. */
double evaluate(const Formula *formula, const double variables[VARIABLES])
{
    Node *node = formula->node;
    unsigned changed = 0;
    for (int i = 0; formula->count && i < VARIABLES; i++) {
        changed |= formula->last[i] == variables[i] ? 0 : 1U << i;
        formula->last[i] = variables[i];
    }
    for (int i = 0, end = changed & variables_of(formula) ? formula->count : 0; i < end; i++)
        if (node[i].uses & changed)
            node[i].value = node[i].operation == VARIABLE
                                ? variables[node[i].left]
                                : operate(node[i].operation, node[node[i].left].value,
                                          node[node[i].right].value);
    return formula->count ? node[formula->count - 1].value : 0;
}

double value_at(const Formula *formula, const double x[2], double t)
{
    return evaluate(formula, (double[VARIABLES]){[VAR_X] = x[0], [VAR_Y] = x[1], [VAR_T] = t});
}

double finite_or_zero(double value)
{
    return fabs(value) <= DBL_MAX ? value : 0;
}

void free_formula(Formula *formula)
{
    free(formula->node);
    free(formula->last);
    *formula = (Formula){0};
}
