/* The settings that a pair measures: how each is made coarser for the coarse run, and finer for the
 * next run. */
#include "refine.h"

#include <math.h>

/* A uniform plasma's step may be this many rows long, and more. No --cfl would shorten it. */
#define UNLIMITED 1e4

const double coarser[NO_PARAMETER] = {1.5, 1.5, 1.15, 1 / 0.7, 3, 4.0 / 3, 3};

static bool is_kept(const Parameter *kept, ParameterKind kind, int s, int a)
{
    return kept && kept->kind == kind && kept->species == s && kept->axis == a;
}

/* The library's signs of trouble are too rough to trust, but good enough to say where to look
 * first. */
int list_parameters(Parameter *parameters, const Run *coarse, const double *boundary_fractions,
                    const Parameter *suspect)
{
    const Problem *problem = coarse->problem;
    int count = 0;
    parameters[count++] = (Parameter){STEP, .suspicion = 0.05};
    parameters[count++] = (Parameter){TOLERANCE, .suspicion = 0.04};
    if (problem->varies_in_time)
        parameters[count++] = (Parameter){INPUTS, .suspicion = 0.06};
    for (int a = 0; a < problem->x_dims && a < COUNT(x_axes); a++)
        if (problem->varies[a])
            parameters[count++] =
                (Parameter){X_CELLS, 0, a, .suspicion = 0.1 + coarse->now.mesh_strain[x_axes[a]]};
    for (int s = 0; s < problem->options.species_count; s++) {
        lomac_diagnostics own;
        lomac_diagnose_species(coarse->solver, s, &own);
        for (int a = 0; a < problem->v_dims && a < COUNT(v_axes); a++)
            if (leading_axis(&problem->species[s], a) == a)
                parameters[count++] =
                    (Parameter){V_CELLS, s, a, .suspicion = own.mesh_strain[v_axes[a]]};
        parameters[count++] = (Parameter){
            V_DOMAIN, s, 0, .suspicion = boundary_fractions[s] / (10 * BOUNDARY_WARNING)};
        if (own.capped_steps)
            parameters[count++] = (Parameter){MAX_RANKS, s, 0, .suspicion = own.full_grid_time < 0};
    }
    for (int k = 0; k < count; k++) {
        Parameter parameter = parameters[k];
        int i = k;
        parameter.suspicion = is_kept(suspect, parameter.kind, parameter.species, parameter.axis)
                                  ? HUGE_VAL
                                  : parameter.suspicion;
        for (; i > 0 && parameters[i - 1].suspicion < parameter.suspicion; i--)
            parameters[i] = parameters[i - 1];
        parameters[i] = parameter;
    }
    return count;
}

static double ratio_of(const Setup *setup, ParameterKind kind)
{
    return setup->finer >> kind & 1 ? 1 / coarser[kind] : coarser[kind];
}

/* What cannot be coarser is finer instead, which shows its error as well. */
static int fewer(int count, double ratio, int least)
{
    const int wanted = (int)round(count / ratio) - (round(count / ratio) == count);
    return wanted >= least ? wanted : count + 1;
}

/* The trial of a velocity domain must differ from the coarse run by whole cells, or it would also
 * see their width. Where two cells are too many to lose, all shrink instead. Where either would cut
 * the initial plasma, it is wider. */
static void coarsen_species(Setup *setup, int s, const Parameter *kept)
{
    lomac_species *own = &setup->species[s];
    const int dims = setup->settings.v_dims;
    const Species *species = own->context;
    for (int a = 0; a < dims; a++) {
        const int unit = a == 0 && setup->settings.boundary[LEFT] && own->nv[a] % 2 == 0 ? 2 : 1;
        const int cells = is_kept(kept, V_CELLS, s, leading_axis(species, a))
                              ? own->nv[a]
                              : unit * fewer(own->nv[a] / unit, ratio_of(setup, V_CELLS), 2 / unit);
        const int ends = 2 * (int)fmax(round(cells * (1 - 1 / coarser[V_DOMAIN]) / 2), 1);
        const bool wider = ratio_of(setup, V_DOMAIN) < 1 ||
                           own->v_max[a] / coarser[V_DOMAIN] < outlook_of(species)->core[a],
                   shrinks = cells < 12 && !wider;
        const double width = own->v_max[a] / cells / (shrinks ? coarser[V_DOMAIN] : 1);
        const int change = is_kept(kept, V_DOMAIN, s, 0) ? shrinks : wider ? 1 : shrinks - 1;
        own->nv[a] = cells + change * ends;
        own->v_max[a] = own->nv[a] * width;
    }
    own->tolerance *= is_kept(kept, TOLERANCE, 0, 0) ? 1 : ratio_of(setup, TOLERANCE);
    if (is_kept(kept, MAX_RANKS, s, 0))
        return;
    own->max_rank = fewer(own->max_rank, ratio_of(setup, MAX_RANKS), dims + 2);
    own->max_leaf_rank = dims > 1 ? fewer(own->max_leaf_rank, ratio_of(setup, MAX_RANKS), 3) : 0;
}

Setup coarsened(const Setup *setup, const Parameter *kept)
{
    Setup result = *setup;
    lomac_settings *settings = &result.settings;
    result.max_arena = 0; /* the limit is for the run that is reported */
    for (int a = 0; a < settings->x_dims; a++) {
        int *cells = a ? &settings->ny : &settings->nx;
        *cells = is_kept(kept, X_CELLS, 0, a) || !((const Problem *)settings->context)->varies[a]
                     ? *cells
                     : fewer(*cells, ratio_of(setup, X_CELLS), settings->boundary[LEFT] ? 2 : 1);
    }
    for (int s = 0; s < settings->species_count; s++)
        coarsen_species(&result, s, kept);
    if (!is_kept(kept, TOLERANCE, 0, 0))
        settings->relative_tolerance =
            fmin(settings->relative_tolerance * ratio_of(setup, TOLERANCE), 1);
    if (!is_kept(kept, INPUTS, 0, 0))
        result.input_tolerance *= ratio_of(setup, INPUTS);
    if (!is_kept(kept, STEP, 0, 0)) {
        settings->cfl = fmin(settings->cfl * ratio_of(setup, STEP), 1);
        settings->dt *= ratio_of(setup, STEP);
    }
    return result;
}

Option option_of(const Parameter *parameter, const Run *run)
{
    static const Option options[] = {OPT_NX,           OPT_NV,       OPT_V_MAX,    OPT_CFL,
                                     OPT_RELATIVE_TOL, OPT_MAX_RANK, OPT_INPUT_TOL};
    const lomac_species *own = &run->setup.species[parameter->species];
    if (parameter->kind == STEP &&
        (run->setup.settings.dt > 0 ||
         run->first.dt > UNLIMITED * number(&run->problem->options.all, OPT_EVERY)))
        return OPT_DT;
    if (parameter->kind == TOLERANCE && own->tolerance > 0)
        return OPT_TOL;
    if (parameter->kind == MAX_RANKS && own->max_leaf_rank &&
        run->now.peak_rank < fewer(own->max_rank, coarser[MAX_RANKS], 0))
        return OPT_MAX_LEAF_RANK;
    return options[parameter->kind];
}

/* It is the coarse run that must get finer by the factor, and few cells round coarsely. */
static bool raise_count(int *count, double factor, int unit, const Group *group, Option option)
{
    const int before = *count;
    const double wanted =
        fmax(before * factor, coarser[X_CELLS] * round(factor * round(before / coarser[X_CELLS])));
    *count = given(group, option) ? before
                                  : (int)fmin(unit * ceil(wanted / unit), option_info[option].high);
    return *count > before;
}

/* A much wider velocity domain gets wider cells too: the plasma that fills it has spread. */
static bool widen(lomac_species *own, const Group *group, int dims, int unit, double factor)
{
    if (given(group, OPT_V_MAX) || own->v_max[0] * factor > option_info[OPT_V_MAX].high)
        return false;
    for (int a = 0; a < dims; a++) {
        own->v_max[a] = round_to_digits(own->v_max[a] * factor, 3);
        raise_count(&own->nv[a], fmin(factor, 1.3), a ? 1 : unit, group, OPT_NV);
    }
    return true;
}

static bool lower(double *value, double factor, double least)
{
    const double before = *value;
    *value = fmin(fmax(round_to_digits(before / factor, 2), least), before);
    return *value < before;
}

bool refine(Setup *setup, const Run *run, const Parameter *parameter, double factor)
{
    const Group *all = &run->problem->options.all,
                *group = &run->problem->options.species[parameter->species];
    const Option option = option_of(parameter, run);
    lomac_settings *settings = &setup->settings;
    lomac_species *own = &setup->species[parameter->species];
    const int unit = has_walls(run->problem) ? 2 : 1; /* keeps a face at v = 0 */
    switch (parameter->kind) {
    case X_CELLS:
        return raise_count(parameter->axis ? &settings->ny : &settings->nx, factor, 1, all, option);
    case V_CELLS: {
        bool raised = false;
        for (int a = 0; a < settings->v_dims; a++)
            if (leading_axis(own->context, a) == parameter->axis)
                raised |= raise_count(&own->nv[a], factor, a ? 1 : unit, group, option);
        return raised;
    }
    case V_DOMAIN: return widen(own, group, settings->v_dims, unit, factor);
    case STEP: { /* the stops may have been shortening the step already */
        const double step = fmin(run->first.dt, time_between_rows(run->problem));
        if (option == OPT_DT && !given(all, option))
            settings->dt = round_to_digits(step / factor, 2);
        return !given(all, option) &&
               (option == OPT_DT ||
                lower(&settings->cfl, factor * run->first.dt / step, option_info[option].low));
    }
    case TOLERANCE:
        return option == OPT_RELATIVE_TOL && !given(all, option) &&
               lower(&settings->relative_tolerance, factor, 1e-13);
    case INPUTS:
        return !given(all, option) &&
               lower(&setup->input_tolerance, factor, option_info[option].low);
    default: {
        const bool leaves = settings->v_dims > 1 && raise_count(&own->max_leaf_rank, sqrt(factor),
                                                                1, group, OPT_MAX_LEAF_RANK);
        return raise_count(&own->max_rank, factor, 1, group, OPT_MAX_RANK) ||
               (leaves && option == OPT_MAX_LEAF_RANK);
    }
    }
}

void give_up_cells(Setup *setup, const Problem *problem, const Parameter *parameter)
{
    const lomac_settings *first = &problem->setup.settings;
    int *cells = parameter->axis ? &setup->settings.ny : &setup->settings.nx;
    if (parameter->kind != X_CELLS || !parameter->tried || given(&problem->options.all, OPT_NX) ||
        *cells < MANY_CELLS || *cells != (parameter->axis ? first->ny : first->nx))
        return;
    /* The error grows at the order of the scheme, and may reach a tenth of the target. */
    const double factor =
        lomac_pow(target_of(problem) / (10 * parameter->difference), 1.0 / (first->degree + 1));
    if (factor > 1.2)
        *cells = (int)ceil(fmax(*cells / fmin(factor, 2.5), cells_for_modes(problem)));
}

/* The step follows whichever cells limit it. Cells in v are nearly free only in a Tucker tensor. */
double growth_of(const Setup *next, const Run *run)
{
    const lomac_settings *from = &run->setup.settings, *to = &next->settings;
    const double along_x = (double)to->nx / from->nx,
                 along_y = from->ny ? (double)to->ny / from->ny : 1;
    double streaming = 1, acceleration = 1, work = 0;
    for (int s = 0; s < from->species_count; s++) {
        const lomac_species *before = &run->setup.species[s], *after = &next->species[s];
        lomac_diagnostics own;
        lomac_diagnose_species(run->solver, s, &own);
        const double rank = own.capped_steps && own.full_grid_time < 0
                                ? (double)after->max_rank / before->max_rank
                                : 1;
        double share =
            rank * rank * (own.operations + 1) / (run->now.operations + from->species_count);
        for (int a = 0; a < from->v_dims; a++) {
            const double cells = (double)after->nv[a] / before->nv[a],
                         wider = after->v_max[a] / before->v_max[a];
            share *= from->v_dims == 1 || own.full_grid_time >= 0 ? cells : sqrt(cells);
            streaming = fmax(streaming, fmax(along_x, along_y) * wider);
            acceleration = fmax(acceleration, cells / wider);
        }
        work += share;
    }
    const bool by_v =
        run->now.limit == LOMAC_LIMIT_ACCELERATION || run->now.limit == LOMAC_LIMIT_COLLISIONS;
    const double shorter =
        (by_v ? fmax(sqrt(streaming), acceleration) : fmax(streaming, sqrt(sqrt(acceleration)))) *
        from->cfl / to->cfl;
    const double every = number(&run->problem->options.all, OPT_EVERY);
    const double steps = ceil(shorter * every / run->now.dt) / ceil(every / run->now.dt);
    if (next->input_tolerance < run->setup.input_tolerance)
        work *= sqrt(run->setup.input_tolerance / next->input_tolerance);
    work *= next->finer != run->setup.finer ? 3 : 1;
    return work * along_x * along_y * steps *
           (to->relative_tolerance < from->relative_tolerance ? 1.5 : 1);
}
