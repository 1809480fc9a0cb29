/* Borrowing from the stack, which grows in one place alone. */
#include "linalg.h"

double *lomac_borrow(Work *work, int count)
{
    double *array = work->free;
    if ((size_t)count > (size_t)(stack_of(*work)->end - array))
        lomac_breach();
    work->free += padded(count);
    return array;
}

Matrix lomac_borrow_matrix(Work *work, int rows, int columns)
{
    return matrix(lomac_borrow(work, padded(rows) * columns), rows, columns);
}

Matrix lomac_borrow_zeros(Work *work, int rows, int columns)
{
    const Matrix a = lomac_borrow_matrix(work, rows, columns);
    clear(a.values, a.rows * columns);
    return a;
}

Matrix lomac_borrow_small(Work *work, int rows, int columns)
{
    return (Matrix){lomac_borrow(work, rows * columns), rows, columns, rows};
}

Matrix lomac_small_transpose(Matrix a, Work *work)
{
    const Matrix result = lomac_borrow_small(work, a.columns, a.rows);
    double *to = result.values;
    for (int i = 0; i < a.rows; i++)
        for (int j = 0; j < a.columns; j++)
            *to++ = column(a, j)[i];
    return result;
}
