/* What a formula or an array looks like in v. It is sampled along lines, so a feature that falls
 * between the samples goes unseen. */
#include "mesh.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    ANCHORS = 16,
    TRIES = 128,
    STEPS_AN_OCTAVE = 128,
    OCTAVES = 20,
    LINE = 4096,
    QUANTILES = 24
};

/* f is negligible below the first share of its peak. A slow tail is cut at TAIL_REACH times the
 * speed where it falls below the second. */
#define NEGLIGIBLE 1e-10
#define FAINT 1e-5
#define TAIL_REACH 4
/* Neither run of a pair sees what is this many times faster than --v-max. */
#define WELL_BEYOND 1.15

/* For a Maxwellian, the squares of the fourth and third derivatives integrate to this ratio over
 * the temperature; and its mass over its total variation is the thermal speed over the second
 * number. */
#define DERIVATIVE_RATIO 3.5
#define VARIATION_RATIO 0.8

/* A jump looks this many samples wide or less, at any magnification. It then counts as a Maxwellian
 * that is JUMP_SHARPNESS times narrower than the whole profile, which gave a waterbag enough cells.
 */
#define JUMP_SAMPLES 2.5
#define JUMP_SHARPNESS 15
enum { MAGNIFICATION = 32 };

/* A larger share of negative values is a mistake, not the ringing of a fitted formula. */
#define MOST_NEGATIVE 0.005
/* Products of larger factors may overflow. */
#define LARGEST_FACTOR 1e30

typedef struct {
    double at[VARIABLES];
} Point;

/* The work in hand. */
typedef struct {
    Survey *survey;
    const Species *species;
    Distribution *f;
    Point anchors[ANCHORS], highest; /* where f is large */
    int times;                       /* of theirs that differ */
    int distinct; /* how many anchors show different shapes: one, for a single product */
} Sampler;

static double f_at(const Sampler *sampler, const Point *point)
{
    return finite_or_zero(distribution_at(sampler->f, point->at));
}

double scatter(int i, int coordinate)
{
    static const double primes[] = {2, 3, 5, 7, 11};
    const double turns = (i + 0.5) * sqrt(primes[coordinate % COUNT(primes)]);
    return turns - (int)turns;
}

static double speed_limit(const Sampler *sampler, int axis)
{
    const Group *group = sampler->species->group;
    return given(group, OPT_V_MAX) || sampler->f->table ? group->of[OPT_V_MAX].number[axis]
                                                        : HUGE_VAL;
}

/* Half of them lie evenly along x, and the rest wherever f is largest, or at its landmarks. Speeds
 * are tried from 2^-9 to 2^6. If f changes, they take turns at the times when a part of it peaks.
 */
static void find_anchors(Sampler *sampler, int tries)
{
    const Problem *problem = sampler->species->problem;
    const Landmarks marks[2] = {find_landmarks(&sampler->f->whole, VAR_X, 0, problem->length[0]),
                                find_landmarks(&sampler->f->whole, VAR_Y, 0, problem->length[1])};
    const Landmarks times = find_landmarks(&sampler->f->whole, VAR_T, 0,
                                           fmax(number(&problem->options.all, OPT_T_END), 1));
    double highest = -1;
    for (int i = 0; i < ANCHORS; i++) {
        double best = -1;
        for (int n = i * tries; n < (i + 1) * tries; n++) {
            const double scale =
                lomac_pow(2, n % 16 - 9) / (n / 16 % 2 ? sqrt(sampler->species->mass) : 1);
            Point point = {{[VAR_T] = times.at[i / 2 % times.count]}};
            for (int a = 0; a < problem->x_dims; a++)
                point.at[a] = problem->length[a] * (i % 2 ? scatter(n, a)
                                                    : a   ? scatter(i, a)
                                                          : (i + 0.7) / ANCHORS);
            for (int a = 0; a < problem->v_dims; a++)
                point.at[VAR_VX + a] = scale * (2 * scatter(n, 2 + a) - 1);
            for (int a = 0; a < problem->x_dims && i % 4 == 3; a++)
                point.at[a] = marks[a].at[(int)(scatter(n, a) * marks[a].count)];
            const double height = fabs(f_at(sampler, &point));
            sampler->anchors[i] = height > best ? point : sampler->anchors[i];
            best = fmax(height, best);
        }
        sampler->highest = best > highest ? sampler->anchors[i] : sampler->highest;
        highest = fmax(best, highest);
    }
    sampler->times = times.count;
    sampler->distinct =
        sampler->f->terms == 1 && !sampler->f->table && times.count == 1 ? 1 : ANCHORS;
    sampler->anchors[0] = sampler->distinct == 1 ? sampler->highest : sampler->anchors[0];
}

/* Returns 0 if f is nowhere, and infinity if it does not fall. */
static double find_extent(Sampler *sampler, int axis, double limit)
{
    const double ratio = lomac_pow(2, 1.0 / STEPS_AN_OCTAVE),
                 thermal = 1 / sqrt(sampler->species->mass);
    const double slowest = lomac_pow(2, -OCTAVES) * fmin(thermal, 1);
    const int most = STEPS_AN_OCTAVE * (2 * OCTAVES + (int)fabs(lomac_log(thermal) / lomac_log(2)));
    double *height = zeroed((size_t)most, sizeof *height), peak = 0, speed, near = 0, far = 0,
           whole = 0, beyond = 0;
    int steps = 0;
    /* One line at a time, so that the formula's other factors are worked out once. */
    for (int i = 0; i < 2 * sampler->distinct; i++) {
        Point point = sampler->anchors[i % sampler->distinct];
        for (steps = 0, speed = slowest; steps < most && speed < limit; steps++) {
            point.at[VAR_VX + axis] = i < sampler->distinct ? speed : -speed;
            height[steps] = fmax(height[steps], fabs(f_at(sampler, &point)));
            peak = fmax(peak, height[steps]);
            speed *= ratio;
        }
    }
    speed = slowest;
    for (int step = 0; step < steps; step++) {
        speed *= ratio;
        near = height[step] > FAINT * peak ? speed : near;
        far = height[step] > NEGLIGIBLE * peak ? speed : far;
        whole += height[step] * speed;
        beyond += speed > WELL_BEYOND * speed_limit(sampler, axis) ? height[step] * speed : 0;
    }
    if (near < speed && beyond > 0) /* else it was meant to be cut off */
        sampler->survey->beyond = fmax(sampler->survey->beyond, beyond / whole);
    free(height);
    far = fmin(far, TAIL_REACH * near);
    sampler->survey->core[axis] = (near + far) / 2;
    return fmin(steps == most && near == speed ? HUGE_VAL : far, limit);
}

/* A --v-max that the command could have chosen itself must not change what it sees, or a printed
 * config file would not repeat its run. */
static double find_extent_within(Sampler *sampler, int axis)
{
    const double limit = speed_limit(sampler, axis),
                 extent = find_extent(sampler, axis, sampler->f->table ? limit : HUGE_VAL);
    return extent <= 2 * limit ? extent : find_extent(sampler, axis, limit);
}

static double speed_at(const Survey *survey, int axis, int j, int count)
{
    return survey->extent[axis] * ((2 * j + 1.0) / count - 1);
}

/* The ratio of two high derivatives gives the width of the narrowest feature, even a faint one.
 * Returns it in samples, and adds the line to a profile. */
static double measure_line(double *profile, double *jump_width, const Sampler *sampler, Point point,
                           int axis, int count)
{
    double *f = zeroed((size_t)count, sizeof *f), third = 0, fourth = 0, mass = 0, variation = 0,
           square = 0;
    for (int j = 0; j < count; j++) {
        point.at[VAR_VX + axis] = speed_at(sampler->survey, axis, j, count);
        f[j] = f_at(sampler, &point);
        mass += fabs(f[j]);
        square += f[j] * f[j];
        variation += fabs(f[j] - (j ? f[j - 1] : 0));
        if (profile)
            profile[j] += f[j];
    }
    variation += fabs(f[count - 1]);
    for (int j = 0; j + 4 < count; j++) {
        const double low = f[j + 3] - f[j] - 3 * (f[j + 2] - f[j + 1]);
        const double high = f[j + 4] - f[j + 1] - 3 * (f[j + 3] - f[j + 2]);
        third += low * low;
        fourth += (high - low) * (high - low);
    }
    free(f);
    *jump_width = mass > 0 ? fmin(*jump_width, mass / variation / JUMP_SHARPNESS) : *jump_width;
    /* A jump of a millionth, as at the end of a tail, is no feature. */
    return fourth > 1e-14 * square ? sqrt(DERIVATIVE_RATIO * third / fourth)
           : mass > 0              ? VARIATION_RATIO * mass / variation
                                   : HUGE_VAL;
}

/* An array is looked at no more closely than its own points: between them, the interpolation has
 * kinks. */
static int samples_for(const Sampler *sampler)
{
    const Table *table = sampler->f->table;
    double gap = HUGE_VAL;
    for (int j = 1; table && j < table->axis[1].count; j++)
        gap = fmin(gap, table->axis[1].position[j] - table->axis[1].position[j - 1]);
    return table ? (int)fmax(fmin(2 * sampler->survey->extent[0] / gap, LINE), 8) : LINE;
}

/* Beyond 1V, a line that passes a millionth below the peak may only graze the plasma. */
static void find_finest(Sampler *sampler, int axis)
{
    Survey *survey = sampler->survey;
    const int count = samples_for(sampler);
    const double grazing =
        sampler->species->problem->v_dims > 1 ? 1e-6 * fabs(f_at(sampler, &sampler->highest)) : 0;
    double narrowest = HUGE_VAL, jump_width = HUGE_VAL, unused = HUGE_VAL;
    const Point *worst = sampler->anchors;
    for (const Point *anchor = sampler->anchors; anchor < sampler->anchors + sampler->distinct;
         anchor++) {
        if (fabs(f_at(sampler, anchor)) < grazing)
            continue;
        const double width = measure_line(NULL, &jump_width, sampler, *anchor, axis, count);
        worst = width < narrowest ? anchor : worst;
        narrowest = fmin(width, narrowest);
    }
    if (narrowest < JUMP_SAMPLES && !sampler->f->table)
        narrowest = measure_line(NULL, &unused, sampler, *worst, axis, MAGNIFICATION * LINE) /
                    MAGNIFICATION;
    const bool jumps = narrowest < JUMP_SAMPLES / MAGNIFICATION;
    survey->jumps_in_v |= jumps;
    survey->finest[axis] = 2 * survey->extent[axis] / count * (jumps ? jump_width : narrowest);
}

/* The density along x, through the highest anchor. Other velocity axes count as if f were a
 * product, with the width `across`. */
static void find_density(Sampler *sampler, double across)
{
    Survey *survey = sampler->survey;
    Point point = sampler->highest;
    const int speeds = (int)fmin(fmax(3 * survey->extent[0] / survey->finest[0], 64), 1024);
    const double step = 2 * survey->extent[0] / speeds * across;
    double *density = survey->density, mean = 0, negative = 0;
    for (int i = 0; i < SURVEY_PLACES; i++) {
        point.at[VAR_X] = sampler->species->problem->length[0] * (i + 0.5) / SURVEY_PLACES;
        for (int j = 0; j < speeds; j++) {
            const double v = point.at[VAR_VX] = speed_at(survey, 0, j, speeds),
                         f = f_at(sampler, &point);
            density[i] += f * step;
            negative -= fabs(v) < speed_limit(sampler, 0) ? fmin(f, 0) * step / SURVEY_PLACES : 0;
        }
        mean += density[i] / SURVEY_PLACES;
    }
    if (!sampler->f->table && sampler->f->option != OPT_SOURCE &&
        negative > MOST_NEGATIVE * fabs(mean))
        refuse_option(sampler->species->group, sampler->f->option,
                      "a density cannot be negative, but %.3g%% of this one is",
                      100 * negative / (mean + 2 * negative));
}

/* Splitting exp(a(x) + b(v)) can leave one factor huge and another tiny. Then f0 is taken whole. */
static void check_factors(Sampler *sampler, double t)
{
    const Problem *problem = sampler->species->problem;
    Distribution *f = sampler->f;
    double largest = 0;
    for (int term = 0; term < f->terms; term++)
        for (int i = 0; i < SURVEY_PLACES; i++) {
            const double x[] = {problem->length[0] * scatter(i, 0),
                                problem->length[1] * scatter(i, 1)};
            largest = fmax(largest, fabs(x_factor_at(f, term, x, t)));
            for (int a = 0; a < problem->v_dims; a++)
                largest = fmax(
                    largest, fabs(v_factor_at(f, term, a,
                                              speed_at(sampler->survey, a, i, SURVEY_PLACES), t)));
        }
    if (largest >= LARGEST_FACTOR && f->option != OPT_F0)
        refuse_option(sampler->species->group, f->option,
                      "one of its factors is huge and another tiny; write each with its own scale");
    f->terms = largest < LARGEST_FACTOR ? f->terms : 0;
}

/* The speeds along vx that share f equally. */
static void find_quantiles(double speeds[QUANTILES], const Sampler *sampler)
{
    double profile[LINE] = {0}, total = 0, so_far = 0, unused = 0;
    for (int i = 0; i < sampler->distinct; i++)
        measure_line(profile, &unused, sampler, sampler->anchors[i], 0, LINE);
    for (int j = 0; j < LINE; j++)
        total += fabs(profile[j]);
    for (int j = 0, q = 0; j < LINE; j++)
        for (so_far += fabs(profile[j]); q < QUANTILES && so_far >= total * (q + 0.5) / QUANTILES;
             q++)
            speeds[q] = speed_at(sampler->survey, 0, j, LINE);
}

/* The integral along an axis, over the peak. */
static double width_along(const Sampler *sampler, int axis)
{
    double line[LINE] = {0}, total = 0, unused = 0;
    measure_line(line, &unused, sampler, sampler->highest, axis, LINE);
    for (int j = 0; j < LINE; j++)
        total += fabs(line[j]);
    return total * 2 * sampler->survey->extent[axis] / LINE /
           fmax(fabs(f_at(sampler, &sampler->highest)), DBL_MIN);
}

void merge_surveys(Survey *survey, const Survey *other)
{
    survey->jumps_in_v |= other->jumps_in_v;
    survey->beyond = fmax(survey->beyond, other->beyond);
    for (int a = 0; a < 3 && other->extent[a] > 0; a++) {
        survey->extent[a] = fmax(survey->extent[a], other->extent[a]);
        survey->core[a] = fmax(survey->core[a], other->core[a]);
        survey->finest[a] =
            fmin(survey->finest[a] > 0 ? survey->finest[a] : HUGE_VAL, other->finest[a]);
    }
    for (int a = 0; a < COUNT(survey->ripple); a++)
        for (int m = 0; m < SURVEY_MODES; m++)
            survey->ripple[a][m] = fmax(survey->ripple[a][m], other->ripple[a][m]);
}

bool sample_distribution(Survey *survey, const Species *species, Distribution *f)
{
    const Problem *problem = species->problem;
    Sampler sampler = {.survey = survey, .species = species, .f = f};
    double speeds[QUANTILES] = {0}, across = 1;
    find_anchors(&sampler, problem->v_dims > 1 ? 8 * TRIES : TRIES);
    for (int a = 0; a < problem->v_dims; a++) {
        survey->extent[a] = find_extent_within(&sampler, a);
        if (survey->extent[a] == 0)
            return false;
        if (survey->extent[a] > DBL_MAX)
            refuse_option(species->group, f->option,
                          "does not fall off with speed, so it needs --v-max");
        find_finest(&sampler, a);
        across *= a ? width_along(&sampler, a) : 1;
    }
    for (int n = 0; n < sampler.times; n++)
        check_factors(&sampler, sampler.anchors[2 * n].at[VAR_T]);
    if (survey->jumps_in_v && !f->terms && problem->v_dims > 1)
        note("%s--f0 jumps and is no sum of products, so it is sampled, and its mass is only as "
             "good as the mesh",
             species_prefix(species->group).text);
    find_density(&sampler, across);
    find_quantiles(speeds, &sampler);
    if (sampler.distinct == 1)
        speeds[0] = sampler.highest.at[VAR_VX];
    if (sampler.times == 1)
        survey_ripples(survey, problem, species->group, f, sampler.highest.at, speeds,
                       sampler.distinct == 1 ? 1 : QUANTILES);
    for (int n = 0; n < sampler.times && sampler.times > 1; n++) {
        const double *point = sampler.anchors[2 * n + 1].at;
        Survey line = {0};
        survey_ripples(&line, problem, species->group, f, point, point + VAR_VX, 1);
        merge_surveys(survey, &line);
    }
    return true;
}
