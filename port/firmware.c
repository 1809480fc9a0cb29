/* A collisional run in a static arena, with no heap and no stdio. With each integrator it does
 *
 *     lomac strong-landau --nu 0.5 --nx 16 --nv 32 --max-rank 12 --t-end 0.5
 *
 * to the same fingerprint, and saves a checkpoint at t = 0.2. If it finds resume.ckpt, it
 * continues from that instead. Numbers are written in hexadecimal, which is exact.
 *
 * Where the build allows, it goes on to split steps, to two species in 2D2V, and with LAPACK to a
 * forced fallback. */
#include "board.h"

#include <math.h>
#include <string.h>

#define PI 3.14159265358979323846

enum { NX = 16, NV = 32, DEGREE = 2, RANK = 12, ROWS = 5, SAVED_ROW = 2 };

#define HAS_PLANE (LOMAC_MAX_X_DIMS > 1 && LOMAC_MAX_SPECIES > 1)
#if HAS_PLANE
static unsigned char arena[2 * LOMAC_ARENA_SIZE_ND(2, 2, 2, 5, DEGREE, 8, 6)];
#else
static unsigned char arena[LOMAC_ARENA_SIZE(NX, NV, DEGREE, RANK)];
#endif
static lomac_error error;
static lomac_diagnostics now;
static int console_fault;

static void put_text(const char *text)
{
    const lomac_io console = board_console();
    if (!console_fault)
        console_fault = console.write(console.context, text, strlen(text));
}

/* In base 16, or if it fits 32 bits in base 10. */
static void put_whole(const char *before, uint64_t value, unsigned base, int least_digits)
{
    char text[24] = "", *first = text + sizeof text - 1;
    for (; value > 0 || least_digits > 0;
         value = base == 16 ? value >> 4 : (uint32_t)value / 10, least_digits--)
        *--first = "0123456789abcdef"[(uint32_t)value % base];
    put_text(before);
    put_text(first);
}

/* As C's %a would, for strtod or Python's float.fromhex to read. */
static void put_double(const char *before, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const int field = (int)(bits >> 52 & 0x7ff), exponent = field ? field - 1023 : -1022;
    put_text(before);
    put_whole(bits >> 63 ? "-0x" : "0x", field != 0, 16, 1);
    put_whole(".", bits & 0xfffffffffffffU, 16, 13);
    put_whole(exponent < 0 ? "p-" : "p+", (uint64_t)(exponent < 0 ? -exponent : exponent), 10, 1);
}

static void put_row(const lomac_solver *solver)
{
    lomac_diagnose(solver, &now);
    put_double("", now.t);
    put_double(",", now.electric_energy);
    put_double(",", now.mass);
    put_double(",", now.momentum);
    put_double(",", now.total_energy);
    put_whole(",", (uint64_t)now.rank, 10, 1);
    put_whole(",", now.steps, 10, 1);
    put_text("\n");
}

static double ripple(void *context, int term, double x)
{
    (void)context, (void)term;
    return 1 + 0.5 * lomac_cos(0.5 * x);
}

static double maxwellian(void *context, int term, double v)
{
    (void)context, (void)term;
    return lomac_exp(-v * v / 2) / sqrt(2 * PI);
}

static bool save(const lomac_solver *solver, const char *name)
{
    lomac_io io;
    if (!board_open(&io, name, true))
        return true; /* a board need not have storage */
    const bool saved = lomac_save(solver, &io, &error) == LOMAC_OK;
    board_close();
    return saved;
}

static bool run(lomac_solver *solver, const char *label, const char *checkpoint)
{
    uint32_t instructions = 0;
    if (!solver)
        return false;
    put_text("t,electric_energy,mass,momentum,total_energy,rank,steps\n");
    for (int row = 0; row <= ROWS; row++) {
        const double t = row / 10.0;
        while (lomac_time(solver) < t) {
            board_instructions();
            if (lomac_step(solver, t, &error))
                return false;
            instructions = board_instructions();
        }
        if (lomac_time(solver) == t)
            put_row(solver);
        if (row == SAVED_ROW && checkpoint && !save(solver, checkpoint))
            return false;
    }
    put_text(label);
    put_whole(" fingerprint ", lomac_fingerprint(solver), 16, 16);
    put_whole("\ninstructions in the last step ", instructions, 10, 1);
    put_text("\n");
    return true;
}

static lomac_solver *begin(lomac_integrator integrator, int max_sweeps)
{
    const lomac_settings settings = {.nx = NX,
                                     .nv = NV,
                                     .degree = DEGREE,
                                     .max_rank = RANK,
                                     .nu = 0.5,
                                     .tolerance = 1e-4,
                                     .integrator = integrator,
                                     .max_sweeps = max_sweeps,
                                     .x_factor = ripple,
                                     .v_factor = maxwellian};
    return lomac_create(&settings, arena, sizeof arena, &error);
}

#if HAS_PLANE
static double plane_ripple(void *context, int term, const double *x)
{
    return ripple(context, term, x[0]) * ripple(context, term, x[0] + x[1]);
}

static double plane_maxwellian(void *context, int term, int axis, double v)
{
    return maxwellian(context, term, v - 0.3 * axis);
}

static bool run_plane(void)
{
    lomac_species species[2] = {{.charge = -1,
                                 .nu = 2,
                                 .max_leaf_rank = 6,
                                 .x_factor = plane_ripple,
                                 .v_factor = plane_maxwellian}};
    species[1] = species[0];
    species[1].charge = species[1].mass = 3;
    species[1].nu = 0;
    const lomac_settings settings = {.x_dims = 2,
                                     .nx = 2,
                                     .nv = 5,
                                     .v_max = 5,
                                     .max_rank = 8,
                                     .species = species,
                                     .species_count = 2};
    return run(lomac_create(&settings, arena, sizeof arena, &error), "2d2v", NULL);
}
#else
static bool run_plane(void)
{
    return true;
}
#endif

/* One sweep is too few for Jacobi, so LAPACK must take over. */
static bool run_fallback(void)
{
#ifdef LOMAC_LAPACK
    lomac_solver *solver = begin(LOMAC_INTEGRATOR_EXPLICIT, 1);
    if (!run(solver, "fallback", NULL))
        return false;
    put_whole("fallbacks ", now.svd_fallbacks, 10, 1);
    put_text("\n");
#endif
    return true;
}

static lomac_solver *resume(const lomac_io *io)
{
    static lomac_settings settings; /* loading goes deepest into the stack */
    lomac_solver *solver = lomac_saved_settings(io, &settings, &error)
                               ? NULL
                               : lomac_load(&settings, io, arena, sizeof arena, &error);
    board_close();
    return solver;
}

int main(void)
{
    lomac_io io;
    board_start();
    const char *fault = lomac_self_test();
    if (!fault) {
        const bool done =
            board_open(&io, "resume.ckpt", false)
                ? run(resume(&io), "resumed", NULL)
                : run(begin(LOMAC_INTEGRATOR_EXPLICIT, 0), "explicit", "explicit.ckpt") &&
                      run(begin(LOMAC_INTEGRATOR_IMPLICIT, 0), "implicit", "implicit.ckpt") &&
                      (!LOMAC_WITH_SPLIT || run(begin(LOMAC_INTEGRATOR_SPLIT, 0), "split", NULL)) &&
                      run_plane() && run_fallback();
        fault = done ? NULL : error.message;
    }
    put_whole("stack bytes ", board_stack_depth(), 10, 1);
    put_text(fault ? "\nfailed: " : "\ndone");
    put_text(fault ? fault : "");
    put_text("\n");
    return fault || console_fault ? 2 : 0; /* a processor fault gives 1 */
}
