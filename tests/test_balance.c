/* Conservation cell by cell, in every dimension and among species, measured from f alone. A hard
 * rank cap makes the truncation severe, and still it may move nothing between cells. */
#include "solver/solver.h"

#include "clouds.h"
#include "full_grid.h"

enum { MOST_PLACES = 100, MOST_CELLS = 9, MASS = 0, ENERGY = 3, KINDS, N = 3, STATES = 4 };

/* What the balance needs of one state, summed over the species. The first three are by cell. */
typedef struct {
    double content[KINDS][MOST_CELLS], outflow[KINDS][MOST_CELLS], t;
    double charge[MOST_PLACES], current[2][MOST_PLACES], field[2][MOST_PLACES];
    double potential[MOST_PLACES], loop[2][MOST_PLACES]; /* in 2D */
} Balances;

typedef struct {
    const lomac_settings *settings;
    PhaseSpace space;
    double at_face[2][N];
} Mesh;

static double drive(void *context, double x, double t)
{
    (void)context;
    return 0.05 + 0.1 * lomac_sin(0.5 * x - t);
}

static double draining(void *context, const double *x, double t)
{
    (void)context, (void)t;
    return 0.05 * x[0];
}

static double birth(void *context, int term, int axis, double v, double t)
{
    (void)context, (void)term, (void)axis, (void)t;
    return maxwellian((Maxwellian){0.2, 0.5, 0.8}, v);
}

static int index_along(const Mesh *mesh, int place, int a)
{
    return a ? place % mesh->space.axis[1].count : place / mesh->space.axis[1].count;
}

/* The cell of a place, or the one `step` further along an axis. */
static int cell_of(const Mesh *mesh, int place, int a, int step)
{
    const int cells = mesh->settings->nx;
    const int along_x = (index_along(mesh, place, 0) / N + cells + (a ? 0 : step)) % cells;
    return along_x + cells * ((index_along(mesh, place, 1) / N + cells + (a ? step : 0)) % cells);
}

static double weight_along(const Mesh *mesh, int place, int a)
{
    return mesh->space.axis[a].weight[index_along(mesh, place, a)];
}

/* What one node sends through the face on one side of its cell, into the cell beyond; or at a
 * mirror, times `parity`, back into its own. */
static void send(double *outflow, const Mesh *mesh, int place, int a, int side, double flux,
                 int parity)
{
    const double leaving = (side ? flux : -flux) *
                           mesh->at_face[side][index_along(mesh, place, a) % N] *
                           weight_along(mesh, place, !a);
    const int cell = cell_of(mesh, place, a, 0);
    outflow[cell] += leaving;
    if (!mesh->settings->boundary[side] || cell != side * (mesh->settings->nx - 1))
        outflow[cell_of(mesh, place, a, side ? 1 : -1)] -= leaving;
    else if (mesh->settings->boundary[side] == LOMAC_REFLECT)
        outflow[cell] -= parity * leaving;
}

static void book_species(Balances *balances, const Mesh *mesh, const lomac_solver *solver, int s)
{
    const PhaseSpace space = phase_space_of(solver, s);
    const Species *species = &solver->plasma.species[s];
    for (int i = 0; i < space.places * space.speeds; i++) {
        double point[5];
        const int place = i / space.speeds;
        const double amount = node_at(point, &space, i) * space.f[i], *v = point + 2;
        const double carried[KINDS] = {1, v[0], v[1],
                                       (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]) / 2};
        balances->charge[place] += species->charge * amount;
        for (int a = 0; a < 2; a++)
            balances->current[a][place] += species->charge * amount * v[a];
        for (int m = 0; m < KINDS; m++) {
            const double share = species->mass * amount * carried[m];
            balances->content[m][cell_of(mesh, place, 0, 0)] +=
                weight_along(mesh, place, 0) * weight_along(mesh, place, 1) * share;
            for (int a = 0; a < mesh->settings->x_dims; a++)
                send(balances->outflow[m], mesh, place, a, v[a] > 0, v[a] * share, m == 1 ? -1 : 1);
            if (solver->own[s].sink)
                balances->outflow[m][cell_of(mesh, place, 0, 0)] +=
                    weight_along(mesh, place, 0) * (draining(NULL, point, 0) * share -
                                                    node_at(point, &space, i) * species->mass *
                                                        carried[m] * birth(NULL, 0, 0, v[0], 0));
        }
    }
}

/* The potential and the loop current are not public, so these come from the field solver itself. */
static void book_loop(Balances *balances, const Mesh *mesh, const lomac_solver *solver)
{
    const Box *box = &solver->plasma.box;
    const Matrix current = matrix(allocate(2 * (size_t)box->rows * 8), box->rows, 2);
    for (int pass = 0; pass < 2; pass++) {
        for (int place = 0; place < mesh->space.places; place++) {
            const int row =
                index_along(mesh, place, 0) + box->axis->rows * index_along(mesh, place, 1);
            balances->potential[place] = column(solver->level->field, 2)[row];
            for (int a = 0; a < 2; a++)
                *(pass ? &balances->loop[a][place] : &column(current, a)[row]) =
                    pass ? column(current, a)[row] : balances->current[a][place];
        }
        lomac_remove_gradient(current, box, work_of(solver));
    }
}

static Balances read_balances(const Mesh *mesh, const lomac_solver *solver)
{
    Balances balances = {.t = lomac_time(solver)};
    for (int s = 0; s < solver->plasma.count; s++)
        book_species(&balances, mesh, solver, s);
    for (int a = 0; a < mesh->settings->x_dims; a++) {
        lomac_profile(solver, a ? LOMAC_FIELD_Y : LOMAC_FIELD, balances.field[a]);
        for (int place = 0; place < mesh->space.places; place++)
            balances.content[ENERGY][cell_of(mesh, place, 0, 0)] +=
                weight_along(mesh, place, 0) * weight_along(mesh, place, 1) *
                pow(balances.field[a][place], 2) / 2;
    }
    if (mesh->settings->x_dims > 1)
        book_loop(&balances, mesh, solver);
    return balances;
}

/* Every entry, combined over the first three states. */
static Balances combined(const Balances *states, const double *weights)
{
    Balances sum;
    double *total = memset(allocate(sizeof sum), 0, sizeof sum), *entries = allocate(sizeof sum);
    for (int i = 0; i < STATES - 1; i++) {
        memcpy(entries, &states[i], sizeof sum);
        for (size_t e = 0; e < sizeof sum / sizeof(double); e++)
            total[e] += weights[i] * entries[e];
    }
    return *(Balances *)memcpy(&sum, total, sizeof sum);
}

/* Takes the sources off the outflow. */
static void add_sources(Balances *b, const Mesh *mesh)
{
    const bool plane = mesh->settings->x_dims > 1;
    double mean_current = 0;
    for (int place = 0;
         !plane && mesh->settings->boundary[1] != LOMAC_REFLECT && place < mesh->space.places;
         place++)
        mean_current +=
            weight_along(mesh, place, 0) * b->current[0][place] / mesh->settings->length;
    for (int place = 0; place < mesh->space.places; place++) {
        const int cell = cell_of(mesh, place, 0, 0);
        const double weight = weight_along(mesh, place, 0) * weight_along(mesh, place, 1);
        const double external =
            drive(NULL, mesh->space.axis[0].position[index_along(mesh, place, 0)], b->t);
        b->outflow[1][cell] -= weight * b->charge[place] * (b->field[0][place] + external);
        b->outflow[2][cell] -= weight * b->charge[place] * b->field[1][place];
        b->outflow[ENERGY][cell] -=
            weight * (b->field[0][place] * mean_current + b->current[0][place] * external);
        for (int face = 0; plane && face < 4; face++)
            send(b->outflow[ENERGY], mesh, place, face / 2, face % 2,
                 b->potential[place] * b->loop[face / 2][place] / 2, 1);
    }
}

/* The multistep formulas show their balance from outside. Runge-Kutta is made of the same stage. */
static void check_balance(lomac_settings settings)
{
    static const struct {
        int order;
        lomac_integrator integrator;
        double kept[3], ahead[3], slope; /* oldest first */
    } formulas[] = {
        {2, LOMAC_INTEGRATOR_EXPLICIT, {0.25, 0, 0.75}, {0, 0, 1}, 1.5},
        {2, LOMAC_INTEGRATOR_IMPLICIT, {0, -1.0 / 3, 4.0 / 3}, {0, -1, 2}, 2.0 / 3},
        {3, LOMAC_INTEGRATOR_IMPLICIT, {2.0 / 11, -9.0 / 11, 18.0 / 11}, {1, -3, 3}, 6.0 / 11}};
    settings.dt = 0.002;
    settings.nu = 0.2;
    settings.max_rank = settings.v_dims + 4;
    settings.external_field = drive;
    for (int i = 0; i < COUNT(formulas); i++) {
        settings.order = formulas[i].order;
        settings.integrator = formulas[i].integrator;
        if (i > 0 && settings.full_grid && settings.v_dims > 1)
            break;
        lomac_solver *solver = start(&settings);
        Mesh mesh = {&settings, phase_space_of(solver, 0), {{0}}};
        Balances b[STATES];
        for (int side = 0; side < 2; side++)
            lagrange_values(mesh.space.axis->position, N, side * settings.length / settings.nx,
                            mesh.at_face[side]);
        for (int n = 0; n < STATES; n++) {
            CHECK(advance(solver, 0.3 + n * settings.dt).capped_steps > 0 || settings.full_grid);
            b[n] = read_balances(&mesh, solver);
        }
        const Balances kept = combined(b, formulas[i].kept);
        Balances ahead = combined(b, formulas[i].ahead);
        add_sources(&ahead, &mesh);
        for (int m = 0; m < KINDS; m++)
            for (int c = 0; c < settings.nx * (settings.x_dims > 1 ? settings.nx : 1); c++) {
                const double change = -formulas[i].slope * settings.dt * ahead.outflow[m][c];
                describe("formula %d, moment %d, cell %d", i, m, c);
                CHECK_NEAR(b[3].content[m][c], kept.content[m][c] + change,
                           1e-14 * (b[3].content[MASS][c] + b[3].content[ENERGY][c]));
                CHECK(fabs(change) > 1e-8 || (m == 2 && settings.v_dims == 1));
            }
    }
}

static const Cloud beams = {
    0.5, {0.3, 0}, 0, {{0.7, {1, -0.5, 0.2}, {1, 1, 1}}, {0.3, {-1, 1.5, 0}, {0.6, 0.6, 1}}}, 0};

static void steps_balance_in_every_cell(void)
{
    check_balance(cloud_settings(&beams, 1, 1, 8, 24));
    check_balance(cloud_settings(&beams, 1, 3, 4, 5));
}

static void steps_balance_in_every_cell_in_2d(void)
{
    Cloud cloud = beams;
    cloud.alpha[1] = 0.1;
    cloud.diagonal = 0.2;
    check_balance(cloud_settings(&cloud, 2, 2, 3, 6));
}

static void a_full_grid_balances_in_every_cell(void)
{
    Cloud cloud = beams;
    for (int dims = 1; dims <= 2; dims++) {
        lomac_settings settings = cloud_settings(&cloud, dims, dims, dims > 1 ? 3 : 8, 12 / dims);
        settings.full_grid = LOMAC_FULL_GRID_ON;
        check_balance(settings);
        cloud.alpha[1] = 0.1;
        cloud.diagonal = 0.2;
    }
}

static void species_balance_together_in_every_cell(void)
{
    for (int dims = 1; dims <= 2; dims++) {
        const Cloud heavy = {0.5, {-0.1, 0.2 * (dims - 1)}, 0, {{0.5, {0.2, 0.1}, {0.1, 0.1}}}, 0};
        lomac_species species[] = {*species_of(&heavy, dims), *species_of(&beams, dims)};
        lomac_settings settings = cloud_settings(&beams, dims, dims, dims > 1 ? 3 : 7, 6);
        species[0].charge = 2;
        species[0].mass = 7;
        species[0].v_max[0] = 2;
        species[0].nv[0] = 5;
        species[1].charge = -1;
        settings.species = species;
        settings.species_count = 2;
        check_balance(settings);
    }
}

/* With both ends absorbing, and then one a mirror; and a gas that is also born and lost. */
static void steps_balance_in_every_cell_between_walls(void)
{
    for (int trial = 0; trial < 4; trial++) {
        lomac_settings settings = cloud_settings(&beams, 1, 1 + (trial == 2), 7, 12);
        settings.boundary[0] = LOMAC_ABSORB;
        settings.boundary[1] = trial % 3 ? LOMAC_REFLECT : LOMAC_ABSORB;
        if (trial == 3) {
            ((lomac_species *)settings.species)->sink = draining;
            ((lomac_species *)settings.species)->source.v_factor = birth;
            settings.no_self_field = 1;
        }
        check_balance(settings);
    }
}

void test_balance(void)
{
    RUN(steps_balance_in_every_cell_between_walls);
    RUN(steps_balance_in_every_cell);
    RUN(steps_balance_in_every_cell_in_2d);
    RUN(a_full_grid_balances_in_every_cell);
    RUN(species_balance_together_in_every_cell);
}
