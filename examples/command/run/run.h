/* One run, from stop to stop. A stop is a row, a snapshot or the end. */
#ifndef RUN_H
#define RUN_H

#include "output/output.h"

/* ---- run.c ---- */

static inline bool can_go_on(const Run *run)
{
    return !run->at_end && !run->error.status && !run->write_failed && !stop_signal;
}

/* Its output is held or discarded. It starts from the checkpoint behind `io`, if there is one. A
 * failure is in run->error. */
bool open_run(Run *run, const Problem *problem, const Setup *setup, const lomac_io *io,
              OutputMode output);
/* The same for a run that is judged, which also finds what its mesh misses of the inputs. */
bool open_audited_run(Run *run, const Problem *problem, const Setup *setup, const lomac_io *io,
                      OutputMode output);
void close_run(Run *run);

/* Steps to the next stop, and says whether it got there. Then write what is due, unless the output
 * is discarded. */
bool reach_stop(Run *run);
void leave_stop(Run *run);

/* Writes what was held, and from now on writes at once. */
void go_live(Run *run);

/* Writes the checkpoint and the summary. Returns the exit status. */
int finish_run(Run *run);

/* ---- signals.c ---- */

void catch_signals(void);
const char *signal_name(int number);

/* Dies by the signal that was caught, if any, so that a shell loop stops too. */
void pass_on_signal(void);

#endif
