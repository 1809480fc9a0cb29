/* Stencils applied to columns, for kernels_width.h. A cell's outputs share a short vector. */

/* `cells` cells of `size` outputs, each from `inputs` consecutive values. Spare lanes read past the
 * block and spill into the next cell, so the cells must be written in order. */
TILE void stencil_cells(double *to, const double *from, const double *block, int cells, int size,
                        int inputs)
{
#if WIDTH == 1
    for (; cells > 0; cells--, from += size, to += size)
        for (int a = 0; a < size; a++) {
            double sum = block[a] * from[0];
            for (int b = 1; b < inputs; b++)
                sum += block[a + b * size] * from[b];
            to[a] = sum;
        }
#else
    enum { MAX_PARTS = (LOMAC_MAX_DEGREE + SHORT_WIDTH) / SHORT_WIDTH };
    const int parts = (size + SHORT_WIDTH - 1) / SHORT_WIDTH;
    Short weights[MAX_PARTS][3 * (LOMAC_MAX_DEGREE + 1)];
    EACH (p, parts)
        EACH (b, inputs)
            weights[p][b] = *(const Short *)(block + b * size + p * SHORT_WIDTH);
    for (; cells > 0; cells--, from += size, to += size)
        EACH (p, parts) {
            Short sum = weights[p][0] * from[0];
            UNROLLED (int b = 1; b < inputs; b++)
                sum += weights[p][b] * from[b];
            *(Short *)(to + p * SHORT_WIDTH) = sum;
        }
#endif
}

TILE void stencil_end(double *to, const double *from, const Stencil *stencil, int kind, int size,
                      int span)
{
    const int cells = stencil->cells, cell = kind == FIRST_CELL ? 0 : cells - 1;
    double input[3 * (LOMAC_MAX_DEGREE + 1)], output[LANES];
    EACH (n, span) {
        const int beside = cell + stencil->from + n;
        const int wrapped = beside < 0 ? cells - 1 : beside == cells ? 0 : beside;
        EACH (b, size)
            input[n * size + b] = from[wrapped * size + b];
    }
    stencil_cells(output, input, stencil_block(stencil, kind, stencil->from), 1, size, span * size);
    EACH (a, size)
        to[a] = output[a];
}

TILE void stencil_columns(const Matrix *c, const Stencil *stencil, const Matrix *a, int first,
                          int size, int span)
{
    const Vector zero = {0};
    const int last = stencil->cells - 1, begin = first / size, end = (first + c->rows) / size;
    const int inner_begin = larger(begin, 1), inner_cells = smaller(end, last) - inner_begin;
    for (int j = 0; j < a->columns; j++) {
        const double *from = column(*a, j);
        double *to = column(*c, j);
        UNROLLED (int i = WIDTH; i <= LANES; i += WIDTH)
            STORE(to + c->rows - i, zero); /* any padding */
        if (begin == 0)
            stencil_end(to, from, stencil, FIRST_CELL, size, span);
        stencil_cells(
            to + (inner_begin - begin) * size, from + (inner_begin + stencil->from) * size,
            stencil_block(stencil, INNER_CELL, stencil->from), inner_cells, size, span * size);
        if (end > last)
            stencil_end(to + (last - begin) * size, from, stencil, LAST_CELL, size, span);
    }
}

static TARGET void NAMED(apply_stencil)(const Matrix *c, const Stencil *stencil, const Matrix *a,
                                        int first)
{
    if (stencil->to - stencil->from == 1) {
        WITH_CELL_SIZE(stencil->size, stencil_columns(c, stencil, a, first, cell_size, 2));
    } else {
        WITH_CELL_SIZE(stencil->size, stencil_columns(c, stencil, a, first, cell_size, 3));
    }
}

#if LOMAC_MAX_X_DIMS > 1
/* One cell of columns, from the two cells that a one-sided periodic stencil reads. */
TILE void stencil_across(double *to, const double *low, const double *high, const double *block,
                         int rows, int size)
{
    for (int i = 0; i < rows; i += WIDTH) {
        Vector input[2 * (LOMAC_MAX_DEGREE + 1)];
        EACH (b, size) {
            input[b] = LOAD(low + b * rows + i);
            input[size + b] = LOAD(high + b * rows + i);
        }
        EACH (a, size) {
            Vector sum = input[0] * block[a];
            UNROLLED (int b = 1; b < 2 * size; b++)
                sum += input[b] * block[a + b * size];
            STORE(to + a * rows + i, sum);
        }
    }
}

static TARGET void NAMED(apply_stencil_across)(const Matrix *c, const Stencil *stencil,
                                               const Matrix *a, int first)
{
    const int size = stencil->size, cells = stencil->cells;
    const double *block = stencil_block(stencil, INNER_CELL, stencil->from);
    for (int j = 0; j < c->columns; j += size) {
        const int low = ((first + j) / size + stencil->from + cells) % cells;
        const double *from = column(*a, low * size), *next = column(*a, (low + 1) % cells * size);
        WITH_CELL_SIZE(size, stencil_across(column(*c, j), from, next, block, c->rows, cell_size));
    }
}
#endif
