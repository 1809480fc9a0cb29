#include "harness.h"

const Ripple weak_landau = {0.5, 0.01, 6, {{1, 0, 1}}, false};
const Ripple strong_landau = {0.5, 0.5, 8, {{1, 0, 1}}, false};
const Ripple two_stream = {0.5, 0.05, 8, {{1, 0, 1}}, true};
const Ripple bump_on_tail = {0.3, 0.04, 9, {{0.9, 0, 1}, {0.1414213562373095, 4.5, 0.5}}, false};

double maxwellian(Maxwellian m, double v)
{
    const double w = v - m.velocity;
    return m.density == 0
               ? 0
               : m.density * lomac_exp(-w * w / (2 * m.temperature)) / sqrt(2 * PI * m.temperature);
}

static double x_factor(void *context, int term, double x)
{
    const Ripple *plasma = context;
    (void)term;
    return 1 + plasma->alpha * lomac_cos(plasma->k * x);
}

static double v_factor(void *context, int term, double v)
{
    const Ripple *plasma = context;
    (void)term;
    return (maxwellian(plasma->part[0], v) + maxwellian(plasma->part[1], v)) *
           (plasma->two_stream ? v * v : 1);
}

double plasma_f0(void *plasma, double x, double v)
{
    return x_factor(plasma, 0, x) * v_factor(plasma, 0, v);
}

lomac_settings settings_for(const Ripple *plasma, int nx, int nv)
{
    return (lomac_settings){.length = 2 * PI / plasma->k,
                            .v_max = plasma->v_max,
                            .nx = nx,
                            .nv = nv,
                            .x_factor = x_factor,
                            .v_factor = v_factor,
                            .context = memcpy(allocate(sizeof *plasma), plasma, sizeof *plasma)};
}

static void give_up(const char *message)
{
    check_that(false, message, __FILE__, __LINE__);
    exit(EXIT_FAILURE);
}

lomac_solver *start(const lomac_settings *settings)
{
    lomac_error error;
    const size_t size = lomac_arena_size(settings, &error);
    lomac_solver *solver = lomac_create(settings, allocate(size), size, &error);
    if (!solver)
        give_up(error.message);
    return solver;
}

lomac_diagnostics advance(lomac_solver *solver, double t)
{
    lomac_error error;
    lomac_diagnostics now;
    if (lomac_advance(solver, t, &error))
        give_up(error.message);
    lomac_diagnose(solver, &now);
    return now;
}

Nodes nodes_of(const lomac_solver *solver, lomac_axis axis)
{
    const int count = lomac_nodes(solver, axis, NULL, NULL);
    const Nodes nodes = {count, allocate((size_t)count * 8), allocate((size_t)count * 8)};
    lomac_nodes(solver, axis, nodes.position, nodes.weight);
    return nodes;
}

double *profile_of(const lomac_solver *solver, lomac_quantity quantity)
{
    double *values = allocate((size_t)lomac_nodes(solver, LOMAC_X, NULL, NULL) * 8);
    lomac_profile(solver, quantity, values);
    return values;
}

double *nodal_f_of(const lomac_solver *solver)
{
    const size_t rows = (size_t)lomac_nodes(solver, LOMAC_X, NULL, NULL);
    const size_t columns = (size_t)lomac_nodes(solver, LOMAC_V, NULL, NULL);
    double *grid = allocate(rows * columns * 8);
    lomac_factors f;
    lomac_get_factors(solver, &f);
    for (size_t i = 0; i < rows && f.rank == 0; i++) {
        const double at[LOMAC_AXES] = {nodes_of(solver, LOMAC_X).position[i]};
        lomac_line(solver, 0, LOMAC_V, 1U << LOMAC_X, at, grid + i * columns);
    }
    for (size_t i = 0; i < rows; i++)
        for (size_t l = 0; l < (size_t)f.rank; l++)
            for (size_t j = 0; j < columns; j++)
                grid[i * columns + j] += f.x[i + l * f.x_stride] * f.v[j + l * f.v_stride];
    return grid;
}

double largest_difference(const double *a, const double *b, int count)
{
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = worst(largest, a[i] - b[i]);
    return largest;
}

double drift(const lomac_diagnostics *first, const lomac_diagnostics *last)
{
#define CHANGE(total, added) (last->total - last->added - (first->total - first->added))
    const double momentum = worst(
        worst(fabs(CHANGE(momentum, external_momentum)), CHANGE(momentum_y, external_momentum_y)),
        CHANGE(momentum_z, external_momentum_z));
    return worst(
        worst(momentum / first->mass, CHANGE(total_energy, external_work) / first->total_energy),
        CHANGE(mass, external_mass) / first->mass);
#undef CHANGE
}

double reference_error(const char *name, const double *energies, int count)
{
    char line[200];
    double error = 0, peak = 0;
    snprintf(line, sizeof line, "tests/data/%s.csv", name);
    FILE *file = fopen(line, "r");
    if (!file)
        give_up("cannot open a reference: run the tests from the project's root");
    for (int row = -1; row < count; row++) {
        if (!fgets(line, sizeof line, file) || !strchr(line, ','))
            give_up("a reference is too short");
        const double exact = sqrt(strtod(strchr(line, ',') + 1, NULL));
        error = row < 0 ? 0 : worst(error, sqrt(energies[row]) - exact);
        peak = worst(peak, exact);
    }
    fclose(file);
    return error / peak;
}
