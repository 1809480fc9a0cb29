/* A POSIX system as a board, so that the firmware's run can be compared everywhere. */
#include "board.h"
#include "hosted.h"

static hosted_file file;

static int write_console(void *context, const void *data, size_t size)
{
    return fwrite(data, 1, size, context) != size || fflush(context) != 0;
}

lomac_io board_console(void)
{
    return (lomac_io){stdout, write_console, NULL, NULL};
}

bool board_open(lomac_io *io, const char *name, bool for_writing)
{
    const int code = for_writing ? hosted_replace(&file, name) : hosted_open(&file, name);
    *io = file.io;
    if (code)
        board_close();
    return code == 0;
}

void board_close(void)
{
    hosted_close(&file);
}

uint32_t board_instructions(void)
{
    return 0;
}

void board_start(void)
{
}

size_t board_stack_depth(void)
{
    return 0;
}
