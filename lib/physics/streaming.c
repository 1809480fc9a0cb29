/* Free streaming. Along each axis of space, upwinding gives
 *
 *     f_t = - v+ Dl_x f - v- Dr_x f
 *
 * and the moments move by the fluxes of those same two halves (4.8, 4.9). */
#include "physics.h"

static const Stencil *upwind(const Box *box, int axis, int sign)
{
    return sign > 0 ? &box->axis[axis].from_left : &box->axis[axis].from_right;
}

void lomac_add_streaming(Sum *sum, double weight, const Factors *f)
{
    const Space *space = sum->space;
    for (int a = 0; a < streaming_dims(space->box); a++)
        for (int sign = 1; sign >= -1; sign -= 2)
            lomac_add_term(sum, -weight, f, derivative(a, upwind(space->box, a, sign)),
                           lomac_half_of_v(space, a, sign, NULL));
}

/* Adds d/dx of what the particles moving one way along one axis carry. */
static void add_flux(Fluid *fluid, const Plasma *plasma, int s, const State *state, int axis,
                     int sign, Matrix field_flux, Work work)
{
    const Box *box = &plasma->box;
    const Species *species = &plasma->species[s];
    const Space *space = &species->space;
    const double *speed = sign > 0 ? space->v[axis].plus : space->v[axis].minus;
    const Matrix loss = fluid->moments, flux = lomac_borrow_matrix(&work, loss.rows, loss.columns);
    for (int i = 0; i < state->levels; i++)
        lomac_integrate_over_v(flux, i > 0, space, share_of(state->weights, state->levels, i),
                               &state->past[i]->f[s], axis, speed, work);
    for (int i = 0; x_dims(box) > 1 && i < box->rows; i++)
        column(flux, energy_index(space))[i] +=
            species->field_share / species->mass / 2 * column(field_flux, axis)[i];
    /* The rounded stencil does not quite annul a constant, and that error would add up. */
    double means[MAX_MOMENTS];
    for (int m = 0; m < flux.columns; m++)
        means[m] = lomac_remove_mean(column(flux, m), box);
    if (has_walls(box))
        lomac_add_wall_fluxes(fluid, plasma, s, sign > 0, flux, means, work);
    const Matrix change = lomac_borrow_matrix(&work, loss.rows, loss.columns);
    lomac_differentiate(change, box, axis, upwind(box, axis, sign), flux, 0, work.kernels);
    for (int i = 0; i < loss.rows * loss.columns; i++)
        loss.values[i] += change.values[i];
}

void lomac_add_fluxes(Fluid *loss, const Plasma *plasma, int s, const State *state,
                      Matrix field_flux, Work work)
{
    for (int a = 0; a < streaming_dims(&plasma->box); a++)
        for (int sign = 1; sign >= -1; sign -= 2)
            add_flux(loss, plasma, s, state, a, sign, field_flux, work);
}

void lomac_rate_streaming(Rates *rates, const Species *species)
{
    const Space *space = &species->space;
    for (int a = 0; a < streaming_dims(space->box); a++)
        rates->streaming += -space->v[a].mesh.start / space->box->axis[a].width;
}
