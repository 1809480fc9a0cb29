/* Compression of the initial data. */
#include "clouds.h"

/* Of no finite rank. */
static double local_maxwellian(void *context, double x, double v)
{
    (void)context;
    return maxwellian((Maxwellian){1 + 0.3 * cos(x / 2), sin(x / 2), 1 + 0.5 * cos(x)}, v);
}

/* In the tolerance's norm. */
static double compression_error(lomac_solver *solver, double (*f0)(void *, double, double))
{
    const Nodes x = nodes_of(solver, LOMAC_X), v = nodes_of(solver, LOMAC_V);
    const double *f = nodal_f_of(solver), temperature = advance(solver, 0).weight_temperature;
    double sum = 0;
    for (int i = 0; i < x.count; i++)
        for (int j = 0; j < v.count; j++)
            sum += x.weight[i] * v.weight[j] * exp(pow(v.position[j], 2) / (2 * temperature)) *
                   pow(f[i * v.count + j] - f0(NULL, x.position[i], v.position[j]), 2);
    return sqrt(sum);
}

static void a_function_is_compressed_to_the_tolerance(void)
{
    lomac_settings settings = {.nx = 40, .nv = 48, .v_max = 9, .f0 = local_maxwellian};
    int rank = 0;
    for (int digits = 2; digits <= 11; digits += 3) {
        settings.tolerance = pow(10, -digits);
        lomac_solver *solver = start(&settings);
        CHECK_BELOW(compression_error(solver, local_maxwellian), settings.tolerance);
        CHECK(advance(solver, 0).rank > rank && advance(solver, 0).rank < 45);
        rank = advance(solver, 0).rank;
    }
}

static void the_rank_cap_spares_the_initial_moments(void)
{
    const lomac_settings settings = {
        .nx = 20, .nv = 60, .v_max = 11, .f0 = local_maxwellian, .max_rank = 5};
    lomac_solver *solver = start(&settings);
    const Nodes x = nodes_of(solver, LOMAC_X);
    const lomac_diagnostics first = advance(solver, 0);
    CHECK(first.rank == 5 && first.capped_steps == 1);
    CHECK(first.discarded > 0.5 * compression_error(solver, local_maxwellian));
    for (int i = 0; i < x.count; i++) {
        CHECK_NEAR(profile_of(solver, LOMAC_DENSITY)[i], 1 + 0.3 * cos(x.position[i] / 2), 1e-12);
        CHECK_NEAR(profile_of(solver, LOMAC_VELOCITY)[i], sin(x.position[i] / 2), 1e-12);
        CHECK_NEAR(profile_of(solver, LOMAC_TEMPERATURE)[i], 1 + 0.5 * cos(x.position[i]), 1e-11);
        CHECK_NEAR(profile_of(solver, LOMAC_FIELD)[i], 0.6 * sin(x.position[i] / 2), 1e-4);
    }
}

enum { TERMS = 30 };

static double mode(void *context, int term, double x)
{
    (void)context;
    return cos(term % 4 * x / 2) / (1 + 9 * term);
}

static double beam(void *context, int term, double v)
{
    (void)context;
    return maxwellian((Maxwellian){1, term / 10.0, 0.5}, v);
}

static double sum_of_products(void *context, double x, double v)
{
    double sum = 0;
    for (int term = 0; term < TERMS; term++)
        sum += mode(context, term, x) * beam(context, term, v);
    return sum;
}

static void there_may_be_more_products_than_rank(void)
{
    const lomac_settings settings = {.nx = 10,
                                     .nv = 40,
                                     .v_max = 8,
                                     .terms = TERMS,
                                     .x_factor = mode,
                                     .v_factor = beam,
                                     .max_rank = 11};
    lomac_solver *solver = start(&settings);
    CHECK_BELOW(compression_error(solver, sum_of_products), 1e-12);
    CHECK(advance(solver, 0).capped_steps == 0);
}

static void both_forms_give_the_same_run(void)
{
    lomac_settings settings = settings_for(&bump_on_tail, 12, 32);
    const double from_products = advance(start(&settings), 2).electric_energy;
    settings.x_factor = settings.v_factor = NULL;
    settings.f0 = plasma_f0;
    CHECK_NEAR(advance(start(&settings), 2).electric_energy / from_products, 1, 1e-6);
}

static void the_weight_suits_the_plasma(void)
{
    const Ripple hot_tail = {0.5, 0.05, 12, {{0.99, 0, 0.2}, {0.01, 0, 4}}, false};
    const Ripple lost_in_space = {0.5, 0.05, 40, {{1, 0, 0.25}}, false};
    lomac_settings settings = settings_for(&two_stream, 8, 40);
    CHECK_NEAR(advance(start(&settings), 0).weight_temperature, 2 * (3 + 0.1 * 0.1 / 2), 1e-6);
    settings = settings_for(&hot_tail, 8, 80);
    CHECK_WITHIN(advance(start(&settings), 0).weight_temperature, 1, 4);

    settings = settings_for(&lost_in_space, 24, 300); /* exp(v^2 / 2 T) would overflow */
    settings.dt = 0.002;
    lomac_solver *solver = start(&settings);
    const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 1);
    settings.v_max = 4;
    settings.nv = 30;
    const lomac_diagnostics snug = advance(start(&settings), 1);
    CHECK_NEAR(last.electric_energy / snug.electric_energy, 1, 1e-3);
    CHECK_BELOW(drift(&first, &last), 1e-13);
    CHECK(last.peak_rank <= snug.peak_rank + 1);
}

/* A ripple of 0.4 in a neutral plasma makes no field, but sound of mean square speed 0.08 T / m. */
static void the_weight_allows_for_sound_and_for_collisions(void)
{
    const Cloud electrons = {0.1, {0.4, 0}, 0, {{1, {0}, {3, 1, 1}}}, 0},
                ions = {0.1, {0.4, 0}, 0, {{1, {0}, {0.001, 0.003, 1}}}, 0};
    lomac_settings settings = cloud_settings(&electrons, 1, 2, 12, 40);
    lomac_species species[] = {*settings.species, *cloud_settings(&ions, 1, 2, 12, 40).species};
    species[0].charge = -1;
    species[0].v_max[0] = 12;
    species[1].charge = species[1].nu = 1;
    species[1].mass = 100;
    species[1].v_max[0] = 0.4;
    settings.species = species;
    settings.species_count = 2;
    lomac_diagnostics own;
    lomac_solver *solver = start(&settings);
    lomac_diagnose_species(solver, 0, &own);
    CHECK_NEAR(own.weight_temperature, 2 * (3 + 0.08 * 0.1), 1e-3);
    lomac_diagnose_species(solver, 1, &own);
    CHECK_NEAR(own.weight_temperature, 2 * (0.002 + 0.08 * 3 / 100), 1e-6);
}

static double same_ripple(void *context, int term, const double *x)
{
    (void)context, (void)term;
    return 1 + 0.1 * cos(*x / 2);
}

static double narrow_beam(void *context, int term, int axis, double v)
{
    (void)context;
    return maxwellian(axis ? (Maxwellian){1, 0, 1} : (Maxwellian){0.1, (term - 15) / 3.0, 0.02}, v);
}

/* The beams add up to one function of vx, so a leaf that cannot hold them apart holds their sum. */
static void there_may_be_more_products_than_leaf_rank(void)
{
    const lomac_species beams = {.terms = TERMS,
                                 .x_factor = same_ripple,
                                 .v_factor = narrow_beam,
                                 .max_leaf_rank = 8,
                                 .nv = {40, 6}};
    lomac_solver *solver =
        start(&(lomac_settings){.v_dims = 2, .nx = 2, .degree = 4, .species = &beams});
    const PhaseSpace space = phase_space_of(solver, 0);
    double point[5], largest = 0;
    for (int i = 0; i < space.places * space.speeds; i++) {
        double exact = 0;
        node_at(point, &space, i);
        for (int term = 0; term < TERMS; term++)
            exact += same_ripple(NULL, term, point) * narrow_beam(NULL, term, 0, point[2]) *
                     narrow_beam(NULL, term, 1, point[3]);
        largest = worst(largest, space.f[i] - exact);
    }
    CHECK_BELOW(largest, 1e-12);
}

void test_initial_data(void)
{
    RUN(a_function_is_compressed_to_the_tolerance);
    RUN(the_rank_cap_spares_the_initial_moments);
    RUN(there_may_be_more_products_than_rank);
    RUN(there_may_be_more_products_than_leaf_rank);
    RUN(both_forms_give_the_same_run);
    RUN(the_weight_suits_the_plasma);
    RUN(the_weight_allows_for_sound_and_for_collisions);
}
