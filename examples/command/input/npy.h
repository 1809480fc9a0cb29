/* NumPy's .npy files. */
#ifndef NPY_H
#define NPY_H

#include "text.h"

#include <stdio.h>

/* The file is mapped, not read: either index order is as fast, and a large one takes no heap. */
typedef struct {
    const unsigned char *file, *values;
    size_t size;
    long shape[2];
    int item_size;
    char kind; /* NumPy's letter */
    bool big_endian, by_columns;
} Array;

/* Returns NULL, or what is wrong with the file. */
const char *npy_open(Array *array, const char *path, int dims);
double npy_value(const Array *array, long i, long j);

/* No columns means one dimension. Errors show in ferror(file). */
void npy_write_header(FILE *file, int rows, int columns);
void npy_write_values(FILE *file, const double *values, int count);

typedef struct {
    char text[MAX_PATH];
} Path;

/* NAME.npy becomes NAME.<tag><number>.npy. */
Path npy_beside(const char *path, const char *tag, const char *number);

/* NAME.axes.txt, which lists a snapshot's axes. */
Path npy_axes_list(const char *path);

#endif
