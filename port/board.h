/* What the firmware needs from a board. */
#ifndef LOMAC_BOARD_H
#define LOMAC_BOARD_H

#include "lomac.h"

#include <stdbool.h>

/* Hooks whose write goes to a console. */
lomac_io board_console(void);

/* Hooks for one named blob of storage; one is open at a time. False if there is none to be had. */
bool board_open(lomac_io *io, const char *name, bool for_writing);
void board_close(void);

/* Instructions since the last call, or 0 if the board cannot tell. */
uint32_t board_instructions(void);

/* The deepest the stack has been since board_start, in bytes, or 0 if the board cannot tell. */
void board_start(void);
size_t board_stack_depth(void);

#endif
