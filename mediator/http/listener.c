#include "http/listener.h"

#include <arpa/inet.h>
#include <errno.h>
#include <event2/bufferevent_ssl.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <strings.h>
#include <unistd.h>

#include "proto/address.h"

enum { BACKLOG = 1024 };

bool host_is_loopback(const char *host)
{
    struct in_addr four;
    struct in6_addr six;
    if (inet_pton(AF_INET, host, &four) == 1)
        return ntohl(four.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    if (inet_pton(AF_INET6, host, &six) == 1)
        return memcmp(&six, &in6addr_loopback, sizeof six) == 0;
    return strcasecmp(host, "localhost") == 0;
}

static void close_listener(void *resource)
{
    Listener *listener = resource;
    if (listener->socket >= 0)
        close(listener->socket);
    SSL_CTX_free(listener->tls);
}

/* Sets the address's port to the one that was bound. Returns false with errno set. */
static bool bind_socket(Listener *listener, Address *address)
{
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } bound = {.six = {0}};
    bool six = address_is_ipv6(address);
    socklen_t size = six ? sizeof bound.six : sizeof bound.four;
    in_port_t *port = six ? &bound.six.sin6_port : &bound.four.sin_port;
    bound.any.sa_family = six ? AF_INET6 : AF_INET;
    *port = htons(address->port);
    errno = EINVAL;
    if (inet_pton(bound.any.sa_family, address->host,
                  six ? (void *)&bound.six.sin6_addr : &bound.four.sin_addr) != 1)
        return false;

    listener->socket = socket(bound.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener->socket < 0)
        return false;
    /* Accepted sockets inherit these. */
    int on = 1;
    setsockopt(listener->socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    setsockopt(listener->socket, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on);
    setsockopt(listener->socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (bind(listener->socket, &bound.any, size) != 0 || listen(listener->socket, BACKLOG) != 0 ||
        getsockname(listener->socket, &bound.any, &size) != 0)
        return false;
    address->port = ntohs(*port);
    return true;
}

Listener *listener_open(Arena *arena, const char *address, const char *certificate_file, const char *key_file)
{
    Listener *listener = arena_struct(arena, Listener);
    *listener = (Listener){.socket = -1, .certificate_file = certificate_file, .key_file = key_file};
    arena_defer(arena, close_listener, listener);
    if (certificate_file)
        listener_load_certificate(arena, listener);

    Address named = address_parse(arena, address);
    Address numeric = address_resolve(arena, &named);
    if (!bind_socket(listener, &numeric))
        fail(arena, ERROR_USAGE, "cannot listen on %s: %s", address, strerror(errno));
    named.port = numeric.port;
    char spelt[MAX_ADDRESS_BYTES];
    listener->url =
        text_format(arena, "%s://%s", listener->tls ? "https" : "http", address_spell(&named, spelt));
    listener->on_loopback = host_is_loopback(numeric.host);
    return listener;
}

static _Noreturn void fail_tls(Arena *arena, SSL_CTX *draft, const char *what, const char *file)
{
    unsigned long cause = ERR_get_error();
    const char *reason =
        ERR_SYSTEM_ERROR(cause) ? strerror(ERR_GET_REASON(cause)) : ERR_reason_error_string(cause);
    ERR_clear_error();
    SSL_CTX_free(draft);
    fail(arena, ERROR_USAGE, "cannot use the TLS %s %s: %s", what, file,
         reason ? reason : "it is not in PEM form");
}

void listener_load_certificate(Arena *arena, Listener *listener)
{
    SSL_CTX *tls = SSL_CTX_new(TLS_server_method());
    if (!tls || SSL_CTX_use_certificate_chain_file(tls, listener->certificate_file) != 1)
        fail_tls(arena, tls, "certificate", listener->certificate_file);
    /* An empty pass phrase makes an encrypted key an error, where OpenSSL would prompt on the terminal. */
    SSL_CTX_set_default_passwd_cb_userdata(tls, "");
    if (SSL_CTX_use_PrivateKey_file(tls, listener->key_file, SSL_FILETYPE_PEM) != 1 ||
        SSL_CTX_check_private_key(tls) != 1)
        fail_tls(arena, tls, "key", listener->key_file);
    SSL_CTX_set_min_proto_version(tls, TLS1_2_VERSION);
    SSL_CTX_set_options(tls, SSL_OP_NO_RENEGOTIATION);
    SSL_CTX_free(listener->tls);
    listener->tls = tls;
}

struct bufferevent *listener_new_stream(const Listener *listener, struct event_base *base)
{
    if (!listener->tls)
        return bufferevent_socket_new(base, -1, BEV_OPT_CLOSE_ON_FREE);
    SSL *session = SSL_new(listener->tls);
    return session ? bufferevent_openssl_socket_new(base, -1, session, BUFFEREVENT_SSL_ACCEPTING,
                                                    BEV_OPT_CLOSE_ON_FREE)
                   : NULL;
}
