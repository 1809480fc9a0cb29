/* Formulas such as exp(-v^2 / 2) * (x < pi). They give the same bits on every target. */
#ifndef FORMULA_H
#define FORMULA_H

#include "text.h"

enum { MAX_FORMULA_LENGTH = 4000, MAX_FORMULA_DEPTH = 100, MAX_FORMULA_TERMS = 64 };

typedef enum { VAR_X, VAR_Y, VAR_VX, VAR_VY, VAR_VZ, VAR_T, VARIABLES } Variable;

/* From NEGATE on they take one operand, and before it two. */
typedef enum {
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    POWER,
    LESS,
    AT_MOST,
    GREATER,
    AT_LEAST,
    EQUAL,
    UNEQUAL,
    MIN,
    MAX,
    WHEN,   /* the second operand if the first is not zero, and else zero */
    UNLESS, /* the other way: the two add up to where() */
    NEGATE,
    EXP,
    LOG,
    SQRT,
    SIN,
    COS,
    TANH,
    ABS,
    SIGNUM,
    LOG10,
    TAN,
    ATAN,
    SINH,
    COSH,
    SECH,
    ERF,
    ERFC,
    CONSTANT,
    VARIABLE
} Operation;

typedef struct {
    Operation operation;
    int left, right; /* earlier nodes; a variable's number is in `left` */
    unsigned uses;   /* a bit for each variable under it */
    double value;    /* at the last evaluation */
} Node;

/* The last node is the result. With no nodes, there is no formula. */
typedef struct {
    Node *node;
    int count, room;
    double *last; /* the variables at the last evaluation */
} Formula;

typedef struct {
    int position; /* in bytes, from 0 */
    char cause[240];
} Mistake;

/* ---- formula.c ---- */

double operate(Operation operation, double a, double b);

/* Returns the new node's number. An operation on constants becomes a constant. */
int add_node(Formula *formula, Operation operation, int left, int right);
int add_constant(Formula *formula, double value);

/* A formula of its own, from the nodes under `root`. */
Formula extract_formula(const Formula *formula, int root);
/* The same, with a constant for one variable. */
Formula substitute(const Formula *formula, Variable variable, double value);
/* The formula becomes `formula operation other`; or a copy of the other, if it was empty. */
void join_formulas(Formula *formula, Operation operation, const Formula *other);
unsigned variables_of(const Formula *formula);             /* a bit for each */
bool may_jump(const Formula *formula, unsigned variables); /* it has a condition in one of them */
double evaluate(const Formula *formula, const double variables[VARIABLES]);
double value_at(const Formula *formula, const double x[2], double t);
double finite_or_zero(double value);
void free_formula(Formula *formula);

static inline bool depends_on(const Formula *formula, Variable variable)
{
    return variables_of(formula) >> variable & 1;
}

/* ---- analysis.c ---- */

typedef struct {
    double low, high;
} Range;

/* Bounds on the formula while one variable goes from `start` to `end`, with the others as they were
 * at its last evaluation. They may be too wide, but less so for a shorter time. `ranges` has room
 * for every node. */
Range range_along(const Formula *formula, Variable variable, double start, double end,
                  Range *ranges);

/* The nodes that the formula is a sum of, but for factors without the variable. The caller frees
 * the list, which ends in -1. */
int *find_summands(const Formula *formula, Variable variable);

/* Where a part of a formula that depends on one variable alone is largest or least in size: at
 * the middle of a bump, or inside a pulse. The first is a place with nothing special about it. */
typedef struct {
    int count;
    double at[8];
} Landmarks;

Landmarks find_landmarks(const Formula *formula, Variable variable, double low, double high);

/* A place that is on no line of symmetry, as a share of an interval. */
#define OFF_CENTRE 0.37

/* ---- parse.c ---- */

/* Reads `length` bytes. `allowed` has a bit for each variable that may appear. */
bool parse_formula(Formula *formula, Mistake *mistake, const char *text, size_t length,
                   unsigned allowed);

/* ---- separate.c ---- */

/* A product of one factor in x and y, and one for each velocity. Any of them may have t. */
enum { FACTORS = 4 };
typedef struct {
    Formula factor[FACTORS];
} Product;

/* Rewrites a formula as a sum of such products, which lomac reads at a cost linear in the mesh.
 * Returns how many, or 0 if it cannot. */
int separate(Product products[MAX_FORMULA_TERMS], const Formula *formula);

#endif
