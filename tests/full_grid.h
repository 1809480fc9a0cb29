/* A plain full-grid DG solver, as an oracle. It shares no code with the library: it works a line
 * at a time with explicit face fluxes, and steps with classical Runge-Kutta. */
#ifndef FULL_GRID_H
#define FULL_GRID_H

#include "clouds.h"

/* f at time t on the nodes of `settings`, with v running fastest.
 * The mesh must be given in full. */
double *full_grid_solution(const lomac_settings *settings, const Ripple *plasma, double t,
                           int steps);

/* The same in 1D2V or 2D2V with equal axes, from f at t = 0. */
double *full_grid_2v(const lomac_settings *settings, const PhaseSpace *start, double t, int steps);

/* Values of a cell's Lagrange polynomials at 0 <= xi <= 1, for nodes on the same scale. */
void lagrange_values(const double *nodes, int count, double xi, double *values);

#endif
