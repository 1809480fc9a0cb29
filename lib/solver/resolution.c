/* Keeping the record of a run: what the maximum rank cut, and whether the mesh still holds
 * the plasma. Each resolution indicator is a measured error over the size at which it costs the
 * field about 1e-3 of its peak. */
#include "solver.h"

/* Each is where the field's error reached 1e-3, in runs against a spectral solver: for the field of
 * the density that the v cells alias, and the field that the x cells miss, both over its peak; and
 * for the highest mode in the v cells, over the whole profile. */
#define ALIASED_FIELD 5e-4
#define UNRESOLVED_FIELD 3e-3
#define UNRESOLVED_PROFILE 0.04
/* At degree 1 the highest mode is the slope, which even a resolved profile has much of. */
#define SLOPE_ALLOWANCE 4
/* A front is smooth enough to judge once it has crossed this many cells. */
#define CELLS_CROSSED 4
/* A field below this share of what the whole density could make is round-off. */
#define QUIET 1e-10

void lomac_record_cuts(lomac_solver *solver)
{
    for (int s = 0; s < species_count(&solver->plasma); s++) {
        Record *record = &solver->records[s];
        Truncation *truncation = &solver->truncations[s];
        record->peak_rank = larger(record->peak_rank,
                                   rank_of(&solver->level->f[s], &solver->plasma.species[s].space));
        record->capped_steps += truncation->cut_short;
        record->discarded += truncation->discarded;
        truncation->cut_short = truncation->saturated = false;
        truncation->discarded = 0;
    }
}

static double field_norm_of(const Box *box, const double *density, Work work)
{
    const Matrix field = lomac_borrow_matrix(&work, box->rows, field_columns(box));
    lomac_solve_field(field, box, density, work);
    return lomac_field_norm(box, field);
}

/* The density's highest mode in a cell integrates to a mode of E that the cell cannot hold. A wave
 * of two cells may lack that mode, and shows by its jumps or kinks instead. */
static double unresolved_field(const Box *box, int a, const double *density)
{
    const Axis *axis = &box->axis[a], *other = a ? box->axis : last_axis(box);
    const int n = axis->cell_nodes, line = box->axis->rows, stride = a ? line : 1;
    double square = 0;
    for (int i = 0; i < (x_dims(box) > 1 ? other->nodes : 1); i++) {
        const double *values = density + (a ? i : i * line);
        const double jumps = axis->width * lomac_face_jumps(axis, values, stride) / (8 * n + 4);
        square += (x_dims(box) > 1 ? other->weight[i] : 1) *
                  (lomac_top_mode(axis, values, stride) + jumps);
    }
    return axis->width / 2 * sqrt(square / ((2 * n - 1) * (2 * n + 1)));
}

/* Streaming winds f up in v, until it repeats from cell to cell. Gauss's rule then takes it for a
 * density, and a damped wave recurs. These patterns see nothing of a smooth f. At degree 2 they
 * give just what that rule gets wrong of one period to a cell, and at degree 4 of one or two. No
 * even pattern does so at degrees 1 and 3, whose patterns are scaled to warn as early as degree
 * 2's. */
static void write_alias_weights(double *weights, const Axis *v)
{
    static const double patterns[4][5] = {
        {0.02, -0.02},
        {-0.0229699728475, 0.0287124660594, -0.0229699728475},
        {0.045, -0.0240030427497153, -0.0240030427497153, 0.045},
        {0.0214247387823, -0.0185782050228, 0.0134155017686, -0.0185782050228, 0.0214247387823}};
    const double *pattern = patterns[v->cell_nodes - 2];
    for (int j = 0; j < v->nodes; j++)
        weights[j] = v->weight[j] * pattern[j % v->cell_nodes];
}

/* The field of an aliased density. It gets into the moments by streaming, which for a cold plasma
 * or a long wave is slow beside the oscillation. Twice the weight's thermal speed stands for it. */
static double aliased_field(const lomac_solver *solver, const Species *species, double *density,
                            double temperature, Work work)
{
    const Box *box = &solver->plasma.box;
    const double field = field_norm_of(box, density, work);
    const double oscillation =
        solver->plasma.self_field ? lomac_frequency_squared(species) * field * field : 0;
    lomac_remove_mean(density, box);
    const double streaming = 4 * temperature * lomac_integral_of_square(box, density);
    return streaming < oscillation ? field * streaming / oscillation : field;
}

static double velocity_indicator(const lomac_solver *solver, int s, int a, double peak, Work work)
{
    const Box *box = &solver->plasma.box;
    const Species *species = &solver->plasma.species[s];
    const Factors *f = &solver->level->f[s];
    const Axis *v = &species->space.v[a].mesh;
    const Matrix along_v = lomac_borrow_zeros(&work, v->rows, 1),
                 density = lomac_borrow_matrix(&work, box->rows, 1);
    Weights weights = lomac_quadrature(&species->space);
    write_alias_weights(along_v.values, v);
    weights.v[a] = along_v.values;
    lomac_sum_over_v(density, &species->space, f, weights, work);
    const double aliased = aliased_field(solver, species, density.values,
                                         species->space.v[a].weight_temperature, work) /
                           peak;

    /* A feature narrower than the cells shows in the highest modes of the integral over x. */
    double square = 0;
    lomac_sum_to_axis(along_v, &species->space, f, a, weights, work);
    for (int j = 0; j < v->nodes; j++)
        square += v->weight[j] * along_v.values[j] * along_v.values[j];
    const double unresolved = sqrt(lomac_top_mode(v, along_v.values, 1) / square);
    return at_least(aliased / ALIASED_FIELD,
                    unresolved / UNRESOLVED_PROFILE / (v->cell_nodes == 2 ? SLOPE_ALLOWANCE : 1));
}

static void record_indicator(Record *record, lomac_axis axis, double indicator, double t)
{
    record->indicator[axis] = at_most(at_least(indicator, record->indicator[axis]), DBL_MAX);
    if (indicator >= 1 && record->outrun_time[axis] < 0)
        record->outrun_time[axis] = t;
}

static void check_species_resolution(lomac_solver *solver, int s, Work work)
{
    const Box *box = &solver->plasma.box;
    const Species *species = &solver->plasma.species[s];
    const Level *now = solver->level;
    const double *density = column(now->fluid[s].moments, DENSITY);
    const double quiet =
        QUIET * species->mean_density * solver->settings.length * sqrt(box->volume);
    Record *record = &solver->records[s];
    record->peak_field =
        at_least(field_norm_of(box, density, work), at_least(quiet, record->peak_field));
    /* Errors are found as fields for a unit charge, and judged against the field that results.
     * Where the charges start out cancelling, that takes a plasma oscillation to show; the species'
     * own stands in until then, and where there is none. */
    const double whole = species->charge != 0 ? solver->peak_field / fabs(species->charge) : 0;
    const bool shown = LOMAC_MAX_SPECIES > 1 && whole > quiet &&
                       now->t * lomac_plasma_frequency(&solver->plasma) > PI;
    const double either = at_least(record->peak_field, whole), peak = shown ? whole : either;
    for (int a = 0; a < x_dims(box); a++) {
        double indicator = unresolved_field(box, a, density) / either;
        if (shown) { /* what the cells miss of each species cancels too */
            Work spare = work;
            const Matrix charge = lomac_sum_charges(&solver->plasma, now, DENSITY, 1, &spare);
            indicator =
                at_least(unresolved_field(box, a, charge.values) / solver->peak_field, indicator);
        }
        record_indicator(record, x_axis_name(a), indicator / UNRESOLVED_FIELD, now->t);
    }
    for (int a = 0; a < v_dims(&species->space); a++)
        record_indicator(record, v_axis_name(a), velocity_indicator(solver, s, a, peak, work),
                         now->t);
    const int row =
        record->lost_time < 0 ? lomac_find_lost_pressure(&solver->plasma, s, now, work) : -1;
    if (row >= 0) {
        record->lost_time = now->t;
        record->lost_x = box->axis->position[row % box->axis->rows];
    }
}

/* A wall starts a layer, and an inflow a front, that no mesh resolves at first. They are judged
 * once a thermal particle has crossed a few cells. */
static bool is_too_early(const lomac_solver *solver)
{
    const Plasma *plasma = &solver->plasma;
    double hottest = 0;
    for (int s = 0; s < species_count(plasma); s++)
        hottest = at_least(plasma->species[s].space.v->weight_temperature, hottest);
    return has_walls(&plasma->box) &&
           solver->level->t * sqrt(hottest) < CELLS_CROSSED * plasma->box.axis->width;
}

void lomac_check_resolution(lomac_solver *solver)
{
    solver->peak_field =
        at_least(lomac_field_norm(&solver->plasma.box, solver->level->field), solver->peak_field);
    if (is_too_early(solver))
        return;
    for (int s = 0; s < species_count(&solver->plasma); s++)
        check_species_resolution(solver, s, work_of(solver));
}
