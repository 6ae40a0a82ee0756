/* Both ends of the wire, fed by a peer that may or may not have the key.
 *
 * The input is a byte that picks the end, then frames: a byte that says whether to seal it, a length, the
 * bytes.
 */
#include <stdlib.h>

#include "proto/wire/conversation.h"
#include "proto/wire/responder.h"

static const Endpoint ENDPOINT = {"peer:1", {1}};

typedef struct {
    Text input;
    Arena *arena;
    Frame answered;
    Responder *responder;
    CallerSession session;
    Call call;
    Conversation conversation;
} Wire;

static uint8_t take_byte(Text *input)
{
    if (!input->size)
        return 0;
    input->size--;
    return (uint8_t)*input->at++;
}

/* Says whether the frame is sealed. */
static bool take_frame(Wire *wire, Direction direction, Frame *frame)
{
    bool sealed = take_byte(&wire->input) & 1;
    size_t size = take_byte(&wire->input);
    size = size < wire->input.size ? size : wire->input.size;
    sealed = sealed && size >= FRAME_HEADER_BYTES && (wire->input.at[1] & FRAME_KIND_MASK) >= FRAME_PAGE;
    frame->size = size + (sealed ? FRAME_TAG_BYTES : 0);
    frame->at = memcpy(arena_alloc(wire->arena, frame->size), wire->input.at, size);
    wire->input = (Text){wire->input.at + size, wire->input.size - size};
    if (sealed)
        frame_seal(*frame, &wire->session.seal, direction);
    return sealed;
}

static void keep_answer(void *context, Route route, Frame frame)
{
    (void)route;
    Wire *wire = context;
    wire->answered = (Frame){arena_copy(wire->arena, frame.at, frame.size), frame.size};
}

static Text echo(Arena *arena, void *context, Text request, bool urgent)
{
    (void)arena, (void)context, (void)urgent;
    return request;
}

static void greet(Wire *wire)
{
    wire->responder = responder_new(wire->arena, &(ResponderOptions){ENDPOINT.key, NULL, keep_answer, wire});
    wire->call = (Call){.endpoint = &ENDPOINT, .request = text_of("request")};
    wire->conversation = (Conversation){.arena = wire->arena,
                                        .compressor = compressor_new(wire->arena),
                                        .session = &wire->session,
                                        .call = &wire->call};
    responder_receive(wire->responder, (Route){0}, conversation_speak(&wire->conversation, wire->arena),
                      NULL);
}

static void feed_agent(Wire *wire)
{
    conversation_hear(&wire->conversation, wire->answered);
    while (wire->input.size) {
        Frame frame;
        Incoming incoming;
        wire->session.seal.number++;
        wire->answered = (Frame){0};
        bool sealed = take_frame(wire, TO_AGENT, &frame);
        if (responder_receive(wire->responder, (Route){0}, frame, &incoming))
            responder_answer(wire->responder, &incoming, echo, NULL);
        if (!wire->answered.at || (!sealed && frame_kind(wire->answered) != FRAME_REFUSAL))
            abort();
        wire->session.seal.number -= frame_kind(wire->answered) == FRAME_REFUSAL;
    }
}

static void feed_mediator(Wire *wire, bool welcomed)
{
    if (welcomed)
        conversation_hear(&wire->conversation, wire->answered);
    for (ConversationState state = CONVERSATION_GOES_ON; state == CONVERSATION_GOES_ON;) {
        Frame frame;
        conversation_speak(&wire->conversation, wire->arena);
        bool sealed = take_frame(wire, TO_MEDIATOR, &frame);
        state = conversation_hear(&wire->conversation, frame);
        if (!sealed && !wire->call.error.code)
            abort();
    }
}

static void feed(Arena *arena, void *context)
{
    Wire wire = {.input = *(Text *)context, .arena = arena};
    greet(&wire);
    unsigned end = take_byte(&wire.input) % 3;
    if (end == 0)
        feed_agent(&wire);
    else
        feed_mediator(&wire, end == 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Arena *arena = arena_new(0);
    Error error;
    if (!arena_try(arena, feed, &(Text){(const char *)data, size}, &error))
        abort();
    arena_free(arena);
    return 0;
}
