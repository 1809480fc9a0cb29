/* Numbers, comments and formulas as C, to the same bits. */
#include "output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A longer part of a formula gets a line of its own. */
enum { LONGEST_PART = 50 };

/* How tightly a piece of text holds together. */
enum { SUM, PRODUCT, SIGNED, WHOLE_VALUE };

typedef struct {
    char *text;
    int binding, readers;
} Part;

ShortText c_number(double value)
{
    ShortText result = number_text(value);
    if (!isfinite(value))
        snprintf(result.text, sizeof result.text, "%s",
                 isnan(value) ? "NAN"
                 : value > 0  ? "HUGE_VAL"
                              : "-HUGE_VAL");
    else if (!strpbrk(result.text, ".e"))
        memcpy(result.text + strlen(result.text), ".0", 3);
    return result;
}

/* A space parts whatever could end or open a comment, or start a trigraph. Bytes beyond ASCII are
 * written in hexadecimal, since some characters make an editor show the lines in another order. */
void print_in_comment(const char *text)
{
    for (; *text; text++) {
        const unsigned char byte = (unsigned char)*text;
        printf(byte > '~' ? "\\x%02x" : "%c", byte < ' ' ? ' ' : byte);
        if (!strncmp(text, "*/", 2) || !strncmp(text, "/*", 2) || !strncmp(text, "??", 2) ||
            (*text == '\\' && !text[1]))
            putchar(' ');
    }
}

static void add_operand(Part *part, const Part *operand, int least)
{
    append_text(&part->text, operand->binding < least ? "(%s)" : "%s", operand->text);
}

/* In a pattern, A and B stand for the operands. */
static void spell(Part *part, Operation operation, const Part *a, const Part *b)
{
    /* clang-format off */
    static const char *const patterns[CONSTANT] = {
        "A + B", "A - B", "A * B", "A / B", "lomac_pow(A, B)",
        "(double)(A < B)", "(double)(A <= B)", "(double)(A > B)", "(double)(A >= B)", "(double)(A == B)", "(double)(A != B)",
        "(B < A ? B : A)", "(B > A ? B : A)", "(A != 0 ? B : 0.0)", "(A == 0 ? B : 0.0)",
        "-A", "lomac_exp(A)", "lomac_log(A)", "sqrt(A)", "lomac_sin(A)", "lomac_cos(A)", "lomac_tanh(A)", "fabs(A)",
        "(double)((A > 0) - (A < 0))", "lomac_log10(A)", "lomac_tan(A)", "lomac_atan(A)", "lomac_sinh(A)",
        "lomac_cosh(A)", "(1 / lomac_cosh(A))", "lomac_erf(A)", "lomac_erfc(A)"};
    /* clang-format on */
    part->binding = operation <= SUBTRACT ? SUM
                    : operation <= DIVIDE ? PRODUCT
                    : operation == NEGATE ? SIGNED
                                          : WHOLE_VALUE;
    const bool infix = part->binding != WHOLE_VALUE; /* C groups from the left */
    for (const char *c = patterns[operation]; *c; c++)
        if (*c == 'A')
            add_operand(part, a, operation == NEGATE ? WHOLE_VALUE : infix ? part->binding : SUM);
        else if (*c == 'B')
            add_operand(part, b, infix ? part->binding + 1 : SUM);
        else
            append_text(&part->text, "%c", *c);
}

/* The operand that an operation leaves as it is, to the bit; or -1. */
static int unchanged_operand(const Formula *formula, Node node)
{
    const Node *a = &formula->node[node.left], *b = &formula->node[node.right];
    if (!b->uses && (node.operation == SUBTRACT ? b->value == 0 && !signbit(b->value)
                                                : b->value == 1 && (node.operation == MULTIPLY ||
                                                                    node.operation == DIVIDE)))
        return node.left;
    return !a->uses && a->value == 1 && node.operation == MULTIPLY ? node.right : -1;
}

void print_c_return(const Formula *whole, const char *const names[VARIABLES], int indent)
{
    Formula formula = extract_formula(whole, whole->count - 1);
    Part *parts = zeroed((size_t)formula.count, sizeof *parts);
    for (const Node *node = formula.node; node < formula.node + formula.count; node++)
        if (node->operation < CONSTANT) {
            const int twice =
                node->operation == MIN || node->operation == MAX || node->operation == SIGNUM;
            parts[node->left].readers += 1 + twice;
            parts[node->right].readers += node->operation < NEGATE ? 1 + twice : 0;
        }
    for (int i = 0, named = 0; i < formula.count; i++) {
        const Node node = formula.node[i];
        Part *part = &parts[i];
        const int same = node.operation < CONSTANT ? unchanged_operand(&formula, node) : -1;
        part->binding = same >= 0                                           ? parts[same].binding
                        : node.operation == CONSTANT && signbit(node.value) ? SIGNED
                                                                            : WHOLE_VALUE;
        if (same >= 0 || node.operation >= CONSTANT)
            append_text(&part->text, "%s",
                        same >= 0                    ? parts[same].text
                        : node.operation == VARIABLE ? names[node.left]
                                                     : c_number(node.value).text);
        else
            spell(part, node.operation, &parts[node.left], &parts[node.right]);
        if (i + 1 == formula.count || !strpbrk(part->text, " (") ||
            (part->readers < 2 && strlen(part->text) <= LONGEST_PART))
            continue;
        printf("%*sconst double p%d = %s;\n", indent, "", ++named, part->text);
        *part->text = '\0';
        append_text(&part->text, "p%d", named);
        part->binding = WHOLE_VALUE;
    }
    printf("%*sreturn %s;\n", indent, "", parts[formula.count - 1].text);
    for (int i = 0; i < formula.count; i++)
        free(parts[i].text);
    free(parts);
    free_formula(&formula);
}
