/* libFuzzer target: makes the size and checksum valid, loads, and uses whatever loads. */
#include "../checksum.h"
#include "lomac.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    unsigned char *bytes;
    size_t size;
} Blob;

static int read_blob(void *context, size_t offset, void *data, size_t size)
{
    const Blob *blob = context;
    if (offset + size > blob->size)
        return LOMAC_IO_END;
    memcpy(data, blob->bytes + offset, size);
    return 0;
}

static void load_and_use(const lomac_settings *settings, const lomac_io *io)
{
    const size_t size = lomac_arena_size(settings, NULL);
    void *arena = size > 0 && size < 1 << 20 ? malloc(size) : NULL;
    lomac_solver *solver = lomac_load(settings, io, arena, size, NULL);
    for (int step = 0; solver && step < 3; step++) {
        lomac_diagnostics now;
        lomac_diagnose(solver, &now);
        lomac_f(solver, 1, settings->species->v_max[0]);
        lomac_fingerprint(solver);
        lomac_step(solver, now.t + 1, NULL);
    }
    free(arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Blob blob = {malloc(size + 1), size / 8 * 8};
    const lomac_io io = {&blob, NULL, NULL, read_blob};
    static char text[LOMAC_MAX_TEXT + 1];
    lomac_species species[LOMAC_MAX_SPECIES];
    lomac_settings settings;
    memcpy(blob.bytes, data, size);
    if (blob.size >= 32) {
        put_word(blob.bytes + 16, blob.size);
        seal(blob.bytes, blob.size);
    }
    lomac_saved_settings(&io, &settings, NULL);
    if (lomac_saved_problem(&io, &settings, species, text, NULL) == LOMAC_OK) {
        load_and_use(&settings, &io);
        species->max_rank = 5;
        species->nu += 1;
        load_and_use(&settings, &io);
    }
    free(blob.bytes);
    return 0;
}
