#define _POSIX_C_SOURCE 200809L
#include "hosted.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int last_error(void)
{
    return errno > 0 ? errno : EIO;
}

static int read_hook(void *context, size_t offset, void *data, size_t size)
{
    FILE *stream = ((hosted_file *)context)->stream;
    if (ftello(stream) != (off_t)offset && fseeko(stream, (off_t)offset, SEEK_SET) != 0)
        return last_error();
    if (fread(data, 1, size, stream) == size)
        return 0;
    return ferror(stream) ? last_error() : LOMAC_IO_END;
}

static int write_hook(void *context, const void *data, size_t size)
{
    return fwrite(data, 1, size, ((hosted_file *)context)->stream) == size ? 0 : last_error();
}

/* A rename lasts through a power cut only once its directory is synced. Cuts `path` short. */
static int sync_directory_of(char *path)
{
    char *slash = strrchr(path, '/');
    if (slash)
        slash[1] = '\0';
    const int directory = open(slash ? path : ".", O_RDONLY);
    if (directory < 0)
        return last_error();
    /* Some file systems cannot sync a directory, and say so with EINVAL. */
    const int code = fsync(directory) == 0 || errno == EINVAL ? 0 : last_error();
    close(directory);
    return code;
}

static int commit_hook(void *context)
{
    hosted_file *file = context;
    if (fflush(file->stream) != 0 || fsync(fileno(file->stream)) != 0 ||
        rename(file->partial, file->path) != 0)
        return last_error();
    const int code = sync_directory_of(file->partial);
    free(file->partial);
    file->partial = NULL;
    return code;
}

int hosted_open(hosted_file *file, const char *path)
{
    *file = (hosted_file){{file, NULL, NULL, read_hook}, fopen(path, "rb"), path, NULL};
    return file->stream ? 0 : last_error();
}

int hosted_replace(hosted_file *file, const char *path)
{
    struct stat existing;
    const size_t size = strlen(path) + sizeof ".partial";
    *file = (hosted_file){{file, write_hook, commit_hook, NULL}, NULL, path, NULL};
    /* The rename would put a plain file in the place of a device or a pipe. */
    if (stat(path, &existing) == 0 && !S_ISREG(existing.st_mode))
        return S_ISDIR(existing.st_mode) ? EISDIR : EINVAL;
    file->partial = malloc(size);
    if (!file->partial)
        return ENOMEM;
    snprintf(file->partial, size, "%s.partial", path);
    file->stream = fopen(file->partial, "wb");
    return file->stream ? 0 : last_error();
}

void hosted_close(hosted_file *file)
{
    if (file->stream) {
        fclose(file->stream);
        if (file->partial)
            remove(file->partial);
    }
    free(file->partial);
    *file = (hosted_file){0};
}
