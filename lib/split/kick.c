/* The Lorentz force. Over a time tau in which nothing moves in space, v becomes R v + M a. R is the
 * rotation about B, M its integral over that time, and a the electric acceleration.
 *
 * For fourth order in time, the field F = E + E_ext is corrected by its own gradient:
 *
 *     a = (q / m) (F + g dt^2 ((q / m) F . grad F - P (omega^2 F)))
 *
 * Here omega^2 is the sum of q^2 n / m, and P J is the part of a current J that changes E. */
#include "split.h"

typedef double Square[LOMAC_MAX_V_DIMS][LOMAC_MAX_V_DIMS];

/* The field F = E + E_ext, and what corrects it. Each has a column for each axis of space. */
typedef struct {
    Matrix field, stretch, response; /* F, F . grad F, and P (omega^2 F) */
} Force;

enum { OWN, OUTSIDE };

/* Keeps the part of a current that changes E. */
static void keep_gradient(Matrix current, const Plasma *plasma, bool with_mean, Work work)
{
    const Box *box = &plasma->box;
    const Matrix loop = lomac_borrow_zeros(&work, current.rows, current.columns);
    if (x_dims(box) > 1) {
        copy_columns(loop, current);
        lomac_remove_gradient(loop, box, work);
    }
    for (int a = 0; a < x_dims(box); a++) {
        const double mean = lomac_mean(box, column(current, a));
        lomac_remove_mean(column(loop, a), box);
        EACH_NODE (i, box)
            column(current, a)[i] -= column(loop, a)[i] + (with_mean ? 0 : mean);
    }
}

/* Adds a field's component b, times another's derivative along b. */
static void add_stretch(Matrix stretch, double factor, Matrix field, int b, Matrix slope)
{
    for (int a = 0; a < slope.columns; a++)
        for (int i = 0; i < slope.rows; i++)
            column(stretch, a)[i] += factor * column(field, b)[i] * column(slope, a)[i];
}

/* The corrections of E alone, and the rest; and `skew`, which is ((grad E_ext) . E - 3 E_ext . grad
 * E) / 2.
 *
 * The derivative of E along b is P of a current along b that equals the charge. Taking both of E's
 * terms through P makes their net force vanish, as that of E does. */
static void find_forces(Force *forces, Matrix skew, const SplitStep *step, Work *work)
{
    const Plasma *plasma = step->plasma;
    const Box *box = &plasma->box;
    const int dims = x_dims(box), count = 1 + (step->drive_rate.columns > 0);
    for (int k = OWN; k <= OUTSIDE; k++)
        forces[k] = (Force){k == OWN ? column_range(step->level->field, 0, dims) : plasma->external,
                            lomac_borrow_zeros(work, box->rows, dims),
                            lomac_borrow_zeros(work, box->rows, dims)};
    Work spare = *work;
    const double *square = lomac_local_frequency_squared(plasma, step->level, &spare);
    const double *charge = lomac_total_charge(plasma, step->level, &spare);
    const Matrix slope = lomac_borrow_matrix(&spare, box->rows, dims);
    for (int b = 0; b < dims; b++) {
        clear(slope.values, slope.rows * dims);
        if (plasma->self_field) {
            copy(column(slope, b), charge, box->rows);
            keep_gradient(slope, plasma, has_walls(box), spare);
        }
        add_stretch(forces[OWN].stretch, 1, forces[OWN].field, b, slope);
        if (count == 1)
            continue;
        add_stretch(forces[OUTSIDE].stretch, 1, plasma->external, b, slope);
        add_stretch(skew, -1.5, plasma->external, b, slope);
        for (int a = 0; a < dims; a++)
            lomac_slope_in_cells(column(slope, a), box, b, column(plasma->external, a));
        add_stretch(forces[OUTSIDE].stretch, 1, forces[OWN].field, b, slope);
        add_stretch(forces[OUTSIDE].stretch, 1, plasma->external, b, slope);
        for (int a = 0; a < dims; a++)
            add_stretch(column_range(skew, b, 1), 0.5, forces[OWN].field, a,
                        column_range(slope, a, 1));
    }
    for (int k = 0; k < count; k++) {
        work->kernels->scale_rows(&forces[k].response, square, &forces[k].field);
        keep_gradient(forces[k].response, plasma, !has_closed_circuit(plasma), spare);
    }
}

/* The corrected force counts the cross terms of E and E_ext as the work of E_ext alone. To the same
 * order, its true power differs from that by this much, for a unit of g dt^2 and of mass. */
static double excess_power(const SplitStep *step, int s, const Force *forces, Matrix skew,
                           const double *current, int i)
{
    const Species *species = &step->plasma->species[s];
    const Matrix moments = step->level->fluid[s].moments;
    const double ratio = species->charge / species->mass;
    double power = 0;
    for (int a = 0; a < step->drive_rate.columns; a++)
        power += current[a] *
                     (ratio * column(skew, a)[i] + 1.5 * column(forces[OUTSIDE].response, a)[i]) +
                 column(moments, DENSITY)[i] * ratio * column(forces[OWN].field, a)[i] *
                     column(step->drive_rate, a)[i] / 2;
    return ratio * power;
}

/* R and M, by the formula of Rodrigues. */
static void find_rotation(Square turn, Square integral, const Plasma *plasma, int s, double tau)
{
    const int dims = v_dims(&plasma->species->space);
    const double omega = lomac_gyrofrequency(plasma, s), period = omega > 0 ? 1 / omega : 0;
    const double sine = lomac_sin(omega * tau), half = lomac_sin(omega * tau / 2),
                 versine = 2 * half * half;
    for (int a = 0; a < dims; a++)
        for (int b = 0; b < dims; b++) {
            double once = 0, twice = 0;
            for (int c = 0; omega > 0 && c < dims; c++) {
                once = lomac_turning_rate(plasma, s, a, b) * period;
                twice += lomac_turning_rate(plasma, s, a, c) * period *
                         lomac_turning_rate(plasma, s, c, b) * period;
            }
            turn[a][b] = (a == b) + sine * once + versine * twice;
            integral[a][b] =
                (a == b) * tau + versine * period * once + (tau - sine * period) * twice;
        }
}

static lomac_status shift_in_v(SplitStep *step, int s, int axis, int by, double factor,
                               const double *values, Work work)
{
    const double width = step->plasma->species[s].space.v[axis].mesh.width;
    const Shift shift = {.axis = axis, .by = by, .factor = factor / width, .values = values};
    return lomac_shift(step, s, &step->level->f[s], shift, NULL, work);
}

/* Givens rotations that undo the inverse of R make up R itself. Each is in one plane, and is three
 * shears: by tan(angle / 2), by -sin(angle), and by the first again. */
static lomac_status shear_by_planes(SplitStep *step, int s, double tau, Work work)
{
    const Space *space = &step->plasma->species[s].space;
    Square back = {{0}}, unused;
    find_rotation(back, unused, step->plasma, s, -tau);
    for (int a = 0; a < v_dims(space); a++)
        for (int b = a + 1; b < v_dims(space); b++) {
            const double size = sqrt(back[a][a] * back[a][a] + back[b][a] * back[b][a]);
            const double cosine = back[a][a] / size, sine = back[b][a] / size;
            for (int c = 0; c < v_dims(space); c++) {
                const double first = back[a][c];
                back[a][c] = cosine * first + sine * back[b][c];
                back[b][c] = cosine * back[b][c] - sine * first;
            }
            for (int k = 0; k < 3 && sine != 0; k++)
                if (k == 1 ? shift_in_v(step, s, b, a, -sine, space->v[a].mesh.position, work)
                           : shift_in_v(step, s, a, b, sine / (1 + cosine),
                                        space->v[b].mesh.position, work))
                    return step->error->status;
        }
    return LOMAC_OK;
}

/* Whole turns are left out, and the rest goes a radian at a time, so that no shear is steep. */
static lomac_status gyrate(SplitStep *step, int s, double tau, Work work)
{
    const double omega = lomac_gyrofrequency(step->plasma, s),
                 turns = at_most(omega * tau / (2 * PI), 0x1p52);
    const double angle = 2 * PI * (turns - (double)(int64_t)(turns + 0.5));
    const int parts = angle != 0 ? 1 + (int)fabs(angle) : 0;
    for (int part = 0; part < parts; part++)
        if (shear_by_planes(step, s, angle / omega / parts, work))
            return step->error->status;
    return LOMAC_OK;
}

/* Writes the velocity that species s gains at each x node, and what that does to its moments. All
 * but the plain push of the plasma's own field comes from outside. */
static void find_kick(Matrix gained, Fluid *loss, const SplitStep *step, int s, const Force *forces,
                      Matrix skew, double tau)
{
    const Plasma *plasma = step->plasma;
    const Matrix moments = step->level->fluid[s].moments;
    const int dims = gained.columns;
    const double ratio = plasma->species[s].charge / plasma->species[s].mass,
                 g = GRADIENT_WEIGHT * step->dt * step->dt;
    Square turn = {{0}}, integral = {{0}};
    find_rotation(turn, integral, plasma, s, tau);
    EACH_NODE (i, &plasma->box) {
        const double density = column(moments, DENSITY)[i], weight = plasma->box.weight[i];
        double push[2][LOMAC_MAX_V_DIMS] = {{0}}, middle[LOMAC_MAX_V_DIMS] = {0};
        for (int k = OWN; k <= OUTSIDE; k++)
            for (int b = 0; b < x_dims(&plasma->box); b++)
                push[k][b] = ratio * (column(forces[k].field, b)[i] +
                                      g * (ratio * column(forces[k].stretch, b)[i] -
                                           column(forces[k].response, b)[i]));
        for (int a = 0; a < dims; a++) {
            const double outside = dot(integral[a], push[OUTSIDE], dims),
                         change = dot(integral[a], push[OWN], dims) + outside;
            double turned = 0;
            for (int b = 0; b < dims; b++)
                turned += turn[a][b] * column(moments, CURRENT + b)[i];
            const double gain = turned - column(moments, CURRENT + a)[i] + density * change;
            middle[a] = turned + density * change / 2;
            column(gained, a)[i] = change;
            column(loss->moments, CURRENT + a)[i] = -gain;
            column(loss->moments, CURRENT + dims)[i] -= change * middle[a];
            loss->added[CURRENT + a] +=
                weight * (is_held(plasma) ? gain : gain - density * (tau * push[OWN][a]));
            loss->added[CURRENT + dims] += weight * outside * middle[a];
        }
        loss->added[CURRENT + dims] +=
            weight * g * tau * excess_power(step, s, forces, skew, middle, i);
    }
}

/* Step 3 then gives back what flowed out at the ends of the velocity axes. */
lomac_status lomac_kick(SplitStep *step, double tau, Work work)
{
    const Plasma *plasma = step->plasma;
    Fluid losses[LOMAC_MAX_SPECIES];
    Level level = lomac_borrow_losses(losses, plasma, &work);
    const Matrix gained =
        lomac_borrow_zeros(&work, plasma->box.rows, v_dims(&plasma->species->space));
    bool moved[LOMAC_MAX_SPECIES] = {false};
    Force forces[2];
    const Matrix skew = lomac_borrow_zeros(&work, plasma->box.rows, x_dims(&plasma->box));
    find_forces(forces, skew, step, &work);
    for (int s = 0; s < species_count(plasma); s++) {
        find_kick(gained, &losses[s], step, s, forces, skew, tau);
        if ((moved[s] = lomac_gyrofrequency(plasma, s) > 0) && gyrate(step, s, tau, work))
            return step->error->status;
        for (int a = 0; a < gained.columns; a++) {
            if (largest_size(column(gained, a), gained.rows) == 0)
                continue;
            moved[s] = true;
            if (shift_in_v(step, s, a, BY_PLACE, 1, column(gained, a), work))
                return step->error->status;
        }
    }
    lomac_take_losses(step, &level);
    for (int s = 0; s < species_count(plasma); s++)
        if (moved[s] && lomac_restore_f1(step, s, work))
            return step->error->status;
    return LOMAC_OK;
}

Need lomac_kick_need(const Reach *r)
{
    const Bounds *b = &r->f;
    const Need forces = (Need)b->x * (v_dims(b->space) + 5 * x_dims(b->space->box));
    const Need shift = lomac_shift_need(b, r->magnetised ? larger(b->x, b->v) : b->x, false);
    return fluid_size(r) + forces + greater(shift, lomac_fluid_need(r));
}
