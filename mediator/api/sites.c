#include "api/handlers.h"
#include "api/stats.h"
#include "proto/address.h"
#include "proto/key.h"

enum { USUAL_NAMES = 100, MAX_NAMES = 10000, MAX_UPDATE_ID_BYTES = 64 };

const char *const SITE_STATE_NAMES[] = {[SITE_UP] = "up", [SITE_SUSPECT] = "suspect", [SITE_DOWN] = "down"};

static json_t *outages_json(const SiteStatus *site)
{
    json_t *outages = json_array();
    for (uint32_t i = 0; i < site->outages.count; i++)
        json_array_append_new(outages, JSON_OBJECT({"from", json_of_time(site->outages.at[i].from)},
                                                   {"until", json_of_time(site->outages.at[i].until)}));
    return outages;
}

static json_t *site_json(const SiteStatus *site)
{
    return JSON_OBJECT(
        {"name", json_of_string(site->name)}, {"address", json_of_string(site->address)},
        {"state", json_string(SITE_STATE_NAMES[site->state])}, {"reason", json_of_string(site->reason)},
        {"load_error", json_of_string(site->load_error)},
        {"round_trip_ms", json_of_milliseconds(site->round_trip_ms)},
        {"last_seen", json_of_time(site->last_seen)}, {"loaded_at", json_of_time(site->loaded_at)},
        {"version", json_of_string(site->version)}, {"linked", json_boolean(site->linked)},
        {"writable", json_boolean(site->writable)}, {"nodes", json_of_count(site->nodes)},
        {"edges", json_of_count(site->edges)}, {"bytes", json_of_count(site->bytes)},
        {"inputs", json_of_count(site->inputs)}, {"outputs", json_of_count(site->outputs)},
        {"bytes_sent", json_of_count(site->bytes_sent)},
        {"bytes_received", json_of_count(site->bytes_received)}, {"outages", outages_json(site)});
}

void handle_list_sites(Arena *arena, Exchange *exchange)
{
    SiteStatuses sites = federation_sites(arena, exchange->mediator->federation);
    json_t *list = json_array();
    for (uint32_t i = 0; i < sites.count; i++)
        json_array_append_new(list, site_json(&sites.at[i]));
    exchange_reply_json(arena, exchange, list);
}

typedef struct {
    Federation *federation;
    const char *name;
    Endpoint endpoint;
    bool force;
    Stats stats;
} Addition;

static void add_site(Arena *arena, void *context)
{
    Addition *addition = context;
    federation_add_site(arena, addition->federation, addition->name, &addition->endpoint, addition->force,
                        &addition->stats);
}

void handle_add_site(Arena *arena, Exchange *exchange)
{
    Addition addition = {.federation = exchange->mediator->federation,
                         .name = field_string(arena, exchange, "name"),
                         .force = field_switch(arena, exchange, "force")};
    Address address = address_parse(arena, field_string(arena, exchange, "address"));
    if (address.port == 0)
        fail(arena, ERROR_USAGE, "a site's port cannot be 0");
    address_spell(&address, addition.endpoint.address);
    key_parse(arena, field_text(arena, exchange, "key"), addition.endpoint.key);
    stats_measure(arena, exchange, &addition.stats, add_site, &addition);

    SiteStatuses sites = federation_sites(arena, addition.federation);
    for (uint32_t i = 0; i < sites.count; i++) {
        if (strcmp(sites.at[i].name, addition.name) == 0) {
            exchange_reply_json(
                arena, exchange,
                JSON_OBJECT({"site", site_json(&sites.at[i])}, {"stats", stats_json(&addition.stats)}));
            return;
        }
    }
    fail(arena, ERROR_CONFLICT, "the site %s was removed while it was being added", addition.name);
}

void handle_remove_site(Arena *arena, Exchange *exchange)
{
    federation_remove_site(arena, exchange->mediator->federation, exchange->name);
    exchange->status = STATUS_NO_CONTENT;
}

typedef struct {
    Federation *federation;
    UpdateRequest request;
    const char *version;
    Stats stats;
} Update;

static void update_site(Arena *arena, void *context)
{
    Update *update = context;
    update->version = federation_update(arena, update->federation, &update->request, &update->stats);
}

void handle_update_site(Arena *arena, Exchange *exchange)
{
    static const char *const ACTIONS[] = {"insert", "replace", NULL};
    Update update = {.federation = exchange->mediator->federation, .request.site = exchange->name};
    update.request.replace = field_choice(arena, exchange, "action", ACTIONS) == 1;
    update.request.marker = field_text(arena, exchange, "marker");
    update.request.tree = field_text(arena, exchange, "tree");
    if (field_given(exchange, "id"))
        update.request.id = field_text(arena, exchange, "id");
    if (update.request.id.size > MAX_UPDATE_ID_BYTES)
        fail(arena, ERROR_LIMIT, "the update's id is longer than the limit of %d bytes", MAX_UPDATE_ID_BYTES);
    stats_measure(arena, exchange, &update.stats, update_site, &update);
    exchange_reply_json(arena, exchange,
                        JSON_OBJECT({"site", json_string(exchange->name)},
                                    {"version", json_of_string(update.version)},
                                    {"stats", stats_json(&update.stats)}));
}

static json_t *name_reports_json(const NameReports *reports)
{
    json_t *list = json_array();
    for (uint32_t i = 0; i < reports->count; i++) {
        const NameReport *report = &reports->at[i];
        json_array_append_new(list,
                              JSON_OBJECT({"name", json_of_text(report->name)},
                                          {"sites", json_of_strings(report->sites.at, report->sites.count)}));
    }
    return list;
}

void handle_list_links(Arena *arena, Exchange *exchange)
{
    uint32_t names = parameter_count(arena, exchange, "names", USUAL_NAMES, MAX_NAMES);
    Links links = federation_links(arena, exchange->mediator->federation, names);
    json_t *list = json_array();
    for (uint32_t i = 0; i < links.links.count; i++) {
        const SiteLink *link = &links.links.at[i];
        json_array_append_new(list, JSON_OBJECT({"from", json_of_string(link->from)},
                                                {"to", json_of_string(link->to)},
                                                {"names", json_of_count(link->names)}));
    }
    exchange_reply_json(arena, exchange,
                        JSON_OBJECT({"links", list}, {"dangling_count", json_of_count(links.dangling_count)},
                                    {"shared_count", json_of_count(links.shared_count)},
                                    {"dangling", name_reports_json(&links.dangling)},
                                    {"shared", name_reports_json(&links.shared)}));
}
