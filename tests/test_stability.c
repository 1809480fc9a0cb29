/* The scheme must not amplify: neither its operators, nor a truncation at the rank cap. */
#include "dg/dg.h"
#include "matrices.h"

static Axis velocity_axis(int cells, int degree)
{
    Axis axis = {.periodic = false};
    Arena arena = {allocate(1 << 16), 0};
    lomac_carve_axis(&axis, &arena, cells, degree, 1);
    lomac_build_axis(&axis, -3, 7);
    lomac_open_ends(&axis);
    return axis;
}

/* f in a cell, at its left (0) or right (1) face; 0 beyond the ends. */
static double trace(const Axis *axis, const double *f, int cell, int face)
{
    double sum = 0;
    for (int a = 0; a < axis->cell_nodes && cell >= 0 && cell < axis->cells; a++)
        sum += lomac_lagrange(axis->cell_nodes, a, face) * f[cell * axis->cell_nodes + a];
    return sum;
}

/* Under f_t = -a f_v with |a| = 1, the square of the norm must fall by exactly the sum of the
 * squared jumps, those to the vacuum beyond both ends included. So it rises for no f. */
static void acceleration_never_raises_the_norm(void)
{
    Kernels kernels;
    lomac_choose_kernels(&kernels, LANES);
    for (int trial = 0; trial < 400; trial++) {
        const Axis axis = velocity_axis(2 + trial / 8 % 9, 1 + trial % 4);
        const int sign = trial / 4 % 2 ? 1 : -1;
        const Matrix f = random_matrix(axis.nodes, 1), slope = random_matrix(axis.nodes, 1);
        double rate = 0, jumps = 0;
        kernels.apply_stencil(&slope, sign > 0 ? &axis.from_left : &axis.from_right, NULL, &f, 0);
        for (int j = 0; j < axis.nodes; j++)
            rate -= 2 * sign * axis.weight[j] * f.values[j] * slope.values[j];
        for (int face = 0; face <= axis.cells; face++)
            jumps += pow(trace(&axis, f.values, face, 0) - trace(&axis, f.values, face - 1, 1), 2);
        describe("trial %d", trial);
        CHECK_NEAR(rate, -jumps, 1e-12);
    }
}

/* To t = 10, at degree 4, with a cap that cuts in. */
static double error_at_the_cap(int nv, double v_max, double nu, int cap, const char *reference)
{
    lomac_settings settings = settings_for(&strong_landau, 8, nv);
    double energies[101];
    settings.v_max = v_max;
    settings.degree = 4;
    settings.nu = nu;
    settings.max_rank = cap;
    lomac_solver *solver = start(&settings);
    for (int row = 0; row < COUNT(energies); row++)
        energies[row] = advance(solver, 0.1 * row).electric_energy;
    CHECK(advance(solver, lomac_time(solver)).capped_steps > 0);
    return reference_error(reference, energies, COUNT(energies));
}

static void at_a_fixed_cap_a_finer_mesh_is_no_worse(void)
{
    const double coarse = error_at_the_cap(25, 6, 0, 14, "strong-landau-nu0");
    CHECK_BELOW(coarse, 1e-2);
    for (int nv = 50; nv <= 200; nv *= 2)
        CHECK_BELOW(error_at_the_cap(nv, 6, 0, 14, "strong-landau-nu0"), 1.2 * coarse);
}

/* Collisions heat the crests of this wave to three times the start. */
static void the_automatic_weight_suits_a_plasma_that_heats(void)
{
    CHECK_BELOW(error_at_the_cap(20, 10, 1, 12, "strong-landau-nu1"), 1e-3);
}

void test_stability(void)
{
    RUN(acceleration_never_raises_the_norm);
    RUN(at_a_fixed_cap_a_finer_mesh_is_no_worse);
    RUN(the_automatic_weight_suits_a_plasma_that_heats);
}
