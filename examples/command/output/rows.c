/* The history, as CSV on standard output. */
#include "output.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

bool flush_output(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    if (!stop_signal || errno != EINTR)
        perror("lomac: cannot write the output");
    return false;
}

bool print_header(const Problem *problem)
{
    const bool leaves = problem->v_dims > 1;
    fputs("t,electric_energy,kinetic_energy,mass,momentum,total_energy,rank,steps,dt,"
          "external_momentum,external_work",
          stdout);
    if (leaves)
        fputs(",momentum_y,momentum_z,external_momentum_y", stdout);
    for (int a = 0; leaves && a < problem->v_dims; a++)
        printf(",leaf_rank_%c", "xyz"[a]);
    for (int s = 1; has_named_species(problem) && s <= problem->options.species_count; s++) {
        printf(",kinetic_energy_%d,mass_%d,momentum_%d,rank_%d", s, s, s, s);
        if (leaves)
            printf(",momentum_y_%d,momentum_z_%d", s, s);
    }
    for (int m = 1; m <= number(&problem->options.all, OPT_MODES); m++)
        printf(",mode_%d", m);
    putchar('\n');
    return flush_output();
}

static void print_modes(const lomac_solver *solver, int count)
{
    if (count == 0)
        return;
    double *amplitudes = zeroed((size_t)count, sizeof *amplitudes);
    lomac_field_modes(solver, count, amplitudes);
    for (int m = 0; m < count; m++)
        printf(",%.17g", amplitudes[m]);
    free(amplitudes);
}

bool print_row(const Problem *problem, const lomac_solver *solver, const lomac_diagnostics *now)
{
    const bool leaves = problem->v_dims > 1;
    printf("%s,%.17g,%.17g,%.17g,%.17g,%.17g,%d,%" PRIu64 ",%.17g,%.17g,%.17g", digits(now->t).text,
           now->electric_energy, now->kinetic_energy, now->mass, now->momentum, now->total_energy,
           now->rank, now->steps, now->dt, now->external_momentum, now->external_work);
    if (leaves)
        printf(",%.17g,%.17g,%.17g", now->momentum_y, now->momentum_z, now->external_momentum_y);
    for (int a = 0; leaves && a < problem->v_dims; a++)
        printf(",%d", now->leaf_rank[a]);
    for (int s = 0; has_named_species(problem) && s < problem->options.species_count; s++) {
        lomac_diagnostics own;
        lomac_diagnose_species(solver, s, &own);
        printf(",%.17g,%.17g,%.17g,%d", own.kinetic_energy, own.mass, own.momentum, own.rank);
        if (leaves)
            printf(",%.17g,%.17g", own.momentum_y, own.momentum_z);
    }
    print_modes(solver, (int)number(&problem->options.all, OPT_MODES));
    putchar('\n');
    return flush_output();
}
