/* Terms applied to a full grid, for kernels_width.h. Its rows are x, and its columns v. */

static TARGET void NAMED(add_columns)(const Matrix *c, double factor, const Matrix *a,
                                      const double *scale, bool add)
{
    const Vector zero = {0};
    const int rows = c->rows;
    for (int j = 0; j < c->columns; j++) {
        const double *from = column(*a, j), by = scale ? factor * scale[j] : factor;
        double *to = column(*c, j);
        for (int i = 0; i < rows; i += WIDTH)
            STORE(to + i, (add ? LOAD(to + i) : zero) + LOAD(from + i) * by);
    }
}

#define MOST (LOMAC_MAX_DEGREE + 1)

TILE bool all_zero(const double *values)
{
    for (int lane = 0; lane < WIDTH; lane++)
        if (values[lane] != 0)
            return false;
    return true;
}

/* One cell of columns. `sides` holds, for each of its neighbours, the trace and then the lift. */
TILE void add_cell_across(const Matrix *c, int j, const Across *term, const Matrix *a, int cell,
                          const double *block, double sides[2][2 * MOST], int size)
{
    const Vector zero = {0};
    const ptrdiff_t stride = a->stride;
    const double *row_scale = term->row_scale, *from = column(*a, cell * size);
    const double *scale = term->column_scale ? term->column_scale + cell * size : NULL;
    const double factor = term->factor;
    const bool reads[] = {term->stencil->from < 0 && cell > 0,
                          term->stencil->to > 0 && cell + 1 < term->stencil->cells};
    double *to = column(*c, j);
    for (int i = 0, rows = a->rows; i < rows; i += WIDTH) {
        Vector sum[MOST];
        if (row_scale && all_zero(row_scale + i))
            continue;
        EACH (b, size) {
            Vector input = LOAD(from + b * stride + i);
            if (scale)
                input *= scale[b];
            EACH (p, size)
                if (b > 0)
                    sum[p] += input * block[b * size + p];
                else
                    sum[p] = input * block[p];
        }
        EACH (side, 2) {
            const int start = side ? size : -size;
            Vector face = zero;
            if (!reads[side])
                continue;
            EACH (b, size)
                face += LOAD(from + (start + b) * stride + i) *
                        (scale ? scale[start + b] * sides[side][b] : sides[side][b]);
            EACH (p, size)
                sum[p] += face * sides[side][size + p];
        }
        const Vector by = row_scale ? LOAD(row_scale + i) * factor : zero + factor;
        EACH (p, size)
            STORE(to + p * stride + i, LOAD(to + p * stride + i) + sum[p] * by);
    }
}

/* The coefficients are copied, so that no store can alias them. */
TILE void add_cells_across(const Matrix *c, const Across *term, const Matrix *a, int first,
                           int size)
{
    const Stencil *stencil = term->stencil;
    double block[MOST * MOST] = {0}, sides[2][2 * MOST] = {{0}};
    EACH (side, 2) {
        if ((side ? stencil->to : stencil->from) == 0)
            continue;
        const double *beside = stencil_block(stencil, INNER_CELL, 2 * side - 1);
        const double inverse = *beside != 0 ? 1 / *beside : 0;
        EACH (b, size) {
            sides[side][b] = beside[b * size] * inverse;
            sides[side][size + b] = beside[b];
        }
    }
    for (int j = 0, cell = first / size, held = -1; j < c->columns; j += size, cell++) {
        const int kind = cell == 0                    ? FIRST_CELL
                         : cell + 1 == stencil->cells ? LAST_CELL
                                                      : INNER_CELL;
        if (kind != held)
            copy(block, stencil_block(stencil, held = kind, 0), size * size);
        add_cell_across(c, j, term, a, cell, block, sides, size);
    }
}
#undef MOST

static TARGET void NAMED(add_across)(const Matrix *c, const Across *term, const Matrix *a,
                                     int first)
{
    Across own = *term;
    if (term->column_scale) {
        WITH_CELL_SIZE(own.stencil->size, add_cells_across(c, &own, a, first, cell_size));
    } else {
        own.column_scale = NULL; /* so that this copy is compiled without the scaling */
        WITH_CELL_SIZE(own.stencil->size, add_cells_across(c, &own, a, first, cell_size));
    }
}
