/* Matrices for the tests that reach below the public header. */
#ifndef MATRICES_H
#define MATRICES_H

#include "linalg/linalg.h"

#include "harness.h"

static inline Matrix zero_matrix(int rows, int columns)
{
    return matrix(allocate((size_t)(padded(rows) * columns) * sizeof(double)), rows, columns);
}

static inline Work work_of_size(int doubles)
{
    Stack *stack = allocate(sizeof *stack);
    double *room = zero_matrix(doubles + LANES, 1).values;
    *stack = (Stack){.end = room + padded(doubles), .width = LANES};
    lomac_choose_kernels(&stack->kernels, LANES);
    return (Work){&stack->kernels, room};
}

static inline Matrix random_matrix(int rows, int columns)
{
    const Matrix a = zero_matrix(rows, columns);
    for (int j = 0; j < columns; j++)
        for (int i = 0; i < rows; i++)
            column(a, j)[i] = random_number();
    return a;
}

static inline Matrix copy_of(Matrix a)
{
    const Matrix b = zero_matrix(a.rows, a.columns);
    copy(b.values, a.values, a.rows * a.columns);
    return b;
}

/* a b, by the definition. */
static inline Matrix times(Matrix a, Matrix b)
{
    const Matrix c = zero_matrix(a.rows, b.columns);
    for (int j = 0; j < b.columns; j++)
        for (int k = 0; k < a.columns; k++)
            for (int i = 0; i < a.rows; i++)
                column(c, j)[i] += column(a, k)[i] * column(b, j)[k];
    return c;
}

static inline Matrix transposed(Matrix a, int rows)
{
    const Matrix b = zero_matrix(a.columns, rows);
    for (int j = 0; j < a.columns; j++)
        for (int i = 0; i < rows; i++)
            column(b, i)[j] = column(a, j)[i];
    return b;
}

static inline double distance(Matrix a, Matrix b)
{
    return largest_difference(a.values, b.values, a.rows * a.columns);
}

#endif
