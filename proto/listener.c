#include "proto/listener.h"

#include <errno.h>
#include <nanomsg/nn.h>
#include <netdb.h>
#include <unistd.h>

#include "proto/wire/socket.h"

typedef union {
    struct sockaddr any;
    struct sockaddr_in ipv4;
    struct sockaddr_in6 ipv6;
} SocketAddress;

static bool bind_to(int holder, Address *numeric)
{
    bool ipv6 = address_is_ipv6(numeric);
    char port[8];
    snprintf(port, sizeof port, "%u", numeric->port);
    struct addrinfo *found, hints = {.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
    if (getaddrinfo(numeric->host, port, &hints, &found) != 0)
        return false;
    SocketAddress bound = {0};
    socklen_t size = sizeof bound;
    bool worked = setsockopt(holder, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
                  bind(holder, found->ai_addr, found->ai_addrlen) == 0 &&
                  getsockname(holder, &bound.any, &size) == 0;
    freeaddrinfo(found);
    if (worked)
        numeric->port = ntohs(ipv6 ? bound.ipv6.sin6_port : bound.ipv4.sin_port);
    return worked;
}

/* nanomsg cannot choose a port, so a plain socket does, and holds it until nanomsg listens there too. */
static int listen_on(Address *numeric)
{
    int holder = socket(address_is_ipv6(numeric) ? AF_INET6 : AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (holder < 0)
        return -1;
    int listening = bind_to(holder, numeric) ? socket_listen(numeric) : -1;
    int cause = errno;
    close(holder);
    errno = cause;
    return listening;
}

static void send_frame(void *context, Route route, Frame frame)
{
    const Listener *listener = context;
    socket_send(listener->socket, &(SocketHeader){{route.connection, route.request}, 2}, frame);
}

static void listener_close(void *resource)
{
    const Listener *listener = resource;
    nn_close(listener->socket);
}

Listener *listener_new(Arena *arena, const Address *address, const uint8_t key[SITE_KEY_BYTES],
                       const Log *log)
{
    Listener *listener = arena_struct(arena, Listener);
    listener->responder = responder_new(arena, &(ResponderOptions){key, log, send_frame, listener});

    socket_raise_descriptor_limit();
    Address numeric = address_resolve(arena, address);
    listener->socket = listen_on(&numeric);
    if (listener->socket < 0) {
        const char *cause = nn_strerror(errno);
        char spelt[MAX_ADDRESS_BYTES];
        fail(arena, ERROR_USAGE, "cannot listen on %s: %s", address_spell(address, spelt), cause);
    }
    arena_defer(arena, listener_close, listener);
    listener->descriptor = socket_descriptor(listener->socket, NN_RCVFD);
    listener->address = *address;
    listener->address.port = numeric.port;
    return listener;
}

bool listener_receive(Listener *listener, Incoming *incoming)
{
    SocketHeader header;
    Frame frame;
    if (!socket_receive(listener->socket, &header, &frame))
        return false;
    Route route = {header.words[0], header.words[1]};
    bool complete = header.count == 2 && responder_receive(listener->responder, route, frame, incoming);
    socket_release(&frame);
    return complete;
}
