/* Steps short enough to follow the external field. */
#include "solver.h"

/* A jump in time is closed in on this far, and then costs no more than such a step. */
#define SHORTEST 0x1p-16

/* A split step follows a longer phase. It also judges a field that is only starting by its height
 * this many steps ahead, and so does not crawl through its faint beginning. */
#define SPLIT_PHASE 0.6
#define STEPS_AHEAD 5

/* Compares the field at 0.382 of the step with the straight line between its ends. A wave of
 * frequency omega differs from that line by 0.118 (omega dt)^2 of its height. Over a much longer
 * step it might meet the line by chance, so a shortened step grows back only by doubling. */
double lomac_follow_external_field(lomac_solver *solver, double t)
{
    static const double phase[2][2] = {{0.02, 0.02}, {0.1, 0.04}}; /* by order, then integrator */
    if (!is_driven(&solver->settings) || solver->settings.dt > 0)
        return t;
    const double now = solver->level->t, section = 0.382;
    const bool split = is_split(&solver->settings);
    const double reach =
        solver->settings.cfl *
        (split ? SPLIT_PHASE : phase[solver->settings.order - 2][solver->implicit]);
    Work work = work_of(solver);
    lomac_sample_inputs(solver, now, &solver->unwanted_error);
    const Matrix start = solver->plasma.external;
    const Matrix middle = lomac_borrow_zeros(&work, start.rows, start.columns);
    const Matrix end = lomac_borrow_zeros(&work, start.rows, start.columns);
    const double whole = t, shortest = at_least(SHORTEST * solver->dt, 64 * DBL_EPSILON * now);
    if (solver->field_step > 0)
        t = lomac_next_time(now, t, 2 * solver->field_step);
    double coming = solver->peak_force;
    if (split) {
        lomac_sample_field(end, solver, now + STEPS_AHEAD * solver->dt);
        const double later = largest_size(end.values, end.rows * end.columns);
        coming = is_finite(later) ? at_least(later, coming) : coming;
    }
    while (t - now > shortest) {
        double height = coming, bend = 0;
        lomac_sample_field(middle, solver, now + section * (t - now));
        lomac_sample_field(end, solver, t);
        for (int i = 0; i < start.rows * start.columns; i++) {
            const double chord = start.values[i] + section * (end.values[i] - start.values[i]);
            height = at_least(at_least(fabs(middle.values[i]), fabs(end.values[i])), height);
            bend = at_least(fabs(middle.values[i] - chord), bend);
        }
        if (!(bend > 0.118 * reach * reach * height))
            break;
        t = now + (t - now) / 2;
    }
    /* A split step that only lands on a time says little, so there the bound fades instead. */
    const double fading =
        split && 1.25 * solver->field_step < solver->dt ? 1.25 * solver->field_step : 0;
    solver->field_step = t < whole ? at_least(t - now, shortest) : fading;
    return t;
}
