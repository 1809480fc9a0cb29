/* The history, as CSV on standard output. */
#include "output.h"

#include <inttypes.h>
#include <stdlib.h>

void print_header(const Run *run)
{
    const Problem *problem = run->problem;
    FILE *file = run->rows;
    const bool leaves = problem->v_dims > 1;
    fputs("t,electric_energy,kinetic_energy,mass,momentum,total_energy,rank,steps,dt,"
          "external_momentum,external_work",
          file);
    if (leaves)
        fputs(",momentum_y,momentum_z,external_momentum_y", file);
    for (int a = 0; leaves && a < problem->v_dims; a++)
        fprintf(file, ",leaf_rank_%c", "xyz"[a]);
    for (int s = 1; has_named_species(problem) && s <= problem->options.species_count; s++) {
        fprintf(file, ",kinetic_energy_%d,mass_%d,momentum_%d,rank_%d", s, s, s, s);
        if (leaves)
            fprintf(file, ",momentum_y_%d,momentum_z_%d", s, s);
    }
    for (int m = 1; m <= number(&problem->options.all, OPT_MODES); m++)
        fprintf(file, ",mode_%d", m);
    fputs(problem->measured ? ",estimated_error\n" : "\n", file);
}

static void print_modes(FILE *file, const lomac_solver *solver, int count)
{
    if (count == 0)
        return;
    double *amplitudes = zeroed((size_t)count, sizeof *amplitudes);
    lomac_field_modes(solver, count, amplitudes);
    for (int m = 0; m < count; m++)
        fprintf(file, ",%.17g", amplitudes[m]);
    free(amplitudes);
}

void print_row(const Run *run)
{
    const Problem *problem = run->problem;
    const lomac_solver *solver = run->solver;
    const lomac_diagnostics *now = &run->now;
    FILE *file = run->rows;
    const bool leaves = problem->v_dims > 1;
    fprintf(file, "%s,%.17g,%.17g,%.17g,%.17g,%.17g,%d,%" PRIu64 ",%.17g,%.17g,%.17g",
            digits(now->t).text, now->electric_energy, now->kinetic_energy, now->mass,
            now->momentum, now->total_energy, now->rank, now->steps, now->dt,
            now->external_momentum, now->external_work);
    if (leaves)
        fprintf(file, ",%.17g,%.17g,%.17g", now->momentum_y, now->momentum_z,
                now->external_momentum_y);
    for (int a = 0; leaves && a < problem->v_dims; a++)
        fprintf(file, ",%d", now->leaf_rank[a]);
    for (int s = 0; has_named_species(problem) && s < problem->options.species_count; s++) {
        lomac_diagnostics own;
        lomac_diagnose_species(solver, s, &own);
        fprintf(file, ",%.17g,%.17g,%.17g,%d", own.kinetic_energy, own.mass, own.momentum,
                own.rank);
        if (leaves)
            fprintf(file, ",%.17g,%.17g", own.momentum_y, own.momentum_z);
    }
    print_modes(file, solver, (int)number(&problem->options.all, OPT_MODES));
    fprintf(file, problem->measured ? ",%.3g\n" : "\n", run->estimate);
}
