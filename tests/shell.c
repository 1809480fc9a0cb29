#define _POSIX_C_SOURCE 200809L
#include "shell.h"

#include <stdarg.h>
#include <sys/wait.h>

enum { LINE = 2000 };

const char *scratch_path(const char *name)
{
    char *path = allocate(LINE);
    snprintf(path, LINE, "%s/%s", scratch_directory, name);
    return path;
}

void write_scratch(const char *name, const void *bytes, size_t size)
{
    FILE *file = fopen(scratch_path(name), "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
        abort();
}

Storage *read_scratch(const char *name)
{
    return storage_from_file(scratch_path(name));
}

Outcome shell(const char *format, ...)
{
    char command[LINE], line[3 * LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command, sizeof command, format, arguments);
    va_end(arguments);
    snprintf(line, sizeof line,
             "ulimit -t 300; cd '%s' && BUILD=../../.. && LOMAC=$BUILD/lomac && { %s\n} >out 2>err",
             scratch_path(""), command);
    const int status = system(line);
    const Outcome outcome = {WIFEXITED(status) ? WEXITSTATUS(status) : -1,
                             (char *)read_scratch("out")->bytes,
                             (char *)read_scratch("err")->bytes};
    describe("%s: %s", command, outcome.err);
    return outcome;
}

double *csv_column(const char *text, int column, int *rows)
{
    double *values = allocate((strlen(text) / 2 + 1) * sizeof *values);
    *rows = 0;
    for (text = strchr(text, '\n'); text && text[1]; text = strchr(text, '\n')) {
        char *end = (char *)text;
        for (int c = 0; c <= column; c++)
            values[*rows] = strtod(end + 1, &end);
        ++*rows;
        text = end;
    }
    return values;
}

double *named_column(const char *text, const char *name, int *rows)
{
    const char *word = text;
    for (int column = 0; *word && *word != '\n'; column++, word += *word == ',') {
        const size_t length = strcspn(word, ",\n");
        if (length == strlen(name) && strncmp(word, name, length) == 0)
            return csv_column(text, column, rows);
        word += length;
    }
    check_that(false, name, __FILE__, __LINE__);
    *rows = 1;
    return memcpy(allocate(sizeof(double)), &(double){NAN}, sizeof(double));
}

double field_error(const char *history, const char *exact)
{
    int rows, exact_rows;
    const double *a = csv_column(history, 1, &rows), *b = csv_column(exact, 1, &exact_rows);
    double gap = 0, peak = 0;
    for (int i = 0; i < rows && i < exact_rows; i++) {
        gap = worst(gap, sqrt(a[i]) - sqrt(b[i]));
        peak = worst(peak, sqrt(b[i]));
    }
    return rows == exact_rows ? gap / peak : NAN;
}

double last_in(Outcome run, const char *name)
{
    int rows;
    const double *values = named_column(run.out, name, &rows);
    return values[rows - 1];
}

const char *fingerprint_of(Outcome outcome)
{
    const char *line = strstr(outcome.err, "fingerprint");
    return CHECK(line && outcome.status == 0) ? memcpy(allocate(LINE), line, strcspn(line, "\n"))
                                              : "";
}

void check_bad_input(const char *arguments, const char *words)
{
    const Outcome outcome = shell("$LOMAC %s", arguments);
    CHECK(outcome.status == 2 && !*outcome.out);
    CHECK(strstr(outcome.err, words) != NULL);
}

int occurrences(const char *text, const char *words)
{
    int count = 0;
    for (text = strstr(text, words); text; text = strstr(text + 1, words))
        count++;
    return count;
}

double number_after(const char *text, const char *label)
{
    text = strstr(text, label);
    return text ? strtod(text + strlen(label), NULL) : NAN;
}

double npy_item(const Storage *file, int index)
{
    uint64_t bits = 0;
    double value;
    for (int i = 7; i >= 0; i--)
        bits = bits << 8 | file->bytes[128 + 8 * index + i];
    memcpy(&value, &bits, sizeof value);
    return value;
}
