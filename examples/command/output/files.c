/* Finding out, before the run, that every output can be written and that none destroys anything. */
#define _POSIX_C_SOURCE 200809L
#include "hosted.h"
#include "output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* What a name leads to: a file that exists, or a name in a directory. */
typedef struct {
    dev_t device;
    ino_t inode;
    char *name;  /* NULL if the file exists */
    bool counts; /* false for a device, a pipe, or a missing directory */
} Identity;

static Identity identity_of(const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0)
        return (Identity){status.st_dev, status.st_ino, NULL, S_ISREG(status.st_mode)};
    char *target = hosted_follow_links(path), *slash = target ? strrchr(target, '/') : NULL;
    if (!target)
        return (Identity){0};
    const char *name = slash ? slash + 1 : target;
    Identity identity = {.name = memcpy(zeroed(strlen(name) + 1, 1), name, strlen(name))};
    if (slash)
        slash[1] = '\0';
    if (stat(slash ? target : ".", &status) == 0)
        identity = (Identity){status.st_dev, status.st_ino, identity.name, true};
    free(target);
    return identity;
}

static bool identical(const Identity *a, const Identity *b)
{
    return a->counts && b->counts && a->device == b->device && a->inode == b->inode &&
           (a->name && b->name ? strcmp(a->name, b->name) == 0 : a->name == b->name);
}

bool same_file(const char *a, const char *b)
{
    const Identity first = identity_of(a), second = identity_of(b);
    const bool same = identical(&first, &second);
    free(first.name);
    free(second.name);
    return same;
}

/* Two files with the same `pair`, if that is not zero, may be one. */
enum { CONTINUED = 1, SAME_NODES };

typedef struct {
    Identity identity;
    const char *what; /* for the message */
    int pair;
} File;

typedef struct {
    const Group *all;
    File *file;
    int count, streams;
} List;

static void add_input(List *list, const char *path, const char *what, int pair)
{
    if (!path || !*path)
        return;
    const File file = {identity_of(path), what, pair};
    for (int i = 0; i < list->streams; i++)
        if (identical(&file.identity, &list->file[i].identity))
            refuse((Origin){NULL, 0}, "%s goes to %s, which is %s", list->file[i].what, path, what);
    list->file[list->count++] = file;
}

/* Leaves things as they were. */
static void check_writable(const Group *all, Option option, const char *path)
{
    struct stat existing;
    if (stat(path, &existing) == 0) {
        if (S_ISDIR(existing.st_mode) || access(path, W_OK) != 0)
            refuse_option(all, option, "cannot write %s: %s", path,
                          strerror(S_ISDIR(existing.st_mode) ? EISDIR : errno));
        return;
    }
    char *target = hosted_follow_links(path);
    FILE *file = target ? fopen(target, "ab") : NULL;
    if (!file)
        refuse_option(all, option, "cannot write %s: %s", path, strerror(errno));
    fclose(file);
    remove(target);
    free(target);
}

static void add_output(List *list, Option option, const char *path, const char *what, int pair)
{
    const File file = {identity_of(path), what, pair};
    for (int i = 0; i < list->count; i++)
        if (identical(&file.identity, &list->file[i].identity) &&
            !(pair && pair == list->file[i].pair))
            refuse_option(list->all, option, "%s would overwrite %s", path, list->file[i].what);
    list->file[list->count++] = file;
    if (option != OPT_CHECKPOINT)
        check_writable(list->all, option, path);
}

static void add_checkpoint(List *list, const char *path)
{
    char *target = hosted_follow_links(path);
    hosted_file file;
    Path other;
    add_output(list, OPT_CHECKPOINT, path, "the file of --checkpoint", CONTINUED);
    snprintf(other.text, sizeof other.text, "%s.partial", target ? target : path);
    add_output(list, OPT_CHECKPOINT, other.text, "the checkpoint while it is written", 0);
    snprintf(other.text, sizeof other.text, "%s.failed", path);
    add_output(list, OPT_CHECKPOINT, other.text, "the checkpoint of a failed run", CONTINUED);
    free(target);
    for (int failed = 0; failed < 2; failed++) {
        const int code = hosted_replace(&file, failed ? other.text : path);
        hosted_close(&file);
        if (code)
            refuse_option(list->all, OPT_CHECKPOINT, "cannot write a plain file %s%s: %s",
                          failed ? "at " : "there", failed ? other.text : "", strerror(code));
    }
}

static int nodes_pair(int s, lomac_axis axis)
{
    return axis > LOMAC_V ? 0 : SAME_NODES + (axis == LOMAC_V ? 1 + s : 0);
}

static void add_snapshots(List *list, const Problem *problem, const Slice *slice, int s)
{
    const Options *options = &problem->options;
    const char *what = "a file of --snapshot";
    for (int i = 0; i < (options->snapshot_times ? options->snapshot_times : 1); i++)
        add_output(list, OPT_SNAPSHOT, snapshot_path(problem, s, options->snapshot_time[i]).text,
                   what, 0);
    for (int i = 0; i < 2; i++)
        add_output(list, OPT_SNAPSHOT, nodes_path(problem, s, slice->axis[i]).text, what,
                   nodes_pair(s, slice->axis[i]));
    add_output(list, OPT_SNAPSHOT, slice_path(problem, s).text, what, 0);
}

void check_files(const Problem *problem, const Slice *slice)
{
    const Options *options = &problem->options;
    const Group *all = &options->all;
    List list = {all,
                 zeroed((size_t)options->species_count * ((size_t)options->snapshot_times + 9) + 10,
                        sizeof(File)),
                 0, 0};
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        struct stat status;
        if (fstat(descriptor, &status) == 0)
            list.file[list.count++] =
                (File){{status.st_dev, status.st_ino, NULL, S_ISREG(status.st_mode)},
                       descriptor == STDOUT_FILENO ? "standard output" : "standard error",
                       0};
    }
    list.streams = list.count;
    add_input(&list, text_of(all, OPT_CONFIG), "the file of --config", 0);
    add_input(&list, text_of(all, OPT_RESUME), "the file of --resume", CONTINUED);
    for (int s = 0; s < options->species_count; s++) {
        const Table *table = problem->species[s].table;
        add_input(&list, text_of(&options->species[s], OPT_INITIAL), "the file of --initial", 0);
        add_input(&list, table ? table->order.text : NULL, "an axis of --initial", 0);
        /* The nodes of the run's own mesh may be written again. */
        for (int i = 0; table && i < 2; i++)
            add_input(&list, table->axis[i].path.text, "an axis of --initial",
                      table->axis[i].cell_nodes ? nodes_pair(s, (lomac_axis)i) : 0);
    }
    for (int s = 0; given(all, OPT_SNAPSHOT) && s < options->species_count; s++)
        add_snapshots(&list, problem, slice, s);
    if (given(all, OPT_PROFILES))
        add_output(&list, OPT_PROFILES, text_of(all, OPT_PROFILES), "the file of --profiles", 0);
    if (given(all, OPT_CHECKPOINT))
        add_checkpoint(&list, text_of(all, OPT_CHECKPOINT));
    for (int i = 0; i < list.count; i++)
        free(list.file[i].identity.name);
    free(list.file);
}
