/* Keeps a site's data in step with its sources. It takes one step at a time, and never blocks the loop:
 *
 *     idle -> surveying the files -> parsing in a child -> installing -> idle
 */
#pragma once

#include <uv.h>

#include "site-agent/core/site.h"
#include "site-agent/settings.h"

typedef struct Reloader Reloader;

/* Starts the first load. The loop's handles must be closed before the arena is freed. */
Reloader *reloader_new(Arena *arena, uv_loop_t *loop, const Settings *settings, Site *site);

/* NULL until the first load has ended; then its error, which is ERROR_NONE if it worked. */
const Error *reloader_first_result(const Reloader *reloader);

/* Loads again, whether or not the files have changed. */
void reloader_demand(Reloader *reloader);

/* Starts nothing more. Run the loop until it is idle. */
void reloader_stop(Reloader *reloader);
bool reloader_is_idle(const Reloader *reloader);
