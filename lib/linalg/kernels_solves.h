/* Many small linear systems at once, one to a lane, for kernels_width.h. */

#define MOST (LOMAC_MAX_DEGREE + 1)

/* Rows first .. size - 1 of the block that couples a cell to the one `offset` away. After the
 * terms' shifts comes the factor. */
TILE void assemble_block(Vector block[MOST][MOST + 2], const BandedSystems *systems,
                         const Vector *shift, int cell, int offset, int first, int size)
{
    const Vector zero = {0};
    const int last = systems->stencil[0]->cells - 1;
    const int kind = cell == 0 ? FIRST_CELL : cell == last ? LAST_CELL : INNER_CELL;
    EACH (b, size)
        UNROLLED (int a = first; a < size; a++)
            block[a][b] = zero + (double)(offset == 0 && a == b);
    EACH (t, BANDED_TERMS) {
        const Stencil *stencil = systems->stencil[t];
        if (offset < stencil->from || offset > stencil->to)
            continue;
        const double *entries = stencil_block(stencil, kind, offset),
                     *profile = systems->profile[t];
        EACH (b, size) {
            const Vector speed = (shift[t] + (profile ? profile[(cell + offset) * size + b] : 0)) *
                                 shift[BANDED_TERMS];
            UNROLLED (int a = first; a < size; a++)
                block[a][b] -= speed * entries[a + b * size];
        }
    }
}

/* Takes the cell before, which is kept as x + z (reach . x_next) = y, out of a cell's equations. */
TILE void eliminate_cell(Vector row[MOST][MOST + 2], const BandedSystems *systems,
                         const Vector *shift, const Vector *before, int cell, int size)
{
    Vector lower[MOST][MOST + 2], reach[MOST];
    assemble_block(lower, systems, shift, cell - 1, 1, size - 1, size);
    EACH (b, size)
        reach[b] = lower[size - 1][b];
    assemble_block(lower, systems, shift, cell, -1, 0, size);
    EACH (a, size) {
        Vector through = lower[a][0] * before[0];
        UNROLLED (int b = 1; b < size; b++)
            through += lower[a][b] * before[2 * b];
        EACH (b, size) {
            row[a][size + 1] -= lower[a][b] * before[2 * b + 1];
            row[a][b] -= through * reach[b];
        }
    }
}

TILE void keep_cell(Vector *kept, Vector row[MOST][MOST + 2], const BandedSystems *systems,
                    const Vector *shift, int cell, int size)
{
    const int gap = 2 * size + 2;
    EACH (a, size)
        EACH (b, size + 1)
            kept[a * gap + b] = row[a][b];
    if (cell + 1 < systems->stencil[0]->cells)
        assemble_block(row, systems, shift, cell, 1, size - 1, size);
    EACH (b, size)
        kept[b * gap + size + 1] = row[size - 1][b];
    if (cell > 0)
        assemble_block(row, systems, shift, cell, -1, 0, size);
    EACH (a, size)
        EACH (b, size)
            kept[a * gap + size + 2 + b] = row[a][b];
}

/* Block Thomas algorithm. A cell sees the next only through the flux at their face, so that block
 * is lift times one row, its reach. Each node keeps z and y; y comes as the right side, and goes as
 * x. If `factored` is given, each node also leaves there its row of the elimination, z, its entry
 * of the reach, and its row of the block to the cell before. */
TILE void solve_cells(const BandedSystems *systems, const Vector *shift, Vector *kept,
                      Vector *factored, int size)
{
    const Vector zero = {0};
    const int cells = systems->stencil[0]->cells;
    Vector row[MOST][MOST + 2];
    for (int cell = 0; cell < cells; cell++) {
        Vector *here = kept + 2 * cell * size;
        assemble_block(row, systems, shift, cell, 0, 0, size);
        EACH (a, size) {
            row[a][size] = zero + systems->lift[a];
            row[a][size + 1] = here[2 * a + 1];
        }
        if (cell > 0)
            eliminate_cell(row, systems, shift, here - 2 * size, cell, size);
        EACH (b, size) {
            const Vector inverse = row[b][b] = 1 / row[b][b];
            UNROLLED (int c = b + 1; c < size + 2; c++) {
                row[b][c] *= inverse;
                EACH (a, size)
                    if (a != b)
                        row[a][c] -= row[a][b] * row[b][c];
            }
        }
        EACH (a, 2 * size)
            here[a] = row[a / 2][size + a % 2];
        if (HAS_SPLIT_GRID && factored)
            keep_cell(factored + cell * size * (2 * size + 2), row, systems, shift, cell, size);
    }
    for (int cell = cells - 2; cell >= 0 && !factored; cell--) {
        Vector *here = kept + 2 * cell * size, flux = zero;
        assemble_block(row, systems, shift, cell, 1, size - 1, size);
        EACH (b, size)
            flux += row[size - 1][b] * here[2 * (size + b) + 1];
        EACH (a, size)
            here[2 * a + 1] -= here[2 * a] * flux;
    }
}
#undef MOST

TILE void load_shifts(Vector *shift, const BandedSystems *systems, int first)
{
    const Vector zero = {0};
    shift[BANDED_TERMS] = zero + systems->factor;
    if (systems->scale)
        shift[BANDED_TERMS] *= LOAD(systems->scale + first);
    for (int t = 0; t < BANDED_TERMS; t++)
        shift[t] = LOAD(column(systems->shift, t) + first);
}

static TARGET void NAMED(solve_banded)(const Matrix *y, const BandedSystems *systems, double *work)
{
    const int size = systems->stencil[0]->size, rows = systems->stencil[0]->cells * size;
    const ptrdiff_t gap = 2 * WIDTH;
    double *rest = work + WIDTH;
    const bool in_rows = LOMAC_MAX_GRID_NODES > 0 && systems->in_rows;
    for (int j = 0; j < (in_rows ? y->rows : y->columns); j += WIDTH) {
        const int lanes = in_rows ? 0 : smaller(WIDTH, y->columns - j);
        Vector shift[BANDED_TERMS + 1];
        load_shifts(shift, systems, j);
        for (int i = 0; in_rows && i < rows; i++)
            STORE(rest + i * gap, LOAD(column(*y, i) + j));
        for (int lane = 0; !in_rows && lane < WIDTH;
             lane++) { /* spare lanes repeat the last column */
            const double *from = column(*y, j + smaller(lane, lanes - 1));
            for (int i = 0; i < rows; i++)
                rest[i * gap + lane] = from[i];
        }
        WITH_CELL_SIZE(size, solve_cells(systems, shift, (Vector *)work, NULL, cell_size));
        for (int i = 0; in_rows && i < rows; i++)
            STORE(column(*y, i) + j, LOAD(rest + i * gap));
        for (int lane = 0; lane < lanes; lane++) {
            double *to = column(*y, j + lane);
            for (int i = 0; i < rows; i++)
                to[i] = rest[i * gap + lane];
        }
    }
}

/* Removes unknowns k .. k + count - 1 from `row`, whose right side is entry n. `upper` is equation
 * k of the unit triangle, packed from entry k + 1 on; returns equation k + count. */
TILE Vector *eliminate_unknowns(Vector *row, Vector *upper, int k, int n, int count)
{
    const Vector *pivot_row[4];
    Vector multiple[4];
    EACH (p, count) {
        multiple[p] = row[k + p];
        EACH (q, p)
            multiple[p] -= multiple[q] * pivot_row[q][k + p];
        pivot_row[p] = upper - (k + p + 1);
        upper += n - (k + p);
    }
    for (int j = k + count; j <= n; j++) {
        Vector entry = row[j];
        EACH (p, count)
            entry -= multiple[p] * pivot_row[p][j];
        row[j] = entry;
    }
    return upper;
}

/* Equation i of the systems at rows node .. node + WIDTH - 1, with the known terms moved right. */
TILE void assemble_equation(Vector *row, const Matrix *y, const DenseSystems *systems,
                            const Vector *coefficient, int node, int i)
{
    const int known = systems->known, columns = y->columns;
    const double *part[4];
    EACH (t, 4)
        part[t] = column(systems->part[t], i);
    for (int j = 0; j < columns; j++) {
        Vector entry = coefficient[0] * part[0][j];
        UNROLLED (int t = 1; t < 4; t++)
            entry += coefficient[t] * part[t][j];
        row[j] = entry;
    }
    for (int t = 4; t < DENSE_TERMS && t < systems->parts; t += 2) {
        const double *first = column(systems->part[t], i),
                     *second = column(systems->part[t + 1], i);
        for (int j = 0; j < columns; j++)
            row[j] += coefficient[t] * first[j] + coefficient[t + 1] * second[j];
    }
    row[known + i] += 1;
    row[columns] = LOAD(column(*y, known + i) + node);
    for (int j = 0; j < known; j++)
        row[columns] -= row[j] * LOAD(column(*y, j) + node);
}

static TARGET void NAMED(solve_dense)(const Matrix *y, const DenseSystems *systems, double *work)
{
    const Vector zero = {0};
    const int known = systems->known, n = y->columns - known;
    Vector *row = (Vector *)work + known, *triangle = row + n + 1;
    for (int node = 0; node < y->rows; node += WIDTH) {
        Vector coefficient[DENSE_TERMS], *upper = triangle;
        for (int t = 0; t < DENSE_TERMS; t++) {
            const double *values = systems->coefficient[t];
            coefficient[t] = zero - systems->factor;
            if (values)
                coefficient[t] *= LOAD(values + node);
            if (systems->scale)
                coefficient[t] *= LOAD(systems->scale + node);
        }
        for (int i = 0; i < n; i++) {
            int k = 0;
            assemble_equation(row - known, y, systems, coefficient, node, i);
            for (upper = triangle; k + 4 <= i; k += 4)
                upper = eliminate_unknowns(row, upper, k, n, 4);
            for (; k < i; k++)
                upper = eliminate_unknowns(row, upper, k, n, 1);
            const Vector inverse = 1 / row[i];
            for (int j = i + 1; j <= n; j++)
                *upper++ = row[j] * inverse;
        }
        for (int i = n - 1; i >= 0; i--) {
            Vector unknown = *--upper;
            for (int j = n - 1; j > i; j--)
                unknown -= *--upper * row[j];
            STORE(column(*y, known + i) + node, row[i] = unknown);
        }
    }
}
