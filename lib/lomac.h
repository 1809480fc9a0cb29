/* lomac: a low-rank, locally conservative solver for the Vlasov-Poisson equation with
 * Dougherty-Fokker-Planck collisions, in up to 2D3V and for several species. Each obeys
 *
 *     f_t + v . grad_x f + (charge / mass) (E + E_ext + v x B) . grad_v f
 *         = sum of nu div_v (T grad_v f + (v - u) f) + source - sink f
 *
 * The sum is over what it collides with: itself, other species and a bath. div E is the charge
 * density, with a fixed background. Space runs from 0 to a length, and is periodic or has walls.
 * What flows out at -v_max or v_max is given back inside, so that mass, momentum and energy are
 * kept.
 *
 * Units: with unit charge and mass, density 1 oscillates at frequency 1, and a Maxwellian of
 * temperature T is exp(-v^2 / (2 T)).
 *
 * Use: fill a lomac_settings, ask lomac_arena_size, hand that much memory to lomac_create, then
 * alternate lomac_advance and lomac_diagnose. There is nothing to destroy. Solvers share no state;
 * each must stay where it was created and be used by one thread at a time.
 * A first program needs only those four calls, and the first fields of their structs.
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

#define LOMAC_VERSION "0.4.0"

/* Compile-time limits. Change them with -D, in the same way for the library and its callers. */
#ifndef LOMAC_MAX_RANK
#define LOMAC_MAX_RANK 512
#endif
#ifndef LOMAC_MAX_LEAF_RANK
#define LOMAC_MAX_LEAF_RANK 128
#endif
#ifndef LOMAC_MAX_NX
#define LOMAC_MAX_NX 10000 /* cells on one axis */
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
#ifndef LOMAC_MAX_PIECES
#define LOMAC_MAX_PIECES 1000000 /* 0 leaves out the projection of initial data */
#endif
#ifndef LOMAC_MAX_GRID_NODES
#define LOMAC_MAX_GRID_NODES 500000000 /* can only be lowered; 0 leaves out the full grid */
#endif
#ifndef LOMAC_MAX_SPECIES
#define LOMAC_MAX_SPECIES 8
#endif
#ifndef LOMAC_WITH_PARTNERS
#define LOMAC_WITH_PARTNERS 1 /* 0 leaves out coulomb, baths and varying_nu */
#endif
#ifndef LOMAC_WITH_MAGNETIC
#define LOMAC_WITH_MAGNETIC 1 /* 0 leaves out the magnetic field, as does one velocity axis */
#endif
#ifndef LOMAC_WITH_WALLS
#define LOMAC_WITH_WALLS 1 /* 0 leaves out walls, sources, sinks, a background and floating */
#endif
#ifndef LOMAC_WITH_SPLIT
#define LOMAC_WITH_SPLIT 1 /* 0 leaves out LOMAC_INTEGRATOR_SPLIT */
#endif

/* ---- Errors ---- */

typedef enum lomac_status {
    LOMAC_OK = 0,
    LOMAC_BAD_SETTING,     /* a setting or an argument is out of range */
    LOMAC_ARENA_TOO_SMALL, /* `limit` is the size needed */
    LOMAC_BAD_DENSITY,     /* no plasma, plainly negative data, or a blow-up, at (x, t) */
    LOMAC_BAD_TEMPERATURE, /* likewise for the pressure */
    LOMAC_NOT_FINITE,      /* a NaN or an infinity arose, or came from a callback */
    LOMAC_NO_CONVERGENCE,  /* the SVD failed, and so did its fallback, if built in */
    LOMAC_IO_FAILED,       /* a hook returned `hook_code` */
    LOMAC_BAD_CHECKPOINT   /* damaged, foreign, or from a newer release */
} lomac_status;

/* Filled by a call that fails, untouched by one that succeeds. Any `error` may be NULL. */
typedef struct lomac_error {
    lomac_status status;
    char message[240];   /* the cause in words */
    const char *setting; /* the field of lomac_settings or lomac_species at fault, or NULL */
    double value, limit; /* the offending value, and the bound that it broke */
    double x, t;         /* where and when a step failed */
    int hook_code;
    int species; /* the one at fault among several, counted from 1; else 0 */
} lomac_error;

/* ---- Settings ---- */

typedef enum lomac_integrator {
    LOMAC_INTEGRATOR_AUTO = 0, /* the cheaper of the next two */
    LOMAC_INTEGRATOR_EXPLICIT, /* its step falls as 1/(nu nv^2) */
    LOMAC_INTEGRATOR_IMPLICIT, /* implicit collisions; its step does not depend on nu */
    /* Semi-Lagrangian splitting, with steps 10 to 30 times as long. It is not the paper's, and
     * conserves energy over the whole box, not in each cell. It ignores `order`. */
    LOMAC_INTEGRATOR_SPLIT
} lomac_integrator;

typedef enum lomac_svd {
    LOMAC_SVD_AUTO = 0, /* Jacobi; then LAPACK, if Jacobi fails and LAPACK is built in */
    LOMAC_SVD_JACOBI,
    LOMAC_SVD_LAPACK
} lomac_svd;

/* Where the rank is high, f at every node is cheaper than its factors. It is the same scheme, less
 * the truncation. With several velocity axes, a grid cannot take the implicit integrator. */
typedef enum lomac_full_grid {
    LOMAC_FULL_GRID_OFF = 0,
    LOMAC_FULL_GRID_AUTO, /* start in low rank, and change for good once the grid costs less */
    LOMAC_FULL_GRID_ON
} lomac_full_grid;

/* What enters at an end of the x axis. Whatever reaches a wall leaves. */
typedef enum lomac_boundary {
    LOMAC_PERIODIC = 0,
    LOMAC_ABSORB,  /* nothing */
    LOMAC_INFLOW,  /* each species' `inflow` */
    LOMAC_REFLECT, /* what left, with v_x reversed; E = 0 there, or at the left one of two */
    LOMAC_THERMAL  /* as many as left, as a Maxwellian at the wall's temperature */
} lomac_boundary;

/* A source or an inflow. It is the sum over its terms of x_factor times a v_factor for
 * each velocity axis. It is projected as the initial data are. */
typedef struct lomac_feed {
    int terms;  /* at most max_rank and max_leaf_rank [1, if there is a v_factor] */
    int steady; /* 1 if it does not depend on t, and so is read only once */
    double (*x_factor)(void *context, int term, const double *x, double t); /* [1] */
    double (*v_factor)(void *context, int term, int axis, double v, double t);
    void *context; /* [the species'] */
} lomac_feed;

enum { LOMAC_NOTES = 16, LOMAC_MAX_TEXT = 1 << 16 };

/* In a species, zero means "as in the settings". This means zero itself, for charge, nu or
 * tolerance. */
#define LOMAC_ZERO (-1e-300)

/* One species. A run in 1D1V with unit charge and mass needs only lomac_settings. What is zero
 * here comes from the field of that name there, or on a later velocity axis from the one before. */
typedef struct lomac_species {
    double charge, mass; /* [1 and 1; but with a mass and no charge, it is neutral] */
    double nu;           /* of collisions within the species */
    double v_max[3];
    int nv[3];

    /* Initial data, as in lomac_settings: x[1] is y, and v_factor is asked for axis 0, 1 and 2.
     * Beyond 1D1V, f0 costs two calls at every node of phase space, and cannot be projected. */
    int terms;
    double (*x_factor)(void *context, int term, const double *x);
    double (*v_factor)(void *context, int term, int axis, double v);
    double (*f0)(void *context, const double *x, const double *v);
    void *context;

    double tolerance, weight_temperature[3];
    double least_weight_temperature; /* a floor for the automatic one, if a drive will heat it */
    int max_rank;
    int max_leaf_rank; /* the most columns that one velocity axis keeps [32; in 3V, 20] */
    int x_pieces, v_pieces;

    double (*varying_nu)(void *context, const double *x, double t); /* adds to nu [none] */
    /* Collisions with a fixed background. The temperature has this species' mass in it. It and the
     * velocity count only where bath_nu is above zero. */
    double bath_nu, bath_velocity[3], bath_temperature;

    /* A species with a source or an inflow may start empty, and then needs no initial data. */
    lomac_feed source, inflow[2]; /* adds to f_t; and f at a LOMAC_INFLOW end, left and right */
    double (*sink)(void *context, const double *x, double t); /* f is lost at this rate */
} lomac_species;

/* Start from all zeros. Zero means the default, given in brackets. */
typedef struct lomac_settings { /* NOLINT(*.Padding): the order of the fields is released */
    double length;              /* of the box in x [4 pi] */
    double v_max;               /* the velocity domain runs from -v_max to v_max [6] */
    int nx, nv; /* cells in x and in v [50, 100; beyond 1V, 16 and 32; nx in 2D, 12] */
    int degree; /* of the polynomials; a cell has degree + 1 nodes each way [2] */
    double nu;  /* collision frequency [none] */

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
    double tolerance;          /* [from relative_tolerance] */
    double weight_temperature; /* [twice the mean of v^2 that the plasma will reach] */
    int max_rank;              /* the most columns that are stored [160; beyond 1V, 48] */

    lomac_integrator integrator;
    double dt;  /* longest step; shortened only to land on a time or to stay stable [automatic] */
    double cfl; /* the automatic step as a fraction of its limit, at most 1 [0.9] */

    lomac_svd svd;
    int max_sweeps; /* Jacobi sweeps before it counts as not converging [40] */

    double notes[LOMAC_NOTES]; /* yours: never read, but carried through checkpoints */
    const char *text; /* likewise, up to LOMAC_MAX_TEXT bytes; it must last as the solver does */

    int order;                 /* in time: 3, or 2 for the paper's scheme [3] */
    double relative_tolerance; /* the tolerance over `signal`, if no tolerance is given [1e-4;
                                  beyond 1V, 5e-4] */
    int no_self_field;         /* 1 for E = 0: a neutral gas, or test particles */

    /* Above zero, the initial data are projected along x or v, not sampled at the
     * nodes. Each cell is cut into this many pieces, which are halved further at
     * jumps. That keeps the mass of a sharp edge, or of a beam as narrow as a tenth of
     * a piece. The callbacks then see any point. */
    int x_pieces, v_pieces;

    int x_dims, v_dims; /* 1 or 2, and from x_dims to 3 [1, x_dims]. Beyond 1D1V, give `species` */
    int ny;             /* [nx] */
    double length_y;    /* [length] */
    /* Component `axis` of E_ext at (x[0], x[1]). It adds to external_field, which acts along x. */
    double (*external_field_2d)(void *context, int axis, const double *x, double t);

    const lomac_species *species; /* copied by lomac_create [one, from the fields above] */
    int species_count;            /* [1] */

    /* Unless it is off, the arena has room for five grids; beyond 1V, four. In 1D1V the default
     * max_rank has that already, up to about 240 by 480 nodes. */
    lomac_full_grid full_grid;

    /* 1 if a nu, tolerance, max_rank, v_max, nv or weight_temperature given here holds for all
     * species, whatever their own. lomac_saved_problem sets it, and leaves those zero. */
    int overrides_species;

    /* Every pair of species collides, each with itself too. With T per unit mass, s meets r at
     * nu = coulomb n_r q_s^2 q_r^2 (1 / m_s + 1 / m_r) / m_s / (T_s + T_r)^1.5. */
    double coulomb;
    double magnetic[3]; /* uniform B. Its z part needs two velocity axes, and the rest three */

    lomac_boundary boundary[2]; /* left and right; walls need x_dims = 1, and like an even nv */
    double wall_temperature[2]; /* counts only at a LOMAC_THERMAL end [1, and the left's] */
    /* Between walls that do not reflect, the potential at the right less that at the left [0]. */
    double (*voltage)(void *context, double t);
    int floating; /* 1 instead for an open circuit, periodic too: mean(E) follows the current */
    /* A fixed charge density; a periodic run drops its mean [uniform, and neutral at t = 0]. */
    double (*background)(void *context, const double *x);

    /* 1 if nothing depends on x or y. Streaming and the self-field are then left out, so no wave
     * limits the step, and one cell is enough. It cannot go with walls or `floating`. */
    int uniform;
} lomac_settings;

/* ---- Life cycle ---- */

typedef struct lomac_solver lomac_solver;

/* Bytes of arena in which these settings run quickest, at any alignment; 0 if a setting is bad. For
 * a static arena, see the macros at the end. */
size_t lomac_arena_size(const lomac_settings *settings, lomac_error *error);

/* The fewest bytes in which they run. Every size from this up gives the same bits. Both sizes are
 * the same on every target. */
size_t lomac_least_arena_size(const lomac_settings *settings, lomac_error *error);

/* Builds a solver at t = 0 inside `arena`, which may hold anything. NULL on failure. */
lomac_solver *lomac_create(const lomac_settings *settings, void *arena, size_t size,
                           lomac_error *error);

/* Takes one step towards t_stop, sized so that equal steps land on it exactly; none if it is there
 * already. t_stop may be HUGE_VAL. After a failure the solver still holds the last good state. */
lomac_status lomac_step(lomac_solver *solver, double t_stop, lomac_error *error);

/* Steps until the time is exactly t_stop. Steps can miss a pulse or a jump in a callback, so stop
 * at times between which every callback is nearly a straight line. */
lomac_status lomac_advance(lomac_solver *solver, double t_stop, lomac_error *error);

/* ---- Reading the state. None of these changes the run. ---- */

double lomac_time(const lomac_solver *solver);

typedef enum lomac_limit {
    LOMAC_LIMIT_STREAMING = 0, /* v_max over the cell width in x */
    LOMAC_LIMIT_ACCELERATION,  /* the field over the cell width in v */
    LOMAC_LIMIT_COLLISIONS,    /* explicit diffusion and drag */
    LOMAC_LIMIT_OSCILLATION,   /* resolving the plasma frequency */
    LOMAC_LIMIT_DT,            /* the dt setting */
    LOMAC_LIMIT_SOUND,         /* resolving sound, where there is no plasma frequency */
    LOMAC_LIMIT_GYRATION,      /* the magnetic force over the cell width in v */
    LOMAC_LIMIT_SINK,
    LOMAC_LIMIT_RELAXATION,    /* resolving the collision time, in a split step */
    LOMAC_LIMIT_EXTERNAL_FIELD /* following its changes, likewise */
} lomac_limit;

const char *lomac_limit_name(lomac_limit limit);

typedef enum lomac_axis { LOMAC_X = 0, LOMAC_V, LOMAC_Y, LOMAC_VY, LOMAC_VZ } lomac_axis;
enum { LOMAC_AXES = 5 };

typedef struct lomac_diagnostics { /* NOLINT(*.Padding): the order of the fields is released */
    double t;
    uint64_t steps;

    /* Stored columns: those that hold the moments, those above the tolerance, and a few extra ones
     * from which new structure can grow. On a full grid, the nodes in space or in velocity,
     * whichever are fewer. */
    int rank;

    /* Integrals over x and v, measured from f itself, times the mass. */
    double mass, momentum;
    double electric_energy, kinetic_energy, total_energy; /* of E^2 / 2, of v^2 f / 2, and both */
    /* What has come from outside since t = 0: from E_ext, B, baths, walls, sources and the circuit.
     * Less their external_ parts, the totals are constant. */
    double external_momentum, external_work;

    double dt;                            /* the longest step allowed now */
    lomac_limit limit;                    /* what binds it most */
    lomac_integrator integrator;          /* the one in use, never AUTO */
    double tolerance, weight_temperature; /* those in use */

    double wall_fraction; /* the largest |f| at the velocity boundary, over the peak of the mean of
                             f along x */
    int peak_rank;
    uint64_t capped_steps;  /* steps in which max_rank cut the rank short */
    double discarded;       /* sum of the norms cut in those steps */
    uint64_t svd_fallbacks; /* times LAPACK took over from Jacobi */

    /* By lomac_axis: a resolution indicator, at its largest so far. From 1 on, the run is
     * under-resolved on that axis, and the field may be off by 1e-3 of its peak. The time is when
     * that began, or -1. */
    double mesh_strain[LOMAC_AXES], outrun_time[LOMAC_AXES];
    /* When (or -1) and where the density or the pressure first was not positive.
     * The run goes on. */
    double pressure_lost_time, pressure_lost_x;

    double momentum_y, momentum_z, external_momentum_y;
    int leaf_rank[3]; /* columns on each velocity axis; zeros in 1V */

    double full_grid_time; /* when f went to a full grid, or -1 */
    double operations;     /* an estimate of the arithmetic so far; the same on every target */

    double weight_temperatures[3]; /* on each velocity axis */
    int max_rank, max_leaf_rank;   /* those in use */
    double signal; /* the perturbation norm: the largest so far of the part of the moments that
                      varies in space. `discarded` is in the same norm */

    double electric_energy_y; /* the part of electric_energy that is E_y's */
    double external_momentum_z, external_mass;
    double potential_drop; /* the integral of E along x: the potential at the left less the right */
    double particle_flux[2], energy_flux[2]; /* net and outward, at the left wall and the right */
    /* The longest step that follows the waves, and in a split step also gyration, collisions and
     * sinks, to about 2e-4. A given dt may be longer. */
    double accurate_dt;
} lomac_diagnostics;

/* Over all species: the sum, or for ranks and warnings the worst, or for settings the first's. */
void lomac_diagnose(const lomac_solver *solver, lomac_diagnostics *diagnostics);

/* Returns the number of nodes on an axis, cells * (degree + 1), and writes that many positions and
 * quadrature weights. Either array may be NULL. An axis that the run lacks has no nodes. */
int lomac_nodes(const lomac_solver *solver, lomac_axis axis, double *positions, double *weights);

typedef enum lomac_quantity {
    LOMAC_DENSITY = 0,
    LOMAC_VELOCITY,    /* in a vacuum, this and the temperature mean nothing */
    LOMAC_TEMPERATURE, /* with the mass in it */
    LOMAC_FIELD,       /* E, with a voltage's part but without E_ext */
    LOMAC_VELOCITY_Y,
    LOMAC_VELOCITY_Z,
    LOMAC_FIELD_Y,
    LOMAC_POTENTIAL, /* E = -grad(potential), with mean zero; between walls, zero at the left */
    LOMAC_CURRENT,   /* the integral of v f: of particles, not of charge */
    LOMAC_CURRENT_Y,
    LOMAC_CURRENT_Z,
    LOMAC_PRESSURE_XX, /* that of mass c_x c_x f, where c = v - u */
    LOMAC_PRESSURE_XY,
    LOMAC_PRESSURE_YY,
    LOMAC_PRESSURE_XZ,
    LOMAC_PRESSURE_YZ,
    LOMAC_PRESSURE_ZZ,
    LOMAC_HEAT_FLUX, /* that of mass c_x |c|^2 f / 2 */
    LOMAC_HEAT_FLUX_Y,
    LOMAC_HEAT_FLUX_Z
} lomac_quantity;

/* Writes one value for each x node; in 2D, y runs fastest. For a quantity that the run lacks, it
 * writes NaN and returns LOMAC_BAD_SETTING. */
lomac_status lomac_profile(const lomac_solver *solver, lomac_quantity quantity, double *values);

/* The amplitude A in E = A cos(2 pi m x / length + phase), for m = 1 .. count; in 2D, of the mean
 * over y. Only up to half the x nodes is a mode more than a leftover of the mesh. */
void lomac_field_modes(const lomac_solver *solver, int count, double *amplitudes);

/* f at any point: periodic in x, and zero beyond a wall or v_max. It is integrated over any other
 * axes. */
double lomac_f(const lomac_solver *solver, double x, double v);

/* The functions above read the first species; these read any, counted from 0. One that is not there
 * gives no nodes, or LOMAC_BAD_SETTING. A species' total_energy is its kinetic energy. */
lomac_status lomac_diagnose_species(const lomac_solver *solver, int species,
                                    lomac_diagnostics *diagnostics);
int lomac_species_nodes(const lomac_solver *solver, int species, lomac_axis axis, double *positions,
                        double *weights);
lomac_status lomac_species_profile(const lomac_solver *solver, int species, lomac_quantity quantity,
                                   double *values);

/* The same profile's exact means over equal bins: bins[0] along x, and in 2D bins[1] along y. Runs
 * on different meshes can be compared by these. */
lomac_status lomac_binned_profile(const lomac_solver *solver, int species, lomac_quantity quantity,
                                  const int bins[2], double *means);

/* Writes f at the nodes of the axis `along`, with `count` other axes held at a value and the rest
 * integrated over. An axis that the run lacks, or that is named twice, is LOMAC_BAD_SETTING. */
typedef struct lomac_hold {
    lomac_axis axis;
    double at;
} lomac_hold;

lomac_status lomac_held_line(const lomac_solver *solver, int species, lomac_axis along,
                             const lomac_hold *holds, int count, double *values);

/* The same, unchecked: `held` is a mask, with 1 << a for each axis a that is held at at[a]. The
 * bits of `along` and of absent axes count for nothing. */
lomac_status lomac_line(const lomac_solver *solver, int species, lomac_axis along, unsigned held,
                        const double at[LOMAC_AXES], double *values);

/* At nodes (i, j), f is the sum over l < rank of x[i + l * x_stride] * v[j + l * v_stride].
 * The v columns are orthonormal in the tolerance's norm; the first three carry all mass, momentum
 * and energy, and the rest come in order of falling size. Valid until the next step. They are the
 * first species'; beyond 1D1V or on a full grid there are none, and the rank is 0. */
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

/* The same for any run: with more dimensions, or anything that only lomac_species can say, which
 * lomac_saved_settings refuses. The settings then point to `species`, and to `text` if that is not
 * NULL. */
lomac_status lomac_saved_problem(const lomac_io *io, lomac_settings *settings,
                                 lomac_species species[LOMAC_MAX_SPECIES],
                                 char text[LOMAC_MAX_TEXT + 1], lomac_error *error);

/* Like lomac_create, but continues from a checkpoint: bit for bit, given the saved settings and the
 * same callbacks, but for the initial data's. Any setting may be changed first, or one species'
 * own; but a change of the mesh, the weight, the boundaries, the self-field, `uniform`, a charge or
 * a mass is refused. */
lomac_solver *lomac_load(const lomac_settings *settings, const lomac_io *io, void *arena,
                         size_t size, lomac_error *error);

/* ---- The same bits everywhere ---- */

/* Unlike libm's, these are the same on every target: use them in callbacks. They are within 1 ulp,
 * but tanh within 3, and pow within 2 + |y| / 4. */
double lomac_exp(double x);
double lomac_log(double x);
double lomac_pow(double x, double y);
double lomac_tanh(double x);
double lomac_sin(double x);
double lomac_cos(double x);

/* These too, within about 1e-14. */
double lomac_log10(double x);
double lomac_tan(double x);
double lomac_atan(double x);
double lomac_sinh(double x);
double lomac_cosh(double x);
double lomac_erf(double x);
double lomac_erfc(double x);

/* NULL if this target's arithmetic is what identical results need; otherwise what is wrong. */
const char *lomac_self_test(void);

/* ---- A static arena ---- */

/* Constant expressions no smaller than lomac_arena_size, for any integrator. Give every argument
 * its real value, and the largest if axes differ: zero does not mean default here. For several
 * species, add up one each. */
/* clang-format off */
#define LOMAC_ARENA_SIZE(nx, nv, degree, max_rank) /* 1D1V */ \
    LOMAC_BYTES_(LOMAC_ROWS_(nx, degree), LOMAC_ROWS_(nv, degree), (size_t)(degree) + 1, \
                 (size_t)(max_rank) + 1)
#define LOMAC_ARENA_SIZE_ND(x_dims, v_dims, nx, nv, degree, max_rank, max_leaf_rank) \
    LOMAC_ARENA_SIZE_2D(v_dims, nx, (x_dims) > 1 ? (nx) : 0, nv, degree, max_rank, max_leaf_rank)
#define LOMAC_ARENA_SIZE_2D(v_dims, nx, ny, nv, degree, max_rank, max_leaf_rank) /* nx != ny */ \
    LOMAC_ND_BYTES_(LOMAC_ROWS_(nx, degree), LOMAC_LINES_(ny, degree), LOMAC_ROWS_(nv, degree), \
                    (size_t)(v_dims), (size_t)(max_rank) + 1, (size_t)(max_leaf_rank) + 1)

/* Add one of these for a full grid. */
#define LOMAC_GRID_SIZE(x_dims, v_dims, nx, nv, degree) \
    LOMAC_GRID_SIZE_2D(v_dims, nx, (x_dims) > 1 ? (nx) : 0, nv, degree)
#define LOMAC_GRID_SIZE_2D(v_dims, nx, ny, nv, degree) \
    LOMAC_GRID_BYTES_(LOMAC_ROWS_(nx, degree) * LOMAC_LINES_(ny, degree), \
                      LOMAC_ROWS_(nv, degree), v_dims)

/* Add this for any setting from `coulomb` or `varying_nu` on. It takes all the nodes in space, those
 * on one velocity axis, and the terms of all the sources and inflows, with one for each thermal wall. */
#define LOMAC_EXTRA_SIZE(x_nodes, v_nodes, max_rank, terms) \
    (8 * (LOMAC_EXTRA_(4 * (size_t)(x_nodes) + 8, (size_t)(max_rank) + 1) + 512 + \
          LOMAC_WITH_SPLIT * LOMAC_SHIFT_EXTRA_(LOMAC_PAD_(v_nodes), 5, (size_t)(max_rank) + 1) + \
          ((size_t)(terms) + 1) * (4 * (size_t)(x_nodes) + 3 * (size_t)(v_nodes) + 32 + \
                                   ((size_t)(terms) + 8) * (size_t)(terms) * (size_t)(terms))))

/* clang-format on */

#include "lomac_bounds.h"

#ifdef __cplusplus
}
#endif
#endif
