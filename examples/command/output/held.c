/* Rows and snapshots come from one run, so those of a trial wait in temporary files. */
#define _POSIX_C_SOURCE 200809L
#include "output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A node with no directory to write in gets this much memory instead. */
enum { MEMORY_BYTES = 1 << 26 };

struct HeldFile {
    struct HeldFile *next;
    off_t start;
    const char *mode;
    char path[];
};

/* Its name is removed at once, so that nothing is left behind however the run ends. */
static void open_spool(Spool *spool)
{
    const char *const directories[] = {getenv("TMPDIR"), "/tmp"};
    for (int i = 0; i < COUNT(directories) && !spool->stream; i++) {
        Path name;
        if (!directories[i] || !*directories[i])
            continue;
        snprintf(name.text, sizeof name.text, "%s/lomac-XXXXXX", directories[i]);
        const int descriptor = mkstemp(name.text);
        if (descriptor >= 0 && unlink(name.text) == 0)
            *spool = (Spool){.stream = fdopen(descriptor, "w+b"), .directory = directories[i]};
    }
    if (!spool->stream)
        spool->stream = fmemopen(NULL, MEMORY_BYTES, "w+b");
}

/* Only the profiles are added to. If they go into a pipe, it stays open, since its reader would
 * take a close for the end. */
static FILE *kept_pipe;

static FILE *open_file(const char *path, const char *mode)
{
    struct stat status;
    if (*mode == 'a' && kept_pipe)
        return kept_pipe;
    FILE *file = fopen(path, mode);
    if (*mode == 'a' && file && fstat(fileno(file), &status) == 0 && S_ISFIFO(status.st_mode))
        kept_pipe = file;
    return file;
}

FILE *open_output(Spool *spool, const char *path, const char *mode)
{
    if (!spool)
        return open_file(path, mode);
    if (!spool->stream)
        open_spool(spool);
    struct HeldFile **last = &spool->first;
    while (*last)
        last = &(*last)->next;
    *last = zeroed(sizeof **last + strlen(path) + 1, 1);
    (*last)->start = spool->stream ? ftello(spool->stream) : 0;
    (*last)->mode = mode;
    memcpy((*last)->path, path, strlen(path) + 1);
    return spool->stream;
}

/* Not every C library reports that a stream in memory is full. */
bool check_spool(Spool *spool)
{
    FILE *stream = spool->stream;
    if (!spool->failed && stream && !ferror(stream) &&
        (spool->directory || ftello(stream) < MEMORY_BYTES - 1))
        return true;
    if (!spool->failed)
        fprintf(stderr,
                "lomac: cannot hold the output in %s while the mesh is chosen: %s. Set TMPDIR to "
                "a directory with room, or use --measure off\n",
                spool->directory ? spool->directory : "memory",
                strerror(spool->directory ? errno : ENOMEM));
    spool->failed = true;
    return false;
}

bool close_output(Spool *spool, FILE *file, const char *path)
{
    if (spool)
        return check_spool(spool);
    const bool written = file && !ferror(file);
    if (file && (file == kept_pipe ? fflush(file) : fclose(file)) == 0 && written)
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

static bool deliver(Spool *spool, const struct HeldFile *held, off_t end)
{
    char bytes[BUFSIZ];
    FILE *file = *held->path ? open_file(held->path, held->mode) : stdout;
    off_t left = end - held->start;
    for (bool read = fseeko(spool->stream, held->start, SEEK_SET) == 0;
         read && left > 0 && file && !ferror(file);) {
        const size_t size = left < BUFSIZ ? (size_t)left : BUFSIZ;
        read = fread(bytes, 1, size, spool->stream) == size;
        left -= read ? (off_t)fwrite(bytes, 1, size, file) : 0;
    }
    if (!(*held->path ? close_output(NULL, file, held->path) : flush_output()))
        return false;
    if (left > 0)
        perror("lomac: cannot read back the output that was held");
    return left == 0;
}

bool release_output(Spool *spool, bool write)
{
    write = write && spool->first;
    if (write && spool->stream)
        fflush(spool->stream);
    const bool whole = !write || check_spool(spool);
    const off_t end = write && whole ? ftello(spool->stream) : 0;
    bool written = whole;
    for (struct HeldFile *held = spool->first, *next; held; held = next) {
        next = held->next;
        if (write && whole)
            written &= deliver(spool, held, next ? next->start : end);
        free(held);
    }
    if (spool->stream)
        fclose(spool->stream);
    *spool = (Spool){0};
    return written;
}
