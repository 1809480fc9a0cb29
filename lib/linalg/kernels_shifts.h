/* What a split step does to a full grid, for kernels_width.h. Its rows are x, and its columns v. */

#define MOST (LOMAC_MAX_DEGREE + 1)
#define SPANS ((MOST + WIDTH - 1) / WIDTH) /* vectors that hold a cell */

/* One column of lines. Spare lanes write past each cell, and the next cell writes over them. */
TILE void shift_column(double *to, const double *from, int rows, const double *blocks, int whole,
                       const Moves *moves, const double *ghost, int size)
{
    const Vector zero = {0};
    const int cells = moves->cells, spans = (size + WIDTH - 1) / WIDTH, gap = padded(cells * size);
    Vector block[2 * MOST][SPANS];
    EACH (b, 2 * size)
        EACH (p, spans)
            block[b][p] = LOAD(blocks + b * size + p * WIDTH);
    for (int line = 0; line < rows; line += gap, from += gap) {
        const bool periodic = moves->periodic;
        int source = periodic ? cells - 1 - whole : -1 - whole;
        const double *before = source < 0 ? ghost : from + source * size;
        for (int cell = 0; cell < cells; cell++) {
            source = periodic && source == cells - 1 ? 0 : source + 1;
            const double *here = source < 0 || source >= cells ? ghost : from + source * size;
            EACH (p, spans) {
                Vector left = block[0][p] * before[0], own = block[size][p] * here[0];
                UNROLLED (int b = 1; b < size; b++) {
                    left += block[b][p] * before[b];
                    own += block[size + b][p] * here[b];
                }
                STORE(to + line + cell * size + p * WIDTH, left + own);
            }
            before = here;
        }
        EACH (p, LANES / WIDTH)
            STORE(to + line + cells * size + p * WIDTH, zero);
    }
}

static TARGET void NAMED(shift_along)(const Matrix *c, const Matrix *a, const Moves *moves,
                                      const double *ghosts, double *work)
{
    const int rows = a->rows;
    for (int j = 0; j < a->columns; j++) {
        double *to = column(*c, j);
        WITH_CELL_SIZE(moves->size,
                       shift_column(work, column(*a, j), rows, column(moves->blocks, j),
                                    moves->whole[j], moves, ghosts + j * cell_size, cell_size));
        for (int i = 0; i < rows; i += WIDTH)
            STORE(to + i, LOAD(work + i));
    }
}

/* Adds to `kept` the lanes that move by `whole` cells, from the cell before the first on. */
TILE void gather_cells(Vector *kept, const double *from, ptrdiff_t stride, Vector mask, int whole,
                       bool add, const Moves *moves, int size)
{
    const Vector zero = {0};
    const int cells = moves->cells;
    for (int cell = 0; cell <= cells; cell++) {
        int source = cell - 1 - whole;
        source += moves->periodic && source < 0 ? cells : 0;
        EACH (b, size) {
            Vector value = zero;
            if (add)
                value = kept[cell * size + b];
            if (source >= 0 && source < cells) {
                PREFETCH(from + (source * size + b) * stride + 2 * LANES);
                value += LOAD(from + (source * size + b) * stride) * mask;
            }
            kept[cell * size + b] = value;
        }
    }
}

TILE void shift_rows(const Matrix *c, const Matrix *a, const Moves *moves, int node, Vector *kept,
                     int size)
{
    const Vector zero = {0};
    const ptrdiff_t stride = a->stride;
    Vector block[2 * MOST * MOST];
    for (int i = 0; i < a->rows; i += WIDTH) {
        const int *whole = moves->whole + (node < 0 ? i : node);
        for (int e = 0; (node < 0 || i == 0) && e < 2 * size * size; e++)
            if (node < 0)
                block[e] = LOAD(column(moves->blocks, e) + i);
            else
                block[e] = zero + column(moves->blocks, node)[e];
        if (node >= 0)
            gather_cells(kept, a->values + i, stride, zero + 1, *whole, false, moves, size);
        for (int lane = 0; node < 0 && lane < WIDTH; lane++) {
            double mask[WIDTH];
            int first = 0;
            while (whole[first] != whole[lane])
                first++;
            if (first < lane)
                continue;
            EACH (other, WIDTH)
                mask[other] = whole[other] == whole[lane];
            gather_cells(kept, a->values + i, stride, LOAD(mask), whole[lane], lane > 0, moves,
                         size);
        }
        for (int first = 0; first < moves->cells * size; first += size) {
            Vector sum[MOST];
            EACH (b, 2 * size) {
                Vector input = kept[first + b];
                IN_REGISTER(input);
                EACH (p, size)
                    if (b > 0)
                        sum[p] += input * block[b * size + p];
                    else
                        sum[p] = input * block[p];
            }
            EACH (p, size)
                STORE(c->values + (first + p) * stride + i, sum[p]);
        }
    }
}

static TARGET void NAMED(shift_across)(const Matrix *c, const Matrix *a, const Moves *moves,
                                       int node, double *work)
{
    WITH_CELL_SIZE(moves->size, shift_rows(c, a, moves, node, (Vector *)work, cell_size));
}

static TARGET void NAMED(factor_banded)(double *factored, const BandedSystems *systems, int first,
                                        int count, double *work)
{
    const int size = systems->stencil[0]->size, rows = systems->stencil[0]->cells * size;
    for (int lane = 0; lane < count; lane += WIDTH) {
        Vector shift[BANDED_TERMS + 1];
        load_shifts(shift, systems, first + lane);
        clear(work, 2 * WIDTH * rows);
        WITH_CELL_SIZE(size,
                       solve_cells(systems, shift, (Vector *)work,
                                   (Vector *)(factored + lane * rows * (2 * size + 2)), cell_size));
    }
}

/* Repeats on y what solve_cells did to its right side. */
TILE void substitute_cells(Vector *y, const Vector *factored, int cells, int size)
{
    const int gap = 2 * size + 2;
    for (int cell = 0; cell < cells; cell++) {
        const Vector *row = factored + cell * size * gap;
        Vector value[MOST];
        EACH (a, size) {
            value[a] = y[cell * size + a];
            if (cell > 0)
                EACH (b, size)
                    value[a] -= row[a * gap + size + 2 + b] * y[(cell - 1) * size + b];
        }
        EACH (b, size) {
            value[b] *= row[b * gap + b];
            EACH (a, size)
                if (a != b)
                    value[a] -= row[a * gap + b] * value[b];
        }
        EACH (a, size)
            y[cell * size + a] = value[a];
    }
    for (int cell = cells - 2; cell >= 0; cell--) {
        const Vector *row = factored + cell * size * gap;
        Vector flux = row[size + 1] * y[(cell + 1) * size];
        UNROLLED (int b = 1; b < size; b++)
            flux += row[b * gap + size + 1] * y[(cell + 1) * size + b];
        EACH (a, size)
            y[cell * size + a] -= row[a * gap + size] * flux;
    }
}

static TARGET void NAMED(solve_twice)(const Matrix *y, double *const factored[2], int size,
                                      double overshoot, double *work)
{
    const int nodes = y->columns, cells = nodes / size;
    Vector *kept = (Vector *)work;
    for (int lane = 0; lane < y->rows; lane += WIDTH) {
        for (int stage = 0; stage < 2; stage++) {
            for (int j = 0; j < nodes; j++) {
                const Vector old = LOAD(column(*y, j) + lane);
                if (stage)
                    kept[j] = old + (kept[j] - old) * overshoot;
                else
                    kept[j] = old;
            }
            WITH_CELL_SIZE(
                size, substitute_cells(
                          kept, (const Vector *)(factored[stage] + lane * nodes * (2 * size + 2)),
                          cells, cell_size));
        }
        for (int j = 0; j < nodes; j++)
            STORE(column(*y, j) + lane, kept[j]);
    }
}

#undef MOST
#undef SPANS
