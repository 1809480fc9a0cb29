/* exp, sin and cos, against libm's long double versions. */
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

static void this_target_passes_the_self_test(void)
{
    CHECK(lomac_self_test() == NULL);
}

void test_elementary(void)
{
    RUN(exp_is_within_one_ulp);
    RUN(sin_and_cos_are_within_one_ulp);
    RUN(this_target_passes_the_self_test);
}
