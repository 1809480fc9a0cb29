/* The automatic weight. It must be at least half as hot as the plasma ever gets, or f^2 / w
 * diverges and the tail takes all the rank. Too hot a weight costs little. */
#include "scheme.h"

/* Twice the mean of v^2; raised until f^2 / w is nowhere a hundred times the peak of f^2, or else a
 * thin, hot tail would own the norm and all the rank. */
double lomac_weight_temperature(const Axis *v, const double *profile)
{
    double mass = 0, second_moment = 0, peak = 0;
    for (int j = 0; j < v->nodes; j++) {
        mass += v->weight[j] * fabs(profile[j]);
        second_moment += v->weight[j] * fabs(profile[j]) * v->position[j] * v->position[j];
        peak = at_least(fabs(profile[j]), peak);
    }
    /* A weight narrower than the nodes' spacing could not hold three moments. */
    const double spacing = v->width / v->cell_nodes;
    double temperature = at_least(2 * second_moment / mass, spacing * spacing);
    for (int j = 0; j < v->nodes; j++) {
        const double height = profile[j] / peak, half_square = v->position[j] * v->position[j] / 2;
        while (fabs(height) > 1e-12 &&
               height * height > 100 * lomac_exp(-half_square / temperature))
            temperature *= 1.1;
    }
    return temperature;
}

/* The mean square of the speed that the field will give species s. It quivers in the field that is
 * there, and is carried by the sound that the others' uneven pressure will make. */
static double coming_heat(const Plasma *plasma, int s, const Level *level)
{
    const Box *box = &plasma->box;
    const Species *species = &plasma->species[s];
    const double frequency = lomac_plasma_frequency(plasma);
    if (!(frequency > 0))
        return 0;
    const double quiver =
        lomac_field_norm(box, level->field) * species->charge / (species->mass * frequency);
    double sound = 0;
    for (int r = 0; r < species_count(plasma) && species->charge != 0; r++) {
        const Species *other = &plasma->species[r];
        const double square = lomac_integral_of_square(box, level->fluid[r].moments.values) /
                              (box->volume * other->mean_density * other->mean_density);
        for (int a = 0; r != s && other->charge != 0 && a < x_dims(box); a++)
            sound = at_least(at_most(square - 1, 1) * other->mass *
                                 other->space.v[a].weight_temperature / 2,
                             sound);
    }
    return quiver * quiver / box->volume + sound / species->mass;
}

void lomac_choose_weights(lomac_species *own, const Plasma *plasma, Level *level, Work work)
{
    lomac_find_field(level, plasma, work);
    for (int s = 0; s < species_count(plasma); s++) {
        const Species *species = &plasma->species[s];
        const double heat = 2 * coming_heat(plasma, s, level);
        double shared = 0; /* collisions even out the axes */
        for (int a = 0; species->nu > 0 && a < v_dims(&species->space); a++)
            shared += species->space.v[a].weight_temperature / v_dims(&species->space);
        for (int a = 0; a < v_dims(&species->space); a++)
            if (own[s].weight_temperature[a] == 0)
                own[s].weight_temperature[a] =
                    at_least(at_least(species->space.v[a].weight_temperature, shared) + heat,
                             own[s].least_weight_temperature);
    }
}
