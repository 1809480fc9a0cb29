/* Byte order, hashing and buffering, between the state and the hooks. */
#include "stream.h"

void lomac_reject(Stream *stream, const char *cause)
{
    if (!stream->failed)
        lomac_fail(stream->error, LOMAC_BAD_CHECKPOINT, "the checkpoint is %s", cause);
    stream->failed = true;
}

static void check_hook(Stream *stream, const char *hook, int code)
{
    if (code == 0)
        return;
    if (code == LOMAC_IO_END && stream->mode == STREAM_READ)
        lomac_reject(stream, stream->position == 0 ? "empty or cut short" : "cut short");
    else
        lomac_fail(stream->error, LOMAC_IO_FAILED, "the checkpoint's %s hook failed with code %g",
                   hook, (double)code);
    stream->error->hook_code = code;
    stream->failed = true;
}

void lomac_open_stream(Stream *stream, StreamMode mode, const lomac_io *io, lomac_error *error)
{
    memset(stream, 0, sizeof *stream);
    stream->mode = mode;
    stream->io = io;
    stream->error = error;
    stream->hash = 0xcbf29ce484222325U;
    if (mode != STREAM_HASH &&
        !(io && (mode == STREAM_READ ? io->read != NULL : io->write != NULL))) {
        lomac_fail(error, LOMAC_BAD_SETTING, "the %s hook is NULL",
                   mode == STREAM_READ ? "read" : "write");
        stream->failed = true;
    }
}

/* Refills the buffer from `at` on, once what it holds is used up. */
static void read_ahead(Stream *stream, size_t at)
{
    if (stream->position + 8 > stream->size) {
        lomac_reject(stream, "damaged: its contents overrun its size");
    } else if (stream->position == stream->buffered) {
        const uint64_t left = stream->size - stream->position, room = sizeof stream->buffer - at;
        const size_t size = (size_t)(left < room ? left : room);
        const lomac_io *io = stream->io;
        check_hook(stream, "read",
                   io->read(io->context, (size_t)stream->position, stream->buffer + at, size));
        stream->buffered += size;
    }
}

void lomac_transfer_word(Stream *stream, uint64_t *word)
{
    const size_t at = (size_t)(stream->position % sizeof stream->buffer);
    unsigned char *bytes = stream->buffer + at;
    if (stream->mode == STREAM_READ) {
        if (!stream->failed)
            read_ahead(stream, at);
        *word = 0;
        for (int i = 0; i < 8 && !stream->failed; i++)
            *word |= (uint64_t)bytes[i] << 8 * i;
    }
    if (stream->failed)
        return;
    for (int i = 0; i < 8; i++) {
        bytes[i] = (unsigned char)(*word >> 8 * i);
        stream->hash = (stream->hash ^ bytes[i]) * 0x100000001b3U;
    }
    stream->position += 8;
    if (stream->mode == STREAM_WRITE && at + 8 == sizeof stream->buffer)
        check_hook(stream, "write", stream->io->write(stream->io->context, stream->buffer, at + 8));
}

void lomac_transfer_numbers(Stream *stream, double *values, int count)
{
    for (int i = 0; i < count; i++) {
        uint64_t word = stream->mode == STREAM_READ ? 0 : bits_of(values[i]);
        lomac_transfer_word(stream, &word);
        if (stream->mode == STREAM_READ)
            values[i] = from_bits(word);
        if (stream->mode != STREAM_HASH && !is_finite(values[i]))
            lomac_reject(stream, "unusable: it holds a number that is not finite");
    }
}

int lomac_transfer_int(Stream *stream, int value, int low, int high)
{
    uint64_t word = (uint64_t)value;
    lomac_transfer_word(stream, &word);
    if (word < (uint64_t)low || word > (uint64_t)high)
        lomac_reject(stream, "damaged: a count is out of range");
    return stream->failed ? low : (int)word;
}

void lomac_finish_stream(Stream *stream)
{
    const lomac_io *io = stream->io;
    const size_t left = (size_t)(stream->position % sizeof stream->buffer);
    if (!stream->failed && left > 0)
        check_hook(stream, "write", io->write(io->context, stream->buffer, left));
    if (!stream->failed && io->commit)
        check_hook(stream, "commit", io->commit(io->context));
}
