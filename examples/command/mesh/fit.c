/* What follows from a mesh: how the inputs are projected on it, and whether a full grid fits. */
#include "mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Bytes of arena, beyond which only --full-grid on brings a grid. */
#define MOST_FOR_AUTO_GRID ((size_t)1 << 30)

/* A piece's quadrature holds a Maxwellian this many thermal speeds across. */
#define PIECE_WIDTH 4
/* A mode below this share of the strongest may alias. */
#define FAINT_MODE 1e-6

/* Sampling gives a Maxwellian's mass to 1e-7 on cells up to this many thermal speeds wide, by
 * degree. The upper limits keep the start within a second or so. */
static double pieces_in_v(const Species *species, const lomac_species *own)
{
    static const double exact_enough[] = {1.15, 1.25, 1.45, 1.85};
    double pieces = 0;
    for (int a = 0; a < species->problem->v_dims && survey_of(species)->finest[a] > 0; a++) {
        const double width = 2 * own->v_max[a] / own->nv[a] / survey_of(species)->finest[a];
        if (survey_of(species)->jumps_in_v || width > exact_enough[degree_of(species->problem) - 1])
            pieces = fmax(pieces, fmin(ceil(width / PIECE_WIDTH),
                                       ceil((species->initial.terms ? 1e6 : 1e3) / own->nv[a])));
    }
    return pieces;
}

/* Sampling is exact enough for waves with two cells or more. */
static double pieces_in_x(const Species *species, const lomac_settings *settings)
{
    double pieces = 0;
    for (int a = 0;
         a < settings->x_dims &&
         (species->initial.whole.count || species->table || given(species->group, OPT_NOISE) ||
          species->feed[INSIDE] || species->problem->background.count);
         a++) {
        const double nx = a ? settings->ny : settings->nx, *ripple = survey_of(species)->ripple[a];
        double peak = 0;
        for (int m = 1; m < SURVEY_MODES; m++) {
            peak = fmax(peak, ripple[m]);
            pieces =
                m > nx / 2 && ripple[m] > FAINT_MODE * peak ? fmax(pieces, ceil(m / nx)) : pieces;
        }
    }
    return fmin(pieces, species->initial.terms && settings->x_dims == 1 ? 64 : 3);
}

static void choose_projection(Setup *setup, const Problem *problem)
{
    const unsigned places = 1U << VAR_X | 1U << VAR_Y;
    for (int s = 0; s < problem->options.species_count && !problem->resumed; s++) {
        const Species *species = &problem->species[s];
        lomac_species *own = &setup->species[s];
        const double most = problem->v_dims == 1 || species->initial.terms ? LOMAC_MAX_PIECES : 0;
        own->x_pieces = (int)fmin(pieces_in_x(species, &setup->settings), most);
        own->v_pieces = (int)fmin(pieces_in_v(species, own), most);
        if (most > 0 && !own->x_pieces)
            own->x_pieces =
                may_jump(&problem->background, places) ||
                (species->feed[INSIDE] && may_jump(&species->feed[INSIDE]->whole, places));
    }
}

size_t fit_setup(Setup *setup, const Problem *problem, lomac_error *error)
{
    lomac_settings *settings = &setup->settings;
    settings->species = setup->species;
    note_input_tolerance(setup);
    choose_projection(setup, problem);
    if (settings->full_grid == LOMAC_FULL_GRID_AUTO &&
        !problem->options.all.of[OPT_FULL_GRID].saved &&
        lomac_arena_size(settings, NULL) > MOST_FOR_AUTO_GRID)
        settings->full_grid = LOMAC_FULL_GRID_OFF;
    return arena_for(setup, error);
}

lomac_solver *make_solver(Setup *setup, const Problem *problem, const lomac_io *io, void **arena,
                          lomac_error *error)
{
    lomac_settings *settings = &setup->settings;
    const size_t size = fit_setup(setup, problem, error);
    *arena = size ? malloc(size) : NULL;
    if (size && !*arena) {
        *error = (lomac_error){.status = LOMAC_ARENA_TOO_SMALL};
        snprintf(error->message, sizeof error->message,
                 "cannot get %zu bytes of memory (a lower --max-rank takes less)", size);
    }
    if (!*arena)
        return NULL;
    if (io)
        return lomac_load(settings, io, *arena, size, error);
    lomac_solver *solver = lomac_create(settings, *arena, size, error);
    /* A --dt is the longest step, and need not suit a mesh that refinement has chosen. */
    if (solver || !problem->measured || !error->setting || strcmp(error->setting, "dt") != 0)
        return solver;
    settings->dt = 0;
    return lomac_create(settings, *arena, size, error);
}
