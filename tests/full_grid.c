#include "full_grid.h"

enum { MAX_NODES = 5, MAX_LINE = 512, LEFT = 0, RIGHT = 1 };

typedef struct {
    int n, nx, nv; /* nodes in a cell, in x and in v */
    double hx, hv, nu;
    double node[MAX_NODES], weight[MAX_NODES], face[2][MAX_NODES], slope[MAX_NODES][MAX_NODES];
    double x[MAX_LINE], v[MAX_LINE];
    const lomac_settings *settings;
    const PhaseSpace *space; /* in 2V */
} Grid;

void lagrange_values(const double *nodes, int count, double xi, double *values)
{
    for (int a = 0; a < count; a++) {
        values[a] = 1;
        for (int b = 0; b < count; b++)
            values[a] *= a == b ? 1 : (xi - nodes[b]) / (nodes[a] - nodes[b]);
    }
}

/* Newton's method on the Legendre polynomial. */
static void find_gauss_rule(Grid *g)
{
    for (int a = 0; a < g->n; a++) {
        double z = -cos(PI * (a + 0.75) / (g->n + 0.5)), derivative = 1;
        for (int iteration = 0; iteration < 20; iteration++) {
            double p = 1, before = 0;
            for (int m = 1; m <= g->n; m++) {
                const double next = ((2 * m - 1) * z * p - (m - 1) * before) / m;
                before = p;
                p = next;
            }
            derivative = g->n * (z * p - before) / (z * z - 1);
            z -= p / derivative;
        }
        g->node[a] = (z + 1) / 2;
        g->weight[a] = 1 / ((1 - z * z) * derivative * derivative);
    }
}

/* Five-point differences are exact up to degree 4. */
static void find_slopes(Grid *g)
{
    static const double stencil[] = {1, -8, 0, 8, -1};
    for (int b = 0; b < g->n; b++)
        for (int s = 0; s < 5; s++) {
            double values[MAX_NODES];
            lagrange_values(g->node, g->n, g->node[b] + 0.125 * (s - 2), values);
            for (int a = 0; a < g->n; a++)
                g->slope[a][b] += stencil[s] * values[a] / (12 * 0.125);
        }
}

static double trace(const Grid *g, const double *line, int cell, int side)
{
    double sum = 0;
    for (int a = 0; a < g->n; a++)
        sum += g->face[side][a] * line[cell * g->n + a];
    return sum;
}

typedef enum { PERIODIC, NO_FLUX, OUTFLOW, OWN_VALUE } Ends;

/* Adds the weak derivative of q to `out`, taking each face's value from the cell on
 * `side` of it. */
static void add_derivative(const Grid *g, const double *q, int side, Ends ends, double *out)
{
    const int cells = (ends == PERIODIC ? g->nx : g->nv) / g->n;
    const double h = ends == PERIODIC ? g->hx : g->hv;
    double flux[MAX_LINE + 1] = {0};
    for (int face = 0; face <= cells; face++)
        flux[face] = trace(g, q, (face - 1 + side + cells) % cells, side == LEFT ? RIGHT : LEFT);
    if (ends != PERIODIC) {
        const bool own = ends == OWN_VALUE, open = ends == OUTFLOW;
        flux[0] = own || (open && side == RIGHT) ? trace(g, q, 0, LEFT) : 0;
        flux[cells] = own || (open && side == LEFT) ? trace(g, q, cells - 1, RIGHT) : 0;
    }
    for (int cell = 0; cell < cells; cell++)
        for (int a = 0; a < g->n; a++) {
            double sum = flux[cell + 1] * g->face[RIGHT][a] - flux[cell] * g->face[LEFT][a];
            for (int b = 0; b < g->n; b++)
                sum -= g->weight[b] * g->slope[a][b] * q[cell * g->n + b];
            out[cell * g->n + a] += sum / (h * g->weight[a]);
        }
}

static void remove_mean(const Grid *g, double *values)
{
    double mean = 0;
    for (int i = 0; i < g->nx; i++)
        mean += g->weight[i % g->n] * values[i] * g->n / g->nx;
    for (int i = 0; i < g->nx; i++)
        values[i] -= mean;
}

/* The integral of the charge from x = 0 to each node. */
static void find_field(const Grid *g, double *density, double *field)
{
    remove_mean(g, density);
    for (int i = 0; i < g->nx; i++) {
        const int first = i - i % g->n;
        const double xi = g->node[i % g->n];
        field[i] = 0;
        for (int before = 0; before < first; before++)
            field[i] += g->hx * g->weight[before % g->n] * density[before];
        for (int c = 0; c < g->n; c++) {
            double values[MAX_NODES];
            lagrange_values(g->node, g->n, xi * g->node[c], values);
            for (int b = 0; b < g->n; b++)
                field[i] += g->hx * xi * g->weight[c] * values[b] * density[first + b];
        }
    }
    remove_mean(g, field);
}

static double moment(const Grid *g, const double *line, int power)
{
    double sum = 0;
    for (int j = 0; j < g->nv; j++)
        sum += g->hv * g->weight[j % g->n] * line[j] * (power > 0 ? g->v[j] : 1) *
               (power > 1 ? g->v[j] : 1);
    return sum;
}

/* Adds the moments of `lost` in the shape of the weight times 1, v and v^2. On a symmetric mesh
 * the odd one is apart from the other two. */
static void give_back(const Grid *g, const double *lost, double *rate)
{
    double w[MAX_LINE] = {0}, wv2[MAX_LINE] = {0};
    for (int j = 0; j < g->nv; j++) {
        w[j] = exp(-g->v[j] * g->v[j] / (2 * g->settings->weight_temperature));
        wv2[j] = w[j] * g->v[j] * g->v[j];
    }
    const double w0 = moment(g, w, 0), w2 = moment(g, w, 2), w4 = moment(g, wv2, 2);
    const double m0 = moment(g, lost, 0), m1 = moment(g, lost, 1), m2 = moment(g, lost, 2);
    for (int j = 0; j < g->nv; j++)
        rate[j] +=
            m1 / w2 * w[j] * g->v[j] +
            ((m0 * w4 - m2 * w2) * w[j] + (m2 * w0 - m0 * w2) * wv2[j]) / (w0 * w4 - w2 * w2);
}

/* What flows out is lost, unless the settings give a weight. */
static void add_velocity_terms(const Grid *g, const double *line, double field, double u,
                               double temperature, double *rate)
{
    double gradient[MAX_LINE] = {0}, open[MAX_LINE] = {0}, lost[MAX_LINE] = {0},
           flux[MAX_LINE] = {0};
    add_derivative(g, line, LEFT, OWN_VALUE, gradient);
    for (int j = 0; j < g->nv; j++)
        flux[j] = g->nu * temperature * gradient[j];
    add_derivative(g, flux, RIGHT, NO_FLUX, rate);
    for (int side = LEFT; side <= RIGHT; side++) {
        double (*const upwind)(double, double) = side == LEFT ? fmax : fmin;
        for (int j = 0; j < g->nv; j++)
            flux[j] = -(upwind(field, 0) + g->nu * (upwind(u, 0) + upwind(-g->v[j], 0))) * line[j];
        add_derivative(g, flux, side, OUTFLOW, open);
        add_derivative(g, flux, side, NO_FLUX, lost);
    }
    for (int j = 0; j < g->nv; j++) {
        rate[j] += open[j];
        lost[j] -= open[j];
    }
    if (g->settings->weight_temperature > 0)
        give_back(g, lost, rate);
}

static void find_rate(const Grid *g, const double *f, double t, double *rate)
{
    double density[MAX_LINE] = {0}, field[MAX_LINE] = {0};
    for (int j = 0; j < g->nv; j++) {
        double flux[MAX_LINE] = {0}, change[MAX_LINE] = {0};
        for (int i = 0; i < g->nx; i++)
            flux[i] = -g->v[j] * f[i * g->nv + j];
        add_derivative(g, flux, g->v[j] > 0 ? LEFT : RIGHT, PERIODIC, change);
        for (int i = 0; i < g->nx; i++)
            rate[i * g->nv + j] = change[i];
    }
    for (int i = 0; i < g->nx; i++)
        density[i] = moment(g, f + i * g->nv, 0);
    find_field(g, density, field);
    for (int i = 0; i < g->nx; i++) {
        if (g->settings->external_field)
            field[i] += g->settings->external_field(NULL, g->x[i], t);
        const double *line = f + i * g->nv, mass = moment(g, line, 0),
                     u = moment(g, line, 1) / mass;
        add_velocity_terms(g, line, field[i], u, moment(g, line, 2) / mass - u * u,
                           rate + i * g->nv);
    }
}

/* By Fourier series, with the few modes that carry a field. */
static void find_plane_field(const Grid *g, const double *density, double field[2][MAX_LINE])
{
    const double k = 2 * PI / g->settings->length;
    for (int mode = 0; mode < 49; mode++) {
        const int m[] = {mode % 7 - 3, (mode - mode % 7) / 7 - 3};
        for (int to = 0; (m[0] || m[1]) && to < g->nx * g->nx; to++)
            for (int from = 0; from < g->nx * g->nx; from++) {
                const int i = from / g->nx, j = from % g->nx;
                const double phase =
                    k * (m[0] * (g->x[to / g->nx] - g->x[i]) + m[1] * (g->x[to % g->nx] - g->x[j]));
                const double charge = g->weight[i % g->n] * g->weight[j % g->n] *
                                      (density[from] - 1) * g->n * g->n / (g->nx * g->nx);
                const double share = charge * sin(phase) / (k * (m[0] * m[0] + m[1] * m[1]));
                field[0][to] += m[0] * share;
                field[1][to] += m[1] * share;
            }
    }
}

/* The streaming along one axis: every line of places `gap` apart. */
static void add_streaming_2v(const Grid *g, const double *f, int a, double *rate)
{
    const PhaseSpace *space = g->space;
    const int gap = space->speeds * (a ? 1 : space->axis[1].count);
    for (int first = 0; first < space->places * space->speeds; first++) {
        if (first / gap % g->nx != 0)
            continue;
        const double speed = g->v[a ? first % g->nv : first / g->nv % g->nv];
        double flux[MAX_LINE] = {0}, change[MAX_LINE] = {0};
        for (int i = 0; i < g->nx; i++)
            flux[i] = -speed * f[first + i * gap];
        add_derivative(g, flux, speed > 0 ? LEFT : RIGHT, PERIODIC, change);
        for (int i = 0; i < g->nx; i++)
            rate[first + i * gap] += change[i];
    }
}

static void find_rate_2v(const Grid *g, const double *f, double t, double *rate)
{
    const PhaseSpace *space = g->space;
    double density[MAX_LINE] = {0}, flow[3][MAX_LINE] = {{0}}, field[2][MAX_LINE] = {{0}},
           charge[MAX_LINE], point[5];
    (void)t;
    for (int i = 0; i < space->places * space->speeds; i++) {
        const double amount = node_at(point, space, i) * f[i];
        density[i / space->speeds] += amount;
        for (int a = 0; a < 3; a++)
            flow[a][i / space->speeds] +=
                amount * (a < 2 ? point[2 + a] : point[2] * point[2] + point[3] * point[3]);
        rate[i] = 0;
    }
    if (g->settings->x_dims > 1)
        find_plane_field(g, density, field);
    else
        find_field(g, memcpy(charge, density, sizeof charge), field[0]);
    for (int a = 0; a < g->settings->x_dims; a++)
        add_streaming_2v(g, f, a, rate);
    for (int n = 0; n < space->places * 2 * g->nv; n++) {
        const int place = n / (2 * g->nv), a = n / g->nv % 2, gap = a ? 1 : g->nv;
        const int first = place * space->speeds + n % g->nv * (a ? g->nv : 1);
        const double u[] = {flow[0][place] / density[place], flow[1][place] / density[place]};
        double line[MAX_LINE] = {0}, change[MAX_LINE] = {0};
        for (int j = 0; j < g->nv; j++)
            line[j] = f[first + j * gap];
        add_velocity_terms(g, line, field[a][place], u[a],
                           (flow[2][place] / density[place] - u[0] * u[0] - u[1] * u[1]) / 2,
                           change);
        for (int j = 0; j < g->nv; j++)
            rate[first + j * gap] += change[j];
    }
}

static Grid grid_for(const lomac_settings *s)
{
    const int n = s->degree + 1;
    Grid g = {.n = n,
              .nx = s->nx * n,
              .nv = s->nv * n,
              .hx = s->length / s->nx,
              .hv = 2 * s->v_max / s->nv,
              .nu = s->nu,
              .settings = s};
    find_gauss_rule(&g);
    find_slopes(&g);
    lagrange_values(g.node, n, 0, g.face[LEFT]);
    lagrange_values(g.node, n, 1, g.face[RIGHT]);
    for (int i = 0; i < MAX_LINE; i++) {
        const int cell = i / n;
        g.x[i] = (cell + g.node[i % n]) * g.hx;
        g.v[i] = (cell + g.node[i % n]) * g.hv - s->v_max;
    }
    return g;
}

static double *integrate(const Grid *g, double *f, int size, double t, int steps)
{
    const double dt = t / steps, along[] = {0, 0.5, 0.5, 1}, share[] = {1, 2, 2, 1};
    double *trial = allocate(3 * (size_t)size * sizeof *f), *rate = trial + size,
           *next = rate + size;
    for (int step = 0; step < steps; step++) {
        memcpy(next, f, (size_t)size * sizeof *f);
        for (int stage = 0; stage < 4; stage++) {
            for (int i = 0; i < size; i++)
                trial[i] = f[i] + along[stage] * dt * rate[i];
            (g->space ? find_rate_2v : find_rate)(g, trial, (step + along[stage]) * dt, rate);
            for (int i = 0; i < size; i++)
                next[i] += share[stage] * dt / 6 * rate[i];
        }
        memcpy(f, next, (size_t)size * sizeof *f);
    }
    return f;
}

double *full_grid_solution(const lomac_settings *s, const Ripple *plasma, double t, int steps)
{
    const Grid g = grid_for(s);
    double *f = allocate((size_t)g.nx * (size_t)g.nv * sizeof *f);
    for (int i = 0; i < g.nx * g.nv; i++)
        f[i] = plasma_f0((void *)plasma, g.x[i / g.nv], g.v[i % g.nv]);
    return integrate(&g, f, g.nx * g.nv, t, steps);
}

double *full_grid_2v(const lomac_settings *settings, const PhaseSpace *start, double t, int steps)
{
    const int size = start->places * start->speeds;
    Grid g = grid_for(settings);
    g.space = start;
    return integrate(&g, memcpy(allocate((size_t)size * 8), start->f, (size_t)size * 8), size, t,
                     steps);
}
