#include "split/names.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

NameHash name_hash(Text name)
{
    XXH128_hash_t hash = XXH3_128bits(name.at, name.size);
    return (NameHash){{(uint32_t)hash.low64, (uint32_t)(hash.low64 >> 32), (uint32_t)hash.high64}};
}

ArrivalMask label_arrival(Label label)
{
    uint64_t hash =
        label.kind == LABEL_SYMBOL ? text_hash(label_text(label)) : hash_mix(0, label.kind == LABEL_INDEX);
    return 1ull << (hash & 63) | 1ull << (hash >> 6 & 63) | 1ull << (hash >> 12 & 63);
}
