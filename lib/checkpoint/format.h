/* The parts of a checkpoint, as docs/checkpoints.md specifies them. Each function both writes and
 * reads, as its stream does. */
#ifndef LOMAC_FORMAT_H
#define LOMAC_FORMAT_H

#include "../solver/solver.h"
#include "stream.h"

enum { FORMAT_VERSION = 4 };

/* Callbacks cannot be saved, so a bit says that the run had each. */
enum { HAD_FIELD = 1, HAD_NU = 2 };

static inline int callbacks_of(const lomac_settings *settings)
{
    return is_driven(settings) ? HAD_FIELD : 0;
}

static inline int own_callbacks_of(const lomac_species *own)
{
    return own->varying_nu ? HAD_NU : 0;
}

/* These two return such bits. Text is read into `text`, unless that is NULL. */
int lomac_transfer_settings(Stream *stream, lomac_settings *settings, char *text);

/* In version 1 there is nothing to read, and the species comes from the settings. */
int lomac_transfer_species(Stream *stream, lomac_species *own, const lomac_settings *settings);

void lomac_transfer_records(Stream *stream, lomac_solver *solver);

/* All else that the next step depends on. This is what the fingerprint hashes. */
void lomac_transfer_state(Stream *stream, lomac_solver *solver);

#endif
