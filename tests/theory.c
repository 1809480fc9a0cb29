#include "theory.h"

double gaussian_shape(double z)
{
    return exp(-z * z / 2);
}

double kappa_shape(double z)
{
    return (1 + z + z * z / 3) * exp(-z);
}

double top_hat_shape(double z)
{
    return z == 0 ? 1 : sin(z) / z;
}

/* The charge obeys the Volterra equation q(t) = free(t) - integral of memory(t - s) q(s) ds. The
 * memory starts at zero, so the trapezoidal rule is explicit. */
static double *solve_volterra(const Population *populations, int count, double k, int rows,
                              int per_row)
{
    const int steps = (rows - 1) * per_row + 1;
    const double dt = 0.1 / per_row;
    double(*charge)[2] = allocate((size_t)steps * sizeof *charge),
    (*memory)[2] = allocate((size_t)steps * sizeof *memory);
    double *amplitudes = allocate((size_t)rows * sizeof *amplitudes);
    for (int n = 0; n < steps; n++) {
        const double t = n * dt;
        for (const Population *p = populations; p < populations + count; p++) {
            const double q = p->mass > 0 ? p->charge : 1,
                         size = p->density * p->shape(p->width * k * t);
            for (int part = 0; part < 2; part++) {
                const double value = size * cos(k * p->velocity * t + part * PI / 2);
                charge[n][part] += q * p->alpha * value;
                memory[n][part] += q * q / (p->mass > 0 ? p->mass : 1) * t * value;
            }
        }
        for (int m = 0; m < n; m++) {
            const double *a = memory[n - m], *b = charge[m], weight = m ? dt : dt / 2;
            charge[n][0] -= weight * (a[0] * b[0] - a[1] * b[1]);
            charge[n][1] -= weight * (a[0] * b[1] + a[1] * b[0]);
        }
        if (n % per_row == 0)
            amplitudes[n / per_row] = hypot(charge[n][0], charge[n][1]) / k;
    }
    return amplitudes;
}

double *linear_field(const Population *populations, int count, double k, int rows)
{
    return solve_volterra(populations, count, k, rows, rows > 400 ? 10 : 30);
}

double linear_error(const double *energies, const double *amplitudes, double k, int rows)
{
    double error = 0, peak = 0;
    for (int i = 0; i < rows; i++) {
        error = worst(error, sqrt(2 * k * energies[i] / PI) - amplitudes[i]);
        peak = worst(peak, amplitudes[i]);
    }
    return error / peak;
}

/* A rarefaction runs left and a shock right. With gamma = 3, the speed of sound in the rarefaction
 * is proportional to the density, and u + c is constant across it. */
double sod_density(double speed)
{
    const double sound = sqrt(3), thin = 0.125, low = 0.1;
    double below = low, above = 1, pressure = 0, velocity = 0;
    for (int i = 0; i < 60; i++) {
        pressure = (below + above) / 2;
        velocity = sound * (1 - cbrt(pressure));
        const double behind_shock = (pressure - low) / sqrt(thin * (2 * pressure + low));
        *(behind_shock > velocity ? &above : &below) = pressure;
    }
    const double shocked = thin * (2 * pressure + low) / (pressure + 2 * low);
    if (speed < velocity)
        return fmin(fmax((sound - speed) / (2 * sound), cbrt(pressure)), 1);
    return speed < velocity * shocked / (shocked - thin) ? shocked : thin;
}
