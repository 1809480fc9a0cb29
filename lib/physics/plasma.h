/* What the scheme works on: the plasma's description, which never changes, and its state. */
#ifndef LOMAC_STATE_H
#define LOMAC_STATE_H

#include "../dg/dg.h"

enum {
    POWERS = 3, /* 1, v and v^2 / 2: the moments along one velocity axis */
    MAX_MOMENTS = LOMAC_MAX_V_DIMS + 2
};

/* ---- The plasma ---- */

typedef struct {
    Axis mesh;
    Stencil diffusion;
    double *plus, *minus;      /* (nodes) max(v, 0) and min(v, 0) */
    Matrix power_weights;      /* (nodes, POWERS) the quadrature weight times each power */
    double *metric;            /* (nodes) the quadrature weight over w */
    double weight_temperature; /* w = exp(-v^2 / (2 weight_temperature)) */
    double energy_per_mass; /* the energy of the third fixed column, over the mass of the first */
} VelocityAxis;

typedef struct {
    double charge, mass, nu;
    double mean_density;
    double field_share; /* of E^2 / 2, which this species' energy carries */
    int dims;
    VelocityAxis v[LOMAC_MAX_V_DIMS];
    /* [m][l] is moment m of f1's column l: lower triangular. */
    double moment_of_column[MAX_MOMENTS][MAX_MOMENTS];

    double tolerance, relative_tolerance; /* the second counts if the first is 0 */
    int max_rank;                         /* at most full_rank */
    int full_rank;                        /* the most columns that the mesh can tell apart */
    int max_leaf_rank;
} Species;

typedef struct {
    Box box;
    Species *species;
    int count;
    bool self_field;
} Plasma;

static inline int species_count(const Plasma *plasma)
{
    return LOMAC_MAX_SPECIES > 1 ? plasma->count : 1;
}

static inline int v_dims(const Species *species)
{
    return LOMAC_MAX_V_DIMS > 1 ? species->dims : 1;
}

static inline bool has_leaves(const Species *species)
{
    return v_dims(species) > 1;
}

/* The moments are the density, a current for each velocity axis, and the energy. */
enum { DENSITY, CURRENT };

static inline int energy_index(const Species *species)
{
    return CURRENT + v_dims(species);
}

static inline int moment_count(const Species *species)
{
    return energy_index(species) + 1;
}

/* ---- Its state ---- */

/* One species' macroscopic state, per unit mass. */
typedef struct {
    Matrix moments;           /* (x nodes, moments); the energy includes its share of the field's */
    double owed[MAX_MOMENTS]; /* the mean of what rounding took from each */
    double impulse[LOMAC_MAX_X_DIMS], work; /* given by the external field so far */
} Fluid;

/* f = x v^T. The columns of v are orthonormal in the metric. The first, one for each moment, never
 * change and make f1; the rest make f2, which has no moments. The columns of x carry the sizes.
 *
 * With several velocity axes, v is the core of a Tucker tensor: see tucker.h. */
typedef struct {
    Matrix x;                      /* (x nodes, rank) */
    Matrix v;                      /* (v nodes, rank) */
    Matrix leaf[LOMAC_MAX_V_DIMS]; /* (nodes on one axis, its leaf rank); unused in 1V */
} Factors;

/* The solution at one time. */
typedef struct {
    double t;
    Matrix field; /* (x nodes, field columns) */
    Fluid *fluid; /* for each species */
    Factors *f;   /* likewise */
} Level;

/* The columns of a factor that belong to f2. */
static inline Matrix remainder_of(Matrix factor, const Species *species)
{
    return column_range(factor, moment_count(species), factor.columns - moment_count(species));
}

static inline void set_rank(Factors *f, int rank)
{
    f->x.columns = f->v.columns = rank;
}

#endif
