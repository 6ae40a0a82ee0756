#include "proto/wire/lane.h"

#include <errno.h>
#include <nanomsg/nn.h>

#include "proto/wire/socket.h"

/* nanomsg gives its own greeting one second, which a loaded or lossy path can miss; it then dials again. */
enum { GREETING_ATTEMPTS = 3 };

static const uint32_t LAST_HOP = 0x80000000u;

static bool dial(Lane *lane, Call *call)
{
    if (!lane->lookup)
        lane->lookup = lookup_start(call->endpoint->address);
    if (!lane->lookup) {
        error_set(&call->error, ERROR_LIMIT, "out of memory");
        return false;
    }
    Address numeric;
    if (!lookup_done(lane->lookup, &numeric, &call->error))
        return true;
    lane_reset(lane);
    if (call->error.code)
        return false;

    lane->socket = socket_dial(&numeric);
    if (lane->socket < 0) {
        error_set(&call->error, ERROR_UNREACHABLE, "cannot open a connection to %s: %s",
                  call->endpoint->address, nn_strerror(errno));
        return false;
    }
    lane->readable = socket_descriptor(lane->socket, NN_RCVFD);
    lane->writable = socket_descriptor(lane->socket, NN_SNDFD);
    lane->state = LANE_DIALLING;
    return true;
}

static uint64_t count_breaks(const Lane *lane)
{
    return nn_get_statistic(lane->socket, NN_STAT_BROKEN_CONNECTIONS);
}

bool lane_connect(Lane *lane, Call *call)
{
    if (lane->state == LANE_CLOSED)
        return dial(lane, call);
    if (lane->state == LANE_CONNECTED)
        return true;

    const char *address = call->endpoint->address;
    lane->breaks = count_breaks(lane);
    if (nn_get_statistic(lane->socket, NN_STAT_CONNECT_ERRORS) > 0) {
        error_set(&call->error, ERROR_UNREACHABLE, "cannot connect to %s: connection refused, or no route",
                  address);
        error_hint(&call->error, "check that unql-agent runs there, and its --listen address");
        return false;
    }
    if (lane->breaks >= GREETING_ATTEMPTS) {
        error_set(&call->error, ERROR_UNREACHABLE, "%s accepts connections, but no agent answers on them",
                  address);
        return false;
    }
    if (nn_poll(&(struct nn_pollfd){.fd = lane->socket, .events = NN_POLLOUT}, 1, 0) > 0) {
        lane->state = LANE_CONNECTED;
        call->bytes_sent += SOCKET_GREETING_BYTES;
        call->bytes_received += SOCKET_GREETING_BYTES;
    }
    return true;
}

int lane_descriptor(const Lane *lane, bool sending)
{
    if (lane->state == LANE_CLOSED)
        return -1;
    return sending ? lane->writable : lane->readable;
}

bool lane_is_broken(const Lane *lane)
{
    return lane->state == LANE_CONNECTED && count_breaks(lane) != lane->breaks;
}

bool lane_send(Lane *lane, Call *call, Frame frame)
{
    lane->request_id = (lane->request_id + 1) | LAST_HOP;
    if (!socket_send(lane->socket, &(SocketHeader){{lane->request_id}, 1}, frame))
        return false;
    call->bytes_sent += SOCKET_MESSAGE_BYTES + frame.size;
    return true;
}

bool lane_receive(Lane *lane, Call *call, Frame *frame)
{
    SocketHeader header;
    if (!socket_receive(lane->socket, &header, frame))
        return false;
    call->bytes_received += SOCKET_MESSAGE_BYTES + frame->size;
    if (header.count == 1 && header.words[0] == lane->request_id)
        return true;
    socket_release(frame);
    return false;
}

void lane_hang_up(Lane *lane)
{
    if (lane->state != LANE_CLOSED)
        nn_close(lane->socket);
    *lane = (Lane){.lookup = lane->lookup};
}

void lane_reset(Lane *lane)
{
    lane_hang_up(lane);
    lookup_free(lane->lookup);
    lane->lookup = NULL;
}
