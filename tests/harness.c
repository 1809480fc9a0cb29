/* Usage, from the project's root: tests BUILD_DIRECTORY [part of the name of a test or its file]
 * Each test runs in a process and a directory of its own, as many at once as there are
 * processors. */
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include "harness.h"

#include <stdarg.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

char scratch_directory[1000];

typedef union Block {
    union Block *next;
    double alignment[2];
} Block;

static const char *build_directory, *filter;
static char description[260];
static int passed, failed, running, checks, faults;
static Block *blocks; /* keeps all that was allocated in sight of a leak checker */
static uint64_t seed = 1;

void describe(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(description, sizeof description, format, arguments);
    va_end(arguments);
}

bool check_that(bool holds, const char *text, const char *file, int line)
{
    checks++;
    if (!holds && faults++ < 10)
        printf("  %s:%d: %s [%s]\n", file, line, text, description);
    return holds;
}

void check_within(double value, double low, double high, const char *text, const char *file,
                  int line)
{
    if (!check_that(value >= low && value <= high, text, file, line) && faults <= 10)
        printf("    is %.9g, not from %.9g to %.9g\n", value, low, high);
}

void *allocate(size_t size)
{
    Block *block = calloc(1, sizeof *block + size);
    if (!block)
        abort();
    block->next = blocks;
    blocks = block;
    return block + 1;
}

double random_number(void)
{
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(seed >> 11) * 0x1p-52 - 1;
}

int random_below(int count)
{
    return (int)(count * (random_number() + 1) / 2);
}

double worst(double so_far, double value)
{
    return isnan(so_far) || fabs(value) <= so_far ? so_far : fabs(value);
}

static void wait_until_running(int at_most)
{
    for (int status = 0; running > at_most && wait(&status) > 0; running--) {
        if (WIFSIGNALED(status))
            printf("FAIL a test died of signal %d\n", WTERMSIG(status));
        passed += status == 0;
        failed += status != 0;
    }
}

void run_test(const char *name, const char *file, void (*test)(void))
{
    if (!strstr(name, filter) && !strstr(file, filter))
        return;
    const long processors = sysconf(_SC_NPROCESSORS_ONLN);
    wait_until_running(processors > 1 ? (int)processors - 1 : 0);
    fflush(stdout);
    const pid_t child = fork();
    if (child != 0) {
        running += child > 0;
        failed += child < 0;
        return;
    }
    const time_t started = time(NULL);
    snprintf(scratch_directory, sizeof scratch_directory, "%s/tests/scratch/%s", build_directory,
             name);
    mkdir(scratch_directory, 0777);
    test();
    const bool good = checks > 0 && faults == 0;
    const double seconds = difftime(time(NULL), started);
    printf(seconds > 2 ? "%s %s (%.0f s)\n" : "%s %s\n", good ? "ok  " : "FAIL", name, seconds);
    exit(!good);
}

int main(int argc, char **argv)
{
    build_directory = argc > 1 ? argv[1] : "build";
    filter = argc > 2 ? argv[2] : "";
    test_examples();
    test_elementary();
    test_linalg();
    test_kernels();
    test_convergence();
    test_physics();
    test_conservation();
    test_oracles();
    test_initial_data();
    test_arena();
    test_least_arena();
    test_interface();
    test_checkpoints();
    test_command();
    test_command_files();
    test_config();
    test_options();
    test_repeats();
    test_split();
    test_stepping();
    test_stability();
    test_grid();
    test_profiles();
    test_measure();
    test_defaults();
    test_inputs();
    test_programs();
    test_balance();
    test_rough();
    test_meshes();
    test_dimensions();
    test_species();
    test_lopsided();
    test_partners();
    test_magnetic();
    test_walls();
    test_formulas();
    test_arrays();
    test_signals();
    test_durability();
    wait_until_running(0);
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0 || passed == 0;
}
