/* The problem's formulas, as the library asks for them. */
#include "problem.h"

#include <math.h>

volatile sig_atomic_t stop_signal;

static double noise_at(const Distribution *f, const double *x)
{
    return f->noise.count ? value_at(&f->noise, x, 0) : 1;
}

double distribution_at(const Distribution *f, const double variables[VARIABLES])
{
    if (stop_signal) /* ends what may be a long start */
        return NAN;
    return noise_at(f, variables) *
           (f->table ? table_value(f->table, variables[VAR_X], variables[VAR_VX])
                     : evaluate(&f->whole, variables));
}

/* An array has factors only as an inflow: its values at the wall. */
double x_factor_at(void *distribution, int term, const double *x, double t)
{
    const Distribution *f = distribution;
    return f->table ? 1 : value_at(f->products[term].factor, x, t) * noise_at(f, x);
}

double v_factor_at(void *distribution, int term, int axis, double v, double t)
{
    const Distribution *f = distribution;
    const double variables[VARIABLES] = {f->wall, 0, v, v, v, t};
    return f->table ? distribution_at(f, variables)
                    : evaluate(&f->products[term].factor[1 + axis], variables);
}

static double initial_x_factor(void *species, int term, const double *x)
{
    return x_factor_at(&((Species *)species)->initial, term, x, 0);
}

static double initial_v_factor(void *species, int term, int axis, double v)
{
    return v_factor_at(&((Species *)species)->initial, term, axis, v, 0);
}

static double f0(void *species, const double *x, const double *v)
{
    return distribution_at(&((Species *)species)->initial,
                           (double[VARIABLES]){x[0], x[1], v[0], v[1], v[2]});
}

static double nu(void *species, const double *x, double t)
{
    return value_at(&((Species *)species)->nu, x, t);
}

static double sink(void *species, const double *x, double t)
{
    return value_at(&((Species *)species)->sink, x, t);
}

static double field_2d(void *problem, int axis, const double *x, double t)
{
    return value_at(&((Problem *)problem)->field[axis], x, t);
}

static double field(void *problem, double x, double t)
{
    return field_2d(problem, 0, (double[2]){x}, t);
}

static double voltage(void *problem, double t)
{
    return value_at(&((Problem *)problem)->voltage, (double[2]){0}, t);
}

static double background(void *problem, const double *x)
{
    return value_at(&((Problem *)problem)->background, x, 0);
}

static void attach_to_species(lomac_species *own, Species *species)
{
    own->context = species;
    own->terms =
        species->problem->resumed ? 1 : species->initial.terms; /* which is then not read */
    own->x_factor = own->terms ? initial_x_factor : NULL;
    own->v_factor = own->terms ? initial_v_factor : NULL;
    own->f0 = own->terms ? NULL : f0;
    own->varying_nu = species->nu.count || species->had_nu ? nu : NULL;
    own->sink = species->sink.count ? sink : NULL;
    for (int where = 0; where < FEEDS; where++) {
        Distribution *f = species->feed[where];
        if (f)
            *(where == INSIDE ? &own->source : &own->inflow[where]) =
                (lomac_feed){f->terms, !depends_on(&f->whole, VAR_T), x_factor_at, v_factor_at, f};
    }
}

void attach_callbacks(Problem *problem)
{
    lomac_settings *settings = &problem->setup.settings;
    settings->context = problem;
    settings->external_field = is_driven(problem) && problem->x_dims == 1 ? field : NULL;
    settings->external_field_2d = is_driven(problem) && problem->x_dims > 1 ? field_2d : NULL;
    settings->voltage = problem->voltage.count ? voltage : NULL;
    settings->background = problem->background.count ? background : NULL;
    for (int s = 0; s < settings->species_count; s++)
        attach_to_species(&problem->setup.species[s], &problem->species[s]);
}
