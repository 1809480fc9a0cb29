/* What the page asks of the library, as functions that take and return only numbers. */
#include "lomac.h"

#include <math.h>

#ifdef __wasm__
#define EXPORTED(name) __attribute__((export_name(#name))) name
#else
#define EXPORTED(name) name
#endif

#define PI 3.14159265358979323846

/* page.js names the same mesh in the command that it shows. */
enum { NX = 20, NV = 48, DEGREE = 2, FULL_RANK = NX * (DEGREE + 1) };
enum { WEAK_LANDAU, STRONG_LANDAU, TWO_STREAM, BUMP_ON_TAIL };

static int plasma;
static double alpha, k;
static lomac_solver *solver;
static lomac_error error;

static double ripple(void *context, int term, double x)
{
    (void)context, (void)term;
    return 1 + alpha * lomac_cos(k * x);
}

static double maxwellian(double density, double drift, double temperature, double v)
{
    return density * lomac_exp(-(v - drift) * (v - drift) / (2 * temperature)) /
           sqrt(2 * PI * temperature);
}

static double profile(void *context, int term, double v)
{
    const double unit = maxwellian(1, 0, 1, v);
    (void)context, (void)term;
    return plasma == TWO_STREAM     ? v * v * unit
           : plasma == BUMP_ON_TAIL ? 0.9 * unit + maxwellian(0.2 * sqrt(0.5), 4.5, 0.5, v)
                                    : unit;
}

/* This and the next return 0, or else `message` says what is wrong. */
int EXPORTED(start)(int which, double amplitude, double wave_number, double v_max, double nu,
                    double tolerance, int max_rank)
{
    static unsigned char arena[LOMAC_ARENA_SIZE(NX, NV, DEGREE, FULL_RANK)];
    const lomac_settings settings = {.length = 2 * PI / wave_number,
                                     .v_max = v_max,
                                     .nx = NX,
                                     .nv = NV,
                                     .degree = DEGREE,
                                     .nu = nu,
                                     .x_factor = ripple,
                                     .v_factor = profile,
                                     .tolerance = tolerance,
                                     .max_rank = max_rank};
    plasma = which;
    alpha = amplitude;
    k = wave_number;
    solver = lomac_create(&settings, arena, sizeof arena, &error);
    return !solver;
}

int EXPORTED(step_towards)(double t)
{
    return lomac_step(solver, t, &error) != LOMAC_OK;
}

double EXPORTED(time_now)(void)
{
    return lomac_time(solver);
}

const char *EXPORTED(message)(void)
{
    return error.message;
}

uint64_t EXPORTED(fingerprint)(void)
{
    return lomac_fingerprint(solver);
}

/* Seven totals; the nodes and the weights in x, then in v; and each column's x and v factors. */
const double *EXPORTED(state)(void)
{
    enum { X = NX * (DEGREE + 1), V = NV * (DEGREE + 1), TOTALS = 7 };
    static double values[TOTALS + (2 + FULL_RANK) * (X + V)];
    lomac_diagnostics now;
    lomac_factors f;
    lomac_diagnose(solver, &now);
    lomac_get_factors(solver, &f);
    const double totals[TOTALS] = {now.t,        now.electric_energy, now.mass,
                                   now.momentum, now.total_energy,    now.tolerance,
                                   f.rank};
    double *to = values;
    for (int i = 0; i < TOTALS; i++)
        *to++ = totals[i];
    to += 2 * lomac_nodes(solver, LOMAC_X, to, to + X);
    to += 2 * lomac_nodes(solver, LOMAC_V, to, to + V);
    for (size_t l = 0; l < (size_t)f.rank; l++) {
        for (size_t i = 0; i < X; i++)
            *to++ = f.x[i + l * f.x_stride];
        for (size_t j = 0; j < V; j++)
            *to++ = f.v[j + l * f.v_stride];
    }
    return values;
}
