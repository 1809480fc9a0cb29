/* Initial data, compressed one product X(x) V(v) at a time. A general f0 is the sum of its rows. */
#include "scheme.h"

/* The share of the tolerance that may be lost before the last, true cut. */
#define EARLY_LOSS 0.01

static int count_products(const Box *box, const lomac_settings *settings)
{
    return settings->f0 ? box->nodes : settings->terms;
}

static lomac_status sample_product(const Box *box, const Axis *axis, const lomac_settings *settings,
                                   int term, double *x, double *v, lomac_error *error)
{
    const double *x_node = box->axis->position, *v_node = axis->position;
    clear(x, box->rows);
    clear(v, axis->rows);
    for (int i = 0; i < box->nodes; i++) {
        x[i] = settings->f0 ? i == term : settings->x_factor(settings->context, term, x_node[i]);
        if (!is_finite(x[i]))
            return lomac_fail(error, LOMAC_NOT_FINITE, "the initial data are %g at x = %g", x[i],
                              x_node[i]);
    }
    for (int j = 0; j < axis->nodes; j++) {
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
static lomac_status choose_weight(Species *species, const Box *box, const lomac_settings *settings,
                                  Work work, lomac_error *error)
{
    const Axis *axis = &species->v->mesh;
    double *x = borrow(&work, box->rows), *v = borrow(&work, axis->rows);
    double *profile = borrow_zeros(&work, axis->rows, 1).values;
    for (int term = 0; term < count_products(box, settings); term++) {
        if (sample_product(box, axis, settings, term, x, v, error))
            return error->status;
        const double mean = lomac_mean(box, x);
        for (int j = 0; j < axis->nodes; j++)
            profile[j] += mean * v[j];
    }
    if (species->v->weight_temperature == 0)
        species->v->weight_temperature = weight_temperature_for(axis, profile);
    return LOMAC_OK;
}

/* Adds x times the v column just past the draft's end, which stays only if it brings enough new. */
static void absorb_product(Factors *draft, Matrix x, const Box *box, const double *metric,
                           double negligible, Work work)
{
    const int last = draft->v.columns;
    double *coordinates = borrow(&work, last + 1), v_square = 0;
    set_rank(draft, last + 1);
    lomac_orthonormalize(draft->v, coordinates, last, metric, work);
    clear(column(draft->x, last), x.rows);
    const Matrix row = {coordinates, 1, last + 1, 1};
    work.kernels->product(&draft->x, &x, &row, true);
    const double x_square = lomac_integral_of_square(box, x.values);
    for (int l = 0; l <= last; l++)
        v_square += coordinates[l] * coordinates[l];
    if (coordinates[last] <= 1e-14 * sqrt(v_square) ||
        coordinates[last] * sqrt(x_square) <= negligible)
        set_rank(draft, last);
}

lomac_status lomac_compress_initial_data(Factors *f, Species *species, Cutter *cutter,
                                         const Box *box, const lomac_settings *settings, Work work,
                                         lomac_error *error)
{
    const int products = count_products(box, settings);
    const double share = EARLY_LOSS / sqrt(products);
    if (choose_weight(species, box, settings, work, error))
        return error->status;
    const Matrix x = borrow_matrix(&work, box->rows, 1);
    Factors draft;
    draft.x = borrow_matrix(&work, box->rows, species->max_rank + 1);
    draft.v = borrow_matrix(&work, f->v.rows, species->max_rank + 1);
    lomac_build_weight(species, &draft, work);
    set_rank(&draft, moment_count(species));
    clear(draft.x.values, x.rows * draft.x.columns);
    for (int term = 0; term < products; term++) {
        if (sample_product(box, &species->v->mesh, settings, term, x.values,
                           column(draft.v, draft.v.columns), error))
            return error->status;
        absorb_product(&draft, x, box, species->v->metric, share * species->tolerance, work);
        if (draft.v.columns <= species->max_rank)
            continue;
        if (lomac_truncate(f, cutter, box, species, &draft, share, work, error))
            return error->status;
        lomac_copy_factors(&draft, f);
    }
    cutter->variation = 0; /* what was seen of unfinished data does not count */
    return lomac_truncate(f, cutter, box, species, &draft, 1, work, error);
}
