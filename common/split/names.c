#include "split/names.h"

#include <endian.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

NameHash name_hash(Text name)
{
    XXH128_hash_t hash = XXH3_128bits(name.at, name.size);
    return (NameHash){{(uint32_t)hash.low64, (uint32_t)(hash.low64 >> 32), (uint32_t)hash.high64}};
}

void name_hash_write(Buffer *out, NameHash hash)
{
    uint32_t words[] = {htole32(hash.words[0]), htole32(hash.words[1]), htole32(hash.words[2])};
    buffer_add(out, words, sizeof words);
}

NameHash name_hash_read(Text hashes, size_t index)
{
    uint32_t words[3];
    memcpy(words, hashes.at + index * sizeof words, sizeof words);
    return (NameHash){{le32toh(words[0]), le32toh(words[1]), le32toh(words[2])}};
}

ArrivalMask label_arrival(Label label)
{
    uint64_t hash =
        label.kind == LABEL_SYMBOL ? text_hash(label_text(label)) : hash_mix(0, label.kind == LABEL_INDEX);
    return 1ull << (hash & 63) | 1ull << (hash >> 6 & 63) | 1ull << (hash >> 12 & 63);
}
