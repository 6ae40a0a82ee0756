/* Puts the mediator together, and runs it until SIGTERM or SIGINT has drained it. */
#pragma once

#include "daemon/settings.h"

void daemon_run(Arena *arena, const Settings *given);
