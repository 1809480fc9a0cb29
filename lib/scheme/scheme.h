/* The LoMaC scheme (sections 3 and 4 of the paper). Start reading at stage.c. */
#ifndef LOMAC_SCHEME_H
#define LOMAC_SCHEME_H

#include "../dg/dg.h"

enum {
    MOMENTS = 3, /* columns of f1 */
    /* Columns kept beyond the tolerance. A new direction enters with size O(dt), so a plain cut
     * would remove it before it could grow. */
    GUARDS = 4
};

/* The macroscopic state. */
enum { DENSITY, CURRENT, ENERGY, FIELD, FLUID_COLUMNS };
typedef struct {
    Matrix columns;       /* (x nodes, FLUID_COLUMNS) */
    double impulse, work; /* given by the external field so far */
    double owed[MOMENTS]; /* the mean of what rounding took from each conserved column */
} Fluid;

/* f = x v^T. The columns of v are orthonormal in the metric. The first MOMENTS of them never change
 * and make f1; the rest make f2, which has no moments. The columns of x carry the sizes. */
typedef struct {
    Matrix x; /* (x nodes, rank) */
    Matrix v; /* (v nodes, rank) */
} Factors;

/* The solution at one time. */
typedef struct {
    double t;
    Factors f;
    Fluid fluid;
} Level;

/* stencil diag(scale), either of which may be absent. */
typedef struct {
    const Stencil *stencil;
    const double *scale;
    int first, end; /* if end > 0, the result is zero outside these rows */
} Operator;

/* coefficient (x operator) f (v operator)^T */
typedef struct {
    double coefficient;
    const Factors *f;
    Operator on[2]; /* by lomac_axis */
} Term;

/* The stacked sum (4.2), which is only ever multiplied, never formed. */
enum { MAX_TERMS = 9 };
typedef struct {
    Term term[MAX_TERMS];
    int count;
} Sum;

/* What a truncation did. */
typedef struct {
    bool capped;
    double discarded;
} Cut;

typedef struct {
    Kernels kernels;
    SvdSolver svd;
    Axis x, v;
    Stencil diffusion;
    FieldSolver field_solver;

    double nu;
    double (*external_field)(void *context, double x, double t);
    void *context;

    double *v_plus, *v_minus; /* (v nodes) max(v, 0) and min(v, 0) */
    Matrix moment_weights;    /* (v nodes, MOMENTS) the quadrature weight times 1, v and v^2 / 2 */
    double *metric;           /* (v nodes) the quadrature weight over w */
    double moment_of_column[MOMENTS][MOMENTS]; /* lower triangular */

    double tolerance; /* 0 to follow `variation` */
    double variation; /* the largest norm that f1 less its x-mean has had */
    int max_rank;     /* at most full_rank */
    int full_rank;    /* the most columns that the mesh can tell apart */

    /* From here on, nothing outlives a stage but `external` and the fixed columns of draft.v. */
    Factors draft;   /* the new f before truncation, with room for max_rank + 1 columns */
    Fluid new_fluid; /* the new macroscopic state, until the stage succeeds */
    Sum sum;
    double *external, external_time; /* (x nodes) E_ext, and when */
    double *velocity, *temperature;  /* (x nodes) */
    double *rising, *falling;        /* (x nodes) the signed parts of a speed along v */
    double *core;                    /* a core for each term, or else two small square matrices */
    double *sigma, *shifts;
    int *picked_rows;
    double *line;                     /* two columns */
    double *scratch, *second_scratch; /* each holds either factor; together, any solver's work */
} Scheme;

/* One formula for every step of both integrators:
 *
 *     new = now + old_weight (old - now) + slope_weight (transport + collisions) */
typedef struct {
    const Level *now, *old;
    Level *new_level; /* explicit: may be `now` or `old`; implicit: is used as work space */
    double t;         /* of the new level */
    double old_weight, slope_weight;
    double extrapolation; /* implicit only: transport acts on now + extrapolation (now - old) */
    int probes;           /* how many columns the rank may gain */
    uint64_t seed;
} Stage;

/* stage.c */
lomac_status lomac_explicit_stage(Scheme *scheme, const Stage *stage, Cut *cut, lomac_error *error);
lomac_status lomac_implicit_stage(Scheme *scheme, const Stage *stage, Cut *cut, lomac_error *error);

/* setup.c. `settings` has its defaults filled in. */
void lomac_carve_scheme(Scheme *scheme, Arena *arena, const lomac_settings *settings);
void lomac_carve_level(Level *level, Arena *arena, const Scheme *scheme);
void lomac_build_scheme(Scheme *scheme, const lomac_settings *settings);
void lomac_build_weight(Scheme *scheme, double weight_temperature);

/* initial.c. Fills in settings->weight_temperature if it is zero. */
lomac_status lomac_compress_initial_data(Scheme *scheme, lomac_settings *settings, Level *level,
                                         Cut *cut, lomac_error *error);

/* terms.c */
void lomac_start_sum(Scheme *scheme, const Stage *stage);
void lomac_add_transport(Scheme *scheme, double weight, const Level *level, double drift_weight);
void lomac_add_collisions(Scheme *scheme, double weight, const Factors *f);
void lomac_list_collisions(Scheme *scheme, const Factors *f);
void lomac_sample_external_field(Scheme *scheme, double t);

/* sum.c. Testing gives term t the core c_t (its factor on the axis)^T diag(metric) basis. Expanding
 * needs a first term whose operator spans all rows. */
void lomac_test_sum(Scheme *scheme, lomac_axis axis, Matrix basis);
void lomac_expand_sum(Scheme *scheme, lomac_axis axis, Matrix result);
Matrix lomac_core(const Scheme *scheme, int t, int columns);

/* low_rank.c */
void lomac_choose_sketch(Scheme *scheme, const Stage *stage);
void lomac_sketch_sum(Scheme *scheme);
void lomac_project_sum(Scheme *scheme);

/* macroscopic.c */
lomac_status lomac_update_fluid(Scheme *scheme, const Stage *stage, const Level *slope,
                                lomac_error *error);
lomac_status lomac_check_fluid(const Scheme *scheme, const Fluid *fluid, double t,
                               lomac_error *error);
void lomac_find_flow(Scheme *scheme, const Fluid *fluid);
void lomac_measure_fluid(const Scheme *scheme, const Factors *f, Matrix columns);
void lomac_build_f1(Scheme *scheme);

/* truncation.c */
double lomac_tolerance(const Scheme *scheme);
lomac_status lomac_truncate(Scheme *scheme, double strictness, Level *level, double t, Cut *cut,
                            lomac_error *error);

/* implicit.c */
Level lomac_extrapolate(Scheme *scheme, const Stage *stage);
void lomac_solve_collisions(Scheme *scheme, const Stage *stage);

static inline Space x_space(const Scheme *scheme)
{
    return (Space){&scheme->kernels, scheme->x.weight, scheme->x.nodes, scheme->line};
}

static inline Space v_space(const Scheme *scheme)
{
    return (Space){&scheme->kernels, scheme->metric, scheme->v.nodes, scheme->line};
}

/* The columns of a factor that belong to f2. */
static inline Matrix remainder_of(Matrix factor)
{
    return column_range(factor, MOMENTS, factor.columns - MOMENTS);
}

/* Room for a draft's columns against its f2. */
static inline int core_size(int max_rank)
{
    return (max_rank + 1) * (max_rank + 1 - MOMENTS);
}

static inline void set_rank(Factors *f, int rank)
{
    f->x.columns = f->v.columns = rank;
}

static inline void copy_columns(Matrix to, Matrix from)
{
    copy(to.values, from.values, from.stride * from.columns);
}

static inline double kinetic_energy_at(Matrix fluid, int i)
{
    return column(fluid, ENERGY)[i] - 0.5 * column(fluid, FIELD)[i] * column(fluid, FIELD)[i];
}

static inline void flow_at(Matrix fluid, int i, double *velocity, double *temperature)
{
    const double volume = 1 / column(fluid, DENSITY)[i], u = column(fluid, CURRENT)[i] * volume;
    *velocity = u;
    *temperature = 2 * kinetic_energy_at(fluid, i) * volume - u * u;
}

#endif
