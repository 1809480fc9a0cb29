/* A function f of x and v, held as a matrix, a Tucker tensor or a full grid: sums of terms, their
 * projection, and truncation. Nothing here knows what f stands for. A function's results are its
 * first arguments, and all that is const is input. */
#ifndef LOMAC_FACTORS_H
#define LOMAC_FACTORS_H

#include "terms.h"

/* ---- moments.c: integrals over v ---- */

/* The moments of factor * f, times `speed` along one axis if given: first of each v column, as a
 * (rank, moments) matrix, and then at each x node, set or added. */
void lomac_moments_of_columns(Matrix result, const Space *space, double factor, const Factors *f,
                              int axis, const double *speed, Work work);
void lomac_integrate_over_v(Matrix result, bool add, const Space *space, double factor,
                            const Factors *f, int axis, const double *speed, Work work);

/* What sums space and each velocity axis away. */
typedef struct {
    const double *x, *v[LOMAC_MAX_V_DIMS];
} Weights;

/* Those that integrate. */
Weights lomac_quadrature(const Space *space);

/* f at each x node, with each velocity axis summed against its weights. */
void lomac_sum_over_v(Matrix result, const Space *space, const Factors *f, Weights weights,
                      Work work);

/* f at the nodes of one velocity axis, with space and the other axes summed with their weights. */
void lomac_sum_to_axis(Matrix result, const Space *space, const Factors *f, int axis,
                       Weights weights, Work work);

/* ---- projection.c, blend.c and solve.c: from a sum to factors ---- */

/* A draft is the new f before its truncation. It may gain `random_columns` columns on `now`. */
Factors lomac_start_draft(const Space *space, const Factors *now, int random_columns, uint64_t seed,
                          Work *work);

/* Gives the draft, which has its f1, the part of the sum that has no moments. */
void lomac_factor_sum(Factors *draft, const Sum *sum, Work work);

/* The same for the solution of f - gamma C f = sum. C is a sum of terms on the draft. Each has a
 * stencil in v, and a scale either in x or, with coefficient 1, in v. */
void lomac_solve_sum(Factors *draft, const Sum *sum, double gamma, const Sum *c, Work work);

/* A blend of levels, at the rank of the first. The sum is work space. */
Factors lomac_blend(Sum *sum, const Factors *const *f, const double *weights, int count,
                    Work *work);

/* Adds weight (old - now). */
void lomac_add_difference(Matrix sum, double weight, Matrix old, Matrix now);

/* ---- cut.c and truncation.c ---- */

/* What the truncations of one f use, and what they have done since the step began. */
typedef struct {
    SvdSolver svd;
    double tolerance, relative_tolerance; /* the second counts if the first is 0 */
    double variation;                     /* the largest norm that f1 less its x-mean has had */
    int extra_columns;                    /* columns kept beyond the tolerance */
    int terms;                            /* of the last stage, for its cost */
    bool cut_short;
    bool saturated;   /* the maximum rank has left no column beyond the tolerance */
    double discarded; /* at the maximum rank */
} Truncation;

static inline double tolerance_of(const Truncation *truncation)
{
    return truncation->tolerance > 0 ? truncation->tolerance
                                     : truncation->relative_tolerance * truncation->variation;
}

/* Writes the draft, cut at strictness times the tolerance. On failure, writes nothing. The draft is
 * used up; it may be the result, and then keeps its leaves as they are. */
lomac_status lomac_truncate(Factors *result, Truncation *truncation, const Space *space,
                            Factors *draft, double strictness, Work work, lomac_error *error);
void lomac_copy_factors(Factors *to, const Factors *from, const Space *space);

/* ---- gather.c: factors from terms, each an x factor times a sum of products of lines in v ---- */

/* Leaves need a first look at every product, and keep what they see in f. The second function turns
 * a term's x factor into what the third needs of it. Without leaves these do nothing. */
void lomac_start_preview(Factors *f, const Space *space);
const double *lomac_preview_term(const Space *space, const double *x, Work *work);
void lomac_preview_product(Factors *f, const Space *space, const Matrix *lines, const double *term,
                           Work work);

/* A draft of zero. Give it each term's products, and then that term's x factor, which may lose
 * `share` of the tolerance. Truncating the draft finishes it; a grid is written as it goes. */
Factors lomac_start_gathering(const Factors *f, const Space *space, Work *work);
void lomac_gather_product(Factors *draft, const Space *space, const Matrix *lines, bool first,
                          Work work);
lomac_status lomac_gather_term(Factors *draft, Truncation *truncation, const Space *space, Matrix x,
                               double share, Work work, lomac_error *error);

/* ---- grid.c and cost.c ---- */

/* Makes f a full grid for good: of its own values, or else of none yet. */
void lomac_change_to_grid(Factors *f, const Space *space, bool keep_values, Work work);

/* What any stage costs, however small. */
#define STAGE_OVERHEAD 8e4

/* About how many operations one stage takes: with f as it is, or on a full grid. */
double lomac_stage_cost(const Space *space, const Factors *f, int terms, bool solves);
double lomac_grid_cost(const Space *space, int terms, bool solves);

/* ---- The needs of the functions above ---- */

Need lomac_weight_need(const Bounds *b);
Need lomac_moments_need(const Bounds *b); /* any in moments.c */
Need lomac_truncation_need(const Bounds *b);
Need lomac_grid_change_need(const Bounds *b);

/* What stays on the stack, of a draft and of a blend. */
Need lomac_draft_size(const Bounds *b);
Need lomac_blend_size(const Bounds *b);
Need lomac_gathering_size(const Bounds *b);

/* And what is borrowed beyond that, for sums of so many terms. */
Need lomac_blend_need(const Bounds *b);
Need lomac_projection_need(const Bounds *b, int terms, int columns); /* of x that it writes */
Need lomac_solve_need(const Bounds *b, int terms);
Need lomac_gathering_need(const Bounds *b);

#endif
