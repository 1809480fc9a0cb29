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

/* clang-format off */
/* With MATLAB's spellings, and a typesetter's. */
static const Symbol operators[] = {
    {"**", POWER, RAISING}, {"^", POWER, RAISING}, {".^", POWER, RAISING},
    {"*", MULTIPLY, MULTIPLYING}, {".*", MULTIPLY, MULTIPLYING},
    {"×", MULTIPLY, MULTIPLYING}, {"·", MULTIPLY, MULTIPLYING}, {"⋅", MULTIPLY, MULTIPLYING},
    {"/", DIVIDE, MULTIPLYING}, {"./", DIVIDE, MULTIPLYING}, {"÷", DIVIDE, MULTIPLYING},
    {"+", ADD, ADDING}, {"-", SUBTRACT, ADDING}, {"−", SUBTRACT, ADDING}, {"–", SUBTRACT, ADDING},
    {"<=", AT_MOST, COMPARING}, {"≤", AT_MOST, COMPARING}, {"<", LESS, COMPARING},
    {">=", AT_LEAST, COMPARING}, {"≥", AT_LEAST, COMPARING}, {">", GREATER, COMPARING},
    {"==", EQUAL, COMPARING}, {"!=", UNEQUAL, COMPARING}};
static const Symbol functions[] = {
    {"exp", EXP, OPEN}, {"log", LOG, OPEN}, {"ln", LOG, OPEN}, {"log10", LOG10, OPEN},
    {"sqrt", SQRT, OPEN}, {"√", SQRT, OPEN}, {"pow", POWER, OPEN}, {"power", POWER, OPEN},
    {"sin", SIN, OPEN}, {"cos", COS, OPEN}, {"tan", TAN, OPEN}, {"atan", ATAN, OPEN}, {"arctan", ATAN, OPEN},
    {"sinh", SINH, OPEN}, {"cosh", COSH, OPEN}, {"tanh", TANH, OPEN}, {"sech", SECH, OPEN},
    {"erf", ERF, OPEN}, {"erfc", ERFC, OPEN}, {"abs", ABS, OPEN}, {"fabs", ABS, OPEN}, {"sign", SIGNUM, OPEN},
    {"min", MIN, OPEN}, {"minimum", MIN, OPEN}, {"max", MAX, OPEN}, {"maximum", MAX, OPEN}, {"where", WHEN, OPEN}};
static const char *const superscripts[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻"};
/* clang-format on */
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
    int commas;
} Pending;

typedef struct {
    Formula formula;
    Mistake *mistake;
    const char *text, *next, *operand_text;
    unsigned allowed;
    Pending pending[MAX_FORMULA_DEPTH];
    int operand[2 * MAX_FORMULA_DEPTH + 2];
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

/* Moves past the spelling, if that is what comes next. */
static bool take(Parser *parser, const char *spelling)
{
    const bool found = strncmp(parser->next, spelling, strlen(spelling)) == 0;
    parser->next += found ? strlen(spelling) : 0;
    return found;
}

/* No-break and thin spaces too. */
static void skip_blanks(Parser *parser)
{
    do
        parser->next += strspn(parser->next, " \t\r\n");
    while (take(parser, "\xc2\xa0") || take(parser, "\xe2\x80\x89"));
}

/* The bytes of a name or a number; or else of one character. */
static int word_length(const char *text)
{
    int length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    if (length > 0 || !*text)
        return length;
    do
        length++;
    while (is_continuation(text[length]));
    return length;
}

static void push_symbol(Parser *parser, const Symbol *symbol)
{
    if (parser->depth == MAX_FORMULA_DEPTH)
        fail(parser, parser->next, "a formula may nest at most %d deep", MAX_FORMULA_DEPTH);
    else
        parser->pending[parser->depth++] = (Pending){symbol, parser->next, 0};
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

static bool spelt(const char *name, int length, const char *spelling)
{
    return (int)strlen(spelling) == length && strncmp(name, spelling, (size_t)length) == 0;
}

static void fail_at_name(Parser *parser, const char *name, int length)
{
    char known[40] = "";
    for (int i = 0, used = 0; i < COUNT(variables); i++)
        if (parser->allowed >> variables[i].variable & 1)
            used +=
                snprintf(known + used, sizeof known - (size_t)used, "%s, ", variables[i].spelling);
    fail(parser, name,
         "'%.*s' is not known here; the names are %spi, e, exp, log, sqrt, pow, sin, cos, tan, "
         "atan, sinh, cosh, tanh, sech, erf, abs, sign, min, max and where(condition, a, b)",
         length < 30 ? length : 30, name, known);
}

static void read_name(Parser *parser)
{
    if (!take(parser, "np.") && !take(parser, "numpy."))
        take(parser, "math.");
    const char *name = parser->next;
    const int length = word_length(name);
    parser->next += length;
    skip_blanks(parser);
    for (int i = 0; i < COUNT(functions); i++)
        if (spelt(name, length, functions[i].spelling)) {
            if (*parser->next == '(')
                push_symbol(parser, &functions[i]);
            else
                fail(parser, parser->next, "expected ( after %s", functions[i].spelling);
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
    if (spelt(name, length, "pi") || spelt(name, length, "π") || spelt(name, length, "e"))
        push_operand(parser, add_constant(&parser->formula, *name == 'e' ? EULER : PI));
    else
        fail_at_name(parser, name, length);
}

static void read_value(Parser *parser)
{
    double value;
    const char c = *parser->next, *end = scan_number(parser->next, &value);
    parser->operand_text = parser->next;
    if (end) {
        push_operand(parser, add_constant(&parser->formula, value));
        parser->next = end;
    } else if (c == '(') {
        push_symbol(parser, &parenthesis);
        parser->next++;
    } else if (take(parser, "-") || take(parser, "−") || take(parser, "–")) {
        push_symbol(parser, &minus);
    } else if (isalpha((unsigned char)c) || c & 0x80) {
        read_name(parser);
    } else if (!take(parser, "+")) {
        fail(parser, parser->next,
             c ? "expected a number, a name or (, but found '%c'"
               : "expected a number, a name or (",
             c);
    }
}

static void apply_where(Parser *parser)
{
    const int *operand = &parser->operand[parser->operands -= 3];
    const int chosen = add_node(&parser->formula, WHEN, operand[0], operand[1]),
              other = add_node(&parser->formula, UNLESS, operand[0], operand[2]);
    push_operand(parser, add_node(&parser->formula, ADD, chosen, other));
}

/* A closing parenthesis or a comma. min and max fold in their arguments as they come. */
static void end_argument(Parser *parser, bool closes)
{
    Pending *open = reduce(parser, COMPARING);
    const Operation operation = open ? open->symbol->operation : CONSTANT;
    const bool folds = operation == MIN || operation == MAX;
    const int commas = operation == WHEN ? 2 : operation < NEGATE;
    if (closes && !open) {
        fail(parser, parser->next, "this ) closes nothing");
    } else if (!open || (!closes && commas == 0)) {
        fail(parser, parser->next,
             "a comma is ambiguous: write a decimal point, and no separators");
    } else if (closes ? open->commas < commas : !folds && open->commas == commas) {
        fail(parser, parser->next, "%s needs %s arguments", open->symbol->spelling,
             folds         ? "two or more"
             : commas == 1 ? "two"
                           : "three");
    } else {
        if (operation == WHEN && closes)
            apply_where(parser);
        else if (operation != CONSTANT && open->commas >= commas)
            apply(parser, operation);
        open->commas++;
        parser->depth -= closes;
        parser->wants_value = !closes;
        parser->next++;
    }
}

/* v² is v^2. Returns whether there was such a power. */
static bool read_superscript(Parser *parser)
{
    const char *start = parser->next;
    const double sign = take(parser, superscripts[10]) ? -1 : 1;
    double power = -1;
    for (int digit = 0; digit < 10; digit++)
        if (take(parser, superscripts[digit])) {
            power = 10 * (power < 0 ? 0 : power) + digit;
            digit = -1;
        }
    if (power < 0) {
        parser->next = start;
        return false;
    }
    push_symbol(parser, operators);
    push_operand(parser, add_constant(&parser->formula, sign * power));
    return true;
}

static void fail_at_operator(Parser *parser)
{
    const char *word = parser->next, *before = parser->operand_text;
    const unsigned char c = (unsigned char)*word;
    const int length = word_length(word) < 30 ? word_length(word) : 30;
    if (spelt(word, length, "if") || spelt(word, length, "else") || c == '?')
        fail(parser, word, "'%.*s' is not known here; write where(condition, a, b)", length, word);
    else if (spelt(word, length, "and") || spelt(word, length, "or") || c == '&' || c == '|')
        fail(parser, word, "'%.*s' is not known here; join conditions with * or max()", length,
             word);
    else if (isalnum(c) || c == '(' || c == '.' || spelt(word, length, "π"))
        fail(parser, word, "'%.*s' lacks an operator; a product needs its *",
             word - before < 30 ? (int)(word - before) + length : length,
             word - before < 30 ? before : word);
    else if (c == '!' || c == '%')
        fail(parser, word, "unexpected '%c'; in a config file, a comment starts with #", c);
    else if (isprint(c) || length > 1)
        fail(parser, word, "unexpected '%.*s'", length, word);
    else
        fail(parser, word, "unexpected byte 0x%02x", c);
}

static void read_operator(Parser *parser)
{
    const char *start = parser->next;
    if (*start == ')' || *start == ',') {
        end_argument(parser, *start == ')');
        return;
    }
    for (const Symbol *symbol = operators; symbol < operators + COUNT(operators); symbol++) {
        if (!take(parser, symbol->spelling))
            continue;
        const bool groups_left = symbol->binding == ADDING || symbol->binding == MULTIPLYING;
        const Pending *before = reduce(parser, symbol->binding + !groups_left);
        if (symbol->binding == COMPARING && before && before->symbol->binding == COMPARING)
            fail(parser, start, "comparisons do not chain: write (a < x) * (x < b)");
        else
            push_symbol(parser, symbol);
        return;
    }
    if (!read_superscript(parser))
        fail_at_operator(parser);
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
