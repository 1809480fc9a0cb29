/* Rows and pictures come from one run, so those of a trial wait in memory. */
#define _POSIX_C_SOURCE 200809L
#include "output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

FILE *open_output(Held **held, const char *path, const char *mode)
{
    if (!held)
        return fopen(path, mode);
    while (*held)
        held = &(*held)->next;
    *held = zeroed(sizeof(Held) + strlen(path) + 1, 1);
    (*held)->mode = mode;
    memcpy((*held)->path, path, strlen(path) + 1);
    return open_memstream(&(*held)->bytes, &(*held)->size);
}

bool close_written(FILE *file, const char *path)
{
    const bool written = file && !ferror(file);
    if (file && fclose(file) == 0 && written)
        return true;
    fprintf(stderr, "lomac: cannot write %s: %s\n", path, strerror(errno));
    return false;
}

bool flush_output(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    if (!stop_signal || errno != EINTR)
        perror("lomac: cannot write the output");
    return false;
}

bool release_output(Held **held, bool write)
{
    bool written = true;
    while (*held) {
        Held *first = *held;
        FILE *file = !write ? NULL : *first->path ? fopen(first->path, first->mode) : stdout;
        if (file)
            fwrite(first->bytes, 1, first->size, file);
        if (write)
            written &= *first->path ? close_written(file, first->path) : flush_output();
        *held = first->next;
        free(first->bytes);
        free(first);
    }
    return written;
}
