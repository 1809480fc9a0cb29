/* Messages, and numbers and names as text. */
#ifndef TEXT_H
#define TEXT_H

#include <stdbool.h>
#include <stddef.h>

#define PI 3.14159265358979323846
#define EULER 2.71828182845904523536
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#ifdef __GNUC__
#define NO_RETURN __attribute__((noreturn))
#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))
#else
#define NO_RETURN
#define PRINTF_LIKE(position)
#endif

enum { EXIT_RUN_FAILED = 1, EXIT_BAD_INPUT = 2, MAX_PATH = 4096 };

/* Where a value came from. Messages start with it. */
typedef struct {
    const char *file; /* NULL for the command line */
    int line;
} Origin;

/* Prints to standard error and exits with EXIT_BAD_INPUT. */
NO_RETURN void refuse(Origin origin, const char *format, ...) PRINTF_LIKE(2);
void note(const char *format, ...) PRINTF_LIKE(1);

/* These exit with EXIT_RUN_FAILED if there is no memory. The text may start as NULL. */
void *zeroed(size_t count, size_t size);
void *resized(void *memory, size_t size);
void append_text(char **text, const char *format, ...) PRINTF_LIKE(2);

typedef struct {
    char text[96];
} ShortText;

/* The fewest digits, from 15 up, that read back as the same double. */
ShortText number_text(double value);

/* The same for one value an axis, between colons; just one if all are equal. */
ShortText axis_text(const double *values, int count);

double round_to_digits(double value, int count);

/* Reads an unsigned number, also with Fortran's d exponent. Returns where it ends, or NULL. */
const char *scan_number(const char *text, double *value);

/* Of a character in UTF-8. */
static inline bool is_continuation(char byte)
{
    return (byte & 0xc0) == 0x80;
}

/* The edit distance, blind to letter case and to _ against -. */
int spelling_distance(const char *typed, const char *name);

/* decode.c: the whole file as UTF-8 with \n line ends, in memory that lasts. */
char *read_text_file(const char *path);

#endif
