/* Packs and unpacks the messages of site.proto. All memory comes from an arena, and is never freed piecemeal.
 */
#pragma once

#include "base/text.h"
#include "base/vec.h"
#include "proto/site.pb-c.h"

enum { SITE_PROTOCOL = 1 };

void *message_new(Arena *arena, const ProtobufCMessageDescriptor *kind) __attribute__((returns_nonnull));
Text message_pack(Arena *arena, const void *message);

/* Fails with ERROR_DATA unless the bytes are such a message. */
void *message_unpack(Arena *arena, const ProtobufCMessageDescriptor *kind, Text bytes)
    __attribute__((returns_nonnull));

/* Fails with ERROR_DATA unless it holds. */
static inline void message_require(Arena *arena, bool holds, const char *what)
{
    if (!holds)
        fail(arena, ERROR_DATA, "a message has a malformed %s", what);
}

/* Fails unless the other side speaks a protocol that this one knows. */
void message_check_protocol(Arena *arena, uint32_t protocol);

static inline ProtobufCBinaryData wire_bytes(Text text)
{
    return (ProtobufCBinaryData){text.size, (uint8_t *)text.at};
}

static inline Text wire_text(ProtobufCBinaryData bytes)
{
    return (Text){bytes.data ? (const char *)bytes.data : "", bytes.len};
}

/* Copies as much as fits into a NUL-terminated field. */
void wire_copy_string(char *to, size_t capacity, ProtobufCBinaryData bytes);

/* Points a repeated field at a vector's items, and the reverse. */
#define wire_put(message, field, vec) ((message)->field = (vec).at, (message)->n_##field = (vec).count)
#define wire_get(Type, message, field) ((Type){(message)->field, (uint32_t)(message)->n_##field, 0})

/* Sorted ports to their differences, and back. Both give a new list. */
KeyList ports_encode(Arena *arena, KeyList ports);
KeyList ports_decode(Arena *arena, KeyList differences);

Wire__Failure *failure_encode(Arena *arena, const Error *error);
Error failure_decode(const Wire__Failure *failure);

typedef struct {
    uint64_t generation, update;
} SiteVersion;

static inline bool version_equal(SiteVersion a, SiteVersion b)
{
    return a.generation == b.generation && a.update == b.update;
}

Wire__Version *version_encode(Arena *arena, SiteVersion version);

/* Takes NULL, which is no version. */
SiteVersion version_decode(const Wire__Version *version);
