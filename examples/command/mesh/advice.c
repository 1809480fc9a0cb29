/* The cells to suggest when a run that is not measured has too few. */
#include "mesh.h"

#include <math.h>
#include <string.h>

/* Advice that just sufficed would be followed by the same warning, so it errs upwards by this. */
#define MARGIN 1.4

void add_option(Advice *advice, Option option, const double *values, int count, int species)
{
    const size_t used = strlen(advice->options);
    snprintf(advice->options + used, sizeof advice->options - used,
             species ? " --%s %s for species %d" : " --%s %s", option_info[option].name,
             axis_text(values, count).text, species);
}

/* The cells that one axis should have, if it has been under-resolved `since` some time. */
static double advise_cells(Advice *advice, double cells, double wanted, double since, double most)
{
    if (since < 0)
        return cells;
    advice->since = advice->since < 0 ? since : fmin(advice->since, since);
    return fmin(ceil(fmax(wanted, 2 * cells)), most);
}

/* A faint beam escapes the library's resolution indicator, but the survey knows how narrow it is.
 * Filaments need cells in proportion to the time. */
bool advise_on_v(Advice *advice, const Problem *problem, const lomac_solver *solver, int s)
{
    const Species *species = &problem->species[s];
    const double t_end = number(&problem->options.all, OPT_T_END);
    double cells[3];
    bool too_few = false;
    lomac_diagnostics now;
    lomac_diagnose_species(solver, s, &now);
    for (int a = 0; a < problem->v_dims && a < COUNT(v_axes); a++) {
        const double nv = species->group->of[OPT_NV].number[a],
                     narrowest = outlook_of(species)->jumps_in_v ? 0 : cells_for_v(species, a);
        const double since = narrowest > 2 * nv ? 0 : now.outrun_time[v_axes[a]];
        const double wanted = since > 0 ? nv * fmin(MARGIN * t_end / since, 16) : 1.3 * narrowest;
        cells[a] = advise_cells(advice, nv, wanted, since, LOMAC_MAX_NV);
        too_few |= since >= 0;
    }
    if (too_few)
        add_option(advice, OPT_NV, cells, problem->v_dims,
                   problem->options.species_count > 1 ? s + 1 : 0);
    return too_few;
}

bool advise_on_x(Advice *advice, const Problem *problem, const lomac_diagnostics *now)
{
    const Group *all = &problem->options.all;
    double cells[2];
    for (int a = 0; a < problem->x_dims && a < COUNT(x_axes); a++) {
        const double nx = all->of[OPT_NX].number[a], indicator = now->mesh_strain[x_axes[a]];
        const double wanted =
            fmax(1.5 * nx * lomac_pow(indicator, 1 / (number(all, OPT_DEGREE) + 1)),
                 cells_for_x(problem, a, 1e-3));
        cells[a] = advise_cells(advice, nx, wanted, now->outrun_time[x_axes[a]], LOMAC_MAX_NX);
    }
    if (advice->since >= 0)
        add_option(advice, OPT_NX, cells, problem->x_dims, 0);
    return advice->since >= 0;
}
