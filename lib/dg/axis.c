/* Nodes, quadrature and derivatives. */
#include "dg.h"

const double *lomac_gauss_rule(int cell_nodes)
{
    static const double rules[4][10] = {
        {0.21132486540518712, 0.78867513459481288, 0.5, 0.5},
        {0.11270166537925831, 0.5, 0.88729833462074169, 5.0 / 18, 8.0 / 18, 5.0 / 18},
        {0.069431844202973712, 0.33000947820757187, 0.66999052179242813, 0.93056815579702629,
         0.17392742256872693, 0.32607257743127307, 0.32607257743127307, 0.17392742256872693},
        {0.046910077030668004, 0.23076534494715845, 0.5, 0.76923465505284155, 0.95308992296933200,
         0.11846344252809454, 0.23931433524968323, 64.0 / 225, 0.23931433524968323,
         0.11846344252809454}};
    return rules[cell_nodes - 2];
}

/* The factors of polynomial a, without the one that vanishes at node `omit`. */
static double lagrange_factors(int cell_nodes, int a, int omit, double xi)
{
    const double *node = lomac_gauss_rule(cell_nodes);
    double product = 1;
    for (int b = 0; b < cell_nodes; b++)
        if (b != a && b != omit)
            product *= (xi - node[b]) / (node[a] - node[b]);
    return product;
}

double lomac_lagrange(int cell_nodes, int a, double xi)
{
    return lagrange_factors(cell_nodes, a, a, xi);
}

double lomac_lagrange_slope(int cell_nodes, int a, double xi)
{
    const double *node = lomac_gauss_rule(cell_nodes);
    double slope = 0;
    for (int b = 0; b < cell_nodes; b++)
        if (b != a)
            slope += lagrange_factors(cell_nodes, a, b, xi) / (node[a] - node[b]);
    return slope;
}

void lomac_carve_stencil(Stencil *stencil, Arena *arena, const Axis *axis, int from, int to)
{
    const int n = axis->cell_nodes;
    /* Kernels read up to a vector's width past the last block. */
    double *blocks = take_zeros(arena, CELL_KINDS * (to - from + 1) * n * n + LANES / 2);
    *stencil = (Stencil){blocks, axis->cells, n, from, to};
}

void lomac_carve_axis(Axis *axis, Arena *arena, int cells, int degree, int weight_columns)
{
    axis->cells = cells;
    axis->cell_nodes = degree + 1;
    axis->nodes = cells * axis->cell_nodes;
    axis->rows = padded(axis->nodes);
    axis->position = take_zeros(arena, axis->rows);
    axis->weight = take_zeros(arena, axis->rows * weight_columns);
    lomac_carve_stencil(&axis->from_left, arena, axis, -1, 0);
    lomac_carve_stencil(&axis->from_right, arena, axis, 0, 1);
}

/* Multiplying f' by the polynomial L_a and integrating by parts over a cell gives (2.6):
 *
 *     width weight_a f'_a = f(right face) L_a(1) - f(left face) L_a(0) - sum_b weight_b L_a'(b) f_b
 *
 * `side` is 0 to take each face value from the cell on its left, and 1 from its right. */
static void build_derivative(Stencil *stencil, const Axis *axis, int side)
{
    const int n = axis->cell_nodes;
    const double *node = lomac_gauss_rule(n), *weight = node + n;
    for (int kind = 0; kind < CELL_KINDS; kind++)
        for (int entry = 0; entry < n * n; entry++) {
            const int a = entry % n, b = entry / n;
            const double mass = axis->width * weight[a];
            const double trace = lomac_lagrange(n, b, 1 - side) / mass;
            stencil_block(stencil, kind, 0)[entry] -=
                weight[b] * lomac_lagrange_slope(n, a, node[b]) / mass;
            if (axis->periodic || kind != LAST_CELL)
                stencil_block(stencil, kind, side)[entry] += trace * lomac_lagrange(n, a, 1);
            if (axis->periodic || kind != FIRST_CELL)
                stencil_block(stencil, kind, side - 1)[entry] -= trace * lomac_lagrange(n, a, 0);
        }
}

void lomac_build_axis(Axis *axis, double start, double length)
{
    const int n = axis->cell_nodes;
    const double *node = lomac_gauss_rule(n), *weight = node + n;
    axis->start = start;
    axis->width = length / axis->cells;
    for (int i = 0; i < axis->nodes; i++) {
        const int cell = i / n;
        axis->position[i] = start + (cell + node[i % n]) * axis->width;
        axis->weight[i] = weight[i % n] * axis->width;
    }
    build_derivative(&axis->from_left, axis, 0);
    build_derivative(&axis->from_right, axis, 1);
}

/* Adds the face terms that build_derivative left out where the flow leaves. */
void lomac_open_ends(Axis *axis)
{
    const int n = axis->cell_nodes;
    const double *weight = lomac_gauss_rule(n) + n;
    double *last = stencil_block(&axis->from_left, LAST_CELL, 0),
           *first = stencil_block(&axis->from_right, FIRST_CELL, 0);
    for (int entry = 0; entry < n * n; entry++) {
        const int a = entry % n, b = entry / n;
        const double outflow =
            lomac_lagrange(n, b, 1) / (axis->width * weight[a]) * lomac_lagrange(n, a, 1);
        last[entry] += outflow;
        first[n * n - 1 - entry] -= outflow; /* the mirror image */
    }
}

double lomac_at_end(const Axis *axis, int end, const double *values)
{
    const int n = axis->cell_nodes;
    double sum = 0;
    for (int a = 0; a < n; a++)
        sum += lomac_lagrange(n, a, 0) * values[end ? axis->nodes - 1 - a : a];
    return sum;
}

void lomac_add_influx(double *rates, const Axis *axis, int end, double flux)
{
    const int n = axis->cell_nodes;
    for (int a = 0; a < n; a++)
        rates[end ? axis->nodes - 1 - a : a] += flux * lomac_lagrange(n, a, 0) / axis->weight[a];
}

void lomac_build_return(Stencil *stencil, const Axis *axis, int end)
{
    const int n = axis->cell_nodes;
    double *block = stencil_block(stencil, end ? LAST_CELL : FIRST_CELL, 0);
    for (int entry = 0; entry < n * n; entry++)
        block[entry] = lomac_lagrange(n, entry % n, end) * lomac_lagrange(n, entry / n, end) /
                       axis->weight[entry % n];
}

void lomac_build_central(Stencil *central, const Axis *axis)
{
    const Stencil *const sides[] = {&axis->from_left, &axis->from_right};
    for (int side = 0; side < 2; side++)
        for (int kind = 0; kind < CELL_KINDS; kind++)
            for (int entry = 0; entry < 2 * axis->cell_nodes * axis->cell_nodes; entry++)
                stencil_block(central, kind, side - 1)[entry] +=
                    stencil_block(sides[side], kind, side - 1)[entry] / 2;
}

/* The gradient G is minus the adjoint of Dr, so (Dr G)_ab = -sum_c Dr_ac Dr_bc weight_b / weight_c.
 * Node a lies in the cell at hand, b in the cell `offset` away, and c in the cell `middle` away. */
void lomac_build_diffusion(Stencil *diffusion, const Axis *axis)
{
    const int n = axis->cell_nodes;
    const double *weight = lomac_gauss_rule(n) + n;
    for (int kind = 0; kind < CELL_KINDS; kind++)
        for (int middle = 0; middle <= 1; middle++)
            for (int offset = kind == FIRST_CELL ? 0 : middle - 1; offset <= middle; offset++) {
                const double *dr_a = stencil_block(&axis->from_right, kind, middle);
                const double *dr_b =
                    stencil_block(&axis->from_right, offset ? INNER_CELL : kind, middle - offset);
                double *block = stencil_block(diffusion, kind, offset);
                for (int entry = 0; entry < n * n; entry++)
                    for (int c = 0, a = entry % n, b = entry / n; c < n; c++)
                        block[entry] -= dr_a[a + c * n] * dr_b[b + c * n] * weight[b] / weight[c];
            }
}

/* The highest mode is all that the divided difference over a cell's nodes sees. */
double lomac_top_mode(const Axis *axis, const double *values, int stride)
{
    const int n = axis->cell_nodes;
    const double *node = lomac_gauss_rule(n);
    double difference[MAX_CELL_NODES], norm = 0, sum = 0;
    for (int a = 0; a < n; a++) {
        difference[a] = 1;
        for (int b = 0; b < n; b++)
            difference[a] *= a == b ? 1 : node[a] - node[b];
        difference[a] = 1 / difference[a];
        norm += difference[a] * difference[a] / axis->weight[a];
    }
    for (int first = 0; first < axis->nodes; first += n) {
        double top = 0;
        for (int a = 0; a < n; a++)
            top += difference[a] * values[(first + a) * stride];
        sum += top * top;
    }
    return sum / norm;
}

double lomac_face_jumps(const Axis *axis, const double *values, int stride)
{
    const int n = axis->cell_nodes;
    double trace[MAX_CELL_NODES], slope[MAX_CELL_NODES], sum = 0;
    for (int a = 0; a < n; a++) {
        trace[a] = lomac_lagrange(n, a, 0);
        slope[a] = lomac_lagrange_slope(n, a, 0) / (n * (n + 1));
    }
    for (int first = 0, before = axis->nodes - 1; first < axis->nodes;
         before = first + n - 1, first += n) {
        double jump = 0, kink = 0;
        for (int a = 0; a < n; a++) {
            const double right = values[(first + a) * stride], left = values[(before - a) * stride];
            jump += trace[a] * (right - left);
            kink += slope[a] * (right + left);
        }
        sum += first > 0 || axis->periodic ? jump * jump + kink * kink : 0;
    }
    return sum;
}
