/* Every input as a formula: those that are typed, and the named cases, Maxwellians, the ripple,
 * the noise and the drive. */
#include "problem.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

/* A number that reads back exactly. */
#define N "(%.17g)"

static const char *const speeds[] = {"vx", "vy", "vz"};

void read_formula(Formula *formula, const Group *group, Option option, const Problem *problem)
{
    const unsigned velocities =
                       has_trait(option, IN_V) ? ((1U << problem->v_dims) - 1) << VAR_VX : 0,
                   places = has_trait(option, IN_X) ? (1U << problem->x_dims) - 1 : 0,
                   time = has_trait(option, IN_T) ? 1U << VAR_T : 0;
    const char *text = text_of(group, option);
    Mistake mistake;
    if (text && is_verbal(group, option) &&
        !parse_formula(formula, &mistake, text, strlen(text), places | velocities | time))
        refuse_mistake(group, option, &mistake);
}

double read_rate(Formula *rate, const Species *species, Option option)
{
    enum { INSTANTS = 200, LINES = 31 };
    const Problem *problem = species->problem;
    double largest = 0;
    read_formula(rate, species->group, option, problem);
    for (int n = 0; rate->count && n <= INSTANTS; n++)
        for (int i = 0; i < 4 * LINES; i++) {
            const double at[VARIABLES] = {
                [VAR_X] = problem->length[0] * (i + 0.3) / (4 * LINES),
                [VAR_Y] = problem->length[1] * ((i * 12 + n) % LINES + 0.3) / LINES,
                [VAR_T] = number(&problem->options.all, OPT_T_END) * n / INSTANTS};
            const double value = evaluate(rate, at);
            if (!(value >= 0 && value <= DBL_MAX))
                refuse_option(
                    species->group, option,
                    problem->x_dims > 1
                        ? "must be finite and not negative, but is %g at t = %g, x = %g, y = %g"
                        : "must be finite and not negative, but is %g at t = %g, x = %g",
                    value, at[VAR_T], at[VAR_X], at[VAR_Y]);
            largest = fmax(largest, value);
        }
    return largest;
}

static void extend(Formula *formula, Operation operation, const char *format, ...) PRINTF_LIKE(3);

/* Joins the formula that the text spells. */
static void extend(Formula *formula, Operation operation, const char *format, ...)
{
    char text[400];
    Formula part;
    Mistake unused;
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    parse_formula(&part, &unused, text, (size_t)length, ~0U);
    join_formulas(formula, operation, &part);
    free_formula(&part);
}

static void add_maxwellian(Formula *sum, const char *v, double density, double velocity,
                           double temperature)
{
    extend(sum, ADD, N "*exp(-(%s-" N ")^2/" N ")/" N, density, v, velocity, 2 * temperature,
           sqrt(2 * PI * temperature));
}

/* A heavier species has the same shape, at its own thermal speed. */
static Formula named_profile(Case plasma, int axis, double mass)
{
    Formula g = {0};
    char v[40];
    snprintf(v, sizeof v, "(%.17g*%s)", sqrt(mass), speeds[axis]);
    add_maxwellian(&g, v, 1, 0, 1);
    if (plasma == TWO_STREAM)
        extend(&g, MULTIPLY, "%s^2", v);
    if (plasma == BUMP_ON_TAIL) {
        extend(&g, MULTIPLY, "0.9");
        add_maxwellian(&g, v, 0.2 * sqrt(0.5), 4.5, 0.5);
    }
    extend(&g, MULTIPLY, N, sqrt(mass));
    return g;
}

/* The phases follow from the charge and the mass, so that the species' order does not matter, and
 * their noise does not cancel. */
static double phase_of(const Species *species, int mode, int axis)
{
    const double words[] = {species->charge, species->mass, mode, axis};
    uint64_t hash = 0, bits;
    for (int i = 0; i < 2 * COUNT(words); i++) {
        memcpy(&bits, &words[i / 2], sizeof bits);
        hash = (hash ^ hash >> 29 ^ bits >> i % 2 * 32) * 0x9e3779b97f4a7c15U + 1;
    }
    return (double)(hash >> 32) * (2 * PI / 0x1p32);
}

/* The density's ripple and its noise, each over the mean. */
static Formula modulation(const Species *species, bool with_ripple)
{
    const Problem *problem = species->problem;
    const double *noise = species->group->of[OPT_NOISE].number,
                 alpha = number(species->group, OPT_ALPHA);
    Formula result = {0}, modes = {0};
    extend(&result, ADD,
           !with_ripple || alpha == 0 ? "1"
           : problem->x_dims == 1     ? "1+" N "*cos(" N "*x)"
                                      : "1+" N "*(cos(" N "*x)+cos(" N "*y))",
           alpha, problem->k[0], problem->k[1]);
    for (int a = 0; a < problem->x_dims; a++)
        for (int m = 1; m <= noise[1] && noise[0] != 0; m++)
            extend(&modes, ADD, N "*cos(" N "*%c+" N ")", noise[0], m * problem->k[a], "xy"[a],
                   phase_of(species, m, a));
    join_formulas(&result, ADD, &modes);
    free_formula(&modes);
    for (int i = 0, places = problem->resumed ? 0 : 16 * (int)noise[1]; i < places; i++) {
        const double x[] = {problem->length[0] * i / places, problem->length[1] * i / places};
        if (value_at(&result, x, 0) < 0)
            refuse_option(species->group, OPT_NOISE, "makes the density negative at x = %.3g",
                          x[0]);
    }
    return result;
}

void multiply_out_distribution(Distribution *f)
{
    f->products = zeroed(MAX_FORMULA_TERMS, sizeof(Product));
    f->terms = separate(f->products, &f->whole);
}

/* In 1V, the Maxwellians add up to one term. */
void read_initial_data(Species *species)
{
    const Group *own = species->group;
    const int dims = species->problem->v_dims;
    const Case plasma = (Case)number(&species->problem->options.all, OPT_CASE);
    Distribution *f = &species->initial;
    *f = (Distribution){.option = species->table ? OPT_INITIAL : OPT_F0, .table = species->table};
    read_formula(&f->whole, own, OPT_F0, species->problem);
    if (f->whole.count)
        multiply_out_distribution(f);
    if (f->whole.count || f->table) {
        f->noise = number(own, OPT_NOISE) != 0 ? modulation(species, false) : f->noise;
        return;
    }
    const Formula density = modulation(species, true);
    f->terms = dims > 1 && own->maxwellians ? own->maxwellians : 1;
    f->products = zeroed((size_t)f->terms, sizeof(Product));
    for (int term = 0; term < f->terms; term++)
        f->products[term].factor[0] = density;
    for (int a = 0; a < dims && a < COUNT(speeds); a++) {
        if (plasma != CUSTOM)
            f->products->factor[1 + a] = named_profile(a ? WEAK_LANDAU : plasma, a, species->mass);
        for (int i = 0; i < own->maxwellians; i++) {
            const Maxwellian *m = &own->maxwellian[i];
            add_maxwellian(&f->products[i % f->terms].factor[1 + a], speeds[a], a ? 1 : m->density,
                           m->velocity[a], m->temperature[a] / species->mass);
        }
    }
}

/* From 0 to 1 as t goes from `start` through `ramp`, with two derivatives that vanish at both ends.
 */
static Formula smooth_step(double start, double ramp)
{
    Formula step = {0};
    extend(&step, ADD, ramp > 0 ? "min(max((t-" N ")/" N ",0),1)" : "t>=" N, start, ramp);
    if (ramp == 0)
        return step;
    const int s = step.count - 1, six_s = add_node(&step, MULTIPLY, add_constant(&step, 6), s),
              linear = add_node(&step, SUBTRACT, six_s, add_constant(&step, 15)),
              product = add_node(&step, MULTIPLY, s, linear),
              quadratic = add_node(&step, ADD, add_constant(&step, 10), product),
              cube = add_node(&step, MULTIPLY, add_node(&step, MULTIPLY, s, s), s);
    add_node(&step, MULTIPLY, cube, quadratic);
    return step;
}

void read_field(Problem *problem)
{
    const Group *all = &problem->options.all;
    read_formula(&problem->field[0], all, OPT_FIELD, problem);
    read_formula(&problem->field[1], all, OPT_FIELD_Y, problem);
    if (number(all, OPT_DRIVE) == 0)
        return;
    Formula drive = smooth_step(0, number(all, OPT_DRIVE_RAMP)), rest = {0},
            fall = smooth_step(number(all, OPT_DRIVE_UNTIL), number(all, OPT_DRIVE_RAMP));
    extend(&rest, ADD, "1");
    join_formulas(&rest, SUBTRACT, &fall);
    if (number(all, OPT_DRIVE_UNTIL) > 0)
        join_formulas(&drive, MULTIPLY, &rest);
    extend(&drive, MULTIPLY, N, number(all, OPT_DRIVE));
    extend(&drive, MULTIPLY, "sin(" N "*x-" N "*t)", number(all, OPT_DRIVE_MODE) * problem->k[0],
           number(all, OPT_DRIVE_OMEGA));
    join_formulas(&problem->field[0], ADD, &drive);
    free_formula(&drive);
    free_formula(&rest);
    free_formula(&fall);
}

int list_inputs(Input inputs[MAX_INPUTS], const Problem *problem)
{
    const Option along_x = text_of(&problem->options.all, OPT_FIELD) ? OPT_FIELD : OPT_DRIVE;
    int count = 0;
    inputs[count++] = (Input){&problem->field[0], along_x, 0, NULL};
    inputs[count++] = (Input){&problem->field[1], OPT_FIELD_Y, 0, NULL};
    inputs[count++] = (Input){&problem->voltage, OPT_VOLTAGE, 0, NULL};
    inputs[count++] = (Input){&problem->background, OPT_BACKGROUND, 0, NULL};
    for (int s = 0; s < problem->options.species_count; s++) {
        const Species *species = &problem->species[s];
        inputs[count++] = (Input){&species->nu, OPT_NU, s, NULL};
        inputs[count++] = (Input){&species->sink, OPT_SINK, s, NULL};
        for (int where = 0; where <= FEEDS; where++) {
            const Distribution *f = where < FEEDS ? species->feed[where] : &species->initial;
            if (f)
                inputs[count++] = (Input){&f->whole, f->option, s, f};
        }
    }
    return count;
}
