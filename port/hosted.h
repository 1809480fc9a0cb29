/* The hooks on a POSIX system. Their error codes are errno values. */
#ifndef LOMAC_HOSTED_H
#define LOMAC_HOSTED_H

#include "lomac.h"

#include <stdio.h>

typedef struct {
    lomac_io io;
    FILE *stream;
    char *path;    /* of what is replaced, past any links */
    char *partial; /* the name under which a replacement is written */
} hosted_file;

/* Both return 0 or an errno value, and set up file->io. Call hosted_close either way. */
int hosted_open(hosted_file *file, const char *path);

/* Writes go to "path.partial". The commit hook syncs that file and renames it to `path`, which
 * therefore always holds either its old contents or all of the new. A symbolic link is
 * followed, and the file keeps its mode. A file that may not be written is refused. Two processes
 * that replace one file take turns. */
int hosted_replace(hosted_file *file, const char *path);

/* Where a chain of symbolic links ends, whether or not a file is there. The caller frees it. On
 * failure, NULL and errno. */
char *hosted_follow_links(const char *path);

/* Discards a replacement that was not committed. */
void hosted_close(hosted_file *file);

#endif
