/* Step 3: the conservation laws, and the passage between their variables and f.
 *
 *     rho_t + J_x = 0,    J_t + sigma_x = rho (E + E_ext),    e_t + Q_x = E mean(J) + J E_ext
 *
 * The paper lacks E mean(J). It is there because mean(E) = 0 makes E_t = mean(J) - J. */
#include "scheme.h"

/* result = the integrals over v of f times each column of `weights`. */
static void integrate_over_v(const Scheme *scheme, const Factors *f, Matrix weights, Matrix result)
{
    const Matrix core = matrix(scheme->core, f->v.columns, weights.columns);
    scheme->kernels.inner(&core, 1, &f->v, &weights);
    scheme->kernels.product(&result, &f->x, &core, false);
}

/* Kinetic flux splitting (4.8, 4.9): d/dx of what the particles moving one way carry. */
static void flux_derivative(Scheme *scheme, const Factors *f, const double *speed,
                            const Stencil *upwind, Matrix result)
{
    const Matrix weights = matrix(scheme->scratch, scheme->v.rows, MOMENTS);
    const Matrix flux = matrix(scheme->scratch, scheme->x.rows, MOMENTS);
    scheme->kernels.scale_rows(&weights, speed, &scheme->moment_weights);
    integrate_over_v(scheme, f, weights, flux);
    /* The rounded stencil does not quite annul a constant, and that error would add up. */
    for (int m = 0; m < MOMENTS; m++) {
        double *values = column(flux, m);
        const double constant = values[0];
        for (int i = 0; i < scheme->x.nodes; i++)
            values[i] -= constant;
    }
    scheme->kernels.apply_stencil(&result, upwind, &flux);
}

/* As an increment, so that the rounding of the weights cannot make a constant drift. */
static double advanced(const Stage *stage, double now, double old, double slope)
{
    return now + (stage->old_weight * (old - now) + stage->slope_weight * slope);
}

lomac_status lomac_update_fluid(Scheme *scheme, const Stage *stage, const Level *slope,
                                lomac_error *error)
{
    const Axis *x = &scheme->x;
    const Fluid *now = &stage->now->fluid, *old = &stage->old->fluid;
    Fluid *next = &scheme->new_fluid;
    const Matrix rightward = matrix(scheme->second_scratch, x->rows, MOMENTS);
    const Matrix rate = column_range(next->columns, 0, MOMENTS);
    flux_derivative(scheme, &slope->f, scheme->v_plus, &x->from_left, rightward);
    flux_derivative(scheme, &slope->f, scheme->v_minus, &x->from_right, rate);

    const double *density = column(slope->fluid.columns, DENSITY);
    const double *current = column(slope->fluid.columns, CURRENT);
    const double *field = column(slope->fluid.columns, FIELD);
    const double mean_current = lomac_mean(x, current);
    double force = 0, power = 0;
    for (int i = 0; i < x->nodes; i++) {
        const double push = density[i] * scheme->external[i], heat = current[i] * scheme->external[i];
        column(rate, CURRENT)[i] -= density[i] * field[i] + push;
        column(rate, ENERGY)[i] -= mean_current * field[i] + heat;
        force += x->weight[i] * push;
        power += x->weight[i] * heat;
    }
    for (int m = 0; m < MOMENTS; m++) {
        const double *a = column(now->columns, m), *b = column(old->columns, m);
        double *values = column(rate, m);
        for (int i = 0; i < x->nodes; i++)
            values[i] = advanced(stage, a[i], b[i], -(values[i] + column(rightward, m)[i]));
    }
    next->impulse = advanced(stage, now->impulse, old->impulse, force);
    next->work = advanced(stage, now->work, old->work, power);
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

lomac_status lomac_check_fluid(const Scheme *scheme, const Fluid *fluid, double t, lomac_error *error)
{
    const Matrix u = fluid->columns;
    for (int i = 0; i < scheme->x.nodes; i++) {
        const double density = column(u, DENSITY)[i], current = column(u, CURRENT)[i];
        const double heat = 2 * kinetic_energy_at(u, i) * density - current * current; /* rho^2 T */
        const double x = scheme->x.position[i];
        if (!is_finite(heat))
            return fail_at(error, LOMAC_NOT_FINITE, "state is not finite: the pressure", heat, x, t);
        if (density <= 0)
            return fail_at(error, LOMAC_BAD_DENSITY, "density", density, x, t);
        if (heat <= 0)
            return fail_at(error, LOMAC_BAD_TEMPERATURE, "temperature", heat / density / density, x, t);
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
    integrate_over_v(scheme, f, scheme->moment_weights, column_range(columns, 0, MOMENTS));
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
