/* Drives a uniform plasma with a small travelling wave, at several frequencies, and compares the
 * total field with linear response: E + E_ext = E_ext / epsilon(k, omega). */
#include "lomac.h"

#include <math.h>
#include <stdio.h>

#define PI 3.14159265358979323846

enum { NX = 12, NV = 120, DEGREE = 2, NODES = NX * (DEGREE + 1), RANK = 16 };
static const double k = 0.5, amplitude = 1e-5, ramp = 10;
static const double settled = 60; /* Landau damping has removed the transient by then */

static double maxwellian(void *context, double x, double v)
{
    (void)context, (void)x;
    return lomac_exp(-v * v / 2) / sqrt(2 * PI);
}

static double travelling_wave(void *context, double x, double t)
{
    const double omega = *(const double *)context;
    const double envelope = t < ramp ? (1 - lomac_cos(PI * t / ramp)) / 2 : 1;
    return amplitude * envelope * lomac_cos(k * x - omega * t);
}

/* epsilon = 1 + the integral over t > 0 of t exp(i omega t - k^2 t^2 / 2). */
static void print_theory(double omega)
{
    const double dt = 1e-3;
    double real = 1, imaginary = 0;
    for (int i = 0; i < 20000; i++) {
        const double t = (i + 0.5) * dt;
        real += dt * t * exp(-k * k * t * t / 2) * cos(omega * t);
        imaginary += dt * t * exp(-k * k * t * t / 2) * sin(omega * t);
    }
    printf(",%.4f,%.4f", 1 / hypot(real, imaginary), -atan2(imaginary, real));
}

static void print_response(const lomac_solver *solver, double omega)
{
    double x[NODES], weight[NODES], field[NODES], real = 1, imaginary = 0;
    lomac_nodes(solver, LOMAC_X, x, weight);
    lomac_profile(solver, LOMAC_FIELD, field);
    for (int i = 0; i < NODES; i++) {
        const double phase = k * x[i] - omega * settled, share = weight[i] * k / PI / amplitude;
        real += share * field[i] * cos(phase);
        imaginary -= share * field[i] * sin(phase);
    }
    printf(",%.4f,%.4f", hypot(real, imaginary), atan2(imaginary, real));
}

int main(void)
{
    static unsigned char arena[LOMAC_ARENA_SIZE(NX, NV, DEGREE, RANK)];
    puts("omega,gain,phase,theory_gain,theory_phase,work");
    for (int i = 0; i < 5; i++) {
        double omega = 1 + 0.2 * i;
        const lomac_settings settings = {.length = 2 * PI / k,
                                         .nx = NX,
                                         .nv = NV,
                                         .degree = DEGREE,
                                         .max_rank = RANK,
                                         .f0 = maxwellian,
                                         .external_field = travelling_wave,
                                         .context = &omega};
        lomac_diagnostics last;
        lomac_error error;
        lomac_solver *solver = lomac_create(&settings, arena, sizeof arena, &error);
        if (!solver || lomac_advance(solver, settled, &error))
            return fprintf(stderr, "%s\n", error.message), 1;
        lomac_diagnose(solver, &last);
        printf("%.1f", omega);
        print_response(solver, omega);
        print_theory(omega);
        printf(",%.4e\n", last.external_work);
    }
    return 0;
}
