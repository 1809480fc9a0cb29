/* port/arm_soft_double.c against the host's own addition. */
#include "../../port/arm_soft_double.c"

#include <stdio.h>
#include <string.h>

uint64_t __real___aeabi_dadd(uint64_t a, uint64_t b)
{
    const uint64_t bits[2] = {a, b};
    double values[2];
    memcpy(values, bits, sizeof values);
    values[0] += values[1];
    memcpy(&a, values, sizeof a);
    return a;
}

/* Long runs of zeros and ones, to reach ties, carries and cancellation. */
static uint64_t fraction(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    const uint64_t bits = *state >> 12 >> (*state >> 20) % 53 << (*state >> 30) % 53;
    return (*state >> 63 ? bits : ~bits) & (IMPLIED_ONE - 1);
}

int main(void)
{
    uint64_t state = 1;
    for (uint64_t i = 0; i < 5000000; i++) {
        const uint64_t exponent = GAP + i % (2047 - GAP);
        const uint64_t a = (i / 7 % 2) << 63 | exponent << 52 | fraction(&state);
        const uint64_t b = (a & SIGN) | (exponent - GAP) << 52 | fraction(&state);
        const uint64_t exact = __real___aeabi_dadd(a, b ^ SIGN);
        if (__wrap___aeabi_dsub(a, b) != exact || __wrap___aeabi_drsub(b, a) != exact)
            return printf("wrong for %llx - %llx\n", (unsigned long long)a, (unsigned long long)b),
                   1;
    }
    return 0;
}
