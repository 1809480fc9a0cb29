/* What each input looks like, before there is any mesh. Maxwellians and the named cases say so
 * themselves; formulas and arrays are sampled. */
#include "mesh.h"

#include <math.h>

/* A smaller push from the external field leaves the velocity domain as it is. */
#define NEGLIGIBLE_PUSH 1e-3

/* It reaches past every Maxwellian, and past the one that collisions would make of them. */
static void survey_maxwellians(Survey *survey, const Species *species, int a)
{
    const Group *group = species->group;
    double density = 0, current = 0, pressure = 0, beyond = 0;
    survey->finest[a] = HUGE_VAL;
    for (const Maxwellian *m = group->maxwellian; m < group->maxwellian + group->maxwellians; m++) {
        const double temperature = m->temperature[a] / species->mass, u = m->velocity[a];
        density += m->density;
        current += m->density * u;
        pressure += m->density * (temperature + u * u);
        beyond +=
            given(group, OPT_V_MAX) && fabs(u) > group->of[OPT_V_MAX].number[a] ? m->density : 0;
        include_maxwellian(survey, a, u, sqrt(temperature));
    }
    const double u = current / density;
    survey->beyond = fmax(survey->beyond, beyond / density);
    survey->extent[a] =
        fmax(survey->extent[a], fabs(u) + EXTENT * sqrt(fmax(pressure / density - u * u, 0)));
}

static void survey_ripple(Survey *survey, const Species *species)
{
    const Problem *problem = species->problem;
    const Group *group = species->group;
    double density = group->maxwellians ? 0 : 1;
    for (int i = 0; i < group->maxwellians; i++)
        density += group->maxwellian[i].density;
    for (int i = 0; i < SURVEY_PLACES; i++)
        survey->density[i] =
            density * value_at(species->initial.products->factor,
                               (double[]){problem->length[0] * (i + 0.5) / SURVEY_PLACES,
                                          problem->length[1] / 4},
                               0);
    for (int a = 0; a < problem->v_dims; a++) {
        const Preset *preset =
            &presets[a ? WEAK_LANDAU : (int)number(&problem->options.all, OPT_CASE)];
        if (group->maxwellians) {
            survey_maxwellians(survey, species, a);
        } else {
            survey->extent[a] = preset->v_max / sqrt(species->mass);
            survey->core[a] = 0.8 * survey->extent[a]; /* about CORE / EXTENT */
            survey->finest[a] = preset->finest / sqrt(species->mass);
        }
    }
    const double *noise = group->of[OPT_NOISE].number;
    for (int m = 1; m <= fmax(noise[1], 1); m++)
        survey->ripple[0][m] = survey->ripple[1][m] =
            fabs(noise[0]) + (m == 1 ? fabs(number(group, OPT_ALPHA)) : 0);
}

static bool survey_feed(Survey *survey, const Species *species, Distribution *feed)
{
    Survey own = {0};
    const bool found = sample_distribution(&own, species, feed);
    merge_surveys(survey, &own);
    return found;
}

static void survey_species(Survey *survey, Species *species)
{
    const Table *table = species->table;
    bool found = true;
    if (species->initial.whole.count ||
        (table && !(table->axis[0].cell_nodes && table->axis[1].cell_nodes)))
        found = sample_distribution(survey, species, &species->initial);
    else if (!table)
        survey_ripple(survey, species);
    for (int where = 0; where < FEEDS; where++)
        if (species->feed[where] && species->feed[where]->option != species->initial.option)
            found |= survey_feed(survey, species, species->feed[where]);
    if (!found && !(is_fed(species) && given(species->group, OPT_V_MAX)))
        refuse_option(species->group, species->initial.option,
                      "there is no plasma: f0 is zero or not finite wherever it was tried, and %s",
                      is_fed(species) ? "so is what enters. If that is a short pulse, give --v-max"
                                      : "nothing enters");
}

/* The charge that it leaves over is a ripple that the plasma must follow. */
static void survey_background(const Problem *problem)
{
    const Distribution charge = {.option = OPT_BACKGROUND, .whole = problem->background};
    Survey survey = {0};
    survey_ripples(
        &survey, problem, &problem->options.all, &charge,
        (double[VARIABLES]){OFF_CENTRE * problem->length[0], OFF_CENTRE * problem->length[1]},
        (double[]){0}, 1);
    merge_surveys(problem->surveys->given, &survey);
}

static bool mesh_depends_on_end(const Problem *problem)
{
    const bool spreads = problem->surveys->field.far_push > NEGLIGIBLE_PUSH ||
                         number(&problem->options.all, OPT_COULOMB) > 0 ||
                         depends_on(&problem->voltage, VAR_T);
    bool depends = problem->measured || (is_driven(problem) && !cells_are_given(&problem->options));
    EACH_SPECIES (species, problem) {
        depends |= spreads && !given(species->group, OPT_V_MAX);
        for (int where = 0; where < FEEDS; where++)
            depends |= species->feed[where] && depends_on(&species->feed[where]->whole, VAR_T);
    }
    return depends;
}

void survey_problem(Problem *problem)
{
    problem->surveys = zeroed(1, sizeof(Surveys));
    if (problem->resumed)
        return;
    for (int s = 0; s < problem->options.species_count; s++)
        survey_species(&problem->surveys->given[s], &problem->species[s]);
    if (is_driven(problem))
        survey_field(&problem->surveys->field, problem);
    if (problem->background.count)
        survey_background(problem);
    widen_surveys(problem);
    problem->mesh_lasts =
        mesh_depends_on_end(problem) ? number(&problem->options.all, OPT_T_END) : 0;
}
