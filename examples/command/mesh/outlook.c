/* The speeds that a plasma will come to have, beyond those that it starts with. These are rough:
 * they only size the first mesh. */
#include "mesh.h"

#include <math.h>

/* A floating wall stands about 3 electron temperatures below a hydrogen plasma, and 4 below a
 * heavier one. */
#define SHEATH_TEMPERATURES 4

void include_maxwellian(Survey *survey, int axis, double drift, double thermal)
{
    survey->extent[axis] = fmax(survey->extent[axis], fabs(drift) + EXTENT * thermal);
    survey->core[axis] = fmax(survey->core[axis], fabs(drift) + CORE * thermal);
    survey->finest[axis] = fmin(survey->finest[axis], thermal);
}

static double mean_density(const Species *species)
{
    double mean = 0;
    for (int i = 0; i < SURVEY_PLACES; i++)
        mean += outlook_of(species)->density[i] / SURVEY_PLACES;
    return mean;
}

/* Each species goes towards the others' temperatures, as far as the run's time allows. */
static double temperature_to_come(const Problem *problem, const Species *species,
                                  const double *heats)
{
    const Group *all = &problem->options.all;
    const double own = heats[species - problem->species];
    double gain = 0, weight = 1;
    for (int r = 0; r < problem->options.species_count; r++) {
        const Species *other = &problem->species[r];
        const double charges = species->charge * other->charge;
        const double exchanges = 2 * number(all, OPT_COULOMB) * number(all, OPT_T_END) *
                                 mean_density(other) * charges * charges /
                                 (species->mass * other->mass * lomac_pow(own + heats[r], 1.5));
        const double share =
            other == species ? 0 : fmin(exchanges, mean_density(other) / mean_density(species));
        gain += share * (heats[r] * other->mass / species->mass - own);
        weight += share;
    }
    return own + gain / weight;
}

/* Axes that turn into each other need one velocity domain, wide enough for a drift to go round. */
static void share_among_axes(const Species *species)
{
    Survey *survey = outlook_of(species);
    for (int a = 0; a < species->problem->v_dims; a++)
        for (int b = 0; b < species->problem->v_dims; b++)
            if (leading_axis(species, a) == leading_axis(species, b)) {
                survey->extent[a] = fmax(survey->extent[a], survey->extent[b]);
                survey->core[a] = fmax(survey->core[a], survey->core[b]);
                survey->finest[a] = fmin(survey->finest[a], survey->finest[b]);
            }
}

/* The largest fall of potential between walls: the voltage, and a sheath of a few temperatures. */
static double largest_fall(const Problem *problem, const double *heats)
{
    double voltage = 0, sheath = 0;
    for (int n = 0; n <= 1000; n++)
        voltage = fmax(
            voltage,
            fabs(finite_or_zero(value_at(&problem->voltage, (double[2]){0},
                                         number(&problem->options.all, OPT_T_END) * n / 1000))));
    for (int s = 0;
         s < problem->options.species_count && number(&problem->options.all, OPT_SELF_FIELD) == 0;
         s++)
        if (problem->species[s].charge != 0)
            sheath = fmax(sheath, SHEATH_TEMPERATURES * heats[s] * problem->species[s].mass /
                                      fabs(problem->species[s].charge));
    return voltage + sheath;
}

static void allow_for_walls(const Species *species, double fall)
{
    const Group *all = &species->problem->options.all;
    Survey *survey = outlook_of(species);
    for (int end = LEFT; end <= RIGHT; end++)
        for (int a = 0; boundary_at(all, end) == LOMAC_THERMAL && a < species->problem->v_dims; a++)
            include_maxwellian(
                survey, a, 0,
                sqrt((given(all, OPT_WALL_TEMPERATURE) ? all->of[OPT_WALL_TEMPERATURE].number[end]
                                                       : 1) /
                     species->mass));
    const double gain = 2 * fall * fabs(species->charge) / species->mass;
    survey->core[0] = sqrt(survey->core[0] * survey->core[0] + gain);
    survey->extent[0] = round_to_digits(sqrt(survey->extent[0] * survey->extent[0] + gain), 3);
}

void widen_surveys(const Problem *problem)
{
    const Group *all = &problem->options.all;
    double heats[LOMAC_MAX_SPECIES] = {0}; /* per unit mass */
    EACH_SPECIES (species, problem)
        *outlook_of(species) = *survey_of(species);
    for (int s = 0; s < problem->options.species_count; s++)
        for (int a = 0; a < problem->v_dims; a++)
            heats[s] += lomac_pow(problem->surveys->outlook[s].core[a] / CORE, 2) / problem->v_dims;
    const double fall = has_walls(problem) ? largest_fall(problem, heats) : 0;
    EACH_SPECIES (species, problem) {
        const Maxwellian *bath = &species->group->bath;
        for (int a = 0; a < problem->v_dims; a++) {
            if (bath->density > 0)
                include_maxwellian(outlook_of(species), a, bath->velocity[a],
                                   sqrt(*bath->temperature / species->mass));
            if (number(all, OPT_COULOMB) > 0 && species->charge != 0)
                include_maxwellian(outlook_of(species), a, 0,
                                   sqrt(temperature_to_come(problem, species, heats)));
        }
        if (has_walls(problem))
            allow_for_walls(species, fall);
        share_among_axes(species);
    }
}
