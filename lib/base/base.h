/* What every layer stands on: the arithmetic contract, the arena, errors and fixed noise. */
#ifndef LOMAC_BASE_H
#define LOMAC_BASE_H

#include "../lomac.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) ||     \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "lomac needs IEEE arithmetic: remove -ffast-math, -Ofast and their parts"
#endif
#if defined(__FLT_EVAL_METHOD__) && (__FLT_EVAL_METHOD__ == 2 || __FLT_EVAL_METHOD__ < 0)
#error "lomac cannot use x87 excess precision: build with -msse2 -mfpmath=sse"
#endif
#if DBL_MANT_DIG != 53
#error "lomac needs 64-bit IEEE doubles"
#endif

#define PI 3.14159265358979323846

/* Columns are padded with zeros to a multiple of LANES values, so kernels have no ragged ends. */
enum { LANES = 8 };

static inline int padded(int count)
{
    return (count + LANES - 1) & -LANES;
}

static inline int smaller(int a, int b)
{
    return a < b ? a : b;
}

static inline int larger(int a, int b)
{
    return a > b ? a : b;
}

static inline double at_least(double value, double bound)
{
    return value > bound ? value : bound;
}

static inline double at_most(double value, double bound)
{
    return value < bound ? value : bound;
}

static inline double positive_part(double value)
{
    return 0.5 * (value + fabs(value));
}

static inline double negative_part(double value)
{
    return 0.5 * (value - fabs(value));
}

static inline bool is_finite(double value)
{
    return fabs(value) <= DBL_MAX;
}

static inline uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double from_bits(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline void copy(double *to, const double *from, int count)
{
    memcpy(to, from, (size_t)count * sizeof *to);
}

static inline void clear(double *values, int count)
{
    memset(values, 0, (size_t)count * sizeof *values);
}

static inline double dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static inline double largest_size(const double *values, int count)
{
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = at_least(fabs(values[i]), largest);
    return largest;
}

/* Hands out arrays in order. With no memory it only counts, so one routine sizes and carves. */
typedef struct {
    double *memory;
    uint64_t used; /* doubles */
} Arena;

static inline double *take(Arena *arena, int count)
{
    double *array = arena->memory ? arena->memory + arena->used : NULL;
    arena->used += (uint64_t)padded(count);
    return array;
}

/* The same, set to zero. What is written before it is read need not be, and so a generous maximum
 * rank touches no more pages. */
static inline double *take_zeros(Arena *arena, int count)
{
    double *array = take(arena, count);
    if (array)
        clear(array, padded(count));
    return array;
}

/* The most doubles that a routine borrows at once: its own, and the most that any callee does. */
typedef int64_t Need;

static inline Need greater(Need a, Need b)
{
    return a > b ? a : b;
}

/* A fixed, irregular sequence in [-1, 1) for each seed. */
void lomac_noise(double *values, int count, uint64_t seed);

/* Stops the program, which was about to write past an array. No accepted settings come here. */
#ifdef __GNUC__
__attribute__((noreturn))
#endif
void lomac_breach(void);

/* Sets error->status and error->message, and returns the status. The format knows %s, and %g for a
 * double. `error` is never NULL below the public functions. */
lomac_status lomac_fail(lomac_error *error, lomac_status status, const char *format, ...);

/* Adds the time to a failure, and returns its status. */
lomac_status lomac_locate_failure(lomac_error *error, double t);

/* Adds the species, if there are several. */
void lomac_name_species(lomac_error *error, int s);
static inline lomac_status blame_species(lomac_error *error, int s, int count)
{
    if (LOMAC_MAX_SPECIES > 1 && count > 1)
        lomac_name_species(error, s);
    return error->status;
}

#endif
