/* Initial data, compressed one term at a time. A first pass over every species finds the weights
 * and any leaves, and a second the factors. */
#include "../factors/tucker.h"

/* The share of the tolerance that may be lost before the last, true cut. */
#define EARLY_LOSS 0.01

/* What the first pass gathers: the mean over x of f along each axis, and the density. */
typedef struct {
    Matrix profile[LOMAC_MAX_V_DIMS];
    double *density;
} Overview;

static double dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Twice the mean of v^2; raised until f^2 / w is nowhere a hundred times the peak of f^2, or else a
 * thin, hot tail would own the norm and all the rank. */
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
    double temperature = at_least(2 * second_moment / mass, spacing * spacing);
    for (int j = 0; j < v->nodes; j++) {
        const double height = profile[j] / peak, half_square = v->position[j] * v->position[j] / 2;
        while (fabs(height) > 1e-12 &&
               height * height > 100 * lomac_exp(-half_square / temperature))
            temperature *= 1.1;
    }
    return temperature;
}

/* Adds to each leaf its line, times random multiples of the others: a sketch of its unfolding. */
static void sketch_product(const Matrix *sketches, const Matrix *lines, const Species *species,
                           double size, int term, Work work)
{
    const int dims = v_dims(species), count = species->max_leaf_rank;
    const Matrix tested = borrow_small(&work, count, dims), row = borrow_small(&work, 1, count);
    for (int a = 0; a < dims; a++) {
        Work spare = work;
        double *noise = borrow(&spare, lines[a].rows);
        for (int l = 0; l < count; l++) {
            lomac_noise(noise, lines[a].rows, (uint64_t)l * 4 + (uint64_t)a);
            column(tested, a)[l] = dot(noise, lines[a].values, lines[a].rows);
        }
    }
    for (int a = 0; a < dims; a++) {
        lomac_noise(row.values, count, (uint64_t)term << 16 | 3);
        for (int l = 0; l < count; l++)
            for (int b = 0; b < dims; b++)
                row.values[l] *= b == a ? size : column(tested, b)[l];
        work.kernels->product(&sketches[a], &lines[a], &row, true);
    }
}

static void survey_term(Overview *overview, const Matrix *sketches, Matrix *lines, Sampler *sampler,
                        int term, Work work)
{
    const Box *box = sampler->box;
    const Species *species = sampler->species;
    double *x = borrow(&work, box->rows), mass = 0;
    lomac_sample_x_factor(x, sampler, term, work);
    const double mean = lomac_mean(box, x), size = sqrt(lomac_integral_of_square(box, x));
    for (int product = 0; product < sampler->products && !sampler->error->status; product++) {
        double integral[3] = {1, 1, 1};
        lomac_sample_product(lines, sampler, term, product, work);
        for (int a = 0; a < v_dims(species); a++)
            integral[a] = dot(species->v[a].mesh.weight, lines[a].values, lines[a].rows);
        for (int a = 0; a < v_dims(species); a++) {
            double factor = mean * integral[(a + 1) % 3] * integral[(a + 2) % 3];
            work.kernels->product(&overview->profile[a], &lines[a], &(Matrix){&factor, 1, 1, 1},
                                  true);
        }
        mass += integral[0] * integral[1] * integral[2];
        if (has_leaves(species))
            sketch_product(sketches, lines, species, size, term, work);
    }
    for (int i = 0; i < box->rows; i++)
        overview->density[i] += mass * x[i];
}

static void borrow_lines(Matrix *lines, Sampler *sampler, Work *work)
{
    lomac_start_sampler(sampler, work);
    for (int a = 0; a < v_dims(sampler->species); a++)
        lines[a] = borrow_matrix(work, sampler->species->v[a].mesh.rows, 1);
}

lomac_status lomac_survey_initial_data(Factors *f, double *density, Species *species,
                                       Sampler *sampler, Work work)
{
    Overview overview = {.density = density};
    Matrix lines[LOMAC_MAX_V_DIMS];
    borrow_lines(lines, sampler, &work);
    clear(density, sampler->box->rows);
    for (int a = 0; a < v_dims(species); a++)
        overview.profile[a] = borrow_zeros(&work, lines[a].rows, 1);
    for (int a = 0; has_leaves(species) && a < v_dims(species); a++) {
        f->leaf[a].columns = smaller(species->max_leaf_rank + 1, species->v[a].mesh.nodes) - POWERS;
        clear(f->leaf[a].values, f->leaf[a].rows * f->leaf[a].columns);
    }
    for (int term = 0; term < sampler->terms && !sampler->error->status; term++)
        survey_term(&overview, f->leaf, lines, sampler, term, work);
    species->mean_density = lomac_mean(sampler->box, density);
    for (int a = 0; a < v_dims(species); a++)
        species->v[a].weight_temperature =
            weight_temperature_for(&species->v[a].mesh, overview.profile[a].values);
    return sampler->error->status;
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
        if (r != s && other->charge != 0)
            sound = at_least(
                at_most(square - 1, 1) * other->mass * other->v->weight_temperature / 2, sound);
    }
    return quiver * quiver / box->volume + sound / species->mass;
}

void lomac_choose_weights(lomac_species *own, const Plasma *plasma, Level *level, Work work)
{
    lomac_find_field(level, plasma, work);
    for (int s = 0; s < species_count(plasma); s++) {
        const Species *species = &plasma->species[s];
        const double heat = 2 * coming_heat(plasma, s, level);
        double shared = 0; /* collisions even out the axes */
        for (int a = 0; species->nu > 0 && a < v_dims(species); a++)
            shared += species->v[a].weight_temperature / v_dims(species);
        for (int a = 0; a < v_dims(species); a++)
            if (own[s].weight_temperature[a] == 0)
                own[s].weight_temperature[a] =
                    at_least(at_least(species->v[a].weight_temperature, shared) + heat,
                             own[s].least_weight_temperature);
    }
}

/* Writes a term's v factor in the draft's coordinates. */
static void gather_products(double *v, const Factors *draft, Matrix *lines, Sampler *sampler,
                            int term, Work work)
{
    const Species *species = sampler->species;
    clear(v, draft->v.rows);
    for (int product = 0; product < sampler->products && !sampler->error->status; product++) {
        const double *factors[LOMAC_MAX_V_DIMS];
        Work spare = work;
        lomac_sample_product(lines, sampler, term, product, work);
        if (!has_leaves(species)) {
            copy(v, lines->values, lines->rows);
            return;
        }
        for (int a = 0; a < v_dims(species); a++) {
            const Matrix on_leaf = borrow_zeros(&spare, draft->leaf[a].columns, 1);
            work.kernels->scale_rows(&lines[a], species->v[a].metric, &lines[a]);
            work.kernels->inner(&on_leaf, 1, &draft->leaf[a], &lines[a], false);
            factors[a] = on_leaf.values;
        }
        lomac_add_outer(v, shape_of(draft, species), factors, spare);
    }
}

/* Adds x times the v column just past the draft's end, which stays only if it brings enough new. */
static void absorb_term(Factors *draft, Matrix x, const Box *box, const double *metric,
                        double negligible, Work work)
{
    const int last = draft->v.columns;
    double *coordinates = borrow(&work, last + 1);
    set_rank(draft, last + 1);
    lomac_orthonormalize(draft->v, coordinates, last, metric, work);
    clear(column(draft->x, last), x.rows);
    const Matrix row = {coordinates, 1, last + 1, 1};
    work.kernels->product(&draft->x, &x, &row, true);
    if (coordinates[last] <= 1e-14 * sqrt(dot(coordinates, coordinates, last + 1)) ||
        coordinates[last] * sqrt(lomac_integral_of_square(box, x.values)) <= negligible)
        set_rank(draft, last);
}

/* Makes the sketched leaves bases, and the draft f = 0. */
static void start_factors(Factors *draft, const Species *species, Work work)
{
    for (int a = 0; a < v_dims(species); a++) {
        lomac_write_axis_basis(has_leaves(species) ? draft->leaf[a] : draft->v, &species->v[a],
                               work);
        if (has_leaves(species))
            lomac_extend_basis(draft->leaf[a], POWERS, species->v[a].metric, work);
    }
    if (has_leaves(species))
        lomac_write_core_basis(draft, species);
    set_rank(draft, moment_count(species));
    clear(draft->x.values, draft->x.rows * draft->x.columns);
}

lomac_status lomac_compress_initial_data(Factors *f, Species *species, Cutter *cutter,
                                         Sampler *sampler, Work work)
{
    const Box *box = sampler->box;
    const Matrix x = borrow_matrix(&work, box->rows, 1);
    lomac_error *error = sampler->error;
    Matrix lines[LOMAC_MAX_V_DIMS];
    Factors draft = {0};
    borrow_lines(lines, sampler, &work);
    for (int a = 0; a < v_dims(species); a++)
        species->v[a].weight_temperature = sampler->data->weight_temperature[a];
    for (int a = 0; has_leaves(species) && a < v_dims(species); a++) {
        draft.leaf[a] = borrow_matrix(&work, lines[a].rows, POWERS + f->leaf[a].columns);
        copy_columns(column_range(draft.leaf[a], POWERS, 0), f->leaf[a]);
    }
    lomac_build_weight(species, work);
    const int rows = has_leaves(species) ? rows_of(shape_of(&draft, species)) : f->v.rows;
    draft.x = borrow_matrix(&work, box->rows, species->max_rank + 1);
    draft.v = borrow_matrix(&work, rows, species->max_rank + 1);
    start_factors(&draft, species, work);

    const double *metric = lomac_v_metric(species, &draft, &work);
    const double share = EARLY_LOSS / sqrt(sampler->terms);
    for (int term = 0; term < sampler->terms; term++) {
        lomac_sample_x_factor(x.values, sampler, term, work);
        gather_products(column(draft.v, draft.v.columns), &draft, lines, sampler, term, work);
        absorb_term(&draft, x, box, metric, share * species->tolerance, work);
        if (error->status ||
            (draft.v.columns > species->max_rank &&
             lomac_truncate(&draft, cutter, box, species, &draft, share, work, error)))
            return error->status;
    }
    cutter->variation = 0; /* what was seen of unfinished data does not count */
    return lomac_truncate(f, cutter, box, species, &draft, 1, work, error);
}
