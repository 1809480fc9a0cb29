/* Step 3: the conservation laws, and the passage between their variables and f.
 *
 *     rho_t + J_x = 0,    J_t + sigma_x = rho (E + E_ext),    e_t + Q_x = E mean(J) + J E_ext
 *
 * The paper lacks E mean(J). It is there because mean(E) = 0 makes E_t = mean(J) - J. */
#include "scheme.h"

/* Sets or adds to `result` the integrals over v of factor * f * each column of `weights`. */
static void integrate_over_v(const Scheme *scheme, double factor, const Factors *f, Matrix weights,
                             Matrix result, bool add)
{
    const Matrix core = matrix(scheme->core, f->v.columns, weights.columns);
    scheme->kernels.inner(&core, factor, &f->v, &weights, false);
    scheme->kernels.product(&result, &f->x, &core, add);
}

/* Kinetic flux splitting (4.8, 4.9): d/dx of what the particles moving one way carry. */
static void flux_derivative(Scheme *scheme, const Stage *stage, const double *speed,
                            const Stencil *upwind, Matrix result)
{
    const Matrix weights = matrix(scheme->scratch, scheme->v.rows, MOMENTS);
    const Matrix flux = matrix(scheme->second_scratch, scheme->x.rows, MOMENTS);
    scheme->kernels.scale_rows(&weights, speed, &scheme->moment_weights);
    integrate_over_v(scheme, 1 + stage->extrapolation, &stage->now->f, weights, flux, false);
    if (stage->extrapolation != 0)
        integrate_over_v(scheme, -stage->extrapolation, &stage->old->f, weights, flux, true);
    /* The rounded stencil does not quite annul a constant, and that error would add up. */
    for (int m = 0; m < MOMENTS; m++) {
        double *values = column(flux, m);
        const double constant = lomac_mean(&scheme->x, values);
        for (int i = 0; i < scheme->x.nodes; i++)
            values[i] -= constant;
    }
    scheme->kernels.apply_stencil(&result, upwind, &flux, 0);
}

/* Updates are increments, so that the rounding of the weights cannot make a constant drift. */
static double increment(const Stage *stage, double now, double old, double slope)
{
    return stage->old_weight * (old - now) + stage->slope_weight * slope;
}

/* Turns column m of the new fluid from a rate of loss into the new values (4.7). When a wave has
 * decayed to a few ulp, rounding is biased; so what it takes is given back in the next step. */
static void advance_column(Scheme *scheme, const Stage *stage, int m)
{
    const Fluid *now = &stage->now->fluid, *old = &stage->old->fluid;
    const double *a = column(now->columns, m), *b = column(old->columns, m);
    const double owed = now->owed[m] + increment(stage, now->owed[m], old->owed[m], 0);
    double *values = column(scheme->new_fluid.columns, m), taken = 0;
    for (int i = 0; i < scheme->x.nodes; i++) {
        const double change = increment(stage, a[i], b[i], -values[i]) + owed;
        values[i] = a[i] + change;
        taken += scheme->x.weight[i] * (change - (values[i] - a[i]));
    }
    scheme->new_fluid.owed[m] = taken / (scheme->x.cells * scheme->x.width);
}

lomac_status lomac_update_fluid(Scheme *scheme, const Stage *stage, const Level *slope,
                                lomac_error *error)
{
    const Axis *x = &scheme->x;
    const Fluid *now = &stage->now->fluid, *old = &stage->old->fluid;
    Fluid *next = &scheme->new_fluid;
    const Matrix rightward = matrix(scheme->scratch, x->rows, MOMENTS);
    const Matrix loss = column_range(next->columns, 0, MOMENTS);
    flux_derivative(scheme, stage, scheme->v_minus, &x->from_right, loss);
    flux_derivative(scheme, stage, scheme->v_plus, &x->from_left, rightward);

    const double *density = column(slope->fluid.columns, DENSITY);
    const double *current = column(slope->fluid.columns, CURRENT);
    const double *field = column(slope->fluid.columns, FIELD);
    const double mean_current = lomac_mean(x, current);
    double force = 0, power = 0;
    for (int i = 0; i < x->nodes; i++) {
        const double push = density[i] * scheme->external[i],
                     heat = current[i] * scheme->external[i];
        column(loss, DENSITY)[i] += column(rightward, DENSITY)[i];
        column(loss, CURRENT)[i] += column(rightward, CURRENT)[i] - (density[i] * field[i] + push);
        column(loss, ENERGY)[i] += column(rightward, ENERGY)[i] - (mean_current * field[i] + heat);
        force += x->weight[i] * push;
        power += x->weight[i] * heat;
    }
    for (int m = 0; m < MOMENTS; m++)
        advance_column(scheme, stage, m);
    next->impulse = now->impulse + increment(stage, now->impulse, old->impulse, force);
    next->work = now->work + increment(stage, now->work, old->work, power);
    lomac_solve_field(&scheme->field_solver, x, column(next->columns, DENSITY),
                      column(next->columns, FIELD));
    return lomac_check_fluid(scheme, next, stage->t, error);
}

static lomac_status fail_at(lomac_error *error, lomac_status status, const char *what, double value,
                            double x, double t)
{
    lomac_fail(error, status, "the %s is %g at x = %g, t = %g", what, value, x, t);
    error->value = value;
    error->x = x;
    error->t = t;
    return status;
}

lomac_status lomac_check_fluid(const Scheme *scheme, const Fluid *fluid, double t,
                               lomac_error *error)
{
    const Matrix u = fluid->columns;
    for (int i = 0; i < scheme->x.nodes; i++) {
        const double density = column(u, DENSITY)[i], current = column(u, CURRENT)[i];
        const double heat = 2 * kinetic_energy_at(u, i) * density - current * current; /* rho^2 T */
        const double x = scheme->x.position[i];
        if (!is_finite(heat))
            return fail_at(error, LOMAC_NOT_FINITE, "state is not finite: the pressure", heat, x,
                           t);
        if (density <= 0)
            return fail_at(error, LOMAC_BAD_DENSITY, "density", density, x, t);
        if (heat <= 0)
            return fail_at(error, LOMAC_BAD_TEMPERATURE, "temperature", heat / density / density, x,
                           t);
    }
    return LOMAC_OK;
}

void lomac_find_flow(Scheme *scheme, const Fluid *fluid)
{
    for (int i = 0; i < scheme->x.nodes; i++)
        flow_at(fluid->columns, i, &scheme->velocity[i], &scheme->temperature[i]);
}

/* The macroscopic variables of f itself (3.5). */
void lomac_measure_fluid(const Scheme *scheme, const Factors *f, Matrix columns)
{
    double *field = column(columns, FIELD);
    integrate_over_v(scheme, 1, f, scheme->moment_weights, column_range(columns, 0, MOMENTS),
                     false);
    lomac_solve_field(&scheme->field_solver, &scheme->x, column(columns, DENSITY), field);
    for (int i = 0; i < scheme->x.nodes; i++)
        column(columns, ENERGY)[i] += 0.5 * field[i] * field[i];
}

/* Gives the draft's f1 the new moments (3.11), by forward substitution. */
void lomac_build_f1(Scheme *scheme)
{
    const Matrix fluid = scheme->new_fluid.columns, f1 = scheme->draft.x;
    double(*moment)[MOMENTS] = scheme->moment_of_column;
    for (int i = 0; i < f1.rows; i++) {
        const double a = column(fluid, DENSITY)[i] / moment[0][0];
        const double b = (column(fluid, CURRENT)[i] - moment[1][0] * a) / moment[1][1];
        column(f1, 0)[i] = a;
        column(f1, 1)[i] = b;
        column(f1, 2)[i] =
            (kinetic_energy_at(fluid, i) - moment[2][0] * a - moment[2][1] * b) / moment[2][2];
    }
}
