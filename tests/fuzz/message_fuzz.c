/* The decoders of requests and replies, in the states in which they really run.
 *
 * A real federation of two sites links, queries, updates and keeps a view, in this process. One message on
 * the way is edited, or replaced whole. The input is the scene, the message's number, then the edits.
 */
#include <stdlib.h>

#include "base/clock.h"
#include "lang/unql_reader.h"
#include "mediator/federation/federation.h"
#include "site-agent/core/site.h"

static const char *const DATA[] = {
    "{item: &a, n: [1, 2.5, null]} &a := {name: \"a\", next: &b, both: &s} &c := {name: \"c\", next: &a} &s "
    ":= 1",
    "{item: &b} &b := {name: \"b\", next: &c, next: &nowhere, size: 7, both: &s} &s := true",
};
static const char *const QUERIES[] = {
    "&a.next*.name",
    "select $n where {item: {name: $n, next+.size: 7}} in db",
    "select {pair: [$x, count($y._)]} where {item: $x} in db, {item.next: $y} in db, not {size: _} in $y",
    "let sfun f({name: $t}) = {called: $t} | f({$l: $t}) = {$l: f($t)} in f(db)",
    "db",
};
static const Endpoint ENDPOINTS[] = {{"0:1", {0}}, {"1:1", {0}}};

enum { SITES = COUNT_OF(DATA), MEMORY = 64 << 20, SECONDS = 5, REPLACE_WHOLE = 0x80 };

typedef struct {
    Transport transport;
    Site *sites[SITES];
    Federation *federation;
    unsigned scene, until_edit;
    bool replace;
    Text edits;
} Rig;

/* Each edit is two bytes of place and operation, and a value. */
static Text edited(Arena *arena, Text message, Text edits)
{
    uint8_t *bytes = memcpy(arena_alloc(arena, message.size + edits.size), message.at, message.size);
    size_t size = message.size;
    for (const uint8_t *edit = (const uint8_t *)edits.at; size && edits.size >= 3;
         edit += 3, edits.size -= 3) {
        size_t place = (edit[0] | (edit[1] & 0x0Fu) << 8) % size;
        if (edit[1] >> 4 == 0x0F)
            memmove(bytes + place, bytes + place + 1, --size - place);
        else if (edit[1] >> 4 == 0x0E)
            memmove(bytes + place + 1, bytes + place, size++ - place);
        if (edit[1] >> 4 != 0x0F)
            bytes[place] = edit[2];
    }
    return (Text){arena_copy(arena, bytes, size), size};
}

static Text carry(Arena *arena, Rig *rig, Text message)
{
    if (rig->until_edit-- != 0)
        return text_copy(arena, message);
    return rig->replace ? rig->edits : edited(arena, message, rig->edits);
}

static void free_arena(void *arena)
{
    arena_free(arena);
}

static void exchange(Transport *transport, Arena *arena, Wave *wave)
{
    Rig *rig = (Rig *)transport;
    for (Call *call = wave->calls; call < wave->calls + wave->count; call++) {
        Text request = carry(arena, rig, call->request);
        Arena *remote = arena_new(MEMORY);
        arena_defer(arena, free_arena, remote);
        Site *site = rig->sites[call->endpoint->address[0] - '0'];
        call->reply = carry(arena, rig, site_handle(remote, site, request, wave->urgent));
        if (wave->ended)
            wave->ended(wave->context, call);
    }
}

static void forget(Transport *transport, const Endpoint *endpoint)
{
    (void)transport, (void)endpoint;
}

static Site *load_site(Arena *arena, const char *text)
{
    Site *site = site_new(arena, &(SiteOptions){.writable = true, .query_memory = MEMORY});
    Arena *owner = arena_child(arena);
    Database *database = database_new(owner);
    unql_read(database, text_of(text), "site.unql", database->root);
    database_finish(database);
    Text packed = site_pack(owner, database);
    arena_detach(owner);
    site_install(arena, site, owner, packed);
    return site;
}

static void link_sites(Arena *arena, void *context)
{
    Rig *rig = context;
    federation_add_site(arena, rig->federation, "first", &ENDPOINTS[0], false, &(Stats){0});
    federation_add_site(arena, rig->federation, "second", &ENDPOINTS[1], false, &(Stats){0});
}

static void ask(Arena *arena, Rig *rig, const char *query)
{
    QueryRequest request = {.text = text_of(query),
                            .format = OUTPUT_UNQL,
                            .allow_partial = true,
                            .strategy = (Strategy)(rig->scene / COUNT_OF(QUERIES) % 3)};
    federation_query(arena, rig->federation, &request, &(QueryResult){0});
}

static void query(Arena *arena, void *context)
{
    Rig *rig = context;
    ask(arena, rig, QUERIES[rig->scene % COUNT_OF(QUERIES)]);
}

static void keep_view(Arena *arena, void *context)
{
    Rig *rig = context;
    Text definition = text_of(QUERIES[rig->scene % COUNT_OF(QUERIES)]);
    federation_create_view(arena, rig->federation, "kept", definition, false, &(Stats){0});
    UpdateRequest update = {
        "second", rig->scene & 1, text_of("&b"), text_of("{next: &d} &d := {next: &a}"), {0}};
    federation_update(arena, rig->federation, &update, &(Stats){0});
    ask(arena, rig, "view(kept)");
}

static void look_around(Arena *arena, void *context)
{
    Rig *rig = context;
    federation_heartbeat(arena, rig->federation);
    federation_maintain(arena, rig->federation);
    federation_sites(arena, rig->federation);
    federation_links(arena, rig->federation, 5);
}

/* Any step may fail, as long as it does so cleanly. */
static void attempt(Rig *rig, void (*step)(Arena *arena, void *context))
{
    Arena *arena = arena_new(MEMORY);
    arena_watch(arena, NULL, clock_now() + SECONDS);
    arena_try(arena, step, rig, &(Error){0});
    arena_free(arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    Rig rig = {.transport = {exchange, forget},
               .scene = data[0],
               .until_edit = data[1] % 64,
               .replace = data[1] & REPLACE_WHOLE,
               .edits = {(const char *)data + 2, size - 2}};
    Arena *arena = arena_new(0);
    for (size_t i = 0; i < SITES; i++)
        rig.sites[i] = load_site(arena, DATA[i]);
    rig.federation = federation_new(arena, &(FederationOptions){.transport = &rig.transport,
                                                                .heartbeat_timeout = SECONDS,
                                                                .down_after = SECONDS,
                                                                .cache_bytes = MEMORY,
                                                                .max_answer_bytes = 1 << 20,
                                                                .view_memory = MEMORY});
    attempt(&rig, link_sites);
    attempt(&rig, query);
    attempt(&rig, rig.scene < 128 ? query : keep_view);
    attempt(&rig, look_around);
    arena_free(arena);
    return 0;
}
