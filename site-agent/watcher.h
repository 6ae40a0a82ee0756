/* Tells whether the files behind the sources have changed.
 *
 * Events from inotify only say when to look. What counts is a fingerprint of every file's identity, size and
 * times, which also sees through renames, swapped symbolic links and file systems that raise no events. It
 * uses inotify itself because libuv's wrapper does not say when a writer closes a file.
 */
#pragma once

#include <uv.h>

#include "site-agent/settings.h"

/* Set the first two fields. */
typedef struct {
    void (*stirred)(void *context);
    void *context;

    int descriptor;     /* -1 if the system has no inotify instance left */
    bool being_written; /* the latest change came from a writer that still has the file open */
    uv_poll_t poll;
} Watcher;

/* Its descriptor stays open until the arena is freed. */
void watcher_start(Arena *arena, Watcher *watcher, uv_loop_t *loop);

typedef struct {
    uint64_t fingerprint;
    double refresh_period; /* of the sources that are databases, or 0 */
} Survey;

/* Looks at the files, and watches any that are new. It never fails, and is safe from any thread. */
Survey watcher_survey(const Watcher *watcher, const Settings *settings);
