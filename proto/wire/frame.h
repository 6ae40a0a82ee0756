/* What crosses a connection. Each frame from the mediator gets exactly one from the agent. See docs/wire.md.
 *
 *     version:1  kind and flags:1  body  tag:16
 *
 * The tag covers the two header bytes, the body, the direction and the frame's number in its session.
 */
#pragma once

#include "proto/transport.h"
#include "proto/wire/compressor.h"

enum {
    WIRE_VERSION = 1,
    FRAME_HEADER_BYTES = 2,
    FRAME_TAG_BYTES = 16,
    GREETING_RANDOM_BYTES = 24,
    PAGE_BYTES = 4 << 20,
    MAX_FRAME_BYTES = FRAME_HEADER_BYTES + PAGE_BYTES + FRAME_TAG_BYTES,
    MAX_MESSAGE_BYTES = 1 << 30,
};

typedef enum {
    FRAME_REFUSAL, /* one Refusal byte and no tag: the two ends share no session */
    FRAME_HELLO,   /* the mediator's random bytes, in the clear */
    FRAME_WELCOME, /* the agent's */
    FRAME_PAGE,    /* part of a request or reply */
    FRAME_NEXT,    /* asks for the next page */
    FRAME_FAILURE, /* an ErrorCode byte and a message, in place of a reply */
} FrameKind;

enum { FRAME_KIND_MASK = 0x0F, FRAME_URGENT = 0x20, FRAME_MORE = 0x40, FRAME_COMPRESSED = 0x80 };

typedef enum { REFUSED_VERSION = 1, REFUSED_KEY, REFUSED_NO_SESSION, REFUSED_FRAME } Refusal;

typedef enum { TO_AGENT, TO_MEDIATOR } Direction;

/* Frames are sealed and opened in place. */
typedef struct {
    char *at;
    size_t size;
} Frame;

/* A session's key, and the number of the frame in flight. A frame and its answer share a number. */
typedef struct {
    uint8_t key[SITE_KEY_BYTES];
    uint64_t number;
} Seal;

/* Call it before anything else here. */
void frames_prepare(Arena *arena);

/* These need `size >= FRAME_HEADER_BYTES`. */
static inline unsigned frame_version(Frame frame)
{
    return (uint8_t)frame.at[0];
}

static inline FrameKind frame_kind(Frame frame)
{
    return (FrameKind)(frame.at[1] & FRAME_KIND_MASK);
}

static inline bool frame_has(Frame frame, unsigned flag)
{
    return ((uint8_t)frame.at[1] & flag) != 0;
}

/* Of a frame that has a tag. */
static inline Text frame_body(Frame frame)
{
    return (Text){frame.at + FRAME_HEADER_BYTES, frame.size - FRAME_HEADER_BYTES - FRAME_TAG_BYTES};
}

/* Room for any frame but a page. */
typedef struct {
    char bytes[FRAME_HEADER_BYTES + 1 + sizeof((Error *)0)->message + FRAME_TAG_BYTES];
} SmallFrame;

Frame frame_refusal(SmallFrame *room, Refusal refusal);

/* These are still to be sealed. */
Frame frame_next(SmallFrame *room);
Frame frame_failure(SmallFrame *room, const Error *error);

/* The page that starts at `*offset`, which it advances. It is compressed if that makes it smaller. */
Frame frame_page(Arena *arena, Compressor *compressor, Text message, size_t *offset, bool urgent);

void frame_seal(Frame frame, const Seal *seal, Direction direction);

/* False when the frame is not the one expected: forged, altered, cut short, reflected or replayed. */
bool frame_open(Frame frame, const Seal *seal, Direction direction);

/* Appends an opened page to `message`, which starts zeroed and always grows in the same arena. */
bool frame_append_page(Arena *arena, Compressor *compressor, Frame page, Text *message, Error *error);

/* Reads an opened FRAME_FAILURE. */
void frame_read_failure(Frame frame, Error *error);

/* ---- The greeting. Both ends add random bytes to the session's key, so no frame opens in another session.
 */

typedef struct {
    uint8_t bytes[GREETING_RANDOM_BYTES];
} GreetingRandom;

Frame frame_hello(SmallFrame *room, const uint8_t key[SITE_KEY_BYTES], GreetingRandom *mine);
bool frame_open_hello(Frame frame, const uint8_t key[SITE_KEY_BYTES], GreetingRandom *theirs);
Frame frame_welcome(SmallFrame *room, const uint8_t key[SITE_KEY_BYTES], const GreetingRandom *theirs,
                    Seal *session);
bool frame_open_welcome(Frame frame, const uint8_t key[SITE_KEY_BYTES], const GreetingRandom *mine,
                        Seal *session);
