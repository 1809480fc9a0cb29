/* The problem's inputs as C functions, in the forms that problem/callbacks.c gives the library. */
#include "output.h"

#include <string.h>

static const char *const in_space[VARIABLES] = {"x[0]", "x[1]", "v[0]", "v[1]", "v[2]", "t"},
                         *const along_axis[VARIABLES] = {"x", "y", "v", "v", "v", "t"};

/* The parameters follow `context`. */
static void open_function(const char *name, int number, const char *parameters)
{
    printf("static double %s%s%.0d(void *context, %s)\n{\n    (void)context", name,
           number ? "_" : "", number, parameters);
    for (const char *end = parameters; *end; end += *end == ',') {
        const char *word = end += strcspn(end, ",");
        while (word[-1] != ' ' && word[-1] != '*')
            word--;
        printf(", (void)%.*s", (int)(end - word), word);
    }
    printf(";\n");
}

static void name_source(const Group *group, Option option)
{
    if (!text_of(group, option))
        return;
    printf("/* --%s ", option_info[option].name);
    print_in_comment(text_of(group, option));
    printf(" */\n");
}

/* One of several returns; the last needs no condition. */
static void print_case(const Formula *formula, const Formula *noise, const char *const *names,
                       const char *condition, bool last)
{
    Formula product = {0};
    join_formulas(&product, MULTIPLY, formula);
    join_formulas(&product, MULTIPLY, noise);
    if (!product.count)
        add_constant(&product, 0);
    if (!last)
        printf("    if (%s) {\n", condition);
    print_c_return(&product, names, last ? 4 : 8);
    printf(last ? "}\n\n" : "    }\n");
    free_formula(&product);
}

static void print_function(const char *name, int number, const char *parameters,
                           const Formula *formula, const Group *group, Option option)
{
    if (!formula->count)
        return;
    name_source(group, option);
    open_function(name, number, parameters);
    print_case(formula, &(Formula){0}, strstr(parameters, "*x") ? in_space : along_axis, NULL,
               true);
}

/* A sum of products. `time` is the last parameter, if there is one. */
static void print_factors(const char *stem, const Species *species, const Distribution *f,
                          const char *time)
{
    const int number = (int)(species - species->problem->species) + 1,
              dims = species->problem->v_dims;
    char name[40], text[80];
    name_source(species->group, f->option);
    snprintf(name, sizeof name, "%s_x", stem);
    snprintf(text, sizeof text, "int term, const double *x%s", time);
    open_function(name, number, text);
    if (f->table)
        printf("    return 1;\n}\n\n");
    for (int term = 0; term < f->terms && !f->table; term++) {
        snprintf(text, sizeof text, "term == %d", term);
        print_case(f->products[term].factor, &f->noise, in_space, text, term + 1 == f->terms);
    }
    snprintf(name, sizeof name, "%s_v", stem);
    snprintf(text, sizeof text, "int term, int axis, double v%s", time);
    open_function(name, number, text);
    if (f->table)
        printf("    return array_%d(%s, v);\n}\n\n", number, c_number(f->wall).text);
    for (int i = 0; i < f->terms * dims && !f->table; i++) {
        snprintf(text, sizeof text, dims > 1 ? "term == %d && axis == %d" : "term == %d", i / dims,
                 i % dims);
        print_case(&f->products[i / dims].factor[1 + i % dims], &(Formula){0}, along_axis, text,
                   i + 1 == f->terms * dims);
    }
}

const char *const feed_names[FEEDS] = {"left_inflow", "right_inflow", "source"};

static void print_species(const Species *species, int s)
{
    const Distribution *f = &species->initial;
    if (f->table)
        print_c_array(species, s);
    if (f->terms) {
        printf("/* f0 is the sum over its terms of a factor in space, times one for each velocity "
               "axis. */\n");
        print_factors("initial", species, f, "");
    } else {
        name_source(species->group, f->option);
        open_function("f0", s + 1, "const double *x, const double *v");
        if (f->table)
            printf("    return array_%d(x[0], v[0]);\n}\n\n", s + 1);
        else
            print_case(&f->whole, &f->noise, in_space, NULL, true);
    }
    for (int where = 0; where < FEEDS; where++)
        if (species->feed[where])
            print_factors(feed_names[where], species, species->feed[where], ", double t");
    print_function("varying_nu", s + 1, "const double *x, double t", &species->nu, species->group,
                   OPT_NU);
    print_function("sink", s + 1, "const double *x, double t", &species->sink, species->group,
                   OPT_SINK);
}

void print_c_callbacks(const Problem *problem)
{
    const Group *all = &problem->options.all;
    for (int s = 0; s < problem->options.species_count; s++)
        print_species(&problem->species[s], s);
    print_function("voltage", 0, "double t", &problem->voltage, all, OPT_VOLTAGE);
    print_function("background", 0, "const double *x", &problem->background, all, OPT_BACKGROUND);
    name_source(all, OPT_DRIVE);
    if (problem->x_dims == 1) {
        print_function("external_field", 0, "double x, double t", problem->field, all, OPT_FIELD);
    } else if (is_driven(problem)) {
        name_source(all, OPT_FIELD);
        name_source(all, OPT_FIELD_Y);
        open_function("external_field_2d", 0, "int axis, const double *x, double t");
        for (int axis = 0; axis < 2; axis++)
            print_case(&problem->field[axis], &(Formula){0}, in_space, "axis == 0", axis == 1);
    }
}
