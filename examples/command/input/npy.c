#define _POSIX_C_SOURCE 200809L
#include "npy.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAGIC "\x93NUMPY"
#define BLANKS " \t\r\n"
#define KINDS "the array must be of float64, float32, integers or booleans"
#define DAMAGED "the .npy header is damaged"

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, BLANKS);
}

/* The text after `'key':` in the header, which is a Python dictionary. */
static const char *value_of(const char *header, const char *key)
{
    const char *found = strstr(header, key);
    found = found ? strchr(found, ':') : NULL;
    return found ? skip_blanks(found + 1) : "";
}

static const char *read_type(Array *array, const char *type)
{
    static const char *const names[][2] = {{"d", "f8"},      {"float64", "f8"}, {"double", "f8"},
                                           {"float", "f8"},  {"f", "f4"},       {"float32", "f4"},
                                           {"single", "f4"}, {"int64", "i8"},   {"int32", "i4"}};
    const uint16_t one = 1;
    char name[10];
    type += *type == 'u';
    const char quote[] = {*type, '\0'};
    if (*type != '\'' && *type != '"')
        return *type == '[' ? KINDS ", not of records" : DAMAGED;
    const char order = *++type;
    type += order && strchr("<>=|", order);
    array->big_endian = order == '>' || (order != '<' && !*(const unsigned char *)&one);
    snprintf(name, sizeof name, "%.*s", (int)strcspn(type, quote), type);
    for (int i = 0; i < COUNT(names); i++)
        if (strcmp(name, names[i][0]) == 0)
            memcpy(name, names[i][1], 3);
    if (strlen(name) != 2 || !strchr("fiub", name[0]) ||
        !strchr(name[0] == 'f' ? "48" : "1248", name[1]))
        return KINDS;
    array->kind = name[0];
    array->item_size = name[1] - '0';
    return NULL;
}

/* Python 2 wrote an L after each number. */
static const char *read_shape(Array *array, const char *shape, int dims)
{
    int count = 0;
    if (*shape != '(')
        return DAMAGED;
    array->shape[1] = 1;
    for (shape = skip_blanks(shape + 1); isdigit((unsigned char)*shape); count++) {
        char *end;
        array->shape[count < 2 ? count : 1] = strtol(shape, &end, 10);
        shape = skip_blanks(end + (*end == 'L'));
        if (*shape != ',' && *shape != ')')
            return DAMAGED;
        shape = skip_blanks(shape + (*shape == ','));
    }
    if (*shape != ')')
        return DAMAGED;
    if (count != dims)
        return dims == 2 ? "the array must have two dimensions, x and v"
                         : "an axis must have one dimension";
    for (int axis = 0; axis < 2; axis++)
        if (array->shape[axis] < 1 || array->shape[axis] > 10000000)
            return "the array must have from 1 to 10000000 values along each axis";
    return NULL;
}

static const char *read_header(Array *array, int dims)
{
    const unsigned char *lead = array->file;
    if (array->size < 12 || memcmp(lead, MAGIC, 6) != 0)
        return "not a .npy file (write it with numpy.save)";
    if (lead[6] < 1 || lead[6] > 3)
        return "unknown .npy version";
    const size_t start = lead[6] == 1 ? 10 : 12;
    size_t length = 0;
    for (size_t i = start; i > 8; i--)
        length = length << 8 | lead[i - 1];
    if (length > array->size - start)
        return DAMAGED;
    char *header = memcpy(zeroed(length + 1, 1), lead + start, length);
    const char *fault = read_type(array, value_of(header, "descr"));
    const char order = *value_of(header, "fortran_order");
    fault = fault                          ? fault
            : order != 'T' && order != 'F' ? DAMAGED
                                           : read_shape(array, value_of(header, "shape"), dims);
    array->by_columns = order == 'T';
    array->values = lead + start + length;
    free(header);
    if (fault)
        return fault;
    const size_t items = (array->size - start - length) / (size_t)array->item_size;
    return items / (size_t)array->shape[0] < (size_t)array->shape[1] ? "the file is cut short"
                                                                     : NULL;
}

const char *npy_open(Array *array, const char *path, int dims)
{
    struct stat status;
    const int descriptor = open(path, O_RDONLY | O_NONBLOCK);
    *array = (Array){0};
    if (descriptor < 0 || fstat(descriptor, &status) != 0)
        return strerror(errno);
    void *file = S_ISREG(status.st_mode)
                     ? mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0)
                     : MAP_FAILED;
    const int code = errno;
    close(descriptor);
    if (!S_ISREG(status.st_mode))
        return "must be a plain file, since it is read more than once";
    if (file == MAP_FAILED)
        return status.st_size == 0 ? "not a .npy file: it is empty" : strerror(code);
    array->file = file;
    array->size = (size_t)status.st_size;
    return read_header(array, dims);
}

double npy_value(const Array *array, long i, long j)
{
    const int size = array->item_size;
    const long index = array->by_columns ? j * array->shape[0] + i : i * array->shape[1] + j;
    const unsigned char *bytes = array->values + index * size;
    uint64_t bits = 0;
    double wide;
    float narrow;
    for (int b = 0; b < size; b++)
        bits = bits << 8 | bytes[array->big_endian ? b : size - 1 - b];
    if (array->kind != 'f') {
        const uint64_t sign = array->kind == 'i' ? bits & (uint64_t)1 << (8 * size - 1) : 0;
        return sign ? -(double)(2 * sign - bits) : (double)bits;
    }
    const uint32_t low_bits = (uint32_t)bits;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &low_bits, sizeof narrow);
    return size == 8 ? wide : narrow;
}

Path npy_beside(const char *path, const char *tag, const char *number)
{
    Path result;
    size_t stem = strlen(path);
    if (stem >= 4 && strcmp(path + stem - 4, ".npy") == 0)
        stem -= 4;
    snprintf(result.text, sizeof result.text, "%.*s.%.8s%.24s.npy", (int)stem, path, tag, number);
    return result;
}

Path npy_axes_list(const char *path)
{
    Path list = npy_beside(path, "axes", "");
    memcpy(list.text + strlen(list.text) - 3, "txt", 3);
    return list;
}

void npy_write_header(FILE *file, int rows, int columns)
{
    enum { LENGTH = 118 }; /* puts the data at byte 128 */
    char dictionary[LENGTH];
    snprintf(dictionary, sizeof dictionary,
             "{'descr': '<f8', 'fortran_order': False, 'shape': (%d,%s%.0d), }", rows,
             columns ? " " : "", columns);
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
