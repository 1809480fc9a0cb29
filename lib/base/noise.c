/* Stateless noise: a run needs no generator state to repeat. */
#include "base.h"

void lomac_noise(double *values, int count, uint64_t seed)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    uint64_t state = (seed + 1) * golden_ratio;
    for (int i = 0; i < count; i++) {
        state = (state ^ (state >> 29)) * golden_ratio + 1;
        values[i] = (double)(uint32_t)(state >> 32) * 0x1p-31 - 1;
    }
}
