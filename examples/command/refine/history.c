/* What users look at: the field, and each species' density, current and pressure. At a jump no mesh
 * converges point by point, so profiles are compared by their means and their running integrals,
 * which are taken over bins. */
#include "refine.h"

#include <math.h>
#include <stdlib.h>

enum { PROFILE_TIMES = 32 };

/* A quantity that hardly varies is judged by this share of how much its species does... */
#define SHARE_OF_VARIATION 0.1
/* ...and a mean that hardly changes by this share of its size. */
#define SHARE_OF_SIZE 1e-3
#define ROUND_OFF 1e-13

void lay_out(Layout *layout, const Setup *coarse)
{
    static const int firsts[] = {LOMAC_DENSITY, LOMAC_CURRENT, LOMAC_PRESSURE_XX};
    const lomac_settings *settings = &coarse->settings;
    const int dims = settings->v_dims, counts[] = {1, dims, dims * (dims + 1) / 2};
    *layout = (Layout){.bins = {1, 1}};
    for (int a = 0; a < settings->x_dims; a++) {
        const int cells = a ? settings->ny : settings->nx;
        layout->bins[a] = cells * (int)fmax(ceil(8.0 / cells), 2);
        /* A slow species' layer at a wall is thinner than any cell, so a bin takes it whole. */
        if (settings->boundary[LEFT])
            layout->bins[a] = (int)fmax(cells / 2.0, 6);
        layout->profile[layout->count++] = (Profile){FIELD, 0, a ? LOMAC_FIELD_Y : LOMAC_FIELD};
    }
    for (int m = 0; m < 3 * settings->species_count; m++)
        for (int i = 0; i < counts[m % 3]; i++)
            layout->profile[layout->count++] =
                (Profile){DENSITY + m, m / 3, (lomac_quantity)(firsts[m % 3] + i)};
}

bool record_stop(History *history, const Layout *layout, const Run *run)
{
    const Group *all = &run->problem->options.all;
    const double t_end = number(all, OPT_T_END);
    const int64_t gap = 1 + (int64_t)(t_end / number(all, OPT_EVERY) / PROFILE_TIMES);
    const size_t bins = (size_t)layout->bins[0] * (size_t)layout->bins[1];
    const size_t count =
        history->stops++ % gap == 0 || run->now.t == t_end ? bins * (size_t)layout->count : 0;
    if (history->used + HEAD + count > history->room)
        history->values = resized(
            history->values, (history->room = 2 * (history->used + HEAD + count)) * sizeof(double));
    double *values = history->values + history->used;
    history->used += HEAD + count;
    *values++ = run->now.t;
    *values++ = sqrt(run->now.electric_energy);
    *values++ = run->now.external_work;
    *values++ = (double)count;
    for (const Profile *p = layout->profile; count && p < layout->profile + layout->count;
         p++, values += bins)
        lomac_binned_profile(run->solver, p->species, p->quantity, layout->bins, values);
    return count > 0;
}

static double gap_at(const History *a, const History *b, size_t i)
{
    return a->values[i] - (b ? b->values[i] : 0);
}

static double mean_of(const History *a, const History *b, size_t at, int count, int stride)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += gap_at(a, b, at + (size_t)(i * stride));
    return sum / count;
}

/* Along each line of bins, less its mean: the spread of the running integral. The longest wave
 * counts with its own root mean square, and mode m with 1 / m of it. */
static double ripple_of(const History *a, const History *b, size_t at, const int bins[2])
{
    double square = 0;
    for (int axis = 0; axis < 2; axis++)
        for (int line = 0, n = bins[axis], stride = axis ? 1 : bins[1]; line < bins[!axis];
             line++) {
            const size_t first = at + (size_t)(axis ? line * n : line);
            const double mean = mean_of(a, b, first, n, stride);
            double integral = 0, sum = 0, squares = 0;
            for (int i = 0; i < n; i++) {
                integral += 2 * PI / n * (gap_at(a, b, first + (size_t)(i * stride)) - mean);
                sum += integral / n;
                squares += integral * integral / n;
            }
            square += fmax(squares - sum * sum, 0) / bins[!axis];
        }
    return sqrt(square);
}

bool read_gaps(Gaps *gaps, const Layout *layout, const History *a, const History *b)
{
    const size_t stop = gaps->read;
    const int bins = layout->bins[0] * layout->bins[1];
    if (stop >= a->used || (b && stop >= b->used))
        return false;
    gaps->t = a->values[stop];
    gaps->ripple[AMPLITUDE] = fmax(gaps->ripple[AMPLITUDE], fabs(gap_at(a, b, stop + 1)));
    gaps->change[WORK] = fmax(gaps->change[WORK], fabs(gap_at(a, b, stop + 2)));
    gaps->read += HEAD + (size_t)a->values[stop + 3];
    for (size_t at = HEAD, i = 0; stop + at < gaps->read; at += (size_t)bins, i++) {
        const double start = mean_of(a, b, at, bins, 1);
        const int m = layout->profile[i].measure;
        gaps->ripple[m] = fmax(gaps->ripple[m], ripple_of(a, b, stop + at, layout->bins));
        gaps->change[m] = fmax(gaps->change[m], fabs(mean_of(a, b, stop + at, bins, 1) - start));
        gaps->start[m] = fmax(gaps->start[m], fabs(start));
    }
    return true;
}

/* Beside a vacuum a jump rings below zero on any mesh. There is no local frame there, and so no
 * pressure. */
static bool rings(const Run *run, int s, double mean)
{
    const int count = lomac_nodes(run->solver, LOMAC_X, NULL, NULL) *
                      (int)fmax(lomac_nodes(run->solver, LOMAC_Y, NULL, NULL), 1);
    double *density = zeroed((size_t)count, sizeof *density), least = 0;
    lomac_species_profile(run->solver, s, LOMAC_DENSITY, density);
    for (int i = 0; i < count; i++)
        least = fmin(least, density[i]);
    free(density);
    return least < -0.01 * mean;
}

/* A species' sizes are n, n c and m n c^2, with c its spread of speeds. A drift adds to the
 * round-off. */
void update_sizes(Scales *scales, const Run *run, int s, const lomac_diagnostics *own)
{
    const Problem *problem = run->problem;
    const Species *species = &problem->species[s];
    const double volume = problem->length[0] * (problem->x_dims > 1 ? problem->length[1] : 1);
    const double n = own->mass / (species->mass * volume),
                 square = 2 * fabs(own->kinetic_energy) / own->mass;
    const double drift = own->momentum * own->momentum + own->momentum_y * own->momentum_y +
                         own->momentum_z * own->momentum_z;
    const double spread = fmax(square - drift / (own->mass * own->mass), ROUND_OFF * square);
    const double sizes[] = {n, n * sqrt(spread), species->mass * n * spread},
                 whole[] = {n, n * sqrt(square), species->mass * n * square};
    for (int i = 0, m = DENSITY + 3 * s; i < 3; i++, m++) {
        scales->size[m] = fmax(scales->size[m], sizes[i]);
        scales->noise[m] = fmax(scales->noise[m], ROUND_OFF * whole[i]);
    }
    scales->skipped[PRESSURE + 3 * s] |= run->now.t > 0 && rings(run, s, n);
    scales->noise[FIELD] =
        fmax(scales->noise[FIELD], ROUND_OFF * fabs(species->charge) * n / problem->k[0]);
    scales->size[WORK] = fmax(scales->size[WORK], run->now.total_energy);
    scales->noise[AMPLITUDE] = scales->noise[FIELD] * sqrt(volume);
}

static double scaled_gap(const Gaps *gaps, const Scales *scales, int m)
{
    const Gaps *own = &scales->variation;
    const double noise = scales->noise[m], ripple = fmax(gaps->ripple[m] - noise, 0);
    if (m < DENSITY)
        return ripple > 0 && scales->has_field ? ripple / fmax(own->ripple[m], noise) : 0;
    if (scales->skipped[m] || !(scales->size[m] > 0))
        return 0;
    double variation = 0;
    for (int i = 0, other = m - (m - DENSITY) % 3; i < 3; i++, other++)
        variation =
            fmax(variation, fmax(own->ripple[other], own->change[other]) / scales->size[other]);
    const double size = scales->size[m];
    const double scale = fmax(fmax(own->ripple[m], own->change[m]),
                              fmax(SHARE_OF_VARIATION * variation * size, noise));
    return ripple / scale + gaps->change[m] / fmax(scale, SHARE_OF_SIZE * size) +
           gaps->start[m] / size;
}

/* The work is a column of the history. So are the mean density and current, as the mass and the
 * momentum. */
static double gap_in_total(const Gaps *gaps, const Scales *scales, int m)
{
    const double scale = fmax(scales->variation.change[m], SHARE_OF_SIZE * scales->size[m]);
    return (m == WORK || (m >= DENSITY && (m - DENSITY) % 3 < 2)) && scale > 0
               ? gaps->change[m] / scale
               : 0;
}

double worst_gap(const Gaps *gaps, const Scales *scales, double leeway, int *measure)
{
    double worst = -1;
    for (int m = AMPLITUDE; m < MEASURES; m++) {
        const double gap = fmin(
            fmax(scales->allowance * scaled_gap(gaps, scales, m) / (m == AMPLITUDE ? 1 : leeway),
                 gap_in_total(gaps, scales, m)),
            1);
        if (gap > worst && measure)
            *measure = m;
        worst = fmax(gap, worst);
    }
    return worst;
}
