/* Settings, step control, failures and reading the state. */
#include "clouds.h"

#include <limits.h>

static void check_refused(const lomac_settings *settings, const char *setting, const char *words)
{
    enum { SIZE = 1 << 20 };
    lomac_error error = {0};
    CHECK(!lomac_create(settings, allocate(SIZE), SIZE, &error));
    describe("%s", error.message);
    CHECK(error.status == LOMAC_BAD_SETTING && error.setting &&
          strcmp(error.setting, setting) == 0);
    CHECK(strstr(error.message, words) != NULL);
}

static void bad_settings_are_named_with_their_range(void)
{
    const lomac_settings good = settings_for(&weak_landau, 8, 16);
    lomac_settings s;
#define REFUSED(field, value, words) (s = good, s.field = (value), check_refused(&s, #field, words))
    REFUSED(nu, -0.25, "nu is -0.25, but must be from 0 to 1e30");
    REFUSED(nu, NAN, "nu is nan");
    REFUSED(length, -HUGE_VAL, "length is -inf");
    REFUSED(v_max, -1.234567e-7, "v_max is -1.23457e-7");
    REFUSED(nx, LOMAC_MAX_NX + 1, "raise LOMAC_MAX_NX");
    REFUSED(nv, 2147483647, "nv is 2147483647");
    REFUSED(nv, 1, "from 2 to");
    REFUSED(degree, 5, "from 1 to 4");
    REFUSED(max_rank, 2, "from 3 to");
    REFUSED(max_rank, LOMAC_MAX_RANK + 1, "raise LOMAC_MAX_RANK");
    REFUSED(tolerance, -0.000999999999, "is -0.001,");
    REFUSED(weight_temperature, -1, "weight_temperature");
    REFUSED(terms, -1, "terms");
    REFUSED(cfl, 1.5, "to 1");
    REFUSED(integrator, (lomac_integrator)4, "integrator is 4");
    REFUSED(max_sweeps, -1, "max_sweeps");
    REFUSED(dt, 1, "the stability limit is 0.054");
    REFUSED(order, 1, "from 2 to 3");
    REFUSED(x_dims, 3, "from 1 to 2");
    REFUSED(v_dims, 4, "from 1 to 3");
    REFUSED(v_pieces, -1, "v_pieces");
    REFUSED(species_count, LOMAC_MAX_SPECIES + 1, "raise LOMAC_MAX_SPECIES");
    REFUSED(cfl, 1.0000001, "cfl is 1.0000001, but must be from 1e-6 to 1");
    REFUSED(f0, plasma_f0, "or else x_factor");
#undef REFUSED
    check_refused(&(lomac_settings){.nx = 4, .nv = 4}, "f0", "initial data");
    CHECK(lomac_arena_size(NULL, NULL) == 0);
}

/* Under UBSan, this also shows that nothing is computed from a refused count. */
static void every_count_is_refused_at_the_ends_of_its_type(void)
{
    const Cloud cloud = {0.5, {0.1}, 0, {{1, {0}, {1, 1, 1}}}, 0};
    lomac_species own;
    lomac_settings s;
    const struct {
        const char *name;
        int *count;
    } counts[] = {{"nx", &s.nx},
                  {"ny", &s.ny},
                  {"degree", &s.degree},
                  {"order", &s.order},
                  {"x_dims", &s.x_dims},
                  {"v_dims", &s.v_dims},
                  {"species_count", &s.species_count},
                  {"max_sweeps", &s.max_sweeps},
                  {"no_self_field", &s.no_self_field},
                  {"floating", &s.floating},
                  {"uniform", &s.uniform},
                  {"nv", &own.nv[0]},
                  {"nv", &own.nv[2]},
                  {"terms", &own.terms},
                  {"max_rank", &own.max_rank},
                  {"max_leaf_rank", &own.max_leaf_rank},
                  {"x_pieces", &own.x_pieces},
                  {"v_pieces", &own.v_pieces},
                  {"source", &own.source.terms},
                  {"inflow", &own.inflow[1].terms}};
    for (int i = 0; i < 2 * COUNT(counts); i++) {
        own = *species_of(&cloud, 3);
        s = (lomac_settings){
            .x_dims = 2, .v_dims = 3, .species = &own, .full_grid = LOMAC_FULL_GRID_ON};
        *counts[i / 2].count = i % 2 ? INT_MAX : INT_MIN;
        check_refused(&s, counts[i / 2].name, counts[i / 2].name);
    }
}

static lomac_status creation_status(Ripple plasma)
{
    const lomac_settings settings = settings_for(&plasma, 8, 32);
    const size_t size = lomac_arena_size(&settings, NULL);
    lomac_error error = {0};
    lomac_create(&settings, allocate(size), size, &error);
    return error.status;
}

static void impossible_initial_data_are_refused(void)
{
    CHECK(creation_status((Ripple){0.5, 1.5, 6, {{1, 0, 1}}, false}) == LOMAC_BAD_DENSITY);
    CHECK(creation_status((Ripple){0.5, 0, 6, {{0, 0, 1}}, false}) == LOMAC_BAD_DENSITY);
    CHECK(creation_status((Ripple){0.5, 0, 9, {{1, 0, 0.3}, {-0.5, 0, 2}}, false}) ==
          LOMAC_BAD_TEMPERATURE);
    CHECK(creation_status((Ripple){0.5, NAN, 6, {{1, 0, 1}}, false}) == LOMAC_NOT_FINITE);
    CHECK(creation_status((Ripple){0.5, 0, 6, {{HUGE_VAL, 0, 1}}, false}) == LOMAC_NOT_FINITE);
    CHECK(creation_status((Ripple){0.5, 0.1, 6, {{1e300, 0, 1}}, false}) == LOMAC_NOT_FINITE);
}

static void steps_land_exactly(void)
{
    for (int implicit = 0; implicit < 2; implicit++) {
        lomac_settings settings = settings_for(&weak_landau, 8, 24);
        settings.integrator = implicit ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT;
        lomac_solver *solver = start(&settings);
        double t = 0;
        while (t < 1.9) { /* gaps from a tenth down to an ulp */
            t = nextafter(t + pow(10, -1 - 16 * pow(random_number(), 4)), 2);
            CHECK(advance(solver, t).t == t);
        }
        CHECK_NEAR(sqrt(advance(solver, 2).electric_energy),
                   sqrt(advance(start(&settings), 2).electric_energy), 5e-5 * 0.035);
        CHECK(lomac_step(solver, 1, NULL) == LOMAC_BAD_SETTING &&
              lomac_advance(solver, NAN, NULL) == LOMAC_BAD_SETTING);
        settings.dt = 0.005;
        solver = start(&settings);
        for (int i = 1; i <= 30; i++)
            CHECK(advance(solver, i * 0.1).steps == 20 * (uint64_t)i);
    }
}

static lomac_diagnostics initially(Ripple plasma, int nx, int nv, double nu,
                                   lomac_integrator integrator)
{
    lomac_settings settings = settings_for(&plasma, nx, nv);
    settings.nu = nu;
    settings.integrator = integrator;
    return advance(start(&settings), 0);
}

static void the_binding_limit_is_named(void)
{
    const lomac_integrator any = LOMAC_INTEGRATOR_AUTO, explicit = LOMAC_INTEGRATOR_EXPLICIT;
    CHECK(initially(weak_landau, 100, 50, 0, any).limit == LOMAC_LIMIT_STREAMING);
    CHECK(initially(strong_landau, 10, 1000, 0, any).limit == LOMAC_LIMIT_ACCELERATION);
    CHECK(initially(weak_landau, 50, 100, 1, explicit).limit == LOMAC_LIMIT_COLLISIONS);
    CHECK(initially(weak_landau, 8, 16, 0, any).limit == LOMAC_LIMIT_OSCILLATION);
    CHECK(strcmp(lomac_limit_name(LOMAC_LIMIT_COLLISIONS), "explicit collisions") == 0);
}

static void auto_takes_the_cheaper_integrator(void)
{
    const lomac_diagnostics free = initially(weak_landau, 50, 100, 0, LOMAC_INTEGRATOR_AUTO);
    const lomac_diagnostics stiff = initially(weak_landau, 50, 100, 1e4, LOMAC_INTEGRATOR_AUTO);
    CHECK(initially(weak_landau, 50, 100, 1e-3, LOMAC_INTEGRATOR_AUTO).integrator ==
          LOMAC_INTEGRATOR_EXPLICIT);
    CHECK(free.integrator == LOMAC_INTEGRATOR_EXPLICIT &&
          stiff.integrator == LOMAC_INTEGRATOR_IMPLICIT);
    CHECK(stiff.dt > free.dt / 3);
}

/* The plasma heats nearly threefold, and the first step would blow up. */
static void the_step_follows_the_temperature(void)
{
    for (int given = 0; given < 2; given++) {
        lomac_settings settings = settings_for(&strong_landau, 8, 40);
        settings.nu = 1;
        settings.integrator = LOMAC_INTEGRATOR_EXPLICIT;
        settings.dt = given ? 1.6e-3 : 0;
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics first = advance(solver, 0), hot = advance(solver, 2.5);
        CHECK(first.limit == (given ? LOMAC_LIMIT_DT : LOMAC_LIMIT_COLLISIONS));
        CHECK(hot.limit == LOMAC_LIMIT_COLLISIONS && hot.dt < 0.7 * first.dt);
        CHECK_BELOW(drift(&first, &hot), 1e-13);
    }
}

static double turns_bad(void *context, double x, double t)
{
    return t > 0.1 && x > 5 ? ((Ripple *)context)->part[1].velocity : 0;
}

static void check_failure(const lomac_settings *settings, lomac_status status, const char *words,
                          double from, double to)
{
    lomac_solver *solver = start(settings);
    const lomac_diagnostics first = advance(solver, 0);
    lomac_diagnostics good = first;
    lomac_error error;
    while (good.t < to && lomac_step(solver, HUGE_VAL, &error) == LOMAC_OK)
        lomac_diagnose(solver, &good);
    if (!CHECK(good.t < to))
        return;
    describe("%s", error.message);
    CHECK(error.status == status && strstr(error.message, words));
    CHECK_WITHIN(error.t, from, to);
    CHECK_WITHIN(error.x, 0, settings->length);
    const lomac_diagnostics after = advance(solver, good.t);
    CHECK(after.electric_energy == good.electric_energy && after.steps == good.steps);
    CHECK_BELOW(drift(&first, &after), 1e-13);
    CHECK(lomac_step(solver, HUGE_VAL, NULL) == status);
}

static void a_failed_step_leaves_the_last_good_state(void)
{
    for (int trial = 0; trial < 8; trial++) {
        lomac_settings settings = settings_for(
            &(Ripple){0.5, 0.1, 6, {{1, 0, 1}, {0, trial % 4 < 2 ? NAN : HUGE_VAL, 1}}, false}, 8,
            16);
        settings.integrator = (lomac_integrator)(1 + trial % 2);
        settings.external_field = turns_bad;
        settings.order = 2 + trial / 4;
        settings.dt = 0.005;
        check_failure(&settings, LOMAC_NOT_FINITE, "t = 0.1", 0.1, 0.11);
    }
}

static void f_can_be_read_anywhere(void)
{
    lomac_settings settings = settings_for(&bump_on_tail, 16, 60);
    settings.degree = 4;
    const lomac_solver *solver = start(&settings);
    for (int i = 0; i < 1000; i++) {
        const double x = 100 * random_number(), v = 9 * random_number();
        CHECK_NEAR(lomac_f(solver, x, v), plasma_f0(settings.context, x, v), 1e-6);
    }
    CHECK_NEAR(lomac_f(solver, settings.length, 9), 0, 1e-9);
    CHECK_NEAR(lomac_f(solver, -1e-300, -9), 0, 1e-9);
    CHECK(lomac_f(solver, 1, 9.01) == 0 && lomac_f(solver, 1, -HUGE_VAL) == 0 &&
          lomac_f(solver, 1e300, 0) > 0);
    CHECK(isnan(lomac_f(solver, NAN, 0)) && isnan(lomac_f(solver, HUGE_VAL, 0)) &&
          isnan(lomac_f(solver, 0, NAN)));
}

static void what_a_run_lacks_is_never_made_up(void)
{
    const lomac_settings settings = settings_for(&weak_landau, 2, 8);
    const lomac_solver *solver = start(&settings);
    lomac_diagnostics now;
    double values[24] = {0};
    for (int axis = -1; axis <= LOMAC_AXES; axis++)
        CHECK(lomac_nodes(solver, (lomac_axis)axis, NULL, NULL) == (axis == LOMAC_X   ? 6
                                                                    : axis == LOMAC_V ? 24
                                                                                      : 0));
    CHECK(lomac_nodes(solver, LOMAC_Y, values, values) == 0 && values[0] == 0);
    for (int quantity = -1; quantity <= LOMAC_HEAT_FLUX_Z + 1; quantity++) {
        const bool known = (quantity >= 0 && quantity <= LOMAC_FIELD) ||
                           quantity == LOMAC_POTENTIAL || quantity == LOMAC_CURRENT ||
                           quantity == LOMAC_PRESSURE_XX || quantity == LOMAC_HEAT_FLUX;
        CHECK(lomac_profile(solver, (lomac_quantity)quantity, values) ==
              (known ? LOMAC_OK : LOMAC_BAD_SETTING));
        CHECK(!isnan(values[5]) == known);
    }
    CHECK(lomac_diagnose_species(solver, 1, &now) == LOMAC_BAD_SETTING &&
          lomac_species_nodes(solver, -1, LOMAC_X, NULL, NULL) == 0);
    CHECK(lomac_line(solver, 0, LOMAC_VZ, 0, NULL, values) == LOMAC_BAD_SETTING);
}

static void diagnostics_have_their_stated_meaning(void)
{
    Ripple plasma = {0.5, 0.2, 12, {{2, 1, 1.5}}, false};
    const lomac_diagnostics d = initially(plasma, 32, 64, 0, LOMAC_INTEGRATOR_AUTO);
    CHECK_NEAR(d.mass, 8 * PI, 1e-10);
    CHECK_NEAR(d.momentum, 8 * PI, 1e-10);
    CHECK_NEAR(d.kinetic_energy, 8 * PI * 2.5 / 2, 1e-10);
    CHECK_NEAR(d.electric_energy, 0.8 * 0.8 * PI, 1e-6);
    CHECK_NEAR(d.total_energy, d.kinetic_energy + d.electric_energy, 1e-13);
    CHECK_BELOW(d.wall_fraction, 1e-12);
    plasma.v_max = 4;
    CHECK_NEAR(initially(plasma, 32, 400, 0, LOMAC_INTEGRATOR_AUTO).wall_fraction, 1.2 * exp(-3),
               1e-3);
}

static void an_error_names_a_field_and_its_species(void)
{
    const Cloud plain = {0.5, {0.1}, 0, {{1, {0}, {1, 1}}}, 0},
                hollow = {0.5, {1.5}, 0, {{1, {0}, {1, 1}}}, 0};
    lomac_species species[] = {*species_of(&plain, 2), *species_of(&hollow, 2)};
    lomac_settings s = {.v_dims = 2, .nx = 8, .nv = 4, .species = species, .species_count = 2};
    const size_t size = lomac_arena_size(&s, NULL);
    lomac_error error;
    CHECK(!lomac_create(&s, allocate(size), size, &error) && error.status == LOMAC_BAD_DENSITY);
    CHECK(error.species == 2 && strstr(error.message, "for species 2"));
    species[1].mass = -1;
    check_refused(&s, "mass", "for species 2");
    check_refused(&(lomac_settings){.x_dims = 2, .nx = 3000}, "max_rank", "times the nodes");
    check_refused(&(lomac_settings){.v_dims = 3, .nv = 900, .full_grid = LOMAC_FULL_GRID_ON},
                  "full_grid", "LOMAC_MAX_GRID_NODES");
}

static void a_species_can_mean_zero_and_inherits_the_context(void)
{
    const Cloud cloud = {0.5, {0.1}, 0, {{1, {0}, {1}}}, 0};
    lomac_species species = *species_of(&cloud, 1);
    lomac_settings settings = {.nx = 5, .nv = 12, .species = &species};
    lomac_solver *plain = start(&settings);
    settings.nu = 3;
    settings.tolerance = 0.1;
    settings.context = species.context;
    species.nu = species.tolerance = LOMAC_ZERO;
    species.context = NULL;
    lomac_solver *exempt = start(&settings);
    CHECK(advance(plain, 1).electric_energy > 0 && advance(exempt, 1).steps > 0);
    CHECK(lomac_fingerprint(plain) == lomac_fingerprint(exempt));
    species.charge = LOMAC_ZERO;
    const lomac_diagnostics gas = advance(start(&settings), 0);
    CHECK(gas.electric_energy == 0 && gas.limit == LOMAC_LIMIT_SOUND);
    CHECK_NEAR(gas.mass, 4 * PI, 1e-4);
}

static void a_line_holds_only_axes_that_exist(void)
{
    const Cloud cloud = {0.5, {0.3}, 0, {{1, {0.2, -0.5}, {1, 0.7}}}, 2};
    lomac_settings settings = cloud_settings(&cloud, 1, 2, 8, 20);
    settings.degree = 4;
    const lomac_solver *solver = start(&settings);
    const Nodes v = nodes_of(solver, LOMAC_V);
    double line[100];
    CHECK(
        !lomac_held_line(solver, 0, LOMAC_V, (lomac_hold[]){{LOMAC_VY, 1}, {LOMAC_X, 2}}, 2, line));
    for (int j = 0; j < v.count; j++)
        CHECK_NEAR(line[j],
                   cloud_f0((void *)&cloud, (double[]){2, 0}, (double[]){v.position[j], 1}), 1e-5);
    for (int axis = -1; axis <= LOMAC_AXES; axis++) {
        const lomac_hold holds[] = {{LOMAC_X, 2}, {(lomac_axis)axis, 0}};
        CHECK(lomac_held_line(solver, 0, LOMAC_V, holds, 2, line) ==
              (axis == LOMAC_VY ? LOMAC_OK : LOMAC_BAD_SETTING));
    }
}

static double bell(void *context, int term, int axis, double v, double t)
{
    (void)context, (void)term, (void)axis, (void)t;
    return exp(-v * v);
}

static void data_that_a_species_cannot_take_are_refused(void)
{
    static unsigned char arena[1 << 20];
    const lomac_species fed = {.source = {.v_factor = bell}};
    lomac_settings settings = {.v_dims = 2, .nx = 2, .nv = 4, .max_rank = 6, .species = &fed};
    lomac_error error;
    CHECK(lomac_create(&settings, arena, sizeof arena, &error) != NULL);
    settings.f0 = plasma_f0;
    CHECK(!lomac_create(&settings, arena, sizeof arena, &error) &&
          strcmp(error.setting, "f0") == 0 && strstr(error.message, "in `species`"));
}

void test_interface(void)
{
    RUN(an_error_names_a_field_and_its_species);
    RUN(a_species_can_mean_zero_and_inherits_the_context);
    RUN(a_line_holds_only_axes_that_exist);
    RUN(bad_settings_are_named_with_their_range);
    RUN(every_count_is_refused_at_the_ends_of_its_type);
    RUN(impossible_initial_data_are_refused);
    RUN(steps_land_exactly);
    RUN(the_binding_limit_is_named);
    RUN(auto_takes_the_cheaper_integrator);
    RUN(the_step_follows_the_temperature);
    RUN(a_failed_step_leaves_the_last_good_state);
    RUN(f_can_be_read_anywhere);
    RUN(what_a_run_lacks_is_never_made_up);
    RUN(diagnostics_have_their_stated_meaning);
    RUN(data_that_a_species_cannot_take_are_refused);
}
