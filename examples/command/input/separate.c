/* Multiplying a formula out into a sum of products, each with one factor in space and one for each
 * velocity. Sums, products, quotients by one product, and exp of a sum keep that form. */
#include "formula.h"

#include <stdlib.h>

enum { ONE = -1 };

/* Each factor is a node, or ONE. With no terms, the node does not separate. */
typedef struct {
    int count;
    int term[MAX_FORMULA_TERMS][FACTORS];
} Expansion;

/* The factor that holds all these variables, or -1 if they span several. */
static int factor_for(unsigned uses)
{
    uses &= ~(1U << VAR_T);
    for (int f = 1; f < FACTORS; f++)
        if (uses == 1U << (VAR_VX + f - 1))
            return f;
    return uses < 1U << VAR_VX ? 0 : -1;
}

static int combine(Formula *pool, Operation operation, int a, int b)
{
    if (b == ONE || (a == ONE && operation == MULTIPLY))
        return b == ONE ? a : b;
    return add_node(pool, operation, a == ONE ? add_constant(pool, 1) : a, b);
}

static void start_with_one(Expansion *result)
{
    result->count = 1;
    for (int f = 0; f < FACTORS; f++)
        result->term[0][f] = ONE;
}

static void append_terms(Expansion *result, Formula *pool, const Expansion *a, bool negated)
{
    for (int t = 0; t < a->count; t++) {
        int *term = result->term[result->count++];
        for (int f = 0; f < FACTORS; f++)
            term[f] = a->term[t][f];
        if (negated)
            term[0] = combine(pool, MULTIPLY, term[0], add_constant(pool, -1));
    }
}

static void multiply_out(Expansion *result, Formula *pool, Operation operation, const Expansion *a,
                         const Expansion *b)
{
    result->count = a->count * b->count;
    for (int t = 0; t < result->count; t++)
        for (int f = 0; f < FACTORS; f++)
            result->term[t][f] =
                combine(pool, operation, a->term[t / b->count][f], b->term[t % b->count][f]);
}

/* A condition goes on the factor that has its variables, where it can hide what is not finite. */
static void apply_condition(Expansion *result, Formula *pool, Node node, const Expansion *value)
{
    const int f = factor_for(pool->node[node.left].uses);
    if (f >= 0)
        append_terms(result, pool, value, false);
    for (int t = 0; t < result->count; t++) {
        int *factor = &result->term[t][f];
        *factor = add_node(pool, node.operation, node.left,
                           *factor == ONE ? add_constant(pool, 1) : *factor);
    }
}

static void expand_exponential(Expansion *result, Formula *pool, const Expansion *sum)
{
    start_with_one(result);
    int *exponent = result->term[0];
    for (int t = 0; t < sum->count; t++) {
        int whole = add_constant(pool, 1);
        for (int f = 0; f < FACTORS; f++)
            whole = combine(pool, MULTIPLY, whole, sum->term[t][f]);
        const int f = factor_for(pool->node[whole].uses);
        if (f < 0) {
            result->count = 0;
            return;
        }
        exponent[f] = exponent[f] == ONE ? whole : add_node(pool, ADD, exponent[f], whole);
    }
    for (int f = 0; f < FACTORS; f++)
        exponent[f] = exponent[f] == ONE ? ONE : add_node(pool, EXP, exponent[f], 0);
}

static void expand(Expansion *all, Formula *pool, int i)
{
    const Node node = pool->node[i];
    Expansion *result = &all[i];
    if (factor_for(node.uses) >= 0) {
        start_with_one(result);
        result->term[0][factor_for(node.uses)] = i;
        return;
    }
    const Expansion *a = &all[node.left], *b = &all[node.right];
    const Operation operation = node.operation;
    if (!a->count || !b->count)
        return;
    if (operation == NEGATE) {
        append_terms(result, pool, a, true);
    } else if ((operation == ADD || operation == SUBTRACT) &&
               a->count + b->count <= MAX_FORMULA_TERMS) {
        append_terms(result, pool, a, false);
        append_terms(result, pool, b, operation == SUBTRACT);
    } else if (operation == MULTIPLY ? a->count * b->count <= MAX_FORMULA_TERMS
                                     : operation == DIVIDE && b->count == 1) {
        multiply_out(result, pool, operation, a, b);
    } else if (operation == EXP) {
        expand_exponential(result, pool, a);
    } else if (operation == WHEN || operation == UNLESS) {
        apply_condition(result, pool, node, b);
    }
}

int separate(Product products[MAX_FORMULA_TERMS], const Formula *formula)
{
    Formula pool = extract_formula(formula, formula->count - 1);
    const int count = pool.count;
    Expansion *all = zeroed((size_t)count, sizeof *all);
    for (int i = 0; i < count; i++)
        expand(all, &pool, i);
    const int terms = all[count - 1].count, one = add_constant(&pool, 1);
    for (int t = 0; t < terms; t++)
        for (int f = 0; f < FACTORS; f++) {
            const int root = all[count - 1].term[t][f];
            products[t].factor[f] = extract_formula(&pool, root == ONE ? one : root);
        }
    free(all);
    free_formula(&pool);
    return terms;
}
