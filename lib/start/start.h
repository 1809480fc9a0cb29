/* Before the first step: reading the caller's functions onto the mesh, choosing the weight, and
 * compressing the initial data. */
#ifndef LOMAC_START_H
#define LOMAC_START_H

#include "../physics/physics.h"

/* ---- sampling.c ---- */

/* A function of x and v, in either of the forms that lomac_species has for initial data. */
typedef struct {
    int terms, x_pieces, v_pieces;
    double (*x_factor)(void *context, int term, const double *x);
    double (*v_factor)(void *context, int term, int axis, double v);
    double (*f0)(void *context, const double *x, const double *v);
    void *context;
    const char *name; /* "the source is", for a message */
} Function;

/* Reads one as a sum of terms: an x factor times a sum of products over the v axes. A
 * general f0 has a term for each x node, and a product for each line along the first v axis. */
typedef struct {
    const Space *space;
    const Function *data;
    bool may_be_empty;
    int terms, products;
    double x[2], v[3];   /* the point at hand */
    double scale[2];     /* for the quadrature, across lines and along them */
    Matrix cell_rows;    /* of an f0 that is projected in x: those of the cell at hand */
    lomac_status status; /* tells of a value that was not finite */
    lomac_error *error;
} Sampler;

void lomac_start_sampler(Sampler *sampler, Work *work);
void lomac_sample_x_factor(double *values, Sampler *sampler, int term, Work work);
double lomac_x_factor_here(Sampler *sampler, int term);
void lomac_sample_product(Matrix *lines, Sampler *sampler, int term, int product, Work work);

/* ---- initial.c ---- */

/* The first pass over one species. Writes its density, and a weight for the plasma as it is now. */
lomac_status lomac_survey_initial_data(Factors *f, double *density, Species *species,
                                       Sampler *sampler, Work work);

/* The second, once its weight is built. */
lomac_status lomac_compress_initial_data(Factors *f, Truncation *truncation, Sampler *sampler,
                                         Work work);

/* ---- weight.c ---- */

/* The weight temperature for a profile along one axis. */
double lomac_weight_temperature(const Axis *v, const double *profile);

/* Between the passes: allows for the heat to come, and fills in each weight temperature in `own`
 * that is zero. */
void lomac_choose_weights(lomac_species *own, const Plasma *plasma, Level *level, Work work);

/* For all of this layer, and so for sampling feeds too. `pieces` says whether it projects in x. */
Need lomac_start_need(const Reach *r, bool pieces);

#endif
