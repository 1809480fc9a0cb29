/* Every kernel, at every vector width that this processor has, against its definition. */
#include "matrices.h"
#include "solver/solver.h"

static Kernels kernels_of_width(int width)
{
    Kernels kernels;
    describe("width %d", lomac_choose_kernels(&kernels, width));
    return kernels;
}

static void products_match_their_definitions(void)
{
    for (int trial = 0; trial < 300; trial++) {
        const Kernels kernels = kernels_of_width(2 << trial % 3);
        const int rows = 1 + trial * 7 % 71, inner = 1 + trial % 11, columns = 1 + trial % 13;
        const Matrix a = random_matrix(rows, inner), s = random_matrix(inner, columns);
        const Matrix c = random_matrix(rows, columns), gram = zero_matrix(inner, columns);
        kernels.inner(&gram, 1, &a, &c, false);
        CHECK_BELOW(distance(gram, times(transposed(a, rows), c)), 1e-13);
        kernels.product(&c, &a, &s, false);
        CHECK(distance(c, times(a, s)) == 0);
        kernels.product(&c, &a, &s, true);
        kernels.scale(&c, 0.5, &c);
        CHECK_BELOW(distance(c, times(a, s)), 1e-14);
    }
}

static Stencil random_stencil(int cells, int size, int from, int to, bool walls)
{
    const Stencil stencil = {random_matrix(9 * size * size + LANES, 1).values, cells, size, from,
                             to};
    if (walls && from < 0)
        clear(stencil_block(&stencil, FIRST_CELL, -1), size * size);
    if (walls && to > 0)
        clear(stencil_block(&stencil, LAST_CELL, 1), size * size);
    return stencil;
}

static Matrix as_matrix(const Stencil *stencil)
{
    const int n = stencil->size, cells = stencil->cells;
    const Matrix a = zero_matrix(cells * n, cells * n);
    for (int cell = 0; cell < cells; cell++)
        for (int offset = stencil->from; offset <= stencil->to; offset++) {
            const int kind = cell == cells - 1 ? LAST_CELL : cell == 0 ? FIRST_CELL : INNER_CELL;
            for (int e = 0; e < n * n; e++)
                column(a, (cell + offset + cells) % cells * n + e / n)[cell * n + e % n] +=
                    stencil_block(stencil, kind, offset)[e];
        }
    return a;
}

static void stencils_match_their_matrices(void)
{
    for (int trial = 0; trial < 3 * 4 * 3 * 5; trial++) {
        const Kernels kernels = kernels_of_width(2 << trial % 3);
        const int size = 2 + trial / 3 % 4, reach = trial / 12 % 3, cells = 1 << trial / 36;
        const Stencil stencil =
            random_stencil(cells + trial / 108, size, reach == 0 ? 0 : -1, reach != 1, false);
        const Matrix a = random_matrix(stencil.cells * size, 3), c = random_matrix(a.rows, 3);
        const double *scale = reach < 2 && trial % 2 ? random_matrix(a.rows, 1).values : NULL;
        kernels.apply_stencil(&c, &stencil, scale, &a, 0);
        if (scale)
            kernels.scale_rows(&a, scale, &a);
        CHECK_BELOW(distance(c, times(as_matrix(&stencil), a)), 1e-14);
    }
}

static void banded_solves_leave_no_residual(void)
{
    for (int trial = 0; trial < 24; trial++) {
        const Kernels kernels = kernels_of_width(2 << trial % 3);
        const int size = 2 + trial % 4, cells = 2 + trial % 5, rows = size * cells,
                  count = 1 + trial;
        const Stencil stencil[] = {random_stencil(cells, size, -1, 1, true),
                                   random_stencil(cells, size, 0, 1, true),
                                   random_stencil(cells, size, -1, 0, true)};
        const Matrix profile = random_matrix(rows, 3), y = random_matrix(rows, count),
                     x = copy_of(y);
        BandedSystems systems = {{stencil, stencil + 1, stencil + 2},
                                 {NULL, column(profile, 1), column(profile, 2)},
                                 random_matrix(count, 3),
                                 0.05,
                                 false,
                                 {0},
                                 NULL};
        for (int a = 0; a < size; a++)
            systems.lift[a] = a < size - 1 ? random_number() : 1;
        for (int block = 0; block < 2 * CELL_KINDS; block++) { /* the third reads no next cell */
            double *next = stencil_block(&stencil[block / CELL_KINDS], block % CELL_KINDS, 1);
            for (int e = 0; e < size * size; e++)
                next[e] = systems.lift[e % size] * next[e / size * size + size - 1];
        }
        clear(profile.values, rows);
        kernels.solve_banded(&x, &systems, zero_matrix(banded_work_size(LANES, rows), 1).values);
        for (int t = 0; t < BANDED_TERMS; t++) {
            const Matrix scaled = copy_of(x);
            for (int j = 0; j < count; j++)
                for (int i = 0; i < rows; i++)
                    column(scaled, j)[i] *= column(profile, t)[i] + column(systems.shift, t)[j];
            const Matrix term = times(as_matrix(&stencil[t]), scaled);
            for (int i = 0; i < y.rows * count; i++)
                y.values[i] += systems.factor * term.values[i];
        }
        CHECK_BELOW(distance(x, y), 1e-14);
    }
}

static void dense_solves_leave_no_residual(void)
{
    for (int trial = 0; trial < 36; trial++) {
        const Kernels kernels = kernels_of_width(2 << trial % 3);
        const int n = 1 + trial / 3, rows = 19;
        const Matrix y = random_matrix(rows, 3 + n), x = copy_of(y),
                     c = random_matrix(rows, DENSE_TERMS);
        DenseSystems systems = {.parts = 4 + 2 * (trial / 3 % 3), .known = 3, .factor = 0.05};
        for (int t = 0; t < DENSE_TERMS; t++) {
            systems.part[t] = random_matrix(3 + n, n);
            systems.coefficient[t] = t ? column(c, t) : NULL;
        }
        kernels.solve_dense(&x, &systems, zero_matrix(dense_work_size(LANES, 3 + n), 1).values);
        for (int t = 0; t < systems.parts; t++) {
            const Matrix term = times(x, systems.part[t]);
            for (int j = 0; j < n; j++)
                for (int i = 0; i < rows; i++)
                    column(y, 3 + j)[i] +=
                        systems.factor * (t ? column(c, t)[i] : 1) * column(term, j)[i];
        }
        CHECK_BELOW(distance(x, y), 1e-14);
    }
}

static void every_width_gives_the_same_bits(void)
{
    for (int trial = 0; trial < 24; trial++) {
        lomac_settings settings = settings_for(&bump_on_tail, 7, 19);
        uint64_t fingerprint[3];
        settings.degree = 1 + trial / 3 % 4;
        settings.full_grid = trial < 12 ? LOMAC_FULL_GRID_OFF : LOMAC_FULL_GRID_ON;
        settings.integrator = (lomac_integrator)(1 + trial % 3);
        settings.nu = 0.1;
        for (int i = 0; i < 3; i++) {
            lomac_solver *solver = start(&settings);
            solver->stack.kernels = kernels_of_width(2 << i);
            advance(solver, 0.2);
            fingerprint[i] = lomac_fingerprint(solver);
        }
        CHECK(fingerprint[0] == fingerprint[1] && fingerprint[0] == fingerprint[2]);
    }
}

void test_kernels(void)
{
    RUN(products_match_their_definitions);
    RUN(stencils_match_their_matrices);
    RUN(banded_solves_leave_no_residual);
    RUN(dense_solves_leave_no_residual);
    RUN(every_width_gives_the_same_bits);
}
