/* Where f lives: the mesh of phase space, the norm on it, and the storage of f. */
#ifndef LOMAC_SPACE_H
#define LOMAC_SPACE_H

#include "../dg/dg.h"

enum {
    POWERS = 3, /* 1, v and v^2 / 2: the moments along one velocity axis */
    MAX_MOMENTS = LOMAC_MAX_V_DIMS + 2
};

/* Whether a term may act on two velocity axes. */
#define HAS_CROSS_TERMS (LOMAC_WITH_MAGNETIC && LOMAC_MAX_V_DIMS > 1)

typedef struct {
    Axis mesh;
    Stencil diffusion, central; /* the second, (Dl + Dr) / 2, only for terms on two axes */
    double *plus, *minus;       /* (nodes) max(v, 0) and min(v, 0) */
    Matrix power_weights;       /* (nodes, POWERS) the quadrature weight times each power */
    double *metric;             /* (nodes) the quadrature weight over w */
    double weight_temperature;  /* w = exp(-v^2 / (2 weight_temperature)) */
    double energy_share;        /* of this axis's third fixed column, in f1's last */
} VelocityAxis;

/* The mesh of phase space, the norm on it, and the room that f may take. */
typedef struct {
    const Box *box;
    int dims;
    VelocityAxis v[LOMAC_MAX_V_DIMS];
    /* [m][l] is moment m of f1's column l: lower triangular. */
    double moment_of_column[MAX_MOMENTS][MAX_MOMENTS];
    int max_rank;  /* at most full_rank */
    int full_rank; /* the most columns that the mesh can tell apart */
    int max_leaf_rank;
    bool has_grid; /* whether there is room for a full grid */
} Space;

static inline int v_dims(const Space *space)
{
    return LOMAC_MAX_V_DIMS > 1 ? space->dims : 1;
}

/* The moments are the integrals over v of f times 1, times each component of v, and times
 * |v|^2 / 2. */
enum { DENSITY, CURRENT };

static inline int energy_index(const Space *space)
{
    return CURRENT + v_dims(space);
}

static inline int moment_count(const Space *space)
{
    return energy_index(space) + 1;
}

/* f = x v^T. The columns of v are orthonormal in the metric. The first, one for each moment, never
 * change and make f1; the rest make f2, which has no moments. The columns of x carry the sizes.
 *
 * With several velocity axes, v is the core of a Tucker tensor: see tucker.h. Where low rank does
 * not pay, f may be a full grid instead: see grid.h. */
typedef struct {
    Matrix x;                      /* (x nodes, rank) */
    Matrix v;                      /* (v nodes, rank) */
    Matrix leaf[LOMAC_MAX_V_DIMS]; /* (nodes on one axis, its leaf rank); unused in 1V */
    double *grid;                  /* NULL in low rank */
} Factors;

enum { FACTORS_DOUBLES = 16 }; /* the room for that struct, on every target */
typedef char factors_fit[sizeof(Factors) <= FACTORS_DOUBLES * sizeof(double) ? 1 : -1];

static inline bool on_grid(const Factors *f)
{
    return LOMAC_MAX_GRID_NODES > 0 && f->grid;
}

static inline bool has_leaves(const Space *space)
{
    return v_dims(space) > 1;
}

/* The columns of a factor that belong to f2. */
static inline Matrix remainder_of(Matrix factor, const Space *space)
{
    return column_range(factor, moment_count(space), factor.columns - moment_count(space));
}

static inline void set_rank(Factors *f, int rank)
{
    f->x.columns = f->v.columns = rank;
}

/* The caller has set the box, the dimensions and the room; this lowers that to fit the mesh. */
void lomac_carve_space(Space *space, Arena *arena, const int *cells);
void lomac_carve_factors(Factors *f, Arena *arena, const Space *space);
uint64_t lomac_factors_size(const Space *space); /* the doubles that it takes */
/* Factors, with room for a grid if there is to be one. */
void lomac_carve_storage(Factors *f, Arena *arena, const Space *space);
/* A sum of so many products, each with its own column of x and of every lines_of. It may stand in
 * any Term, and be integrated. */
void lomac_carve_products(Factors *f, Arena *arena, const Space *space, int count);
static inline Matrix lines_of(const Factors *f, const Space *space, int axis)
{
    return has_leaves(space) ? f->leaf[axis] : f->v;
}

void lomac_build_space(Space *space, const double *v_max);

/* Builds the norm and f1's columns, for a weight temperature on each axis. */
void lomac_build_weight(Space *space, const double *temperatures, Work work);

/* fixed.c: turns moments into the x columns of the f1 that has them (3.11). */
void lomac_build_f1(Matrix x, const Space *space);

/* Nodes in velocity, over all its axes; and the stored rank, which on a grid is the full rank. */
static inline int speeds_of(const Space *space)
{
    int count = 1;
    for (int a = 0; a < v_dims(space); a++)
        count *= space->v[a].mesh.nodes;
    return count;
}

static inline int rank_of(const Factors *f, const Space *space)
{
    return on_grid(f) ? smaller(space->box->nodes, speeds_of(space)) : f->x.columns;
}

/* The largest sizes that one species' routines meet, from which each states its need. */
typedef struct {
    const Space *space;
    int width;       /* of the stack */
    bool grid;       /* whether the need is that for a full grid */
    int x, v;        /* rows: in space, and on the longest velocity axis */
    int rank, draft; /* columns: of any stored f or feed, and of a draft */
    int leaf;        /* columns of any leaf */
    int core;        /* rows of any v factor, or of a core's unfolding */
} Bounds;

static inline bool needs_grid(const Bounds *b)
{
    return LOMAC_MAX_GRID_NODES > 0 && b->grid;
}

/* `terms` is the most that any feed has. */
Bounds lomac_find_bounds(const Space *space, int terms, int width);

/* The columns of a draft's f2. */
static inline int remainder_bound(const Bounds *b)
{
    return b->draft - moment_count(b->space);
}

#endif
