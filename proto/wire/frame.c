#include "proto/wire/frame.h"

#include <sodium.h>

enum {
    OVERHEAD = FRAME_HEADER_BYTES + FRAME_TAG_BYTES,
    GREETING_BYTES = OVERHEAD + GREETING_RANDOM_BYTES,
    WORTH_COMPRESSING = 64,
};

typedef struct {
    uint8_t bytes[crypto_aead_chacha20poly1305_ietf_NPUBBYTES];
} Nonce;

void frames_prepare(Arena *arena)
{
    if (sodium_init() < 0)
        fail(arena, ERROR_INTERNAL, "libsodium cannot start");
}

static Frame start_frame(char *room, unsigned kind_and_flags, size_t size)
{
    room[0] = WIRE_VERSION;
    room[1] = (char)kind_and_flags;
    return (Frame){room, size};
}

Frame frame_refusal(SmallFrame *room, Refusal refusal)
{
    room->bytes[FRAME_HEADER_BYTES] = (char)refusal;
    return start_frame(room->bytes, FRAME_REFUSAL, FRAME_HEADER_BYTES + 1);
}

Frame frame_next(SmallFrame *room)
{
    return start_frame(room->bytes, FRAME_NEXT, OVERHEAD);
}

Frame frame_failure(SmallFrame *room, const Error *error)
{
    size_t length = strnlen(error->message, sizeof error->message);
    room->bytes[FRAME_HEADER_BYTES] = (char)error->code;
    memcpy(room->bytes + FRAME_HEADER_BYTES + 1, error->message, length);
    return start_frame(room->bytes, FRAME_FAILURE, OVERHEAD + 1 + length);
}

void frame_read_failure(Frame frame, Error *error)
{
    Text body = frame_body(frame);
    unsigned code = body.size ? (uint8_t)body.at[0] : ERROR_NONE;
    if (code == ERROR_NONE || code >= ERROR_CODE_COUNT)
        error_set(error, ERROR_INTERNAL, "the agent failed for an unknown reason");
    else
        error_set(error, (ErrorCode)code, "%.*s", (int)body.size - 1, body.at + 1);
}

Frame frame_page(Arena *arena, Compressor *compressor, Text message, size_t *offset, bool urgent)
{
    size_t left = message.size - *offset;
    Text plain = {left ? message.at + *offset : "", left < PAGE_BYTES ? left : PAGE_BYTES};
    char *room = arena_alloc(arena, OVERHEAD + plain.size), *body = room + FRAME_HEADER_BYTES;
    *offset += plain.size;

    unsigned flags = (urgent ? FRAME_URGENT : 0) | (left > PAGE_BYTES ? FRAME_MORE : 0);
    size_t packed =
        plain.size < WORTH_COMPRESSING ? 0 : compressor_pack(compressor, plain, body, plain.size - 1);
    if (packed)
        return start_frame(room, FRAME_PAGE | FRAME_COMPRESSED | flags, OVERHEAD + packed);
    memcpy(body, plain.at, plain.size);
    return start_frame(room, FRAME_PAGE | flags, OVERHEAD + plain.size);
}

bool frame_append_page(Arena *arena, Compressor *compressor, Frame page, Text *message, Error *error)
{
    Text body = frame_body(page);
    bool compressed = frame_has(page, FRAME_COMPRESSED);
    size_t size = compressed ? compressor_plain_size(body) : body.size;
    if (size > PAGE_BYTES || (frame_has(page, FRAME_MORE) && size != PAGE_BYTES)) {
        error_set(error, ERROR_LIMIT, "a page does not keep to the page size of %d MiB", PAGE_BYTES >> 20);
        return false;
    }
    if (message->size + size > MAX_MESSAGE_BYTES) {
        error_set(error, ERROR_LIMIT, "a message passes the limit of %d MiB", MAX_MESSAGE_BYTES >> 20);
        return false;
    }
    char *grown = arena_resize(arena, (char *)message->at, message->size, message->size + size);
    char *end = grown + message->size;
    *message = (Text){grown, message->size + size};
    if (!compressed) {
        memcpy(end, body.at, size);
    } else if (!compressor_unpack(compressor, body, end, size)) {
        error_set(error, ERROR_INTERNAL, "a page cannot be decompressed");
        return false;
    }
    return true;
}

static Nonce nonce_of(const Seal *seal, Direction direction)
{
    Nonce nonce = {{(uint8_t)direction}};
    for (unsigned i = 0; i < sizeof seal->number; i++)
        nonce.bytes[4 + i] = (uint8_t)(seal->number >> 8 * i);
    return nonce;
}

/* The leading bytes that are authenticated but not hidden. */
static size_t clear_bytes(Frame frame)
{
    bool greeting = frame_kind(frame) == FRAME_HELLO || frame_kind(frame) == FRAME_WELCOME;
    return FRAME_HEADER_BYTES + (greeting ? GREETING_RANDOM_BYTES : 0);
}

void frame_seal(Frame frame, const Seal *seal, Direction direction)
{
    uint8_t *bytes = (uint8_t *)frame.at;
    size_t clear = clear_bytes(frame), hidden = frame.size - clear - FRAME_TAG_BYTES;
    Nonce nonce = nonce_of(seal, direction);
    crypto_aead_chacha20poly1305_ietf_encrypt_detached(bytes + clear, bytes + clear + hidden, NULL,
                                                       bytes + clear, hidden, bytes, clear, NULL, nonce.bytes,
                                                       seal->key);
}

bool frame_open(Frame frame, const Seal *seal, Direction direction)
{
    if (frame.size < OVERHEAD || frame.size < clear_bytes(frame) + FRAME_TAG_BYTES)
        return false;
    uint8_t *bytes = (uint8_t *)frame.at;
    size_t clear = clear_bytes(frame), hidden = frame.size - clear - FRAME_TAG_BYTES;
    Nonce nonce = nonce_of(seal, direction);
    return crypto_aead_chacha20poly1305_ietf_decrypt_detached(bytes + clear, NULL, bytes + clear, hidden,
                                                              bytes + clear + hidden, bytes, clear,
                                                              nonce.bytes, seal->key) == 0;
}

/* A hello is sealed under its own random bytes, a session under those of both ends. */
static Seal derive_seal(const uint8_t key[SITE_KEY_BYTES], const GreetingRandom *randoms, size_t count)
{
    Seal seal = {0};
    crypto_generichash(seal.key, sizeof seal.key, (const uint8_t *)randoms, count * sizeof *randoms, key,
                       SITE_KEY_BYTES);
    return seal;
}

static Frame start_greeting(SmallFrame *room, FrameKind kind, GreetingRandom *random)
{
    randombytes_buf(random->bytes, sizeof random->bytes);
    memcpy(room->bytes + FRAME_HEADER_BYTES, random->bytes, sizeof random->bytes);
    return start_frame(room->bytes, kind, GREETING_BYTES);
}

static bool read_greeting(Frame frame, FrameKind kind, GreetingRandom *random)
{
    if (frame.size != GREETING_BYTES || frame_kind(frame) != kind)
        return false;
    memcpy(random->bytes, frame.at + FRAME_HEADER_BYTES, sizeof random->bytes);
    return true;
}

Frame frame_hello(SmallFrame *room, const uint8_t key[SITE_KEY_BYTES], GreetingRandom *mine)
{
    Frame frame = start_greeting(room, FRAME_HELLO, mine);
    Seal seal = derive_seal(key, mine, 1);
    frame_seal(frame, &seal, TO_AGENT);
    return frame;
}

bool frame_open_hello(Frame frame, const uint8_t key[SITE_KEY_BYTES], GreetingRandom *theirs)
{
    if (!read_greeting(frame, FRAME_HELLO, theirs))
        return false;
    Seal seal = derive_seal(key, theirs, 1);
    return frame_open(frame, &seal, TO_AGENT);
}

Frame frame_welcome(SmallFrame *room, const uint8_t key[SITE_KEY_BYTES], const GreetingRandom *theirs,
                    Seal *session)
{
    GreetingRandom both[2] = {*theirs};
    Frame frame = start_greeting(room, FRAME_WELCOME, &both[1]);
    *session = derive_seal(key, both, 2);
    frame_seal(frame, session, TO_MEDIATOR);
    return frame;
}

bool frame_open_welcome(Frame frame, const uint8_t key[SITE_KEY_BYTES], const GreetingRandom *mine,
                        Seal *session)
{
    GreetingRandom both[2] = {*mine};
    if (!read_greeting(frame, FRAME_WELCOME, &both[1]))
        return false;
    *session = derive_seal(key, both, 2);
    return frame_open(frame, session, TO_MEDIATOR);
}
