/* Numbers and names as text. */
#include "command.h"

#include <ctype.h>
#include <stdarg.h>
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

Digits digits(double value)
{
    Digits result;
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(result.text, sizeof result.text, "%.*g", precision, value);
        if (strtod(result.text, NULL) == value)
            break;
    }
    return result;
}

const char *scan_number(const char *text, double *value)
{
    char plain[400], *end;
    text += strspn(text, " \t");
    const size_t length = strspn(text, "+-.0123456789eEdD");
    if (length == 0 || length >= sizeof plain)
        return NULL;
    memcpy(plain, text, length);
    plain[length] = '\0';
    char *fortran = strpbrk(plain, "dD");
    if (fortran)
        *fortran = 'e';
    *value = strtod(plain, &end);
    return *end ? NULL : text + length + strspn(text + length, " \t");
}

static int plain_letter(char c)
{
    return c == '_' || c == ' ' ? '-' : tolower((unsigned char)c);
}

int spelling_distance(const char *typed, const char *name)
{
    int row[sizeof(Digits)] = {0};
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
