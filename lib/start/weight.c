/* The automatic weight. It must be at least half as hot as the plasma ever gets, or f^2 / w
 * diverges and the tail takes all the rank. Too hot a weight costs little. */
#include "start.h"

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

/* Collisions even out the axes. So does gyration, whose many terms make each leaf so expensive that
 * a cooler weight pays: its fixed columns then hold more of the plasma. */
static double evened_temperature(const Plasma *plasma, int s, int a)
{
    const Space *space = &plasma->species[s].space;
    double own = space->v[a].weight_temperature, mean = 0;
    for (int b = 0; b < v_dims(space); b++) {
        mean += space->v[b].weight_temperature / v_dims(space);
        if (is_magnetised(plasma) && b != a && plasma->magnetic[3 - a - b] != 0)
            own = at_least(space->v[b].weight_temperature, own);
    }
    return (is_magnetised(plasma) ? 0.75 : 1) * (collides(plasma, s) ? at_least(own, mean) : own);
}

/* Where the start says little of what is to come, the velocity domain must: it has to hold the
 * plasma. */
static double filling_temperature(const Plasma *plasma, int s, int a)
{
    const Species *species = &plasma->species[s];
    const double v_max = -species->space.v[a].mesh.start;
    const bool changes =
        exchanges_particles(plasma) ||
        (has_partners(plasma, s) &&
         (species->bath.nu > 0 || (plasma->coulomb > 0 && species_count(plasma) > 1)));
    return changes ? v_max * v_max / 20 : 0;
}

void lomac_choose_weights(lomac_species *own, const Plasma *plasma, Level *level, Work work)
{
    lomac_find_field(level, plasma, NULL, work);
    for (int s = 0; s < species_count(plasma); s++) {
        /* A plasma with walls or sources may be empty, with no frequency to judge the field by. */
        const double heat = exchanges_particles(plasma) ? 0 : 2 * coming_heat(plasma, s, level);
        for (int a = 0; a < v_dims(&plasma->species->space); a++)
            if (own[s].weight_temperature[a] == 0)
                own[s].weight_temperature[a] = at_least(
                    evened_temperature(plasma, s, a) + heat,
                    at_least(own[s].least_weight_temperature, filling_temperature(plasma, s, a)));
    }
}
