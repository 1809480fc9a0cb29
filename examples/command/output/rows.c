/* The history, as CSV on standard output. One walk over the columns writes the header or a row. */
#include "output.h"

#include <stdlib.h>

typedef struct {
    FILE *file;
    bool header;
    int number; /* of the species or the mode at hand; or 0 */
} Line;

static void put_column(const Line *line, const char *name, double value)
{
    if (line->header)
        fprintf(line->file, line->number ? ",%s_%d" : ",%s", name, line->number);
    else
        fprintf(line->file, ",%.17g", value);
}

#define PUT(line, diagnostics, name) put_column(line, #name, (double)(diagnostics)->name)

static void put_totals(const Line *line, const lomac_diagnostics *now, int v_dims)
{
    static const char *const leaves[] = {"leaf_rank_x", "leaf_rank_y", "leaf_rank_z"};
    PUT(line, now, electric_energy);
    PUT(line, now, kinetic_energy);
    PUT(line, now, mass);
    PUT(line, now, momentum);
    PUT(line, now, total_energy);
    PUT(line, now, rank);
    PUT(line, now, steps);
    PUT(line, now, dt);
    PUT(line, now, external_momentum);
    PUT(line, now, external_work);
    if (v_dims == 1)
        return;
    PUT(line, now, momentum_y);
    PUT(line, now, momentum_z);
    PUT(line, now, external_momentum_y);
    for (int a = 0; a < v_dims && a < COUNT(leaves); a++)
        put_column(line, leaves[a], now->leaf_rank[a]);
}

static void put_species(Line line, const Run *run, const lomac_diagnostics *species)
{
    for (line.number = 1; line.number <= run->problem->options.species_count; line.number++) {
        const lomac_diagnostics *own = &species[line.number - 1];
        PUT(&line, own, kinetic_energy);
        PUT(&line, own, mass);
        PUT(&line, own, momentum);
        PUT(&line, own, rank);
        if (run->problem->v_dims > 1) {
            PUT(&line, own, momentum_y);
            PUT(&line, own, momentum_z);
        }
    }
}

static void put_wall_fluxes(Line line, const Run *run, const lomac_diagnostics *species)
{
    for (int s = 0; s < run->problem->options.species_count; s++) {
        line.number = has_named_species(run->problem) ? s + 1 : 0;
        put_column(&line, "particle_flux_left", species[s].particle_flux[LEFT]);
        put_column(&line, "particle_flux_right", species[s].particle_flux[RIGHT]);
        put_column(&line, "energy_flux_left", species[s].energy_flux[LEFT]);
        put_column(&line, "energy_flux_right", species[s].energy_flux[RIGHT]);
    }
}

static void put_modes(Line line, const lomac_solver *solver, int count)
{
    if (count == 0)
        return;
    double *amplitudes = zeroed((size_t)count, sizeof *amplitudes);
    lomac_field_modes(solver, count, amplitudes);
    for (line.number = 1; line.number <= count; line.number++)
        put_column(&line, "mode", amplitudes[line.number - 1]);
    free(amplitudes);
}

void print_line(const Run *run, bool header)
{
    const Problem *problem = run->problem;
    const Line line = {run->rows, header, 0};
    lomac_diagnostics species[LOMAC_MAX_SPECIES] = {{.t = 0}};
    if (has_named_species(problem) || has_walls(problem))
        for (int s = 0; s < problem->options.species_count; s++)
            lomac_diagnose_species(run->solver, s, &species[s]);
    fputs(header ? "t" : number_text(run->now.t).text, line.file);
    put_totals(&line, &run->now, problem->v_dims);
    if (has_named_species(problem))
        put_species(line, run, species);
    put_modes(line, run->solver, (int)number(&problem->options.all, OPT_MODES));
    if (problem->x_dims > 1)
        PUT(&line, &run->now, electric_energy_y);
    if (problem->v_dims > 1)
        PUT(&line, &run->now, external_momentum_z);
    PUT(&line, &run->now, external_mass);
    if (has_walls(problem) || is_floating(&problem->options.all))
        PUT(&line, &run->now, potential_drop);
    if (has_walls(problem))
        put_wall_fluxes(line, run, species);
    if (problem->measured)
        fprintf(line.file, header ? ",estimated_error" : ",%.3g", run->estimate);
    fputc('\n', line.file);
}
