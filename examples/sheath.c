/* Electrons run ahead of the ions to a wall, and charge it until it holds them back. The left end
 * is the middle of the plasma. This is `lomac sheath`, on a coarse mesh and in a static arena. */
#include "lomac.h"

#include <math.h>
#include <stdio.h>

enum { NX = 10, NV = 12, DEGREE = 3, RANK = 20, NODES = DEGREE + 1 };

static double uniform(void *context, int term, const double *x)
{
    (void)context, (void)term, (void)x;
    return 1;
}

static double maxwellian(void *species, int term, int axis, double v)
{
    const double mass = ((const lomac_species *)species)->mass;
    (void)term, (void)axis;
    return 0.3989422804014327 * sqrt(mass) * lomac_exp(-mass * v * v / 2);
}

int main(void)
{
    static unsigned char arena[2 * (LOMAC_ARENA_SIZE(NX, NV, DEGREE, RANK) +
                                    LOMAC_EXTRA_SIZE(NX * NODES, NV * NODES, RANK, 0))];
    lomac_species species[] = {{.charge = -1, .mass = 1, .v_max = {6}},
                               {.charge = 1, .mass = 100, .v_max = {0.7}}};
    const lomac_settings settings = {.length = 20,
                                     .nx = NX,
                                     .nv = NV,
                                     .degree = DEGREE,
                                     .max_rank = RANK,
                                     .species = species,
                                     .species_count = 2,
                                     .coulomb = 0.1,
                                     .boundary = {LOMAC_REFLECT, LOMAC_ABSORB}};
    lomac_diagnostics electrons, ions;
    lomac_error error;
    for (int s = 0; s < 2; s++) {
        species[s].x_factor = uniform;
        species[s].v_factor = maxwellian;
        species[s].context = &species[s];
    }
    lomac_solver *solver = lomac_create(&settings, arena, sizeof arena, &error);
    puts("t,electric_energy,potential_drop,electron_flux,ion_flux");
    for (int t = 0; t <= 30; t += 2) {
        if (!solver || lomac_advance(solver, t, &error))
            return fprintf(stderr, "%s\n", error.message), 1;
        lomac_diagnose_species(solver, 0, &electrons);
        lomac_diagnose_species(solver, 1, &ions);
        printf("%d,%.5f,%.4f,%.5f,%.5f\n", t, ions.electric_energy, ions.potential_drop,
               electrons.particle_flux[1], ions.particle_flux[1]);
    }
    return 0;
}
