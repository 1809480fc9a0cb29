/* f1: the fixed columns that every velocity axis starts with, and their x factor. */
#include "low_rank.h"

/* w, w v and w v^2, made orthonormal in the metric. Whatever is orthogonal to them in that metric
 * has no mass, momentum or energy. */
void lomac_write_axis_basis(Matrix basis, const VelocityAxis *v, Work work)
{
    const Matrix r = lomac_borrow_small(&work, POWERS, POWERS);
    clear(basis.values, basis.rows * POWERS);
    for (int j = 0; j < v->mesh.nodes; j++) {
        const double speed = v->mesh.position[j], w = v->mesh.weight[j] / v->metric[j];
        column(basis, 0)[j] = w;
        column(basis, 1)[j] = w * speed;
        column(basis, 2)[j] = w * speed * speed;
    }
    lomac_qr(column_range(basis, 0, POWERS), r, v->metric, work);
}

/* By forward substitution. */
void lomac_build_f1(Matrix x, const Space *space)
{
    const int rows = x.rows;
    for (int m = 0; m < moment_count(space); m++) {
        const double *moment = space->moment_of_column[m];
        double *values = column(x, m);
        for (int l = 0; l < m; l++)
            for (int i = 0; i < rows; i++)
                values[i] -= moment[l] * column(x, l)[i];
        for (int i = 0; i < rows; i++)
            values[i] /= moment[m];
    }
}
