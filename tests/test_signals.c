/* The command under signals. */
#define _POSIX_C_SOURCE 200809L
#include "shell.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define DRIVEN "strong-landau " SMALL "--nu 0.1 --every 0.25 --drive 0.05 --drive-ramp 1 "
#define SAVING "--t-end 1000 --checkpoint b.ckpt --checkpoint-every 1e-9 "

static void pause_for(long microseconds)
{
    nanosleep(&(struct timespec){0, 1000 * microseconds}, NULL);
}

/* Starts the command with one signal ignored, or none; `output` replaces its descriptor 3. */
static pid_t launch(const char *arguments, int ignored, int output)
{
    char command[2000];
    snprintf(command, sizeof command, "cd '%s' && exec ../../../lomac " DRIVEN "%s",
             scratch_path(""), arguments);
    remove(scratch_path("b.ckpt"));
    const pid_t child = fork();
    if (child == 0) {
        signal(SIGINT, ignored == SIGINT ? SIG_IGN : SIG_DFL);
        signal(SIGHUP, ignored == SIGHUP ? SIG_IGN : SIG_DFL);
        dup2(output, 3);
        _exit(execl("/bin/sh", "sh", "-c", command, (char *)NULL));
    }
    if (child < 0)
        abort();
    return child;
}

static void wait_for_checkpoint(void)
{
    const char *path = scratch_path("b.ckpt");
    for (int wait = 0; wait < 20000 && access(path, F_OK) != 0; wait++)
        pause_for(1000);
}

/* The signal that ends it, or 0. One that hangs is killed after half a minute. */
static int cause_of_death(pid_t child)
{
    int status = 0;
    for (int wait = 0; waitpid(child, &status, WNOHANG) == 0; wait++) {
        pause_for(1000);
        if (wait == 30000)
            kill(child, SIGKILL);
    }
    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

static void signals_leave_a_checkpoint_and_are_passed_on(void)
{
    static const int signals[] = {SIGINT,  SIGTERM, SIGHUP,  SIGXCPU,
                                  SIGKILL, SIGKILL, SIGKILL, SIGKILL};
    const Outcome whole = shell("$LOMAC " DRIVEN "--t-end 3");
    for (int i = 0; i < COUNT(signals); i++) {
        const pid_t child = launch(SAVING ">out 2>err", 0, 2);
        wait_for_checkpoint();
        pause_for(700L * i);
        kill(child, signals[i]);
        CHECK(cause_of_death(child) == signals[i]);
        CHECK(signals[i] == SIGKILL ||
              strstr((char *)read_scratch("err")->bytes, "checkpoint   b.ckpt"));
        CHECK(strcmp(fingerprint_of(whole),
                     fingerprint_of(shell("$LOMAC --resume b.ckpt --t-end 3"))) == 0);
    }
}

static void an_inherited_ignored_signal_stays_ignored(void)
{
    for (int i = 0; i < 2; i++) {
        const int ignored = i ? SIGHUP : SIGINT;
        const pid_t child = launch(SAVING ">out 2>err", ignored, 2);
        wait_for_checkpoint();
        kill(child, ignored);
        pause_for(20000);
        kill(child, SIGTERM);
        CHECK(cause_of_death(child) == SIGTERM);
    }
}

/* The pipe is full from the start, and nothing ever reads it. */
static void a_run_blocked_on_a_pipe_still_stops(void)
{
    int ends[2];
    if (!CHECK(pipe(ends) == 0 && fcntl(ends[1], F_SETFL, O_NONBLOCK) == 0))
        return;
    while (write(ends[1], "full", 4) > 0)
        continue;
    fcntl(ends[1], F_SETFL, 0);
    for (int both = 0; both < 2; both++) {
        /* A signal that comes before the run has started leaves no checkpoint, so wait longer. */
        for (int tenths = 6; tenths < 200; tenths *= 3) {
            const pid_t child = launch(both ? SAVING ">&3 2>&3" : SAVING ">&3 2>err", 0, ends[1]);
            for (int i = 0; i < tenths; i++)
                pause_for(100000);
            kill(child, SIGTERM);
            CHECK(cause_of_death(child) == SIGTERM);
            if (access(scratch_path("b.ckpt"), F_OK) == 0)
                break;
        }
        CHECK(shell("$LOMAC --resume b.ckpt --t-end 0.25").status == 0);
    }
}

/* The rows and the checkpoint are of one run. */
static void a_signal_during_refinement_leaves_the_best_run(void)
{
    int rows;
    const Outcome run =
        shell("$LOMAC two-stream --t-end 40 --accuracy 1e-3 --checkpoint c 2> log & "
              "until grep -q trying log; do sleep 0.1; done; kill $!; wait $!");
    const double *t = csv_column(run.out, 0, &rows);
    const char *log = (char *)read_scratch("log")->bytes;
    CHECK(run.status == 128 + SIGTERM && occurrences(run.out, "estimated_error") == 1);
    CHECK(strstr(log, "checkpoint   c") && strstr(log, "repeat with"));
    if (CHECK(rows > 0))
        CHECK_WITHIN(number_after(shell("$LOMAC --resume c --t-end 0").err, "checkpoint's time, "),
                     t[rows - 1], t[rows - 1] + 0.1);
}

void test_signals(void)
{
    RUN(signals_leave_a_checkpoint_and_are_passed_on);
    RUN(a_signal_during_refinement_leaves_the_best_run);
    RUN(an_inherited_ignored_signal_stays_ignored);
    RUN(a_run_blocked_on_a_pipe_still_stops);
}
