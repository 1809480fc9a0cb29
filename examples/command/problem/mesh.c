/* The default mesh: the usual one, raised where the problem needs more. */
#include "problem.h"

#include <math.h>

/* The usual mesh stays unless the need is this much more. */
#define SLACK 1.25

static const char *species_label(const Source *source)
{
    static char label[32];
    snprintf(label, sizeof label, " for species %d", (int)(source - source->problem->source) + 1);
    return source->problem->options.species_count > 1 ? label : "";
}

/* Returns whether that raised the option. */
static bool settle(Group *group, Option option, const double *usual, const double *chosen,
                   int count, const char *whose, const char *cause)
{
    double from[3] = {0}, to[3] = {0};
    bool raised = false;
    for (int a = 0; a < count; a++) {
        raised |= chosen[a] > usual[a] && usual[a] > 0;
        from[a] = usual[a] > 0 ? round_to_digits(usual[a], 5) : 0;
        to[a] = round_to_digits(chosen[a], 5);
    }
    put_each(group, option, chosen, count);
    if (raised)
        note("raised --%s from %s to %s%s, %s", option_info[option].name,
             axis_digits(from, count).text, axis_digits(to, count).text, whose, cause);
    return raised;
}

/* Seven thermal speeds past every Maxwellian, and past the one that collisions would make. */
static double usual_interval(const Source *source, int axis)
{
    const Group *group = source->group;
    double density = 0, current = 0, pressure = 0, widest = 0;
    for (const Maxwellian *m = group->maxwellian; m < group->maxwellian + group->maxwellians; m++) {
        const double temperature = m->temperature[axis] / source->mass, u = m->velocity[axis];
        density += m->density;
        current += m->density * u;
        pressure += m->density * (temperature + u * u);
        widest = fmax(widest, fabs(u) + 7 * sqrt(temperature));
    }
    const double u = current / density;
    return fmax(widest, fabs(u) + 7 * sqrt(fmax(pressure / density - u * u, 0)));
}

/* The paper's cases keep the paper's intervals, unless their waves are made stronger. */
static bool choose_interval(Source *source)
{
    const Problem *problem = source->problem;
    const Preset *preset = &presets[(int)number(&problem->options.all, OPT_CASE)];
    const bool as_in_paper = preset->v_max > 0 && !source->f0.count &&
                             problem->options.species_count == 1 &&
                             source->quiver + source->push <= 1.1 * preset->alpha / preset->k + 0.1;
    double usual[3], chosen[3];
    for (int a = 0; a < problem->v_dims; a++) {
        usual[a] = source->group->maxwellians
                       ? usual_interval(source, a)
                       : (a && preset->v_max > 0 ? 6 : preset->v_max) / sqrt(source->mass);
        const double need = as_in_paper ? 0 : needed_v_max(source, a, 5.5);
        chosen[a] = need > usual[a] ? round_to_digits(1.1 * need, 2) : usual[a];
    }
    return settle(source->group, OPT_V_MAX, usual, chosen, problem->v_dims, species_label(source),
                  "for the speeds that the run will reach");
}

/* Beyond 1D1V every node is dear, so the usual mesh is coarse, and coarser at a higher degree. */
static double usual_cells(const Problem *problem, Option option)
{
    static const double cells[][2] = {{50, 100}, {24, 48}, {12, 32}, {6, 20}, {4, 12}};
    const int row = problem->v_dims == 1 ? 0 : (int)number(&problem->options.all, OPT_DEGREE);
    return fmin(cells[row][option == OPT_NV], option_info[option].high);
}

static double enough_cells(double usual, double need, double most)
{
    return fmin(need > SLACK * usual ? ceil(need) : usual, most);
}

static bool choose_velocity_cells(Source *source)
{
    const int dims = source->problem->v_dims;
    const char *cause = "", *why;
    double usual[3], chosen[3];
    for (int a = dims - 1; a >= 0; a--) {
        usual[a] = usual_cells(source->problem, OPT_NV);
        chosen[a] = enough_cells(usual[a], needed_nv(source, a, 1, &why), LOMAC_MAX_NV);
        cause = chosen[a] > usual[a] ? why : cause;
    }
    return settle(source->group, OPT_NV, usual, chosen, dims, species_label(source), cause);
}

void choose_default_mesh(Problem *problem)
{
    Group *all = &problem->options.all;
    double usual[2] = {0}, chosen[2] = {0};
    for (Source *source = problem->source;
         source < problem->source + problem->options.species_count; source++) {
        if (!source->group->of[OPT_V_MAX].count)
            problem->mesh_raised |= choose_interval(source);
        if (!source->group->of[OPT_NV].count)
            problem->mesh_raised |= choose_velocity_cells(source);
    }
    if (all->of[OPT_NX].count)
        return;
    for (int a = 0; a < problem->x_dims; a++) {
        usual[a] = usual_cells(problem, OPT_NX);
        chosen[a] = enough_cells(usual[a], needed_nx(problem, a, 1), LOMAC_MAX_NX);
    }
    chosen[0] = fmin(fmax(chosen[0], nx_for_modes(problem)), LOMAC_MAX_NX);
    problem->mesh_raised |=
        settle(all, OPT_NX, usual, chosen, problem->x_dims, "", "for its shortest waves");
}

/* Sampling gives a Maxwellian's mass to 1e-7 on cells up to this many thermal speeds wide, by
 * degree. */
static int pieces_in_v(const Source *source)
{
    static const double exact_enough[] = {1.15, 1.25, 1.45, 1.85};
    const Problem *problem = source->problem;
    double pieces = 0;
    for (int a = 0; a < problem->v_dims && source->survey.parts; a++) {
        const double cells = source->group->of[OPT_NV].number[a];
        const double width =
            2 * source->group->of[OPT_V_MAX].number[a] / cells / source->survey.finest[a];
        if (source->survey.jumps_in_v ||
            width > exact_enough[(int)number(&problem->options.all, OPT_DEGREE) - 1])
            pieces = fmax(pieces,
                          fmin(ceil(width / 4), ceil((count_terms(source) ? 1e6 : 1e3) / cells)));
    }
    return (int)pieces;
}

/* Sampling is exact enough for waves with two cells or more. */
static int pieces_in_x(const Source *source)
{
    const Problem *problem = source->problem;
    double pieces = 0;
    for (int a = 0; a < problem->x_dims && (source->f0.count || source->table.f.values); a++) {
        const double nx = problem->options.all.of[OPT_NX].number[a],
                     *ripple = source->survey.ripple[a];
        for (int m = SURVEY_MODES - 1; m > nx / 2 && pieces == 0; m--)
            pieces = ripple[m] > 1e-6 * ripple[problem->main_mode[a]] ? ceil(m / nx) : 0;
    }
    return (int)fmin(pieces, count_terms(source) && problem->x_dims == 1 ? 64 : 3);
}

void choose_projection(Problem *problem)
{
    lomac_settings *settings = &problem->settings;
    for (const Source *source = problem->source;
         source < problem->source + problem->options.species_count; source++) {
        if (problem->v_dims > 1 && !count_terms(source)) {
            settings->x_pieces = settings->v_pieces = 0;
            return;
        }
        settings->x_pieces =
            (int)fmin(fmax(settings->x_pieces, pieces_in_x(source)), LOMAC_MAX_PIECES);
        settings->v_pieces =
            (int)fmin(fmax(settings->v_pieces, pieces_in_v(source)), LOMAC_MAX_PIECES);
    }
}
