/* Initial data and the drive. */
#include "command.h"

#include <math.h>

double plasma_x_factor(void *context, int term, double x)
{
    const double *value = ((const Problem *)context)->options.value;
    (void)term;
    return 1 + value[OPT_ALPHA] * lomac_cos(value[OPT_K] * x);
}

static double maxwellian(Maxwellian m, double v)
{
    const double w = v - m.velocity;
    return m.density * lomac_exp(-w * w / (2 * m.temperature)) / sqrt(2 * PI * m.temperature);
}

double plasma_v_factor(void *context, int term, double v)
{
    const Options *options = &((const Problem *)context)->options;
    const double unit = maxwellian((Maxwellian){1, 0, 1}, v);
    double sum = 0;
    (void)term;
    switch ((Case)options->value[OPT_CASE]) {
    case TWO_STREAM: return v * v * unit;
    case BUMP_ON_TAIL: return 0.9 * unit + maxwellian((Maxwellian){0.2 * sqrt(0.5), 4.5, 0.5}, v);
    case CUSTOM:
        for (int i = 0; i < options->maxwellians; i++)
            sum += maxwellian(options->maxwellian[i], v);
        return sum;
    default: return unit;
    }
}

/* Cut an axis into as many equal parts as it has nodes, and each part holds one of them. */
double plasma_from_file(void *context, double x, double v)
{
    Problem *problem = context;
    const long *shape = problem->initial.shape;
    const double along_x = x / problem->settings.length,
                 along_v = (v / problem->settings.v_max + 1) / 2;
    return npy_value(&problem->initial, (long)(along_x * (double)shape[0]),
                     (long)(along_v * (double)shape[1]));
}

/* From 0 to 1 as s goes from 0 to 1, with two derivatives that vanish at both ends. */
static double smooth_step(double s)
{
    return s <= 0 ? 0 : s >= 1 ? 1 : s * s * s * (10 + s * (6 * s - 15));
}

double plasma_drive(void *context, double x, double t)
{
    const double *value = ((const Problem *)context)->options.value;
    const double ramp = value[OPT_DRIVE_RAMP], until = value[OPT_DRIVE_UNTIL];
    const double envelope =
        smooth_step(t / ramp) * (until > 0 ? 1 - smooth_step((t - until) / ramp) : 1);
    const double phase = value[OPT_DRIVE_MODE] * value[OPT_K] * x - value[OPT_DRIVE_OMEGA] * t;
    return value[OPT_DRIVE] * envelope * lomac_sin(phase);
}
