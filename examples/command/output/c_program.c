/* --print-c: a whole program that repeats the run, to the same fingerprint. */
#include "output.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_STOPS = 100000 };

/* One member of an initialiser, and the option that it comes from. Zeros are defaults, and are left
 * out. */
static void print_member(const char *name, const double *values, int count, Option option)
{
    bool set = false;
    for (int i = 0; i < count; i++)
        set |= values[i] != 0 || signbit(values[i]);
    if (!set)
        return;
    printf("    .%s = %s", name, count > 1 ? "{" : "");
    for (int i = 0; i < count; i++)
        printf("%s%s", i ? ", " : "",
               values[i] == 0 && signbit(values[i]) ? "-0.0" : number_text(values[i]).text);
    printf("%s,", count > 1 ? "}" : "");
    if (option != OPTION_COUNT)
        printf(" /* --%s */", option_info[option].name);
    putchar('\n');
}

#define NUMBER(from, name, option) print_member(#name, (double[]){(from)->name}, 1, option)
#define VECTOR(from, name, option)                                                                 \
    print_member(#name, (double[]){(from)->name[0], (from)->name[1], (from)->name[2]}, 3, option)

/* The enums' values are named as the option's choices are. */
static void print_choice(const char *name, const char *prefix, Option option, int value)
{
    ShortText word = choice_name(option, value);
    for (char *c = word.text; *c; c++)
        *c = (char)toupper((unsigned char)*c);
    if (value)
        printf("    .%s = LOMAC_%s%s, /* --%s */\n", name, prefix, word.text,
               option_info[option].name);
}

static void print_species(const lomac_species *own, int number)
{
    static const char *const members[FEEDS] = {"inflow[0]", "inflow[1]", "source"};
    printf("{\n");
    NUMBER(own, charge, OPT_SPECIES);
    NUMBER(own, mass, OPT_SPECIES);
    printf(own->terms ? "    .x_factor = initial_x_%d,\n" : "    .f0 = f0_%d,\n", number);
    if (own->terms)
        printf("    .v_factor = initial_v_%d,\n    .terms = %d,\n", number, own->terms);
    for (int where = 0; where < FEEDS; where++) {
        const lomac_feed *feed = where == INSIDE ? &own->source : &own->inflow[where];
        if (feed->v_factor)
            printf("    .%s = {.terms = %d, .steady = %d,\n        .x_factor = %s_x_%d, .v_factor "
                   "= %s_v_%d},\n",
                   members[where], feed->terms, feed->steady, feed_names[where], number,
                   feed_names[where], number);
    }
    if (own->sink)
        printf("    .sink = sink_%d,\n", number);
    if (own->varying_nu)
        printf("    .varying_nu = varying_nu_%d,\n", number);
    NUMBER(own, nu, OPT_NU);
    NUMBER(own, bath_nu, OPT_BATH);
    VECTOR(own, bath_velocity, OPT_BATH);
    NUMBER(own, bath_temperature, OPT_BATH);
    VECTOR(own, v_max, OPT_V_MAX);
    VECTOR(own, nv, OPT_NV);
    NUMBER(own, x_pieces, OPTION_COUNT);
    NUMBER(own, v_pieces, OPTION_COUNT);
    NUMBER(own, tolerance, OPT_TOL);
    NUMBER(own, max_rank, OPT_MAX_RANK);
    NUMBER(own, max_leaf_rank, OPT_MAX_LEAF_RANK);
    VECTOR(own, weight_temperature, OPT_WEIGHT_TEMPERATURE);
    NUMBER(own, least_weight_temperature, OPTION_COUNT);
    printf("},");
}

static void print_settings(const Setup *setup)
{
    const lomac_settings *s = &setup->settings;
    printf("/* What is left out is zero, which means the default. */\nstatic const lomac_species "
           "species[] = {");
    for (int i = 0; i < s->species_count; i++)
        print_species(&setup->species[i], i + 1);
    printf("};\n\nstatic const lomac_settings settings = {\n    .species = species,\n");
    NUMBER(s, species_count, OPT_SPECIES);
    NUMBER(s, x_dims, OPT_DIMS);
    NUMBER(s, v_dims, OPT_DIMS);
    NUMBER(s, length, OPT_LENGTH);
    NUMBER(s, length_y, OPT_LENGTH);
    NUMBER(s, no_self_field, OPT_SELF_FIELD);
    NUMBER(s, uniform, OPTION_COUNT);
    NUMBER(s, coulomb, OPT_COULOMB);
    VECTOR(s, magnetic, OPT_MAGNETIC);
    print_choice("boundary[0]", "", OPT_BOUNDARY, (int)s->boundary[LEFT]);
    print_choice("boundary[1]", "", OPT_BOUNDARY, (int)s->boundary[RIGHT]);
    print_member("wall_temperature", s->wall_temperature, 2, OPT_WALL_TEMPERATURE);
    NUMBER(s, floating, OPT_VOLTAGE);
    fputs(s->voltage ? "    .voltage = voltage,\n" : "", stdout);
    fputs(s->background ? "    .background = background,\n" : "", stdout);
    fputs(s->external_field ? "    .external_field = external_field,\n" : "", stdout);
    fputs(s->external_field_2d ? "    .external_field_2d = external_field_2d,\n" : "", stdout);
    NUMBER(s, nx, OPT_NX);
    NUMBER(s, ny, OPT_NX);
    NUMBER(s, degree, OPT_DEGREE);
    NUMBER(s, relative_tolerance, OPT_RELATIVE_TOL);
    print_choice("full_grid", "FULL_GRID_", OPT_FULL_GRID, (int)s->full_grid);
    print_choice("svd", "SVD_", OPT_SVD, (int)s->svd);
    print_choice("integrator", "INTEGRATOR_", OPT_INTEGRATOR, (int)s->integrator);
    NUMBER(s, order, OPT_ORDER);
    NUMBER(s, dt, OPT_DT);
    NUMBER(s, cfl, OPT_CFL);
    printf("};\n\n");
}

/* port/boards.mk reads the lines that start with "Arena" and "Flags". */
static void print_opening(const Problem *problem, size_t arena)
{
    const lomac_settings *s = &problem->setup.settings;
    bool pieces = false, partners = s->coulomb > 0,
         walls = has_walls(problem) || s->floating || s->background;
    for (const lomac_species *own = problem->setup.species;
         own < problem->setup.species + s->species_count; own++) {
        pieces |= own->x_pieces || own->v_pieces;
        partners |= own->varying_nu || own->bath_nu > 0;
        walls |= own->source.v_factor || own->sink;
    }
    char *command = command_line(&problem->options, is_worth_typing);
    printf("/* Written by lomac " LOMAC_VERSION
           ", from this command with --print-c. It ends with the same fingerprint.\n *\n *     ");
    print_in_comment(command);
    free(command);
    printf("\n *\n * Build it with -ffp-contract=off, and link it with liblomac.a and -lm. To "
           "leave out what it does\n"
           " * not use, compile both it and the library with the flags below.\n *\n * Arena: %zu "
           "bytes, which is the least. With %zu it is quickest, and has the same bits.\n"
           " * Flags: -DLOMAC_MAX_X_DIMS=%d -DLOMAC_MAX_V_DIMS=%d -DLOMAC_MAX_SPECIES=%d "
           "-DLOMAC_MAX_DEGREE=%d\n",
           arena, lomac_arena_size(s, NULL), s->x_dims, s->v_dims, s->species_count, s->degree);
    fputs(pieces ? "" : " * Flags: -DLOMAC_MAX_PIECES=0\n", stdout);
    fputs(s->full_grid ? "" : " * Flags: -DLOMAC_MAX_GRID_NODES=0\n", stdout);
    printf(" * Flags: -DLOMAC_WITH_PARTNERS=%d -DLOMAC_WITH_MAGNETIC=%d -DLOMAC_WITH_WALLS=%d "
           "-DLOMAC_WITH_SPLIT=%d\n */\n"
           "#include \"lomac.h\"\n\n#include <math.h>\n#include <stdio.h>\n\n",
           partners, s->magnetic[0] != 0 || s->magnetic[1] != 0 || s->magnetic[2] != 0, walls,
           s->integrator == LOMAC_INTEGRATOR_SPLIT);
}

/* The times that the run lands on. Those before the end are whole multiples of `tick` over `scale`,
 * or else are listed. */
typedef struct {
    int64_t count;
    double tick, scale, *list;
} Stops;

static Stops find_stops(const Problem *problem)
{
    const Options *options = &problem->options;
    const double every = number(&options->all, OPT_EVERY), t_end = number(&options->all, OPT_T_END);
    Stops stops = {(int64_t)(t_end / every), 0, 1, NULL};
    while (row_time(problem, stops.count) < t_end)
        stops.count++;
    while (round(every * stops.scale) / stops.scale != every && stops.scale < 1e22)
        stops.scale *= 10;
    stops.tick = round(every * stops.scale);
    if (stops.tick / stops.scale == every && stops.tick * (double)stops.count < 1e15 &&
        !options->snapshot_times)
        return stops;
    if (stops.count > MOST_STOPS)
        refuse_option(&options->all, OPT_EVERY,
                      "--print-c would have to list the times of more than %d rows; use fewer, or "
                      "a short decimal and no --snapshot-at",
                      MOST_STOPS);
    stops.list = zeroed((size_t)stops.count + (size_t)options->snapshot_times + 1, sizeof(double));
    stops.count = 0;
    for (int row = 0, shot = 0;; stops.count++) {
        const double snapshot =
            shot < options->snapshot_times ? options->snapshot_time[shot] : t_end;
        const double t = stops.list[stops.count] = fmin(row_time(problem, row), snapshot);
        if (t == t_end)
            return stops;
        row += t == row_time(problem, row);
        shot += t == snapshot;
    }
}

/* Those between the rows. The list ends with the end of the run. */
static Stops find_landings(const Problem *problem)
{
    const double t_end = number(&problem->options.all, OPT_T_END);
    Stops stops = {.list = zeroed(MOST_STOPS + 1, sizeof(double))};
    Landings landings;
    open_landings(&landings, problem, &problem->setup, 0);
    for (double t = 0; (t = landing_after(&landings, t)) < t_end;) {
        if (t == landings.row_end)
            continue;
        if (stops.count == MOST_STOPS)
            refuse((Origin){NULL, 0},
                   "--print-c would have to list more than %d times to follow --%s; use an earlier "
                   "--t-end, or a larger --input-tol",
                   MOST_STOPS, option_info[landings.input].name);
        stops.list[stops.count++] = t;
    }
    if (landings.too_brief)
        fprintf(stderr, "lomac: warning: --%s has a pulse too brief for any time step\n",
                option_info[landings.input].name);
    stops.list[stops.count] = t_end;
    close_landings(&landings);
    return stops;
}

static void print_landings(Stops landings)
{
    printf(
        "/* Steps land on these times too, between which the inputs are nearly straight lines. */\n"
        "static const double landings[] = {");
    print_c_list(landings.list, (int)landings.count + 1);
    printf(
        "};\n\nstatic lomac_status advance(lomac_solver *solver, double t, lomac_error *error)\n{\n"
        "    static const double *next = landings;\n"
        "    for (; *next < t; next++)\n"
        "        if (*next > lomac_time(solver) && lomac_advance(solver, *next, error) != "
        "LOMAC_OK)\n"
        "            return error->status;\n"
        "    return lomac_advance(solver, t, error);\n}\n\n");
}

static void print_main(Stops stops, bool lands, double t_end, size_t arena)
{
    printf("/* Steps land on these times, so the bits depend on them: --every and --t-end. */\n"
           "#define LAST_ROW %lld\n\nstatic double row_time(long long row)\n{\n",
           (long long)stops.count);
    if (stops.list) {
        printf("    static const double times[] = {");
        print_c_list(stops.list, (int)stops.count + 1);
        printf("};\n    return times[row];\n}\n\n");
    } else {
        printf("    return row < LAST_ROW ? (double)row * %s / %s : %s;\n}\n\n",
               c_number(stops.tick).text, c_number(stops.scale).text, c_number(t_end).text);
    }
    printf(
        "int main(void)\n{\n"
        "    static unsigned char arena[%zu];\n"
        "    static lomac_error error;\n"
        "    static lomac_diagnostics now;\n"
        "    lomac_solver *solver = lomac_create(&settings, arena, sizeof arena, &error);\n"
        "    if (lomac_self_test())\n"
        "        printf(\"warning: %%s\\n\", lomac_self_test());\n"
        "    "
        "printf(\"t,electric_energy,kinetic_energy,mass,momentum,total_energy,rank,steps\\n\");\n"
        "    for (long long row = 0; row <= LAST_ROW; row++) {\n"
        "        if (!solver || %s(solver, row_time(row), &error) != LOMAC_OK) {\n"
        "            printf(\"the run failed: %%s\\n\", error.message);\n"
        "            return 2;\n"
        "        }\n"
        "        lomac_diagnose(solver, &now);\n"
        "        printf(\"%%.15g,%%.17g,%%.17g,%%.17g,%%.17g,%%.17g,%%d,%%lu\\n\", now.t, "
        "now.electric_energy,\n"
        "               now.kinetic_energy, now.mass, now.momentum, now.total_energy, now.rank,\n"
        "               (unsigned long)now.steps);\n"
        "    }\n"
        "    const uint64_t bits = lomac_fingerprint(solver);\n"
        "    printf(\"# fingerprint %%08lx%%08lx\\n\", (unsigned long)(bits >> 32),\n"
        "           (unsigned long)(bits & 0xffffffff));\n"
        "    return 0;\n}\n",
        arena, lands ? "advance" : "lomac_advance");
}

void print_c_program(const Problem *problem)
{
    const size_t arena = lomac_least_arena_size(&problem->setup.settings, NULL);
    const Stops stops = find_stops(problem), landings = find_landings(problem);
    record_arrays(problem);
    print_opening(problem, arena);
    print_c_callbacks(problem);
    print_settings(&problem->setup);
    if (landings.count)
        print_landings(landings);
    print_main(stops, landings.count > 0, number(&problem->options.all, OPT_T_END), arena);
    free(stops.list);
    free(landings.list);
}
