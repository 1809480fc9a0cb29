/* QR and the SVD, on matrices built from known singular values. */
#include "matrices.h"

typedef enum { PLAIN, GRADED, DEFICIENT, ZERO, REPEATED, TINY, HUGE_VALUES, SPECTRA } Spectrum;

static double singular_value(Spectrum spectrum, int j, int n)
{
    switch (spectrum) {
    case GRADED: return pow(10, -15.0 * j / n);
    case DEFICIENT: return j < n / 2 ? 1.0 / (1 + j) : 0;
    case ZERO: return 0;
    case REPEATED: return j < n / 2 ? 1 : 0.25;
    case TINY: return 1e-100 * (n - j);
    case HUGE_VALUES: return 1e100 * (n - j);
    default: return 1 - 0.9 * j / n;
    }
}

static Matrix identity(int n)
{
    const Matrix a = zero_matrix(n, n);
    for (int j = 0; j < n; j++)
        column(a, j)[j] = 1;
    return a;
}

static Matrix random_rotation(int n)
{
    const Matrix a = identity(n);
    for (int p = 0; p < n; p++)
        for (int q = p + 1; q < n; q++) {
            const double angle = PI * random_number(), c = cos(angle), s = sin(angle);
            for (int i = 0; i < n; i++) {
                const double first = column(a, p)[i], second = column(a, q)[i];
                column(a, p)[i] = c * first + s * second;
                column(a, q)[i] = c * second - s * first;
            }
        }
    return a;
}

static Matrix with_spectrum(Spectrum spectrum, int rows, int n)
{
    const Matrix left = column_range(random_rotation(rows), 0, n);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < rows; i++)
            column(left, j)[i] *= singular_value(spectrum, j, n);
    describe("spectrum %d, %d x %d", (int)spectrum, rows, n);
    return times(left, random_rotation(n));
}

static const int sizes[] = {1, 2, 3, 8, 13, 33};

static double *random_metric(int rows)
{
    double *metric = zero_matrix(rows, 1).values;
    for (int i = 0; i < rows; i++)
        metric[i] = exp(3 * random_number());
    return metric;
}

static void qr_is_orthonormal_and_exact(void)
{
    for (int spectrum = 0; spectrum < SPECTRA; spectrum++)
        for (int s = 0; s < COUNT(sizes); s++) {
            const int n = sizes[s], rows = s % 2 ? n : 2 * n + 3;
            const double *metric = random_metric(rows);
            const Matrix a = with_spectrum((Spectrum)spectrum, rows, n), q = copy_of(a);
            const Matrix r = random_matrix(n, n), weighted = zero_matrix(rows, n);
            const Work work = work_of_size(10 * padded(rows));
            lomac_qr(q, r, metric, work);
            work.kernels->scale_rows(&weighted, metric, &q);
            CHECK_BELOW(distance(times(transposed(q, rows), weighted), identity(n)), 2e-14);
            CHECK_BELOW(distance(times(q, r), a), 1e-14 * singular_value((Spectrum)spectrum, 0, n));
            CHECK(n == 1 || column(r, 0)[1] == 0);

            const Matrix basis = copy_of(a);
            lomac_extend_basis(basis, 0, metric, work);
            work.kernels->scale_rows(&weighted, metric, &basis);
            CHECK_BELOW(distance(times(transposed(basis, rows), weighted), identity(n)), 2e-14);
            CHECK_BELOW(distance(times(basis, times(transposed(weighted, rows), a)), a),
                        1e-13 * singular_value((Spectrum)spectrum, 0, n));
        }
}

static void check_svd(lomac_svd method)
{
    SvdSolver solver = {method, 40, 1e-14, 0};
    for (int spectrum = 0; spectrum < SPECTRA; spectrum++)
        for (int s = 0; s < COUNT(sizes); s++) {
            const int n = sizes[s];
            const Matrix a = with_spectrum((Spectrum)spectrum, n, n), w = zero_matrix(n, n);
            const double top = singular_value((Spectrum)spectrum, 0, n);
            double *sigma = zero_matrix(n, 1).values;
            CHECK(lomac_decompose(sigma, w, copy_of(a), &solver, work_of_size(7 * padded(n) * n)));
            CHECK_BELOW(distance(times(transposed(w, n), w), identity(n)), 8 * n * DBL_EPSILON);
            const Matrix image = times(a, w), gram = times(transposed(image, n), image);
            for (int j = 0; j < n; j++) {
                CHECK_NEAR(sigma[j], singular_value((Spectrum)spectrum, j, n), 2e-14 * top);
                column(gram, j)[j] -= sigma[j] * sigma[j];
            }
            CHECK_BELOW(distance(gram, zero_matrix(n, n)), 1e-13 * top * top);
        }
}

static void jacobi_finds_known_singular_values(void)
{
    check_svd(LOMAC_SVD_JACOBI);
}

/* The product of the singular values is the determinant, which the smallest must not spoil. */
static void jacobi_keeps_relative_accuracy_on_graded_columns(void)
{
    enum { N = 12 };
    SvdSolver solver = {LOMAC_SVD_JACOBI, 40, 1e-8, 0};
    const Matrix a = with_spectrum(PLAIN, N, N);
    double sigma[N], ratio = 1;
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++)
            column(a, j)[i] *= pow(1e-4, j * 5 % N);
    CHECK(lomac_decompose(sigma, zero_matrix(N, N), a, &solver, work_of_size(4 * N * N)));
    for (int j = 0; j < N; j++)
        ratio *= sigma[j] / (pow(1e-4, j) * singular_value(PLAIN, j, N));
    CHECK_NEAR(ratio, 1, 1e-12);
}

static void picked_rows_are_distinct_and_independent(void)
{
    enum { ROWS = 40, N = 6 };
    const double *metric = random_metric(ROWS);
    const Matrix a = zero_matrix(ROWS, N);
    int rows[N];
    /* Only every seventh row says anything that the first does not. */
    for (int j = 0; j < N; j++)
        for (int i = 0; i < ROWS; i++)
            column(a, j)[i] = i % 7 == 6 ? random_number() : 10;
    for (int zero = 0; zero < 2; zero++) {
        int informative = 0;
        lomac_pick_rows(rows, zero ? zero_matrix(ROWS, N) : a, metric, work_of_size(2 * ROWS));
        for (int j = 0; j < N; j++) {
            informative += rows[j] % 7 == 6;
            for (int k = 0; k < j; k++)
                CHECK(rows[j] != rows[k]);
        }
        CHECK(zero || informative == N - 1);
    }
}

static lomac_settings starved_of_sweeps(lomac_svd method)
{
    lomac_settings settings = settings_for(&strong_landau, 12, 24);
    settings.svd = method;
    settings.max_sweeps = 1;
    return settings;
}

static void non_convergence_is_a_status(void)
{
    const lomac_settings settings =
        starved_of_sweeps(HAVE_LAPACK ? LOMAC_SVD_JACOBI : LOMAC_SVD_AUTO);
    lomac_solver *solver = start(&settings);
    lomac_error error;
    CHECK(lomac_advance(solver, 1, &error) == LOMAC_NO_CONVERGENCE);
    CHECK(strstr(error.message, "did not converge") && lomac_time(solver) < error.t);
}

static void lapack_is_refused_when_absent(void)
{
    const lomac_settings settings = starved_of_sweeps(LOMAC_SVD_LAPACK);
    lomac_error error;
    CHECK(lomac_arena_size(&settings, &error) == 0 && strstr(error.message, "LAPACK=netlib"));
}

static void lapack_finds_known_singular_values(void)
{
    check_svd(LOMAC_SVD_LAPACK);
}

static void lapack_agrees_with_jacobi(void)
{
    for (int n = 1; n < 170; n += 1 + n / 2) {
        const Matrix a = random_matrix(n, n), sigma = zero_matrix(n, 2);
        for (int which = 0; which < 2; which++) {
            SvdSolver solver = {which ? LOMAC_SVD_LAPACK : LOMAC_SVD_JACOBI, 40, 1e-8, 0};
            CHECK(lomac_decompose(column(sigma, which), zero_matrix(n, n), copy_of(a), &solver,
                                  work_of_size(7 * padded(n) * n)));
        }
        CHECK_BELOW(largest_difference(column(sigma, 0), column(sigma, 1), n),
                    1e-13 * sigma.values[0]);
    }
}

static void lapack_finishes_a_run_that_jacobi_cannot(void)
{
    lomac_settings settings = starved_of_sweeps(LOMAC_SVD_AUTO);
    const lomac_diagnostics rescued = advance(start(&settings), 3);
    settings.max_sweeps = 0;
    const lomac_diagnostics usual = advance(start(&settings), 3);
    settings.svd = LOMAC_SVD_LAPACK;
    const lomac_diagnostics forced = advance(start(&settings), 3);
    CHECK(rescued.svd_fallbacks > 0 && usual.svd_fallbacks == 0 && forced.svd_fallbacks == 0);
    CHECK_NEAR(rescued.electric_energy / usual.electric_energy, 1, 1e-5);
    CHECK_NEAR(forced.electric_energy / usual.electric_energy, 1, 1e-5);
    CHECK_BELOW(drift(&usual, &rescued), 1e-13);
}

void test_linalg(void)
{
    RUN(qr_is_orthonormal_and_exact);
    RUN(jacobi_finds_known_singular_values);
    RUN(jacobi_keeps_relative_accuracy_on_graded_columns);
    RUN(picked_rows_are_distinct_and_independent);
    RUN(non_convergence_is_a_status);
    if (!HAVE_LAPACK) {
        RUN(lapack_is_refused_when_absent);
        return;
    }
    RUN(lapack_finds_known_singular_values);
    RUN(lapack_agrees_with_jacobi);
    RUN(lapack_finishes_a_run_that_jacobi_cannot);
}
