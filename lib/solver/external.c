/* What the caller's callbacks give as the run goes, and steps short enough to follow E_ext. */
#include "solver.h"

/* A jump in time is closed in on this far, and then costs no more than such a step. */
#define SHORTEST 0x1p-16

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

/* A rate that a species' callback gives. */
static void sample_rate(double *values, const Box *box,
                        double (*rate)(void *, const double *, double), void *context, double t)
{
    EACH_NODE (i, box) {
        double x[2];
        lomac_place_of(x, box, i);
        values[i] = rate(context, x, t);
    }
}

void lomac_sample_inputs(lomac_solver *solver, double t)
{
    if (t == solver->input_time)
        return;
    solver->input_time = t;
    if (is_driven(&solver->settings))
        sample(solver->plasma.external, solver, t);
    for (int s = 0; s < species_count(&solver->plasma); s++) {
        const lomac_species *own = &solver->own[s];
        if (LOMAC_WITH_PARTNERS && own->varying_nu)
            sample_rate(solver->plasma.species[s].varying_nu, &solver->plasma.box, own->varying_nu,
                        own->context, t);
    }
}

/* Fails for the first value that is not finite, or is below `least`. */
static lomac_status check_values(const lomac_solver *solver, Matrix values, double least,
                                 const char *setting, const char *what, lomac_error *error)
{
    for (int i = 0; values.values && i < values.rows * values.columns; i++) {
        const double value = values.values[i];
        if (value >= least && value <= DBL_MAX)
            continue;
        lomac_fail_at(error, is_finite(value) ? LOMAC_BAD_SETTING : LOMAC_NOT_FINITE, what, value,
                      &solver->plasma.box, i % values.rows, solver->input_time);
        error->setting = setting;
        return error->status;
    }
    return LOMAC_OK;
}

lomac_status lomac_check_inputs(const lomac_solver *solver, lomac_error *error)
{
    const Plasma *plasma = &solver->plasma;
    if (is_driven(&solver->settings) &&
        check_values(solver, solver->plasma.external, -DBL_MAX, "external_field",
                     "the external field is not finite: it", error))
        return error->status;
    for (int s = 0; LOMAC_WITH_PARTNERS && s < species_count(plasma); s++)
        if (check_values(solver, matrix(plasma->species[s].varying_nu, plasma->box.rows, 1), 0,
                         "varying_nu", "a frequency must be finite and not negative, but nu",
                         error))
            return blame_species(error, s, species_count(plasma));
    return LOMAC_OK;
}

/* Compares the field at 0.382 of the step with the straight line between its ends. A wave of
 * frequency omega differs from that line by 0.118 (omega dt)^2 of its height. Over a much longer
 * step it might meet the line by chance, so a shortened step grows back only by doubling. */
double lomac_follow_external_field(lomac_solver *solver, double t)
{
    static const double phase[2][2] = {{0.02, 0.02}, {0.1, 0.04}}; /* by order, then integrator */
    if (!is_driven(&solver->settings) || solver->settings.dt > 0)
        return t;
    const double now = solver->level->t, section = 0.382;
    const double reach = solver->settings.cfl * phase[solver->settings.order - 2][solver->implicit];
    Work work = work_of(solver);
    lomac_sample_inputs(solver, now);
    const Matrix start = solver->plasma.external;
    const Matrix middle = borrow_zeros(&work, start.rows, start.columns);
    const Matrix end = borrow_zeros(&work, start.rows, start.columns);
    const double whole = t, shortest = at_least(SHORTEST * solver->dt, 64 * DBL_EPSILON * now);
    if (solver->field_step > 0)
        t = lomac_next_time(now, t, 2 * solver->field_step);
    while (t - now > shortest) {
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
    solver->field_step = t < whole ? at_least(t - now, shortest) : 0;
    return t;
}
