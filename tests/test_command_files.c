/* The command's checkpoints, snapshots and profiles. */
#define _POSIX_C_SOURCE 200809L
#include "checksum.h"
#include "shell.h"

#include <sys/stat.h>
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
    check_bad_input("--resume a.ckpt --t-end 2 --nv 20", "--nv 20: the checkpoint has 16");
    check_bad_input("--resume a.ckpt --t-end 2 --k 0.4", "--k 0.4: the checkpoint has 0.5");
    check_bad_input("two-stream --resume a.ckpt", "the checkpoint has strong-landau");
    check_bad_input("--resume a.ckpt --t-end 0.5", "at least the checkpoint's time, 1");
}

static void a_resumed_run_adds_to_the_profiles(void)
{
    static const char *const later[] = {"--snapshot-at 0.5,1,1.5,2", "--snapshot-at 1.5,2",
                                        "--snapshot-at 1.5,2"};
    shell("$LOMAC " DRIVEN "--t-end 2 --profiles whole.csv --snapshot-at 0.5,1,1.5,2");
    shell("$LOMAC " DRIVEN
          "--t-end 1 --checkpoint e.ckpt --profiles first.csv --snapshot-at 0.5,1");
    for (int i = 0; i < COUNT(later); i++) {
        /* The last time, an earlier try has already gone past the checkpoint, and died
         * in a line. */
        shell(i < 2 ? "cp first.csv e.csv" : "head -n 80 whole.csv > e.csv; printf 2,0.1 >> e.csv");
        CHECK(shell("$LOMAC --resume e.ckpt --t-end 2 --profiles e.csv %s && cmp e.csv whole.csv",
                    later[i])
                  .status == 0);
    }
    CHECK(shell("cp first.csv e.csv; $LOMAC --resume e.ckpt --t-end 2 --profiles e.csv && grep -c "
                "'^[0-9]' e.csv >&2")
              .status == 0);
    CHECK(strstr((char *)read_scratch("err")->bytes, "\n72\n") != NULL);
    write_scratch("other.csv", "a,b\n1,2\n", 8);
    check_bad_input("--resume e.ckpt --profiles other.csv", "does not hold this run's columns");
}

static void no_output_overwrites_another_or_an_input(void)
{
    static const char *const clashes[] = {
        "--profiles o --checkpoint ./o",
        "--snapshot o.npy --profiles ./o.npy",
        "--snapshot o.npy --profiles o.v.npy",
        "--snapshot o.npy --snapshot-at 0.5 --checkpoint d/../o.t0.5.npy",
        "--profiles o.partial --checkpoint o",
        "--profiles dangling --checkpoint o",
        "--checkpoint h.csv >> h.csv",
        "--profiles h.csv 2>&1 >> h.csv | cat >&2; exit 2",
        "--initial f.t0.5.npy --snapshot f.npy --snapshot-at 0.5",
        "--initial f.t0.5.npy --profiles f.x.npy",
        "--initial f.t0.5.npy --checkpoint hard",
        "--config a.cfg --profiles a.cfg"};
    shell("$LOMAC weak-landau " SMALL
          "--t-end 0.5 --snapshot f.npy --snapshot-at 0.5 > h.csv; echo 'nu = 1' > a.cfg; "
          "mkdir d; ln -s o dangling; ln f.t0.5.npy hard");
    const char *before = shell("cksum *.* hard; ls").out;
    for (int i = 0; i < COUNT(clashes); i++) {
        char arguments[200];
        snprintf(arguments, sizeof arguments, "weak-landau --t-end 1 %s", clashes[i]);
        check_bad_input(arguments, "would overwrite");
    }
    check_bad_input("weak-landau --config a.cfg >> a.cfg", "standard output goes to a.cfg");
    CHECK(strcmp(before, shell("cksum *.* hard; ls").out) == 0);
    CHECK(shell("$LOMAC weak-landau " SMALL "--t-end 0 --profiles /dev/null > /dev/null").status ==
          0);
    CHECK(shell("$LOMAC weak-landau " SMALL
                "--t-end 0 --profiles closed.csv >&- 2>&-; ! grep -s electric closed.csv")
              .status == 0);
}

static void a_linked_checkpoint_keeps_its_link_and_mode(void)
{
    struct stat status;
    shell("mkdir d; ln -s real d/link; ln -s d/link c; $LOMAC " DRIVEN
          "--t-end 0.25 --checkpoint c; chmod 640 d/real");
    CHECK(shell("$LOMAC --resume c --checkpoint c --t-end 0.5 && test -L c && test -L d/link")
              .status == 0);
    CHECK(stat(scratch_path("d/real"), &status) == 0 && (status.st_mode & 0777) == 0640);
    CHECK(strstr(shell("$LOMAC --resume d/real").out, "mass\n0.5,") != NULL);
    shell("ln -s loop loop");
    check_bad_input("weak-landau --checkpoint loop", "cannot write");
}

static void a_checkpoint_is_named_for_what_it_brings(void)
{
    shell("$LOMAC weak-landau " SMALL "--t-end 0 --checkpoint c");
    check_bad_input("--resume c --weight-temperature 1",
                    "--weight-temperature 1: the checkpoint has 2.0003");
#ifndef LOMAC_LAPACK
    Storage *file = read_scratch("c");
    put_word(file->bytes + 8 * 16, LOMAC_SVD_LAPACK);
    seal(file->bytes, file->size);
    write_scratch("c", file->bytes, file->size);
    check_bad_input("--resume c",
                    "the checkpoint has --svd lapack: this build lacks LAPACK; add --svd auto");
    CHECK(shell("$LOMAC --resume c --svd auto").status == 0);
#endif
}

static void unusable_files_are_refused_before_the_run(void)
{
    Storage *good = storage_from_file("tests/data/version-1.ckpt");
    write_scratch("short.ckpt", good->bytes, good->size / 2);
    good->bytes[good->size] = 1;
    write_scratch("long.ckpt", good->bytes, good->size + 1);
    good->bytes[8] = 3;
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
    CHECK(shell("$LOMAC weak-landau " SMALL
                "--field '0 * log(1 - t)' --t-end 4 --checkpoint d.ckpt --checkpoint-every 0.4")
              .status == 1);
    CHECK(read_scratch("d.ckpt.failed")->size > 0);
    const Outcome rescued = shell("$LOMAC --resume d.ckpt --t-end 0.9");
    CHECK(rescued.status == 0 && strstr(rescued.out, "mass\n0.8,"));
}

static void snapshots_hold_f_and_its_profiles(void)
{
    int rows;
    CHECK(shell("$LOMAC bump-on-tail --nx 8 --nv 40 --t-end 0.2 --snapshot f.npy --profiles p.csv "
                "--snapshot-at 0,0.15")
              .status == 0);
    const Storage *f = read_scratch("f.t0.npy"), *x = read_scratch("f.x.npy"),
                  *v = read_scratch("f.v.npy");
    CHECK(f->size == 128 + 8 * 24 * 120 && read_scratch("f.t0.15.npy")->size == f->size);
    CHECK(strstr((char *)f->bytes + 10, "(24, 120)") && strstr((char *)x->bytes + 10, "(24,)"));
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

#define MANY_ROWS                                                                                  \
    "$LOMAC --maxwellian 1,0,1 --t-end 0.5 --every 1e-4 --modes 12 --nx 5 --nv 8 --accuracy 0.1"

/* The rows take 2 MB. A sanitizer cannot start under a limit on memory, and is then spared it. */
static void held_output_is_whole_or_the_run_fails(void)
{
    const Outcome tight = shell("for limit in $(seq 3000 500 30000) unlimited; do "
                                "(ulimit -v $limit && $LOMAC weak-landau " SMALL "--t-end 0) "
                                "> /dev/null 2>&1 && break; done 2> /dev/null; "
                                "[ $limit = unlimited ] || ulimit -v $((limit + 2500)); " MANY_ROWS
                                " --degree 4 > rows.csv && wc -l < rows.csv");
    CHECK(tight.status == 0 && number_after(tight.out, "") == 5002);
    const Outcome full = shell("ulimit -f 200; TMPDIR=. " MANY_ROWS " --degree 4");
    CHECK(full.status == 1 && occurrences(full.err, "cannot hold the output in . ") == 1);
    CHECK(occurrences(full.out, "\n") == 1);
    const Outcome picture =
        shell("ulimit -f 8; $LOMAC --maxwellian 1,0,1 --t-end 0.1 --snapshot f.npy");
    CHECK(picture.status == 1 && strstr(picture.err, "cannot hold the output"));
    CHECK(shell("ls lomac-* || ls f.npy").status != 0);
}

static void a_uniform_run_resumes_as_uniform(void)
{
    shell("$LOMAC --maxwellian 1,0,1 --alpha 0 --t-end 0.1 --checkpoint c");
    CHECK(shell("$LOMAC --resume c --t-end 0.2 --nu t").status == 0);
    check_bad_input("--resume c --t-end 0.2 --nu x", "run is uniform");
}

static void erased_flash_may_follow_a_checkpoint(void)
{
    const Outcome saved = shell("$LOMAC weak-landau " SMALL "--t-end 0.1 --checkpoint c");
    shell("printf '\\377\\377\\377' | cat c - > ones; printf '\\0\\0' | cat c - > zeros; "
          "printf '\\377x' | cat c - > other");
    for (int i = 0; i < 2; i++)
        CHECK(strcmp(fingerprint_of(shell("$LOMAC --resume %s", i ? "ones" : "zeros")),
                     fingerprint_of(saved)) == 0);
    check_bad_input("--resume other", "other data follow");
}

static void profiles_go_through_a_pipe(void)
{
    for (int measured = 0; measured < 2; measured++)
        CHECK(shell("run='weak-landau " SMALL "--t-end 3 --snapshot-at 0,1,3 %s'; rm -f pipe; "
                    "mkfifo pipe; cat pipe > read & $LOMAC $run --profiles pipe; wait; "
                    "$LOMAC $run --profiles plain && cmp plain read",
                    measured ? "--measure on" : "")
                  .status == 0);
}

void test_command_files(void)
{
    RUN(a_resumed_run_prints_the_same_rows);
    RUN(a_resumed_run_adds_to_the_profiles);
    RUN(unusable_files_are_refused_before_the_run);
    RUN(a_link_to_a_new_file_is_written_through);
    RUN(no_output_overwrites_another_or_an_input);
    RUN(a_linked_checkpoint_keeps_its_link_and_mode);
    RUN(a_checkpoint_is_named_for_what_it_brings);
    RUN(a_full_disk_spares_the_previous_checkpoint);
    RUN(a_failed_run_can_be_rescued);
    RUN(snapshots_hold_f_and_its_profiles);
    RUN(held_output_is_whole_or_the_run_fails);
    RUN(a_uniform_run_resumes_as_uniform);
    RUN(erased_flash_may_follow_a_checkpoint);
    RUN(profiles_go_through_a_pipe);
}
