/* The daemon's life: load, listen, serve until told to stop, drain. */
#pragma once

#include "site-agent/settings.h"

/* Returns after SIGTERM or SIGINT. Fails if it cannot start. */
void agent_run(Arena *arena, const Settings *settings);
