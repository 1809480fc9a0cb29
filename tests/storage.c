#include "harness.h"

enum { ROOM = 1 << 23 };

static bool fails_now(Storage *storage)
{
    return ++storage->calls == storage->failing_call;
}

static int write_hook(void *context, const void *data, size_t size)
{
    Storage *storage = context;
    if (fails_now(storage) || storage->size + size > ROOM)
        return STORAGE_FAULT;
    memcpy(storage->bytes + storage->size, data, size);
    storage->size += size;
    return 0;
}

static int commit_hook(void *context)
{
    Storage *storage = context;
    storage->committed = !fails_now(storage);
    return storage->committed ? 0 : STORAGE_FAULT;
}

static int read_hook(void *context, size_t offset, void *data, size_t size)
{
    Storage *storage = context;
    if (fails_now(storage))
        return STORAGE_FAULT;
    if (offset + size > storage->size)
        return LOMAC_IO_END;
    memcpy(data, storage->bytes + offset, size);
    return 0;
}

Storage *new_storage(void)
{
    Storage *storage = allocate(sizeof *storage);
    storage->io = (lomac_io){storage, write_hook, commit_hook, read_hook};
    storage->bytes = allocate(ROOM);
    return storage;
}

Storage *storage_from_file(const char *path)
{
    Storage *storage = new_storage();
    FILE *file = fopen(path, "rb");
    if (file) {
        storage->size = fread(storage->bytes, 1, ROOM - 1, file);
        fclose(file);
    }
    return storage;
}

lomac_solver *load(const lomac_settings *settings, Storage *storage, lomac_error *error)
{
    const size_t size = lomac_arena_size(settings, NULL);
    return lomac_load(settings, &storage->io, memset(allocate(size), 0xff, size), size, error);
}
