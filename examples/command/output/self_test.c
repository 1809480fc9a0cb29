/* --self-test: whether this build, on this machine, gives the right physics and the usual bits. */
#include "output.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* What every target must reach. A change of the scheme's rounding changes it. */
#define USUAL_FINGERPRINT 0x04a605e64add4968U
/* The Landau root for k = 0.5. */
#define FREQUENCY 1.4156619
#define DAMPING 0.1533595

static double landau(void *context, double x, double v)
{
    (void)context;
    return (1 + 1e-4 * lomac_cos(0.5 * x)) * lomac_exp(-v * v / 2) / sqrt(2 * PI);
}

static bool verdict(bool holds, const char *what)
{
    printf("%s %s\n", holds ? "ok  " : "FAIL", what);
    return holds;
}

/* Once the transient has gone, the energy falls by a known factor in each half period. */
static bool test_landau_damping(lomac_solver *solver)
{
    const double span = 4 * PI / FREQUENCY, times[] = {0, 9.1, 9.1 + span};
    lomac_diagnostics at[3];
    char line[200];
    for (int i = 0; i < 3; i++) {
        lomac_error error;
        if (lomac_advance(solver, times[i], &error))
            return verdict(false, error.message);
        lomac_diagnose(solver, &at[i]);
    }
    const double rate = lomac_log(at[1].electric_energy / at[2].electric_energy) / (2 * span);
    const double drift =
        fmax(fabs(at[2].total_energy / at[0].total_energy - 1), fabs(at[2].mass / at[0].mass - 1));
    snprintf(line, sizeof line, "Landau damping rate %.5f, theory %.5f", rate, DAMPING);
    bool good = verdict(fabs(rate / DAMPING - 1) < 0.005, line);
    snprintf(line, sizeof line, "mass and energy drift by %.0e", drift);
    good &= verdict(drift < 1e-13, line);
    snprintf(line, sizeof line, "fingerprint %016" PRIx64 ", as on every target",
             lomac_fingerprint(solver));
    return verdict(lomac_fingerprint(solver) == USUAL_FINGERPRINT, line) && good;
}

int run_self_test(void)
{
    const lomac_settings settings = {.nx = 12, .nv = 32, .degree = 2, .max_rank = 12, .f0 = landau};
    const char *fault = lomac_self_test();
    bool good = verdict(!fault, fault ? fault : "the arithmetic is IEEE's, with nothing fused");
    lomac_error error;
    const size_t size = lomac_arena_size(&settings, &error);
    void *arena = zeroed(size, 1);
    lomac_solver *solver = size ? lomac_create(&settings, arena, size, &error) : NULL;
    if (size)
        good &= solver ? test_landau_damping(solver) : verdict(false, error.message);
    else
        printf("skip the trial run, which is beyond this build's compile-time limits: %s\n",
               error.message);
    free(arena);
    return flush_output() && good ? EXIT_SUCCESS : EXIT_RUN_FAILED;
}
