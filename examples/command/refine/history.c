/* What users look at: the field, and each species' density, current and pressure. At a jump no mesh
 * converges point by point, so those profiles are compared by their means and their running
 * integrals, which are taken over bins. Velocity and temperature show a thin plasma as much as a
 * dense one, and are compared bin by bin. The fluxes at the walls are compared row by row. */
#include "refine.h"

#include <math.h>
#include <stdlib.h>

enum { PROFILE_TIMES = 32 };

/* A quantity that hardly varies is judged by this share of how much its species does... */
#define SHARE_OF_VARIATION 0.1
/* ...and a mean that hardly changes by this share of its size. */
#define SHARE_OF_SIZE 1e-3
/* A smaller flux than this share of the thermal one is not refined for: that could take any work.
 */
#define SMALL_FLUX 0.03
/* Velocity and temperature count where the density is above this share of its peak, and this many
 * times its deepest dip below zero. */
#define THINNEST 1e-3
#define ABOVE_DIPS 30
#define ROUND_OFF 1e-13
/* Between walls, what enters balances what leaves only this well. */
#define ROUND_OFF_AT_WALLS 1e-9

void lay_out(Layout *layout, const Setup *coarse)
{
    static const lomac_quantity firsts[] = {LOMAC_DENSITY, LOMAC_CURRENT, LOMAC_PRESSURE_XX,
                                            LOMAC_VELOCITY, LOMAC_TEMPERATURE};
    const lomac_settings *settings = &coarse->settings;
    const int dims = settings->v_dims, counts[] = {1, dims, dims * (dims + 1) / 2, dims, 1};
    *layout = (Layout){.bins = {1, 1},
                       .fluxes = settings->boundary[LEFT] ? FLUXES * settings->species_count : 0};
    for (int a = 0; a < settings->x_dims; a++) {
        const int cells = a ? settings->ny : settings->nx;
        layout->bins[a] = cells * (int)fmax(ceil(8.0 / cells), 2);
        /* A slow species' layer at a wall is thinner than any cell, so a bin takes it whole. */
        if (settings->boundary[LEFT])
            layout->bins[a] = (int)fmax(cells / 2.0, 6);
        layout->profile[layout->count++] = (Profile){FIELD, 0, a ? LOMAC_FIELD_Y : LOMAC_FIELD};
    }
    for (int s = 0; s < settings->species_count; s++)
        for (int k = 0; k < COUNT(firsts); k++)
            for (int i = 0; i < counts[k]; i++)
                layout->profile[layout->count++] =
                    (Profile){measure_of(DENSITY + k, s), s, (lomac_quantity)((int)firsts[k] + i)};
}

/* Beside a vacuum a jump rings below zero on any mesh. */
static double deepest_dip(const Run *run, int s)
{
    const int count = lomac_nodes(run->solver, LOMAC_X, NULL, NULL) *
                      (int)fmax(lomac_nodes(run->solver, LOMAC_Y, NULL, NULL), 1);
    double *density = zeroed((size_t)count, sizeof *density), least = 0;
    lomac_species_profile(run->solver, s, LOMAC_DENSITY, density);
    for (int i = 0; i < count; i++)
        least = fmin(least, density[i]);
    free(density);
    return -least;
}

/* A bin whose neighbour is thin may be thin in part. */
static double least_around(const double *density, const int bins[2], int i)
{
    const int row = i / bins[1], line = i % bins[1];
    const double along_x = fmin(density[row > 0 ? i - bins[1] : i],
                                density[row + 1 < bins[0] ? i + bins[1] : i]),
                 along_y =
                     fmin(density[line > 0 ? i - 1 : i], density[line + 1 < bins[1] ? i + 1 : i]);
    return fmin(density[i], fmin(along_x, along_y));
}

/* Writes a species' profiles, which start at `at`. Its velocity and temperature in a bin are those
 * of all the plasma there, or NaN where that is too thin. Returns where they end. */
static size_t record_species(History *history, const History *finest, size_t at, const Profile *p,
                             const Layout *layout, const Run *run)
{
    static const int diagonal[] = {0, 2, 5};
    const size_t bins = (size_t)layout->bins[0] * (size_t)layout->bins[1],
                 dims = (size_t)run->problem->v_dims;
    double *density = history->values + at, *flow = density, peak = 0;
    const double dip = finest == history ? deepest_dip(run, p->species) : 0;
    for (; kind_of(p->measure) < VELOCITY; p++, flow += bins)
        lomac_binned_profile(run->solver, p->species, p->quantity, layout->bins, flow);
    const double *current = density + bins, *pressure = current + dims * bins;
    at += (size_t)(flow - density);
    for (size_t i = 0; i < bins; i++)
        peak = fmax(peak, density[i]);
    const double least = fmax(THINNEST * peak, ABOVE_DIPS * dip);
    history->thinnest = fmax(history->thinnest, peak > 0 ? fmin(least / peak, 1) : THINNEST);
    for (size_t i = 0; i < bins; i++) {
        const bool counts = finest == history ? least_around(density, layout->bins, (int)i) > least
                                              : at < finest->used && !isnan(finest->values[at + i]);
        const double inverse = counts ? 1 / fmax(density[i], THINNEST * peak / 2) : NAN;
        flow[dims * bins + i] = 0;
        for (size_t a = 0; a < dims && a < 3; a++) {
            flow[a * bins + i] = current[a * bins + i] * inverse;
            flow[dims * bins + i] +=
                pressure[(size_t)diagonal[a] * bins + i] * inverse / (double)dims;
        }
    }
    return at + (dims + 1) * bins;
}

static void record_fluxes(double *values, const Run *run, int s)
{
    lomac_diagnostics own = run->now;
    if (run->setup.settings.species_count > 1)
        lomac_diagnose_species(run->solver, s, &own);
    for (int end = LEFT; end <= RIGHT; end++) {
        values[end] = own.particle_flux[end];
        values[2 + end] = own.energy_flux[end];
    }
}

bool record_stop(History *history, const History *finest, const Layout *layout, const Run *run)
{
    const Group *all = &run->problem->options.all;
    const double t_end = number(all, OPT_T_END);
    const int64_t gap = 1 + (int64_t)(t_end / number(all, OPT_EVERY) / PROFILE_TIMES);
    const size_t bins = (size_t)layout->bins[0] * (size_t)layout->bins[1];
    const size_t count =
        history->stops++ % gap == 0 || run->now.t == t_end ? bins * (size_t)layout->count : 0;
    const size_t start = history->used;
    history->used += HEAD + (size_t)layout->fluxes + count;
    if (history->used > history->room)
        history->values =
            resized(history->values, (history->room = 2 * history->used) * sizeof(double));
    double *values = history->values + start;
    history->thinnest = count ? 0 : history->thinnest;
    *values++ = run->now.t;
    *values++ = sqrt(run->now.electric_energy);
    *values++ = run->now.external_work;
    *values++ = (double)count;
    for (int s = 0; s < layout->fluxes / FLUXES; s++, values += FLUXES)
        record_fluxes(values, run, s);
    size_t at = (size_t)(values - history->values);
    for (const Profile *p = layout->profile; count && p < layout->profile + layout->count; p++)
        if (p->measure == FIELD) {
            lomac_binned_profile(run->solver, 0, p->quantity, layout->bins, history->values + at);
            at += bins;
        } else if (kind_of(p->measure) == DENSITY) {
            at = record_species(history, finest, at, p, layout, run);
        }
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

/* Over the bins that count: the range of one history; or the difference of two, in a norm of fourth
 * powers. A mean square lets a thin region be far off, and the largest difference would never fall
 * at a shock. The mean over the particles is left to the current and the pressure. */
static double local_gap(const History *a, const History *b, size_t at, size_t density, size_t bins)
{
    double low = HUGE_VAL, high = -HUGE_VAL, fourth = 0, count = 0, mass = 0, offset = 0;
    for (size_t i = 0; i < bins; i++)
        if (!isnan(gap_at(a, b, at + i))) {
            mass += fabs(a->values[density + i]);
            offset += fabs(a->values[density + i]) * gap_at(a, b, at + i);
        }
    for (size_t i = 0; i < bins; i++) {
        const double gap = gap_at(a, b, at + i) - offset / mass;
        if (isnan(gap))
            continue;
        low = fmin(low, gap);
        high = fmax(high, gap);
        fourth += gap * gap * gap * gap;
        count++;
    }
    return count == 0 ? 0 : b ? sqrt(sqrt(fourth / count)) : high - low;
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
    for (int i = 0; i < layout->fluxes; i++) {
        const int m = measure_of(FLUX + i % FLUXES, i / FLUXES);
        gaps->ripple[m] = fmax(gaps->ripple[m], fabs(gap_at(a, b, stop + HEAD + (size_t)i)));
    }
    size_t at = HEAD + (size_t)layout->fluxes, density = 0;
    gaps->read += at + (size_t)a->values[stop + 3];
    for (int i = 0; stop + at < gaps->read; at += (size_t)bins, i++) {
        const int m = layout->profile[i].measure;
        density = kind_of(m) == DENSITY ? stop + at : density;
        if (kind_of(m) >= VELOCITY) {
            gaps->ripple[m] =
                fmax(gaps->ripple[m], local_gap(a, b, stop + at, density, (size_t)bins));
            continue;
        }
        const double start = mean_of(a, b, at, bins, 1);
        gaps->ripple[m] = fmax(gaps->ripple[m], ripple_of(a, b, stop + at, layout->bins));
        gaps->change[m] = fmax(gaps->change[m], fabs(mean_of(a, b, stop + at, bins, 1) - start));
        gaps->start[m] = fmax(gaps->start[m], fabs(start));
    }
    return true;
}

/* A species' sizes are n, n c, m n c^2, c and m c^2, with c its spread of speeds; and its fluxes'
 * are n c and m n c^3. A drift adds to the round-off. */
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
    const double round_off = has_walls(problem) ? ROUND_OFF_AT_WALLS : ROUND_OFF;
    for (int whole = 0; whole < 2; whole++) {
        const double c = sqrt(whole ? square : spread),
                     heat = species->mass * (whole ? square : spread);
        const double sizes[OF_SPECIES] = {
            n,     n * c, n * heat,     c,           heat / problem->v_dims,
            n * c, n * c, n * c * heat, n * c * heat};
        double *largest = (whole ? scales->noise : scales->size) + measure_of(DENSITY, s);
        for (int i = 0; i < OF_SPECIES; i++)
            largest[i] = fmax(largest[i], (whole ? round_off : 1) * sizes[i]);
    }
    /* Where the density rings there is no local frame, and so no pressure. */
    scales->skipped[measure_of(PRESSURE, s)] |= run->now.t > 0 && deepest_dip(run, s) > 0.01 * n;
    scales->noise[FIELD] =
        fmax(scales->noise[FIELD], round_off * fabs(species->charge) * n / problem->k[0]);
    scales->size[WORK] = fmax(scales->size[WORK], run->now.total_energy);
    scales->noise[AMPLITUDE] = scales->noise[FIELD] * sqrt(volume);
}

/* The most that a species' density, current or pressure has varied, over its size. Zero if that is
 * only noise. */
static double variation_of(const Scales *scales, int s)
{
    const Gaps *own = &scales->variation;
    double variation = 0;
    for (int m = measure_of(DENSITY, s); m <= measure_of(PRESSURE, s); m++) {
        const double largest = fmax(own->ripple[m], own->change[m]);
        variation =
            fmax(variation, largest > 10 * scales->noise[m] ? largest / scales->size[m] : 0);
    }
    return variation;
}

/* A small change that the two runs cannot tell from none is judged by the plasma's own size. */
static double gap_in_change(const Gaps *gaps, const Scales *scales, int m, double scale)
{
    const double change = scales->variation.change[m], size = scales->size[m];
    const bool steady = change < SHARE_OF_SIZE * size && change <= 2 * gaps->change[m];
    return size > 0 ? gaps->change[m] / fmax(scale, (steady ? 1 : SHARE_OF_SIZE) * size) : 0;
}

/* At a wall that lets plasma in, the flux is the difference of two. If they cancel, it is judged by
 * their size. */
static double scale_of_flux(const Gaps *gaps, const Scales *scales, int m)
{
    const double peak = scales->variation.ripple[m];
    const bool cancels = scales->open_end[(kind_of(m) - FLUX) % 2] && peak <= 2 * gaps->ripple[m];
    return fmax(peak, cancels ? scales->size[m] : 0);
}

double flux_gap(const Gaps *gaps, const Scales *scales, int m)
{
    const double gap = gaps->ripple[m];
    return gap > scales->noise[m] ? scales->allowance * gap / scale_of_flux(gaps, scales, m) : 0;
}

static double scaled_gap(const Gaps *gaps, const Scales *scales, int m)
{
    const Gaps *own = &scales->variation;
    const double noise = scales->noise[m], ripple = fmax(gaps->ripple[m] - noise, 0),
                 size = scales->size[m];
    if (m < DENSITY)
        return ripple > 0 && scales->has_field ? ripple / fmax(own->ripple[m], noise) : 0;
    if (scales->skipped[m] || kind_of(m) >= scales->left_out || !(size > 0))
        return 0;
    if (kind_of(m) >= FLUX)
        return ripple / fmax(scale_of_flux(gaps, scales, m), SMALL_FLUX * size);
    /* Velocity and temperature change in the mean as the current and the pressure do. */
    const int moment = kind_of(m) >= VELOCITY ? m - VELOCITY + CURRENT : m;
    const double variation = variation_of(scales, species_of(m)),
                 scale =
                     fmax(fmax(own->ripple[m], own->change[moment] * (size / scales->size[moment])),
                          (variation > 0 ? SHARE_OF_VARIATION * variation : 1) * size);
    return ripple / scale + gap_in_change(gaps, scales, m, scale) + gaps->start[m] / size;
}

/* The work is a column of the history. So are the mean density and current, as the mass and the
 * momentum. */
static double gap_in_total(const Gaps *gaps, const Scales *scales, int m)
{
    return m == WORK || kind_of(m) == DENSITY || kind_of(m) == CURRENT
               ? gap_in_change(gaps, scales, m, scales->variation.change[m])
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
