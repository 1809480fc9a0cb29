/* A checkpoint as a sequence of little-endian 64-bit words. One walk over the state serves saving,
 * loading and hashing, so that they cannot disagree. */
#ifndef LOMAC_STREAM_H
#define LOMAC_STREAM_H

#include "../base/base.h"

typedef enum { STREAM_HASH, STREAM_WRITE, STREAM_READ } StreamMode;

/* After the first failure, every call does nothing and reads give zeros. */
typedef struct {
    StreamMode mode;
    const lomac_io *io;
    lomac_error *error;
    bool failed;
    int version;             /* of the format */
    uint64_t position, size; /* in bytes; reading stops at `size` */
    uint64_t buffered;       /* where what has been read ahead ends */
    uint64_t hash;           /* FNV-1a of the bytes so far */
    unsigned char buffer[256];
} Stream;

void lomac_open_stream(Stream *stream, StreamMode mode, const lomac_io *io, lomac_error *error);

/* These write to their argument only when reading. A number must be finite. */
void lomac_transfer_word(Stream *stream, uint64_t *word);
void lomac_transfer_numbers(Stream *stream, double *values, int count);
int lomac_transfer_int(Stream *stream, int value, int low, int high);

/* Writes what is still buffered, and commits. */
void lomac_finish_stream(Stream *stream);

void lomac_reject(Stream *stream, const char *cause);

#endif
