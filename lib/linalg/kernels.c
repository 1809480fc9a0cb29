/* Compiles the kernels once for each vector width, and picks among them at run time.
 * -DLOMAC_PORTABLE leaves only plain C. */
#include "linalg.h"

#if defined(__GNUC__) && !defined(__TINYC__) && !defined(LOMAC_PORTABLE) &&                        \
    (defined(__x86_64__) || defined(__aarch64__) || defined(__wasm_simd128__))
#define BASE_WIDTH 2
#else
#define BASE_WIDTH 1
#endif

/* Tiles are small loops with constant bounds, which must unroll to live in registers. */
#if !defined(__GNUC__) || defined(__TINYC__) || defined(__OPTIMIZE_SIZE__)
#define TILE static inline TARGET
#define UNROLL
#else
#define TILE static inline __attribute__((always_inline)) TARGET
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")
#pragma clang diagnostic ignored "-Wpass-failed"
#else
#define UNROLL _Pragma("GCC unroll 16")
#endif
#endif

/* GCC would rather load a value again for each use, and the loads then set the pace. */
#if BASE_WIDTH > 1 && defined(__x86_64__) && !defined(__clang__)
#define IN_REGISTER(value) __asm__("" : "+v"(value))
#else
#define IN_REGISTER(value) (void)(value)
#endif

#if BASE_WIDTH > 1
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define PREFETCH(address) (void)0
#endif

#define UNROLLED(header) UNROLL for (header)
/* NOLINTNEXTLINE(bugprone-macro-parentheses): i is declared here */
#define EACH(i, count) UNROLLED (int i = 0; i < (count); i++)

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...)                                                                         \
    __builtin_shuffle(a, b, (long long __attribute__((vector_size(32)))){__VA_ARGS__})
#endif

#define JOIN_(name, width) name##_##width
#define JOIN(name, width) JOIN_(name, width)
#define NAMED(name) JOIN(name, WIDTH)

/* Each width has its own copy of these. */
#define Vector NAMED(Vector)
#define Short NAMED(Short)
#define add_cell_across NAMED(add_cell_across)
#define add_cells_across NAMED(add_cells_across)
#define add_lanes NAMED(add_lanes)
#define all_zero NAMED(all_zero)
#define assemble_block NAMED(assemble_block)
#define assemble_equation NAMED(assemble_equation)
#define eliminate_cell NAMED(eliminate_cell)
#define eliminate_unknowns NAMED(eliminate_unknowns)
#define gather_cells NAMED(gather_cells)
#define inner_columns NAMED(inner_columns)
#define inner_tile NAMED(inner_tile)
#define keep_cell NAMED(keep_cell)
#define load_shifts NAMED(load_shifts)
#define product_rows NAMED(product_rows)
#define product_tile NAMED(product_tile)
#define shift_column NAMED(shift_column)
#define shift_rows NAMED(shift_rows)
#define solve_cells NAMED(solve_cells)
#define stencil_across NAMED(stencil_across)
#define stencil_cell NAMED(stencil_cell)
#define stencil_columns NAMED(stencil_columns)
#define stencil_end NAMED(stencil_end)
#define substitute_cells NAMED(substitute_cells)

#define WIDTH BASE_WIDTH
#define TARGET
#include "kernels_width.h"

#if BASE_WIDTH > 1 && defined(__x86_64__)
#define WIDTH 4
#define TARGET __attribute__((target("avx2")))
#include "kernels_width.h"

#define WIDTH 8
#define TARGET __attribute__((target("avx512f")))
#include "kernels_width.h"

#include <cpuid.h>

/* Asks the processor directly, since __builtin_cpu_supports keeps a writable global. */
static int processor_width(void)
{
    const unsigned avx_state = 0x06, avx512_state = 0xe6;
    unsigned a, b, c, d, saved_state;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) ||
        !__get_cpuid_count(7, 0, &a, &b, &c, &d))
        return BASE_WIDTH;
    __asm__ volatile("xgetbv" : "=a"(saved_state), "=d"(d) : "c"(0));
    if ((b & bit_AVX512F) && (saved_state & avx512_state) == avx512_state)
        return 8;
    return (b & bit_AVX2) && (saved_state & avx_state) == avx_state ? 4 : BASE_WIDTH;
}

int lomac_choose_kernels(Kernels *kernels, int max_width)
{
    const int width = smaller(processor_width(), max_width);
    if (width >= 8)
        return install_8(kernels);
    return width >= 4 ? install_4(kernels) : install_2(kernels);
}
#else
int lomac_choose_kernels(Kernels *kernels, int max_width)
{
    (void)max_width;
    return JOIN(install, BASE_WIDTH)(kernels);
}
#endif
