/* Register-blocked products, for kernels_width.h. They sum in the order of kernels_plain.h. */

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

/* `tall` rows by `wide` columns of s, from row i and column j. It goes down the rows once for each
 * group of parts that the registers can hold. */
TILE void inner_tile(const Matrix *s, double factor, const Matrix *a, const Matrix *b, bool add,
                     int i, int j, int tall, int wide)
{
    const Vector zero = {0};
    const ptrdiff_t a_stride = a->stride, b_stride = b->stride, rows = a->rows;
    const double *left = column(*a, i), *right = column(*b, j);
    const int group = WIDTH < 8 && tall * wide <= 6 ? 2 : 1;
    Vector parts[WIDTH == 8 ? 4 : 2][4][PARTS];
    for (int first = 0; first < PARTS; first += group) {
        Vector sum[WIDTH == 8 ? 4 : 2][4][2];
        EACH (q, wide)
            EACH (p, tall)
                EACH (g, group)
                    sum[q][p][g] = zero;
        for (ptrdiff_t row = first * WIDTH; row < rows; row += LANES)
            EACH (g, group) {
                Vector factors[4];
                EACH (q, wide)
                    factors[q] = LOAD(right + q * b_stride + row + g * WIDTH);
                EACH (p, tall) {
                    Vector value = LOAD(left + p * a_stride + row + g * WIDTH);
                    IN_REGISTER(value);
                    EACH (q, wide)
                        sum[q][p][g] += value * factors[q];
                }
            }
        EACH (q, wide)
            EACH (p, tall)
                EACH (g, group)
                    parts[q][p][first + g] = sum[q][p][g];
    }
    EACH (q, wide) {
        const Short none = {0};
        double *to = column(*s, j + q) + i, totals[4];
        add_lanes(totals, parts[q], tall);
        if (WIDTH >= 4 && tall == 4)
            *(Short *)to = (add ? *(Short *)to : none) + *(Short *)totals * factor;
        else
            EACH (p, tall)
                to[p] = (add ? to[p] : 0) + factor * totals[p];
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
