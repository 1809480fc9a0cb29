/* The two products and the stencil without vectors, in loops that stay in registers even when built
 * for size.
 *
 * Every width keeps this order of summation: a sum over columns runs left to right, and a sum over
 * rows keeps eight partial sums, of every eighth row. */

/* Two rows by four columns at a time. Where fewer columns are left, the last is found more than
 * once. */
static void NAMED(product)(const Matrix *c, const Matrix *a, const Matrix *s, bool add)
{
    const int last = c->columns - 1, stride = a->stride;
    for (int j0 = 0; j0 <= last; j0 += 4) {
        const int j1 = smaller(j0 + 1, last), j2 = smaller(j0 + 2, last),
                  j3 = smaller(j0 + 3, last);
        double *c0 = column(*c, j0), *c1 = column(*c, j1), *c2 = column(*c, j2),
               *c3 = column(*c, j3);
        for (int i = 0; i < c->rows; i += 2) {
            const double *from = a->values + i, *s0 = column(*s, j0), *s1 = column(*s, j1),
                         *s2 = column(*s, j2), *s3 = column(*s, j3), *end = s0 + a->columns;
            double p0 = 0, p1 = 0, p2 = 0, p3 = 0, q0 = 0, q1 = 0, q2 = 0, q3 = 0;
            if (add) {
                p0 = c0[i], p1 = c1[i], p2 = c2[i], p3 = c3[i];
                q0 = c0[i + 1], q1 = c1[i + 1], q2 = c2[i + 1], q3 = c3[i + 1];
            }
            for (; s0 < end; s0++, s1++, s2++, s3++, from += stride) {
                p0 += from[0] * *s0, p1 += from[0] * *s1, p2 += from[0] * *s2, p3 += from[0] * *s3;
                q0 += from[1] * *s0, q1 += from[1] * *s1, q2 += from[1] * *s2, q3 += from[1] * *s3;
            }
            c0[i] = p0, c1[i] = p1, c2[i] = p2, c3[i] = p3;
            c0[i + 1] = q0, c1[i + 1] = q1, c2[i + 1] = q2, c3[i + 1] = q3;
        }
    }
}

static void NAMED(inner)(const Matrix *s, double factor, const Matrix *a, const Matrix *b, bool add)
{
    for (int j = 0; j < b->columns; j++)
        for (int i = 0; i < a->columns; i++) {
            const double *u = column(*a, i), *v = column(*b, j), *end = u + a->rows;
            double *to = column(*s, j) + i;
            double p0 = 0, p1 = 0, p2 = 0, p3 = 0, p4 = 0, p5 = 0, p6 = 0, p7 = 0;
            for (; u < end; u += LANES, v += LANES) {
                p0 += u[0] * v[0], p1 += u[1] * v[1], p2 += u[2] * v[2], p3 += u[3] * v[3];
                p4 += u[4] * v[4], p5 += u[5] * v[5], p6 += u[6] * v[6], p7 += u[7] * v[7];
            }
            *to = (add ? *to : 0) + factor * (((p0 + p4) + (p1 + p5)) + ((p2 + p6) + (p3 + p7)));
        }
}

/* One cell of a stencil, for two columns at once: `next` leads from the first to the second, in the
 * input and then in the output. Its inputs are the `span` cells that start at these rows. Minus
 * zero plus any number is that number, to the bit. */
static void plain_cell(double *to, const double *from, const ptrdiff_t next[2], const double *scale,
                       const int *start, const double *block, int size, int span)
{
    double p0 = -0.0, p1 = p0, p2 = p0, p3 = p0, p4 = p0, q0 = p0, q1 = p0, q2 = p0, q3 = p0,
           q4 = p0;
    for (int n = 0; n < span; n++) {
        const double *first = from + start[n], *second = first + next[0], *end = first + size,
                     *by = scale ? scale + start[n] : NULL;
        for (; first < end; block += size) {
            double u = *first++, v = *second++;
            if (by)
                u *= *by, v *= *by++;
            p0 += block[0] * u, q0 += block[0] * v, p1 += block[1] * u, q1 += block[1] * v;
            if (size == 2)
                continue;
            p2 += block[2] * u, q2 += block[2] * v;
            if (size == 3)
                continue;
            p3 += block[3] * u, q3 += block[3] * v;
            if (size == 5)
                p4 += block[4] * u, q4 += block[4] * v;
        }
    }
    double *other = to + next[1];
    to[0] = p0, to[1] = p1, other[0] = q0, other[1] = q1;
    if (size > 2)
        to[2] = p2, other[2] = q2;
    if (size > 3)
        to[3] = p3, other[3] = q3;
    if (size > 4)
        to[4] = p4, other[4] = q4;
}

static void NAMED(apply_stencil)(const Matrix *c, const Stencil *stencil, const double *scale,
                                 const Matrix *a, int first)
{
    const int size = stencil->size, cells = stencil->cells, span = stencil->to - stencil->from + 1;
    const int end = smaller((first + c->rows) / size, cells);
    for (int j = 0; j < a->columns; j++)
        for (int i = end * size - first; i < c->rows; i++)
            column(*c, j)[i] = 0;
    for (int cell = first / size; cell < end; cell++) {
        const double *block = stencil_block(stencil,
                                            cell == cells - 1 ? LAST_CELL
                                            : cell == 0       ? FIRST_CELL
                                                              : INNER_CELL,
                                            stencil->from);
        int start[3];
        for (int n = 0; n < span; n++)
            start[n] = (cell + stencil->from + n + cells) % cells * size;
        for (int j = 0; j < a->columns; j += 2) {
            const bool pair = j + 1 < a->columns;
            const ptrdiff_t next[] = {pair * a->stride, pair * c->stride};
            plain_cell(column(*c, j) + cell * size - first, column(*a, j), next, scale, start,
                       block, size, span);
        }
    }
}
