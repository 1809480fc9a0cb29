/* Register-blocked products, for kernels_width.h.
 *
 * The order of summation, at every width: a sum over columns runs left to right. A sum over rows
 * keeps LANES partial sums, of every LANES-th row, and adds them in neighbouring pairs. */

/* `tall` vectors by `wide` columns of c, from row i and column j. */
TILE void product_tile(const Matrix *c, const Matrix *a, const Matrix *s, bool add, int i, int j,
                       int tall, int wide)
{
    const Vector zero = {0};
    const ptrdiff_t a_stride = a->stride, s_stride = s->stride, c_stride = c->stride;
    const double *from = a->values + i, *weights = column(*s, j);
    double *to = column(*c, j) + i;
    Vector sum[4][4];
    EACH (q, wide)
        EACH (p, tall)
            sum[q][p] = add ? LOAD(to + q * c_stride + p * WIDTH) : zero;
    for (int left = a->columns; left > 0; left--, from += a_stride, weights++)
        EACH (q, wide)
            EACH (p, tall)
                sum[q][p] += LOAD(from + p * WIDTH) * weights[q * s_stride];
    EACH (q, wide)
        EACH (p, tall)
            STORE(to + q * c_stride + p * WIDTH, sum[q][p]);
}

TILE void product_rows(const Matrix *c, const Matrix *a, const Matrix *s, bool add, int i, int tall)
{
    int j = 0;
    for (; j + 4 <= c->columns; j += 4)
        product_tile(c, a, s, add, i, j, tall, 4);
    if (c->columns - j == 3)
        product_tile(c, a, s, add, i, j, tall, 3);
    else if (c->columns - j == 2)
        product_tile(c, a, s, add, i, j, tall, 2);
    else if (c->columns - j == 1)
        product_tile(c, a, s, add, i, j, tall, 1);
}

static TARGET void NAMED(product)(const Matrix *c, const Matrix *a, const Matrix *s, bool add)
{
    const int tall = WIDTH == 8 ? 4 : 2; /* AVX-512 has twice the registers */
    int i = 0;
    for (; i + tall * WIDTH <= c->rows; i += tall * WIDTH)
        product_rows(c, a, s, add, i, tall);
    if (WIDTH == 8 && (c->rows & 16)) {
        product_rows(c, a, s, add, i, 2);
        i += 16;
    }
    if (WIDTH == 8 && (c->rows & 8))
        product_rows(c, a, s, add, i, 1);
}

/* totals[p] = the sum of the lanes of v[p], for four vectors at once. */
TILE void add_lanes(const Vector v[4], double totals[4])
{
#if WIDTH == 8
#define PAIRS(a, b)                                                                                \
    (SHUFFLE(a, b, 0, 8, 2, 10, 4, 12, 6, 14) + SHUFFLE(a, b, 1, 9, 3, 11, 5, 13, 7, 15))
    const Vector low = PAIRS(v[0], v[1]), high = PAIRS(v[2], v[3]);
    const Vector fours = SHUFFLE(low, high, 0, 1, 8, 9, 4, 5, 12, 13) +
                         SHUFFLE(low, high, 2, 3, 10, 11, 6, 7, 14, 15);
    const Vector all = fours + SHUFFLE(fours, fours, 4, 5, 6, 7, 0, 1, 2, 3);
    *(Short *)totals = (Short){all[0], all[1], all[2], all[3]};
#elif WIDTH == 4
#define PAIRS(a, b) (SHUFFLE(a, b, 0, 4, 2, 6) + SHUFFLE(a, b, 1, 5, 3, 7))
    const Vector low = PAIRS(v[0], v[1]), high = PAIRS(v[2], v[3]);
    STORE(totals, SHUFFLE(low, high, 0, 1, 4, 5) + SHUFFLE(low, high, 2, 3, 6, 7));
#elif WIDTH == 2
    EACH (p, 4)
        totals[p] = v[p][0] + v[p][1];
#else
    copy(totals, v, 4);
#endif
#undef PAIRS
}

/* Narrow vectors cover the LANES partial sums in several passes; this adds them into pass 0. */
TILE void add_passes(double totals[LANES / WIDTH][4])
{
    UNROLLED (int gap = 1; gap < LANES / WIDTH; gap *= 2)
        UNROLLED (int pass = 0; pass < LANES / WIDTH; pass += 2 * gap)
            EACH (p, 4)
                totals[pass][p] += totals[pass + gap][p];
}

/* `tall` rows by `wide` columns of s, from row i and column j. */
TILE void inner_tile(const Matrix *s, double factor, const Matrix *a, const Matrix *b, bool add,
                     int i, int j, int tall, int wide)
{
    const Vector zero = {0};
    const ptrdiff_t a_stride = a->stride, b_stride = b->stride, rows = a->rows;
    const double *left = column(*a, i), *right = column(*b, j);
    double totals[WIDTH == 8 ? 4 : 2][LANES / WIDTH][4];
    for (int pass = 0; pass < LANES / WIDTH; pass++) {
        Vector sum[4][4];
        EACH (q, wide)
            EACH (p, 4)
                sum[q][p] = zero;
        for (ptrdiff_t row = pass * WIDTH; row < rows; row += LANES)
            EACH (q, wide)
                EACH (p, tall)
                    sum[q][p] += LOAD(left + p * a_stride + row) * LOAD(right + q * b_stride + row);
        EACH (q, wide)
            add_lanes(sum[q], totals[q][pass]);
    }
    EACH (q, wide) {
        double *to = column(*s, j + q) + i;
        add_passes(totals[q]);
        EACH (p, tall)
            to[p] = (add ? to[p] : 0) + factor * totals[q][0][p];
    }
}

TILE void inner_columns(const Matrix *s, double factor, const Matrix *a, const Matrix *b, bool add,
                        int j, int wide)
{
    int i = 0;
    for (; i + 4 <= a->columns; i += 4)
        inner_tile(s, factor, a, b, add, i, j, 4, wide);
    if (a->columns - i == 3)
        inner_tile(s, factor, a, b, add, i, j, 3, wide);
    else if (a->columns - i == 2)
        inner_tile(s, factor, a, b, add, i, j, 2, wide);
    else if (a->columns - i == 1)
        inner_tile(s, factor, a, b, add, i, j, 1, wide);
}

static TARGET void NAMED(inner)(const Matrix *s, double factor, const Matrix *a, const Matrix *b,
                                bool add)
{
    const int wide = WIDTH == 8 ? 4 : 2;
    int j = 0;
    for (; j + wide <= b->columns; j += wide)
        inner_columns(s, factor, a, b, add, j, wide);
    if (WIDTH == 8 && (b->columns & 2)) {
        inner_columns(s, factor, a, b, add, j, 2);
        j += 2;
    }
    if (b->columns & 1)
        inner_columns(s, factor, a, b, add, j, 1);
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
    double totals[LANES / WIDTH][4];
    for (int pass = 0; pass < LANES / WIDTH; pass++) {
        Vector sum[4] = {zero, zero, zero, zero};
        for (int i = pass * WIDTH; i < rows; i += LANES) {
            sum[0] += LOAD(a + i) * LOAD(a + i);
            sum[1] += LOAD(a + i) * LOAD(b + i);
            sum[2] += LOAD(b + i) * LOAD(b + i);
        }
        add_lanes(sum, totals[pass]);
    }
    add_passes(totals);
    copy(products, totals[0], 4);
}

static TARGET void NAMED(rotate)(double *a, double *b, int rows, double cosine, double sine)
{
    for (int i = 0; i < rows; i += WIDTH) {
        const Vector first = LOAD(a + i), second = LOAD(b + i);
        STORE(a + i, first * cosine - second * sine);
        STORE(b + i, first * sine + second * cosine);
    }
}
