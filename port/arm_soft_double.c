/* ARM libgcc's software double can misround a difference whose operands' exponents are 33 apart.
 * Link with -Wl,--wrap=__aeabi_dadd,--wrap=__aeabi_dsub,--wrap=__aeabi_drsub to do that one case
 * here. These helpers take doubles in integer registers, so they are declared on the bits. */
#include <stdint.h>

#define SIGN ((uint64_t)1 << 63)
#define IMPLIED_ONE ((uint64_t)1 << 52)
enum { GAP = 33, SPARE_BITS = 10 };

uint64_t __real___aeabi_dadd(uint64_t a, uint64_t b);

static uint64_t significand(uint64_t bits)
{
    return ((bits & (IMPLIED_ONE - 1)) | IMPLIED_ONE) << SPARE_BITS;
}

__attribute__((used)) uint64_t __wrap___aeabi_dadd(uint64_t a, uint64_t b)
{
    const uint64_t big = (a & ~SIGN) > (b & ~SIGN) ? a : b, small = a ^ b ^ big;
    const unsigned exponent = big >> 52 & 0x7ff, small_exponent = small >> 52 & 0x7ff;
    if (exponent - small_exponent != GAP || !((a ^ b) & SIGN) || !small_exponent ||
        exponent == 0x7ff)
        return __real___aeabi_dadd(a, b);

    /* The lowest bit remembers whether any were shifted out. At most one leading bit cancels. */
    const uint64_t inexact = significand(small) << (64 - GAP) != 0;
    uint64_t difference = significand(big) - (significand(small) >> GAP | inexact);
    const unsigned cancelled = difference < IMPLIED_ONE << SPARE_BITS;
    difference <<= cancelled;
    const uint64_t odd = difference >> SPARE_BITS & 1; /* ties go to even */
    difference = (difference + (1 << (SPARE_BITS - 1)) - 1 + odd) >> SPARE_BITS;
    /* The implied one adds 1 to the exponent, or 2 if rounding carried into it. */
    return (big & SIGN) + ((uint64_t)(exponent - cancelled - 1) << 52) + difference;
}

__attribute__((used)) uint64_t __wrap___aeabi_dsub(uint64_t a, uint64_t b)
{
    return __wrap___aeabi_dadd(a, b ^ SIGN);
}

__attribute__((used)) uint64_t __wrap___aeabi_drsub(uint64_t a, uint64_t b)
{
    return __wrap___aeabi_dadd(a ^ SIGN, b);
}
