/* Orders of accuracy in space and in time. */
#include "harness.h"

typedef double (*Exact)(double x, double v, double t);

/* So thin that it has no field to speak of. */
static const Ripple free_gas = {0.5, 0.5, 7, {{1e-14, 0.3, 1}}, false};

static double free_streaming(double x, double v, double t)
{
    return plasma_f0((void *)&free_gas, x - v * t, v);
}

/* Uniform, with mean velocity -0.05 and temperature 1.8925. */
static const Ripple two_beams = {0.5, 0, 12, {{0.5, 1, 0.7}, {0.5, -1.1, 0.88}}, false};
#define BEAM_NU 0.5
#define BEAM_PUSH 0.8

static double uniform_push(void *context, double x, double t)
{
    (void)context, (void)x, (void)t;
    return BEAM_PUSH;
}

/* Each beam stays a Maxwellian, whose drift and temperature relax to those of the whole. */
static double pushed_relaxation(double x, double v, double t)
{
    const double decay = exp(-BEAM_NU * t), u = -0.05, temperature = 1.8925;
    double sum = 0;
    (void)x;
    for (int i = 0; i < 2; i++) {
        Maxwellian m = two_beams.part[i];
        m.velocity = u + (m.velocity - u) * decay + BEAM_PUSH * t;
        m.temperature = temperature + (m.temperature - temperature) * decay * decay;
        sum += maxwellian(m, v);
    }
    return sum;
}

/* Root mean square over scattered points, so that no node's superconvergence flatters it. */
static double error_at(const lomac_settings *settings, double t, Exact exact)
{
    enum { POINTS = 20000 };
    lomac_solver *solver = start(settings);
    double sum = 0;
    advance(solver, t);
    for (int i = 0; i < POINTS; i++) {
        const double x = settings->length * random_number(), v = 5 * random_number();
        sum += pow(lomac_f(solver, x, v) - exact(x, v, t), 2);
    }
    return sqrt(sum / POINTS);
}

static void check_space_order(lomac_settings settings, Exact exact, double t)
{
    for (settings.degree = 1; settings.degree <= 4; settings.degree++) {
        lomac_settings fine = settings;
        fine.nx *= 2;
        fine.nv *= 2;
        describe("degree %d, integrator %d", settings.degree, (int)settings.integrator);
        const double order = log2(error_at(&settings, t, exact) / error_at(&fine, t, exact));
        CHECK_WITHIN(order, settings.degree + 0.8, settings.degree + 1.4);
    }
}

static void streaming_has_order_degree_plus_one(void)
{
    lomac_settings settings = settings_for(&free_gas, 8, 20);
    settings.tolerance = 1e-24;
    settings.dt = 1e-3;
    check_space_order(settings, free_streaming, 0.5);
}

static void force_and_collisions_have_order_degree_plus_one(void)
{
    lomac_settings settings = settings_for(&two_beams, 1, 24);
    settings.nu = BEAM_NU;
    settings.external_field = uniform_push;
    settings.dt = 2e-4;
    settings.integrator = LOMAC_INTEGRATOR_EXPLICIT;
    check_space_order(settings, pushed_relaxation, 0.4);
    settings.integrator = LOMAC_INTEGRATOR_IMPLICIT;
    check_space_order(settings, pushed_relaxation, 0.4);
}

static double moving_wave(void *context, double x, double t)
{
    (void)context;
    return 0.2 * lomac_sin(0.5 * x - 3 * t);
}

/* It outweighs the self-field: where a speed changes sign, upwinding has a kink, which would add an
 * error of second order but of the size of the mesh's own. */
static double biased_wave(void *context, double x, double t)
{
    return 1.3 + moving_wave(context, x, t);
}

typedef enum { EQUAL, ONE_DROP, ONE_JUMP, UNEVEN, PATTERNS } Pattern;

/* The share of the run that step i of n takes, before normalising. */
static double step_share(Pattern pattern, int i, int n)
{
    static const double uneven[] = {1, 0.7, 0.9, 1.2, 0.6};
    switch (pattern) {
    case ONE_DROP: return i < n / 2 ? 1 : 0.3;
    case ONE_JUMP: return i < n / 2 ? 0.3 : 1; /* too sharp for a multistep formula */
    case UNEVEN: return uneven[i % 5];
    default: return 1;
    }
}

static double *solve_in_steps(const lomac_settings *settings, Pattern pattern, int n)
{
    lomac_solver *solver = start(settings);
    double total = 0, done = 0;
    for (int i = 0; i < n; i++)
        total += step_share(pattern, i, n);
    for (int i = 0; i < n; i++) {
        done += step_share(pattern, i, n);
        CHECK(advance(solver, 0.5 * done / total).steps == (uint64_t)i + 1);
    }
    return nodal_f_of(solver);
}

static void check_time_order(int order, lomac_integrator integrator, double nu)
{
    lomac_settings settings = settings_for(&strong_landau, 6, nu > 100 ? 24 : 12);
    const int steps = order == 2 ? 200 : 120;
    settings.nu = nu;
    settings.integrator = integrator;
    settings.external_field = nu > 100 ? moving_wave : biased_wave;
    settings.tolerance = 1e-14;
    settings.order = order;
    settings.dt = order == 2 ? 0.004 : 0.012;
    const double *exact = solve_in_steps(&settings, EQUAL, 24 * steps);
    for (int pattern = 0; pattern < PATTERNS; pattern++) {
        const double coarse =
            largest_difference(solve_in_steps(&settings, (Pattern)pattern, steps), exact, 18 * 36);
        const double fine = largest_difference(
            solve_in_steps(&settings, (Pattern)pattern, 2 * steps), exact, 18 * 36);
        describe("nu %g, pattern %d, error %g", nu, pattern, fine);
        CHECK_NEAR(log2(coarse / fine), order, 0.05 * order);
    }
}

static void explicit_steps_have_their_order(void)
{
    for (int order = 2; order <= 3; order++)
        check_time_order(order, LOMAC_INTEGRATOR_EXPLICIT, 0.1);
}

static void implicit_steps_have_their_order(void)
{
    for (int order = 2; order <= 3; order++) {
        check_time_order(order, LOMAC_INTEGRATOR_IMPLICIT, 1);
        check_time_order(order, LOMAC_INTEGRATOR_IMPLICIT, 1e4);
    }
}

void test_convergence(void)
{
    RUN(streaming_has_order_degree_plus_one);
    RUN(force_and_collisions_have_order_degree_plus_one);
    RUN(explicit_steps_have_their_order);
    RUN(implicit_steps_have_their_order);
}
