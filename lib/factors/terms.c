/* The kinetic equation as a sum of (x operator) (v operator) terms. With Dl and Dr taking face
 * values from the left and the right, and a = E charge / mass, upwinding gives on each axis
 *
 *     f_t = - v+ Dl_x f - v- Dr_x f - (a+ + nu u+) Dl_v f - (a- + nu u-) Dr_v f
 *           + nu (T Dr_v G f + Dr_v (v+ f) + Dl_v (v- f)) */
#include "../scheme/scheme.h"

static void add_term(Sum *sum, double coefficient, const Factors *f, Operator x, Operator v)
{
    sum->term[sum->count++] = (Term){coefficient, f, x, v};
}

static Operator scaling(const double *scale)
{
    return (Operator){.scale = scale};
}

/* The same for a scale that may vanish towards either end, as one sign of a long wave does. */
static Operator sparse_scaling(const double *scale, int rows)
{
    int first = 0, end = rows;
    while (first < rows && scale[first] == 0)
        first++;
    while (end > first && scale[end - 1] == 0)
        end--;
    return (Operator){.scale = scale, .first = first / LANES * LANES, .end = padded(end)};
}

static Operator derivative(int axis, const Stencil *stencil)
{
    return (Operator){.stencil = stencil, .axis = axis};
}

/* Multiplies by v+ or v-, which vanish on half the nodes. A stencil then reaches one cell further,
 * and works on whole cells. */
static Operator half_of_v(const Species *species, int axis, int sign, const Stencil *stencil)
{
    const VelocityAxis *v = &species->v[axis];
    const int unit = stencil ? LANES * v->mesh.cell_nodes : LANES;
    const int reach = stencil ? 2 * v->mesh.cell_nodes : 0, middle = v->mesh.nodes / 2;
    if (sign > 0)
        return (Operator){stencil, v->plus, axis, larger(middle - reach, 0) / unit * unit,
                          v->mesh.rows};
    return (Operator){stencil, v->minus, axis, 0,
                      smaller((middle + reach) / unit * unit + unit, v->mesh.rows)};
}

void lomac_add_level(Sum *sum, double weight, const Factors *f)
{
    if (weight != 0 || sum->count == 0)
        add_term(sum, weight, f, scaling(NULL), scaling(NULL));
}

void lomac_add_streaming(Sum *sum, double weight, const Factors *f)
{
    for (int a = 0; a < x_dims(sum->box); a++) {
        const Axis *x = &sum->box->axis[a];
        add_term(sum, -weight, f, derivative(a, &x->from_left),
                 half_of_v(sum->species, a, +1, NULL));
        add_term(sum, -weight, f, derivative(a, &x->from_right),
                 half_of_v(sum->species, a, -1, NULL));
    }
}

/* The force and the drift share their v operators, and so their terms. */
void lomac_add_acceleration(Sum *sum, double weight, const Factors *f, Matrix field,
                            Matrix external, double nu, Matrix flow, Work *work)
{
    const Species *species = sum->species;
    const int rows = sum->box->rows, pushed = field.columns ? x_dims(sum->box) : 0;
    const double response = species->charge / species->mass;
    for (int a = 0; a < (nu > 0 ? v_dims(species) : pushed); a++) {
        const Axis *v = &species->v[a].mesh;
        double *rising = borrow(work, rows), *falling = borrow(work, rows);
        for (int i = 0; i < rows; i++) {
            const double force =
                a < pushed ? response * (column(field, a)[i] + column(external, a)[i]) : 0;
            const double drift = nu > 0 ? nu * column(flow, a)[i] : 0;
            rising[i] = positive_part(force) + positive_part(drift);
            falling[i] = negative_part(force) + negative_part(drift);
        }
        add_term(sum, -weight, f, sparse_scaling(rising, rows), derivative(a, &v->from_left));
        add_term(sum, -weight, f, sparse_scaling(falling, rows), derivative(a, &v->from_right));
    }
}

/* Drag moves with velocity -v, hence Dr on v+. */
void lomac_add_collisions(Sum *sum, double weight, const Factors *f, Matrix flow)
{
    const Species *species = sum->species;
    const double *temperature = column(flow, v_dims(species));
    for (int a = 0; a < v_dims(species); a++) {
        const VelocityAxis *v = &species->v[a];
        add_term(sum, weight, f, scaling(NULL), half_of_v(species, a, +1, &v->mesh.from_right));
        add_term(sum, weight, f, scaling(NULL), half_of_v(species, a, -1, &v->mesh.from_left));
        add_term(sum, weight, f, scaling(temperature), derivative(a, &v->diffusion));
    }
}

void lomac_list_collisions(Sum *sum, const Factors *f, Matrix flow, Work *work)
{
    const Matrix no_field = {0};
    sum->count = 0;
    lomac_add_collisions(sum, 1, f, flow);
    lomac_add_acceleration(sum, 1, f, no_field, no_field, 1, flow, work);
}
