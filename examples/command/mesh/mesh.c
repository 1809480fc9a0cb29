/* The mesh that the options leave unset. For a measured run it is only where refinement starts, so
 * it covers only what the surveys can see. */
#include "mesh.h"

#include <math.h>

/* The cells in x and in v of a run, before the surveys add to them. */
typedef struct {
    double x, least_v, most_v;
} Cells;

static const Cells papers = {50, 100, 100}, in_1v = {16, 64, HUGE_VAL},
                   beyond_1v = {4, 12, HUGE_VAL};

/* A mode that stands less than this far above the spectrum's tail belongs to a jump. */
#define ABOVE_TAIL 100
/* The coarse run has this many times fewer cells, and must still hold the waves. */
#define COARSER 1.5
/* What a cell misses of a wave hardly affects its history, so it may be this many times the target.
 */
#define POINTWISE_LEEWAY 4
/* The coarse run's velocity domain is 1.15 times narrower, and must still hold the core. */
#define BEYOND_CORE 1.16
/* Room for rounding the speed that fields give to two digits. */
#define SPEED_MARGIN 1.05
/* With these, a Maxwellian's field was right to 1e-4 at every degree. */
#define NODES_A_THERMAL_SPEED 4
/* Truncation leaves about this many times its relative tolerance as error: in 1V, and beyond. */
static const double error_over_tolerance[] = {10, 5};

/* A cell misses c (k h)^(degree + 1) of a wave: its first Legendre mode beyond the degree. */
static double cells_for_spectrum(const double *amplitude, int degree, double error)
{
    double c = 1 / sqrt(2 * degree + 3), peak = 0, tail = 0, cells = 1;
    for (int n = degree + 2; n <= 2 * degree + 2; n++)
        c /= n;
    for (int m = 1; m < SURVEY_MODES; m++) {
        peak = fmax(peak, amplitude[m]);
        tail = fmax(tail, m > SURVEY_MODES / 2 ? amplitude[m] : 0);
    }
    /* The modes of a jump never end, and only its first few count. */
    for (int m = 1; m < SURVEY_MODES; m++)
        if (amplitude[m] > fmax(error * peak, fmin(ABOVE_TAIL * tail, peak / 2)))
            cells =
                fmax(cells,
                     2 * PI * m * lomac_pow(c * amplitude[m] / (peak * error), 1.0 / (degree + 1)));
    return cells;
}

double cells_for_x(const Problem *problem, int axis, double error)
{
    const int degree = degree_of(problem);
    double cells = cells_for_spectrum(problem->surveys->field.amplitude[axis], degree, error);
    for (int s = 0; s < problem->options.species_count; s++)
        cells = fmax(cells,
                     cells_for_spectrum(problem->surveys->outlook[s].ripple[axis], degree, error));
    return cells;
}

double cells_for_modes(const Problem *problem)
{
    return 2 * number(&problem->options.all, OPT_MODES) / (degree_of(problem) + 1);
}

double cells_for_v(const Species *species, int axis)
{
    const double finest = outlook_of(species)->finest[axis];
    return finest > 0 ? 2 * NODES_A_THERMAL_SPEED * species->group->of[OPT_V_MAX].number[axis] /
                            (finest * (degree_of(species->problem) + 1))
                      : 0;
}

static double gyration_of(const Species *species)
{
    const double *b = species->problem->options.all.of[OPT_MAGNETIC].number;
    return species->problem->v_dims > 1 ? fabs(species->charge / species->mass) *
                                              sqrt(b[0] * b[0] + b[1] * b[1] + b[2] * b[2])
                                        : 0;
}

/* The speed that the mean of the external field adds, given its push. Across B, or against a bath,
 * a steady push gives only a steady drift. Between walls a particle crosses only so much potential.
 */
static double speed_from_push(const Species *species, double push, double field)
{
    const Problem *problem = species->problem;
    const double *b = problem->options.all.of[OPT_MAGNETIC].number;
    const double response = fabs(species->charge / species->mass),
                 core = outlook_of(species)->core[0],
                 stopping =
                     fmax(b[0] == 0 ? gyration_of(species) / 2 : 0, species->group->bath.density);
    const double crossing = sqrt(core * core + 2 * response * field * problem->length[0]) - core;
    return fmin(response * fmin(push, field / stopping), has_walls(problem) ? crossing : HUGE_VAL);
}

/* The speed that the initial field and the mean of the external one can give. */
static double speed_from_fields(const Species *species)
{
    const Problem *problem = species->problem;
    double charge[SURVEY_PLACES] = {0}, mean = 0, frequency = 0, field = 0, low = 0, high = 0;
    for (int i = 0; i < SURVEY_PLACES; i++) {
        charge[i] = finite_or_zero(value_at(
            &problem->background, (double[2]){problem->length[0] * (i + 0.5) / SURVEY_PLACES}, 0));
        mean += charge[i] / SURVEY_PLACES;
    }
    EACH_SPECIES (other, problem)
        for (int i = 0; i < SURVEY_PLACES; i++) {
            const double own = other->charge * outlook_of(other)->density[i];
            charge[i] += own;
            mean += own / SURVEY_PLACES;
            frequency += own * other->charge / (other->mass * SURVEY_PLACES);
        }
    for (int i = 0; i < SURVEY_PLACES; i++) {
        field += (charge[i] - mean) * problem->length[0] / SURVEY_PLACES;
        low = fmin(low, field);
        high = fmax(high, field);
    }
    const bool oscillates = frequency > 0 && number(&problem->options.all, OPT_SELF_FIELD) == 0;
    /* A bath that is quicker than the oscillation holds the plasma to a drift. */
    const double rate = fmax(sqrt(frequency), species->group->bath.density);
    return speed_from_push(species, problem->surveys->field.push, problem->surveys->field.mean) +
           (oscillates ? fabs(species->charge / species->mass) * ((high - low) / (2 * rate)) : 0);
}

static void choose_velocity_mesh(const Species *species, Cells cells)
{
    const Problem *problem = species->problem;
    Group *own = species->group;
    double values[3] = {0};
    for (int a = 0; a < problem->v_dims; a++) {
        const double extent = outlook_of(species)->extent[a], core = outlook_of(species)->core[a];
        const double usual =
            problem->measured ? fmin(round_to_digits(BEYOND_CORE * core, 3), extent) : extent;
        const double reach =
            core +
            (a < problem->x_dims || gyration_of(species) > 0 ? speed_from_fields(species) : 0);
        values[a] = reach > usual ? round_to_digits(SPEED_MARGIN * reach, 2) : usual;
    }
    if (!own->of[OPT_V_MAX].count)
        put_each(own, OPT_V_MAX, values, problem->v_dims);
    for (int a = 0; a < problem->v_dims; a++)
        values[a] = fmin(fmin(fmax(ceil(cells_for_v(species, a)), cells.least_v), cells.most_v),
                         LOMAC_MAX_NV);
    values[0] += has_walls(problem) ? fmod(values[0], 2) : 0; /* f jumps at v = 0 beside a wall */
    if (!own->of[OPT_NV].count)
        put_each(own, OPT_NV, values, problem->v_dims);
}

/* A measured run starts from the fewest cells on which the plasmas of the tests come out roughly
 * right. Features narrower than the most cells in v keep their moments, and often need no more.
 * Gyration makes cells in v expensive. */
static Cells first_cells(const Species *species)
{
    static const double most_in_v[3][2] = {
        {48, 48}, {16, 12}, {16, 9}}; /* by axes, without and with B */
    const Problem *problem = species->problem;
    if (problem->measured)
        return (Cells){has_walls(problem) ? 9 : 2, 6,
                       most_in_v[problem->v_dims - 1][gyration_of(species) > 0]};
    return has_papers_defaults(problem) ? papers : problem->v_dims > 1 ? beyond_1v : in_1v;
}

/* These ranks were seldom reached. Gyration fills spare leaves with the mesh's own error. A driven
 * run's step is shorter, so that the coarse run's can be longer. */
static void choose_start(Problem *problem)
{
    Group *all = &problem->options.all;
    const bool leaves = problem->v_dims > 1;
    EACH_SPECIES (species, problem) {
        const double leaf_rank =
            (problem->v_dims > 2 ? 24 : 48) * (gyration_of(species) > 0 ? 0.5 : 1);
        suggest(species->group, OPT_MAX_RANK, fmin(leaves ? 64 : 160, LOMAC_MAX_RANK));
        if (leaves)
            suggest(species->group, OPT_MAX_LEAF_RANK, fmin(leaf_rank, LOMAC_MAX_LEAF_RANK));
    }
    suggest(all, OPT_RELATIVE_TOL,
            round_to_digits(target_of(problem) / error_over_tolerance[leaves], 1));
    suggest(all, OPT_CFL, is_driven(problem) ? 0.7 : 0.9);
}

/* The weight must allow for the speed that the external field will give. An unmeasured run may be
 * resumed to any time, so its weight allows for all that its velocity domain has room for. */
static double coming_speed(const Species *species)
{
    const FieldSurvey *field = &species->problem->surveys->field;
    const double room = fmax(number(species->group, OPT_V_MAX) - survey_of(species)->core[0], 0);
    if (species->problem->measured)
        return fmin(speed_from_push(species, field->push, field->mean),
                    number(species->group, OPT_V_MAX));
    const bool long_run = number(&species->problem->options.all, OPT_T_END) > FAR_TIME;
    const double push = fmax(field->far_push, long_run ? round_to_digits(field->push, 2) : 0);
    return fmin(fabs(species->charge / species->mass) * push, room);
}

void choose_mesh(Problem *problem)
{
    Group *all = &problem->options.all;
    const bool as_in_paper = has_papers_defaults(problem);
    double cells[2] = {0};
    for (int a = 0; a < problem->x_dims; a++) {
        const double usual =
            problem->measured && !problem->varies[a] ? 1 : first_cells(problem->species).x;
        const double for_modes = a ? 0 : cells_for_modes(problem);
        const double for_waves =
            as_in_paper || !problem->varies[a]
                ? 0
                : COARSER * cells_for_x(problem, a, POINTWISE_LEEWAY * target_of(problem));
        cells[a] = fmin(ceil(fmax(fmax(usual, for_modes), for_waves)), LOMAC_MAX_NX);
    }
    if (!all->of[OPT_NX].count)
        put_each(all, OPT_NX, cells, problem->x_dims);
    if (problem->measured)
        choose_start(problem);
    EACH_SPECIES (species, problem)
        choose_velocity_mesh(species, first_cells(species));
    write_settings(problem);
    for (int s = 0; s < problem->options.species_count; s++) {
        const double push = coming_speed(&problem->species[s]);
        problem->setup.species[s].least_weight_temperature = fmin(push * push, 1e24);
    }
}
