/* One connection to an agent, with at most one frame in flight: a raw REP socket drops replies otherwise. One
 * thread holds it at a time. A zeroed lane is closed. */
#pragma once

#include "proto/wire/conversation.h"
#include "proto/wire/lookup.h"

typedef struct {
    enum { LANE_CLOSED, LANE_DIALLING, LANE_CONNECTED } state;
    Lookup *lookup; /* outlives a call that gives up, so that a slow name is found in the end */
    int socket, readable, writable;
    uint64_t breaks; /* that nanomsg had counted when this connection was made */
    uint32_t request_id;
    CallerSession session;
} Lane;

/* Moves a lane towards LANE_CONNECTED without waiting. Returns false with the call's error set when the site
 * cannot be reached. */
bool lane_connect(Lane *lane, Call *call);

/* What to poll for reading while waiting to send or to receive; -1 when there is nothing to poll yet. */
int lane_descriptor(const Lane *lane, bool sending);

/* nanomsg raises no event for this, so ask from time to time. */
bool lane_is_broken(const Lane *lane);

/* Both return false for "not yet", and count their bytes in the call. Give the frame to socket_release(). */
bool lane_send(Lane *lane, Call *call, Frame frame);
bool lane_receive(Lane *lane, Call *call, Frame *frame);

/* Needed after any call that did not end in a reply, which could otherwise still arrive. */
void lane_hang_up(Lane *lane);

/* Also forgets where the lane led. */
void lane_reset(Lane *lane);
