/* Which wavelengths the initial data and the external field hold. */
#include "mesh.h"

#include <math.h>
#include <string.h>

enum { POINTS = 2 * SURVEY_MODES, WINDOWS = 24, FIELD_PLACES = 31 };

/* Replaces the first half of the values by the amplitude of each mode, with a radix-2 transform. */
static void take_amplitudes(double *real)
{
    static double cosine[POINTS / 2], sine[POINTS / 2];
    double imaginary[POINTS] = {0};
    for (int i = POINTS / 2 - 1; i >= 0 && cosine[0] == 0; i--) {
        cosine[i] = lomac_cos(2 * PI * i / POINTS);
        sine[i] = lomac_sin(2 * PI * i / POINTS);
    }
    for (int i = 0; i < POINTS; i++) {
        int mirrored = 0;
        for (int bit = 1; bit < POINTS; bit *= 2)
            mirrored = 2 * mirrored + ((i & bit) != 0);
        const double value = real[i];
        real[i] = mirrored > i ? real[mirrored] : value;
        real[mirrored] = mirrored > i ? value : real[mirrored];
    }
    for (int half = 1; half < POINTS; half *= 2)
        for (int i = 0; i < POINTS; i++) {
            if (i & half)
                continue;
            const int j = i + half, turn = i % half * (POINTS / 2 / half);
            const double re = real[j] * cosine[turn] - imaginary[j] * sine[turn];
            const double im = real[j] * sine[turn] + imaginary[j] * cosine[turn];
            real[j] = real[i] - re;
            imaginary[j] = imaginary[i] - im;
            real[i] += re;
            imaginary[i] += im;
        }
    for (int m = 0; m < SURVEY_MODES; m++)
        real[m] = (m ? 2 : 1) * sqrt(real[m] * real[m] + imaginary[m] * imaginary[m]) / POINTS;
}

/* A wave that does not fit the box leaves a jump at its ends, which is seldom what was meant.
 * Between walls the ends are not joined, so the jump is taken out. */
static bool breaks_at_the_ends(double *values, const Problem *problem)
{
    const double jump = values[POINTS - 1] - values[0];
    double steepest = 0, largest = 0;
    for (int i = 0; has_walls(problem) && i < POINTS; i++)
        values[i] -= jump * ((double)i / (POINTS - 1) - 0.5);
    for (int i = 1; i < POINTS; i++) {
        steepest = fmax(steepest, fabs(values[i] - values[i - 1]));
        largest = fmax(largest, fabs(values[i]));
    }
    return fabs(values[0] - values[POINTS - 1]) > 3 * steepest + 1e-12 * largest;
}

static void note_break(const Problem *problem, const Group *group, Option option, int axis)
{
    note(
        "%s--%s jumps at the ends of the box, which is periodic over 0 <= %c < %g; --k or --length "
        "sets that",
        species_prefix(group).text, option_info[option].name, axis ? 'y' : 'x',
        problem->length[axis]);
}

void survey_ripples(Survey *survey, const Problem *problem, const Group *group,
                    const Distribution *f, const double point[VARIABLES], const double *speeds,
                    int count)
{
    const int most =
        f->table ? f->table->axis->count / 2 + (int)group->of[OPT_NOISE].number[1] : SURVEY_MODES;
    for (int a = 0; a < problem->x_dims; a++) {
        double *ripple = survey->ripple[a], values[POINTS], at[VARIABLES];
        bool broken = false;
        memcpy(at, point, sizeof at);
        for (int q = 0; q < count; q++) {
            at[VAR_VX] = speeds[q];
            for (int i = 0; i < POINTS; i++) {
                at[a] = problem->length[a] * (i + 0.5) / POINTS;
                values[i] = finite_or_zero(distribution_at(f, at));
            }
            broken |= breaks_at_the_ends(values, problem);
            take_amplitudes(values);
            for (int m = 1; m < SURVEY_MODES && m <= most && values[0] > 0; m++)
                ripple[m] += values[m] > 1e-13 * values[0] ? values[m] / values[0] / count : 0;
        }
        if (broken && !f->table && !depends_on(&f->whole, VAR_T))
            note_break(problem, group, f->option, a);
    }
}

/* One component of E_ext, at a few places spread over the box. */
static void sample_field(double values[FIELD_PLACES], const Problem *problem, int axis, double t)
{
    for (int i = 0; i < FIELD_PLACES; i++) {
        const double x[] = {problem->length[0] * (i + 0.3) / FIELD_PLACES,
                            problem->length[1] * (i * 12 % FIELD_PLACES + 0.3) / FIELD_PLACES};
        values[i] = finite_or_zero(value_at(&problem->field[axis], x, t));
    }
}

/* The spectrum of one component along both axes, at one time. Returns whether it breaks. */
static bool add_field_spectrum(FieldSurvey *survey, const Problem *problem, int component, double t)
{
    bool broken = false;
    for (int a = 0; a < problem->x_dims; a++) {
        double values[POINTS],
            place[] = {OFF_CENTRE * problem->length[0], OFF_CENTRE * problem->length[1]},
            largest = 0;
        double *amplitude = survey->amplitude[a];
        for (int i = 0; i < POINTS; i++) {
            place[a] = problem->length[a] * (i + 0.5) / POINTS;
            values[i] = finite_or_zero(value_at(&problem->field[component], place, t));
            largest = fmax(largest, fabs(values[i]));
        }
        broken |= breaks_at_the_ends(values, problem) && a == component;
        take_amplitudes(values);
        for (int m = 1; m < SURVEY_MODES; m++)
            amplitude[m] = fmax(amplitude[m], values[m] > 1e-12 * largest ? values[m] : 0);
    }
    return broken;
}

static double find_far_push(const Problem *problem, int component)
{
    const double step = 0.05;
    double impulse = 0, push = 0, values[FIELD_PLACES];
    for (int n = 0; n < FAR_TIME / step; n++) {
        sample_field(values, problem, component, (n + 0.5) * step);
        for (int i = 0; i < FIELD_PLACES; i++)
            impulse += values[i] * step / FIELD_PLACES;
        push = fmax(push, fabs(impulse));
    }
    return round_to_digits(push, 2);
}

/* The run is cut into windows, and the spectrum taken where the field is strongest in each. */
void survey_field(FieldSurvey *survey, const Problem *problem)
{
    const int samples = (int)fmin(fmax(number(&problem->options.all, OPT_T_END), 10), 400);
    const double step = number(&problem->options.all, OPT_T_END) / (samples * WINDOWS);
    for (int component = 0; component < problem->x_dims; component++) {
        double impulse = 0;
        bool broken = false;
        for (int window = 0; window < WINDOWS; window++) {
            double strongest = -1, when = 0, values[FIELD_PLACES];
            for (int n = window * samples; n < (window + 1) * samples; n++) {
                double mean = 0;
                sample_field(values, problem, component, (n + 0.5) * step);
                for (int i = 0; i < FIELD_PLACES; i++) {
                    mean += values[i] / FIELD_PLACES;
                    when = fabs(values[i]) > strongest ? (n + 0.5) * step : when;
                    strongest = fmax(strongest, fabs(values[i]));
                }
                impulse += mean * step;
                survey->mean = fmax(survey->mean, fabs(mean));
                survey->push = fmax(survey->push, fabs(impulse));
            }
            broken |= add_field_spectrum(survey, problem, component, when);
        }
        if (!problem->measured)
            survey->far_push = fmax(survey->far_push, find_far_push(problem, component));
        if (broken)
            note_break(problem, &problem->options.all, component ? OPT_FIELD_Y : OPT_FIELD,
                       component);
    }
}
