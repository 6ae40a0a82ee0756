#include "proto/codec/message.h"

/* A message may not unpack to much more than its size, as a run of empty parts would. */
enum { MAX_EXPANSION = 24, MESSAGE_OVERHEAD = 1 << 16 };

void *message_new(Arena *arena, const ProtobufCMessageDescriptor *kind)
{
    void *message = arena_alloc(arena, kind->sizeof_message);
    protobuf_c_message_init(kind, message);
    return message;
}

Text message_pack(Arena *arena, const void *message)
{
    uint8_t *bytes = arena_alloc(arena, protobuf_c_message_get_packed_size(message));
    return (Text){(const char *)bytes, protobuf_c_message_pack(message, bytes)};
}

typedef struct {
    Arena *arena;
    size_t left;
} Allowance;

static void *allocate(void *context, size_t size)
{
    Allowance *allowance = context;
    if (size > allowance->left)
        return NULL;
    allowance->left -= size;
    return arena_alloc(allowance->arena, size);
}

static void leave_to_arena(void *context, void *memory)
{
    (void)context;
    (void)memory;
}

void *message_unpack(Arena *arena, const ProtobufCMessageDescriptor *kind, Text bytes)
{
    message_require(arena, bytes.size < INT32_MAX, "length");
    Allowance allowance = {arena, MESSAGE_OVERHEAD + MAX_EXPANSION * bytes.size};
    ProtobufCAllocator allocator = {allocate, leave_to_arena, &allowance};
    void *message = protobuf_c_message_unpack(kind, &allocator, bytes.size, (const uint8_t *)bytes.at);
    if (!message)
        fail(arena, ERROR_DATA, "a %s message is malformed", kind->short_name);
    return message;
}

void message_check_protocol(Arena *arena, uint32_t protocol)
{
    message_require(arena, protocol > 0, "protocol version");
    if (protocol > SITE_PROTOCOL) {
        Error error;
        error_set(&error, ERROR_DENIED,
                  "protocol version %u is newer than version %d, which this program speaks", protocol,
                  SITE_PROTOCOL);
        error_hint(&error, "upgrade the older of the agent and the mediator");
        fail_with(arena, &error);
    }
}

void wire_copy_string(char *to, size_t capacity, ProtobufCBinaryData bytes)
{
    size_t size = bytes.len < capacity ? bytes.len : capacity - 1;
    memcpy(to, wire_text(bytes).at, size);
    to[size] = '\0';
    text_mend_utf8(to);
}

KeyList ports_encode(Arena *arena, KeyList ports)
{
    KeyList differences = {arena_alloc(arena, ports.count * sizeof *ports.at), ports.count, ports.count};
    for (uint32_t i = 0; i < ports.count; i++)
        differences.at[i] = ports.at[i] - (i ? ports.at[i - 1] : 0);
    return differences;
}

KeyList ports_decode(Arena *arena, KeyList differences)
{
    KeyList ports = {arena_alloc(arena, differences.count * sizeof *ports.at), differences.count,
                     differences.count};
    for (uint32_t i = 0; i < ports.count; i++)
        ports.at[i] = differences.at[i] + (i ? ports.at[i - 1] : 0);
    return ports;
}

Wire__Failure *failure_encode(Arena *arena, const Error *error)
{
    error = arena_copy(arena, error, sizeof *error);
    Wire__Failure *failure = message_new(arena, &wire__failure__descriptor);
    failure->code = error->code;
    failure->message = wire_bytes(text_of(error->message));
    failure->hint = wire_bytes(text_of(error->hint));
    failure->file = wire_bytes(text_of(error->file));
    failure->excerpt = wire_bytes(text_of(error->excerpt));
    failure->line = error->line;
    failure->column = error->column;
    failure->caret = error->caret;
    return failure;
}

Error failure_decode(const Wire__Failure *failure)
{
    bool known = failure->code > ERROR_NONE && failure->code < ERROR_CODE_COUNT;
    Error error = {.code = known ? (ErrorCode)failure->code : ERROR_INTERNAL,
                   .line = failure->line,
                   .column = failure->column,
                   .caret = failure->caret};
    wire_copy_string(error.message, sizeof error.message, failure->message);
    wire_copy_string(error.hint, sizeof error.hint, failure->hint);
    wire_copy_string(error.file, sizeof error.file, failure->file);
    wire_copy_string(error.excerpt, sizeof error.excerpt, failure->excerpt);
    return error;
}

Wire__Version *version_encode(Arena *arena, SiteVersion version)
{
    Wire__Version *message = message_new(arena, &wire__version__descriptor);
    message->generation = version.generation;
    message->update = version.update;
    return message;
}

SiteVersion version_decode(const Wire__Version *version)
{
    return version ? (SiteVersion){version->generation, version->update} : (SiteVersion){0};
}
