/* Weak Landau damping on the paper's mesh: measures the wave and compares it with linear theory. */
#include "lomac.h"

#include <math.h>
#include <stdio.h>

#define PI 3.14159265358979323846

static const double k = 0.5, theory_rate = -0.1533595, theory_frequency = 1.4156619;

static double ripple(void *context, int term, double x)
{
    (void)context, (void)term;
    return 1 + 0.01 * lomac_cos(k * x);
}

static double maxwellian(void *context, int term, double v)
{
    (void)context, (void)term;
    return lomac_exp(-v * v / 2) / sqrt(2 * PI);
}

int main(void)
{
    static unsigned char arena[LOMAC_ARENA_SIZE(50, 100, 2, 16)];
    const lomac_settings settings = {.length = 2 * PI / k,
                                     .v_max = 6,
                                     .nx = 50,
                                     .nv = 100,
                                     .degree = 2,
                                     .x_factor = ripple,
                                     .v_factor = maxwellian,
                                     .tolerance = 1e-5,
                                     .max_rank = 16};
    const double every = 0.05, settled = 4; /* by then the faster-damped modes have gone */
    double height[3] = {0}, first_t = 0, first_height = 0, last_t = 0, last_height = 0;
    int peaks = 0;
    lomac_diagnostics start, now;
    lomac_error error;
    lomac_solver *solver = lomac_create(&settings, arena, sizeof arena, &error);
    if (!solver)
        return fprintf(stderr, "%s\n", error.message), 1;
    lomac_diagnose(solver, &start);

    puts("Weak Landau damping: k = 0.5, amplitude 0.01, 50 x 100 cells of degree 2\n\n"
         "  peak at t   electric energy   rank");
    for (int sample = 1; sample <= 400; sample++) {
        if (lomac_advance(solver, sample * every, &error))
            return fprintf(stderr, "%s\n", error.message), 1;
        lomac_diagnose(solver, &now);
        height[0] = height[1];
        height[1] = height[2];
        height[2] = log(now.electric_energy);
        if (now.t < settled || height[1] <= height[0] || height[1] < height[2])
            continue;
        /* The top of the parabola through the last three samples. */
        const double slope = (height[2] - height[0]) / 2;
        const double shift = slope / (2 * height[1] - height[0] - height[2]);
        last_t = now.t + (shift - 1) * every;
        last_height = height[1] + slope * shift / 2;
        if (peaks++ == 0) {
            first_t = last_t;
            first_height = last_height;
        }
        printf("%11.3f%18.6e%7d\n", last_t, exp(last_height), now.rank);
    }

    /* The energy goes as the square of the field: twice its rate, and two peaks a period. */
    const double rate = (last_height - first_height) / (2 * (last_t - first_t));
    const double frequency = PI * (peaks - 1) / (last_t - first_t);
    printf("\ndamping rate  %8.5f   theory %8.5f\nfrequency     %8.5f   theory %8.5f\n", rate,
           theory_rate, frequency, theory_frequency);
    printf("energy drift  %8.0e   in %lu steps, with %zu KiB of memory\n",
           fabs(now.total_energy / start.total_energy - 1), (unsigned long)now.steps,
           sizeof arena / 1024);
    return fabs(rate / theory_rate - 1) < 0.01 && fabs(frequency / theory_frequency - 1) < 0.01 ? 0
                                                                                                : 1;
}
