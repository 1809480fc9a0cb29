/* Initial data, compressed one product X(x) V(v) at a time. A general f0 is the sum of its rows. */
#include "scheme.h"

/* The share of the tolerance that may be lost before the last, true cut. */
#define EARLY_LOSS 0.01

static int count_products(const Scheme *scheme, const lomac_settings *settings)
{
    return settings->f0 ? scheme->x.nodes : settings->terms;
}

static lomac_status sample_product(const Scheme *scheme, const lomac_settings *settings, int term,
                                   double *x, double *v, lomac_error *error)
{
    const double *x_node = scheme->x.position, *v_node = scheme->v.position;
    clear(x, scheme->x.rows);
    clear(v, scheme->v.rows);
    for (int i = 0; i < scheme->x.nodes; i++) {
        x[i] = settings->f0 ? i == term : settings->x_factor(settings->context, term, x_node[i]);
        if (!is_finite(x[i]))
            return lomac_fail(error, LOMAC_NOT_FINITE, "the initial data are %g at x = %g", x[i],
                              x_node[i]);
    }
    for (int j = 0; j < scheme->v.nodes; j++) {
        v[j] = settings->f0 ? settings->f0(settings->context, x_node[term], v_node[j])
                            : settings->v_factor(settings->context, term, v_node[j]);
        if (!is_finite(v[j]))
            return lomac_fail(error, LOMAC_NOT_FINITE,
                              settings->f0 ? "the initial data are %g at v = %g, x = %g"
                                           : "the initial data are %g at v = %g",
                              v[j], v_node[j], settings->f0 ? x_node[term] : 0);
    }
    return LOMAC_OK;
}

/* The mean of v^2; raised until f^2 / w is nowhere a hundred times the peak of f^2, or else a thin,
 * hot tail would own the norm and all the rank. */
static double weight_temperature_for(const Axis *v, const double *profile)
{
    double mass = 0, second_moment = 0, peak = 0;
    for (int j = 0; j < v->nodes; j++) {
        mass += v->weight[j] * fabs(profile[j]);
        second_moment += v->weight[j] * fabs(profile[j]) * v->position[j] * v->position[j];
        peak = at_least(fabs(profile[j]), peak);
    }
    /* A weight narrower than the nodes' spacing could not hold three moments. */
    const double spacing = v->width / v->cell_nodes;
    double temperature = at_least(second_moment / mass, spacing * spacing);
    for (int j = 0; j < v->nodes; j++) {
        const double height = profile[j] / peak, half_square = v->position[j] * v->position[j] / 2;
        while (fabs(height) > 1e-12 &&
               height * height > 100 * lomac_exp(-half_square / temperature))
            temperature *= 1.1;
    }
    return temperature;
}

/* A first pass over the data, for their mean over x. */
static lomac_status choose_weight(Scheme *scheme, lomac_settings *settings, lomac_error *error)
{
    double *x = scheme->scratch, *v = scheme->second_scratch, *profile = scheme->line;
    clear(profile, scheme->v.rows);
    for (int term = 0; term < count_products(scheme, settings); term++) {
        if (sample_product(scheme, settings, term, x, v, error))
            return error->status;
        const double mean = lomac_mean(&scheme->x, x);
        for (int j = 0; j < scheme->v.nodes; j++)
            profile[j] += mean * v[j];
    }
    if (settings->weight_temperature == 0)
        settings->weight_temperature = weight_temperature_for(&scheme->v, profile);
    lomac_build_weight(scheme, settings->weight_temperature);
    return LOMAC_OK;
}

/* Adds x times the v column just past the draft's end, which stays only if it brings enough new. */
static void absorb_product(Scheme *scheme, Matrix x, double negligible)
{
    Factors *draft = &scheme->draft;
    const int last = draft->v.columns;
    const Space space = v_space(scheme);
    double *coordinates = scheme->core, v_square = 0;
    set_rank(draft, last + 1);
    lomac_orthonormalize(&space, draft->v, last, coordinates);
    clear(column(draft->x, last), x.rows);
    const Matrix row = {coordinates, 1, last + 1, 1};
    scheme->kernels.product(&draft->x, &x, &row, true);
    const double x_square = lomac_integral_of_square(&scheme->x, x.values);
    for (int l = 0; l <= last; l++)
        v_square += coordinates[l] * coordinates[l];
    if (coordinates[last] <= 1e-14 * sqrt(v_square) ||
        coordinates[last] * sqrt(x_square) <= negligible)
        set_rank(draft, last);
}

static lomac_status shrink_draft(Scheme *scheme, double strictness, Level *level, Cut *total,
                                 lomac_error *error)
{
    Cut cut;
    if (lomac_truncate(scheme, strictness, level, 0, &cut, error))
        return error->status;
    set_rank(&scheme->draft, level->f.x.columns);
    copy_columns(scheme->draft.x, level->f.x);
    copy_columns(scheme->draft.v, level->f.v);
    total->capped |= cut.capped;
    total->discarded += cut.capped ? cut.discarded : 0;
    return LOMAC_OK;
}

lomac_status lomac_compress_initial_data(Scheme *scheme, lomac_settings *settings, Level *level,
                                         Cut *cut, lomac_error *error)
{
    Factors *draft = &scheme->draft;
    const Matrix x = matrix(scheme->scratch, scheme->x.rows, 1);
    const int products = count_products(scheme, settings);
    const double share = EARLY_LOSS / sqrt(products);
    if (choose_weight(scheme, settings, error))
        return error->status;
    *cut = (Cut){false, 0};
    set_rank(draft, MOMENTS);
    clear(draft->x.values, x.rows * MOMENTS);
    for (int term = 0; term < products; term++) {
        if (sample_product(scheme, settings, term, x.values, column(draft->v, draft->v.columns),
                           error))
            return error->status;
        absorb_product(scheme, x, share * scheme->tolerance);
        if (draft->v.columns > scheme->max_rank && shrink_draft(scheme, share, level, cut, error))
            return error->status;
    }
    scheme->variation = 0; /* what was seen of unfinished data does not count */
    if (shrink_draft(scheme, 1, level, cut, error))
        return error->status;
    lomac_measure_fluid(scheme, &level->f, level->fluid.columns);
    return lomac_check_fluid(scheme, &level->fluid, 0, error);
}
