/* The parts of a checkpoint, as docs/checkpoints.md specifies them. Each function both writes and
 * reads, as its stream does. */
#ifndef LOMAC_FORMAT_H
#define LOMAC_FORMAT_H

#include "../factors/tucker.h"
#include "../solver/solver.h"
#include "stream.h"

enum { FORMAT_VERSION = 5 };

/* Callbacks cannot be saved, so a bit says that the run had each. */
enum {
    HAD_FIELD = 1,
    HAD_NU = 2,
    HAD_VOLTAGE = 4,
    HAD_BACKGROUND = 8,
    HAD_SINK = 16,
    HAD_SOURCE = 32,
    HAD_INFLOW = 64, /* and 128 */
    HAD_BOTH_FIELDS = 256,
    HAD_X_FACTOR = 512 /* of the source; then 1024 and 2048, of the inflows */
};

static inline int callbacks_of(const lomac_settings *s)
{
    return (s->external_field || s->external_field_2d) * HAD_FIELD +
           (LOMAC_MAX_X_DIMS > 1 && s->external_field && s->external_field_2d) * HAD_BOTH_FIELDS +
           LOMAC_WITH_WALLS * (!!s->voltage * HAD_VOLTAGE + !!s->background * HAD_BACKGROUND);
}

static inline int own_callbacks_of(const lomac_species *own)
{
    const lomac_feed *const feeds[] = {&own->source, own->inflow, own->inflow + 1};
    int bits = !!own->varying_nu * HAD_NU + LOMAC_WITH_WALLS * !!own->sink * HAD_SINK;
    for (int i = 0; LOMAC_WITH_WALLS && i < FEEDS; i++)
        bits += (!!feeds[i]->v_factor * HAD_SOURCE + !!feeds[i]->x_factor * HAD_X_FACTOR) << i;
    return bits;
}

/* These two return such bits. Text is read into `text`, unless that is NULL. */
int lomac_transfer_settings(Stream *stream, lomac_settings *settings, char *text);

/* In version 1 there is nothing to read, and the species comes from the settings. */
int lomac_transfer_species(Stream *stream, lomac_species *own, const lomac_settings *settings);

void lomac_transfer_records(Stream *stream, lomac_solver *solver);

/* All else that the next step depends on. This is what the fingerprint hashes. */
void lomac_transfer_state(Stream *stream, lomac_solver *solver);

/* expand.c: reads saved factors, and makes f's grid their product. In 1V, the shape is the nodes.
 */
void lomac_read_into_grid(Stream *stream, const Space *space, const Factors *f, Shape shape,
                          int rank, Work work);

#endif
