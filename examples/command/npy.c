/* NumPy's .npy files, a row at a time. */
#include "command.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAGIC "\x93NUMPY"

/* The text after `'key':` in the header's dictionary. */
static const char *value_of(const char *header, const char *key)
{
    const char *found = strstr(header, key);
    found = found ? strchr(found, ':') : NULL;
    return found ? found + 1 + strspn(found + 1, " ") : "";
}

static const char *read_dictionary(NpyReader *reader, const char *header)
{
    const char *type = value_of(header, "descr"), *shape = value_of(header, "shape");
    if (strlen(type) < 5 || !strchr("<>", type[1]) || type[2] != 'f' || !strchr("48", type[3]) ||
        type[4] != type[0])
        return "the array must be of float64 or float32";
    reader->big_endian = type[1] == '>';
    reader->item_size = type[3] - '0';
    reader->by_columns = *value_of(header, "fortran_order") == 'T';
    for (int axis = 0; axis < 2; axis++) {
        char *end = NULL;
        if (*shape == "(,"[axis])
            reader->shape[axis] = strtol(shape + 1, &end, 10);
        if (!end || reader->shape[axis] < 1 || reader->shape[axis] > 10000000)
            return "the array must have two dimensions, x and v";
        shape = end;
    }
    return shape[strspn(shape, ", ")] == ')' ? NULL : "the array must have two dimensions, x and v";
}

const char *npy_open(NpyReader *reader, const char *path)
{
    unsigned char lead[12] = {0};
    char header[4096] = "";
    FILE *file = fopen(path, "rb");
    *reader = (NpyReader){.file = file, .row_held = -1};
    if (!file)
        return strerror(errno);
    if (fread(lead, 1, 10, file) != 10 || memcmp(lead, MAGIC, 6) != 0)
        return ferror(file) ? strerror(errno) : "not a .npy file (write it with numpy.save)";
    if (lead[6] < 1 || lead[6] > 3 || (lead[6] > 1 && fread(lead + 10, 1, 2, file) != 2))
        return "unknown .npy version";
    const size_t length = (size_t)(lead[8] | lead[9] << 8);
    if (lead[10] || lead[11] || length >= sizeof header || fread(header, 1, length, file) != length)
        return "the .npy header is damaged";
    const char *problem = read_dictionary(reader, header);
    if (problem)
        return problem;
    reader->start = ftell(file);
    if (reader->start < 0 || fseek(file, 0, SEEK_END) != 0)
        return "must be a plain file, since it is read twice";
    if ((ftell(file) - reader->start) / reader->item_size / reader->shape[0] < reader->shape[1])
        return "the file is cut short";
    reader->row = malloc((size_t)reader->shape[1] * sizeof(double));
    return reader->row ? NULL : strerror(ENOMEM);
}

/* NaN if it cannot be read, which the library then reports with its place. */
static double read_item(const NpyReader *reader)
{
    unsigned char bytes[8];
    const int size = reader->item_size;
    uint64_t bits = 0;
    double wide;
    float narrow;
    if (fread(bytes, (size_t)size, 1, reader->file) != 1)
        return NAN;
    for (int i = 0; i < size; i++)
        bits = bits << 8 | bytes[reader->big_endian ? i : size - 1 - i];
    const uint32_t low_bits = (uint32_t)bits;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &low_bits, sizeof narrow);
    return size == 8 ? wide : narrow;
}

double npy_value(NpyReader *reader, long i, long j)
{
    for (long at = 0; reader->row_held != i && at < reader->shape[1]; at++) {
        const long index =
            reader->by_columns ? at * reader->shape[0] + i : i * reader->shape[1] + at;
        const bool placed =
            (at > 0 && !reader->by_columns) ||
            fseek(reader->file, reader->start + index * reader->item_size, SEEK_SET) == 0;
        reader->row[at] = placed ? read_item(reader) : NAN;
    }
    reader->row_held = i;
    return reader->row[j];
}

void npy_close(NpyReader *reader)
{
    if (reader->file)
        fclose(reader->file);
    free(reader->row);
    *reader = (NpyReader){0};
}

void npy_write_header(FILE *file, int rows, int columns)
{
    enum { LENGTH = 118 }; /* puts the data at byte 128 */
    char dictionary[LENGTH];
    snprintf(dictionary, sizeof dictionary,
             "{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %.0d), }", rows, columns);
    fprintf(file, MAGIC "%c%c%c%c%-*s\n", 1, 0, LENGTH, 0, LENGTH - 1, dictionary);
}

void npy_write_values(FILE *file, const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        unsigned char bytes[8];
        uint64_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        for (int b = 0; b < 8; b++)
            bytes[b] = (unsigned char)(bits >> 8 * b);
        fwrite(bytes, 1, sizeof bytes, file);
    }
}
