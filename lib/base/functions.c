/* More functions that give the same bits on every target. They are built from the elementary ones.
 */
#include "base.h"

double lomac_log10(double x)
{
    return lomac_log(x) / lomac_log(10);
}

double lomac_tan(double x)
{
    return lomac_sin(x) / lomac_cos(x);
}

double lomac_cosh(double x)
{
    return (lomac_exp(x) + lomac_exp(-x)) / 2;
}

double lomac_sinh(double x)
{
    return lomac_tanh(x) * lomac_cosh(x);
}

/* Three halvings of the angle leave a tangent below 0.2, where the series is quick. */
double lomac_atan(double x)
{
    double tangent = fabs(x) > 1e20 ? 1e20 : fabs(x), sum = 0;
    for (int i = 0; i < 3; i++)
        tangent /= 1 + sqrt(1 + tangent * tangent);
    for (int n = 25; n > 0; n -= 2)
        sum = 1.0 / n - tangent * tangent * sum;
    return x == 0 ? x : (x < 0 ? -8 : 8) * tangent * sum;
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

double lomac_erf(double x)
{
    return fabs(x) < 1 ? near_erf(x) : (x < 0 ? -1 : 1) * (1 - far_erfc(fabs(x)));
}

double lomac_erfc(double x)
{
    return fabs(x) < 1 ? 1 - near_erf(x) : x > 0 ? far_erfc(x) : 2 - far_erfc(-x);
}
