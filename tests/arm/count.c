/* Counts the instructions that a printed program spends in its steps. Link it with
 * --wrap=lomac_advance. */
#include "board.h"

#include <stdio.h>

lomac_status __real_lomac_advance(lomac_solver *solver, double t, lomac_error *error);

lomac_status __wrap_lomac_advance(lomac_solver *solver, double t, lomac_error *error)
{
    static double total;
    board_instructions();
    const lomac_status status = __real_lomac_advance(solver, t, error);
    total += board_instructions();
    printf("# millions of instructions %.0f\n", total / 1e6);
    return status;
}
