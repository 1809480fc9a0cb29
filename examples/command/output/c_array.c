/* An --initial array as C: its values at just the points that the library will ask for. */
#include "output.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_VALUES = 1 << 18 };

/* Places in x, and in v; each rising. */
static struct {
    double *at;
    int count;
} asked[LOMAC_MAX_SPECIES][2];

static void add_place(int s, int axis, double at)
{
    int below = 0;
    for (int above = asked[s][axis].count; below < above;) {
        const int middle = (below + above) / 2;
        if (asked[s][axis].at[middle] == at)
            return;
        if (asked[s][axis].at[middle] < at)
            below = middle + 1;
        else
            above = middle;
    }
    const int count = asked[s][axis].count++;
    double *places = asked[s][axis].at =
        resized(asked[s][axis].at, ((size_t)count + 1) * sizeof at);
    memmove(places + below + 1, places + below, (size_t)(count - below) * sizeof at);
    places[below] = at;
}

static double record_f0(void *context, const double *x, const double *v)
{
    const Species *species = context;
    const int s = (int)(species - species->problem->species);
    add_place(s, 0, *x);
    add_place(s, 1, *v);
    if ((double)asked[s][0].count * asked[s][1].count > MOST_VALUES)
        refuse_option(species->group, OPT_INITIAL,
                      "--print-c writes at most %d values of an array, and this mesh needs more; "
                      "use fewer cells, or --f0",
                      MOST_VALUES);
    return distribution_at(&species->initial, (double[VARIABLES]){*x, 0, *v});
}

/* At a wall, the place and the species both come from the inflow. */
typedef struct {
    void *species;
    double wall;
} Inflow;

static double record_inflow(void *context, int term, int axis, double v, double t)
{
    const Inflow *inflow = context;
    (void)term, (void)axis, (void)t;
    return record_f0(inflow->species, &inflow->wall, &v);
}

void record_arrays(const Problem *problem)
{
    Setup setup = problem->setup;
    Inflow inflows[LOMAC_MAX_SPECIES][2];
    lomac_error error;
    void *arena = NULL;
    bool any = false;
    for (int s = 0; s < problem->options.species_count; s++) {
        lomac_species *own = &setup.species[s];
        any |= problem->species[s].table != NULL;
        own->f0 = problem->species[s].table ? record_f0 : own->f0;
        for (int end = LEFT; end <= RIGHT; end++) {
            const Distribution *feed = problem->species[s].feed[end];
            if (!feed || !feed->table)
                continue;
            inflows[s][end] = (Inflow){own->context, feed->wall};
            own->inflow[end] = (lomac_feed){1, 1, NULL, record_inflow, &inflows[s][end]};
        }
    }
    if (any && !make_solver(&setup, problem, NULL, &arena, &error))
        refuse_error(problem, &error);
    free(arena);
}

void print_c_list(const double *values, int count)
{
    for (int i = 0; i < count; i++)
        printf(i % 4 ? " %s," : "\n    %s,", c_number(values[i]).text);
}

void print_c_array(const Species *species, int s)
{
    const int rows = asked[s][0].count, columns = asked[s][1].count;
    double *line = zeroed((size_t)columns, sizeof *line);
    printf("/* The array, at the points that the library asks for on this mesh. */\n"
           "static double array_%d(double x, double v)\n{\n",
           s + 1);
    for (int axis = 0; axis < 2; axis++) {
        printf("    static const double %cs[] = {", "xv"[axis]);
        print_c_list(asked[s][axis].at, asked[s][axis].count);
        printf("};\n");
    }
    printf("    static const double f[] = {");
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j < columns; j++)
            line[j] = distribution_at(&species->initial,
                                      (double[VARIABLES]){asked[s][0].at[i], 0, asked[s][1].at[j]});
        print_c_list(line, columns);
    }
    printf("};\n    int i = 0, j = 0;\n    while (i < %d && xs[i] < x)\n        i++;\n"
           "    while (j < %d && vs[j] < v)\n        j++;\n    return f[i * %d + j];\n}\n\n",
           rows - 1, columns - 1, columns);
    free(line);
    free(asked[s][0].at);
    free(asked[s][1].at);
}
