/* Step 3: the conservation laws. For one species with unit charge and mass,
 *
 *     rho_t + J_x = 0,    J_t + sigma_x = rho (E + E_ext),    e_t + Q_x = E mean(J) + J E_ext
 *
 * The paper lacks E mean(J). It is there because mean(E) = 0 makes E_t = mean(J) - J.
 *
 * Among several species, each gains j E from its own electric current j. It also carries a fixed
 * share of E^2 / 2, and so of its change, E (mean(j_all) - j_all). The sum is again a flux.
 *
 * In 2D, only the curl-free part of j_all changes E. The rest, a loop current, leaves E . loop, and
 * that goes in as the flux potential * loop, half of it each way. */
#include "scheme.h"

Level lomac_borrow_fluid(Fluid *fluids, const Plasma *plasma, Work *work)
{
    const Box *box = &plasma->box;
    const Level level = {.field = borrow_matrix(work, box->rows, field_columns(box)),
                         .fluid = fluids};
    for (int s = 0; s < species_count(plasma); s++)
        fluids[s] =
            (Fluid){.moments = borrow_matrix(work, box->rows, moment_count(plasma->species))};
    return level;
}

void lomac_copy_fluid(Level *to, const Level *from, const Plasma *plasma)
{
    to->t = from->t;
    copy_columns(to->field, from->field);
    for (int s = 0; s < species_count(plasma); s++) {
        const Matrix moments = to->fluid[s].moments;
        copy_columns(moments, from->fluid[s].moments);
        to->fluid[s] = from->fluid[s];
        to->fluid[s].moments = moments;
    }
}

/* Adds d/dx of what the particles moving one way along one axis carry: kinetic flux splitting
 * (4.8, 4.9). */
static void add_flux(Matrix loss, const Plasma *plasma, int s, const Stage *stage, int axis,
                     int sign, const double *loop_flux, Work work)
{
    const Box *box = &plasma->box;
    const Species *species = &plasma->species[s];
    const double *speed = sign > 0 ? species->v[axis].plus : species->v[axis].minus;
    const Stencil *upwind = sign > 0 ? &box->axis[axis].from_left : &box->axis[axis].from_right;
    const Matrix flux = borrow_matrix(&work, loss.rows, loss.columns);
    for (int i = 0; i < stage->levels; i++)
        if (i == 0 || stage->ahead[i] != 0)
            lomac_integrate_over_v(flux, i > 0, species, share_of(stage, stage->ahead, i),
                                   &stage->past[i]->f[s], axis, speed, work);
    for (int i = 0; x_dims(box) > 1 && i < box->rows; i++)
        column(flux, energy_index(species))[i] +=
            species->field_share / species->mass / 2 * loop_flux[i];
    /* The rounded stencil does not quite annul a constant, and that error would add up. */
    for (int m = 0; m < flux.columns; m++)
        lomac_remove_mean(column(flux, m), box);
    const Matrix change = borrow_matrix(&work, loss.rows, loss.columns);
    lomac_differentiate(change, box, axis, upwind, flux, 0, work.kernels);
    for (int i = 0; i < loss.rows * loss.columns; i++)
        loss.values[i] += change.values[i];
}

/* Starts `rate` with what the fields do: losses in its moments, and gains in its totals. */
static void find_sources(Fluid *rate, const Plasma *plasma, int s, const Stage *stage,
                         const Level *slope, Matrix all_current)
{
    const Box *box = &plasma->box;
    const Species *species = &plasma->species[s];
    const double q = species->charge, share = species->field_share, per_mass = 1 / species->mass;
    const double *density = column(slope->fluid[s].moments, DENSITY);
    double *energy = column(rate->moments, energy_index(species));
    clear(rate->moments.values, box->rows * rate->moments.columns);
    for (int a = 0; a < x_dims(box); a++) {
        const double *own = column(slope->fluid[s].moments, CURRENT + a);
        const double *field = column(slope->field, a), *external = column(stage->external, a);
        const double *all = column(all_current, a);
        const double mean = x_dims(box) > 1 ? 0 : lomac_mean(box, all);
        double *momentum = column(rate->moments, CURRENT + a), force = 0, power = 0;
        for (int i = 0; i < box->rows; i++) {
            const double charge = q * density[i] * per_mass, current = q * own[i];
            const double push = charge * external[i], heat = current * external[i] * per_mass;
            momentum[i] = -(charge * field[i] + push);
            energy[i] -= (share * mean + (current - share * all[i])) * field[i] * per_mass + heat;
            force += box->weight[i] * push;
            power += box->weight[i] * heat;
        }
        rate->impulse[a] = force;
        rate->work += power;
    }
}

/* Updates are increments, so that the rounding of the weights cannot make a constant drift. */
static double increment(const Stage *stage, double now, double old, double older, double slope)
{
    return stage->weight[1] * (old - now) + stage->weight[2] * (older - now) +
           stage->slope_weight * slope;
}

/* Turns the rates of species s into its new values (4.7). When a wave has decayed to a few ulp,
 * rounding is biased; so what it takes is given back in the next step. */
static void advance(Fluid *next, const Box *box, int s, const Stage *stage)
{
    const Fluid *now = &stage->past[0]->fluid[s];
    const Fluid *old = &stage->past[smaller(1, stage->levels - 1)]->fluid[s];
    const Fluid *older = &stage->past[stage->levels - 1]->fluid[s];
    for (int m = 0; m < next->moments.columns; m++) {
        const double *a = column(now->moments, m), *b = column(old->moments, m);
        const double *c = column(older->moments, m);
        const double owed =
            now->owed[m] + increment(stage, now->owed[m], old->owed[m], older->owed[m], 0);
        double *values = column(next->moments, m), taken = 0;
        EACH_NODE (i, box) {
            const double change = increment(stage, a[i], b[i], c[i], -values[i]) + owed;
            values[i] = a[i] + change;
            taken += box->weight[i] * (change - (values[i] - a[i]));
        }
        next->owed[m] = taken / box->volume;
    }
    for (int a = 0; a < x_dims(box); a++)
        next->impulse[a] = now->impulse[a] + increment(stage, now->impulse[a], old->impulse[a],
                                                       older->impulse[a], next->impulse[a]);
    next->work = now->work + increment(stage, now->work, old->work, older->work, next->work);
}

static Matrix find_loop_flux(const Box *box, Matrix current, Matrix field, Work *work)
{
    const Matrix flux = borrow_matrix(work, current.rows, current.columns);
    copy_columns(flux, current);
    lomac_remove_gradient(flux, box, *work);
    work->kernels->scale_rows(&flux, column(field, x_dims(box)), &flux);
    return flux;
}

lomac_status lomac_update_fluid(Level *next, const Plasma *plasma, const Stage *stage,
                                const Level *slope, Work work, lomac_error *error)
{
    const Box *box = &plasma->box;
    const Matrix all_current = lomac_sum_charges(plasma, slope, CURRENT, x_dims(box), &work);
    const Matrix loop =
        x_dims(box) > 1 ? find_loop_flux(box, all_current, slope->field, &work) : all_current;
    for (int s = 0; s < species_count(plasma); s++) {
        find_sources(&next->fluid[s], plasma, s, stage, slope, all_current);
        for (int axis = 0; axis < x_dims(box); axis++)
            for (int sign = 1; sign >= -1; sign -= 2)
                add_flux(next->fluid[s].moments, plasma, s, stage, axis, sign, column(loop, axis),
                         work);
        advance(&next->fluid[s], box, s, stage);
    }
    next->t = stage->t;
    lomac_find_field(next, plasma, work);
    return lomac_check_fluid(plasma, next, work, error);
}
