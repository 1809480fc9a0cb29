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

static double ripple(void *context, int term, double x)
{
    (void)context, (void)term;
    return 1 + 0.1 * lomac_cos(0.5 * x);
}

static double maxwellian(void *context, int term, double v)
{
    (void)context, (void)term;
    return lomac_exp(-v * v / 2) / sqrt(2 * PI);
}

typedef struct {
    lomac_solver *solver; /* at the start of its arena */
    size_t bytes;
    double dt;
    FullGrid *grid;
} Run;

static void step(void *run)
{
    lomac_error error;
    if (lomac_step(((Run *)run)->solver, HUGE_VAL, &error))
        give_up(error.message);
}

static void step_full_grid(void *run)
{
    full_grid_step(((Run *)run)->grid, ((Run *)run)->dt);
}

/* Landau damping on `scale` times the paper's mesh, held at its rank cap. */
static Run start(int scale, int rank, double nu)
{
    const lomac_settings settings = {.nx = 50 * scale,
                                     .nv = 100 * scale,
                                     .nu = nu,
                                     .max_rank = rank,
                                     .tolerance = 1e-300,
                                     .dt = 0.0015 / scale,
                                     .x_factor = ripple,
                                     .v_factor = maxwellian};
    lomac_error error;
    Run run = {NULL, lomac_arena_size(&settings, &error), settings.dt, NULL};
    run.solver =
        lomac_create(&settings, doubles(run.bytes / sizeof(double) + 1), run.bytes, &error);
    if (!run.solver)
        give_up(error.message);
    for (int i = 0; i < 10 + rank; i++)
        step(&run);
    if (run.solver->level[0].f->x.columns != rank)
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

static void print_phases(int rank, double nu)
{
    enum { STEPS = 500 };
    Run run = start(1, rank, nu);
    const double time = best_time(step, &run), flops = flops_in_a_step(run.solver),
                 begun = seconds();
    double rest = 100;
    clear(phase_seconds, PHASES);
    for (int i = 0; i < STEPS; i++)
        step(&run);
    const double total = seconds() - begun;
    printf("  %s %4d %8.1f %7.1f", run.solver->implicit ? "implicit" : "explicit", rank, 1e6 * time,
           1e-9 * flops / time);
    for (int phase = 0; phase < PHASES; phase++) {
        printf("%10.0f%%", 100 * phase_seconds[phase] / total);
        rest -= 100 * phase_seconds[phase] / total;
    }
    printf("%6.0f%%\n", rest);
    free(run.solver);
}

/* Sets the time a step of the full grid and its memory, once it has been seen to agree with us. */
static void race_full_grid(int scale, double *time, double *bytes)
{
    Run run = start(scale, 16, 0);
    lomac_diagnostics before, after;
    run.grid = full_grid_from(run.solver);
    lomac_diagnose(run.solver, &before);
    for (int i = 0; i < 100; i++) {
        step(&run);
        step_full_grid(&run);
    }
    lomac_diagnose(run.solver, &after);
    const double change = after.electric_energy - before.electric_energy;
    if (!(fabs(full_grid_electric_energy(run.grid) - after.electric_energy) < 1e-5 * fabs(change)))
        give_up("the full grid does not solve the same problem");
    *time = best_time(step_full_grid, &run);
    *bytes = (double)full_grid_bytes(run.grid);
    full_grid_free(run.grid);
    free(run.solver);
}

static double time_a_step(int scale, int rank, double *bytes)
{
    Run run = start(scale, rank, 0);
    const double time = best_time(step, &run);
    *bytes = (double)run.bytes;
    free(run.solver);
    return time;
}

static void print_scaling(void)
{
    double previous = 0;
    puts("\nAgainst the full grid: rank 16, no collisions\n"
         "          mesh  us/step  growth       KiB | full: us/step       KiB | faster  smaller");
    for (int scale = 1; scale <= 100; scale *= 10) {
        double bytes, full_time, full_bytes;
        const double time = time_a_step(scale, 16, &bytes);
        printf("  %4d x %5d %8.1f", 50 * scale, 100 * scale, 1e6 * time);
        printf(previous > 0 ? " %6.1fx" : "        ", previous > 0 ? time / previous : 0);
        printf(" %9.0f |", bytes / 1024);
        if (scale < 100) {
            race_full_grid(scale, &full_time, &full_bytes);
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
        double bytes, full_time;
        race_full_grid(scales[i], &full_time, &bytes);
        printf("  %4d x %5d", 50 * scales[i], 100 * scales[i]);
        for (int rank = 8; rank <= 64; rank *= 2)
            printf("%8.2f ", full_time / time_a_step(scales[i], rank, &bytes));
        putchar('\n');
    }
}

int main(void)
{
    print_kernels();
    puts("\nA step on 50 x 100 cells (implicit: nu = 1)\n           rank  us/step Gflop/s"
         " extrapolate    sketch    project      fluid     solves   truncate   rest");
    for (int rank = 8; rank <= 32; rank *= 2) {
        print_phases(rank, 0);
        print_phases(rank, 1);
    }
    print_scaling();
    print_crossover();
    return 0;
}
