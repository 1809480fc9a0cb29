/* Checks, and the plasmas and helpers that the tests share. */
#ifndef HARNESS_H
#define HARNESS_H

#include "lomac.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef PI
#define PI 3.14159265358979323846
#endif
#ifndef COUNT
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#endif

/* A test fails if any check in it does, or if it makes none. */
#define RUN(test) run_test(#test, __FILE__, test)
#define CHECK(condition) check_that((condition), #condition, __FILE__, __LINE__)
#define CHECK_WITHIN(value, low, high)                                                             \
    check_within((value), (low), (high), #value, __FILE__, __LINE__)
#define CHECK_BELOW(value, bound) CHECK_WITHIN(fabs(value), 0, bound)
#define CHECK_NEAR(value, exact, error) CHECK_WITHIN(value, (exact) - (error), (exact) + (error))

void run_test(const char *name, const char *file, void (*test)(void));
bool check_that(bool holds, const char *text, const char *file, int line);
void check_within(double value, double low, double high, const char *text, const char *file,
                  int line);

/* Names the case at hand in any failure that follows. */
void describe(const char *format, ...);

/* Zeroed memory that lasts until the test ends. */
void *allocate(size_t size);

/* Seeded afresh for each test; in [-1, 1). */
double random_number(void);

/* From 0 to count - 1. */
int random_below(int count);

/* The larger of a bound so far and |value|; a NaN sticks. */
double worst(double so_far, double value);

extern char scratch_directory[1000];

/* ---- plasmas.c ---- */

typedef struct {
    double density, velocity, temperature;
} Maxwellian;

/* (1 + alpha cos kx) times a sum of Maxwellians, and times v^2 if `two_stream`. */
typedef struct {
    double k, alpha, v_max;
    Maxwellian part[2];
    bool two_stream;
} Ripple;

extern const Ripple weak_landau, strong_landau, two_stream, bump_on_tail;

double maxwellian(Maxwellian m, double v);
double plasma_f0(void *plasma, double x, double v);
lomac_settings settings_for(const Ripple *plasma, int nx, int nv);

/* These end the test if they fail, since nothing could follow. */
lomac_solver *start(const lomac_settings *settings);
lomac_diagnostics advance(lomac_solver *solver, double t);

typedef struct {
    int count;
    double *position, *weight;
} Nodes;

Nodes nodes_of(const lomac_solver *solver, lomac_axis axis);
double *profile_of(const lomac_solver *solver, lomac_quantity quantity);

/* f at every node, from the factors if there are any, with v running fastest. */
double *nodal_f_of(const lomac_solver *solver);
double largest_difference(const double *a, const double *b, int count);

/* The worst change of mass, momenta or energy that no external field accounts for, relatively. */
double drift(const lomac_diagnostics *first, const lomac_diagnostics *last);

/* Electric energies every 0.1 against tests/data/NAME.csv: the largest difference in their square
 * roots, over the reference's largest. */
double reference_error(const char *name, const double *energies, int count);

/* ---- storage.c: hooks over memory, which fail on demand ---- */

typedef struct {
    lomac_io io;
    unsigned char *bytes;
    size_t size;
    int calls, failing_call; /* counted from 1 */
    bool committed;
} Storage;

enum { STORAGE_FAULT = 77 };

Storage *new_storage(void);
Storage *storage_from_file(const char *path);

/* Into a new arena, full of rubbish. */
lomac_solver *load(const lomac_settings *settings, Storage *storage, lomac_error *error);

/* ---- The suites ---- */

void test_elementary(void);
void test_linalg(void);
void test_kernels(void);
void test_convergence(void);
void test_physics(void);
void test_conservation(void);
void test_oracles(void);
void test_initial_data(void);
void test_arena(void);
void test_least_arena(void);
void test_interface(void);
void test_checkpoints(void);
void test_command(void);
void test_command_files(void);
void test_config(void);
void test_options(void);
void test_repeats(void);
void test_split(void);
void test_examples(void);
void test_stepping(void);
void test_stability(void);
void test_grid(void);
void test_profiles(void);
void test_measure(void);
void test_defaults(void);
void test_inputs(void);
void test_programs(void);
void test_balance(void);
void test_rough(void);
void test_meshes(void);
void test_dimensions(void);
void test_species(void);
void test_lopsided(void);
void test_partners(void);
void test_magnetic(void);
void test_walls(void);
void test_formulas(void);
void test_arrays(void);
void test_signals(void);
void test_durability(void);

#endif
