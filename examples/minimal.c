/* The LoMaC method in its plainest form: stack the terms, QR, SVD. It needs no library.
 * Numbers in brackets are the paper's equations; docs/tutorial.md walks through it.
 *
 *     cc -O2 minimal.c -lm -o minimal
 *     ./minimal weak-landau|bump-on-tail [nu] [t_end] [dt] */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PI 3.14159265358979323846
#define TOLERANCE 1e-5

enum { P = 3, X_NODES = 16 * P, V_NODES = 32 * P }; /* nodes in a cell, in x and in v */
enum { MAX_RANK = 32, MAX_TERMS = 9 * MAX_RANK, EXTRA_COLUMNS = 4 };
enum { LEFT, RIGHT };
/* What crosses an end of the velocity domain: nothing, only what flows out, or f's own value there.
 */
typedef enum { PERIODIC, CLOSED, OUTFLOW, OWN_VALUE } Ends;

/* f(x_i, v_j) = the sum over l < rank of x[l][i] v[l][j]   (3.4) */
typedef struct {
    int rank;
    double x[MAX_TERMS][X_NODES], v[MAX_TERMS][V_NODES];
} LowRank;

typedef struct {
    LowRank f;
    double moment[3][X_NODES]; /* the macroscopic rho, J and e */
} State;

/* ---- The mesh (section 2) ---- */

static const double node[P] = {0.1127016653792583, 0.5, 0.8872983346207417}; /* Gauss, on [0, 1] */
static const double weight[P] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
static double hx, hv, nu;
static double speed[V_NODES];    /* the v nodes */
static double root_w[V_NODES];   /* sqrt(w / quadrature weight): the scaling of the norm (3.12) */
static double power[3][V_NODES]; /* quadrature weight times 1, v and v^2 / 2 */
static double shape[3]
                   [V_NODES]; /* f1's v factors: shape[m] has moment m equal to 1, the others 0 */

static double dot(const double *a, const double *b, int n)
{
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

static void add(double *to, double factor, const double *from, int n)
{
    for (int i = 0; i < n; i++)
        to[i] += factor * from[i];
}

static double mean(const double *q)
{
    double sum = 0;
    for (int i = 0; i < X_NODES; i++)
        sum += weight[i % P] * q[i];
    return sum * P / X_NODES;
}

/* The parabola that is 1 at node a and 0 at the other two (2.5). */
static double lagrange(int a, double xi)
{
    const double b = node[(a + 1) % P], c = node[(a + 2) % P];
    return (xi - b) * (xi - c) / ((node[a] - b) * (node[a] - c));
}

static double value_at(const double *cell, double xi)
{
    return cell[0] * lagrange(0, xi) + cell[1] * lagrange(1, xi) + cell[2] * lagrange(2, xi);
}

/* The value at a face, from the cell on one side of it. */
static double face_value(const double *q, int cells, int face, int side, Ends ends)
{
    if (ends != PERIODIC && (face == 0 || face == cells)) {
        const int inside = face == 0 ? RIGHT : LEFT;
        if (ends == CLOSED || (ends == OUTFLOW && side != inside))
            return 0;
        side = inside;
    }
    return side == LEFT ? value_at(q + (face + cells - 1) % cells * P, 1)
                        : value_at(q + face % cells * P, 0);
}

/* The DG derivative (2.6), in x if periodic and otherwise in v. */
static void derivative(double *out, const double *q, int side, Ends ends)
{
    const int cells = (ends == PERIODIC ? X_NODES : V_NODES) / P;
    for (int cell = 0; cell < cells; cell++) {
        const double left = face_value(q, cells, cell, side, ends);
        const double right = face_value(q, cells, cell + 1, side, ends);
        for (int a = 0; a < P; a++) {
            double sum = right * lagrange(a, 1) - left * lagrange(a, 0);
            for (int b = 0; b < P; b++) /* a central difference is exact for a parabola */
                sum -= weight[b] * q[cell * P + b] *
                       (lagrange(a, node[b] + 0.5) - lagrange(a, node[b] - 0.5));
            out[cell * P + a] = sum / (weight[a] * (ends == PERIODIC ? hx : hv));
        }
    }
}

/* Integrates E_x = rho - mean(rho) exactly, and removes the mean of E (1.2, 1.3). */
static void solve_field(double *field, const double *rho)
{
    const double background = mean(rho);
    double at_face = 0;
    for (int i = 0; i < X_NODES; i++) {
        const double *cell = rho + i / P * P, xi = node[i % P];
        field[i] = at_face;
        for (int c = 0; c < P; c++)
            field[i] += hx * xi * weight[c] * (value_at(cell, xi * node[c]) - background);
        if (i % P == P - 1)
            at_face += hx * (dot(weight, cell, P) - background);
    }
    const double offset = mean(field);
    for (int i = 0; i < X_NODES; i++)
        field[i] -= offset;
}

/* The part of a velocity that comes from one side: v+ from the left, v- from the right. */
static double upwind(double velocity, int side)
{
    return side == LEFT ? fmax(velocity, 0) : fmin(velocity, 0);
}

/* out = the sum over v of f times `weights` (3.5). */
static void integrate(double *out, const LowRank *f, const double *weights)
{
    memset(out, 0, X_NODES * sizeof *out);
    for (int l = 0; l < f->rank; l++)
        add(out, dot(f->v[l], weights, V_NODES), f->x[l], X_NODES);
}

/* Copies rho, J and an energy, to which it adds sign * E^2 / 2: kappa to e, or back (1.9). */
static void convert_energy(double to[3][X_NODES], double from[3][X_NODES], int sign)
{
    double field[X_NODES];
    solve_field(field, from[0]);
    memmove(to, from, 3 * sizeof *to);
    for (int i = 0; i < X_NODES; i++)
        to[2][i] += sign * field[i] * field[i] / 2;
}

/* ---- Step 1. Add basis: every term of (4.2) brings more columns ---- */

/* Appends factor * (profile x) v. The profile may be NULL. */
static void append(LowRank *f, double factor, const double *profile, const double *x,
                   const double *v)
{
    for (int i = 0; i < X_NODES; i++)
        f->x[f->rank][i] = factor * (profile ? profile[i] : 1) * x[i];
    memcpy(f->v[f->rank++], v, V_NODES * sizeof *v);
}

/* Appends dt times the right-hand side of the kinetic equation (2.8). */
static void add_basis(LowRank *sum, const State *now, const double *field, double dt)
{
    double push[2][X_NODES], temperature[X_NODES], dx[X_NODES], scaled[V_NODES], dv[V_NODES];
    for (int i = 0; i < X_NODES; i++) {
        const double rho = now->moment[0][i], u = now->moment[1][i] / rho;
        temperature[i] = (2 * now->moment[2][i] - field[i] * field[i]) / rho - u * u;
        for (int side = LEFT; side <= RIGHT; side++)
            push[side][i] = upwind(field[i], side) + nu * upwind(u, side);
    }
    for (int l = 0; l < now->f.rank; l++) {
        const double *x = now->f.x[l], *v = now->f.v[l];
        for (int side = LEFT; side <= RIGHT; side++) {
            for (int j = 0; j < V_NODES; j++)
                scaled[j] = upwind(speed[j], side) * v[j];
            derivative(dx, x, side, PERIODIC);
            append(sum, -dt, NULL, dx, scaled); /* streaming (4.3) */
            derivative(dv, v, side, OUTFLOW);
            append(sum, -dt, push[side], x, dv); /* the field (4.4), and the drift to u (4.2d) */
            derivative(dv, scaled, side == LEFT ? RIGHT : LEFT, OUTFLOW);
            append(sum, nu * dt, NULL, x, dv); /* drag, which moves with -v (4.2d) */
        }
        derivative(scaled, v, LEFT, OWN_VALUE);
        derivative(dv, scaled, RIGHT, CLOSED);
        append(sum, nu * dt, temperature, x, dv); /* diffusion (4.2c) */
    }
}

/* ---- Step 2. Conservative decomposition (4.5) ---- */

static void remove_moments(double *v)
{
    for (int m = 0; m < 3; m++)
        add(v, -dot(v, power[m], V_NODES), shape[m], V_NODES);
}

/* Leaves f2 in f, and the moments that f had, rho, J and kappa, in `moment`. */
static void decompose(LowRank *f, double moment[3][X_NODES])
{
    for (int m = 0; m < 3; m++)
        integrate(moment[m], f, power[m]);
    for (int l = 0; l < f->rank; l++)
        remove_moments(f->v[l]);
}

/* ---- Step 3. Conservative update of the macroscopic variables (4.7) ---- */

/* Adds dt times the right-hand sides of the conservation laws (1.10). */
static void update_moments(double moment[3][X_NODES], const State *now, const double *field,
                           double dt)
{
    double weights[V_NODES], flux[X_NODES], change[X_NODES];
    for (int m = 0; m < 3; m++)
        for (int side = LEFT; side <= RIGHT; side++) { /* kinetic flux splitting (4.8, 4.9) */
            for (int j = 0; j < V_NODES; j++)
                weights[j] = upwind(speed[j], side) * power[m][j];
            integrate(flux, &now->f, weights);
            derivative(change, flux, side, PERIODIC);
            add(moment[m], -dt, change, X_NODES);
        }
    for (int i = 0; i < X_NODES; i++)
        moment[1][i] += dt * now->moment[0][i] * field[i];
    add(moment[2], dt * mean(now->moment[1]), field, X_NODES); /* the mean-current term */
}

/* ---- Step 4. Truncate f2 (3.13), and put f1 back (4.11) ---- */

/* QR by Gram-Schmidt: writes f to `out` with orthonormal x columns, at most X_NODES of them. */
static void orthonormalize(LowRank *out, const LowRank *f)
{
    out->rank = 0;
    for (int l = 0; l < f->rank; l++) {
        double x[X_NODES];
        memcpy(x, f->x[l], sizeof x);
        const double size = sqrt(dot(x, x, X_NODES));
        for (int pass = 0; pass < 2; pass++) /* the second removes the first one's round-off */
            for (int q = 0; q < out->rank; q++) {
                const double r = dot(out->x[q], x, X_NODES);
                add(x, -r, out->x[q], X_NODES);
                add(out->v[q], r, f->v[l], V_NODES);
            }
        const double rest = sqrt(dot(x, x, X_NODES));
        if (rest > 1e-12 * size) {
            append(out, 1 / rest, NULL, x, f->v[l]);
            for (int j = 0; j < V_NODES; j++)
                out->v[out->rank - 1][j] *= rest;
        }
    }
}

static void rotate(double *a, double *b, int n, double c, double s)
{
    for (int i = 0; i < n; i++) {
        const double first = a[i];
        a[i] = c * first - s * b[i];
        b[i] = s * first + c * b[i];
    }
}

/* One-sided Jacobi. Rotating the same pair on both sides keeps f, and keeps x orthonormal. Once the
 * v columns are orthogonal too, this is the SVD, and their norms are the singular values. */
static void jacobi(LowRank *f)
{
    for (int rotated = 1; rotated;) {
        rotated = 0;
        for (int p = 0; p < f->rank; p++)
            for (int q = p + 1; q < f->rank; q++) {
                const double pp = dot(f->v[p], f->v[p], V_NODES),
                             qq = dot(f->v[q], f->v[q], V_NODES);
                const double pq = dot(f->v[p], f->v[q], V_NODES);
                if (!(fabs(pq) > 1e-8 * sqrt(pp * qq) + 1e-26))
                    continue;
                const double angle = atan(2 * pq / (qq - pp)) / 2;
                rotate(f->v[p], f->v[q], V_NODES, cos(angle), sin(angle));
                rotate(f->x[p], f->x[q], X_NODES, cos(angle), sin(angle));
                rotated = 1;
            }
    }
}

/* Scales f so that plain sums of squares give the weighted norm; or, with -1, back again. */
static void weigh(LowRank *f, int direction)
{
    for (int l = 0; l < f->rank; l++) {
        for (int i = 0; i < X_NODES; i++)
            f->x[l][i] *= direction > 0 ? sqrt(hx * weight[i % P]) : 1 / sqrt(hx * weight[i % P]);
        for (int j = 0; j < V_NODES; j++)
            f->v[l][j] *= direction > 0 ? 1 / root_w[j] : root_w[j];
    }
}

/* Writes f2 to `out`, largest column first, until the rest is below the tolerance; then
 * EXTRA_COLUMNS more. */
static void truncate_svd(LowRank *out, LowRank *f2)
{
    static LowRank svd;
    double square[MAX_TERMS] = {0};
    weigh(f2, 1);
    orthonormalize(&svd, f2);
    jacobi(&svd);
    for (int l = 0; l < svd.rank; l++)
        square[l] = dot(svd.v[l], svd.v[l], V_NODES);
    out->rank = 0;
    for (int extra = 0; out->rank < svd.rank && out->rank < MAX_RANK - 3;) {
        double rest = 0;
        int largest = 0;
        for (int l = 0; l < svd.rank; l++) {
            rest += square[l];
            largest = square[l] > square[largest] ? l : largest;
        }
        if (rest == 0 || (rest <= TOLERANCE * TOLERANCE && extra++ == EXTRA_COLUMNS))
            break;
        append(out, 1, NULL, svd.x[largest], svd.v[largest]);
        square[largest] = 0;
    }
    weigh(out, -1);
}

/* ---- One step: next = now + a (old - now) + dt * (right-hand side at now)   (4.1) ---- */

static void step(State *next, const State *now, const State *old, double a, double dt)
{
    static LowRank sum;
    double field[X_NODES], f1[3][X_NODES];
    solve_field(field, now->moment[0]);

    sum.rank = 0; /* Step 1 */
    for (int l = 0; l < now->f.rank; l++)
        append(&sum, 1 - a, NULL, now->f.x[l], now->f.v[l]);
    for (int l = 0; l < old->f.rank; l++)
        append(&sum, a, NULL, old->f.x[l], old->f.v[l]);
    add_basis(&sum, now, field, dt);

    decompose(&sum, f1); /* Step 2 */

    for (int m = 0; m < 3; m++) /* Step 3 */
        for (int i = 0; i < X_NODES; i++)
            next->moment[m][i] = now->moment[m][i] + a * (old->moment[m][i] - now->moment[m][i]);
    update_moments(next->moment, now, field, dt);
    convert_energy(f1, next->moment, -1); /* the moment correction (4.10) */

    truncate_svd(&next->f, &sum); /* Step 4 */
    for (int m = 0; m < 3; m++)
        append(&next->f, 1, NULL, f1[m], shape[m]); /* (3.11) */
}

/* ---- Setting up, and the time loop ---- */

static void set_up(State *state, int bump)
{
    const double k = bump ? 0.3 : 0.5, alpha = bump ? 0.04 : 0.01, v_max = bump ? 8 : 6;
    double x[X_NODES], v[V_NODES];
    hx = 2 * PI / k * P / X_NODES;
    hv = 2 * v_max * P / V_NODES;
    for (int i = 0, cell = 0; i < X_NODES; i++, cell = i / P)
        x[i] = 1 + alpha * cos(k * hx * (cell + node[i % P]));
    for (int j = 0, cell = 0; j < V_NODES; j++, cell = j / P) {
        const double s = speed[j] = hv * (cell + node[j % P]) - v_max;
        const double w = exp(-s * s / (bump ? 8 : 2));
        v[j] =
            (bump ? 0.9 * exp(-s * s / 2) + 0.2 * exp(-(s - 4.5) * (s - 4.5)) : w) / sqrt(2 * PI);
        root_w[j] = sqrt(w / (hv * weight[j % P]));
        for (int m = 0; m < 3; m++) {
            power[m][j] = hv * weight[j % P] * pow(s, m) / (m == 2 ? 2 : 1);
            shape[m][j] = w * pow(s, m);
        }
    }
    for (int m = 0; m < 3; m++) { /* Gauss-Jordan: give each shape one moment alone */
        const double own = dot(shape[m], power[m], V_NODES);
        for (int j = 0; j < V_NODES; j++)
            shape[m][j] /= own;
        for (int other = 0; other < 3; other++)
            if (other != m)
                add(shape[other], -dot(shape[other], power[m], V_NODES), shape[m], V_NODES);
    }
    append(&state->f, 1, NULL, x, v);
    for (int m = 0; m < 3; m++)
        integrate(state->moment[m], &state->f, power[m]);
    convert_energy(state->moment, state->moment, 1);
}

/* Measures f itself, not the macroscopic variables. Returns 0 if the run has blown up. */
static int report(const LowRank *f, double t)
{
    const double length = hx * X_NODES / P;
    double moment[3][X_NODES], field[X_NODES];
    for (int m = 0; m < 3; m++)
        integrate(moment[m], f, power[m]);
    solve_field(field, moment[0]);
    for (int i = 0; i < X_NODES; i++)
        field[i] *= field[i] / 2;
    if (!(mean(field) < mean(moment[2])))
        return 0;
    printf("%g,%.17g,%.17g,%.17g,%.17g,%d\n", t, length * mean(field), length * mean(moment[0]),
           length * mean(moment[1]), length * (mean(moment[2]) + mean(field)), f->rank);
    return 1;
}

int main(int argc, char **argv)
{
    static State level[4], euler; /* level n is kept in level[n % 4] */
    const int bump = argc > 1 && strcmp(argv[1], "bump-on-tail") == 0;
    char *end = "";
    nu = argc > 2 ? strtod(argv[2], &end) : 0;
    const double t_end = argc > 3 && !*end ? strtod(argv[3], &end) : 10;
    const double asked = argc > 4 && !*end ? strtod(argv[4], &end) : 0.005;
    if (argc < 2 || *end || !(bump || strcmp(argv[1], "weak-landau") == 0) ||
        !(nu >= 0 && t_end >= 0 && t_end <= 1000 && asked >= 1e-6 && asked <= 0.1))
        return fputs("usage: minimal weak-landau|bump-on-tail [nu] [t_end] [dt]\n", stderr), 2;
    const int steps_per_row = (int)lround(0.1 / asked);
    const double dt = 0.1 / steps_per_row;

    set_up(&level[0], bump);
    puts("t,electric_energy,mass,momentum,total_energy,rank");
    for (int n = 0; n * dt < t_end + dt / 2; n++) {
        State *next = &level[(n + 1) % 4], *now = &level[n % 4];
        if (n % steps_per_row == 0 && !report(&now->f, n * dt))
            return fputs("the run is unstable: try a smaller dt\n", stderr), 1;
        if (n < 2) { /* no level n - 2 yet: Heun's method */
            step(&euler, now, now, 0, dt);
            step(next, &euler, now, 0.5, dt / 2);
        } else {
            step(next, now, &level[(n - 2) % 4], 0.25, 1.5 * dt);
        }
    }
    return 0;
}
