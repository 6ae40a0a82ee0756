/* Decides which route a request is for, and whether its sender may call it. For the loop's thread only. */
#pragma once

#include "http/exchange.h"

/* Sets the exchange's route, name and parameters. `routes` ends with {0}. */
void admission_route(Arena *arena, Exchange *exchange, const Route *routes);

/* Sets the exchange's caller, or fails with ERROR_DENIED. Unless `require_token`, a request with no token is
 * an admin's, provided that no web page of another origin could have sent it. */
void admission_check(Arena *arena, Exchange *exchange, Tokens *tokens, bool require_token);
