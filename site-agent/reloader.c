#include "site-agent/reloader.h"

#include <malloc.h>
#include <math.h>

#include "base/clock.h"
#include "site-agent/parser_process.h"
#include "site-agent/watcher.h"

/* Changed files are loaded once they have been still for a while: longer if a writer has one open. Files that
 * are never still are loaded in the end all the same. */
static const double STILL_SECONDS = 0.1, STILL_WHILE_OPEN_SECONDS = 3, LONGEST_DELAY_SECONDS = 60;

/* Without events the files are surveyed this often, or less if that takes more than a small share of the
 * time. */
static const double SURVEY_SECONDS = 3, SURVEY_SHARE = 0.01;

struct Reloader {
    uv_loop_t *loop;
    const Settings *settings;
    Site *site;
    Watcher watcher;
    ParserProcess parser;
    uv_timer_t timer;
    uv_work_t work;

    bool busy, stopped, demanded, stirred;
    uint64_t loaded, seen; /* fingerprints: at the last load, and at the last survey */
    double seen_since,
        pending_since; /* when `seen` last changed, and when it left `loaded`; 0 while it has not */
    double load_began, load_ended; /* 0 before the first */
    Error first_result;

    /* The step in hand; the thread pool has these while it runs. */
    Survey survey;
    double survey_seconds;
    bool must_install, torn;
    Error error;
};

static void on_timer(uv_timer_t *timer);

static void look_within(Reloader *reloader, double seconds)
{
    uint64_t milliseconds = (uint64_t)ceil(fmax(seconds, 0) * 1000);
    bool is_due_sooner = uv_is_active((uv_handle_t *)&reloader->timer) &&
                         uv_timer_get_due_in(&reloader->timer) <= milliseconds;
    if (!reloader->busy && !reloader->stopped && !is_due_sooner)
        uv_timer_start(&reloader->timer, on_timer, milliseconds, 0);
}

static double refresh_due(const Reloader *reloader)
{
    return reloader->survey.refresh_period > 0 ? reloader->load_ended + reloader->survey.refresh_period
                                               : INFINITY;
}

static void become_idle(Reloader *reloader)
{
    reloader->busy = false;
    look_within(reloader, fmax(SURVEY_SECONDS, reloader->survey_seconds / SURVEY_SHARE));
    look_within(reloader, fmin(refresh_due(reloader) - clock_now(), LONGEST_DELAY_SECONDS));
    if (reloader->stirred || reloader->pending_since > 0)
        look_within(reloader, STILL_SECONDS);
    if (reloader->demanded)
        look_within(reloader, 0);
}

static bool try_in_new_arena(Reloader *reloader, void (*work)(Arena *arena, void *context))
{
    reloader->error = (Error){0};
    Arena *arena = arena_new(0);
    if (!arena)
        error_set(&reloader->error, ERROR_LIMIT, "out of memory");
    bool worked = arena && arena_try(arena, work, reloader, &reloader->error);
    arena_free(arena);
    return worked;
}

static void end_load(Reloader *reloader)
{
    const Log *log = &reloader->settings->log;
    bool is_first = reloader->load_ended == 0;
    reloader->load_ended = clock_now();
    reloader->loaded = reloader->seen;
    reloader->pending_since = 0;
    if (is_first)
        reloader->first_result = reloader->error;
    if (!reloader->error.code) {
        log_write(log, LOG_INFO, "%s the sources in %.2f s", is_first ? "loaded" : "reloaded",
                  reloader->load_ended - reloader->load_began);
    } else if (!is_first) {
        site_report_load_error(reloader->site, &reloader->error);
        log_source_fault(log, LOG_ERROR, "cannot reload, so the old data stays: ", &reloader->error);
    }
    become_idle(reloader);
}

static void install(Arena *arena, void *context)
{
    Reloader *reloader = context;
    Arena *owner = arena_child(arena);
    Text packed = parser_take_result(owner, &reloader->parser);
    arena_detach(owner);
    site_install(arena, reloader->site, owner, packed);
}

/* What was read while the files changed may mix two versions, so it is thrown away. */
static void install_on_pool(uv_work_t *work)
{
    Reloader *reloader = work->data;
    reloader->torn = !reloader->must_install &&
                     watcher_survey(&reloader->watcher, reloader->settings).fingerprint != reloader->seen;
    if (!reloader->torn)
        try_in_new_arena(reloader, install);
    parser_discard_result(&reloader->parser);
    malloc_trim(0);
}

static void on_installed(uv_work_t *work, int status)
{
    (void)status;
    Reloader *reloader = work->data;
    if (reloader->torn)
        become_idle(reloader);
    else
        end_load(reloader);
}

static void on_parsed(ParserProcess *parser)
{
    Reloader *reloader = parser->context;
    if (reloader->stopped) {
        parser_discard_result(parser);
        become_idle(reloader);
    } else {
        uv_queue_work(reloader->loop, &reloader->work, install_on_pool, on_installed);
    }
}

static void start_parser(Arena *arena, void *context)
{
    Reloader *reloader = context;
    parser_start(arena, &reloader->parser, reloader->loop, reloader->settings);
}

static void on_surveyed(uv_work_t *work, int status)
{
    (void)status;
    Reloader *reloader = work->data;
    double now = clock_now();
    if (reloader->survey.fingerprint != reloader->seen)
        reloader->seen_since = now;
    reloader->seen = reloader->survey.fingerprint;
    bool changed = reloader->seen != reloader->loaded;
    if (!changed || reloader->pending_since == 0)
        reloader->pending_since = changed ? now : 0;

    double stillness = reloader->watcher.being_written ? STILL_WHILE_OPEN_SECONDS : STILL_SECONDS;
    bool settled = changed && now - reloader->seen_since >= stillness;
    reloader->must_install = reloader->demanded || now >= refresh_due(reloader) ||
                             (changed && now - reloader->pending_since >= LONGEST_DELAY_SECONDS);
    if (reloader->stopped || !(settled || reloader->must_install)) {
        become_idle(reloader);
        return;
    }
    reloader->demanded = false;
    reloader->load_began = now;
    if (!try_in_new_arena(reloader, start_parser))
        end_load(reloader);
}

static void survey_on_pool(uv_work_t *work)
{
    Reloader *reloader = work->data;
    double began = clock_now();
    reloader->survey = watcher_survey(&reloader->watcher, reloader->settings);
    reloader->survey_seconds = clock_now() - began;
}

static void on_timer(uv_timer_t *timer)
{
    Reloader *reloader = timer->data;
    reloader->busy = true;
    reloader->stirred = false;
    uv_queue_work(reloader->loop, &reloader->work, survey_on_pool, on_surveyed);
}

static void on_stirred(void *context)
{
    Reloader *reloader = context;
    reloader->stirred = true;
    look_within(reloader, STILL_SECONDS / 4);
}

Reloader *reloader_new(Arena *arena, uv_loop_t *loop, const Settings *settings, Site *site)
{
    Reloader *reloader = arena_struct(arena, Reloader);
    *reloader = (Reloader){
        .loop = loop,
        .settings = settings,
        .site = site,
        .watcher = {.stirred = on_stirred, .context = reloader},
        .parser = {.ended = on_parsed, .context = reloader},
        .timer.data = reloader,
        .work.data = reloader,
    };
    watcher_start(arena, &reloader->watcher, loop);
    if (reloader->watcher.descriptor < 0)
        log_write(&settings->log, LOG_WARNING,
                  "no inotify instance is left, so files are checked every %.0f seconds", SURVEY_SECONDS);
    uv_timer_init(loop, &reloader->timer);
    reloader_demand(reloader);
    return reloader;
}

const Error *reloader_first_result(const Reloader *reloader)
{
    return reloader->load_ended > 0 ? &reloader->first_result : NULL;
}

void reloader_demand(Reloader *reloader)
{
    reloader->demanded = true;
    look_within(reloader, 0);
}

void reloader_stop(Reloader *reloader)
{
    reloader->stopped = true;
    uv_timer_stop(&reloader->timer);
    parser_kill(&reloader->parser);
}

bool reloader_is_idle(const Reloader *reloader)
{
    return !reloader->busy;
}
