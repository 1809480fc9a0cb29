/* Dividing an interval into steps. */
#include "solver.h"

/* The slack keeps rounding from adding a step. */
double lomac_next_time(double t, double t_stop, double longest)
{
    const double steps = (t_stop - t) / longest - 1e-6;
    if (steps > 1e9)
        return t + longest;
    return steps < 1 ? t_stop : t + (t_stop - t) / ((int32_t)steps + 1);
}
