/* Takes requests apart, and sees that the site serves one federation. */
#include "site-agent/core/session.h"

#include <inttypes.h>
#include <stdlib.h>

#define FEDERATION_KEY "federation"

static void close_site(void *resource)
{
    Site *site = resource;
    site_cancel_all(site);
    generation_release(site->current);
    pthread_mutex_destroy(&site->changing);
    pthread_mutex_destroy(&site->mutex);
}

Site *site_new(Arena *arena, const SiteOptions *options)
{
    Site *site = arena_struct(arena, Site);
    site->options = *options;
    site->options.writable &= options->store != NULL;
    site->instance = random_id(arena);
    pthread_mutex_init(&site->changing, NULL);
    pthread_mutex_init(&site->mutex, NULL);
    arena_defer(arena, close_site, site);
    Text stored = options->store ? store_get(arena, options->store, text_of(FEDERATION_KEY)) : (Text){0};
    site->federation = stored.at ? strtoull(stored.at, NULL, 16) : 0;
    return site;
}

static void join_federation(Arena *arena, Site *site, uint64_t federation)
{
    if (site->federation == federation)
        return;
    StoreChange change = {STORE_PUT, text_of(FEDERATION_KEY),
                          text_of(text_format(arena, "%" PRIx64, federation))};
    if (site->options.store)
        store_commit(arena, site->options.store, &change, 1);
    site->federation = federation;
    site_cancel_all(site);
    log_write(site->options.log, LOG_INFO, federation ? "joined a federation" : "left its federation");
}

static void check_federation(Arena *arena, const Site *site, const Wire__Request *request)
{
    uint64_t ours = site->federation;
    bool listing = request->body_case == WIRE__REQUEST__BODY_LIST;
    message_require(arena, request->federation, "federation");
    if (ours == request->federation || (listing && request->list->force))
        return;
    if (ours == 0 && (listing || request->body_case == WIRE__REQUEST__BODY_PING))
        return;
    if (ours == 0)
        fail(arena, ERROR_STALE, "the agent is not linked");
    Error error;
    error_set(&error, ERROR_DENIED, "the agent serves another federation");
    error_hint(&error, "`unql sites add --force` takes it from that one");
    fail_with(arena, &error);
}

typedef struct {
    Site *site;
    Text bytes;
    bool urgent;
    const Wire__Request *request;
    Wire__Reply reply;
    Text packed;
} Handling;

static void change_site(Arena *arena, void *context)
{
    Handling *handling = context;
    Site *site = handling->site;
    const Wire__Request *request = handling->request;
    check_federation(arena, site, request);
    switch (request->body_case) {
    case WIRE__REQUEST__BODY_LIST:
        join_federation(arena, site, request->federation);
        site_list_names(arena, site, version_decode(request->list->known), &handling->reply);
        break;
    case WIRE__REQUEST__BODY_LINK:
        site_take_link(arena, site, request->link);
        break;
    case WIRE__REQUEST__BODY_UPDATE:
        site_apply_update(arena, site, request->update);
        site_list_names(arena, site, version_decode(request->update->known), &handling->reply);
        break;
    case WIRE__REQUEST__BODY_LEAVE:
        join_federation(arena, site, 0);
        break;
    default:
        fail(arena, ERROR_USAGE, "the agent does not know this kind of request");
    }
    handling->reply.status = site_status(arena, site);
}

static void handle(Arena *arena, void *context)
{
    Handling *handling = context;
    Site *site = handling->site;
    const Wire__Request *request = message_unpack(arena, &wire__request__descriptor, handling->bytes);
    handling->request = request;
    message_check_protocol(arena, request->protocol);
    check_federation(arena, site, request);
    for (size_t i = 0; i < request->n_releases; i++)
        session_release(site, request->releases[i]);

    if (request->body_case == WIRE__REQUEST__BODY_PING)
        handling->reply.status = site_status(arena, site);
    else if (handling->urgent)
        fail(arena, ERROR_USAGE, "only a heartbeat may be urgent");
    else if (request->body_case == WIRE__REQUEST__BODY_STEP)
        handling->packed = site_run_step(arena, site, request->step);
    else if (request->body_case == WIRE__REQUEST__BODY_SPELL)
        site_spell_names(arena, site, request->spell, &handling->reply);
    else if (request->body_case == WIRE__REQUEST__BODY_DESCRIBE)
        site_describe(arena, site, request->describe, &handling->reply);
    else
        run_in_turn(arena, &site->changing, change_site, handling);
    if (!handling->packed.at)
        handling->packed = message_pack(arena, &handling->reply);
}

Text site_handle(Arena *arena, Site *site, Text request, bool urgent)
{
    Handling handling = {.site = site, .bytes = request, .urgent = urgent, .reply = WIRE__REPLY__INIT};
    handling.reply.protocol = SITE_PROTOCOL;
    Error error;
    if (arena_try(arena, handle, &handling, &error))
        return handling.packed;
    log_write(site->options.log, error.code == ERROR_STORAGE ? LOG_ERROR : LOG_DEBUG, "a request failed: %s",
              error.message);
    Wire__Reply refusal = WIRE__REPLY__INIT;
    refusal.protocol = SITE_PROTOCOL;
    refusal.failure = failure_encode(arena, &error);
    return message_pack(arena, &refusal);
}
