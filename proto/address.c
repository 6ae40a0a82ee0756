#include "proto/address.h"

#include <ctype.h>
#include <netdb.h>
#include <stdlib.h>

static _Noreturn void fail_address(Arena *arena, const char *text, const char *cause)
{
    Error error;
    error_set(&error, ERROR_USAGE, "the address '%.*s' %s", TEXT_ARG(text_of(text)), cause);
    error_hint(&error, "write HOST:PORT, such as 10.0.0.5:7411, shop.example:7411 or [::1]:7411");
    fail_with(arena, &error);
}

static bool is_host(Text host, bool bracketed)
{
    for (size_t i = 0; i < host.size; i++)
        if (!isalnum((unsigned char)host.at[i]) && !strchr(bracketed ? ":." : ".-_", host.at[i]))
            return false;
    return host.size > 0 && bracketed == (memchr(host.at, ':', host.size) != NULL);
}

Address address_parse(Arena *arena, const char *text)
{
    const char *colon = strrchr(text, ':');
    if (!colon || !colon[1] || strchr(colon, ']'))
        fail_address(arena, text, "has no port");
    unsigned long port = strtoul(colon + 1, NULL, 10);
    if (colon[1 + strspn(colon + 1, "0123456789")] || port > UINT16_MAX)
        fail_address(arena, text, "has a port that is not a number up to 65535");

    Address address = {.port = (uint16_t)port};
    Text host = {text, (size_t)(colon - text)};
    bool bracketed = host.size >= 2 && text[0] == '[' && colon[-1] == ']';
    if (bracketed)
        host = (Text){text + 1, host.size - 2};
    if (host.size >= sizeof address.host || !is_host(host, bracketed))
        fail_address(arena, text, "has no valid host");
    memcpy(address.host, host.at, host.size);
    return address;
}

bool address_is_ipv6(const Address *address)
{
    return strchr(address->host, ':') != NULL;
}

const char *address_spell(const Address *address, char text[MAX_ADDRESS_BYTES])
{
    snprintf(text, MAX_ADDRESS_BYTES, address_is_ipv6(address) ? "[%s]:%u" : "%s:%u", address->host,
             address->port);
    return text;
}

Address address_resolve(Arena *arena, const Address *address)
{
    struct addrinfo *found;
    int status = getaddrinfo(address->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (status != 0 || !found)
        fail(arena, ERROR_UNREACHABLE, "cannot look up '%s': %s", address->host, gai_strerror(status));

    const struct addrinfo *best = found;
    for (const struct addrinfo *other = found; other && best->ai_family != AF_INET; other = other->ai_next)
        if (other->ai_family == AF_INET)
            best = other;
    Address numeric = {.port = address->port};
    status = getnameinfo(best->ai_addr, best->ai_addrlen, numeric.host, sizeof numeric.host, NULL, 0,
                         NI_NUMERICHOST);
    freeaddrinfo(found);
    if (status != 0)
        fail(arena, ERROR_UNREACHABLE, "cannot look up '%s': %s", address->host, gai_strerror(status));
    return numeric;
}
