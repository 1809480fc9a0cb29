/* Sums of terms, each an operator in x and one in v on some f. */
#ifndef LOMAC_TERMS_H
#define LOMAC_TERMS_H

#include "space.h"

/* stencil diag(scale) along one axis; either may be absent. */
typedef struct {
    const Stencil *stencil;
    const double *scale;
    int axis;
    int first, end; /* if end > 0, the result is zero outside these rows */
    int reflecting; /* if above 0, this many rows are first reversed; only for a scaling in v */
} Operator;

static inline Operator scaling(const double *scale)
{
    return (Operator){.scale = scale};
}

static inline Operator derivative(int axis, const Stencil *stencil)
{
    return (Operator){.stencil = stencil, .axis = axis};
}

/* Narrows first .. end to where the values are not zero. */
void lomac_trim(int *first, int *end, const double *values);

/* A scaling that may vanish towards either end, as one sign of a long wave does. */
Operator lomac_sparse_scaling(const double *scale, int rows);

/* Multiplies by v+ or v-, and then applies the stencil, if there is one. */
Operator lomac_half_of_v(const Space *space, int axis, int sign, const Stencil *stencil);

/* coefficient on_x f on_v^T */
typedef struct {
    double coefficient;
    const Factors *f;
    Operator on_x;
    Operator on_v[1 + HAS_CROSS_TERMS]; /* any second is a scaling, along another axis */
} Term;

/* A term's operator along one velocity axis, or NULL. */
static inline const Operator *operator_on(const Term *term, int axis)
{
    for (const Operator *op = term->on_v; op <= term->on_v + HAS_CROSS_TERMS; op++)
        if (op->axis == axis && (op->stencil || op->scale))
            return op;
    return NULL;
}

/* The stacked sum (4.2), which is only ever multiplied, never formed. Its first term has no
 * operators. */
enum {
    MAX_STIFF_TERMS = 5 * LOMAC_MAX_V_DIMS,
    MAX_TERMS = 3 + 4 * LOMAC_WITH_WALLS + 4 * LOMAC_MAX_X_DIMS + MAX_STIFF_TERMS +
                HAS_CROSS_TERMS * LOMAC_MAX_V_DIMS * (LOMAC_MAX_V_DIMS + 1)
};
typedef struct {
    const Space *space;
    Term *term;
    int count, room;
    const double *scale; /* (x nodes) for the C of lomac_solve_sum, if it varies in strength */
    bool continues;      /* it is a later group of a longer sum's terms, and adds to their result */
} Sum;

void lomac_add_term(Sum *sum, double coefficient, const Factors *f, Operator on_x, Operator on_v);

/* Time levels are blended as f[0] + the sum of weight[i] (f[i] - f[0]), so that rounded weights
 * leave a constant as it is. This is what that gives f[i] itself. */
enum { LEVELS = 3 };
static inline double share_of(const double *weights, int count, int i)
{
    double rest = 1;
    for (int other = 1; other < count; other++)
        rest -= weights[other];
    return i > 0 ? weights[i] : rest;
}

/* Starts the sum with such a blend, listed from f[first] on. */
void lomac_list_blend(Sum *sum, const Factors *const *f, const double *weights, int count,
                      int first);

#endif
