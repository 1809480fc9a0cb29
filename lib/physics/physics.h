/* The physical processes. Each has a file, with three things side by side: its terms in the kinetic
 * equation, what it gives the moments, and how it limits the step. processes.c calls them all. */
#ifndef LOMAC_PHYSICS_H
#define LOMAC_PHYSICS_H

#include "plasma.h"

/* Transport is streaming, with its walls, and the forces. */
enum { TRANSPORT = 1, SOURCES = 2, COLLISIONS = 4 };

/* The state on which the processes act. Its f is a blend of stored levels. */
typedef struct {
    Level level; /* the fluid and the field */
    const Level *const *past;
    const double *weights;
    int levels;
    unsigned processes; /* those that act on it */
    double field_lead;  /* sources work against the field that they make in this much time */
} State;

static inline bool takes(const State *state, unsigned process)
{
    return (state->processes & process) != 0;
}

/* How fast the processes are, for one species. */
typedef struct {
    double streaming, acceleration, gyration, drag; /* speed over cell width, summed over axes */
    double diffusion, sink;                         /* the fastest rates of decay */
    double frequency;                               /* of the waves that the step must follow */
    double turning, collisions;                     /* the gyrofrequency, and the largest nu */
} Rates;

/* What the settings let one species reach, for the needs of this layer and those above. */
typedef struct {
    Bounds f;
    int species, feed_terms; /* the second counts those of all sources */
    bool collides, partners, sources;
    bool exchanges, magnetised, any_sources, may_be_implicit; /* of the plasma as a whole */
} Reach;

static inline Need fluid_size(const Reach *r)
{
    return (Need)r->f.x * (field_columns(r->f.space->box) + r->species * moment_count(r->f.space));
}

/* ---- processes.c ---- */

/* Adds `weight` times df/dt of species s. */
void lomac_add_processes(Sum *sum, double weight, const Factors *f, const Plasma *plasma, int s,
                         const State *state, Work *work);

/* The stiff processes alone, for an implicit step. Their df/dt is the result times the sum, which
 * stays empty if there are none. */
double lomac_list_stiff_processes(Sum *sum, const Factors *f, const Plasma *plasma, int s,
                                  const Level *level, Work *work);

/* Writes, for each species, the rate at which its moments fall and its external totals rise. */
void lomac_find_losses(Fluid *losses, const Plasma *plasma, const State *state, Work work);

/* What the stiff processes do to the moments in an implicit step: next += gamma times their rate
 * at `next` itself. */
void lomac_relax_fluid(Level *next, const Plasma *plasma, const State *state, double gamma,
                       Work work);

/* `force` is the largest |E + E_ext| along each axis. */
Rates lomac_find_rates(const Plasma *plasma, int s, const Level *level, const double *force,
                       bool with_stiff, Work work);

/* The terms that those processes list, and the coefficients that they leave on the stack. */
int lomac_count_terms(const Reach *r, unsigned processes);
Need lomac_coefficients_size(const Reach *r, unsigned processes);

/* What listing them borrows beyond that; and what any other function of this layer does. */
Need lomac_listing_need(const Reach *r);
Need lomac_fluid_need(const Reach *r);

/* ---- motion.c: speeds along v that depend only on x. All share one pair of terms an axis. ---- */

typedef struct {
    Matrix
        parts[LOMAC_MAX_V_DIMS]; /* (x nodes, 2) the positive and the negative speeds; or empty */
} Motion;

/* Adds the speed factor * (a + b), where b may be NULL. */
void lomac_add_speed(Motion *motion, int axis, double factor, Matrix a, const double *b,
                     Work *work);
/* Adds no speed, but damps the jumps at the faces as that speed would. */
void lomac_add_damping(Motion *motion, int axis, double speed, const Box *box, Work *work);
void lomac_add_motion(Sum *sum, double weight, const Factors *f, const Motion *motion);

/* ---- streaming.c ---- */

void lomac_add_streaming(Sum *sum, double weight, const Factors *f);

/* `field_flux` is a flux of the field's energy along each axis, of which the species carries its
 * share. */
void lomac_add_fluxes(Fluid *loss, const Plasma *plasma, int s, const State *state,
                      Matrix field_flux, Work work);
void lomac_rate_streaming(Rates *rates, const Species *species);

/* ---- acceleration.c ---- */

void lomac_add_acceleration(Motion *motion, const Plasma *plasma, int s, const State *state,
                            Work *work);

/* Starts every species' losses, and returns the flux of the field's energy. */
Matrix lomac_find_field_sources(Fluid *losses, const Plasma *plasma, const State *state,
                                Work *work);
void lomac_rate_acceleration(Rates *rates, const Plasma *plasma, int s, const Level *level,
                             const double *force);

/* ---- walls.c. The left end is 0, and the right 1. ---- */

void lomac_add_walls(Sum *sum, double weight, const Factors *f, const Plasma *plasma, int s,
                     Work work);

/* What enters, of each moment, given what leaves. Returns how many times the wall's feed does. */
double lomac_find_influx(double *in, const Plasma *plasma, int s, int end, const double *out,
                         Work work);

/* For the flux of the particles that move towards one end, which is given apart from its means. */
void lomac_add_wall_fluxes(Fluid *loss, const Plasma *plasma, int s, int end, Matrix flux,
                           const double *means, Work work);

/* Of each moment: what leaves, less what enters. */
void lomac_find_wall_flux(double *net, const Plasma *plasma, int s, const Factors *f, int end,
                          Work work);

/* ---- sources.c ---- */

void lomac_add_sources(Sum *sum, double weight, const Factors *f, const Species *species);
void lomac_add_source_moments(Fluid *losses, const Plasma *plasma, const State *state, Work work);
void lomac_rate_sink(Rates *rates, const Species *species);

/* ---- magnetic.c ---- */

/* dv_a/dt is the sum over b of this times v_b. */
double lomac_turning_rate(const Plasma *plasma, int s, int a, int b);
double lomac_gyrofrequency(const Plasma *plasma, int s);

void lomac_add_gyration(Sum *sum, Motion *motion, double weight, const Factors *f,
                        const Plasma *plasma, int s, Work *work);
void lomac_add_lorentz_force(Fluid *loss, const Plasma *plasma, int s, const Level *level);
void lomac_rate_gyration(Rates *rates, const Plasma *plasma, int s);

/* ---- collisions.c ---- */

/* (x nodes, v dims + 1): the velocity of species s, then its temperature per unit mass. Where the
 * moments are only noise, all are zero. */
Matrix lomac_find_flow(const Plasma *plasma, int s, const Level *level, Work *work);

/* One Dougherty operator. It pulls towards a flow, at the frequency nu times any scale. */
typedef struct {
    Matrix flow;
    double nu;
    double *scale; /* (x nodes), or NULL */
} Collisions;

Collisions lomac_own_collisions(const Plasma *plasma, int s, const Level *level, Work *work);

/* Adds `weight` times them. With a scale, that uses up the flow. */
void lomac_add_collisions(Sum *sum, Motion *motion, double weight, Collisions c, const Factors *f,
                          Work *work);
void lomac_rate_collisions(Rates *rates, const Space *space, Collisions c);

/* ---- partners.c ---- */

/* Turns a species' collisions with itself into those with all its partners. */
void lomac_add_partners(Collisions *c, const Plasma *plasma, int s, const Level *level, Work work);

/* K / (n_s n_r), where K = m_s n_s nu_sr is the same either way. `heat` is the sum of their
 * temperatures per unit mass. */
double lomac_coulomb_friction(const Plasma *plasma, int s, int r, double heat);

/* ---- exchange.c: what partners give the moments; explicitly, and implicitly ---- */

void lomac_add_exchange(Fluid *losses, const Plasma *plasma, const Level *level, Work work);
void lomac_solve_exchange(Level *next, const Plasma *plasma, const Level *ahead, double gamma,
                          Work work);

#endif
