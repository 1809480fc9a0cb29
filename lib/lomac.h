/* lomac: a low-rank, locally conservative solver for the 1D1V Vlasov-Poisson equation with
 * Dougherty-Fokker-Planck collisions,
 *
 *     f_t + v f_x + (E + E_ext) f_v = nu (T f_v + (v - u) f)_v,    E_x = rho - mean(rho),
 *
 * periodic on 0 <= x < length, with no flux through v = -v_max and v = v_max.
 *
 * Units: density 1 oscillates at frequency 1, and a Maxwellian of temperature T is
 * exp(-v^2 / (2 T)), so its thermal speed is sqrt(T).
 *
 * Use: fill a lomac_settings, ask lomac_arena_size, hand that much memory to lomac_create, then
 * alternate lomac_advance and lomac_diagnose. There is nothing to destroy. Solvers share no state;
 * each must stay where it was created and be used by one thread at a time.
 *
 * Later releases add fields only at the end of a struct and values only at the end of an enum.
 * SPDX-License-Identifier: MIT */
#ifndef LOMAC_H
#define LOMAC_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LOMAC_VERSION "0.1.0"

/* Maxima of the settings. Override them with -D, alike for the library and its callers. */
#ifndef LOMAC_MAX_RANK
#define LOMAC_MAX_RANK 512
#endif
#ifndef LOMAC_MAX_NX
#define LOMAC_MAX_NX 10000
#endif
#ifndef LOMAC_MAX_NV
#define LOMAC_MAX_NV 20000
#endif
#ifndef LOMAC_MAX_DEGREE
#define LOMAC_MAX_DEGREE 4 /* can only be lowered */
#endif
#ifndef LOMAC_MAX_X_DIMS
#define LOMAC_MAX_X_DIMS 2 /* likewise */
#endif
#ifndef LOMAC_MAX_V_DIMS
#define LOMAC_MAX_V_DIMS 3 /* likewise */
#endif
#ifndef LOMAC_MAX_SPECIES
#define LOMAC_MAX_SPECIES 8
#endif

/* ---- Errors ---- */

typedef enum lomac_status {
    LOMAC_OK = 0,
    LOMAC_BAD_SETTING,     /* a setting or an argument is out of range */
    LOMAC_ARENA_TOO_SMALL, /* `limit` is the size needed */
    LOMAC_BAD_DENSITY,     /* the density is not positive at (x, t) */
    LOMAC_BAD_TEMPERATURE, /* the temperature is not positive at (x, t) */
    LOMAC_NOT_FINITE,      /* a NaN or an infinity arose, or came from a callback */
    LOMAC_NO_CONVERGENCE,  /* the SVD failed, and so did its fallback, if built in */
    LOMAC_IO_FAILED,       /* a hook returned `hook_code` */
    LOMAC_BAD_CHECKPOINT   /* damaged, foreign, or from a newer release */
} lomac_status;

/* Filled by a call that fails, untouched by one that succeeds. Any `error` may be NULL. */
typedef struct lomac_error {
    lomac_status status;
    char message[240];   /* the cause in words */
    const char *setting; /* the field of lomac_settings at fault, or NULL */
    double value, limit; /* the offending value, and the bound that it broke */
    double x, t;         /* where and when a step failed */
    int hook_code;
} lomac_error;

/* ---- Settings ---- */

typedef enum lomac_integrator {
    LOMAC_INTEGRATOR_AUTO = 0, /* the cheaper of the two for the initial state */
    LOMAC_INTEGRATOR_EXPLICIT, /* the paper's multistep scheme; its step falls as 1/(nu nv^2) */
    LOMAC_INTEGRATOR_IMPLICIT  /* implicit collisions; its step does not depend on nu */
} lomac_integrator;

typedef enum lomac_svd {
    LOMAC_SVD_AUTO = 0, /* Jacobi; then LAPACK, if Jacobi fails and LAPACK is built in */
    LOMAC_SVD_JACOBI,
    LOMAC_SVD_LAPACK
} lomac_svd;

enum { LOMAC_NOTES = 16 };

/* Start from all zeros. Zero means the default, given in brackets. */
typedef struct lomac_settings {
    double length; /* period in x [4 pi] */
    double v_max;  /* half the width of the velocity interval [6] */
    int nx, nv;    /* cells in x and in v [50, 100] */
    int degree;    /* of the polynomials; a cell has degree + 1 nodes each way [2] */
    double nu;     /* collision frequency [none] */

    /* Initial data, in one of two forms, called only during lomac_create. Either the sum over
     * term = 0 .. terms - 1 [1 term] of x_factor(x) v_factor(v), at a cost linear in the mesh; or
     * any function f0, which is called twice at every node, with x in the outer loop. */
    int terms;
    double (*x_factor)(void *context, int term, double x);
    double (*v_factor)(void *context, int term, double v);
    double (*f0)(void *context, double x, double v);

    double (*external_field)(void *context, double x, double t); /* E_ext [none] */
    void *context; /* passed to the callbacks, which must not call back into their solver */

    /* A step discards at most `tolerance` in the norm sqrt(integral of f^2 / w dx dv), where
     * w = exp(-v^2 / (2 weight_temperature)). */
    double tolerance;          /* [2e-5 of the largest x-variation that the moments have had] */
    double weight_temperature; /* [the initial mean of v^2, raised if f0 has a hotter tail] */
    int max_rank;              /* cap on stored columns, 3 of which hold the moments [160] */

    lomac_integrator integrator;
    double dt;  /* longest step; shortened only to land on a time or to stay stable [automatic] */
    double cfl; /* the automatic step as a fraction of its limit, at most 1 [0.9] */

    lomac_svd svd;
    int max_sweeps; /* Jacobi sweeps before it counts as not converging [40] */

    double notes[LOMAC_NOTES]; /* yours: never read, but carried through checkpoints */
} lomac_settings;

/* ---- Life cycle ---- */

typedef struct lomac_solver lomac_solver;

/* Bytes of arena that these settings need, at any alignment; 0 if a setting is bad. */
size_t lomac_arena_size(const lomac_settings *settings, lomac_error *error);

/* A constant expression no smaller than lomac_arena_size, for a static arena. Give every argument
 * its real value: zero does not mean default here. */
#define LOMAC_ARENA_SIZE(nx, nv, degree, max_rank)                                                 \
    LOMAC_BYTES_(LOMAC_PAD_((nx) * ((degree) + 1)), LOMAC_PAD_((nv) * ((degree) + 1)),             \
                 (size_t)(degree) + 1, (size_t)(max_rank) + 1)
#define LOMAC_PAD_(n) (((size_t)(n) + 7) / 8 * 8)
#define LOMAC_MAX_(a, b) ((a) > (b) ? (a) : (b))
#define LOMAC_BYTES_(x, v, p, r)                                                                   \
    (3200 + 8 * ((3 * (r) + 12) * (x) + (3 * (r) + 5) * (v) + 46 * (p) * (p) + 64 +                \
                 LOMAC_WORK_(x, v, p, r)))
#define LOMAC_WORK_(x, v, p, r)                                                                    \
    ((2 * (r) + 11) * (x) + (2 * (r)-1) * (v) + 48 + 4 * (r) +                                     \
     LOMAC_MAX_(LOMAC_MAX_(x, v) * (2 * (r)-3) + 7 * (r) * ((r)-3), (8 * (p) + 8) * (v)))

/* Builds a solver at t = 0 inside `arena`, which may hold anything. NULL on failure. */
lomac_solver *lomac_create(const lomac_settings *settings, void *arena, size_t size,
                           lomac_error *error);

/* Takes one step towards t_stop, sized so that equal steps land on it exactly; none if it is there
 * already. t_stop may be HUGE_VAL. After a failure the solver still holds the last good state. */
lomac_status lomac_step(lomac_solver *solver, double t_stop, lomac_error *error);

/* Steps until the time is exactly t_stop. */
lomac_status lomac_advance(lomac_solver *solver, double t_stop, lomac_error *error);

/* ---- Reading the state. None of these changes the run. ---- */

double lomac_time(const lomac_solver *solver);

typedef enum lomac_limit {
    LOMAC_LIMIT_STREAMING = 0, /* v_max over the cell width in x */
    LOMAC_LIMIT_ACCELERATION,  /* the field over the cell width in v */
    LOMAC_LIMIT_COLLISIONS,    /* explicit diffusion and drag */
    LOMAC_LIMIT_OSCILLATION,   /* resolving the plasma frequency */
    LOMAC_LIMIT_DT             /* the dt setting */
} lomac_limit;

const char *lomac_limit_name(lomac_limit limit);

typedef struct lomac_diagnostics {
    double t;
    uint64_t steps;
    int rank; /* stored columns: 3 for the moments, those above the tolerance, and 4 guards */

    /* Integrals over x and v, measured from f itself. */
    double mass, momentum;
    double electric_energy, kinetic_energy, total_energy; /* of E^2 / 2, of v^2 f / 2, and both */
    /* What E_ext has added since t = 0. Less these, momentum and total_energy are constant. */
    double external_momentum, external_work;

    double dt;                            /* the longest step allowed now */
    lomac_limit limit;                    /* what binds it most */
    lomac_integrator integrator;          /* the one in use, never AUTO */
    double tolerance, weight_temperature; /* those in use */

    double wall_fraction; /* largest |f| at the v walls over the peak of the x-mean of f */
    int peak_rank;
    uint64_t capped_steps;  /* steps in which max_rank cut the rank short */
    double discarded;       /* sum of the norms cut in those steps */
    uint64_t svd_fallbacks; /* times LAPACK took over from Jacobi */
} lomac_diagnostics;

void lomac_diagnose(const lomac_solver *solver, lomac_diagnostics *diagnostics);

typedef enum lomac_axis { LOMAC_X = 0, LOMAC_V } lomac_axis;

/* Returns the number of nodes on an axis, cells * (degree + 1), and writes that many positions and
 * quadrature weights. Either array may be NULL. */
int lomac_nodes(const lomac_solver *solver, lomac_axis axis, double *positions, double *weights);

typedef enum lomac_quantity {
    LOMAC_DENSITY = 0,
    LOMAC_VELOCITY,
    LOMAC_TEMPERATURE,
    LOMAC_FIELD /* E, without E_ext */
} lomac_quantity;

/* Writes one value for each x node. */
void lomac_profile(const lomac_solver *solver, lomac_quantity quantity, double *values);

/* f at any point: periodic in x, and zero for |v| > v_max. */
double lomac_f(const lomac_solver *solver, double x, double v);

/* At nodes (i, j), f is the sum over l < rank of x[i + l * x_stride] * v[j + l * v_stride].
 * The v columns are orthonormal in the tolerance's norm; the first three carry all mass, momentum
 * and energy, and the rest come in order of falling size. Valid until the next step. */
typedef struct lomac_factors {
    int rank;
    const double *x, *v;
    size_t x_stride, v_stride;
} lomac_factors;

void lomac_get_factors(const lomac_solver *solver, lomac_factors *factors);

/* A hash of every bit of the state. Equal runs give equal fingerprints on every target. */
uint64_t lomac_fingerprint(const lomac_solver *solver);

/* ---- Checkpoints ---- */

enum { LOMAC_IO_END = -1 };

/* Hooks move all `size` bytes and return 0, or return a nonzero code, which ends the call and
 * reaches the caller as lomac_error.hook_code. A hook that a call does not use may be NULL. */
typedef struct lomac_io {
    void *context;
    int (*write)(void *context, const void *data, size_t size); /* appends */
    int (*commit)(void *context); /* optional; called once all writes have succeeded */
    /* Returns LOMAC_IO_END if fewer than offset + size bytes exist. */
    int (*read)(void *context, size_t offset, void *data, size_t size);
} lomac_io;

/* Writes the settings and all that the next step depends on, in a form that any target reads. */
lomac_status lomac_save(const lomac_solver *solver, const lomac_io *io, lomac_error *error);

/* Checks a whole checkpoint and reads its settings. Callbacks and context come back NULL. */
lomac_status lomac_saved_settings(const lomac_io *io, lomac_settings *settings, lomac_error *error);

/* Like lomac_create, but continues from a checkpoint: bit for bit, given the saved settings and the
 * same external_field. All but the mesh and weight_temperature may be changed first. */
lomac_solver *lomac_load(const lomac_settings *settings, const lomac_io *io, void *arena,
                         size_t size, lomac_error *error);

/* ---- The same bits everywhere ---- */

/* Within 1 ulp for every argument and, unlike libm's, the same on every target.
 * Use them in callbacks. */
double lomac_exp(double x);
double lomac_sin(double x);
double lomac_cos(double x);

/* NULL if this target's arithmetic is what identical results need; otherwise what is wrong. */
const char *lomac_self_test(void);

#ifdef __cplusplus
}
#endif
#endif
