/* Answers from theory, computed here by means that share nothing with the solver. */
#ifndef THEORY_H
#define THEORY_H

#include "harness.h"

/* A ripple of relative size alpha on a population whose velocity distribution has the Fourier
 * transform density * shape(width * eta) * exp(-i velocity eta). */
typedef struct {
    double density, velocity, width, alpha;
    double (*shape)(double z);
    double charge, mass; /* zeros mean 1 */
} Population;

double gaussian_shape(double z); /* width is the thermal speed */
double kappa_shape(double z);    /* of (1 + (v / width)^2)^-3 */
double top_hat_shape(double z);  /* width is half of the hat's */

/* The field's amplitude at rows 0.1 apart, in the linearised collisionless problem. */
double *linear_field(const Population *populations, int count, double k, int rows);

/* Electric energies against those amplitudes: the largest difference in amplitude,
 * over the peak. */
double linear_error(const double *energies, const double *amplitudes, double k, int rows);

/* The density in Sod's tube at x / t, for a gas with gamma = 3: at rest, with density and pressure
 * (1, 1) on the left and (0.125, 0.1) on the right. */
double sod_density(double speed);

#endif
