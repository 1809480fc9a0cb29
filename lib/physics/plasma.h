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
    double *varying_nu; /* (x nodes) adds to nu, at the time of the stage; or NULL */
    Bath bath;
    double mean_density;
    double field_share; /* of E^2 / 2, which this species' energy carries */
} Species;

typedef struct {
    Box box;
    Species *species;
    int count;
    bool self_field;
    Matrix external; /* (x nodes, x dims) E_ext, at the time of the stage */
    double coulomb, magnetic[3];
} Plasma;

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

/* The solution at one time. */
typedef struct {
    double t;
    Matrix field; /* (x nodes, field columns) */
    Fluid *fluid; /* for each species */
    Factors *f;   /* likewise */
} Level;

/* ---- fluid.c: the passage between f, its moments and the field ---- */

Level lomac_borrow_fluid(Fluid *fluids, const Plasma *plasma, Work *work);
void lomac_copy_fluid(Level *to, const Level *from, const Plasma *plasma);

/* `count` moments from `first` on, times the charge and added up over the species. */
Matrix lomac_sum_charges(const Plasma *plasma, const Level *level, int first, int count,
                         Work *work);

/* The field of a level's densities; and the whole fluid of its f (3.5). */
void lomac_find_field(Level *level, const Plasma *plasma, Work work);
void lomac_measure_fluid(Level *level, const Plasma *plasma, Work work);

/* Species s's energy less its share of the field's. */
double *lomac_kinetic_energy(const Plasma *plasma, int s, const Level *level, Work *work);

/* Sets each species' share of the field energy, from the mean densities. */
void lomac_share_field(Plasma *plasma);
double lomac_frequency_squared(const Species *species); /* of its plasma oscillation */
double lomac_plasma_frequency(const Plasma *plasma);    /* 0 without the self-field */

#endif
