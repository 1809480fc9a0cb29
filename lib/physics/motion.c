/* Motion along v at a speed a(x). With Dl and Dr taking face values from the left and the right,
 * upwinding gives
 *
 *     f_t = - a+ Dl_v f - a- Dr_v f */
#include "physics.h"

void lomac_add_speed(Motion *motion, int axis, double factor, Matrix a, const double *b, Work *work)
{
    Matrix *parts = &motion->parts[axis];
    if (!parts->values)
        *parts = lomac_borrow_zeros(work, a.rows, 2);
    double *rising = column(*parts, 0), *falling = column(*parts, 1);
    for (int i = 0; i < a.rows; i++) {
        const double speed = factor * (b ? a.values[i] + b[i] : a.values[i]);
        rising[i] += positive_part(speed);
        falling[i] += negative_part(speed);
    }
}

void lomac_add_damping(Motion *motion, int axis, double speed, const Box *box, Work *work)
{
    Matrix *parts = &motion->parts[axis];
    if (!parts->values)
        *parts = lomac_borrow_zeros(work, box->rows, 2);
    EACH_NODE (i, box) {
        column(*parts, 0)[i] += speed / 2;
        column(*parts, 1)[i] -= speed / 2;
    }
}

void lomac_add_motion(Sum *sum, double weight, const Factors *f, const Motion *motion)
{
    for (int a = 0; a < v_dims(sum->space); a++) {
        const Axis *v = &sum->space->v[a].mesh;
        const Matrix parts = motion->parts[a];
        for (int side = 0; side < parts.columns; side++)
            lomac_add_term(sum, -weight, f, lomac_sparse_scaling(column(parts, side), parts.rows),
                           derivative(a, side ? &v->from_right : &v->from_left));
    }
}
