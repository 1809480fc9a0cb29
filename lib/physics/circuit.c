/* What the outer circuit does to the field. A periodic run is a short circuit: mean(E) = 0. */
#include "plasma.h"

/* Between walls a net charge is allowed. E is zero at a reflecting wall, and otherwise in the mean.
 */
void lomac_find_wall_field(double *field, const Plasma *plasma, const double *charge)
{
    const Box *box = &plasma->box;
    const double whole = lomac_integrate_along_x(field, box, charge, 0);
    lomac_add_constant(field, box,
                       reflects(plasma, 0)   ? 0
                       : reflects(plasma, 1) ? -whole
                                             : -lomac_mean(box, field));
}

/* In an open circuit the mean current changes mean(E), and is no part of the loop. That mean field
 * has no potential, so its work on the loop is a source, which adds up to nothing. */
void lomac_open_loop(Fluid *losses, const Plasma *plasma, Matrix loop, Matrix field)
{
    const Box *box = &plasma->box;
    for (int a = 0; a < loop.columns; a++) {
        const double mean = lomac_mean(box, column(field, a));
        lomac_remove_mean(column(loop, a), box);
        for (int s = 0; s < species_count(plasma); s++) {
            const Species *species = &plasma->species[s];
            for (int i = 0; i < box->rows; i++)
                column(losses[s].moments, energy_index(&species->space))[i] -=
                    species->field_share / species->mass * mean * column(loop, a)[i];
        }
    }
}
