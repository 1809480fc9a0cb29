/* Step control: what limits a step, and when a multistep formula starts again. */
#include "solver/solver.h"

#include "harness.h"

static double strong_push(void *context, double x, double t)
{
    (void)context, (void)x, (void)t;
    return -30;
}

/* The formulas are those of docs/method.md, for a uniform Maxwellian on cells pi by 1/2. */
static void every_process_counts_in_the_stability_limit(void)
{
    static const double courant[] = {0.07, 0.209}, decay[] = {4.0 / 3, 2.5};
    for (int order = 2; order <= 3; order++) {
        lomac_settings settings = settings_for(&(Ripple){0.5, 0, 12, {{0.01, 4, 1}}, false}, 4, 48);
        const double reach = courant[order - 2], streaming = 12 / PI / reach;
        settings.order = order;
        settings.integrator = LOMAC_INTEGRATOR_EXPLICIT;
        settings.nu = 2;
        CHECK_NEAR(0.9 / advance(start(&settings), 0).dt,
                   streaming + 2 * (12 + 4) * 2 / reach + 2 * 148.3 * 4 / decay[order - 2], 1e-6);
        settings.nu = 0;
        settings.external_field = strong_push;
        CHECK_NEAR(0.9 / advance(start(&settings), 0).dt, streaming + 30 * 2 / reach, 1e-6);
    }
}

static void order_three_accepts_every_step_that_order_two_does(void)
{
    for (int trial = 0; trial < 120; trial++) {
        const Ripple plasma = {exp(random_number()),
                               0.4 * random_number(),
                               8,
                               {{exp(3 * random_number()), random_number(), 1}},
                               false};
        lomac_settings settings = settings_for(&plasma, 2 + trial % 11, 8 + trial % 13);
        const size_t size = LOMAC_ARENA_SIZE(12, 20, 4, 8);
        lomac_error error;
        settings.degree = 1 + trial % 4;
        settings.integrator = (lomac_integrator)(trial % 3);
        settings.nu = trial % 5 ? exp(4 * random_number()) : 0;
        settings.max_rank = 8;
        settings.order = 2;
        settings.dt = 1e3;
        CHECK(!lomac_create(&settings, allocate(size), size, &error));
        settings.dt = error.limit;
        settings.order = 3;
        CHECK(advance(start(&settings), 0).dt == settings.dt);
    }
}

/* Whether the step to t gives what it would with no history. Both solvers are in the same state. */
static bool starts_afresh(lomac_solver *solver, lomac_solver *twin, double t)
{
    twin->known_levels = 1;
    advance(solver, t);
    advance(twin, t);
    return largest_difference(nodal_f_of(solver), nodal_f_of(twin), 15 * 39) == 0;
}

static lomac_settings multistep_run(int order, lomac_integrator integrator)
{
    lomac_settings settings = settings_for(&strong_landau, 5, 13);
    settings.nu = 0.3;
    settings.order = order;
    settings.integrator = integrator;
    settings.dt = 0.004;
    return settings;
}

static void a_sharp_rise_of_the_step_restarts_the_implicit_formula(void)
{
    const lomac_settings settings = multistep_run(2, LOMAC_INTEGRATOR_IMPLICIT);
    for (int sharp = 0; sharp < 2; sharp++) {
        lomac_solver *pair[] = {start(&settings), start(&settings)};
        for (int i = 0; i < 4; i++)
            advance(pair[i % 2], i < 2 ? 0.02 : 0.021);
        CHECK(starts_afresh(pair[0], pair[1], sharp ? 0.0232 : 0.023) == sharp);
    }
}

static void a_new_nu_or_order_restarts_the_formula(void)
{
    for (int trial = 0; trial < 9; trial++) {
        lomac_settings settings =
            multistep_run(2 + (trial % 3 == 2),
                          trial % 3 ? LOMAC_INTEGRATOR_IMPLICIT : LOMAC_INTEGRATOR_EXPLICIT);
        lomac_solver *solver = start(&settings), *pair[2];
        Storage *storage = new_storage();
        advance(solver, 0.04);
        CHECK(lomac_save(solver, &storage->io, NULL) == LOMAC_OK);
        settings.nu += 0.1 * (trial / 3 == 1);
        settings.order = trial / 3 == 2 ? 5 - settings.order : settings.order;
        const size_t size = lomac_arena_size(&settings, NULL);
        for (int i = 0; i < 2; i++)
            pair[i] = lomac_load(&settings, &storage->io, allocate(size), size, NULL);
        describe("trial %d", trial);
        CHECK(pair[0] && pair[1] && starts_afresh(pair[0], pair[1], 0.044) == (trial >= 3));
    }
}

static void what_the_cap_discards_adds_up(void)
{
    lomac_settings settings = settings_for(&strong_landau, 8, 16);
    settings.max_rank = 6;
    lomac_solver *solver = start(&settings);
    lomac_diagnostics before = advance(solver, 1);
    double largest = 0;
    for (int i = 1; i <= 50; i++) {
        const lomac_diagnostics now = advance(solver, 1 + 0.01 * i);
        CHECK(now.capped_steps == before.capped_steps + 1 && now.discarded > before.discarded);
        largest = worst(largest, now.discarded - before.discarded);
        before = now;
    }
    CHECK(before.discarded > 20 * largest);
}

/* No setting makes the step unstable, so this forces it. */
static void a_blow_up_stops_the_run(void)
{
    const lomac_settings settings = settings_for(&strong_landau, 8, 16);
    lomac_solver *solver = start(&settings);
    lomac_error error = {0};
    for (int step = 0; step < 200 && !error.status; step++) {
        solver->dt = 0.12;
        lomac_step(solver, HUGE_VAL, &error);
    }
    describe("%s", error.message);
    CHECK(strstr(error.message, "blown up") && error.t > lomac_time(solver));
    CHECK_WITHIN(advance(solver, lomac_time(solver)).electric_energy, 0, 100);
}

static void auto_turns_implicit_when_the_plasma_heats(void)
{
    lomac_settings settings = settings_for(&strong_landau, 12, 40);
    settings.nu = 0.03;
    lomac_solver *solver = start(&settings);
    CHECK(advance(solver, 0).integrator == LOMAC_INTEGRATOR_EXPLICIT);
    const lomac_diagnostics switched = advance(solver, 3);
    settings.integrator = LOMAC_INTEGRATOR_EXPLICIT;
    CHECK(switched.integrator == LOMAC_INTEGRATOR_IMPLICIT);
    CHECK_NEAR(switched.electric_energy / advance(start(&settings), 3).electric_energy, 1, 1e-4);
}

void test_stepping(void)
{
    RUN(every_process_counts_in_the_stability_limit);
    RUN(order_three_accepts_every_step_that_order_two_does);
    RUN(a_sharp_rise_of_the_step_restarts_the_implicit_formula);
    RUN(a_new_nu_or_order_restarts_the_formula);
    RUN(what_the_cap_discards_adds_up);
    RUN(a_blow_up_stops_the_run);
    RUN(auto_turns_implicit_when_the_plasma_heats);
}
