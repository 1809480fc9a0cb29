/* The external field, and steps short enough to follow it. */
#include "solver.h"

/* A jump in time is closed in on this far, and then costs no more than such a step. */
enum { MOST_HALVINGS = 16 };

static void sample(Matrix field, const lomac_solver *solver, double t)
{
    const lomac_settings *settings = &solver->settings;
    const Box *box = &solver->plasma.box;
    EACH_NODE (i, box) {
        double x[2];
        lomac_place_of(x, box, i);
        for (int a = 0; a < x_dims(box); a++)
            column(field, a)[i] = settings->external_field_2d
                                      ? settings->external_field_2d(settings->context, a, x, t)
                                      : 0;
        if (settings->external_field)
            field.values[i] += settings->external_field(settings->context, x[0], t);
    }
}

Matrix lomac_external_field(lomac_solver *solver, double t)
{
    if (is_driven(&solver->settings) && t != solver->external_time)
        sample(solver->external, solver, t);
    solver->external_time = t;
    return solver->external;
}

/* At the golden section of a step, a wave of frequency omega leaves its chord by 0.118 (omega dt)^2
 * of its height. No period fits both parts, so none goes unseen. */
double lomac_follow_external_field(lomac_solver *solver, double t)
{
    static const double phase[2][2] = {{0.02, 0.02}, {0.1, 0.04}}; /* by order, then integrator */
    if (!is_driven(&solver->settings) || solver->settings.dt > 0)
        return t;
    const double now = solver->level->t, section = 0.382;
    const double reach = solver->settings.cfl * phase[solver->settings.order - 2][solver->implicit];
    Work work = work_of(solver);
    const Matrix start = lomac_external_field(solver, now);
    const Matrix middle = borrow_zeros(&work, start.rows, start.columns);
    const Matrix end = borrow_zeros(&work, start.rows, start.columns);
    for (int halvings = 0; halvings < MOST_HALVINGS && t - now > 64 * DBL_EPSILON * now;
         halvings++) {
        double height = solver->peak_force, bend = 0;
        sample(middle, solver, now + section * (t - now));
        sample(end, solver, t);
        for (int i = 0; i < start.rows * start.columns; i++) {
            const double chord = start.values[i] + section * (end.values[i] - start.values[i]);
            height = at_least(at_least(fabs(middle.values[i]), fabs(end.values[i])), height);
            bend = at_least(fabs(middle.values[i] - chord), bend);
        }
        if (!(bend > 0.118 * reach * reach * height))
            break;
        t = now + (t - now) / 2;
    }
    return t;
}
