/* Checks for the faults in arithmetic that are known to change results. */
#include "base.h"

/* Hides a value from the compiler, so that the target does the arithmetic. */
static double opaque(double value)
{
    volatile double hidden = value;
    return hidden;
}

const char *lomac_self_test(void)
{
    const double one = opaque(1), near_one = opaque(1 + 0x1p-30), big = opaque(0x1p53);
    if (bits_of(one) != 0x3ff0000000000000U)
        return "doubles and integers differ in byte order";
    if (opaque(big + one) != big || opaque(big + 3 * one) != big + 4)
        return "addition does not round to nearest even";
    if ((big + one) - big != 0)
        return "sums are reordered or kept in excess precision";
    if (near_one * near_one - opaque(1 + 0x1p-29) != 0)
        return "multiply and add are fused: compile with -ffp-contract=off";
    if (bits_of(opaque(DBL_MIN) / 2) != 0x0008000000000000U || opaque(0x1p-1030) * 256 != DBL_MIN)
        return "subnormal numbers are flushed to zero";
    if (bits_of(one - opaque(from_bits(0x3de6bceb5d7d93cfU))) != 0x3fefffffffe94315U)
        return "subtraction misrounds, as in ARM libgcc: link port/arm_soft_double.c";
    if (bits_of(one / opaque(10)) != 0x3fb999999999999aU)
        return "division misrounds";
    if (bits_of(sqrt(opaque(2))) != 0x3ff6a09e667f3bcdU)
        return "sqrt misrounds";
    return NULL;
}
