/* The command's checkpoints, snapshots, profiles and initial data. */
#define _POSIX_C_SOURCE 200809L
#include "shell.h"

#include <signal.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define DRIVEN "strong-landau " SMALL "--nu 0.1 --every 0.25 --drive 0.05 --drive-ramp 1 "

static void a_resumed_run_prints_the_same_rows(void)
{
    const Outcome whole = shell("$LOMAC " DRIVEN "--t-end 2");
    shell("$LOMAC " DRIVEN "--t-end 1 --checkpoint a.ckpt --checkpoint-every 0.3");
    const Outcome rest = shell("$LOMAC --resume a.ckpt --t-end 2");
    CHECK(strcmp(fingerprint_of(whole), fingerprint_of(rest)) == 0);
    CHECK(strstr(rest.out, "\n1,") &&
          strcmp(strstr(whole.out, "\n1,"), strchr(rest.out, '\n')) == 0);
    CHECK(strcmp(fingerprint_of(whole),
                 fingerprint_of(shell("$LOMAC " DRIVEN "--resume a.ckpt --t-end 2"))) == 0);
    CHECK(shell("$LOMAC --resume a.ckpt --t-end 2 --nu 5 --tol 1e-6 --max-rank 9").status == 0);
    check_bad_input("--resume a.ckpt --t-end 2 --nv 20",
                    "--nv 20: nv is 20, but the checkpoint has 16");
    check_bad_input("--resume a.ckpt --t-end 2 --k 0.4", "--k 0.4: the checkpoint has 0.5");
    check_bad_input("two-stream --resume a.ckpt", "the checkpoint has strong-landau");
    check_bad_input("--resume a.ckpt --t-end 0.5", "at least the checkpoint's time, 1");
}

static void a_resumed_run_adds_to_the_profiles(void)
{
    int rows;
    shell("$LOMAC " DRIVEN "--t-end 1 --checkpoint e.ckpt --profiles e.csv --snapshot-at 0.5");
    shell("$LOMAC --resume e.ckpt --t-end 2 --profiles e.csv --snapshot-at 0.5,1.5");
    const double *t = csv_column((char *)read_scratch("e.csv")->bytes, 0, &rows);
    CHECK(rows == 48 && t[23] == 0.5 && t[24] == 1.5);
}

static void unusable_files_are_refused_before_the_run(void)
{
    Storage *good = storage_from_file("tests/data/version-1.ckpt");
    write_scratch("short.ckpt", good->bytes, good->size / 2);
    write_scratch("long.ckpt", good->bytes, good->size + 1);
    good->bytes[8] = 2;
    write_scratch("newer.ckpt", good->bytes, good->size);
    write_scratch("notes.txt", "some other file", 15);
    check_bad_input("--resume short.ckpt", "cut short");
    check_bad_input("--resume long.ckpt", "follow its end");
    check_bad_input("--resume newer.ckpt", "newer");
    check_bad_input("--resume notes.txt", "not a lomac checkpoint");
    check_bad_input("--resume missing", "cannot open the checkpoint");
    check_bad_input("--resume .", "cannot read the checkpoint");
    check_bad_input("weak-landau --checkpoint missing/a", "cannot write");
    check_bad_input("weak-landau --checkpoint .", "cannot write");
    check_bad_input("weak-landau --snapshot missing/a.npy", "cannot write");
    check_bad_input("weak-landau --profiles notes.txt --checkpoint ./notes.txt", "would overwrite");
    check_bad_input("weak-landau --snapshot f.npy --snapshot-at 2,1", "rising");
    check_bad_input("weak-landau --snapshot f.npy --snapshot-at 50", "--t-end");
    CHECK(read_scratch("notes.txt")->size == 15);
}

static void a_link_to_a_new_file_is_written_through(void)
{
    CHECK(symlink("target.csv", scratch_path("link.csv")) == 0);
    CHECK(shell("$LOMAC weak-landau " SMALL "--t-end 0 --profiles link.csv").status == 0);
    CHECK(shell("test -L link.csv").status == 0 && read_scratch("target.csv")->size > 0);
}

static void pause_for(long microseconds)
{
    nanosleep(&(struct timespec){0, 1000 * microseconds}, NULL);
}

/* Starts a run that saves after every step, waits for the first save, and sends it a signal. */
static int interrupt(int signal_number, long delay)
{
    char command[2000];
    int status = 0;
    const char *path = scratch_path("b.ckpt");
    snprintf(command, sizeof command,
             "cd '%s' && exec ../../../lomac " DRIVEN
             "--t-end 1000 --checkpoint b.ckpt --checkpoint-every 1e-9 >out 2>err",
             scratch_path(""));
    remove(path);
    const pid_t child = fork();
    if (child == 0)
        _exit(execl("/bin/sh", "sh", "-c", command, (char *)NULL));
    if (!CHECK(child > 0))
        return 0;
    for (int wait = 0; wait < 20000 && access(path, F_OK) != 0; wait++)
        pause_for(1000);
    pause_for(delay);
    kill(child, signal_number);
    waitpid(child, &status, 0);
    return status;
}

static void signals_leave_a_checkpoint_that_continues_exactly(void)
{
    static const int signals[] = {SIGINT,  SIGTERM, SIGKILL, SIGKILL,
                                  SIGKILL, SIGKILL, SIGKILL, SIGKILL};
    const Outcome whole = shell("$LOMAC " DRIVEN "--t-end 5");
    for (int i = 0; i < COUNT(signals); i++) {
        const int status = interrupt(signals[i], 700L * i);
        CHECK(signals[i] == SIGKILL ? WIFSIGNALED(status)
                                    : WIFEXITED(status) && WEXITSTATUS(status) == 128 + signals[i]);
        CHECK(strcmp(fingerprint_of(whole),
                     fingerprint_of(shell("$LOMAC --resume b.ckpt --t-end 5"))) == 0);
    }
}

static void a_full_disk_spares_the_previous_checkpoint(void)
{
    shell("$LOMAC " DRIVEN "--t-end 1 --checkpoint c.ckpt");
    const Storage *before = read_scratch("c.ckpt");
    const Outcome run =
        shell("(ulimit -f 8; $LOMAC --resume c.ckpt --checkpoint c.ckpt --t-end 1.25)");
    CHECK(run.status == 1 && strstr(run.err, "cannot write the checkpoint"));
    CHECK(before->size > 0 &&
          memcmp(before->bytes, read_scratch("c.ckpt")->bytes, before->size) == 0);
    CHECK(read_scratch("c.ckpt.partial")->size == 0);
}

static void a_failed_run_can_be_rescued(void)
{
    CHECK(shell("$LOMAC strong-landau --nx 16 --nv 32 --v-max 10 --nu 100 --t-end 4 --checkpoint "
                "d.ckpt "
                "--checkpoint-every 1.6")
              .status == 1);
    CHECK(read_scratch("d.ckpt.failed")->size > 0);
    const Outcome rescued = shell("$LOMAC --resume d.ckpt --nu 1");
    CHECK(rescued.status == 0 && strstr(rescued.err, "t = 4 in"));
}

static double npy_item(const Storage *file, int index)
{
    uint64_t bits = 0;
    double value;
    for (int i = 7; i >= 0; i--)
        bits = bits << 8 | file->bytes[128 + 8 * index + i];
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void pictures_hold_f_and_its_profiles(void)
{
    int rows;
    CHECK(shell("$LOMAC bump-on-tail --nx 8 --nv 40 --t-end 0.2 --snapshot f.npy --profiles p.csv "
                "--snapshot-at 0,0.15")
              .status == 0);
    const Storage *f = read_scratch("f.t0.npy"), *x = read_scratch("f.x.npy"),
                  *v = read_scratch("f.v.npy");
    CHECK(f->size == 128 + 8 * 24 * 120 && read_scratch("f.t0.15.npy")->size == f->size);
    CHECK(strstr((char *)f->bytes + 10, "(24, 120)") && strstr((char *)x->bytes + 10, "(24, )"));
    for (int i = 0; i < 24 * 120; i++)
        CHECK_NEAR(npy_item(f, i),
                   plasma_f0((void *)&bump_on_tail, npy_item(x, i / 120), npy_item(v, i % 120)),
                   1e-14);
    const char *profiles = (char *)read_scratch("p.csv")->bytes;
    const double *field = csv_column(profiles, 5, &rows);
    if (!CHECK(rows == 48 && csv_column(profiles, 0, &rows)[24] == 0.15))
        return;
    for (int i = 0; i < 24; i++)
        CHECK_NEAR(field[i], 1.0414214 * 0.04 / 0.3 * sin(0.3 * npy_item(x, i)), 1e-4);
}

/* Rewrites a 24 x 48 snapshot as numpy would save it in another layout. */
static void write_npy(const Storage *from, const char *type, bool by_columns, const char *shape)
{
    const int size = type[2] - '0';
    unsigned char *bytes = memcpy(allocate(from->size), from->bytes, 10);
    snprintf((char *)bytes + 10, 118, "{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", type,
             by_columns ? "True" : "False", shape);
    for (int i = 0; i < 24 * 48; i++) {
        const double wide = npy_item(from, by_columns ? i % 24 * 48 + i / 24 : i);
        const float narrow = (float)wide;
        uint64_t bits;
        uint32_t half;
        memcpy(&bits, &wide, 8);
        memcpy(&half, &narrow, 4);
        for (int b = 0; b < size; b++)
            bytes[128 + size * i + (type[0] == '<' ? b : size - 1 - b)] =
                (unsigned char)((size == 8 ? bits : half) >> 8 * b);
    }
    write_scratch("h.npy", bytes, 128 + (size_t)size * 24 * 48);
}

static void a_snapshot_serves_as_initial_data(void)
{
    int rows;
    const double *whole =
        csv_column(shell("$LOMAC strong-landau " SMALL "--t-end 2 --every 1 --snapshot g.npy "
                         "--snapshot-at 1")
                       .out,
                   1, &rows);
    const Storage *snapshot = read_scratch("g.t1.npy");
    for (int layout = 0; layout < 8; layout++) {
        const char type[] = {"<>"[layout % 2], 'f', "84"[layout / 2 % 2], '\0'};
        write_npy(snapshot, type, layout / 4, "(24, 48)");
        const double *rest = csv_column(
            shell("$LOMAC custom --initial h.npy --v-max 6 --t-end 1 --every 1").out, 1, &rows);
        CHECK(rows == 2 && fabs(rest[0] / whole[1] - 1) < 1e-6 &&
              fabs(rest[1] / whole[2] - 1) < 1e-4);
    }
    check_bad_input("custom --initial h.npy", "needs --v-max");
    check_bad_input("weak-landau --initial h.npy --nx 9", "needs (27, 48)");
    check_bad_input("weak-landau --initial $BUILD/flags", "not a .npy");
    write_npy(snapshot, "<i8", false, "(24, 48)");
    check_bad_input("weak-landau --initial h.npy", "float64");
    write_npy(snapshot, "<f8", false, "(1152,)");
    check_bad_input("weak-landau --initial h.npy", "two dimensions");
    write_npy(snapshot, "<f8", false, "(27, 48)");
    check_bad_input("weak-landau --initial h.npy", "cut short");
    memset(snapshot->bytes + 128 + 800, 0xff, 8);
    write_npy(snapshot, "<f8", false, "(24, 48)");
    check_bad_input("weak-landau --initial h.npy", "nan at v =");
}

void test_command_files(void)
{
    RUN(a_resumed_run_prints_the_same_rows);
    RUN(a_resumed_run_adds_to_the_profiles);
    RUN(unusable_files_are_refused_before_the_run);
    RUN(a_link_to_a_new_file_is_written_through);
    RUN(signals_leave_a_checkpoint_that_continues_exactly);
    RUN(a_full_disk_spares_the_previous_checkpoint);
    RUN(a_failed_run_can_be_rescued);
    RUN(pictures_hold_f_and_its_profiles);
    RUN(a_snapshot_serves_as_initial_data);
}
