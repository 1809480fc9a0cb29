/* What the caller's callbacks give as the run goes: E_ext, the voltage, rates, and feeds. */
#include "solver.h"

double lomac_sample_field(Matrix field, const lomac_solver *solver, double t)
{
    const lomac_settings *settings = &solver->settings;
    const Box *box = &solver->plasma.box;
    const double applied = LOMAC_WITH_WALLS && settings->voltage
                               ? -settings->voltage(settings->context, t) / settings->length
                               : 0;
    EACH_NODE (i, box) {
        double x[2];
        lomac_place_of(x, box, i);
        for (int a = 0; a < x_dims(box); a++)
            column(field, a)[i] = settings->external_field_2d
                                      ? settings->external_field_2d(settings->context, a, x, t)
                                      : applied;
        if (settings->external_field)
            field.values[i] += settings->external_field(settings->context, x[0], t);
    }
    return applied;
}

/* Fails for the first value that is not finite, or is below `least`. */
static lomac_status check_values(const Box *box, Matrix values, double least, double t,
                                 const char *setting, const char *what, lomac_error *error)
{
    for (int i = 0; i < values.rows * values.columns; i++) {
        const double value = values.values[i];
        if (value >= least && value <= DBL_MAX)
            continue;
        lomac_fail_at(error, is_finite(value) ? LOMAC_BAD_SETTING : LOMAC_NOT_FINITE, what, value,
                      box, i % values.rows, t);
        error->setting = setting;
        return error->status;
    }
    return LOMAC_OK;
}

static lomac_status sample_rate(lomac_solver *solver, int s, bool sink, double t,
                                lomac_error *error)
{
    const Box *box = &solver->plasma.box;
    const lomac_species *own = &solver->own[s];
    double *values = sink ? solver->plasma.species[s].sink : solver->plasma.species[s].varying_nu;
    if (!values)
        return LOMAC_OK;
    EACH_NODE (i, box) {
        double x[2];
        lomac_place_of(x, box, i);
        values[i] = (sink ? own->sink : own->varying_nu)(own->context, x, t);
    }
    return check_values(box, matrix(values, box->rows, 1), 0, t, sink ? "sink" : "varying_nu",
                        sink ? "the sink must be finite and not negative, but"
                             : "nu must be finite and not negative, but",
                        error);
}

static lomac_status sample_drive(lomac_solver *solver, double t, lomac_error *error)
{
    Plasma *plasma = &solver->plasma;
    plasma->applied = lomac_sample_field(plasma->external, solver, t);
    if (LOMAC_WITH_WALLS && !is_finite(plasma->applied)) {
        lomac_fail(error, LOMAC_NOT_FINITE, "the voltage is not finite");
        error->setting = "voltage";
        return lomac_locate_failure(error, t);
    }
    return check_values(&plasma->box, plasma->external, -DBL_MAX, t, "external_field",
                        "the external field is not finite: it", error);
}

lomac_status lomac_sample_inputs(lomac_solver *solver, double t, lomac_error *error)
{
    const int count = species_count(&solver->plasma);
    if (t == solver->input_time)
        return LOMAC_OK;
    solver->input_time = -1;
    if (is_driven(&solver->settings) && sample_drive(solver, t, error))
        return error->status;
    for (int s = 0; s < count; s++)
        if ((LOMAC_WITH_PARTNERS && sample_rate(solver, s, false, t, error)) ||
            (LOMAC_WITH_WALLS &&
             (sample_rate(solver, s, true, t, error) || lomac_sample_feeds(solver, s, t, error))))
            return blame_species(error, s, count);
    if (LOMAC_WITH_WALLS && !solver->knows_steady && lomac_sample_background(solver, error))
        return error->status;
    solver->knows_steady = true;
    solver->input_time = t;
    return LOMAC_OK;
}
