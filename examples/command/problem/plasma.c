/* The initial data and the external field, as the library calls for them. */
#include "problem.h"

#include <math.h>
#include <string.h>

volatile sig_atomic_t stop_signal;

static double maxwellian(double density, double velocity, double temperature, double v)
{
    const double w = v - velocity;
    return density * lomac_exp(-w * w / (2 * temperature)) / sqrt(2 * PI * temperature);
}

static double preset(Case plasma, double v)
{
    const double unit = maxwellian(1, 0, 1, v);
    switch (plasma) {
    case TWO_STREAM: return v * v * unit;
    case BUMP_ON_TAIL: return 0.9 * unit + maxwellian(0.2 * sqrt(0.5), 4.5, 0.5, v);
    default: return unit;
    }
}

/* In 1V, the Maxwellians add up to one term. */
int count_terms(const Member *member)
{
    if (member->f0.count || member->table.f.values)
        return member->terms;
    return member->problem->v_dims > 1 && member->group->maxwellians ? member->group->maxwellians
                                                                     : 1;
}

/* The phases follow from the charge and the mass, so that the species' order does not matter, and
 * their noise does not cancel. */
static double phase_of(const Member *member, int mode, int axis)
{
    const double words[] = {member->charge, member->mass, mode, axis};
    uint64_t hash = 0, bits;
    for (int i = 0; i < 2 * COUNT(words); i++) {
        memcpy(&bits, &words[i / 2], sizeof bits);
        hash = (hash ^ hash >> 29 ^ bits >> i % 2 * 32) * 0x9e3779b97f4a7c15U + 1;
    }
    return (double)(hash >> 32) * (2 * PI / 0x1p32);
}

double noise_at(Member *member, const double *x)
{
    const Problem *problem = member->problem;
    const double *noise = member->group->of[OPT_NOISE].number;
    if (member->option == OPT_INFLOW || member->option == OPT_SOURCE)
        return 0;
    if (noise[0] == 0 ||
        (member->noise != 0 && x[0] == member->noise_place[0] && x[1] == member->noise_place[1]))
        return member->noise;
    memcpy(member->noise_place, x, sizeof member->noise_place);
    member->noise = 0;
    for (int a = 0; a < problem->x_dims; a++)
        for (int m = 1; m <= noise[1]; m++)
            member->noise +=
                noise[0] * lomac_cos(m * problem->k[a] * x[a] + phase_of(member, m, a));
    return member->noise;
}

double plasma_x_factor(void *context, int term, const double *x)
{
    Member *member = context;
    double ripple = 0;
    if (member->terms)
        return value_at(member->products[term].factor, x, member->t) * (1 + noise_at(member, x));
    for (int a = 0; a < member->problem->x_dims; a++)
        ripple += lomac_cos(member->problem->k[a] * x[a]);
    return 1 + number(member->group, OPT_ALPHA) * ripple + noise_at(member, x);
}

double plasma_v_factor(void *context, int term, int axis, double v)
{
    const Member *member = context;
    const Group *group = member->group;
    const Case plasma = (Case)number(&member->problem->options.all, OPT_CASE);
    double sum = 0;
    if (member->terms)
        return evaluate(&member->products[term].factor[1 + axis],
                        (double[VARIABLES]){0, 0, v, v, v, member->t});
    if (plasma != CUSTOM)
        return sqrt(member->mass) * preset(axis ? WEAK_LANDAU : plasma, sqrt(member->mass) * v);
    for (int i = term; i < (member->problem->v_dims > 1 ? term + 1 : group->maxwellians); i++) {
        const Maxwellian *m = &group->maxwellian[i];
        sum += maxwellian(axis ? 1 : m->density, m->velocity[axis],
                          m->temperature[axis] / member->mass, v);
    }
    return sum;
}

double plasma_f0(void *context, const double *x, const double *v)
{
    Member *member = context;
    if (stop_signal) /* ends what may be a long start */
        return NAN;
    return (1 + noise_at(member, x)) *
           (member->table.f.values
                ? table_value(&member->table, x[0], v[0])
                : evaluate(&member->f0,
                           (double[VARIABLES]){x[0], x[1], v[0], v[1], v[2], member->t}));
}

double plasma_nu(void *context, const double *x, double t)
{
    return value_at(&((Member *)context)->nu, x, t);
}

/* From 0 to 1 as t goes from 0 to `ramp`, with two derivatives that vanish at both ends. */
static double smooth_step(double t, double ramp)
{
    const double s = t / ramp;
    return t >= ramp ? 1 : t <= 0 ? 0 : s * s * s * (10 + s * (6 * s - 15));
}

static double drive(const Problem *problem, double x, double t)
{
    const Group *all = &problem->options.all;
    const double ramp = number(all, OPT_DRIVE_RAMP), until = number(all, OPT_DRIVE_UNTIL);
    if (number(all, OPT_DRIVE) == 0)
        return 0;
    const double envelope =
        smooth_step(t, ramp) * (until > 0 ? 1 - smooth_step(t - until, ramp) : 1);
    const double phase =
        number(all, OPT_DRIVE_MODE) * problem->k[0] * x - number(all, OPT_DRIVE_OMEGA) * t;
    return number(all, OPT_DRIVE) * envelope * lomac_sin(phase);
}

bool is_driven(const Problem *problem)
{
    return number(&problem->options.all, OPT_DRIVE) != 0 || problem->field[0].count ||
           problem->field[1].count;
}

double plasma_field_2d(void *context, int axis, const double *x, double t)
{
    const Problem *problem = context;
    return value_at(&problem->field[axis], x, t) + (axis ? 0 : drive(problem, x[0], t));
}

double plasma_field(void *context, double x, double t)
{
    return plasma_field_2d(context, 0, (double[2]){x}, t);
}
