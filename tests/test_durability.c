/* What makes a replaced file last through a power cut. No other test could see it, so this one
 * compiles the hosted port again, with the system calls noted. */
#define _XOPEN_SOURCE 700
#include "harness.h"

#include <errno.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static char calls[10];
static off_t synced_size;
static int interruptions;

static int noted_fsync(int descriptor)
{
    struct stat status;
    if (interruptions++ % 3 < 2) {
        errno = EINTR;
        return -1;
    }
    fstat(descriptor, &status);
    calls[strlen(calls) % 9] = S_ISDIR(status.st_mode) ? 'd' : 'f';
    synced_size = S_ISDIR(status.st_mode) ? synced_size : status.st_size;
    return fsync(descriptor);
}

static int noted_rename(const char *from, const char *to)
{
    calls[strlen(calls) % 9] = 'r';
    return rename(from, to);
}

#define fsync noted_fsync
#define rename noted_rename
#define hosted_open noted_open
#define hosted_replace noted_replace
#define hosted_follow_links noted_follow_links
#define hosted_close noted_close
#include "hosted.c"

/* Returns 0 or an errno value. */
static int save(const char *path, const char *text)
{
    hosted_file file;
    int code = hosted_replace(&file, path);
    code = code ? code : file.io.write(&file, text, strlen(text));
    code = code ? code : file.io.commit(&file);
    hosted_close(&file);
    return code;
}

/* Root may do anything, so it goes on as another user. Returns whether it was root. */
static bool leave_root(void)
{
    return geteuid() == 0 && CHECK(chmod(".", 0777) == 0 && seteuid(65534) == 0);
}

/* The leak sanitiser cannot inspect a process that ends as another user. */
static void return_to_root(void)
{
    CHECK(seteuid(getuid()) == 0);
}

static void the_file_is_synced_then_renamed_then_its_directory(void)
{
    CHECK(chdir(scratch_directory) == 0 && save("file", "state") == 0);
    CHECK(strcmp(calls, "frd") == 0 && synced_size == 5);
}

static void a_directory_need_not_be_readable(void)
{
    CHECK(chdir(scratch_directory) == 0);
    leave_root();
    CHECK(mkdir("box", 0300) == 0 && save("box/file", "state") == 0);
    CHECK(chmod("box", 0700) == 0 && storage_from_file("box/file")->size == 5);
    return_to_root();
}

static void a_protected_file_is_refused_at_once(void)
{
    hosted_file file;
    CHECK(chdir(scratch_directory) == 0 && mkdir("shared", 0777) == 0);
    CHECK(chmod("shared", 01777) == 0 && save("shared/theirs", "state") == 0);
    CHECK(chmod("shared/theirs", 0666) == 0);
    if (leave_root()) {
        CHECK(hosted_replace(&file, "shared/theirs") == EPERM);
        hosted_close(&file);
    }
    CHECK(save("shared/ours", "first") == 0 && save("shared/ours", "second") == 0);
    CHECK(chmod("shared/ours", 0444) == 0 && save("shared/ours", "third") == EACCES);
    CHECK(storage_from_file("shared/ours")->size == 6);
    return_to_root();
}

static void two_writers_never_mix_their_files(void)
{
    int faults = 0, status = 1;
    CHECK(chdir(scratch_directory) == 0 && save("other", "kept") == 0);
    CHECK(link("other", "file.partial") == 0); /* as if a crash had left it */
    const pid_t child = fork();
    for (int i = 0; i < 60; i++) {
        faults += save("file", child ? "long enough" : "short") != 0;
        const char *text = (const char *)storage_from_file("file")->bytes;
        faults += strcmp(text, "long enough") != 0 && strcmp(text, "short") != 0;
    }
    if (child == 0)
        _exit(faults > 0);
    CHECK(waitpid(child, &status, 0) == child && status == 0 && faults == 0);
    CHECK(storage_from_file("other")->size == 4 && access("file.partial", F_OK) != 0);
}

void test_durability(void)
{
    RUN(the_file_is_synced_then_renamed_then_its_directory);
    RUN(a_directory_need_not_be_readable);
    RUN(a_protected_file_is_refused_at_once);
    RUN(two_writers_never_mix_their_files);
}
