/* What one species' initial data look like in v. Maxwellians say so themselves. A formula or an
 * array is sampled along lines, so a feature that falls between the samples goes unseen. */
#include "problem.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    ANCHORS = 16,
    TRIES = 128,
    STEPS_AN_OCTAVE = 128,
    OCTAVES = 20,
    LINE = 4096,
    QUANTILES = 24
};

typedef struct {
    double x[2], v[3];
} Point;

static double f_at(Source *source, const Point *point)
{
    return finite_or_zero(plasma_f0(source, point->x, point->v));
}

/* Evenly spread in [0, 1), and in no step with the other coordinates. */
static double scatter(int i, int coordinate)
{
    static const double primes[] = {2, 3, 5, 7, 11};
    const double turns = (i + 0.5) * sqrt(primes[coordinate % COUNT(primes)]);
    return turns - (int)turns;
}

static double wall(const Source *source, int axis)
{
    return given(source->group, OPT_V_MAX) || source->table.f.values
               ? source->group->of[OPT_V_MAX].number[axis]
               : HUGE_VAL;
}

/* Points where f is large: half of them evenly along x, and half wherever it is largest. */
static void find_anchors(Point *anchors, Source *source, int tries)
{
    const Problem *problem = source->problem;
    for (int i = 0; i < ANCHORS; i++) {
        double best = -1;
        for (int n = i * tries; n < (i + 1) * tries; n++) {
            const double scale = lomac_pow(2, n % 16 - 9);
            Point point = {{0}, {0}};
            for (int a = 0; a < problem->x_dims; a++)
                point.x[a] = problem->length[a] * (i % 2 ? scatter(n, a)
                                                   : a   ? scatter(i, a)
                                                         : (i + 0.7) / ANCHORS);
            for (int a = 0; a < problem->v_dims; a++)
                point.v[a] = scale * (2 * scatter(n, 2 + a) - 1);
            const double height = fabs(f_at(source, &point));
            anchors[i] = height > best ? point : anchors[i];
            best = fmax(height, best);
        }
    }
}

/* Where f falls below 1e-10 of its peak; for a slow tail, at most four times where it does below
 * 1e-5. Returns 0 if f is nowhere, and infinity if it does not fall. */
static double find_extent(Source *source, const Point *anchors, int axis)
{
    enum { STEPS = 2 * OCTAVES * STEPS_AN_OCTAVE };
    const double ratio = lomac_pow(2, 1.0 / STEPS_AN_OCTAVE);
    double *height = zeroed(STEPS, sizeof *height), peak = 0, speed = lomac_pow(2, -OCTAVES),
           near = 0, far = 0;
    int steps = 0;
    for (; steps < STEPS && speed < wall(source, axis); steps++) {
        for (int i = 0; i < 2 * ANCHORS; i++) {
            Point point = anchors[i / 2];
            point.v[axis] = i % 2 ? speed : -speed;
            height[steps] = fmax(height[steps], fabs(f_at(source, &point)));
        }
        peak = fmax(peak, height[steps]);
        speed *= ratio;
    }
    speed = lomac_pow(2, -OCTAVES);
    for (int step = 0; step < steps; step++) {
        speed *= ratio;
        near = height[step] > 1e-5 * peak ? speed : near;
        far = height[step] > 1e-10 * peak ? speed : far;
    }
    free(height);
    return fmin(steps == STEPS && near == speed ? HUGE_VAL : fmin(far, 4 * near),
                wall(source, axis));
}

static double speed_at(const Survey *survey, int axis, int j, int count)
{
    return survey->extent[axis] * ((2 * j + 1.0) / count - 1);
}

/* The ratio of two high derivatives gives the width of the narrowest feature, even a faint one.
 * Returns it in samples, and adds the line to a profile. */
static double measure_line(double *profile, double *roughness, Source *source, Point point,
                           int axis, int count)
{
    double *f = zeroed((size_t)count, sizeof *f), third = 0, fourth = 0, mass = 0, variation = 0,
           square = 0;
    for (int j = 0; j < count; j++) {
        point.v[axis] = speed_at(&source->survey, axis, j, count);
        f[j] = f_at(source, &point);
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
    *roughness = mass > 0 ? fmin(*roughness, mass / variation / 15) : *roughness;
    /* A jump of a millionth, as at the end of a tail, is no feature. */
    return fourth > 1e-14 * square ? sqrt(3.5 * third / fourth)
           : mass > 0              ? 0.8 * mass / variation
                                   : HUGE_VAL;
}

static void find_finest(double *profile, Source *source, const Point *anchors, int axis)
{
    Survey *survey = &source->survey;
    const double spacing = 2 * survey->extent[axis] / LINE;
    double narrowest = HUGE_VAL, for_jumps = HUGE_VAL, unused = HUGE_VAL, highest = 0;
    int worst = 0;
    for (int i = 0; i < ANCHORS; i++)
        highest = fmax(highest, fabs(f_at(source, &anchors[i])));
    for (int i = 0; i < ANCHORS; i++) {
        if (fabs(f_at(source, &anchors[i])) < 1e-6 * highest && source->problem->v_dims > 1)
            continue;
        const double width = measure_line(profile, &for_jumps, source, anchors[i], axis, LINE);
        worst = width < narrowest ? i : worst;
        narrowest = fmin(width, narrowest);
    }
    if (narrowest < 2.5 && source->f0.count) /* a jump looks as narrow at any magnification */
        narrowest = measure_line(NULL, &unused, source, anchors[worst], axis, 32 * LINE) / 32;
    const bool jumps = narrowest < 2.5 / 32;
    survey->jumps_in_v |= jumps;
    survey->finest[axis] = spacing * (jumps ? for_jumps : narrowest);
}

/* Cuts the profile at its deep minima, and describes each hump by its moments. */
static void find_humps(Survey *survey, const double *profile)
{
    double sums[3] = {0}, top = 0, bottom = HUGE_VAL, total = 0;
    for (int j = 0; j < LINE; j++)
        total += fabs(profile[j]);
    for (int j = 0; j < LINE; j++) {
        const double f = fabs(profile[j]), v = speed_at(survey, 0, j, LINE);
        const bool rises_again = bottom < 0.8 * top && f > 1.2 * bottom && f > 1e-6 * total / LINE;
        if ((j == LINE - 1 || rises_again) && sums[0] > 1e-6 * total &&
            survey->parts < MAX_MAXWELLIANS) {
            const double u = sums[1] / sums[0], least = survey->extent[0] / LINE;
            survey->part[survey->parts++] = (Maxwellian){
                sums[0] / total, {u}, {fmax(sums[2] / sums[0] - u * u, least * least)}, 1, 1};
            sums[0] = sums[1] = sums[2] = top = 0;
        }
        sums[0] += f;
        sums[1] += f * v;
        sums[2] += f * v * v;
        bottom = f > top ? f : fmin(bottom, f);
        top = fmax(top, f);
    }
}

static void describe_across(Survey *survey, const double *profile, int axis)
{
    double mass = 0, square = 0;
    for (int j = 0; j < LINE; j++) {
        mass += fabs(profile[j]);
        square +=
            fabs(profile[j]) * speed_at(survey, axis, j, LINE) * speed_at(survey, axis, j, LINE);
    }
    for (int i = 0; i < survey->parts; i++)
        survey->part[i].temperature[axis] = square / mass;
}

/* The density along x, through the highest anchor. Other velocity axes count as if f were a
 * product. */
static void find_density(Source *source, Point point, double across)
{
    enum { PLACES = 256 };
    Survey *survey = &source->survey;
    const int speeds = (int)fmin(fmax(3 * survey->extent[0] / survey->finest[0], 64), 1024);
    const double length = source->problem->length[0],
                 step = 2 * survey->extent[0] / speeds * across;
    double density[PLACES] = {0}, negative = 0, field = 0, low = 0, high = 0;
    for (int i = 0; i < PLACES; i++) {
        point.x[0] = length * (i + 0.5) / PLACES;
        for (int j = 0; j < speeds; j++) {
            point.v[0] = speed_at(survey, 0, j, speeds);
            const double f = f_at(source, &point);
            density[i] += f * step;
            negative -= fmin(f, 0) * step / PLACES;
        }
        survey->density += density[i] / PLACES;
    }
    if (source->f0.count && negative > 0.005 * fabs(survey->density))
        refuse_option(source->group, OPT_F0,
                      "a density cannot be negative, but %.2g%% of this one is",
                      100 * negative / (survey->density + 2 * negative));
    for (int i = 0; i < PLACES; i++) {
        field += (density[i] - survey->density) * length / PLACES;
        low = fmin(low, field);
        high = fmax(high, field);
    }
    survey->field = (high - low) / 2;
}

static void survey_function(Source *source)
{
    const Option option = source->f0.count ? OPT_F0 : OPT_INITIAL;
    Survey *survey = &source->survey;
    Point anchors[ANCHORS], highest;
    double speeds[QUANTILES], across = 1;
    find_anchors(anchors, source, source->problem->v_dims > 1 ? 8 * TRIES : TRIES);
    highest = anchors[0];
    for (int i = 0; i < ANCHORS; i++)
        highest =
            fabs(f_at(source, &anchors[i])) > fabs(f_at(source, &highest)) ? anchors[i] : highest;
    for (int a = 0; a < source->problem->v_dims; a++) {
        double profile[LINE] = {0}, line[LINE] = {0}, total = 0, so_far = 0, unused = 0;
        survey->extent[a] = find_extent(source, anchors, a);
        if (survey->extent[a] == 0)
            refuse_option(source->group, option,
                          "there is no plasma: f0 is zero or not finite wherever it was tried");
        if (survey->extent[a] > DBL_MAX)
            refuse_option(source->group, option,
                          "does not fall off with speed, so it needs --v-max");
        find_finest(profile, source, anchors, a);
        measure_line(line, &unused, source, highest, a, LINE);
        for (int j = 0; j < LINE; j++)
            total += fabs(a ? line[j] : profile[j]);
        for (int j = 0, q = 0; a == 0 && j < LINE; j++)
            for (so_far += fabs(profile[j]);
                 q < QUANTILES && so_far >= total * (q + 0.5) / QUANTILES; q++)
                speeds[q] = speed_at(survey, 0, j, LINE);
        across *=
            a ? total * 2 * survey->extent[a] / LINE / fmax(fabs(f_at(source, &highest)), DBL_MIN)
              : 1;
        a ? describe_across(survey, profile, a) : find_humps(survey, profile);
    }
    find_density(source, highest, across);
    for (int i = 0; i < survey->parts; i++)
        survey->part[i].density *= survey->density;
    survey->parts *= survey->density > 0;
    survey_ripples(source, highest.x, highest.v, speeds, QUANTILES);
}

static void survey_maxwellians(Source *source)
{
    /* The presets, or for two-stream what is near enough. */
    static const Maxwellian parts[][2] = {
        [WEAK_LANDAU] = {{1, {0}, {1, 1, 1}, 1, 1}},
        [STRONG_LANDAU] = {{1, {0}, {1, 1, 1}, 1, 1}},
        [TWO_STREAM] = {{0.5, {1.6}, {0.45, 1, 1}, 1, 1}, {0.5, {-1.6}, {0.45, 1, 1}, 1, 1}},
        [BUMP_ON_TAIL] = {{0.9, {0}, {1, 1, 1}, 1, 1}, {0.1414, {4.5}, {0.5, 1, 1}, 1, 1}}};
    const Problem *problem = source->problem;
    const Case plasma = (Case)number(&problem->options.all, OPT_CASE);
    const double alpha = fabs(number(source->group, OPT_ALPHA));
    Survey *survey = &source->survey;
    survey->parts = plasma == CUSTOM ? source->group->maxwellians : 1 + (plasma >= TWO_STREAM);
    for (int i = 0; i < survey->parts; i++) {
        Maxwellian *part = &survey->part[i];
        *part = plasma == CUSTOM ? source->group->maxwellian[i] : parts[plasma][i];
        part->velocity[0] /= plasma == CUSTOM ? 1 : sqrt(source->mass);
        survey->density += part->density;
        for (int a = 0; a < problem->v_dims; a++) {
            part->temperature[a] /= source->mass;
            survey->finest[a] = fmin(i ? survey->finest[a] : HUGE_VAL, sqrt(part->temperature[a]));
        }
    }
    for (int a = 0; a < problem->x_dims; a++) {
        survey->ripple[a][1] = alpha;
        survey->field = fmax(survey->field, alpha * survey->density / problem->k[a]);
    }
}

void survey_source(Source *source)
{
    const Table *table = &source->table;
    if (source->f0.count ||
        (table->f.values && !(table->axis[0].cell_nodes && table->axis[1].cell_nodes)))
        survey_function(source);
    else if (!table->f.values)
        survey_maxwellians(source);
}
