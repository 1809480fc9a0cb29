/* Reading a formula, by the shunting-yard method. From the loosest binding to the tightest:
 * comparisons, + and -, * and /, a sign, and powers, which group from the right. */
#include "formula.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { OPEN, COMPARING, ADDING, MULTIPLYING, SIGN, RAISING };

typedef struct {
    const char *spelling;
    Operation operation;
    int binding;
} Symbol;

static const Symbol operators[] = {
    {"**", POWER, RAISING},     {"^", POWER, RAISING},    {"*", MULTIPLY, MULTIPLYING},
    {"/", DIVIDE, MULTIPLYING}, {"+", ADD, ADDING},       {"-", SUBTRACT, ADDING},
    {"<=", AT_MOST, COMPARING}, {"<", LESS, COMPARING},   {">=", AT_LEAST, COMPARING},
    {">", GREATER, COMPARING},  {"==", EQUAL, COMPARING}, {"!=", UNEQUAL, COMPARING}};
static const Symbol functions[] = {{"exp", EXP, OPEN}, {"log", LOG, OPEN}, {"sqrt", SQRT, OPEN},
                                   {"sin", SIN, OPEN}, {"cos", COS, OPEN}, {"tanh", TANH, OPEN},
                                   {"abs", ABS, OPEN}, {"min", MIN, OPEN}, {"max", MAX, OPEN}};
static const Symbol parenthesis = {"(", CONSTANT, OPEN}, minus = {"-", NEGATE, SIGN};
static const struct {
    const char *spelling;
    Variable variable;
} variables[] = {{"x", VAR_X},   {"y", VAR_Y},   {"v", VAR_VX}, {"vx", VAR_VX},
                 {"vy", VAR_VY}, {"vz", VAR_VZ}, {"t", VAR_T}};

/* An operator or a parenthesis that still waits for what follows it. */
typedef struct {
    const Symbol *symbol;
    const char *where;
    bool has_comma;
} Pending;

typedef struct {
    Formula formula;
    Mistake *mistake;
    const char *text, *next;
    unsigned allowed;
    Pending pending[MAX_FORMULA_DEPTH];
    int operand[MAX_FORMULA_DEPTH + 2];
    int depth, operands;
    bool wants_value, failed;
} Parser;

static void fail(Parser *parser, const char *where, const char *format, ...) PRINTF_LIKE(3);

static void fail(Parser *parser, const char *where, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(parser->mistake->cause, sizeof parser->mistake->cause, format, arguments);
    va_end(arguments);
    parser->mistake->position = (int)(where - parser->text);
    parser->failed = true;
}

static void skip_blanks(Parser *parser)
{
    parser->next += strspn(parser->next, " \t\r\n");
}

static void push_symbol(Parser *parser, const Symbol *symbol)
{
    if (parser->depth == MAX_FORMULA_DEPTH)
        fail(parser, parser->next, "a formula may nest at most %d deep", MAX_FORMULA_DEPTH);
    else
        parser->pending[parser->depth++] = (Pending){symbol, parser->next, false};
    parser->wants_value = true;
}

static void push_operand(Parser *parser, int node)
{
    parser->operand[parser->operands++] = node;
    parser->wants_value = false;
}

static void apply(Parser *parser, Operation operation)
{
    const int right = parser->operand[--parser->operands];
    const int left = operation < NEGATE ? parser->operand[--parser->operands] : right;
    push_operand(parser, add_node(&parser->formula, operation, left, right));
}

/* Applies what binds at least this tightly. Returns what is then on top, if anything. */
static Pending *reduce(Parser *parser, int binding)
{
    while (parser->depth > 0 && parser->pending[parser->depth - 1].symbol->binding >= binding)
        apply(parser, parser->pending[--parser->depth].symbol->operation);
    return parser->depth > 0 ? &parser->pending[parser->depth - 1] : NULL;
}

static bool spelt(const char *name, size_t length, const char *spelling)
{
    return strlen(spelling) == length && strncmp(name, spelling, length) == 0;
}

static void fail_at_name(Parser *parser, const char *name, size_t length)
{
    char known[40] = "";
    for (int i = 0, used = 0; i < COUNT(variables); i++)
        if (parser->allowed >> variables[i].variable & 1)
            used +=
                snprintf(known + used, sizeof known - (size_t)used, "%s, ", variables[i].spelling);
    fail(parser, name,
         "'%.*s' is not known here; the names are %spi, exp, log, sqrt, sin, cos, tanh, abs, min "
         "and max",
         length < 30 ? (int)length : 30, name, known);
}

static void read_name(Parser *parser)
{
    const char *name = parser->next;
    while (isalnum((unsigned char)*parser->next) || *parser->next == '_')
        parser->next++;
    const size_t length = (size_t)(parser->next - name);
    skip_blanks(parser);
    for (int i = 0; i < COUNT(functions); i++)
        if (spelt(name, length, functions[i].spelling)) {
            if (*parser->next != '(') {
                fail(parser, parser->next, "expected ( after %s", functions[i].spelling);
                return;
            }
            push_symbol(parser, &functions[i]);
            parser->next++;
            return;
        }
    for (int i = 0; i < COUNT(variables); i++)
        if (spelt(name, length, variables[i].spelling) &&
            parser->allowed >> variables[i].variable & 1) {
            push_operand(parser,
                         add_node(&parser->formula, VARIABLE, (int)variables[i].variable, 0));
            return;
        }
    if (spelt(name, length, "pi"))
        push_operand(parser, add_constant(&parser->formula, PI));
    else
        fail_at_name(parser, name, length);
}

static void read_value(Parser *parser)
{
    double value;
    const char c = *parser->next, *end = scan_number(parser->next, &value);
    if (end) {
        push_operand(parser, add_constant(&parser->formula, value));
        parser->next = end;
    } else if (isalpha((unsigned char)c)) {
        read_name(parser);
    } else if (c == '(' || c == '-' || c == '+') {
        if (c != '+')
            push_symbol(parser, c == '(' ? &parenthesis : &minus);
        parser->next++;
    } else {
        fail(parser, parser->next, "expected a number, a name or (");
    }
}

/* A closing parenthesis or a comma. min and max take two or more arguments, and the rest one. */
static void end_argument(Parser *parser, bool closes)
{
    Pending *open = reduce(parser, COMPARING);
    const bool takes_several = open && open->symbol->operation < NEGATE;
    if (closes && !open) {
        fail(parser, parser->next, "this ) closes nothing");
    } else if (!closes && !takes_several) {
        fail(parser, parser->next,
             "a comma is ambiguous: write a decimal point, and no separators");
    } else if (closes && takes_several && !open->has_comma) {
        fail(parser, parser->next, "%s needs two or more arguments", open->symbol->spelling);
    } else {
        if (takes_several ? open->has_comma : open->symbol != &parenthesis)
            apply(parser, open->symbol->operation);
        open->has_comma = true;
        parser->depth -= closes;
        parser->wants_value = !closes;
        parser->next++;
    }
}

static void read_operator(Parser *parser)
{
    const unsigned char c = (unsigned char)*parser->next;
    if (c == ')' || c == ',') {
        end_argument(parser, c == ')');
        return;
    }
    for (const Symbol *symbol = operators; symbol < operators + COUNT(operators); symbol++) {
        if (strncmp(parser->next, symbol->spelling, strlen(symbol->spelling)) != 0)
            continue;
        const bool groups_left = symbol->binding == ADDING || symbol->binding == MULTIPLYING;
        const Pending *before = reduce(parser, symbol->binding + !groups_left);
        if (symbol->binding == COMPARING && before && before->symbol->binding == COMPARING)
            fail(parser, parser->next, "comparisons do not chain: write (a < x) * (x < b)");
        else
            push_symbol(parser, symbol);
        parser->next += strlen(symbol->spelling);
        return;
    }
    if (isalnum(c) || c == '(' || c == '.')
        fail(parser, parser->next, "expected an operator; a product needs its *");
    else if (c == '!' || c == '%')
        fail(parser, parser->next, "unexpected '%c'; in a config file, a comment starts with #", c);
    else
        fail(parser, parser->next, isprint(c) ? "unexpected '%c'" : "unexpected byte 0x%02x", c);
}

bool parse_formula(Formula *formula, Mistake *mistake, const char *text, size_t length,
                   unsigned allowed)
{
    char own[MAX_FORMULA_LENGTH + 1] = "";
    Parser parser = {
        .mistake = mistake, .text = own, .next = own, .allowed = allowed, .wants_value = true};
    if (length > MAX_FORMULA_LENGTH)
        fail(&parser, own + MAX_FORMULA_LENGTH, "a formula may have at most %d characters",
             MAX_FORMULA_LENGTH);
    else
        memcpy(own, text, length);
    while (!parser.failed) {
        skip_blanks(&parser);
        if (!parser.wants_value && parser.next == own + length)
            break;
        (parser.wants_value ? read_value : read_operator)(&parser);
    }
    const Pending *open = parser.failed ? NULL : reduce(&parser, COMPARING);
    if (open)
        fail(&parser, open->where, "this ( is never closed");
    *formula = parser.failed ? (Formula){0} : extract_formula(&parser.formula, parser.operand[0]);
    free_formula(&parser.formula);
    return !parser.failed;
}
