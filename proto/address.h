/* Network addresses as people write them: HOST:PORT, with an IPv6 literal in brackets. */
#pragma once

#include "proto/transport.h"

typedef struct {
    char host[256]; /* without brackets */
    uint16_t port;
} Address;

/* Fails with ERROR_USAGE. Port 0 is accepted: a listener takes it to mean any free port. */
Address address_parse(Arena *arena, const char *text);

/* Writes HOST:PORT and returns `text`. */
const char *address_spell(const Address *address, char text[MAX_ADDRESS_BYTES]);

/* Looks the host up, which may block, and gives the first of its numeric addresses, IPv4 before IPv6. Fails
 * with ERROR_UNREACHABLE. */
Address address_resolve(Arena *arena, const Address *address);

bool address_is_ipv6(const Address *address);
