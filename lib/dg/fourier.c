/* The field solve in two dimensions. It takes the exact Fourier coefficients of the piecewise
 * polynomial charge, divides by |k|^2, differentiates, and returns by the adjoint map. That makes
 * charge -> E skew in the quadrature's inner product, which conserves momentum. */
#include "dg.h"

/* The mesh's own rule would alias. On pieces that span half a radian, five points are exact. */
void lomac_fourier_weights(double *cosine, double *sine, int stride, const Axis *axis, double k)
{
    const int n = axis->cell_nodes, pieces = 1 + (int)(2 * k * axis->width);
    const double *rule = lomac_gauss_rule(5);
    double even[MAX_CELL_NODES] = {0}, odd[MAX_CELL_NODES] = {0};
    for (int piece = 0; piece < pieces; piece++)
        for (int q = 0; q < 5; q++) {
            const double xi = (piece + rule[q]) / pieces,
                         weight = rule[5 + q] * axis->width / pieces;
            const double c = lomac_cos(k * axis->width * xi), s = lomac_sin(k * axis->width * xi);
            for (int a = 0; a < n; a++) {
                even[a] += weight * lomac_lagrange(n, a, xi) * c;
                odd[a] += weight * lomac_lagrange(n, a, xi) * s;
            }
        }
    for (int cell = 0; cell < axis->cells; cell++) {
        const double c = lomac_cos(k * axis->width * cell), s = lomac_sin(k * axis->width * cell);
        for (int a = 0; a < n; a++) {
            cosine[(cell * n + a) * stride] = c * even[a] - s * odd[a];
            sine[(cell * n + a) * stride] = s * even[a] + c * odd[a];
        }
    }
}

/* As many modes as nodes. The sine of mode 0 is there too, as a zero. */
static int mode_count(const Axis *axis)
{
    return 2 * (axis->nodes / 2 + 1);
}

void lomac_carve_transforms(Box *box, Arena *arena)
{
    for (int a = 0; a < x_dims(box); a++) {
        const int nodes = box->axis[a].nodes, modes = mode_count(&box->axis[a]);
        const Matrix wide = matrix(take_zeros(arena, padded(modes) * nodes), modes, nodes);
        const Matrix tall = matrix(take_zeros(arena, padded(nodes) * modes), nodes, modes);
        box->transform[a].forward = a == 0 ? wide : tall;
        box->transform[a].back = a == 0 ? tall : wide;
    }
}

void lomac_build_transforms(Box *box)
{
    for (int a = 0; a < x_dims(box); a++) {
        const Axis *axis = &box->axis[a];
        Transform *transform = &box->transform[a];
        const Matrix tall = a == 0 ? transform->back : transform->forward;
        const Matrix wide = a == 0 ? transform->forward : transform->back;
        const double length = axis->cells * axis->width;
        transform->wave_number = 2 * PI / length;
        for (int m = 0; m < tall.columns; m += 2)
            lomac_fourier_weights(column(tall, m), column(tall, m + 1), 1, axis,
                                  0.5 * m * transform->wave_number);
        for (int m = 0; m < tall.columns; m++)
            for (int i = 0; i < axis->nodes; i++) {
                const double forward = column(tall, m)[i] * sqrt((m < 2 ? 1 : 2) / length);
                const double back = forward / axis->weight[i];
                column(tall, m)[i] = a == 0 ? back : forward;
                column(wide, i)[m] = a == 0 ? forward : back;
            }
    }
}

static void multiply_both_sides(Matrix result, Matrix left, Matrix middle, Matrix right, Work work)
{
    const Matrix half = lomac_borrow_matrix(&work, left.rows, middle.columns);
    work.kernels->product(&half, &left, &middle, false);
    work.kernels->product(&result, &half, &right, false);
}

static Matrix as_plane(const Box *box, double *values)
{
    return matrix(values, box->axis->rows, last_axis(box)->nodes);
}

static Matrix borrow_spectrum(const Box *box, Work *work)
{
    return lomac_borrow_zeros(work, mode_count(box->axis), mode_count(last_axis(box)));
}

/* Without the mean, whose rounding would otherwise leak into the other modes. */
static void to_spectrum(Matrix spectrum, const Box *box, const double *values, Work work)
{
    double *varying = lomac_borrow(&work, box->rows);
    copy(varying, values, box->rows);
    lomac_remove_mean(varying, box);
    multiply_both_sides(spectrum, box->transform->forward, as_plane(box, varying),
                        box->transform[x_dims(box) - 1].forward, work);
}

static void from_spectrum(double *values, const Box *box, Matrix spectrum, Work work)
{
    multiply_both_sides(as_plane(box, values), box->transform->back, spectrum,
                        box->transform[x_dims(box) - 1].back, work);
}

/* Adds minus the derivative along one axis, which exchanges each mode's cosine and sine. */
static void subtract_derivative(Matrix result, const Box *box, int axis, Matrix spectrum)
{
    for (int j = 0; j < spectrum.columns; j++)
        for (int i = 0; i < mode_count(box->axis); i++) {
            const int m = axis ? j : i, mode = m / 2;
            const double k = box->transform[axis].wave_number * (m % 2 ? mode : -mode);
            column(result, j)[i] +=
                k * (axis ? column(spectrum, j ^ 1)[i] : column(spectrum, j)[i ^ 1]);
        }
}

/* Turns a charge's spectrum into its potential's, and writes E = -grad(potential). */
static void field_of_spectrum(Matrix field, Matrix spectrum, const Box *box, Work work)
{
    for (int j = 0; j < spectrum.columns; j++)
        for (int i = 0; i < mode_count(box->axis); i++) {
            const double kx = (i >> 1) * box->transform->wave_number;
            const double ky = (j >> 1) * box->transform[x_dims(box) - 1].wave_number;
            column(spectrum, j)[i] *= i < 2 && j < 2 ? 0 : 1 / (kx * kx + ky * ky);
        }
    for (int a = 0; a < x_dims(box); a++) {
        Work for_axis = work;
        const Matrix component = borrow_spectrum(box, &for_axis);
        subtract_derivative(component, box, a, spectrum);
        from_spectrum(column(field, a), box, component, for_axis);
    }
}

void lomac_solve_field_2d(Matrix field, const Box *box, const double *charge, Work work)
{
    const Matrix spectrum = borrow_spectrum(box, &work);
    to_spectrum(spectrum, box, charge, work);
    field_of_spectrum(field, spectrum, box, work);
    from_spectrum(column(field, x_dims(box)), box, spectrum, work);
}

/* The charge changes by -div(current), and its field by minus the part to be removed. */
void lomac_remove_gradient(Matrix current, const Box *box, Work work)
{
    const Matrix charging = borrow_spectrum(box, &work), component = borrow_spectrum(box, &work);
    const Matrix change = lomac_borrow_matrix(&work, current.rows, current.columns);
    for (int a = 0; a < x_dims(box); a++) {
        to_spectrum(component, box, column(current, a), work);
        subtract_derivative(charging, box, a, component);
    }
    field_of_spectrum(change, charging, box, work);
    for (int i = 0; i < current.rows * current.columns; i++)
        current.values[i] += change.values[i];
}

/* Removing a gradient takes the most: six planes, of nodes or of modes. */
Need lomac_field_need(const Box *box)
{
    return x_dims(box) > 1 ? (Need)6 * padded(mode_count(box->axis)) * mode_count(last_axis(box))
                           : 0;
}
