#define _XOPEN_SOURCE 700
#define _DARWIN_C_SOURCE /* for F_FULLFSYNC */
#include "hosted.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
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

static const char *cut_to_directory(char *path)
{
    char *slash = strrchr(path, '/');
    if (slash)
        slash[1] = '\0';
    return slash ? path : ".";
}

/* On macOS, fsync leaves the data in the drive's cache. */
static int sync_to_disk(int descriptor)
{
#ifdef F_FULLFSYNC
    if (fcntl(descriptor, F_FULLFSYNC) == 0)
        return 0;
#endif
    while (fsync(descriptor) != 0)
        if (errno != EINTR)
            return last_error();
    return 0;
}

/* A rename lasts through a power cut only once its directory is synced. The file is saved all the
 * same if the directory cannot be read, or if its file system cannot sync one. Cuts `path` short.
 */
static int sync_directory_of(char *path)
{
    const int directory = open(cut_to_directory(path), O_RDONLY);
    if (directory < 0)
        return errno == EACCES ? 0 : last_error();
    const int code = sync_to_disk(directory);
    close(directory);
    return code == EINVAL ? 0 : code;
}

static int commit_hook(void *context)
{
    hosted_file *file = context;
    int code = fflush(file->stream) == 0 ? sync_to_disk(fileno(file->stream)) : last_error();
    if (code || rename(file->partial, file->path) != 0)
        return code ? code : last_error();
    code = sync_directory_of(file->partial);
    free(file->partial);
    file->partial = NULL;
    return code;
}

int hosted_open(hosted_file *file, const char *path)
{
    *file = (hosted_file){{file, NULL, NULL, read_hook}, fopen(path, "rb"), NULL, NULL};
    return file->stream ? 0 : last_error();
}

char *hosted_follow_links(const char *path)
{
    enum { MOST_LINKS = 40, LONGEST = 4096 };
    char *name = strdup(path), target[LONGEST];
    for (int links = 0; name && links < MOST_LINKS; links++) {
        const ssize_t length = readlink(name, target, sizeof target);
        if (length <= 0)
            return name;
        /* A relative link starts from its own directory. */
        const char *slash = strrchr(name, '/');
        const int directory = slash && target[0] != '/' ? (int)(slash + 1 - name) : 0;
        const size_t size = (size_t)directory + (size_t)length + 1;
        char *next = malloc(size);
        if (next)
            snprintf(next, size, "%.*s%.*s", directory, name, (int)length, target);
        free(name);
        name = next;
    }
    const int code = name ? ELOOP : ENOMEM;
    free(name);
    errno = code;
    return NULL;
}

/* A rename would replace even a read-only file. In a sticky directory it fails, unless the user
 * owns the file or the directory. */
static int check_replaceable(const char *path, const struct stat *file)
{
    const uid_t user = geteuid();
    struct stat directory;
    if (faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0)
        return last_error();
    char *name = strdup(path);
    const bool guarded = name && stat(cut_to_directory(name), &directory) == 0 &&
                         directory.st_mode & S_ISVTX && directory.st_uid != user;
    free(name);
    return guarded && user != 0 && file->st_uid != user ? EPERM : 0;
}

/* Waits for whoever is writing this file, and returns whether it still has that name. A file system
 * without locks does not wait. */
static bool lock_while_named(int descriptor, const char *name)
{
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    struct stat held, named;
    while (fcntl(descriptor, F_SETLKW, &whole) != 0 && errno == EINTR)
        continue;
    return fstat(descriptor, &held) == 0 && lstat(name, &named) == 0 &&
           held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

/* Creates the file and locks it, so that runs with one checkpoint take turns. What has that name
 * and no lock was left by a crash, and is removed; if it is a link, its target is not ours. */
static FILE *create_alone(const char *name)
{
    for (;;) {
        const int own = open(name, O_WRONLY | O_CREAT | O_EXCL, 0666);
        if (own >= 0 && lock_while_named(own, name))
            return fdopen(own, "wb");
        if (own < 0 && errno != EEXIST)
            return NULL;
        const int other = own >= 0 ? own : open(name, O_WRONLY | O_NOFOLLOW | O_NONBLOCK);
        const bool left = other < 0 ? errno != ENOENT : lock_while_named(other, name);
        const int code = left && unlink(name) != 0 && errno != ENOENT ? last_error() : 0;
        if (other >= 0)
            close(other);
        errno = code;
        if (code)
            return NULL;
    }
}

int hosted_replace(hosted_file *file, const char *path)
{
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    *file = (hosted_file){{file, write_hook, commit_hook, NULL}, NULL, NULL, NULL};
    /* The rename would put a plain file in the place of a device or a pipe. */
    if (exists && !S_ISREG(existing.st_mode))
        return S_ISDIR(existing.st_mode) ? EISDIR : EINVAL;
    file->path = hosted_follow_links(path);
    if (!file->path)
        return last_error();
    const int refusal = exists ? check_replaceable(file->path, &existing) : 0;
    if (refusal)
        return refusal;
    const size_t size = strlen(file->path) + sizeof ".partial";
    file->partial = malloc(size);
    if (!file->partial)
        return ENOMEM;
    snprintf(file->partial, size, "%s.partial", file->path);
    file->stream = create_alone(file->partial);
    if (!file->stream)
        return last_error();
    /* Some file systems have no modes, and the contents matter more. */
    if (exists)
        fchmod(fileno(file->stream), existing.st_mode & 0777);
    return 0;
}

void hosted_close(hosted_file *file)
{
    if (file->stream) {
        if (file->partial) /* while it is still locked */
            remove(file->partial);
        fclose(file->stream);
    }
    free(file->partial);
    free(file->path);
    *file = (hosted_file){0};
}
