/* `make bench`. Every figure is the best of several timings in this one run. */
#ifndef BENCH_H
#define BENCH_H

#include "solver/solver.h"

double seconds(void);

/* 64-byte aligned and zeroed; exits if there is none. */
double *doubles(size_t count);

/* phases.c: the linker routes the scheme's phases through timers, which add to these. */
enum { EXTRAPOLATE, PROJECT, SOLVE, FLUID, TRUNCATE, PHASES };
extern double phase_seconds[PHASES];

/* The additions and multiplications in the products and stencils of one more step. */
double flops_in_a_step(lomac_solver *solver);

#endif
