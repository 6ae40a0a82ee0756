#include "site-agent/watcher.h"

#include <libgen.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hash.h"

/* Past this many paths only folders are watched, which covers the files in them. */
enum { MAX_WATCHED_FILES = 1024 };

static const uint32_t NAME_EVENTS = IN_CREATE | IN_DELETE | IN_MOVE | IN_MASK_ADD;
static const uint32_t CONTENT_EVENTS = IN_MODIFY | IN_CLOSE_WRITE | IN_ATTRIB | IN_MASK_ADD;

static void on_events(uv_poll_t *poll, int status, int events)
{
    (void)status, (void)events;
    Watcher *watcher = poll->data;
    char bytes[4096];
    ssize_t size = read(watcher->descriptor, bytes, sizeof bytes);
    for (ssize_t offset = 0; offset < size;) {
        struct inotify_event event;
        memcpy(&event, bytes + offset, sizeof event);
        offset += (ssize_t)(sizeof event + event.len);
        if (event.mask & (IN_MODIFY | IN_CLOSE_WRITE | IN_MOVED_TO))
            watcher->being_written = (event.mask & IN_MODIFY) != 0;
    }
    watcher->stirred(watcher->context);
}

static void watcher_close(void *resource)
{
    const Watcher *watcher = resource;
    close(watcher->descriptor);
}

void watcher_start(Arena *arena, Watcher *watcher, uv_loop_t *loop)
{
    watcher->descriptor = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (watcher->descriptor < 0)
        return;
    arena_defer(arena, watcher_close, watcher);
    if (uv_poll_init(loop, &watcher->poll, watcher->descriptor) == 0) {
        watcher->poll.data = watcher;
        uv_poll_start(&watcher->poll, UV_READABLE, on_events);
    }
}

typedef struct {
    const Watcher *watcher;
    const Settings *settings;
    Survey survey;
    size_t paths;
} Surveying;

static uint64_t mix_time(uint64_t hash, struct timespec time)
{
    return hash_mix(hash_mix(hash, (uint64_t)time.tv_sec), (uint64_t)time.tv_nsec);
}

static void survey_path(Arena *arena, Surveying *surveying, const char *path)
{
    int inotify = surveying->watcher->descriptor;
    struct stat file = {0};
    bool is_folder = stat(path, &file) == 0 && S_ISDIR(file.st_mode);
    if (is_folder || surveying->paths++ < MAX_WATCHED_FILES) {
        inotify_add_watch(inotify, path, NAME_EVENTS | CONTENT_EVENTS);
        inotify_add_watch(inotify, dirname(text_format(arena, "%s", path)), NAME_EVENTS);
    }
    uint64_t hash = hash_mix(surveying->survey.fingerprint, text_hash(text_of(path)));
    if (!is_folder) {
        hash = hash_mix(hash_mix(hash, file.st_ino), (uint64_t)file.st_size);
        hash = mix_time(mix_time(hash, file.st_mtim), file.st_ctim);
    }
    surveying->survey.fingerprint = hash;
}

static void survey_sources(Arena *arena, void *context)
{
    Surveying *surveying = context;
    const char *config = surveying->settings->config;
    struct stat file;
    if (config && stat(config, &file) == 0 && S_ISDIR(file.st_mode))
        config = text_format(arena, "%s/federation.yaml", config);
    if (config)
        survey_path(arena, surveying, config);

    Sources sources = settings_sources(arena, surveying->settings);
    surveying->survey.refresh_period = sources_refresh_period(sources);
    Strings paths = sources_watched_paths(arena, sources);
    for (uint32_t i = 0; i < paths.count; i++)
        survey_path(arena, surveying, paths.at[i]);
}

Survey watcher_survey(const Watcher *watcher, const Settings *settings)
{
    Surveying surveying = {.watcher = watcher, .settings = settings};
    Arena *arena = arena_new(0);
    Error error;
    /* A fault is a state like any other: the load that it causes reports it. */
    if (arena && !arena_try(arena, survey_sources, &surveying, &error))
        surveying.survey.fingerprint =
            hash_mix(surveying.survey.fingerprint, text_hash(text_of(error.message)));
    arena_free(arena);
    return surveying.survey;
}
