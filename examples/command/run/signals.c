/* Stopping in good order on a signal. */
#define _XOPEN_SOURCE 700
#include "run.h"

#include <sys/resource.h>
#include <unistd.h>

/* A scheduler sends the last of these when the CPU time is nearly spent. */
static const struct {
    int number;
    const char *name;
} stopping[] = {{SIGINT, "SIGINT"}, {SIGTERM, "SIGTERM"}, {SIGHUP, "SIGHUP"}, {SIGXCPU, "SIGXCPU"}};

/* From the first signal on, an alarm each second breaks any write that a full pipe has blocked. */
static void note_signal(int number)
{
    if (number != SIGALRM && !stop_signal)
        stop_signal = number;
    alarm(1);
}

static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {0};
    action.sa_handler = handler;
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static void note_stop(int number)
{
    handle(SIGALRM, note_signal);
    note_signal(number);
}

void catch_signals(void)
{
    for (int i = 0; i < COUNT(stopping); i++) {
        struct sigaction inherited;
        /* nohup, and a shell's background jobs, ignore a signal on purpose. */
        if (sigaction(stopping[i].number, NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
            handle(stopping[i].number, note_stop);
    }
    /* These become write errors, which are reported and leave time for a checkpoint. */
    handle(SIGPIPE, SIG_IGN);
    handle(SIGXFSZ, SIG_IGN);
}

const char *signal_name(int number)
{
    int i = 0;
    while (i + 1 < COUNT(stopping) && stopping[i].number != number)
        i++;
    return stopping[i].name;
}

void pass_on_signal(void)
{
    if (!stop_signal)
        return;
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}); /* SIGXCPU would leave a core file */
    handle(stop_signal, SIG_DFL);
    raise(stop_signal);
}
