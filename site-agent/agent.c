#include "site-agent/agent.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

#include "site-agent/identity.h"
#include "site-agent/reloader.h"
#include "site-agent/server.h"

static const int SIGNALS[] = {SIGTERM, SIGINT, SIGHUP};

typedef struct {
    const Settings *settings;
    uv_loop_t loop;
    uv_signal_t signals[COUNT_OF(SIGNALS)];
    Reloader *reloader;
    bool stopping;
} Agent;

static void tune_process(Arena *arena, const Settings *settings)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    uv_disable_stdio_inheritance();
    setenv("UV_THREADPOOL_SIZE", text_format(arena, "%u", settings->workers), 1);
    /* Huge pages for the parser's process, which inherits this; glibc reads it only at the start. */
    setenv("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1", 0);

    /* Queries reuse one warm heap, in place of mapping and faulting in fresh pages. The server trims it. */
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
}

static void on_signal(uv_signal_t *handle, int number)
{
    Agent *agent = handle->data;
    if (number == SIGHUP)
        reloader_demand(agent->reloader);
    else
        agent->stopping = true;
}

static void catch_signals(Agent *agent)
{
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        uv_signal_init(&agent->loop, &agent->signals[i]);
        agent->signals[i].data = agent;
        uv_signal_start(&agent->signals[i], on_signal, SIGNALS[i]);
    }
}

static void announce(Arena *arena, const Settings *settings, const Address *address)
{
    char spelt[MAX_ADDRESS_BYTES];
    address_spell(address, spelt);
    log_write(&settings->log, LOG_INFO, "listening on %s, %s", spelt,
              settings->writable ? "writable" : "read-only");
    log_write(&settings->log, LOG_INFO, "register this site with: %s",
              identity_add_command(arena, settings, *address));
    if (settings->ready_descriptor < 0)
        return;
    if (dprintf(settings->ready_descriptor, "%s\n", spelt) < 0)
        log_write(&settings->log, LOG_WARNING, "cannot write to --ready-fd: %s", strerror(errno));
    if (settings->ready_descriptor != STDERR_FILENO)
        close(settings->ready_descriptor);
}

static Site *open_site(Arena *arena, const Settings *settings)
{
    return site_new(
        arena, &(SiteOptions){.store = store_open(arena, settings->state, "site", SITE_STORE_VERSION, true),
                              .log = &settings->log,
                              .writable = settings->writable,
                              .query_memory = settings->query_memory});
}

/* It listens only once the data is there, so that whoever can connect can also query. */
static void serve(Arena *arena, void *context)
{
    Agent *agent = context;
    const Settings *settings = agent->settings;
    uint8_t key[SITE_KEY_BYTES];
    catch_signals(agent);
    state_folder_lock(arena, settings->state);
    identity_load_key(arena, settings, key);
    Site *site = open_site(arena, settings);

    agent->reloader = reloader_new(arena, &agent->loop, settings, site);
    while (!agent->stopping && !reloader_first_result(agent->reloader))
        uv_run(&agent->loop, UV_RUN_ONCE);
    if (agent->stopping)
        return;
    if (reloader_first_result(agent->reloader)->code)
        fail_with(arena, reloader_first_result(agent->reloader));

    Listener *listener = listener_new(arena, &settings->listen, key, &settings->log);
    Server *server = server_new(arena, &agent->loop, listener, site, &settings->log);
    announce(arena, settings, &listener->address);
    while (!agent->stopping)
        uv_run(&agent->loop, UV_RUN_ONCE);

    log_write(&settings->log, LOG_INFO, "stopping");
    reloader_stop(agent->reloader);
    size_t cancelled = server_drain(server, settings->drain_seconds);
    if (cancelled)
        log_write(&settings->log, LOG_WARNING, "cancelled %zu requests at the end of --drain-timeout",
                  cancelled);
}

static void close_handle(uv_handle_t *handle, void *context)
{
    (void)context;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

static void close_loop(Agent *agent)
{
    if (agent->reloader) {
        reloader_stop(agent->reloader);
        while (!reloader_is_idle(agent->reloader))
            uv_run(&agent->loop, UV_RUN_ONCE);
    }
    uv_walk(&agent->loop, close_handle, NULL);
    /* Closing a handle restores its signal's default, which a second signal must not meet. */
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        signal(SIGNALS[i], SIG_IGN);
    uv_run(&agent->loop, UV_RUN_DEFAULT);
    uv_loop_close(&agent->loop);
}

void agent_run(Arena *arena, const Settings *settings)
{
    tune_process(arena, settings);
    Arena *serving = arena_child(arena);
    Agent agent = {.settings = settings};
    int status = uv_loop_init(&agent.loop);
    if (status != 0)
        fail(arena, ERROR_INTERNAL, "cannot start the event loop: %s", uv_strerror(status));
    Error error;
    bool served = arena_try(serving, serve, &agent, &error);
    close_loop(&agent);
    arena_free(serving);
    if (!served)
        fail_with(arena, &error);
}
