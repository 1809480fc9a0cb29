/* Moves a cell's polynomials right by c cells, and projects them back. With L_a the polynomial of
 * node a and w_a its weight,
 *
 *     B(c)[a][b] = integral from 0 to c of L_a(xi) L_b(xi - c + 1) / w_a
 *     A(c)[a][b] = integral from c to 1 of L_a(xi) L_b(xi - c) / w_a
 *
 * Both are polynomials in c, so a few samples give them exactly at any other c. */
#include "split.h"

void lomac_chebyshev_points(double *points, int count, double range)
{
    for (int j = 0; j < count; j++)
        points[j] = range * (1 - lomac_cos(PI * j / (count - 1))) / 2;
}

void lomac_lagrange_weights(Matrix weights, const double *points, const double *values,
                            const Kernels *kernels)
{
    double scales[2 * MAX_CELL_NODES];
    for (int j = 0; j < weights.columns; j++) {
        double product = 1;
        for (int k = 0; k < weights.columns; k++)
            product *= k == j ? 1 : points[j] - points[k];
        scales[j] = 1 / product;
    }
    kernels->lagrange(&weights, points, scales, values);
}

Matrix lomac_carve_samples(Arena *arena, const Box *box)
{
    const int count = 2 * box->axis->cell_nodes, rows = padded(block_entries(box));
    return matrix(take_zeros(arena, rows * count + count), rows, count);
}

void lomac_build_samples(Matrix samples)
{
    const int n = samples.columns / 2;
    double *points = column(samples, samples.columns);
    const double *node = lomac_gauss_rule(n), *weight = node + n;
    lomac_chebyshev_points(points, 2 * n, 1);
    for (int j = 0; j < 2 * n; j++)
        for (int entry = 0; entry < 2 * n * n; entry++) {
            const int a = entry % n, b = entry / n % n;
            const bool own = entry >= n * n;
            const double c = points[j], width = own ? 1 - c : c;
            for (int q = 0; q < n; q++) {
                const double xi = (own ? c : 0) + width * node[q];
                column(samples, j)[entry] += width * weight[q] / weight[a] *
                                             lomac_lagrange(n, a, xi) *
                                             lomac_lagrange(n, b, xi - c + !own);
            }
        }
}

Matrix lomac_shift_blocks(double *room, Matrix samples, const double *cells, int count,
                          bool in_rows, Work work)
{
    const Matrix blocks = in_rows ? matrix(room, count, samples.columns * samples.columns / 2)
                                  : matrix(room, samples.rows, count);
    if (!cells)
        return blocks;
    const Matrix weights = lomac_borrow_matrix(&work, count, samples.columns);
    lomac_lagrange_weights(weights, column(samples, samples.columns), cells, work.kernels);
    const Matrix turned = lomac_small_transpose(in_rows ? samples : weights, &work);
    work.kernels->product(&blocks, in_rows ? &weights : &samples, &turned, false);
    return blocks;
}
