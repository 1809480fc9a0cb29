/* The checkpoint's checksum, from its specification. */
#ifndef CHECKSUM_H
#define CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

static inline void put_word(unsigned char *at, uint64_t word)
{
    for (int i = 0; i < 8; i++)
        at[i] = (unsigned char)(word >> 8 * i);
}

static inline uint64_t get_word(const unsigned char *at)
{
    uint64_t word = 0;
    for (int i = 0; i < 8; i++)
        word |= (uint64_t)at[i] << 8 * i;
    return word;
}

/* Makes the last word of a checkpoint agree with the rest. */
static inline void seal(unsigned char *bytes, size_t size)
{
    uint64_t hash = 14695981039346656037U;
    for (size_t i = 0; i + 8 < size; i++)
        hash = (hash ^ bytes[i]) * 1099511628211U;
    put_word(bytes + size - 8, hash);
}

#endif
