/* What one species' initial data look like in v. Maxwellians say so themselves. A formula or an
 * array is sampled along lines, so a feature that falls between the samples goes unseen. */
#include "mesh.h"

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

static double f_at(Member *member, const Point *point)
{
    return finite_or_zero(plasma_f0(member, point->x, point->v));
}

/* Evenly spread in [0, 1), and in no step with the other coordinates. */
static double scatter(int i, int coordinate)
{
    static const double primes[] = {2, 3, 5, 7, 11};
    const double turns = (i + 0.5) * sqrt(primes[coordinate % COUNT(primes)]);
    return turns - (int)turns;
}

static double wall(const Member *member, int axis)
{
    return given(member->group, OPT_V_MAX) || member->table.f.values
               ? member->group->of[OPT_V_MAX].number[axis]
               : HUGE_VAL;
}

/* Points where f is large: half of them evenly along x, and half wherever it is largest. */
static void find_anchors(Point *anchors, Member *member, int tries)
{
    const Problem *problem = member->problem;
    for (int i = 0; i < ANCHORS; i++) {
        double best = -1;
        for (int n = i * tries; n < (i + 1) * tries; n++) {
            const double scale = lomac_pow(2, n % 16 - 9) / (n / 16 % 2 ? sqrt(member->mass) : 1);
            Point point = {{0}, {0}};
            for (int a = 0; a < problem->x_dims; a++)
                point.x[a] = problem->length[a] * (i % 2 ? scatter(n, a)
                                                   : a   ? scatter(i, a)
                                                         : (i + 0.7) / ANCHORS);
            for (int a = 0; a < problem->v_dims; a++)
                point.v[a] = scale * (2 * scatter(n, 2 + a) - 1);
            const double height = fabs(f_at(member, &point));
            anchors[i] = height > best ? point : anchors[i];
            best = fmax(height, best);
        }
    }
}

/* Where f falls below 1e-10 of its peak; for a slow tail, at most four times where it does below
 * 1e-5. Returns 0 if f is nowhere, and infinity if it does not fall. */
static double find_extent(Member *member, const Point *anchors, int axis, double limit)
{
    const double ratio = lomac_pow(2, 1.0 / STEPS_AN_OCTAVE), thermal = 1 / sqrt(member->mass);
    const double slowest = lomac_pow(2, -OCTAVES) * fmin(thermal, 1);
    const int most = STEPS_AN_OCTAVE * (2 * OCTAVES + (int)fabs(lomac_log(thermal) / lomac_log(2)));
    double *height = zeroed((size_t)most, sizeof *height), peak = 0, speed = slowest, near = 0,
           far = 0;
    int steps = 0;
    for (; steps < most && speed < limit; steps++) {
        for (int i = 0; i < 2 * ANCHORS; i++) {
            Point point = anchors[i / 2];
            point.v[axis] = i % 2 ? speed : -speed;
            height[steps] = fmax(height[steps], fabs(f_at(member, &point)));
        }
        peak = fmax(peak, height[steps]);
        speed *= ratio;
    }
    speed = slowest;
    for (int step = 0; step < steps; step++) {
        speed *= ratio;
        near = height[step] > 1e-5 * peak ? speed : near;
        far = height[step] > 1e-10 * peak ? speed : far;
    }
    free(height);
    member->survey.core[axis] = (near + fmin(far, 4 * near)) / 2;
    return fmin(steps == most && near == speed ? HUGE_VAL : fmin(far, 4 * near), limit);
}

/* An interval that the command could have chosen itself must not change what it sees, or a
 * printed config file would not repeat its run. */
static double find_extent_within(Member *member, const Point *anchors, int axis)
{
    const double limit = wall(member, axis),
                 extent =
                     find_extent(member, anchors, axis, member->table.f.values ? limit : HUGE_VAL);
    return extent <= 2 * limit ? extent : find_extent(member, anchors, axis, limit);
}

static double speed_at(const Survey *survey, int axis, int j, int count)
{
    return survey->extent[axis] * ((2 * j + 1.0) / count - 1);
}

/* The ratio of two high derivatives gives the width of the narrowest feature, even a faint one.
 * Returns it in samples, and adds the line to a profile. */
static double measure_line(double *profile, double *roughness, Member *member, Point point,
                           int axis, int count)
{
    double *f = zeroed((size_t)count, sizeof *f), third = 0, fourth = 0, mass = 0, variation = 0,
           square = 0;
    for (int j = 0; j < count; j++) {
        point.v[axis] = speed_at(&member->survey, axis, j, count);
        f[j] = f_at(member, &point);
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

/* An array is looked at no more closely than its own points: between them, the interpolation has
 * kinks. */
static int samples_for(const Member *member)
{
    const TableAxis *v = &member->table.axis[1];
    double gap = HUGE_VAL;
    for (int j = 1; j < v->count; j++)
        gap = fmin(gap, v->position[j] - v->position[j - 1]);
    return v->count ? (int)fmax(fmin(2 * member->survey.extent[0] / gap, LINE), 8) : LINE;
}

static void find_finest(Member *member, const Point *anchors, int axis)
{
    Survey *survey = &member->survey;
    const int count = samples_for(member);
    const double spacing = 2 * survey->extent[axis] / count;
    double narrowest = HUGE_VAL, for_jumps = HUGE_VAL, unused = HUGE_VAL, highest = 0;
    int worst = 0;
    for (int i = 0; i < ANCHORS; i++)
        highest = fmax(highest, fabs(f_at(member, &anchors[i])));
    for (int i = 0; i < ANCHORS; i++) {
        if (fabs(f_at(member, &anchors[i])) < 1e-6 * highest && member->problem->v_dims > 1)
            continue;
        const double width = measure_line(NULL, &for_jumps, member, anchors[i], axis, count);
        worst = width < narrowest ? i : worst;
        narrowest = fmin(width, narrowest);
    }
    if (narrowest < 2.5 && member->f0.count) /* a jump looks as narrow at any magnification */
        narrowest = measure_line(NULL, &unused, member, anchors[worst], axis, 32 * LINE) / 32;
    const bool jumps = narrowest < 2.5 / 32;
    survey->jumps_in_v |= jumps;
    survey->finest[axis] = spacing * (jumps ? for_jumps : narrowest);
}

/* The density along x, through the highest anchor. Other velocity axes count as if f were a
 * product. */
static void find_density(Member *member, Point point, double across)
{
    Survey *survey = &member->survey;
    const int speeds = (int)fmin(fmax(3 * survey->extent[0] / survey->finest[0], 64), 1024);
    const double length = member->problem->length[0],
                 step = 2 * survey->extent[0] / speeds * across;
    double *density = survey->density, mean = 0, negative = 0;
    for (int i = 0; i < SURVEY_PLACES; i++) {
        point.x[0] = length * (i + 0.5) / SURVEY_PLACES;
        for (int j = 0; j < speeds; j++) {
            point.v[0] = speed_at(survey, 0, j, speeds);
            const double f = f_at(member, &point);
            density[i] += f * step;
            negative -= fabs(point.v[0]) < wall(member, 0) ? fmin(f, 0) * step / SURVEY_PLACES : 0;
        }
        mean += density[i] / SURVEY_PLACES;
    }
    if (member->f0.count && member->option != OPT_SOURCE && negative > 0.005 * fabs(mean))
        refuse_option(member->group, member->option,
                      "a density cannot be negative, but %.3g%% of this one is",
                      100 * negative / (mean + 2 * negative));
}

/* Splitting exp(a(x) + b(v)) can leave one factor huge and another tiny. Then f0 is taken whole. */
static bool has_moderate_factors(Member *member)
{
    const Problem *problem = member->problem;
    double largest = 0;
    for (int term = 0; term < member->terms; term++)
        for (int i = 0; i < SURVEY_PLACES; i++) {
            const double x[] = {problem->length[0] * scatter(i, 0),
                                problem->length[1] * scatter(i, 1)};
            largest = fmax(largest, fabs(plasma_x_factor(member, term, x)));
            for (int a = 0; a < problem->v_dims; a++)
                largest = fmax(
                    largest, fabs(plasma_v_factor(member, term, a,
                                                  speed_at(&member->survey, a, i, SURVEY_PLACES))));
        }
    return largest < 1e30;
}

/* False if it is zero wherever it is tried. */
static bool survey_function(Member *member)
{
    const Option option = member->option;
    Survey *survey = &member->survey;
    Point anchors[ANCHORS], highest;
    double speeds[QUANTILES], across = 1;
    find_anchors(anchors, member, member->problem->v_dims > 1 ? 8 * TRIES : TRIES);
    highest = anchors[0];
    for (int i = 0; i < ANCHORS; i++)
        highest =
            fabs(f_at(member, &anchors[i])) > fabs(f_at(member, &highest)) ? anchors[i] : highest;
    for (int a = 0; a < member->problem->v_dims; a++) {
        double profile[LINE] = {0}, line[LINE] = {0}, total = 0, so_far = 0, unused = 0;
        survey->extent[a] = find_extent_within(member, anchors, a);
        if (survey->extent[a] == 0)
            return false;
        if (survey->extent[a] > DBL_MAX)
            refuse_option(member->group, option,
                          "does not fall off with speed, so it needs --v-max");
        find_finest(member, anchors, a);
        for (int i = 0; a == 0 && i < ANCHORS; i++)
            measure_line(profile, &unused, member, anchors[i], a, LINE);
        measure_line(line, &unused, member, highest, a, LINE);
        for (int j = 0; j < LINE; j++)
            total += fabs(a ? line[j] : profile[j]);
        for (int j = 0, q = 0; a == 0 && j < LINE; j++)
            for (so_far += fabs(profile[j]);
                 q < QUANTILES && so_far >= total * (q + 0.5) / QUANTILES; q++)
                speeds[q] = speed_at(survey, 0, j, LINE);
        across *=
            a ? total * 2 * survey->extent[a] / LINE / fmax(fabs(f_at(member, &highest)), DBL_MIN)
              : 1;
    }
    if (member->terms && !has_moderate_factors(member)) {
        if (option == OPT_SOURCE || option == OPT_INFLOW)
            refuse_option(
                member->group, option,
                "one of its factors is huge and another tiny; write each with its own scale");
        member->terms = 0;
    }
    if (survey->jumps_in_v && !member->terms && member->problem->v_dims > 1)
        note("%s--f0 jumps and is no sum of products, so it is sampled, and its mass is only as "
             "good as the mesh",
             species_prefix(member->group).text);
    find_density(member, highest, across);
    survey_ripples(member, highest.x, highest.v, speeds, QUANTILES);
    return true;
}

/* Seven thermal speeds past every Maxwellian, and past the one that collisions would make. */
static void survey_maxwellians(Member *member, int a)
{
    const Group *group = member->group;
    Survey *survey = &member->survey;
    double density = 0, current = 0, pressure = 0;
    survey->finest[a] = HUGE_VAL;
    for (const Maxwellian *m = group->maxwellian; m < group->maxwellian + group->maxwellians; m++) {
        const double temperature = m->temperature[a] / member->mass, u = m->velocity[a];
        density += m->density;
        current += m->density * u;
        pressure += m->density * (temperature + u * u);
        survey->extent[a] = fmax(survey->extent[a], fabs(u) + 7 * sqrt(temperature));
        survey->core[a] = fmax(survey->core[a], fabs(u) + 5.5 * sqrt(temperature));
        survey->finest[a] = fmin(survey->finest[a], sqrt(temperature));
    }
    const double u = current / density;
    survey->extent[a] =
        fmax(survey->extent[a], fabs(u) + 7 * sqrt(fmax(pressure / density - u * u, 0)));
}

static void survey_ripple(Member *member)
{
    const Problem *problem = member->problem;
    const Group *group = member->group;
    const Preset *preset = &presets[(int)number(&problem->options.all, OPT_CASE)];
    Survey *survey = &member->survey;
    double density = group->maxwellians ? 0 : 1;
    for (int i = 0; i < group->maxwellians; i++)
        density += group->maxwellian[i].density;
    for (int i = 0; i < SURVEY_PLACES; i++)
        survey->density[i] =
            density * plasma_x_factor(member, 0,
                                      (double[]){problem->length[0] * (i + 0.5) / SURVEY_PLACES,
                                                 problem->length[1] / 4});
    for (int a = 0; a < problem->v_dims; a++) {
        if (group->maxwellians) {
            survey_maxwellians(member, a);
        } else {
            survey->extent[a] = (a ? presets : preset)->v_max / sqrt(member->mass);
            survey->core[a] = 0.8 * survey->extent[a];
            survey->finest[a] = (a ? presets : preset)->finest / sqrt(member->mass);
        }
    }
    const double *noise = group->of[OPT_NOISE].number;
    for (int m = 1; m <= fmax(noise[1], 1); m++)
        survey->ripple[0][m] = survey->ripple[1][m] =
            fabs(noise[0]) + (m == 1 ? fabs(number(group, OPT_ALPHA)) : 0);
}

/* A feed that changes is looked at a few times. */
static bool add_feed_survey(Survey *survey, Member *feed)
{
    const int times = depends_on(&feed->f0, VAR_T) ? 7 : 1;
    bool found = false;
    for (int n = 0; n < times; n++) {
        feed->survey = (Survey){0};
        feed->t =
            number(&feed->problem->options.all, OPT_T_END) * (n ? scatter(n, 0) : 1) + (n == 1);
        if (!survey_function(feed))
            continue;
        found = true;
        survey->jumps_in_v |= feed->survey.jumps_in_v;
        for (int a = 0; a < feed->problem->v_dims; a++) {
            survey->extent[a] = fmax(survey->extent[a], feed->survey.extent[a]);
            survey->core[a] = fmax(survey->core[a], feed->survey.core[a]);
            survey->finest[a] =
                fmin(survey->finest[a] > 0 ? survey->finest[a] : HUGE_VAL, feed->survey.finest[a]);
        }
        merge_ripples(survey, &feed->survey);
    }
    return found;
}

void survey_member(Member *member)
{
    const Table *table = &member->table;
    bool found = true;
    if (member->f0.count ||
        (table->f.values && !(table->axis[0].cell_nodes && table->axis[1].cell_nodes)))
        found = survey_function(member);
    else if (!table->f.values)
        survey_ripple(member);
    for (int where = 0; where < FEEDS; where++)
        if (member->feed[where] && member->feed[where]->option != member->option)
            found |= add_feed_survey(&member->survey, member->feed[where]);
    if (!found && !(is_fed(member) && given(member->group, OPT_V_MAX)))
        refuse_option(member->group, member->option,
                      "there is no plasma: f0 is zero or not finite wherever it was tried, and %s",
                      is_fed(member) ? "so is what enters. If that is a short pulse, give --v-max"
                                     : "nothing enters");
}

static bool is_changing(const Member *member)
{
    bool changes = false;
    for (int where = 0; where < FEEDS; where++)
        changes |= member->feed[where] && depends_on(&member->feed[where]->f0, VAR_T);
    return changes;
}

void survey_problem(Problem *problem)
{
    Group *all = &problem->options.all;
    for (Member *member = problem->member;
         member < problem->member + problem->options.species_count; member++) {
        survey_member(member);
    }
    if (is_driven(problem))
        survey_field(problem);
    survey_background(problem);
    allow_for_partners(problem);
    bool chosen = problem->measured || (is_driven(problem) && !cells_are_given(&problem->options));
    const bool spreads = problem->field_survey.far_push > 1e-3 || number(all, OPT_COULOMB) > 0 ||
                         depends_on(&problem->voltage, VAR_T);
    for (int s = 0; s < problem->options.species_count; s++)
        chosen |= is_changing(&problem->member[s]) ||
                  (spreads && !given(problem->member[s].group, OPT_V_MAX));
    problem->mesh_lasts = chosen ? number(all, OPT_T_END) : 0;
}
