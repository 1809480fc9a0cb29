/* The last line of defence for the memory around the arena. */
#include "base.h"

/* A port may define its own, to log the fault or to reset the board. */
#ifndef LOMAC_BREACH
#if defined(__GNUC__) && !defined(__TINYC__)
#define LOMAC_BREACH() __builtin_trap()
#else
#define LOMAC_BREACH() (void)0
#endif
#endif

void lomac_breach(void)
{
    for (;;)
        LOMAC_BREACH();
}
