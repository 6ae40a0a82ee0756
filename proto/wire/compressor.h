/* zstd with its contexts kept for reuse. Safe from any thread. */
#pragma once

#include "base/text.h"

typedef struct Compressor Compressor;

/* Lives until the arena is freed. */
Compressor *compressor_new(Arena *arena);

/* The size written, or 0 when the result does not fit. */
size_t compressor_pack(Compressor *compressor, Text plain, char *into, size_t capacity);

/* The size that `packed` claims to unpack to, or SIZE_MAX. */
size_t compressor_plain_size(Text packed);

/* Whether `packed` unpacks to exactly `size` bytes. */
bool compressor_unpack(Compressor *compressor, Text packed, char *into, size_t size);
