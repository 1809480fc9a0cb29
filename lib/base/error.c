/* Error messages, formatted without stdio. */
#include "base.h"

#include <stdarg.h>

typedef struct {
    char *next, *last;
} Text;

static void put_char(Text *text, char c)
{
    if (text->next < text->last)
        *text->next++ = c;
}

static void put_string(Text *text, const char *string)
{
    while (*string)
        put_char(text, *string++);
}

/* Divides a number below 2^56 by ten, and returns the remainder. A 64-bit division would cost a
 * small board 1% of its flash. */
static char take_digit(uint64_t *number)
{
    const uint32_t high = (uint32_t)(*number >> 24), low = high % 10 << 24 | (*number & 0xffffff);
    *number = (uint64_t)(high / 10) << 24 | low / 10;
    return (char)('0' + low % 10);
}

/* Writes digits / 10^decimals, without trailing zeros after the point. */
static void put_fixed(Text *text, uint64_t digits, int decimals)
{
    char reversed[24];
    int count = 0;
    while (digits > 0 || count <= decimals) {
        reversed[count] = take_digit(&digits);
        if (count == 0 && decimals > 0 && *reversed == '0')
            decimals--;
        else
            count++;
    }
    while (count-- > 0) {
        put_char(text, reversed[count]);
        if (count == decimals && count > 0)
            put_char(text, '.');
    }
}

/* Whole numbers in full; others to six digits, or if `precise` to fourteen. */
static void put_number(Text *text, double value, bool precise)
{
    const int decimals = precise ? 13 : 5;
    const double unit = precise ? 1e13 : 1e5;
    int exponent = 0;
    if (value < 0)
        put_char(text, '-');
    value = fabs(value);
    if (!is_finite(value)) {
        put_string(text, value > 0 ? "inf" : "nan");
        return;
    }
    if (value < 1e12 && value == (double)(uint64_t)value) {
        put_fixed(text, (uint64_t)value, 0);
        return;
    }
    for (; value >= 10 - 0.5 / unit; exponent++)
        value /= 10;
    for (; value < 1 - 0.05 / unit; exponent--)
        value *= 10;
    const bool plain = exponent >= -4 && exponent <= 5;
    put_fixed(text, (uint64_t)(value * unit + 0.5), plain ? decimals - exponent : decimals);
    if (!plain) {
        put_string(text, exponent < 0 ? "e-" : "e");
        put_fixed(text, (uint64_t)larger(exponent, -exponent), 0);
    }
}

/* Whether a later number differs from the first, but would look the same in six digits. */
static bool needs_precision(const char *format, va_list arguments)
{
    double first = 0;
    for (int count = 0; *format; format++) {
        if (*format != '%')
            continue;
        if (*++format == 's') {
            (void)va_arg(arguments, const char *);
            continue;
        }
        const double value = va_arg(arguments, double);
        first = count++ ? first : value;
        if (value != first && fabs(value - first) < 2e-5 * fabs(first))
            return true;
    }
    return false;
}

lomac_status lomac_fail(lomac_error *error, lomac_status status, const char *format, ...)
{
    Text text = {error->message, error->message + sizeof error->message - 1};
    va_list arguments;
    memset(error, 0, sizeof *error);
    va_start(arguments, format);
    const bool precise = needs_precision(format, arguments);
    va_end(arguments);
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%')
            put_char(&text, *format);
        else if (*++format == 's')
            put_string(&text, va_arg(arguments, const char *));
        else
            put_number(&text, va_arg(arguments, double), precise);
    }
    va_end(arguments);
    return error->status = status;
}

static void append(lomac_error *error, const char *words, double value)
{
    Text text = {error->message + strlen(error->message),
                 error->message + sizeof error->message - 1};
    put_string(&text, words);
    put_number(&text, value, false);
}

lomac_status lomac_locate_failure(lomac_error *error, double t)
{
    append(error, " at t = ", error->t = t);
    return error->status;
}

void lomac_name_species(lomac_error *error, int s)
{
    append(error, ", for species ", error->species = s + 1);
}
