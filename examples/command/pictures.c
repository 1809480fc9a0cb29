/* Snapshots of f, and profiles in x. */
#define _POSIX_C_SOURCE 200809L
#include "command.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    char text[MAX_PATH];
} Path;

/* NAME.npy becomes NAME.<tag><number>.npy. */
static Path beside(const char *path, const char *tag, const char *number)
{
    Path result;
    size_t stem = strlen(path);
    if (stem >= 4 && strcmp(path + stem - 4, ".npy") == 0)
        stem -= 4;
    snprintf(result.text, sizeof result.text, "%.*s.%s%s.npy", (int)stem, path, tag, number);
    return result;
}

/* Finds out before the run, and leaves things as they were. */
static void check_writable(const Options *options, Option option, const char *path)
{
    struct stat existing;
    if (stat(path, &existing) == 0) {
        if (S_ISDIR(existing.st_mode) || access(path, W_OK) != 0)
            refuse_option(options, option, "cannot write: %s",
                          strerror(S_ISDIR(existing.st_mode) ? EISDIR : errno));
        return;
    }
    if (lstat(path, &existing) == 0)
        return; /* a link to a file that is not there yet, which the trial below would remove */
    FILE *file = fopen(path, "ab");
    if (!file)
        refuse_option(options, option, "cannot write: %s", strerror(errno));
    fclose(file);
    remove(path);
}

void check_picture_paths(const Options *options)
{
    if (options->given[OPT_SNAPSHOT]) {
        check_writable(options, OPT_SNAPSHOT, options->text[OPT_SNAPSHOT]);
        check_writable(options, OPT_SNAPSHOT, beside(options->text[OPT_SNAPSHOT], "x", "").text);
    }
    if (options->given[OPT_PROFILES])
        check_writable(options, OPT_PROFILES, options->text[OPT_PROFILES]);
}

static bool close_written(FILE *file, const char *path)
{
    const bool written = file && !ferror(file);
    if (file && fclose(file) == 0 && written)
        return true;
    fprintf(stderr, "lomac: cannot write %s: %s\n", path, strerror(errno));
    return false;
}

static bool write_nodes(const char *path, const lomac_solver *solver, lomac_axis axis, double *row)
{
    const int count = lomac_nodes(solver, axis, row, NULL);
    FILE *file = fopen(path, "wb");
    if (file) {
        npy_write_header(file, count, 0);
        npy_write_values(file, row, count);
    }
    return close_written(file, path);
}

static bool write_f(const char *path, const lomac_solver *solver, double *row)
{
    const int rows = lomac_nodes(solver, LOMAC_X, NULL, NULL);
    const int columns = lomac_nodes(solver, LOMAC_V, NULL, NULL);
    lomac_factors f;
    lomac_get_factors(solver, &f);
    FILE *file = fopen(path, "wb");
    if (file)
        npy_write_header(file, rows, columns);
    for (int i = 0; file && i < rows && !ferror(file); i++) {
        memset(row, 0, (size_t)columns * sizeof *row);
        for (size_t l = 0; l < (size_t)f.rank; l++) {
            const double x = f.x[(size_t)i + l * f.x_stride], *v = f.v + l * f.v_stride;
            for (int j = 0; j < columns; j++)
                row[j] += x * v[j];
        }
        npy_write_values(file, row, columns);
    }
    return close_written(file, path);
}

static bool write_snapshot(const Options *options, const lomac_solver *solver, double *row)
{
    const char *name = options->text[OPT_SNAPSHOT];
    const Path timed = beside(name, "t", digits(lomac_time(solver)).text);
    return write_f(options->given[OPT_SNAPSHOT_AT] ? timed.text : name, solver, row) &&
           write_nodes(beside(name, "x", "").text, solver, LOMAC_X, row) &&
           write_nodes(beside(name, "v", "").text, solver, LOMAC_V, row);
}

static bool write_profiles(const char *path, const lomac_solver *solver, bool first, double *table)
{
    const size_t count = (size_t)lomac_nodes(solver, LOMAC_X, table, NULL);
    FILE *file = fopen(path, first ? "w" : "a");
    for (size_t quantity = LOMAC_DENSITY; quantity <= LOMAC_FIELD; quantity++)
        lomac_profile(solver, (lomac_quantity)quantity, table + (quantity + 1) * count);
    if (file && (first || ftell(file) == 0))
        fputs("t,x,density,velocity,temperature,field\n", file);
    for (size_t i = 0; file && i < count; i++) {
        fputs(digits(lomac_time(solver)).text, file);
        for (size_t column = 0; column < 5; column++)
            fprintf(file, ",%s", digits(table[i + column * count]).text);
        fputc('\n', file);
    }
    return close_written(file, path);
}

bool write_pictures(const Options *options, const lomac_solver *solver, bool first)
{
    const int count =
        5 * lomac_nodes(solver, LOMAC_X, NULL, NULL) + lomac_nodes(solver, LOMAC_V, NULL, NULL);
    double *buffer = malloc((size_t)count * sizeof *buffer);
    bool written = buffer != NULL;
    if (!buffer)
        perror("lomac: cannot write a snapshot");
    if (buffer && options->given[OPT_SNAPSHOT])
        written = write_snapshot(options, solver, buffer);
    if (buffer && options->given[OPT_PROFILES])
        written &= write_profiles(options->text[OPT_PROFILES], solver, first, buffer);
    free(buffer);
    return written;
}
