/* What a run will ask of its mesh, from the surveys and some textbook physics. These are estimates:
 * the library watches the run itself, and --accuracy measures. */
#include "problem.h"

#include <math.h>

/* By degree, for an error of about 1e-4: a cell's width in thermal speeds, and k h t
 * at recurrence. */
static const double widest_cell[] = {0.25, 0.6, 1.0, 1.4}, longest_winding[] = {3.5, 4, 4, 6.3};

static int degree_of(const Problem *problem)
{
    return (int)number(&problem->options.all, OPT_DEGREE);
}

static double frequency_squared(const Source *source, double density)
{
    const bool self_field = number(&source->problem->options.all, OPT_SELF_FIELD) == 0;
    return self_field ? source->charge * source->charge * density / source->mass : 0;
}

static double plasma_frequency(const Problem *problem)
{
    double square = 0;
    for (int s = 0; s < problem->options.species_count; s++)
        square += frequency_squared(&problem->source[s], problem->source[s].survey.density);
    return sqrt(square);
}

/* The Maxwellian that collisions would make. */
static Maxwellian relaxed(const Source *source)
{
    const Survey *survey = &source->survey;
    const int dims = source->problem->v_dims;
    Maxwellian whole = {.density = survey->density};
    double spread = 0;
    for (int a = 0; a < dims; a++) {
        for (const Maxwellian *m = survey->part; m < survey->part + survey->parts; m++) {
            whole.velocity[a] += m->density * m->velocity[a] / whole.density;
            spread +=
                m->density * (m->temperature[a] + m->velocity[a] * m->velocity[a]) / whole.density;
        }
        spread -= whole.velocity[a] * whole.velocity[a];
    }
    for (int a = 0; a < dims; a++)
        whole.temperature[a] = fmax(spread / dims, 0);
    return whole;
}

/* The field that mode m will carry, from the ripples and the external field. */
static double signal(const Problem *problem, int axis, int m)
{
    double sum = problem->field_survey.amplitude[axis][m];
    for (int s = 0; s < problem->options.species_count; s++) {
        const Source *source = &problem->source[s];
        const double charge = source->charge != 0 ? fabs(source->charge) : 1;
        sum += charge * source->survey.density * source->survey.ripple[axis][m] /
               (m * problem->k[axis]);
    }
    return sum;
}

static void find_modes(Problem *problem, int axis)
{
    double peak = 0;
    problem->main_mode[axis] = problem->last_mode[axis] = 1;
    for (int m = 1; m < SURVEY_MODES; m++) {
        const double field = signal(problem, axis, m);
        problem->main_mode[axis] = field > peak ? m : problem->main_mode[axis];
        peak = fmax(peak, field);
        problem->last_mode[axis] = field > 0.02 * peak ? m : problem->last_mode[axis];
    }
}

static double main_wave_number(const Problem *problem)
{
    const double along_x = problem->main_mode[0] * problem->k[0];
    return problem->x_dims > 1 ? fmin(along_x, problem->main_mode[1] * problem->k[1]) : along_x;
}

/* The main wave's frequency (Bohm and Gross) and its rate of damping (Landau), for one species. */
static double wave_frequency(const Source *source, double *damping)
{
    const double at_rest = plasma_frequency(source->problem);
    const double thermal = main_wave_number(source->problem) * sqrt(relaxed(source).temperature[0]);
    const double frequency = sqrt(at_rest * at_rest + 3 * thermal * thermal),
                 ratio = at_rest / fmax(thermal, 1e-3 * at_rest);
    *damping = ratio > 2 ? 0.14 * at_rest * ratio * ratio * ratio * lomac_exp(-ratio * ratio / 2)
                         : thermal - 0.35 * at_rest;
    *damping /= 1 + 4 * number(source->group, OPT_NU) / frequency;
    return frequency;
}

/* The speed that the external field gives a damped oscillator at each probe, by the trapezoidal
 * rule. */
static void add_driven_motion(Source *source, Problem *problem, int component)
{
    const int samples = field_samples(problem);
    const double step = number(&problem->options.all, OPT_T_END) / samples,
                 response = fabs(source->charge / source->mass);
    const double k = main_wave_number(problem);
    double damping, position[FIELD_PROBES] = {0}, speed[FIELD_PROBES] = {0}, fastest = 0,
                    strongest = 0, heat = 0;
    const double frequency = wave_frequency(source, &damping);
    const double drag = damping * step + frequency * frequency * step * step / 4;
    for (int n = 0; n < samples; n++) {
        double force[FIELD_PROBES], mean = 0;
        sample_field(force, problem, component, (n + 0.5) * step);
        for (int i = 0; i < FIELD_PROBES; i++)
            mean += force[i] / FIELD_PROBES;
        for (int i = 0; i < FIELD_PROBES; i++) {
            const double push = response * (force[i] - mean) - frequency * frequency * position[i];
            const double next = (speed[i] * (1 - drag) + push * step) / (1 + drag);
            position[i] += (speed[i] + next) * step / 2;
            speed[i] = next;
            fastest = fmax(fastest, fabs(next));
            strongest = fmax(strongest, response * fabs(force[i] - mean));
            heat += 4 * damping * next * next * step / FIELD_PROBES;
        }
    }
    /* The wave breaks at its phase speed. */
    const double most = frequency / k + 2 * sqrt(strongest / k);
    source->quiver += fmin(fastest, most);
    source->heating += fmin(heat, most * most);
}

/* How far an instability of two humps throws one of them, and its wave number;
 * 0 if they overlap. */
static double instability(double *k, const Source *source, const Maxwellian *own,
                          const Source *other, const Maxwellian *rival, int axis)
{
    const double gap = fabs(own->velocity[axis] - rival->velocity[axis]);
    const double mine = frequency_squared(source, own->density),
                 theirs = frequency_squared(other, rival->density);
    if (axis >= source->problem->x_dims || mine == 0 || theirs == 0 ||
        gap < (source == other ? 1.2 : 1) *
                  (sqrt(own->temperature[axis]) + sqrt(rival->temperature[axis])))
        return 0;
    *k = fmax(*k, 1.3 * sqrt(mine + theirs) / gap);
    const double share = fmin(0.9, 2 * lomac_pow(fmin(mine, theirs) / (mine + theirs), 1.0 / 3));
    return gap * share *
           sqrt(fmin(1, fabs(source->charge / source->mass * other->mass / other->charge)));
}

static double largest_gain(double *k, const Source *source, const Maxwellian *own, int axis)
{
    const Problem *problem = source->problem;
    double gain = 0;
    for (const Source *other = problem->source;
         other < problem->source + problem->options.species_count; other++)
        for (int i = 0; i < other->survey.parts; i++)
            gain = fmax(gain, instability(k, source, own, other, &other->survey.part[i], axis));
    return gain;
}

void make_forecast(Problem *problem)
{
    const int count = problem->options.species_count;
    const double frequency = plasma_frequency(problem);
    double field = 0, hottest = 0;
    for (int a = 0; a < problem->x_dims; a++)
        find_modes(problem, a);
    for (int s = 0; s < count; s++) {
        const Source *source = &problem->source[s];
        field += fabs(source->charge) * source->survey.field;
        hottest = fmax(hottest, source->mass * relaxed(source).temperature[0]);
    }
    for (Source *source = problem->source; source < problem->source + count; source++) {
        const Survey *survey = &source->survey;
        const double response = fabs(source->charge / source->mass), k = main_wave_number(problem);
        if (!survey->parts)
            continue;
        const double ripple = fmin(survey->field * k / survey->density, 1);
        source->quiver = frequency > 0 ? response * field / frequency : 0;
        if (count > 1 && frequency > 0) /* sound, on the others' pressure */
            source->quiver = fmax(source->quiver, ripple * sqrt(hottest / source->mass));
        source->push = response * problem->field_survey.push;
        for (int component = 0; is_driven(problem) && component < problem->x_dims; component++)
            add_driven_motion(source, problem, component);
        double damping;
        const double bunching = source->quiver * k / wave_frequency(source, &damping);
        problem->nonlinearity = fmax(problem->nonlinearity, fmin(fmax(ripple, bunching), 1));
        for (int i = 0; i < survey->parts * problem->x_dims; i++)
            largest_gain(&problem->unstable_k[i / survey->parts], source,
                         &survey->part[i % survey->parts], i / survey->parts);
    }
}

double needed_v_max(const Source *source, int axis, double thermal_speeds)
{
    const Survey *survey = &source->survey;
    const bool pushed = axis < source->problem->x_dims;
    const double quiver = pushed ? 1.1 * source->quiver : 0, k = main_wave_number(source->problem);
    const Maxwellian whole = relaxed(source);
    double damping, unused = 0,
                    reach = fmax(survey->extent[axis], 0.8 * survey->extent[axis] + quiver);
    /* A wave traps what comes near enough to its phase speed, and carries it as far beyond. */
    const double phase_speed = wave_frequency(source, &damping) / k,
                 trapped = 2 * sqrt(quiver * phase_speed);
    for (const Maxwellian *m = survey->part; m < survey->part + survey->parts; m++) {
        const double spread = sqrt(m->temperature[axis]),
                     gain = largest_gain(&unused, source, m, axis);
        reach = fmax(reach, fabs(m->velocity[axis]) + fmax(thermal_speeds * spread + quiver,
                                                           gain + 0.64 * thermal_speeds * spread));
        if (phase_speed - trapped < 4 * spread + fabs(m->velocity[axis] - whole.velocity[axis]))
            reach = fmax(reach, fabs(whole.velocity[axis]) + phase_speed + trapped);
    }
    if (number(source->group, OPT_NU) > 0) {
        const double heat =
            whole.temperature[axis] + 2 * source->quiver * source->quiver + source->heating;
        reach = fmax(reach, fabs(whole.velocity[axis]) + thermal_speeds * sqrt(heat));
    }
    return reach + (pushed ? source->push : 0);
}

/* The library covers what the initial data will do, but cannot foresee a drive. */
double needed_weight(const Source *source)
{
    const double driven = is_driven(source->problem) ? source->quiver + source->push : 0;
    return driven * driven;
}

double needed_nv(const Source *source, int axis, double fineness, const char **cause)
{
    const Problem *problem = source->problem;
    const int degree = degree_of(problem);
    const double width = 2 * source->group->of[OPT_V_MAX].number[axis] * fineness;
    const double for_width = width / (widest_cell[degree - 1] * source->survey.finest[axis]);
    *cause = "for its narrowest feature";
    if (!source->survey.parts || axis >= problem->x_dims)
        return source->survey.parts ? for_width : 0;
    /* Harmonics wind up faster than the wave that makes them. Collisions erase the filaments. */
    const double k = fmax(problem->last_mode[axis] * problem->k[axis], problem->unstable_k[axis]);
    const double harmonics =
        fmax(1 + fmin(10 * problem->nonlinearity, 1), problem->unstable_k[axis] > 0 ? 1.6 : 1);
    const double erasing =
        number(source->group, OPT_NU) * k * k * relaxed(source).temperature[axis];
    const double time =
        fmin(number(&problem->options.all, OPT_T_END), 1.7 * lomac_pow(3 / erasing, 1.0 / 3));
    const double for_winding = width * k * harmonics * time / longest_winding[degree - 1];
    *cause = for_winding > for_width ? "against recurrence" : *cause;
    return fmax(for_width, for_winding);
}

/* The share of the field that cells of this width cannot hold: of a wave, c (k h)^(degree + 1). */
static double unresolved_share(const Problem *problem, int axis, double nx)
{
    static const double constant[] = {0.0373, 3.15e-3, 1.98e-4, 1e-5};
    const int degree = degree_of(problem), main = problem->main_mode[axis];
    const bool unstable = problem->unstable_k[axis] > 0;
    const int base = unstable ? (int)fmin(fmax(problem->unstable_k[axis] / problem->k[axis], main),
                                          SURVEY_MODES - 1)
                              : main;
    const double decay = fmax(0.8 * problem->nonlinearity, unstable ? 0.4 : 0);
    double lost = 0, all = 0, harmonic = signal(problem, axis, main);
    for (int m = 1; m < SURVEY_MODES; m++) {
        const double field = fmax(signal(problem, axis, m), m % base ? 0 : harmonic * base / m);
        harmonic *= m % base ? 1 : decay * (harmonic > 1e-100);
        const double share =
            field > 0 ? fmin(constant[degree - 1] * lomac_pow(2 * PI * m / nx, degree + 1), 1) : 0;
        lost += field * field * share * share;
        all += field * field;
    }
    return all > 0 ? sqrt(lost / all) : 0;
}

double needed_nx(const Problem *problem, int axis, double fineness)
{
    double nx = 1;
    while (nx < LOMAC_MAX_NX &&
           unresolved_share(problem, axis, nx) > (degree_of(problem) == 1 ? 2e-3 : 8e-4))
        nx = ceil(nx * 1.05);
    return nx * fineness;
}

double nx_for_modes(const Problem *problem)
{
    return ceil(2 * number(&problem->options.all, OPT_MODES) / (degree_of(problem) + 1));
}
