#include "api/handlers.h"
#include "api/stats.h"

static json_t *view_json(const ViewStatus *view)
{
    return JSON_OBJECT({"name", json_of_string(view->name)}, {"query", json_of_text(view->query)},
                       {"virtual", json_boolean(view->is_virtual)}, {"stale", json_boolean(view->stale)},
                       {"stale_sites", json_of_strings(view->stale_sites.at, view->stale_sites.count)},
                       {"stale_since", view->stale ? json_of_time(view->stale_since) : NULL},
                       {"updated_at", json_of_time(view->updated_at)}, {"error", json_of_string(view->error)},
                       {"bytes", json_of_count(view->bytes)},
                       {"uses", json_of_strings(view->uses.at, view->uses.count)});
}

static const ViewStatus *find_view(Arena *arena, const Exchange *exchange)
{
    ViewStatuses views = federation_views(arena, exchange->mediator->federation);
    Nearest nearest = {.word = text_of(exchange->name)};
    for (uint32_t i = 0; i < views.count; i++) {
        if (strcmp(views.at[i].name, exchange->name) == 0)
            return &views.at[i];
        nearest_offer(&nearest, text_of(views.at[i].name));
    }
    Error error;
    error_set(&error, ERROR_NOT_FOUND, "there is no view named %s", exchange->name);
    if (nearest.best.at)
        error_hint(&error, "did you mean %s?", nearest.best.at);
    fail_with(arena, &error);
}

void handle_list_views(Arena *arena, Exchange *exchange)
{
    ViewStatuses views = federation_views(arena, exchange->mediator->federation);
    json_t *list = json_array();
    for (uint32_t i = 0; i < views.count; i++)
        json_array_append_new(list, view_json(&views.at[i]));
    exchange_reply_json(arena, exchange, list);
}

void handle_get_view(Arena *arena, Exchange *exchange)
{
    exchange_reply_json(arena, exchange, view_json(find_view(arena, exchange)));
}

typedef struct {
    const Exchange *exchange;
    Stats stats;
} Creation;

static void create_view(Arena *arena, void *context)
{
    Creation *creation = context;
    const Exchange *exchange = creation->exchange;
    federation_create_view(arena, exchange->mediator->federation, exchange->name,
                           field_text(arena, exchange, "query"), field_switch(arena, exchange, "virtual"),
                           &creation->stats);
}

void handle_create_view(Arena *arena, Exchange *exchange)
{
    Creation creation = {.exchange = exchange};
    stats_measure(arena, exchange, &creation.stats, create_view, &creation);
    const ViewStatus *view = find_view(arena, exchange);
    exchange_reply_json(arena, exchange,
                        JSON_OBJECT({"view", view_json(view)}, {"stats", stats_json(&creation.stats)}));
}

void handle_drop_view(Arena *arena, Exchange *exchange)
{
    federation_drop_view(arena, exchange->mediator->federation, exchange->name);
    exchange->status = STATUS_NO_CONTENT;
}

void handle_watch_view(Arena *arena, Exchange *exchange)
{
    watchers_subscribe(arena, exchange->mediator->watchers, exchange->name);
}

typedef struct {
    const Exchange *exchange;
    ViewChange now;
} FirstEvent;

static void read_freshness(Arena *arena, void *context)
{
    FirstEvent *first = context;
    first->now.stale = find_view(arena, first->exchange)->stale;
}

/* The view is looked at again here, on the loop, because events since the handler ran reached no watcher. */
void stream_view_events(Exchange *exchange)
{
    FirstEvent first = {exchange, {.view = exchange->name}};
    Arena *arena = arena_new(0);
    Error error;
    if (arena && !arena_try(arena, read_freshness, &first, &error))
        first.now.dropped = error.code == ERROR_NOT_FOUND;
    arena_free(arena);
    watchers_attach(exchange->mediator->watchers, exchange, &first.now);
}
