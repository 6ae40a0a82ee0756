/* The real Transport: sealed frames on a shared pool of nanomsg connections. See docs/wire.md. */
#pragma once

#include "proto/address.h"
#include "proto/key.h"
#include "proto/transport.h"

/* The transport lives until the arena is freed, when no exchange may be running. It raises the process's
 * limit on open files as far as it is allowed to. */
Transport *lanes_new(Arena *arena);
