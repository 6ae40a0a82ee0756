#include "proto/wire/socket.h"

#include <arpa/inet.h>
#include <errno.h>
#include <nanomsg/nn.h>
#include <nanomsg/reqrep.h>
#include <nanomsg/tcp.h>
#include <sys/resource.h>

/* The ancillary data that carries a routing header. */
typedef struct {
    struct nn_cmsghdr head;
    size_t size;
    uint32_t words[2];
} Control;

static bool set_option(int socket, int level, int option, int value)
{
    return nn_setsockopt(socket, level, option, &value, sizeof value) == 0;
}

static int open_socket(int protocol, const Address *address, int (*attach)(int socket, const char *url))
{
    int socket = nn_socket(AF_SP_RAW, protocol);
    if (socket < 0)
        return -1;
    char spelt[MAX_ADDRESS_BYTES], url[MAX_ADDRESS_BYTES + 8];
    snprintf(url, sizeof url, "tcp://%s", address_spell(address, spelt));
    /* nanomsg aborts on an IPv4 literal unless NN_IPV4ONLY is on. */
    if (set_option(socket, NN_SOL_SOCKET, NN_IPV4ONLY, !address_is_ipv6(address)) &&
        set_option(socket, NN_TCP, NN_TCP_NODELAY, 1) &&
        set_option(socket, NN_SOL_SOCKET, NN_RCVMAXSIZE, MAX_FRAME_BYTES + sizeof(uint32_t)) &&
        set_option(socket, NN_SOL_SOCKET, NN_SNDBUF, PAGE_BYTES) &&
        set_option(socket, NN_SOL_SOCKET, NN_RCVBUF, PAGE_BYTES) &&
        set_option(socket, NN_SOL_SOCKET, NN_RECONNECT_IVL_MAX, 30000) && attach(socket, url) >= 0)
        return socket;
    int cause = errno;
    nn_close(socket);
    errno = cause;
    return -1;
}

int socket_dial(const Address *address)
{
    return open_socket(NN_REQ, address, nn_connect);
}

int socket_listen(const Address *address)
{
    return open_socket(NN_REP, address, nn_bind);
}

int socket_descriptor(int socket, int which)
{
    int descriptor = -1;
    size_t size = sizeof descriptor;
    nn_getsockopt(socket, NN_SOL_SOCKET, which, &descriptor, &size);
    return descriptor;
}

bool socket_send(int socket, const SocketHeader *header, Frame frame)
{
    Control control = {
        .head = {.cmsg_len = sizeof control, .cmsg_level = PROTO_SP, .cmsg_type = SP_HDR},
        .size = header->count * sizeof(uint32_t),
        .words = {htonl(header->words[0]), htonl(header->words[1])},
    };
    struct nn_iovec body = {frame.at, frame.size};
    struct nn_msghdr message = {&body, 1, &control, sizeof control};
    return nn_sendmsg(socket, &message, NN_DONTWAIT) >= 0;
}

bool socket_receive(int socket, SocketHeader *header, Frame *frame)
{
    Control control = {0};
    void *bytes = NULL;
    struct nn_iovec body = {&bytes, NN_MSG};
    struct nn_msghdr message = {&body, 1, &control, sizeof control};
    int size = nn_recvmsg(socket, &message, NN_DONTWAIT);
    if (size < 0)
        return false;
    *header =
        (SocketHeader){{ntohl(control.words[0]), ntohl(control.words[1])}, control.size / sizeof(uint32_t)};
    *frame = (Frame){bytes, (size_t)size};
    return true;
}

void socket_release(Frame *frame)
{
    if (frame->at)
        nn_freemsg(frame->at);
    *frame = (Frame){0};
}

void socket_raise_descriptor_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}
