#define _POSIX_C_SOURCE 200809L
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROUNDS = 9 };
#define ROUND_SECONDS 0.03

double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void give_up(const char *cause)
{
    fprintf(stderr, "bench: %s\n", cause);
    exit(EXIT_FAILURE);
}

double *doubles(size_t count)
{
    static void *memory; /* as a local, GCC 12 takes what it points to for a local too */
    if (posix_memalign(&memory, 64, count * sizeof(double)) != 0)
        give_up("out of memory");
    return memset(memory, 0, count * sizeof(double));
}

/* The least time a call, over several rounds. */
static double best_time(void (*work)(void *), void *context)
{
    double best = HUGE_VAL;
    for (int round = 0; round < ROUNDS; round++) {
        const double start = seconds();
        int calls = 0;
        for (; calls < 2 || seconds() < start + ROUND_SECONDS; calls++)
            work(context);
        best = fmin(best, (seconds() - start) / calls);
    }
    return best;
}

static double ripple(void *x_dims, int term, const double *x)
{
    (void)term;
    return 1 + 0.1 * lomac_cos(0.5 * x[0]) + (*(int *)x_dims > 1 ? 0.1 * lomac_cos(0.5 * x[1]) : 0);
}

static double maxwellian(void *context, int term, int axis, double v)
{
    (void)context, (void)term, (void)axis;
    return lomac_exp(-v * v / 2) / sqrt(2 * PI);
}

typedef struct {
    int x_dims, v_dims, nx, rank, leaf_rank,
        order; /* rank 0 is the full grid; order 0, degree 4 at its own step */
    double nu;
    bool split;
} Case;

/* The paper's mesh, `scale` times finer, without collisions. */
static Case as_in_paper(int scale, int rank)
{
    return (Case){1, 1, 50 * scale, rank, 0, 3, 0, false};
}

typedef struct {
    lomac_solver *solver; /* at the start of its arena */
    size_t bytes;
} Run;

static void step(void *run)
{
    lomac_error error;
    if (lomac_step(((Run *)run)->solver, HUGE_VAL, &error))
        give_up(error.message);
}

/* Landau damping on twice as many cells in v as in x, held at its rank caps. */
static Run start(Case c)
{
    const lomac_species species = {.max_leaf_rank = c.leaf_rank,
                                   .x_factor = ripple,
                                   .v_factor = maxwellian,
                                   .context = &c.x_dims};
    const lomac_settings settings = {.x_dims = c.x_dims,
                                     .v_dims = c.v_dims,
                                     .nx = c.nx,
                                     .nv = 2 * c.nx,
                                     .nu = c.nu,
                                     .max_rank = c.rank,
                                     .full_grid = c.rank ? LOMAC_FULL_GRID_OFF : LOMAC_FULL_GRID_ON,
                                     .tolerance = 1e-300,
                                     .order = c.order,
                                     .integrator = c.split ? LOMAC_INTEGRATOR_SPLIT
                                                   : c.nu > 0 && (c.rank || c.v_dims == 1)
                                                       ? LOMAC_INTEGRATOR_IMPLICIT
                                                       : LOMAC_INTEGRATOR_EXPLICIT,
                                     .dt = c.order ? 0.075 / c.nx / c.x_dims : 0,
                                     .degree = c.order ? 2 : 4,
                                     .species = &species};
    lomac_error error;
    Run run = {NULL, lomac_arena_size(&settings, &error)};
    run.solver =
        lomac_create(&settings, doubles(run.bytes / sizeof(double) + 1), run.bytes, &error);
    if (!run.solver)
        give_up(error.message);
    for (int i = 0; i < (c.order || c.rank ? 10 + c.rank : 2); i++)
        step(&run);
    if (c.order && run.solver->level[0].f->x.columns != c.rank)
        give_up("the rank did not reach its cap");
    return run;
}

typedef struct {
    Kernels kernels;
    Matrix c, a, s;
} Product;

static void multiply(void *context)
{
    const Product *p = context;
    for (int i = 0; i < 20; i++)
        p->kernels.product(&p->c, &p->a, &p->s, false);
}

static void print_kernels(void)
{
    enum { ROWS = 448, RANK = 32 };
    Product p = {{0},
                 matrix(doubles(ROWS * RANK), ROWS, RANK),
                 matrix(doubles(ROWS * RANK), ROWS, RANK),
                 matrix(doubles(RANK * RANK), RANK, RANK)};
    lomac_noise(p.a.values, ROWS * RANK, 1);
    lomac_noise(p.s.values, RANK * RANK, 2);
    printf("Best kernel, a %d x %d x %d product\n", ROWS, RANK, RANK);
    for (int width = LANES; width > 1; width /= 2) {
        width = lomac_choose_kernels(&p.kernels, width);
        printf("  %d doubles wide: %5.1f Gflop/s\n", width,
               40e-9 * ROWS * RANK * RANK / best_time(multiply, &p));
    }
    free(p.c.values);
    free(p.a.values);
    free(p.s.values);
}

static void print_phases(Case c)
{
    Run run = start(c);
    const double time = best_time(step, &run), flops = flops_in_a_step(run.solver),
                 begun = seconds();
    const double counted = run.solver->records->operations;
    double rest = 100;
    clear(phase_seconds, PHASES);
    while (seconds() < begun + ROUNDS * ROUND_SECONDS)
        step(&run);
    const double total = seconds() - begun;
    printf("  %dD%dV %4d %4d %4d %s %8.1f %7.1f", c.x_dims, c.v_dims, c.nx, c.rank, c.leaf_rank,
           c.nu > 0 ? "implicit" : "explicit", 1e6 * time, 1e-9 * flops / time);
    for (int phase = 0; phase < PHASES; phase++) {
        printf("%10.0f%%", 100 * phase_seconds[phase] / total);
        rest -= 100 * phase_seconds[phase] / total;
    }
    printf("%6.0f%% %9.0f\n", rest, 1e-9 * (run.solver->records->operations - counted) / total);
    free(run.solver);
}

static double time_a_step(Case c, double *bytes)
{
    Run run = start(c);
    const double time = best_time(step, &run);
    *bytes = (double)run.bytes;
    free(run.solver);
    return time;
}

static void print_scaling(void)
{
    double previous = 0;
    puts("\nAgainst the full grid: order 3, rank 16, no collisions\n"
         "          mesh  us/step  growth       KiB | full: us/step       KiB | faster  smaller");
    for (int scale = 1; scale <= 100; scale *= 10) {
        double bytes, full_time, full_bytes;
        const double time = time_a_step(as_in_paper(scale, 16), &bytes);
        printf("  %4d x %5d %8.1f", 50 * scale, 100 * scale, 1e6 * time);
        printf(previous > 0 ? " %6.1fx" : "        ", previous > 0 ? time / previous : 0);
        printf(" %9.0f |", bytes / 1024);
        if (scale < 100) {
            full_time = time_a_step(as_in_paper(scale, 0), &full_bytes);
            printf(" %13.1f %9.0f | %5.2fx %7.1fx", 1e6 * full_time, full_bytes / 1024,
                   full_time / time, full_bytes / bytes);
        }
        putchar('\n');
        previous = time;
    }
}

static void print_crossover(void)
{
    static const int scales[] = {1, 2, 4, 10};
    puts("\nCrossover: the full grid's time over ours\n          mesh  rank 8  rank 16  rank 32  "
         "rank 64");
    for (int i = 0; i < 4; i++) {
        double bytes;
        const double full_time = time_a_step(as_in_paper(scales[i], 0), &bytes);
        printf("  %4d x %5d", 50 * scales[i], 100 * scales[i]);
        for (int rank = 8; rank <= 64; rank *= 2)
            printf("%8.2f ", full_time / time_a_step(as_in_paper(scales[i], rank), &bytes));
        putchar('\n');
    }
}

static void print_growth(Case c, int last_nx)
{
    double previous = 0, bytes;
    printf("\n%dD%dV at rank %d, with leaves of %d\n    nx   nv  ms/step  growth  nodes' growth    "
           "  MiB\n",
           c.x_dims, c.v_dims, c.rank, c.leaf_rank);
    for (; c.nx <= last_nx; c.nx *= 2) {
        const double time = time_a_step(c, &bytes);
        printf("  %4d %4d %8.2f %6.1fx %13dx %8.1f\n", c.nx, 2 * c.nx, 1e3 * time,
               previous > 0 ? time / previous : 1, previous > 0 ? 1 << (c.x_dims + c.v_dims) : 1,
               bytes / 1024 / 1024);
        previous = time;
    }
}

/* Each takes its automatic step, so the ratio is for a unit of time. */
static void print_split(Case c)
{
    double pace[2];
    printf("  %dD%dV %4d %4d %4.1f", c.x_dims, c.v_dims, c.nx, c.rank, c.nu);
    for (int split = 0; split < 2; split++) {
        c.split = split;
        Run run = start(c);
        const double time = best_time(step, &run), before = run.solver->records->operations;
        step(&run);
        pace[split] = time / run.solver->dt;
        printf(" | %7.4f %9.1f %10.0f", run.solver->dt, 1e6 * time,
               1e-9 * (run.solver->records->operations - before) / time);
        free(run.solver);
    }
    printf(" | %6.1fx\n", pace[0] / pace[1]);
}

int main(void)
{
    static const Case cases[] = {{1, 1, 4, 8, 0, 3, 0, false},
                                 {1, 1, 50, 16, 0, 3, 0, false},
                                 {2, 2, 16, 18, 10, 3, 0, false},
                                 {1, 3, 16, 12, 7, 3, 0, false}};
    static const Case long_steps[] = {
        {1, 1, 4, 0, 0, 0, 0, true},    {1, 1, 24, 0, 0, 0, 0, true},
        {1, 1, 24, 0, 0, 0, 0.1, true}, {1, 1, 100, 0, 0, 0, 0, true},
        {1, 2, 6, 0, 0, 0, 0.1, true},  {2, 2, 4, 0, 0, 0, 0, true},
        {1, 1, 24, 16, 0, 0, 0, true},  {1, 1, 24, 16, 0, 0, 0.1, true},
        {1, 1, 4, 12, 0, 0, 10, true},  {2, 2, 6, 18, 10, 0, 0, true},
        {1, 3, 6, 12, 7, 0, 0.1, true}};
    print_kernels();
    puts("\nA step of order 3 (explicit: three stages; implicit: one, at nu = 1)\n"
         "  dims   nx rank leaf           us/step Gflop/s"
         " extrapolate   project      solve      fluid   truncate   rest  counted/ns");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        for (int collides = 0; collides < 2; collides++) {
            Case c = cases[i];
            c.nu = collides;
            print_phases(c);
        }
    puts("\nSplit steps against the explicit or implicit ones, at degree 4; rank 0 is the full "
         "grid\n"
         "  dims   nx rank   nu |      dt   us/step counted/ns |  split:   us/step counted/ns | "
         "faster");
    for (size_t i = 0; i < sizeof long_steps / sizeof *long_steps; i++)
        print_split(long_steps[i]);
    print_scaling();
    print_crossover();
    print_growth((Case){2, 2, 8, 18, 10, 3, 0, false}, 64);
    print_growth((Case){1, 3, 8, 12, 7, 3, 0, false}, 64);
    return 0;
}
