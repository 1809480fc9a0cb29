/* Usage, from the project's root: tests BUILD_DIRECTORY [part of a test's name] */
#include "harness.h"

#include <stdarg.h>

const char *build_directory;

typedef union Block {
    union Block *next;
    double alignment[2];
} Block;

static const char *filter = "";
static char description[400];
static int passed, failed, checks, faults;
static Block *blocks;
static uint64_t seed;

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

double worst(double so_far, double value)
{
    return isnan(so_far) || fabs(value) <= so_far ? so_far : fabs(value);
}

void run_test(const char *name, void (*test)(void))
{
    if (!strstr(name, filter))
        return;
    checks = faults = 0;
    description[0] = '\0';
    seed = 1;
    test();
    while (blocks) {
        Block *next = blocks->next;
        free(blocks);
        blocks = next;
    }
    const bool good = checks > 0 && faults == 0;
    printf("%s %s\n", good ? "ok  " : "FAIL", name);
    fflush(stdout);
    passed += good;
    failed += !good;
}

int main(int argc, char **argv)
{
    build_directory = argc > 1 ? argv[1] : "build";
    filter = argc > 2 ? argv[2] : "";
    test_elementary();
    test_linalg();
    test_kernels();
    test_convergence();
    test_physics();
    test_conservation();
    test_oracles();
    test_initial_data();
    test_arena();
    test_interface();
    test_checkpoints();
    test_command();
    test_command_files();
    test_config();
    test_examples();
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0 || passed == 0;
}
