#include "proto/wire/compressor.h"

#include <pthread.h>
#include <zstd.h>

enum { LEVEL = 1, SPARE_CONTEXTS = 4 };

typedef struct {
    void *contexts[SPARE_CONTEXTS];
    size_t count;
} Spares;

struct Compressor {
    pthread_mutex_t lock;
    Spares packers, unpackers;
};

static void compressor_free(void *resource)
{
    Compressor *compressor = resource;
    for (size_t i = 0; i < compressor->packers.count; i++)
        ZSTD_freeCCtx(compressor->packers.contexts[i]);
    for (size_t i = 0; i < compressor->unpackers.count; i++)
        ZSTD_freeDCtx(compressor->unpackers.contexts[i]);
    pthread_mutex_destroy(&compressor->lock);
}

Compressor *compressor_new(Arena *arena)
{
    Compressor *compressor = arena_struct(arena, Compressor);
    pthread_mutex_init(&compressor->lock, NULL);
    arena_defer(arena, compressor_free, compressor);
    return compressor;
}

static void *take_spare(Compressor *compressor, Spares *spares)
{
    pthread_mutex_lock(&compressor->lock);
    void *context = spares->count ? spares->contexts[--spares->count] : NULL;
    pthread_mutex_unlock(&compressor->lock);
    return context;
}

static bool keep_spare(Compressor *compressor, Spares *spares, void *context)
{
    pthread_mutex_lock(&compressor->lock);
    bool has_room = spares->count < SPARE_CONTEXTS;
    if (has_room)
        spares->contexts[spares->count++] = context;
    pthread_mutex_unlock(&compressor->lock);
    return has_room;
}

size_t compressor_pack(Compressor *compressor, Text plain, char *into, size_t capacity)
{
    ZSTD_CCtx *context = take_spare(compressor, &compressor->packers);
    if (!context)
        context = ZSTD_createCCtx();
    if (!context)
        return 0;
    size_t size = ZSTD_compressCCtx(context, into, capacity, plain.at, plain.size, LEVEL);
    if (!keep_spare(compressor, &compressor->packers, context))
        ZSTD_freeCCtx(context);
    return ZSTD_isError(size) ? 0 : size;
}

size_t compressor_plain_size(Text packed)
{
    unsigned long long size = ZSTD_getFrameContentSize(packed.at, packed.size);
    return size >= ZSTD_CONTENTSIZE_ERROR || size > SIZE_MAX ? SIZE_MAX : (size_t)size;
}

bool compressor_unpack(Compressor *compressor, Text packed, char *into, size_t size)
{
    ZSTD_DCtx *context = take_spare(compressor, &compressor->unpackers);
    if (!context)
        context = ZSTD_createDCtx();
    if (!context)
        return false;
    size_t written = ZSTD_decompressDCtx(context, into, size, packed.at, packed.size);
    if (!keep_spare(compressor, &compressor->unpackers, context))
        ZSTD_freeDCtx(context);
    return written == size;
}
