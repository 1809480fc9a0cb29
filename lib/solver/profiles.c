/* Quantities at each x node. Nothing here writes outside the work space. */
#include "solver.h"

/* One species, in the frame of its flow. */
typedef struct {
    const Species *species;
    const Factors *f;
    Matrix velocity;
} Frame;

/* The current over the density, but less where the density is no more than its dips in that cell.
 * An error in it changes the pressure only at second order. */
static Frame local_frame(const lomac_solver *solver, int s, Work *work)
{
    const Species *species = &solver->plasma.species[s];
    const Matrix moments = solver->level->fluid[s].moments;
    const Matrix velocity = lomac_borrow_matrix(work, moments.rows, v_dims(&species->space));
    const double *density = column(moments, DENSITY);
    const int n = solver->settings.degree + 1, line = solver->plasma.box.axis->rows;
    clear(velocity.values, velocity.rows * velocity.columns);
    EACH_NODE (i, &solver->plasma.box) {
        double noise = 1e-8 * species->mean_density;
        for (int b = 0; b < n; b++)
            noise = at_least(-density[i - i % line % n + b], noise);
        for (int a = 0; a < velocity.columns; a++) {
            const double u = column(moments, CURRENT + a)[i] * density[i] /
                             (density[i] * density[i] + noise * noise);
            const double fastest = -species->space.v[a].mesh.start;
            column(velocity, a)[i] = at_most(at_least(u, -fastest), fastest);
        }
    }
    return (Frame){species, &solver->level->f[s], velocity};
}

/* Adds factor times the integral of f times (v - u) along each of `count` axes. Multiplied out,
 * each bracket gives its v or its -u: a bit of `choice` says which. */
static void add_central_moment(double *result, double factor, Frame frame, const int *axes,
                               int count, Work work)
{
    const Space *space = &frame.species->space;
    const Matrix moment = lomac_borrow_matrix(&work, space->box->rows, 1);
    for (int choice = 0; choice < 1 << count; choice++) {
        Work spare = work;
        Weights weights = lomac_quadrature(space);
        for (int n = 0; n < count; n++) {
            const Axis *v = &space->v[axes[n]].mesh;
            if (!(choice >> n & 1))
                continue;
            const Matrix before = matrix((double *)weights.v[axes[n]], v->rows, 1);
            const Matrix after = lomac_borrow_matrix(&spare, v->rows, 1);
            work.kernels->scale_rows(&after, v->position, &before);
            weights.v[axes[n]] = after.values;
        }
        lomac_sum_over_v(moment, space, frame.f, weights, spare);
        for (int i = 0; i < moment.rows; i++) {
            double term = factor * moment.values[i];
            for (int n = 0; n < count; n++)
                term *= choice >> n & 1 ? 1 : -column(frame.velocity, axes[n])[i];
            result[i] += term;
        }
    }
}

static const double *find_pressure(const lomac_solver *solver, int s, int component, Work *work)
{
    static const int axes[][2] = {{0, 0}, {0, 1}, {1, 1}, {0, 2}, {1, 2}, {2, 2}};
    if (axes[component][1] >= v_dims(&solver->plasma.species->space))
        return NULL;
    double *pressure = lomac_borrow_zeros(work, solver->plasma.box.rows, 1).values;
    const Frame frame = local_frame(solver, s, work);
    add_central_moment(pressure, frame.species->mass, frame, axes[component], 2, *work);
    return pressure;
}

static const double *find_heat_flux(const lomac_solver *solver, int s, int axis, Work *work)
{
    double *flux = lomac_borrow_zeros(work, solver->plasma.box.rows, 1).values;
    const Frame frame = local_frame(solver, s, work);
    for (int a = 0; a < frame.velocity.columns; a++)
        add_central_moment(flux, frame.species->mass / 2, frame, (int[]){axis, a, a}, 3, *work);
    return flux;
}

static const double *find_whole_field(const Plasma *plasma, Matrix field, Work *work)
{
    double *whole = lomac_borrow(work, field.rows);
    copy(whole, field.values, field.rows);
    lomac_add_constant(whole, &plasma->box, plasma->applied);
    return whole;
}

/* In 1D it is to -E what E is to the charge. */
static const double *find_potential(const Plasma *plasma, Matrix field, Work *work)
{
    const Box *box = &plasma->box;
    if (x_dims(box) > 1)
        return column(field, x_dims(box));
    const Matrix potential = lomac_borrow_matrix(work, box->rows, 1);
    if (has_walls(box))
        lomac_integrate_along_x(potential.values, box, field.values, -plasma->applied);
    else
        lomac_solve_field(potential, box, field.values, *work);
    work->kernels->scale(&potential, -1, &potential);
    return potential.values;
}

static const double *find_temperature(const lomac_solver *solver, int s, Work *work)
{
    const Matrix flow = lomac_find_flow(&solver->plasma, s, solver->level, work);
    const Matrix temperature = column_range(flow, flow.columns - 1, 1);
    work->kernels->scale(&temperature, solver->plasma.species[s].mass, &temperature);
    return temperature.values;
}

/* NULL if the run lacks it. */
static const double *find_quantity(const lomac_solver *solver, int s, lomac_quantity quantity,
                                   Work *work)
{
    const Plasma *plasma = &solver->plasma;
    if (s < 0 || s >= species_count(plasma))
        return NULL;
    const Matrix moments = solver->level->fluid[s].moments, field = solver->level->field;
    const int dims = v_dims(&plasma->species->space);
    int a;
    switch (quantity) {
    case LOMAC_DENSITY: return column(moments, DENSITY);
    case LOMAC_VELOCITY: return local_frame(solver, s, work).velocity.values;
    case LOMAC_TEMPERATURE: return find_temperature(solver, s, work);
    case LOMAC_FIELD: return find_whole_field(plasma, field, work);
    case LOMAC_FIELD_Y: return x_dims(&plasma->box) > 1 ? column(field, 1) : NULL;
    case LOMAC_POTENTIAL: return find_potential(plasma, field, work);
    case LOMAC_VELOCITY_Y:
    case LOMAC_VELOCITY_Z:
        a = 1 + (int)quantity - LOMAC_VELOCITY_Y;
        return a < dims ? column(local_frame(solver, s, work).velocity, a) : NULL;
    case LOMAC_CURRENT:
    case LOMAC_CURRENT_Y:
    case LOMAC_CURRENT_Z:
        a = (int)quantity - LOMAC_CURRENT;
        return a < dims ? column(moments, CURRENT + a) : NULL;
    case LOMAC_HEAT_FLUX:
    case LOMAC_HEAT_FLUX_Y:
    case LOMAC_HEAT_FLUX_Z:
        a = (int)quantity - LOMAC_HEAT_FLUX;
        return a < dims ? find_heat_flux(solver, s, a, work) : NULL;
    default:
        a = (int)quantity - LOMAC_PRESSURE_XX;
        return a >= 0 && quantity <= LOMAC_PRESSURE_ZZ ? find_pressure(solver, s, a, work) : NULL;
    }
}

lomac_status lomac_species_profile(const lomac_solver *solver, int species, lomac_quantity quantity,
                                   double *values)
{
    const Axis *x = solver->plasma.box.axis;
    const int lines = solver->plasma.box.rows / x->rows;
    Work work = work_of(solver);
    const double *source = find_quantity(solver, species, quantity, &work);
    for (int i = 0; i < x->nodes; i++)
        for (int j = 0; j < lines; j++)
            *values++ = source ? source[i + j * x->rows] : NAN;
    return source ? LOMAC_OK : LOMAC_BAD_SETTING;
}

lomac_status lomac_profile(const lomac_solver *solver, lomac_quantity quantity, double *values)
{
    return lomac_species_profile(solver, 0, quantity, values);
}

/* Writes what each node adds to the mean over a bin, from *first on. Returns where they end. */
static int weigh_bin(double *weights, int *first, const Axis *axis, int bin, int bins)
{
    const int n = axis->cell_nodes;
    const double *rule = lomac_gauss_rule(n), from = (double)bin * axis->cells / bins,
                 to = (bin + 1.0) * axis->cells / bins;
    int cell = (int)from;
    for (*first = cell * n; cell < to; cell++) {
        const double left = at_least(from - cell, 0), width = at_most(to - cell, 1) - left;
        clear(weights + cell * n, n);
        for (int k = 0; k < n * n; k++)
            weights[cell * n + k / n] += rule[n + k % n] * width / (to - from) *
                                         lomac_lagrange(n, k / n, left + width * rule[k % n]);
    }
    return cell * n;
}

lomac_status lomac_binned_profile(const lomac_solver *solver, int species, lomac_quantity quantity,
                                  const int bins[2], double *means)
{
    const Box *box = &solver->plasma.box;
    const bool plane = x_dims(box) > 1;
    Work work = work_of(solver);
    const double *source = find_quantity(solver, species, quantity, &work);
    double *along_x = lomac_borrow(&work, box->axis->rows),
           *along_y = lomac_borrow(&work, last_axis(box)->rows);
    if (!source || bins[0] < 1 || (plane && bins[1] < 1))
        return LOMAC_BAD_SETTING;
    along_y[0] = 1;
    for (int i = 0, left, bottom = 0; i < bins[0]; i++) {
        const int right = weigh_bin(along_x, &left, box->axis, i, bins[0]);
        for (int j = 0; j < (plane ? bins[1] : 1); j++, means++) {
            const int top = plane ? weigh_bin(along_y, &bottom, last_axis(box), j, bins[1]) : 1;
            *means = 0;
            for (int line = bottom; line < top; line++)
                *means += along_y[line] *
                          dot(along_x + left, source + line * box->axis->rows + left, right - left);
        }
    }
    return LOMAC_OK;
}
