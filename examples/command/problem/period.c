/* An even grid may or may not hold both ends of its period. Only the data can tell which. */
#include "problem.h"

#include <math.h>

/* The size of a combination of the first and last four rows; weights[4] is for the first. */
static double combined(const Array *f, const double weights[8])
{
    double square = 0;
    for (long j = 0; j < f->shape[1]; j++) {
        double sum = 0;
        for (long i = 0; i < 8; i++)
            sum += weights[i] * npy_value(f, (4 * f->shape[0] + i - 4) % f->shape[0], j);
        square += sum * sum;
    }
    return sqrt(square);
}

/* What stands out from rounding, and from the far tail of a bump. */
static double least_evidence(const Array *f)
{
    double largest = 0, furthest = 0;
    for (long i = 0; i < f->shape[0]; i++) {
        double size = 0, distance = 0;
        for (long j = 0; j < f->shape[1]; j++) {
            const double value = npy_value(f, i, j), gap = value - npy_value(f, 0, j);
            size += value * value;
            distance += gap * gap;
        }
        largest = fmax(largest, size);
        furthest = fmax(furthest, distance);
    }
    return (f->item_size == 8 ? 1e-14 : 1e-6) * sqrt(largest) + 1e-7 * sqrt(furthest);
}

int last_row_repeats(const Array *f)
{
    const double least = least_evidence(f), across = combined(f, (double[8]){0, 0, 0, -1, 1});
    const double beside =
        fmin(combined(f, (double[8]){0, 0, -1, 1}), combined(f, (double[8]){0, 0, 0, 0, -1, 1}));
    if (!(across <= beside / 4 + least))
        return 0;
    if (beside <= 4 * least)
        return -1;
    if (combined(f, (double[8]){0, 0, -1, 0, 0, 1}) > beside)
        return 1;
    /* A symmetric f has equal ends either way. A sixth difference shows which way is smooth. */
    const double if_repeated = combined(f, (double[8]){1, -6, 15, -10, -10, 15, -6, 1}),
                 if_not = combined(f, (double[8]){0, 1, -6, 15, -20, 15, -6, 1});
    return 3 * if_repeated + least < if_not ? 1 : 3 * if_not + least < if_repeated ? 0 : -1;
}
