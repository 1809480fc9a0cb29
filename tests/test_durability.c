/* What makes a replaced file last through a power cut. No other test could see it, so this one
 * compiles the hosted port again, with the system calls noted. */
#define _POSIX_C_SOURCE 200809L
#include "harness.h"

#include <sys/stat.h>
#include <unistd.h>

static char calls[10];
static off_t synced_size;

static int noted_fsync(int descriptor)
{
    struct stat status;
    fstat(descriptor, &status);
    calls[strlen(calls)] = S_ISDIR(status.st_mode) ? 'd' : 'f';
    synced_size = S_ISDIR(status.st_mode) ? synced_size : status.st_size;
    return fsync(descriptor);
}

static int noted_rename(const char *from, const char *to)
{
    calls[strlen(calls)] = 'r';
    return rename(from, to);
}

#define fsync noted_fsync
#define rename noted_rename
#define hosted_open noted_open
#define hosted_replace noted_replace
#define hosted_follow_links noted_follow_links
#define hosted_close noted_close
#include "hosted.c"

static void the_file_is_synced_then_renamed_then_its_directory(void)
{
    char path[1100];
    hosted_file file;
    snprintf(path, sizeof path, "%s/file", scratch_directory);
    CHECK(hosted_replace(&file, path) == 0 && file.io.write(&file, "state", 5) == 0 &&
          file.io.commit(&file) == 0);
    hosted_close(&file);
    CHECK(strcmp(calls, "frd") == 0 && synced_size == 5);
}

void test_durability(void)
{
    RUN(the_file_is_synced_then_renamed_then_its_directory);
}
