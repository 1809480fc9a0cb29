/* The two products without vectors, in loops that stay in registers even when built for size.
 *
 * Every width keeps this order of summation: a sum over columns runs left to right, and a sum over
 * rows keeps eight partial sums, of every eighth row. */

/* Four columns at a time. Where fewer are left, the last is found more than once. */
static void NAMED(product)(const Matrix *c, const Matrix *a, const Matrix *s, bool add)
{
    const int last = c->columns - 1;
    for (int j0 = 0; j0 <= last; j0 += 4) {
        const int j1 = smaller(j0 + 1, last), j2 = smaller(j0 + 2, last),
                  j3 = smaller(j0 + 3, last);
        const double *s0 = column(*s, j0), *s1 = column(*s, j1), *s2 = column(*s, j2),
                     *s3 = column(*s, j3);
        double *c0 = column(*c, j0), *c1 = column(*c, j1), *c2 = column(*c, j2),
               *c3 = column(*c, j3);
        for (int i = 0; i < c->rows; i++) {
            const double *from = a->values + i;
            double sum0 = add ? c0[i] : 0, sum1 = add ? c1[i] : 0;
            double sum2 = add ? c2[i] : 0, sum3 = add ? c3[i] : 0;
            for (int k = 0; k < a->columns; k++, from += a->stride) {
                sum0 += *from * s0[k], sum1 += *from * s1[k];
                sum2 += *from * s2[k], sum3 += *from * s3[k];
            }
            c0[i] = sum0, c1[i] = sum1, c2[i] = sum2, c3[i] = sum3;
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
