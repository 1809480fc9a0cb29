/* Conservation, cell by cell and in total, measured from the factors alone. */
#include "full_grid.h"

enum { CELLS = 8, N = 3, NODES = CELLS * N };

static double drive(void *context, double x, double t)
{
    (void)context;
    return 0.05 + 0.1 * lomac_sin(0.3 * x - t);
}

/* What the balance needs of one state. */
typedef struct {
    double t, content[3][CELLS], outflow[3][CELLS];
    double density[NODES], current[NODES], field[NODES];
} Books;

static Books read_books(const lomac_solver *solver)
{
    const Nodes x = nodes_of(solver, LOMAC_X), v = nodes_of(solver, LOMAC_V);
    const double *f = grid_of(solver), width = x.position[N] - x.position[0];
    double at_face[2][N];
    Books books = {.t = lomac_time(solver)};
    lagrange_values(x.position, N, 0, at_face[0]);
    lagrange_values(x.position, N, width, at_face[1]);
    lomac_profile(solver, LOMAC_FIELD, books.field);
    for (int i = 0; i < NODES; i++) {
        const int cell = i / N;
        books.content[2][cell] += x.weight[i] * books.field[i] * books.field[i] / 2;
        for (int j = 0; j < v.count; j++) {
            const double speed = v.position[j], amount = v.weight[j] * f[i * v.count + j];
            const double carried[3] = {amount, amount * speed, amount * speed * speed / 2};
            const int downwind = (cell + (speed > 0 ? 1 : CELLS - 1)) % CELLS;
            books.density[i] += carried[0];
            books.current[i] += carried[1];
            for (int m = 0; m < 3; m++) {
                const double leaving = fabs(speed) * at_face[speed > 0][i % N] * carried[m];
                books.content[m][cell] += x.weight[i] * carried[m];
                books.outflow[m][cell] += leaving;
                books.outflow[m][downwind] -= leaving;
            }
        }
    }
    return books;
}

/* The rate of change of one cell's content, at the state now + ratio (now - before). */
static double cell_rate(const Books *now, const Books *before, double ratio, Nodes x, int m,
                        int cell)
{
#define AHEAD(member) (now->member + ratio * (now->member - before->member))
    double rate = -AHEAD(outflow[m][cell]), mean_current = 0;
    for (int i = 0; i < NODES; i++)
        mean_current += x.weight[i] * AHEAD(current[i]) * bump_on_tail.k / (2 * PI);
    for (int i = cell * N; i < (cell + 1) * N; i++) {
        const double external = drive(NULL, x.position[i], AHEAD(t));
        const double source[3] = {0, AHEAD(density[i]) * (AHEAD(field[i]) + external),
                                  AHEAD(field[i]) * mean_current + AHEAD(current[i]) * external};
        rate += x.weight[i] * source[m];
    }
    return rate;
#undef AHEAD
}

/* A hard rank cap makes the truncation severe, and still it may move nothing between cells. */
static void check_local_balance(lomac_integrator integrator)
{
    const double dt = 0.002;
    Ripple plasma = bump_on_tail;
    plasma.alpha = 0.3;
    lomac_settings settings = settings_for(&plasma, CELLS, 24);
    settings.nu = 0.2;
    settings.dt = dt;
    settings.max_rank = 5;
    settings.integrator = integrator;
    settings.external_field = drive;
    lomac_solver *solver = start(&settings);
    const Nodes x = nodes_of(solver, LOMAC_X);
    Books b[4];
    for (int i = 0; i < 4; i++) {
        CHECK(advance(solver, 1 + i * dt).capped_steps > 0);
        b[i] = read_books(solver);
    }
    for (int m = 0; m < 3; m++)
        for (int c = 0; c < CELLS; c++) {
            const double now = b[2].content[m][c];
            const double change = integrator == LOMAC_INTEGRATOR_EXPLICIT
                                      ? (b[0].content[m][c] - now) / 4 +
                                            1.5 * dt * cell_rate(b + 2, b + 1, 0, x, m, c)
                                      : (now - b[1].content[m][c]) / 3 +
                                            dt / 1.5 * cell_rate(b + 2, b + 1, 1, x, m, c);
            describe("moment %d, cell %d", m, c);
            CHECK_NEAR(b[3].content[m][c] - now, change, 5e-14);
            CHECK(fabs(change) > 1e-6);
        }
}

static void explicit_steps_balance_in_every_cell(void)
{
    check_local_balance(LOMAC_INTEGRATOR_EXPLICIT);
}

static void implicit_steps_balance_in_every_cell(void)
{
    check_local_balance(LOMAC_INTEGRATOR_IMPLICIT);
}

static void random_runs_conserve(void)
{
    for (int trial = 0; trial < 48; trial++) {
        const Ripple plasma = {
            0.3,
            0.2 * random_number(),
            9,
            {{1, random_number(), 1.2 + 0.5 * random_number()}, {0.2, 3 * random_number(), 1}},
            false};
        lomac_settings settings = settings_for(&plasma, 3 + trial % 7, 15 + trial % 10);
        settings.degree = 1 + trial % 4;
        settings.nu = trial % 3 ? exp(2 * random_number() - 2) : 0;
        settings.max_rank = 3 + trial % 17;
        settings.integrator = (lomac_integrator)(1 + trial / 4 % 2);
        settings.external_field = trial % 5 < 2 ? drive : NULL;
        lomac_solver *solver = start(&settings);
        const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 1);
        describe("trial %d", trial);
        CHECK_BELOW(drift(&first, &last), 2e-14);
        CHECK(last.peak_rank <= settings.max_rank);
        CHECK(settings.external_field ? fabs(last.external_momentum) > 0.1
                                      : last.external_work == 0);
    }
}

static void a_long_run_neither_drifts_nor_underflows(void)
{
    lomac_settings settings = settings_for(&strong_landau, 8, 24);
    lomac_factors f;
    int subnormal = 0;
    settings.nu = 1;
    settings.dt = 0.005;
    lomac_solver *solver = start(&settings);
    const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 1000);
    CHECK_BELOW(drift(&first, &last), 4e-15);
    CHECK_BELOW(last.electric_energy, 1e-24);
    lomac_get_factors(solver, &f);
    /* Nothing may be so small that a product of two such values underflows. */
    for (size_t i = 0; i < (size_t)f.rank * f.x_stride; i++)
        subnormal += f.x[i] != 0 && fabs(f.x[i]) < 1e-100;
    for (size_t i = 0; i < (size_t)f.rank * f.v_stride; i++)
        subnormal += f.v[i] != 0 && fabs(f.v[i]) < 1e-100;
    CHECK(subnormal == 0);
}

/* The same rounding, step after step, adds up unless the fluxes telescope. */
static void a_standing_vortex_does_not_drift(void)
{
    lomac_settings settings = settings_for(&two_stream, 10, 24);
    settings.max_rank = 16;
    lomac_solver *solver = start(&settings);
    const lomac_diagnostics first = advance(solver, 0), last = advance(solver, 100);
    CHECK(last.electric_energy > 0.1);
    CHECK_BELOW(drift(&first, &last), 2e-15);
}

void test_conservation(void)
{
    RUN(explicit_steps_balance_in_every_cell);
    RUN(implicit_steps_balance_in_every_cell);
    RUN(random_runs_conserve);
    RUN(a_long_run_neither_drifts_nor_underflows);
    RUN(a_standing_vortex_does_not_drift);
}
