/* The agent's key, and how an operator registers it. */
#pragma once

#include "site-agent/settings.h"

/* Reads STATE/key, after making it if there is none. The state folder must be locked. */
void identity_load_key(Arena *arena, const Settings *settings, uint8_t key[SITE_KEY_BYTES]);

/* The `unql sites add` command for an agent that listens on `address`, safe to paste into a shell. */
const char *identity_add_command(Arena *arena, const Settings *settings, Address address);
