/* libFuzzer target: makes the size and checksum valid, loads, and uses whatever loads. */
#include "../checksum.h"
#include "lomac.h"

#include <float.h>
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

/* In low rank or between walls, a given split step costs as much as the cells that it crosses. That
 * is slow, not wrong, so those runs take their automatic step. */
static void bound_the_cost(lomac_settings *settings)
{
    if (settings->integrator == LOMAC_INTEGRATOR_SPLIT &&
        (settings->full_grid != LOMAC_FULL_GRID_ON || settings->boundary[0]))
        settings->dt = 0;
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

/* A count or a number, near the old one or at an edge of its range. */
static uint64_t other_word(uint64_t old, uint32_t choice)
{
    static const double edges[] = {1, 1e4, 1e8, 1e30, 1e150, DBL_MAX, 1e-8, 1e-30, 1e-150, 5e-324};
    const uint64_t counts[] = {0, 1, 2, 3, 4, old - 1, old + 1, 0x7fffffff};
    const uint32_t which = choice / 4;
    uint64_t edge;
    memcpy(&edge, &edges[which / 2 % (sizeof edges / sizeof *edges)], sizeof edge);
    if (choice % 4 == 0)
        return old ^ (uint64_t)1 << which % 64;
    if (choice % 4 == 1 || (old > 0 && old < 1 << 20))
        return counts[which % (sizeof counts / sizeof *counts)];
    return edge | (uint64_t)(which % 2) << 63;
}

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

/* A change of bytes seldom gets past the loader, so most changes are of one whole word. Half of
 * those fall among the settings. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    enum { SETTINGS_WORDS = 110 };
    const uint64_t random = seed * 0x9e3779b97f4a7c15U;
    const size_t words = size / 8;
    if (words < SETTINGS_WORDS || random >> 61 == 0)
        return LLVMFuzzerMutate(data, size, room);
    uint8_t *at =
        data + 8 * ((random >> 40 & 0xfffff) % (random >> 60 & 1 ? words : SETTINGS_WORDS));
    put_word(at, other_word(get_word(at), (uint32_t)(random >> 20) & 0xfffff));
    return size;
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
        bound_the_cost(&settings);
        load_and_use(&settings, &io);
        species->max_rank = 5;
        species->nu += 1;
        load_and_use(&settings, &io);
    }
    free(blob.bytes);
    return 0;
}
