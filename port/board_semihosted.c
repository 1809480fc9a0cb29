/* Cortex-M and RISC-V under picolibc, with a debugger or an emulator as console and storage. */
#include "board.h"

#include <semihost.h>
#include <stdarg.h>

#define PARTIAL "partial.ckpt"
#define PAINT 0x5ca1ab1eU
enum { BOARD_FAULT = 1 };

/* From the linker script. The stack grows down from the first towards the second. */
extern uint32_t __stack[], __bss_end[];

static struct {
    int descriptor;
    const char *name;
} file = {-1, NULL};

static int write_console(void *context, const void *data, size_t size)
{
    (void)context;
    for (size_t i = 0; i < size; i++)
        sys_semihost_putc(((const char *)data)[i], NULL);
    return 0;
}

/* The start-up code reports a processor fault through printf. This stands in for the C library's,
 * which would take 2% of the flash. It ignores widths, and writes every number in hexadecimal. */
int __wrap_printf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%') {
            sys_semihost_putc(*format, NULL);
            continue;
        }
        while (format[1] && *format != 's' && *format != 'd' && *format != 'x')
            format++;
        if (*format == 's') {
            sys_semihost_write0(va_arg(arguments, const char *));
            continue;
        }
        const unsigned long value = va_arg(arguments, unsigned long);
        for (int shift = *format == 'd' ? 4 : 8 * (int)sizeof value - 4; shift >= 0; shift -= 4)
            sys_semihost_putc("0123456789abcdef"[value >> shift & 15], NULL);
    }
    va_end(arguments);
    return 0;
}

lomac_io board_console(void)
{
    return (lomac_io){NULL, write_console, NULL, NULL};
}

/* Semihosting returns the number of bytes that it did not move. */
static int write_file(void *context, const void *data, size_t size)
{
    (void)context;
    return sys_semihost_write(file.descriptor, data, size) ? BOARD_FAULT : 0;
}

static int read_file(void *context, size_t offset, void *data, size_t size)
{
    (void)context;
    if (sys_semihost_seek(file.descriptor, offset) != 0)
        return BOARD_FAULT;
    return sys_semihost_read(file.descriptor, data, size) ? LOMAC_IO_END : 0;
}

static int commit_file(void *context)
{
    (void)context;
    board_close();
    return sys_semihost_rename(PARTIAL, file.name) ? BOARD_FAULT : 0;
}

bool board_open(lomac_io *io, const char *name, bool for_writing)
{
    *io = (lomac_io){NULL, write_file, commit_file, read_file};
    file.name = name;
    file.descriptor =
        sys_semihost_open(for_writing ? PARTIAL : name, for_writing ? SH_OPEN_W_B : SH_OPEN_R_B);
    return file.descriptor >= 0;
}

void board_close(void)
{
    if (file.descriptor >= 0)
        sys_semihost_close(file.descriptor);
    file.descriptor = -1;
}

#ifdef __riscv
uint32_t board_instructions(void)
{
    static unsigned long last;
    const unsigned long before = last;
    __asm__ volatile("csrr %0, minstret" : "=r"(last));
    return (uint32_t)(last - before);
}
#else
/* SysTick counts down 24 bits at the MPS2 board's 25 MHz. Under QEMU's -icount shift=0 an
 * instruction takes 1 ns, so a tick is 40 of them. */
uint32_t board_instructions(void)
{
    enum { CONTROL, RELOAD, COUNT, MASK = 0xffffff, RUN_ON_CPU_CLOCK = 5 };
    volatile uint32_t *const systick = (volatile uint32_t *)0xe000e010;
    static uint32_t last;
    const uint32_t before = last;
    systick[RELOAD] = MASK;
    systick[CONTROL] = RUN_ON_CPU_CLOCK;
    last = systick[COUNT];
    return ((before - last) & MASK) * 40;
}
#endif

void board_start(void)
{
    uint32_t here;
    for (volatile uint32_t *word = __bss_end; (uintptr_t)word < (uintptr_t)&here - 64; word++)
        *word = PAINT;
}

size_t board_stack_depth(void)
{
    const volatile uint32_t *word = __bss_end;
    while (*word == PAINT)
        word++;
    return (uintptr_t)__stack - (uintptr_t)word;
}
