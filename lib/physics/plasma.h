/* The plasma's description, which never changes, and its state. */
#ifndef LOMAC_PLASMA_H
#define LOMAC_PLASMA_H

#include "../factors/factors.h"

typedef struct {
    Space space;
    double charge, mass, nu;
    double mean_density;
    double field_share; /* of E^2 / 2, which this species' energy carries */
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

static inline bool has_collisions(const Plasma *plasma)
{
    bool collides = false;
    for (int s = 0; s < species_count(plasma); s++)
        collides |= plasma->species[s].nu > 0;
    return collides;
}

/* One species' macroscopic state, per unit mass. */
typedef struct {
    Matrix moments;           /* (x nodes, moments); the energy includes its share of the field's */
    double owed[MAX_MOMENTS]; /* the mean of what rounding took from each */
    double impulse[LOMAC_MAX_X_DIMS], work; /* given by the external field so far */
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
