/* The plasma's description, what acts on it from outside, and its state. */
#ifndef LOMAC_PLASMA_H
#define LOMAC_PLASMA_H

#include "../factors/factors.h"

/* A fixed partner in collisions. Its temperature is per unit mass. */
typedef struct {
    double nu, velocity[LOMAC_MAX_V_DIMS], temperature;
} Bath;

typedef struct {
    Space space;
    double charge, mass, nu;
    double *varying_nu, *sink; /* (x nodes) at the time of the stage; or NULL */
    /* Likewise: what enters at the left, at the right, and inside, as rates of change of f. Those
     * that are absent have no columns. */
    Factors *feeds;
    Bath bath;
    double mean_density; /* if particles enter or leave, about the largest so far */
    double field_share;  /* of E^2 / 2, which this species' energy carries */
} Species;

typedef struct {
    Box box;
    Species *species;
    int count;
    bool self_field;
    Matrix external; /* (x nodes, x dims) E_ext, at the time of the stage */
    double coulomb, magnetic[3];

    lomac_boundary boundary[2];
    bool floating;
    double *background, neutraliser; /* fixed charge: at each x node, or NULL; and uniform */
    double applied, first_applied;   /* a voltage's part of `external`: now, and at t = 0 */
} Plasma;

enum { INSIDE = 2, FEEDS };

/* NULL if it is absent. */
static inline const Factors *feed_of(const Species *species, int where)
{
    return LOMAC_WITH_WALLS && species->feeds && species->feeds[where].x.columns
               ? &species->feeds[where]
               : NULL;
}

static inline int species_count(const Plasma *plasma)
{
    return LOMAC_MAX_SPECIES > 1 ? plasma->count : 1;
}

/* Whether species s has any collisions beyond its own at a constant rate. */
static inline bool has_partners(const Plasma *plasma, int s)
{
    const Species *species = &plasma->species[s];
    return LOMAC_WITH_PARTNERS && (species->varying_nu || species->bath.nu > 0 ||
                                   (plasma->coulomb > 0 && species->charge != 0));
}

static inline bool collides(const Plasma *plasma, int s)
{
    return plasma->species[s].nu > 0 || has_partners(plasma, s);
}

static inline bool has_collisions(const Plasma *plasma)
{
    bool any = false;
    for (int s = 0; s < species_count(plasma); s++)
        any |= collides(plasma, s);
    return any;
}

static inline bool has_sources(const Plasma *plasma)
{
    bool any = false;
    for (int s = 0; s < species_count(plasma); s++)
        any |= feed_of(&plasma->species[s], INSIDE) || plasma->species[s].sink;
    return LOMAC_WITH_WALLS && any;
}

/* Whether particles can come and go. */
static inline bool exchanges_particles(const Plasma *plasma)
{
    return has_walls(&plasma->box) || has_sources(plasma);
}

static inline bool is_floating(const Plasma *plasma)
{
    return LOMAC_WITH_WALLS && plasma->floating;
}

static inline bool reflects(const Plasma *plasma, int end)
{
    return LOMAC_WITH_WALLS && plasma->boundary[end] == LOMAC_REFLECT;
}

/* Whether a mean current flows round the outer circuit, and leaves mean(E) as it is. */
static inline bool has_closed_circuit(const Plasma *plasma)
{
    return !is_floating(plasma) && !reflects(plasma, 0) && !reflects(plasma, 1);
}

/* Whether the plasma's own field also pushes on walls or fixed charges, and so changes its
 * momentum. */
static inline bool is_held(const Plasma *plasma)
{
    return LOMAC_WITH_WALLS && (has_walls(&plasma->box) || plasma->background || plasma->floating);
}

/* Whether collisions change the moments of a species. */
static inline bool has_exchange(const Plasma *plasma)
{
    bool any = plasma->coulomb > 0 && species_count(plasma) > 1;
    for (int s = 0; s < species_count(plasma); s++)
        any |= plasma->species[s].bath.nu > 0;
    return LOMAC_WITH_PARTNERS && any;
}

static inline bool is_magnetised(const Plasma *plasma)
{
    return HAS_CROSS_TERMS && largest_size(plasma->magnetic, 3) > 0;
}

/* One species' macroscopic state, per unit mass. */
typedef struct {
    Matrix moments;           /* (x nodes, moments); the energy includes its share of the field's */
    double owed[MAX_MOMENTS]; /* the mean of what rounding took from each */
    double added[MAX_MOMENTS]; /* the integral of each that has come from outside so far */
} Fluid;

static inline void clear_losses(Fluid *loss)
{
    *loss = (Fluid){.moments = loss->moments};
    clear(loss->moments.values, loss->moments.rows * loss->moments.columns);
}

/* In a steady flow the gains are below the last digit of their total, and its rounding is biased.
 * The fluid then forgoes what the total drops, so that the two agree after any number of steps. */
static inline void book_gain(Fluid *fluid, const Box *box, int m, double gain)
{
    const double before = fluid->added[m];
    fluid->added[m] += gain;
    fluid->owed[m] -= (gain - (fluid->added[m] - before)) / box->volume;
}

/* The solution at one time. */
typedef struct {
    double t;
    Matrix field; /* (x nodes, field columns) */
    Fluid *fluid; /* for each species */
    Factors *f;   /* likewise */
} Level;

/* ---- circuit.c ---- */

void lomac_find_wall_field(double *field, const Plasma *plasma, const double *charge);
void lomac_open_loop(Fluid *losses, const Plasma *plasma, Matrix loop, Matrix field);

/* ---- fluid.c: the passage between f, its moments and the field ---- */

Level lomac_borrow_fluid(Fluid *fluids, const Plasma *plasma, Work *work);
void lomac_copy_fluid(Level *to, const Level *from, const Plasma *plasma);

/* `count` moments from `first` on, times the charge and added up over the species. */
Matrix lomac_sum_charges(const Plasma *plasma, const Level *level, int first, int count,
                         Work *work);

/* Moment m gains this much from outside: the loss falls, and the external total rises. */
void lomac_add_gain(Fluid *loss, const Box *box, int m, double factor, const double *gain);

/* With the fixed charge; but in a periodic run, its mean is still to be dropped. */
double *lomac_total_charge(const Plasma *plasma, const Level *level, Work *work);

/* The field of a charge, with no voltage. */
void lomac_find_field_of(Matrix field, const Plasma *plasma, const double *charge, Work work);

/* The field of a level's densities; and the whole fluid of its f (3.5). A floating plasma's field
 * also has a `mean` along each axis; NULL is zero. */
void lomac_find_field(Level *level, const Plasma *plasma, const double *mean, Work work);
void lomac_measure_fluid(Level *level, const Plasma *plasma, const double *mean, Work work);

/* Species s's energy less its share of the field's. */
double *lomac_kinetic_energy(const Plasma *plasma, int s, const Level *level, Work *work);

/* Gives each species its share of E^2 / 2, in `count` levels; or with a sign of -1, takes it. */
void lomac_add_field_energy(Level *levels, int count, double sign, const Plasma *plasma);

/* Sets each species' share of the field energy, from the mean densities. */
void lomac_share_field(Plasma *plasma);
/* Once a species has outgrown its mean_density, raises that and shares the field out again. */
void lomac_follow_densities(Plasma *plasma, Level *levels, int count);
double lomac_frequency_squared(const Species *species); /* of its plasma oscillation */
double lomac_plasma_frequency(const Plasma *plasma);    /* 0 without the self-field */

#endif
