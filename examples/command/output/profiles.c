/* Profiles over the x grid, as CSV. A resumed run adds to those of its earlier part. */
#define _POSIX_C_SOURCE 200809L
#include "output.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_COLUMNS = 18 + 14 * LOMAC_MAX_SPECIES, PLACE_Y = -1 };

/* The columns after t and x. */
typedef struct {
    int count;
    struct {
        int species, quantity;
    } column[MOST_COLUMNS];
    char header[24 * MOST_COLUMNS];
} Layout;

static void add_column(Layout *layout, int species, int quantity, bool numbered)
{
    static const char *const names[] = {"density",
                                        "velocity",
                                        "temperature",
                                        "field",
                                        "velocity_y",
                                        "velocity_z",
                                        "field_y",
                                        "potential",
                                        "",
                                        "",
                                        "",
                                        "pressure_xx",
                                        "pressure_xy",
                                        "pressure_yy",
                                        "pressure_xz",
                                        "pressure_yz",
                                        "pressure_zz",
                                        "heat_flux",
                                        "heat_flux_y",
                                        "heat_flux_z"};
    const size_t used = strlen(layout->header);
    snprintf(layout->header + used, sizeof layout->header - used, numbered ? ",%s_%d" : ",%s",
             quantity == PLACE_Y ? "y" : names[quantity], species + 1);
    layout->column[layout->count].species = species;
    layout->column[layout->count++].quantity = quantity;
}

static void add_higher_moments(Layout *layout, int dims, int species, bool numbered)
{
    for (int i = 0; i < dims * (dims + 1) / 2; i++)
        add_column(layout, species, LOMAC_PRESSURE_XX + i, numbered);
    for (int a = 0; a < dims && a < LOMAC_MAX_V_DIMS; a++)
        add_column(layout, species, LOMAC_HEAT_FLUX + a, numbered);
}

/* Release 0.2 had fewer columns, and a run that it began keeps to those. */
static Layout layout_of(const Problem *problem, bool fewer)
{
    Layout layout = {.header = "t,x"};
    for (int quantity = LOMAC_DENSITY; quantity < LOMAC_FIELD + problem->v_dims; quantity++)
        add_column(&layout, 0, quantity, false);
    if (problem->x_dims > 1) {
        add_column(&layout, 0, PLACE_Y, false);
        add_column(&layout, 0, LOMAC_FIELD_Y, false);
    }
    for (int s = 0; has_named_species(problem) && s < problem->options.species_count; s++)
        for (int quantity = LOMAC_DENSITY; quantity < LOMAC_FIELD + problem->v_dims; quantity++)
            if (quantity != LOMAC_FIELD)
                add_column(&layout, s, quantity, true);
    if (fewer)
        return layout;
    add_higher_moments(&layout, problem->v_dims, 0, false);
    add_column(&layout, 0, LOMAC_POTENTIAL, false);
    for (int s = 0; has_named_species(problem) && s < problem->options.species_count; s++)
        add_higher_moments(&layout, problem->v_dims, s, true);
    return layout;
}

Profiles find_earlier_profiles(const Problem *problem, double start)
{
    const Group *all = &problem->options.all;
    Profiles profiles = {.last = -1};
    struct stat status;
    char line[32 * MOST_COLUMNS];
    const char *path = text_of(all, OPT_PROFILES);
    FILE *file = problem->resumed && path && stat(path, &status) == 0 && S_ISREG(status.st_mode)
                     ? fopen(path, "r")
                     : NULL;
    while (file && fgets(line, sizeof line, file)) {
        const size_t length = strcspn(line, "\r\n");
        const bool whole = line[length] != '\0';
        line[length] = '\0';
        profiles.fewer_columns |= profiles.keep == 0 && !strstr(line, "potential");
        if (profiles.keep == 0 &&
            strcmp(line, layout_of(problem, profiles.fewer_columns).header) != 0)
            refuse_option(
                all, OPT_PROFILES,
                "a resumed run adds to this file, but it does not hold this run's columns");
        if (!whole || (profiles.keep > 0 && strtod(line, NULL) > start)) {
            note("%s goes on past the checkpoint's time; those rows give way to this run's", path);
            break;
        }
        profiles.last = profiles.keep > 0 ? strtod(line, NULL) : -1;
        profiles.keep = ftell(file);
    }
    if (file)
        fclose(file);
    return profiles;
}

static void write_table(FILE *file, const Layout *layout, const lomac_solver *solver)
{
    const size_t rows = (size_t)lomac_nodes(solver, LOMAC_X, NULL, NULL);
    const size_t along_y = (size_t)lomac_nodes(solver, LOMAC_Y, NULL, NULL),
                 lines = along_y ? along_y : 1, count = rows * lines;
    double *x = zeroed(rows + lines + count * (size_t)layout->count, sizeof *x), *y = x + rows,
           *table = y + lines;
    const ShortText t = number_text(lomac_time(solver));
    lomac_nodes(solver, LOMAC_X, x, NULL);
    lomac_nodes(solver, LOMAC_Y, y, NULL);
    for (int c = 0; c < layout->count; c++)
        if (layout->column[c].quantity != PLACE_Y)
            lomac_species_profile(solver, layout->column[c].species,
                                  (lomac_quantity)layout->column[c].quantity,
                                  table + (size_t)c * count);
    for (size_t i = 0; i < count && !ferror(file); i++) {
        fprintf(file, "%s,%s", t.text, number_text(x[i / lines]).text);
        for (int c = 0; c < layout->count; c++)
            fprintf(file, ",%s",
                    number_text(layout->column[c].quantity == PLACE_Y
                                    ? y[i % lines]
                                    : table[(size_t)c * count + i])
                        .text);
        fputc('\n', file);
    }
    free(x);
}

bool write_profiles(Spool *spool, Profiles *profiles, const Problem *problem,
                    const lomac_solver *solver)
{
    const char *path = text_of(&problem->options.all, OPT_PROFILES);
    const Layout layout = layout_of(problem, profiles->fewer_columns);
    const bool fresh = !profiles->started && profiles->keep == 0;
    if (lomac_time(solver) == profiles->last)
        return true;
    if (!profiles->started && !fresh && truncate(path, profiles->keep) != 0)
        return close_output(NULL, NULL, path);
    profiles->started = true;
    struct stat status;
    const bool is_pipe = stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
    FILE *file = open_output(spool, path, fresh && !is_pipe ? "w" : "a");
    if (file && fresh)
        fprintf(file, "%s\n", layout.header);
    if (file)
        write_table(file, &layout, solver);
    return close_output(spool, file, path);
}
