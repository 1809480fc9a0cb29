/* Elementary functions from + - * / alone, because libm's differ between targets. */
#include "base.h"

/* The high part has 21 trailing zeros, so its whole multiples are exact. */
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

/* The unevaluated sum high + low, for twice the precision. */
typedef struct {
    double high, low;
} Wide;

/* a + b exactly, given |a| >= |b| or a = 0. */
static Wide exact_sum(double a, double b)
{
    const double sum = a + b;
    return (Wide){sum, (a - sum) + b};
}

/* a * b exactly: halves of 26 bits multiply without rounding. */
static Wide exact_product(double a, double b)
{
    const double a_big = a * 134217729.0, a1 = a_big - (a_big - a), a2 = a - a1;
    const double b_big = b * 134217729.0, b1 = b_big - (b_big - b), b2 = b - b1;
    const double product = a * b;
    return (Wide){product, (a1 * b1 - product + a1 * b2 + a2 * b1) + a2 * b2};
}

static double power_of_two(int exponent)
{
    return from_bits((uint64_t)(exponent + 1023) << 52);
}

/* Sum of z^i / (first + stride * i)! over i < count. */
static double taylor_tail(double z, int first, int stride, int count)
{
    static const double inverse_factorial[] = {1.0,
                                               1.0,
                                               1.0 / 2,
                                               1.0 / 6,
                                               1.0 / 24,
                                               1.0 / 120,
                                               1.0 / 720,
                                               1.0 / 5040,
                                               1.0 / 40320,
                                               1.0 / 362880.0,
                                               1.0 / 3628800.0,
                                               1.0 / 39916800.0,
                                               1.0 / 479001600.0,
                                               1.0 / 6227020800.0,
                                               1.0 / 87178291200.0,
                                               1.0 / 1307674368000.0,
                                               1.0 / 20922789888000.0,
                                               1.0 / 355687428096000.0,
                                               1.0 / 6402373705728000.0};
    double sum = 0;
    for (int i = count - 1; i >= 0; i--)
        sum = sum * z + inverse_factorial[first + stride * i];
    return sum;
}

double lomac_exp(double x)
{
    if (!(fabs(x) < 746))
        return x < 0 ? 0 : x * DBL_MAX;
    const int k = (int)(x * 0x1.71547652b82fep0 + (x < 0 ? -0.5 : 0.5));
    const Wide r = exact_sum(x - k * LN2_HIGH, -k * LN2_LOW); /* x = k ln 2 + r */
    const Wide linear = exact_sum(1, r.high);
    const double rest = r.high * r.high * taylor_tail(r.high, 2, 1, 13) + r.low * linear.high;
    return (linear.high + (linear.low + rest)) * power_of_two(k / 2) * power_of_two(k - k / 2);
}

/* With x = m 2^e and s = (m - 1) / (m + 1), log x = e log 2 + 2 (s + s^3 / 3 + s^5 / 5 + ...). */
static Wide wide_log(double x)
{
    const int boost = x < DBL_MIN ? 64 : 0;
    const uint64_t bits = bits_of(x * power_of_two(boost));
    const bool halve = (bits & 0xfffffffffffffU) > 0x6a09e667f3bcdU; /* keeps m below sqrt 2 */
    const int e = (int)(bits >> 52) - 1023 - boost + halve;
    const double m = from_bits((bits & 0xfffffffffffffU) | (uint64_t)(1023 - halve) << 52);
    const Wide below = exact_sum(2, m - 1);
    const double s = (m - 1) / below.high;
    const Wide back = exact_product(s, below.high);
    const double s_low = ((m - 1) - back.high - back.low - s * below.low) / below.high;
    double series = 0;
    for (int n = 25; n >= 3; n -= 2)
        series = (series + 1.0 / n) * (s * s);
    const Wide sum = exact_sum(e * LN2_HIGH, 2 * s);
    return exact_sum(sum.high, sum.low + (e * LN2_LOW + 2 * (s_low + s * series)));
}

double lomac_log(double x)
{
    if (x > 0 && is_finite(x))
        return wide_log(x).high;
    return x == 0 ? -HUGE_VAL : x < 0 ? NAN : x;
}

/* In twice the precision, so that 10^5 is exact. */
static double whole_power(double x, int n)
{
    Wide power = {x, 0};
    for (; n > 1; n--) {
        const Wide product = exact_product(power.high, x);
        power = exact_sum(product.high, product.low + power.low * x);
    }
    return power.high;
}

double lomac_pow(double x, double y)
{
    const bool huge = fabs(y) >= 0x1p53, whole = huge || (is_finite(y) && y == (double)(int64_t)y);
    const double sign = whole && !huge && (int64_t)y % 2 && bits_of(x) >> 63 ? -1 : 1;
    const double base = whole || x < -DBL_MAX ? fabs(x) : x;
    if (y == 0 || base == 1)
        return sign;
    if (y == 1 || y == 2)
        return y == 1 ? x : x * x;
    if (whole && fabs(y) <= 32 && base > 0x1p-28 && base < 0x1p28)
        return sign * (y > 0 ? whole_power(base, (int)y) : 1 / whole_power(base, (int)-y));
    const double rough = y * lomac_log(base);
    if (!(fabs(rough) < 709))
        return sign * lomac_exp(rough);
    const Wide logarithm = wide_log(base), exponent = exact_product(y, logarithm.high);
    const double value = lomac_exp(exponent.high);
    return sign * (value + value * (exponent.low + y * logarithm.low));
}

double lomac_tanh(double x)
{
    const double z = 2 * fabs(x);
    const double rise = z < 1 ? z + z * z * taylor_tail(z, 2, 1, 17) : lomac_exp(z) - 1;
    const double value = z < 1.1 ? rise / (rise + 2) : 1 - 2 / (rise + 2);
    return bits_of(x) >> 63 ? -value : value;
}

/* The 32 bits of 2/pi that follow the first `skip` after the point. skip >= -64. */
static uint32_t two_over_pi_bits(int skip)
{
    static const uint32_t words[] = {
        0,          0,          0xa2f9836e, 0x4e441529, 0xfc2757d1, 0xf534ddc0, 0xdb629599,
        0x3c439041, 0xfe5163ab, 0xdebbc561, 0xb7246e3a, 0x424dd2e0, 0x06492eea, 0x09d1921c,
        0xfe1deb1c, 0xb129a73e, 0xe88235f5, 0x2ebb4484, 0xe99c7026, 0xb45f7e41, 0x3991d639,
        0x835339f4, 0x9c845f8b, 0xbdf9283b, 0x1ff897ff, 0xde05980f, 0xef2f118b, 0x5a0a6d1f,
        0x6d367ecf, 0x27cb09b7, 0x4f463f66, 0x9e5fea2d, 0x7527bac7, 0xebe5f17b, 0x3d0739f7,
        0x8a5292ea, 0x6bfb5fb1, 0x1f8d5d08, 0x56033046, 0xfc7b6bab};
    const uint32_t *word = words + (skip + 64) / 32;
    return (uint32_t)(((uint64_t)word[0] << 32 | word[1]) >> (32 - (skip + 64) % 32));
}

/* Splits x >= 3/4 into quadrant * pi/2 + angle, with |angle| <= pi/4.
 *
 * With x = m 2^e for a whole m, the first e - 2 bits of 2/pi add only whole turns to x 2/pi.
 * The next 192 bits times m, modulo 2^192, are the quadrant (2 bits) and its fraction. */
static Wide reduce_angle(double x, unsigned *quadrant)
{
    enum { LIMBS = 6 };
    const uint32_t m[2] = {(uint32_t)bits_of(x), (uint32_t)(bits_of(x) >> 32 & 0xfffff) | 0x100000};
    const int e = (int)(bits_of(x) >> 52) - 1075;
    uint32_t limb[LIMBS] = {0}; /* most significant first */
    for (int half = 0; half < 2; half++) {
        uint64_t carry = 0;
        for (int i = LIMBS - 1 - half; i >= 0; i--) {
            carry += limb[i] + (uint64_t)m[half] * two_over_pi_bits(e - 2 + 32 * (i + half));
            limb[i] = (uint32_t)carry;
            carry >>= 32;
        }
    }
    const bool round_up = limb[0] >> 29 & 1;
    *quadrant = (limb[0] >> 30) + round_up;
    Wide fraction = {0, 0};
    for (int i = 0; i < LIMBS; i++) {
        const uint32_t digits = (round_up ? ~limb[i] : limb[i]) & (i ? 0xffffffff : 0x3fffffff);
        const Wide sum = exact_sum(fraction.high, digits * power_of_two(-30 - 32 * i));
        fraction = (Wide){sum.high, fraction.low + sum.low};
    }
    const double high = round_up ? -0x1.921fb54442d18p0 : 0x1.921fb54442d18p0; /* pi/2 */
    const double low = round_up ? -0x1.1a62633145c07p-54 : 0x1.1a62633145c07p-54;
    const Wide angle = exact_product(fraction.high, high);
    return exact_sum(angle.high, angle.low + (fraction.high * low + fraction.low * high));
}

/* sin(x + quarter_turns * pi/2) for x >= 0. */
static double shifted_sine(double x, unsigned quarter_turns)
{
    unsigned quadrant = 0;
    double value;
    if (!is_finite(x))
        return x * 0;
    const Wide angle = x < 0.75 ? (Wide){x, 0} : reduce_angle(x, &quadrant);
    const double r = angle.high, z = r * r;
    quadrant += quarter_turns;
    if (quadrant & 1) {
        const Wide parabola = exact_sum(1, -0.5 * z);
        value = parabola.high + (parabola.low + (z * z * taylor_tail(-z, 4, 2, 8) - r * angle.low));
    } else {
        value = r + (angle.low * (1 - 0.5 * z) - r * z * taylor_tail(-z, 3, 2, 8));
    }
    return quadrant & 2 ? -value : value;
}

double lomac_sin(double x)
{
    return shifted_sine(fabs(x), bits_of(x) >> 63 ? 2 : 0);
}

double lomac_cos(double x)
{
    return shifted_sine(fabs(x), 1);
}
