/* Sums, scalings and rotations of whole columns, for kernels_width.h. */

/* A partial sum takes PARTS vectors. */
#define PARTS (LANES / WIDTH)

/* Finishes four sums at once. */
TILE void add_lanes(double totals[4], Vector parts[4][PARTS], int count)
{
#if WIDTH >= 4
    Short q[4];
    EACH (p, 4) {
#if WIDTH == 8
        const Vector whole = parts[p < count ? p : 0][0];
        q[p] = (Short){whole[0], whole[1], whole[2], whole[3]} +
               (Short){whole[4], whole[5], whole[6], whole[7]};
#else
        q[p] = parts[p < count ? p : 0][0] + parts[p < count ? p : 0][1];
#endif
    }
    const Short low = SHUFFLE(q[0], q[1], 0, 4, 2, 6) + SHUFFLE(q[0], q[1], 1, 5, 3, 7);
    const Short high = SHUFFLE(q[2], q[3], 0, 4, 2, 6) + SHUFFLE(q[2], q[3], 1, 5, 3, 7);
    *(Short *)totals = SHUFFLE(low, high, 0, 1, 4, 5) + SHUFFLE(low, high, 2, 3, 6, 7);
#else
    EACH (p, count) {
        const Vector *v = parts[p];
#if WIDTH == 2
        const Vector low = v[0] + v[2], high = v[1] + v[3];
        totals[p] = (low[0] + low[1]) + (high[0] + high[1]);
#else
        totals[p] = ((v[0] + v[4]) + (v[1] + v[5])) + ((v[2] + v[6]) + (v[3] + v[7]));
#endif
    }
#endif
}

static TARGET void NAMED(scale)(const Matrix *c, double factor, const Matrix *a)
{
    const int rows = a->rows;
    for (int j = 0; j < a->columns; j++) {
        const double *from = column(*a, j);
        double *to = column(*c, j);
        for (int i = 0; i < rows; i += WIDTH)
            STORE(to + i, LOAD(from + i) * factor);
    }
}

static TARGET void NAMED(scale_rows)(const Matrix *c, const double *scale, const Matrix *a)
{
    const int rows = a->rows;
    for (int j = 0; j < a->columns; j++) {
        const double *from = column(*a, j);
        double *to = column(*c, j);
        for (int i = 0; i < rows; i += WIDTH)
            STORE(to + i, LOAD(scale + i) * LOAD(from + i));
    }
}

static TARGET void NAMED(pair_products)(const double *a, const double *b, int rows,
                                        double products[4])
{
    const Vector zero = {0};
    Vector parts[4][PARTS];
    for (int part = 0; part < PARTS; part++) {
        Vector sum[3] = {zero, zero, zero};
        for (int i = part * WIDTH; i < rows; i += LANES) {
            sum[0] += LOAD(a + i) * LOAD(a + i);
            sum[1] += LOAD(a + i) * LOAD(b + i);
            sum[2] += LOAD(b + i) * LOAD(b + i);
        }
        EACH (p, 3)
            parts[p][part] = sum[p];
    }
    add_lanes(products, parts, 3);
}

static TARGET void NAMED(rotate)(double *a, double *b, int rows, double cosine, double sine)
{
    for (int i = 0; i < rows; i += WIDTH) {
        const Vector first = LOAD(a + i), second = LOAD(b + i);
        STORE(a + i, first * cosine - second * sine);
        STORE(b + i, first * sine + second * cosine);
    }
}

#if LOMAC_WITH_SPLIT
/* The factors before each point, and then those after it. */
static TARGET void NAMED(lagrange)(const Matrix *c, const double *points, const double *scales,
                                   const double *values)
{
    const Vector zero = {0};
    const Matrix to = *c;
    for (int i = 0; i < to.rows; i += WIDTH) {
        const Vector value = LOAD(values + i);
        Vector before = zero + 1, after = zero + 1;
        for (int j = 0; j < to.columns; before *= value - points[j++])
            STORE(column(to, j) + i, before * scales[j]);
        for (int j = to.columns - 1; j >= 0; after *= value - points[j--])
            STORE(column(to, j) + i, LOAD(column(to, j) + i) * after);
    }
}
#endif
