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

/* Writes digits / 10^decimals, without trailing zeros after the point. */
static void put_fixed(Text *text, uint64_t digits, int decimals)
{
    char reversed[24];
    int count = 0;
    for (; decimals > 0 && digits % 10 == 0; decimals--)
        digits /= 10;
    for (; digits > 0 || count <= decimals; digits /= 10)
        reversed[count++] = (char)('0' + digits % 10);
    while (count-- > 0) {
        put_char(text, reversed[count]);
        if (count == decimals && count > 0)
            put_char(text, '.');
    }
}

/* Whole numbers in full; others to six digits. */
static void put_number(Text *text, double value)
{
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
    for (; value >= 9.999995; exponent++)
        value /= 10;
    for (; value < 0.9999995; exponent--)
        value *= 10;
    const bool plain = exponent >= -4 && exponent <= 5;
    put_fixed(text, (uint64_t)(value * 1e5 + 0.5), plain ? 5 - exponent : 5);
    if (!plain) {
        put_string(text, exponent < 0 ? "e-" : "e");
        put_fixed(text, (uint64_t)larger(exponent, -exponent), 0);
    }
}

lomac_status lomac_fail(lomac_error *error, lomac_status status, const char *format, ...)
{
    Text text = {error->message, error->message + sizeof error->message - 1};
    va_list arguments;
    memset(error, 0, sizeof *error);
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%')
            put_char(&text, *format);
        else if (*++format == 's')
            put_string(&text, va_arg(arguments, const char *));
        else
            put_number(&text, va_arg(arguments, double));
    }
    va_end(arguments);
    return error->status = status;
}

lomac_status lomac_locate_failure(lomac_error *error, double t)
{
    Text text = {error->message + strlen(error->message),
                 error->message + sizeof error->message - 1};
    put_string(&text, " at t = ");
    put_number(&text, t);
    error->t = t;
    return error->status;
}
