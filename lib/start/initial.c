/* Initial data, compressed one term at a time. A first pass over every species finds the weights,
 * and a second the factors. */
#include "start.h"

/* The share of the tolerance that may be lost before the last, true cut. */
#define EARLY_LOSS 0.01

/* The density that an empty species is judged by, until it has one. */
#define EMPTY 1e-12

/* What the first pass gathers: the mean over x of f along each axis, and the density. */
typedef struct {
    Matrix profile[LOMAC_MAX_V_DIMS];
    double *density;
} Overview;

static void survey_term(Overview *overview, Factors *f, Matrix *lines, Sampler *sampler, int term,
                        Work work)
{
    const Box *box = sampler->space->box;
    const Space *space = sampler->space;
    double *x = lomac_borrow(&work, box->rows), mass = 0;
    lomac_sample_x_factor(x, sampler, term, work);
    const double mean = lomac_mean(box, x);
    const double *preview = lomac_preview_term(space, x, &work);
    for (int product = 0; product < sampler->products && !sampler->status; product++) {
        double integral[3] = {1, 1, 1};
        lomac_sample_product(lines, sampler, term, product, work);
        for (int a = 0; a < v_dims(space); a++)
            integral[a] = dot(space->v[a].mesh.weight, lines[a].values, lines[a].rows);
        for (int a = 0; a < v_dims(space); a++) {
            double factor = mean * integral[(a + 1) % 3] * integral[(a + 2) % 3];
            work.kernels->product(&overview->profile[a], &lines[a], &(Matrix){&factor, 1, 1, 1},
                                  true);
        }
        mass += integral[0] * integral[1] * integral[2];
        lomac_preview_product(f, space, lines, preview, work);
    }
    for (int i = 0; i < box->rows; i++)
        overview->density[i] += mass * x[i];
}

static void borrow_lines(Matrix *lines, Sampler *sampler, Work *work)
{
    lomac_start_sampler(sampler, work);
    for (int a = 0; a < v_dims(sampler->space); a++)
        lines[a] = lomac_borrow_matrix(work, sampler->space->v[a].mesh.rows, 1);
}

lomac_status lomac_survey_initial_data(Factors *f, double *density, Species *species,
                                       Sampler *sampler, Work work)
{
    Space *space = &species->space;
    Overview overview = {.density = density};
    Matrix lines[LOMAC_MAX_V_DIMS];
    borrow_lines(lines, sampler, &work);
    clear(density, space->box->rows);
    for (int a = 0; a < v_dims(space); a++)
        overview.profile[a] = lomac_borrow_zeros(&work, lines[a].rows, 1);
    lomac_start_preview(f, space);
    for (int term = 0; term < sampler->terms && !sampler->status; term++)
        survey_term(&overview, f, lines, sampler, term, work);
    species->mean_density = lomac_mean(space->box, density);
    if (LOMAC_WITH_WALLS && species->mean_density == 0 && sampler->may_be_empty)
        species->mean_density = EMPTY;
    for (int a = 0; a < v_dims(space); a++)
        space->v[a].weight_temperature =
            lomac_weight_temperature(&space->v[a].mesh, overview.profile[a].values);
    return sampler->status;
}

lomac_status lomac_compress_initial_data(Factors *f, Truncation *truncation, Sampler *sampler,
                                         Work work)
{
    const Space *space = sampler->space;
    const Matrix x = lomac_borrow_matrix(&work, space->box->rows, 1);
    lomac_error *error = sampler->error;
    Matrix lines[LOMAC_MAX_V_DIMS];
    borrow_lines(lines, sampler, &work);
    Factors draft = lomac_start_gathering(f, space, &work);
    const double share = EARLY_LOSS / sqrt(sampler->terms);
    for (int term = 0; term < sampler->terms; term++) {
        lomac_sample_x_factor(x.values, sampler, term, work);
        for (int product = 0; product < sampler->products && !sampler->status; product++) {
            lomac_sample_product(lines, sampler, term, product, work);
            lomac_gather_product(&draft, space, lines, product == 0, work);
        }
        if (sampler->status || lomac_gather_term(&draft, truncation, space, x, share, work, error))
            return error->status;
    }
    truncation->variation = 0; /* what was seen of unfinished data does not count */
    return on_grid(f) ? LOMAC_OK : lomac_truncate(f, truncation, space, &draft, 1, work, error);
}

Need lomac_start_need(const Reach *r, bool pieces)
{
    const Bounds *b = &r->f;
    const Box *box = b->space->box;
    const Need n = pieces ? box->axis->cell_nodes : 0, dims = v_dims(b->space);
    const Need projection = (n + pieces) * larger(b->v, x_dims(box) > 1 ? box->axis->rows : 0);
    const Need passes = b->x + (dims + n) * b->v + greater(dims * b->v, lomac_gathering_size(b)) +
                        padded(b->leaf) + greater(projection, lomac_gathering_need(b));
    return greater(passes, lomac_weight_need(b));
}
