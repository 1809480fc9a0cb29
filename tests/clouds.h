/* Plasmas in any dimension, for the tests of dimensions and species. */
#ifndef CLOUDS_H
#define CLOUDS_H

#include "harness.h"

/* 1 + alpha[0] cos(kx) + alpha[1] cos(ky) + diagonal cos(k (x + y)), times up to two
 * Maxwellians. */
typedef struct {
    double k, alpha[2], diagonal;
    struct {
        double density, velocity[3], temperature[3]; /* the temperature is per unit mass */
    } part[2];
    int dims; /* in v; set by species_of */
} Cloud;

double cloud_f0(void *cloud, const double *x, const double *v);
lomac_species *species_of(const Cloud *cloud, int v_dims);
lomac_settings cloud_settings(const Cloud *cloud, int x_dims, int v_dims, int nx, int nv);

/* f of one species at every node, indexed [x, y, vx, vy, vz]; an absent axis has one node, at 0. */
typedef struct {
    Nodes axis[5];
    int places, speeds; /* nodes in space, and in velocity */
    double *f;
} PhaseSpace;

PhaseSpace phase_space_of(const lomac_solver *solver, int species);

/* Fills in a node's five coordinates, and returns its quadrature weight in velocity. */
double node_at(double point[5], const PhaseSpace *space, int index);

#endif
