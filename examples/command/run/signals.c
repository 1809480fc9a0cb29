/* Stopping in good order on a signal. */
#define _XOPEN_SOURCE 700
#include "run.h"

#include <unistd.h>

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
    static const int stopping[] = {SIGINT, SIGTERM, SIGHUP};
    for (int i = 0; i < COUNT(stopping); i++) {
        struct sigaction inherited;
        /* nohup, and a shell's background jobs, ignore a signal on purpose. */
        if (sigaction(stopping[i], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
            handle(stopping[i], note_stop);
    }
    /* These become write errors, which are reported and leave time for a checkpoint. */
    handle(SIGPIPE, SIG_IGN);
    handle(SIGXFSZ, SIG_IGN);
}

const char *signal_name(int number)
{
    return number == SIGINT ? "SIGINT" : number == SIGTERM ? "SIGTERM" : "SIGHUP";
}

void pass_on_signal(void)
{
    if (!stop_signal)
        return;
    handle(stop_signal, SIG_DFL);
    raise(stop_signal);
}
