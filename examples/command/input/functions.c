/* More functions for formulas. They are built from the library's, so that they too give the same
 * bits on every target, and are right to about 1e-14. */
#include "formula.h"

#include "lomac.h"

#include <math.h>

static double hyperbolic_cosine(double x)
{
    return (lomac_exp(x) + lomac_exp(-x)) / 2;
}

/* Three halvings of the angle leave a tangent below 0.2, where the series is quick. */
static double arc_tangent(double x)
{
    double tangent = fmin(fabs(x), 1e20), sum = 0;
    for (int i = 0; i < 3; i++)
        tangent /= 1 + sqrt(1 + tangent * tangent);
    for (int n = 25; n > 0; n -= 2)
        sum = 1.0 / n - tangent * tangent * sum;
    return copysign(8 * tangent * sum, x);
}

/* A series of positive terms, for |x| up to 1. */
static double near_erf(double x)
{
    double sum = 1;
    for (int n = 41; n > 1; n -= 2)
        sum = 1 + 2 * x * x * sum / n;
    return 2 / sqrt(PI) * x * lomac_exp(-x * x) * sum;
}

/* Laplace's continued fraction, from 1 on. */
static double far_erfc(double x)
{
    double tail = x;
    for (int n = x < 2 ? 200 : 60; n > 0; n--)
        tail = x + 0.5 * n / tail;
    return lomac_exp(-x * x) / (sqrt(PI) * tail);
}

double special_function(Operation operation, double x)
{
    if (isnan(x))
        return x;
    switch (operation) {
    case SIGNUM: return (x > 0) - (x < 0);
    case LOG10: return lomac_log(x) / lomac_log(10);
    case TAN: return lomac_sin(x) / lomac_cos(x);
    case ATAN: return arc_tangent(x);
    case SINH: return lomac_tanh(x) * hyperbolic_cosine(x);
    case COSH: return hyperbolic_cosine(x);
    case SECH: return 1 / hyperbolic_cosine(x);
    case ERF: return fabs(x) < 1 ? near_erf(x) : copysign(1 - far_erfc(fabs(x)), x);
    default: return fabs(x) < 1 ? 1 - near_erf(x) : x > 0 ? far_erfc(x) : 2 - far_erfc(-x);
    }
}
