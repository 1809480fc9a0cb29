/* Stencils applied to columns, for kernels_width.h. A cell's outputs share a short vector. */

#if WIDTH > 1
#define SHORTS ((LOMAC_MAX_DEGREE + SHORT_WIDTH) / SHORT_WIDTH)
#define INPUTS (3 * (LOMAC_MAX_DEGREE + 1))

/* One cell's outputs, from the `span` cells that start at these rows. Spare lanes read past the
 * block, and write past the cell. */
TILE void stencil_cell(double *to, const double *from, const double *scale, const int *start,
                       const double *block, int gap, int size, int span)
{
    const Short zero = {0};
    const int shorts = (size + SHORT_WIDTH - 1) / SHORT_WIDTH;
    Short sum[SHORTS];
    EACH (p, shorts)
        sum[p] = zero;
    EACH (n, span)
        EACH (b, size) {
            const double input =
                scale ? scale[start[n] + b] * from[start[n] + b] : from[start[n] + b];
            EACH (p, shorts) {
                const Short term =
                    *(const Short *)(block + (n * size + b) * gap + p * SHORT_WIDTH) * input;
                if (n + b > 0)
                    sum[p] += term;
                else
                    sum[p] = term;
            }
        }
    EACH (p, shorts)
        *(Short *)(to + p * SHORT_WIDTH) = sum[p];
}

TILE void stencil_end(const Matrix *c, int row, const Stencil *stencil, const double *scale,
                      const Matrix *a, int kind, int size, int span)
{
    const int cells = stencil->cells, cell = kind == FIRST_CELL ? 0 : cells - 1;
    const double *block = stencil_block(stencil, kind, stencil->from);
    int start[3];
    EACH (n, span) {
        const int beside = cell + stencil->from + n;
        start[n] = size * (beside < 0 ? cells - 1 : beside == cells ? 0 : beside);
    }
    for (int j = 0; j < a->columns; j++) {
        double output[LANES], *to = column(*c, j) + row;
        stencil_cell(output, column(*a, j), scale, start, block, size, size, span);
        EACH (b, size)
            to[b] = output[b];
    }
}

/* The inner cells go first and in order, since each spills into the next. */
TILE void stencil_columns(const Matrix *c, const Stencil *stencil, const double *scale,
                          const Matrix *a, int first, int size, int span)
{
    const Vector zero = {0};
    const int last = stencil->cells - 1, begin = first / size, end = (first + c->rows) / size;
    const int inner_begin = larger(begin, 1), inner_cells = smaller(end, last) - inner_begin;
    const int start[] = {0, size, 2 * size}, skip = (inner_begin + stencil->from) * size;
    const double *block = stencil_block(stencil, INNER_CELL, stencil->from);
    const int gap = (size + SHORT_WIDTH - 1) / SHORT_WIDTH * SHORT_WIDTH;
    double own[INPUTS * SHORTS * SHORT_WIDTH]; /* no store can alias this copy */
    EACH (b, span * size)
        EACH (p, (size + SHORT_WIDTH - 1) / SHORT_WIDTH)
            *(Short *)(own + b * gap + p * SHORT_WIDTH) =
                *(const Short *)(block + b * size + p * SHORT_WIDTH);
    block = own;
    for (int j = 0; j < a->columns; j++) {
        const double *from = column(*a, j) + skip, *by = scale ? scale + skip : NULL;
        double *to = column(*c, j);
        UNROLLED (int i = WIDTH; i <= LANES; i += WIDTH)
            STORE(to + c->rows - i, zero); /* any padding */
        to += (inner_begin - begin) * size;
        for (int i = 0; i < inner_cells * size; i += size)
            stencil_cell(to + i, from + i, scale ? by + i : NULL, start, block, gap, size, span);
    }
    if (begin == 0)
        stencil_end(c, 0, stencil, scale, a, FIRST_CELL, size, span);
    if (end > last)
        stencil_end(c, (last - begin) * size, stencil, scale, a, LAST_CELL, size, span);
}

static TARGET void NAMED(apply_stencil)(const Matrix *c, const Stencil *stencil,
                                        const double *scale, const Matrix *a, int first)
{
    const int span = stencil->to - stencil->from + 1;
    if (span == 2 && scale) {
        WITH_CELL_SIZE(stencil->size, stencil_columns(c, stencil, scale, a, first, cell_size, 2));
    } else if (span == 2) {
        WITH_CELL_SIZE(stencil->size, stencil_columns(c, stencil, NULL, a, first, cell_size, 2));
    } else {
        WITH_CELL_SIZE(stencil->size, stencil_columns(c, stencil, NULL, a, first, cell_size, 3));
    }
}

#undef SHORTS
#undef INPUTS
#endif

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
