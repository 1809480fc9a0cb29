/* The parts of a checkpoint, as docs/checkpoints.md specifies them. Each function both writes and
 * reads, as its stream does. */
#ifndef LOMAC_FORMAT_H
#define LOMAC_FORMAT_H

#include "../solver/solver.h"
#include "stream.h"

enum { FORMAT_VERSION = 4 };

/* Callbacks cannot be saved, so a bit says that the run had each. */
enum {
    HAD_FIELD = 1,
    HAD_NU = 2,
    HAD_VOLTAGE = 4,
    HAD_BACKGROUND = 8,
    HAD_SINK = 16,
    HAD_SOURCE = 32,
    HAD_INFLOW = 64 /* and 128 */
};

static inline int callbacks_of(const lomac_settings *s)
{
    return (s->external_field || s->external_field_2d) * HAD_FIELD +
           LOMAC_WITH_WALLS * (!!s->voltage * HAD_VOLTAGE + !!s->background * HAD_BACKGROUND);
}

static inline int own_callbacks_of(const lomac_species *own)
{
    return !!own->varying_nu * HAD_NU +
           LOMAC_WITH_WALLS * (!!own->sink * HAD_SINK + !!own->source.terms * HAD_SOURCE +
                               (!!own->inflow[0].terms + 2 * !!own->inflow[1].terms) * HAD_INFLOW);
}

/* These two return such bits. Text is read into `text`, unless that is NULL. */
int lomac_transfer_settings(Stream *stream, lomac_settings *settings, char *text);

/* In version 1 there is nothing to read, and the species comes from the settings. */
int lomac_transfer_species(Stream *stream, lomac_species *own, const lomac_settings *settings);

void lomac_transfer_records(Stream *stream, lomac_solver *solver);

/* All else that the next step depends on. This is what the fingerprint hashes. */
void lomac_transfer_state(Stream *stream, lomac_solver *solver);

#endif
