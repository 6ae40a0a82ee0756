/* The mediator's side of one call, frame by frame, with no sockets. */
#pragma once

#include "proto/wire/frame.h"

/* What a connection remembers between calls. It starts zeroed. */
typedef struct {
    bool established;
    Seal seal;
} CallerSession;

/* Set the first five fields and zero the rest. */
typedef struct {
    Arena *arena;
    Compressor *compressor;
    CallerSession *session;
    Call *call;
    bool urgent;

    GreetingRandom random;
    SmallFrame room;
    size_t sent;       /* bytes of the request */
    bool request_done; /* its last page has gone */
    Text reply;        /* so far */
} Conversation;

typedef enum {
    CONVERSATION_GOES_ON,
    CONVERSATION_DONE,      /* the call has its reply */
    CONVERSATION_FAILED,    /* the call has its error, and the connection is of no more use */
    CONVERSATION_FORGOTTEN, /* the same, but the agent only lacked the session: starting again should work */
} ConversationState;

/* The frame to send now. It lives in `scratch` or in the conversation. */
Frame conversation_speak(Conversation *conversation, Arena *scratch);

/* Takes the agent's answer to that frame. */
ConversationState conversation_hear(Conversation *conversation, Frame frame);
