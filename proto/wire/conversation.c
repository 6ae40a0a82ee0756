#include "proto/wire/conversation.h"

Frame conversation_speak(Conversation *conversation, Arena *scratch)
{
    CallerSession *session = conversation->session;
    Call *call = conversation->call;
    if (!session->established)
        return frame_hello(&conversation->room, call->endpoint->key, &conversation->random);
    if (call->request.size > MAX_MESSAGE_BYTES)
        fail(scratch, ERROR_LIMIT, "a request passes the limit of %d MiB", MAX_MESSAGE_BYTES >> 20);

    call->pages += conversation->request_done || conversation->sent > 0;
    Frame frame = conversation->request_done ? frame_next(&conversation->room)
                                             : frame_page(scratch, conversation->compressor, call->request,
                                                          &conversation->sent, conversation->urgent);
    conversation->request_done = !frame_has(frame, FRAME_MORE);
    session->seal.number++;
    frame_seal(frame, &session->seal, TO_AGENT);
    return frame;
}

static ConversationState fail_unsealed(Call *call)
{
    error_set(&call->error, ERROR_UNREACHABLE,
              "a frame from %s was damaged, replayed or not sealed under the site's key",
              call->endpoint->address);
    return CONVERSATION_FAILED;
}

static ConversationState fail_version(Call *call, unsigned version)
{
    error_set(&call->error, ERROR_DENIED,
              "the agent at %s speaks version %u of the wire, and this mediator version %d",
              call->endpoint->address, version, WIRE_VERSION);
    error_hint(&call->error, "upgrade the %s", version > WIRE_VERSION ? "mediator" : "agent");
    return CONVERSATION_FAILED;
}

static ConversationState hear_refusal(Call *call, Frame frame)
{
    const char *address = call->endpoint->address;
    switch (frame.size > FRAME_HEADER_BYTES ? frame.at[FRAME_HEADER_BYTES] : 0) {
    case REFUSED_KEY:
        error_set(&call->error, ERROR_DENIED, "the agent at %s refuses the key", address);
        error_hint(&call->error,
                   "add the site with --key-file and the file named key in that agent's --state folder");
        return CONVERSATION_FAILED;
    case REFUSED_NO_SESSION:
        error_set(&call->error, ERROR_UNREACHABLE, "the agent at %s has forgotten this connection", address);
        return CONVERSATION_FORGOTTEN;
    default:
        error_set(&call->error, ERROR_UNREACHABLE,
                  "the agent at %s refused a frame that was damaged on the way", address);
        return CONVERSATION_FAILED;
    }
}

static ConversationState hear_page(Conversation *conversation, Frame page)
{
    Call *call = conversation->call;
    if (!frame_append_page(conversation->arena, conversation->compressor, page, &conversation->reply,
                           &call->error))
        return CONVERSATION_FAILED;
    if (frame_has(page, FRAME_MORE))
        return CONVERSATION_GOES_ON;
    call->reply = conversation->reply;
    return CONVERSATION_DONE;
}

ConversationState conversation_hear(Conversation *conversation, Frame frame)
{
    CallerSession *session = conversation->session;
    Call *call = conversation->call;
    if (frame.size < FRAME_HEADER_BYTES)
        return fail_unsealed(call);
    if (frame_version(frame) != WIRE_VERSION)
        return fail_version(call, frame_version(frame));
    if (frame_kind(frame) == FRAME_REFUSAL)
        return hear_refusal(call, frame);
    if (!session->established) {
        session->established =
            frame_open_welcome(frame, call->endpoint->key, &conversation->random, &session->seal);
        return session->established ? CONVERSATION_GOES_ON : fail_unsealed(call);
    }
    if (!frame_open(frame, &session->seal, TO_MEDIATOR))
        return fail_unsealed(call);

    if (frame_kind(frame) == FRAME_PAGE && conversation->request_done)
        return hear_page(conversation, frame);
    if (frame_kind(frame) == FRAME_NEXT && !conversation->request_done)
        return CONVERSATION_GOES_ON;
    if (frame_kind(frame) == FRAME_FAILURE)
        frame_read_failure(frame, &call->error);
    else
        error_set(&call->error, ERROR_INTERNAL, "the agent at %s sent a frame out of turn",
                  call->endpoint->address);
    return CONVERSATION_FAILED;
}
