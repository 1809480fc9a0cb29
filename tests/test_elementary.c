/* The elementary functions, against libm's long double versions. */
#include "harness.h"

#include <float.h>

static double ulps(double value, long double exact)
{
    const double size = fabs((double)exact);
    return (double)fabsl((value - exact) / (nextafter(size, HUGE_VAL) - size));
}

/* Where long double is only a double, libm's own error counts too. */
static const double allowed = LDBL_MANT_DIG > DBL_MANT_DIG ? 1 : 2;

static void exp_is_within_one_ulp(void)
{
    double error = 0;
    for (int i = 0; i < 300000; i++) {
        const double x = i % 2 ? 727 * random_number() - 18 : ldexp(random_number(), 2 - i % 60);
        error = worst(error, ulps(lomac_exp(x), expl(x)));
    }
    CHECK_BELOW(error, allowed);
    CHECK(lomac_exp(0) == 1);
    CHECK(lomac_exp(710) == HUGE_VAL && lomac_exp(HUGE_VAL) == HUGE_VAL);
    CHECK(lomac_exp(-746) == 0 && lomac_exp(-HUGE_VAL) == 0);
    CHECK(isnan(lomac_exp(NAN)));
}

static double trigonometric_error(double x)
{
    return worst(ulps(lomac_sin(x), sinl(x)), ulps(lomac_cos(x), cosl(x)));
}

static void sin_and_cos_are_within_one_ulp(void)
{
    double error = 0;
    for (int i = 0; i < 100000; i++) {
        error = worst(error, trigonometric_error(10 * random_number()));
        error = worst(error, trigonometric_error(ldexp(random_number(), i % 1100 - 76)));
        error = worst(error, trigonometric_error(i * (PI / 2))); /* heavy cancellation */
    }
    /* The double that lies closest to a multiple of pi/2. */
    error = worst(error, trigonometric_error(ldexp(6381956970095103.0, 797)));
    CHECK_BELOW(worst(error, trigonometric_error(DBL_MAX)), allowed);
    CHECK(lomac_sin(0) == 0 && signbit(lomac_sin(-0.0)) && lomac_cos(0) == 1);
    CHECK(isnan(lomac_sin(HUGE_VAL)) && isnan(lomac_cos(NAN)));
}

static void log_tanh_and_pow_are_within_their_bounds(void)
{
    double log_error = 0, tanh_error = 0, pow_error = 0;
    for (int i = 0; i < 200000; i++) {
        const double x = ldexp(1.5 + random_number() / 2, i % 2 ? i % 2096 - 1074 : -(i / 2 % 2));
        const double z = ldexp(random_number(), 5 - i % 12), base = exp(5 * random_number());
        const double y = i % 3 ? 100 * z : (double)(i % 81 - 40);
        log_error = worst(log_error, ulps(lomac_log(x), logl(x)));
        tanh_error = worst(tanh_error, ulps(lomac_tanh(z), tanhl(z)));
        if (fabs(y * log(base)) < 700)
            pow_error =
                worst(pow_error, ulps(lomac_pow(base, y), powl(base, y)) / (2 + fabs(y) / 4));
    }
    CHECK_BELOW(log_error, allowed);
    CHECK_BELOW(tanh_error, allowed + 2);
    CHECK_BELOW(pow_error, allowed);
    static const double special[] = {0,  -0.0,  1,      -1,       2,         -2, 0.5,
                                     -3, 1e300, -1e300, HUGE_VAL, -HUGE_VAL, NAN};
    for (int i = 0; i < COUNT(special) * COUNT(special); i++) {
        const double x = special[i / COUNT(special)], y = special[i % COUNT(special)];
        const double ours[] = {lomac_pow(x, y), lomac_log(x), lomac_tanh(x)},
                     theirs[] = {pow(x, y), log(x), tanh(x)};
        describe("%g, %g", x, y);
        for (int f = 0; f < 3; f++)
            CHECK(ours[f] == theirs[f] || (isnan(ours[f]) && isnan(theirs[f])) ||
                  ulps(ours[f], theirs[f]) <= 3);
    }
}

static void this_target_passes_the_self_test(void)
{
    CHECK(lomac_self_test() == NULL);
}

void test_elementary(void)
{
    RUN(exp_is_within_one_ulp);
    RUN(sin_and_cos_are_within_one_ulp);
    RUN(log_tanh_and_pow_are_within_their_bounds);
    RUN(this_target_passes_the_self_test);
}
