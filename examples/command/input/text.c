#include "text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void refuse(Origin origin, const char *format, ...)
{
    va_list arguments;
    fputs("lomac: ", stderr);
    if (origin.file)
        fprintf(stderr, origin.line ? "%s, line %d: " : "%s: ", origin.file, origin.line);
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_BAD_INPUT);
}

void note(const char *format, ...)
{
    va_list arguments;
    fputs("lomac: note: ", stderr);
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}

static void *or_exit(void *memory, double bytes)
{
    if (memory)
        return memory;
    fprintf(stderr, "lomac: cannot get %g bytes of memory\n", bytes);
    exit(EXIT_RUN_FAILED);
}

void *zeroed(size_t count, size_t size)
{
    return or_exit(calloc(count ? count : 1, size), (double)count * (double)size);
}

void *resized(void *memory, size_t size)
{
    return or_exit(realloc(memory, size), (double)size);
}

void append_text(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t used = *text ? strlen(*text) : 0,
                 more = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    *text = resized(*text, used + more);
    va_start(arguments, format);
    vsnprintf(*text + used, more, format, arguments);
    va_end(arguments);
}

ShortText number_text(double value)
{
    ShortText result;
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(result.text, sizeof result.text, "%.*g", precision, value);
        if (strtod(result.text, NULL) == value)
            break;
    }
    return result;
}

ShortText axis_text(const double *values, int count)
{
    ShortText result = number_text(values[0]);
    bool equal = true;
    for (int a = 1; a < count; a++)
        equal = equal && values[a] == values[0];
    for (int a = 1; a < count && !equal; a++) {
        const size_t used = strlen(result.text);
        snprintf(result.text + used, sizeof result.text - used, ":%.30s",
                 number_text(values[a]).text);
    }
    return result;
}

double round_to_digits(double value, int count)
{
    char text[40];
    snprintf(text, sizeof text, "%.*e", count - 1, value);
    return strtod(text, NULL);
}

const char *scan_number(const char *text, double *value)
{
    static const char *const figures = "0123456789";
    char plain[400];
    const size_t whole = strspn(text, figures), point = text[whole] == '.';
    const size_t mantissa = whole + point + (point ? strspn(text + whole + 1, figures) : 0);
    size_t length = mantissa;
    if (text[length] && strchr("eEdD", text[length])) {
        const size_t start = length + 1 + (text[length + 1] == '+' || text[length + 1] == '-');
        length = strspn(text + start, figures) ? start + strspn(text + start, figures) : length;
    }
    if (mantissa == point || length >= sizeof plain)
        return NULL;
    memcpy(plain, text, length);
    plain[mantissa] = 'e';
    plain[length] = '\0';
    *value = strtod(plain, NULL);
    return text + length;
}

static int plain_letter(char c)
{
    return c == '_' || c == ' ' ? '-' : tolower((unsigned char)c);
}

int spelling_distance(const char *typed, const char *name)
{
    int row[sizeof(ShortText)] = {0};
    const int length = (int)strlen(name);
    for (int j = 0; j <= length; j++)
        row[j] = j;
    for (; *typed; typed++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            const int replace = diagonal + (plain_letter(*typed) != name[j - 1]);
            const int add_or_drop = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replace < add_or_drop ? replace : add_or_drop;
        }
    }
    return row[length];
}
