#include "mediator/federation/sites/linker.h"

#include "base/clock.h"
#include "mediator/federation/sites/registry.h"
#include "proto/codec/linking.h"

/* A site that answers heartbeats but not this would otherwise hold up all linking. */
enum { LONGEST_LINK_SECONDS = 120 };

bool member_has_news(const Federation *federation, const Member *member)
{
    SiteVersion reported = member->report.version, published = member->peer.version;
    if (reported.generation != published.generation)
        return reported.generation != 0;
    return reported.update > published.update && !federation->updates_under_way;
}

/* With `mutex` held. */
static bool is_behind(const Federation *federation, const Member *member)
{
    return member->use != SLOT_FREE && member->state != SITE_DOWN &&
           (!member->peer.linked || member->report.numbering != federation->numbering ||
            member_has_news(federation, member));
}

typedef struct {
    Directory *directory;
    uint32_t slot;
    const Listing *listing;
    bool changed;
} Applying;

static void apply_listing(Arena *arena, void *context)
{
    (void)arena;
    Applying *applying = context;
    applying->changed = directory_apply(applying->directory, applying->slot, applying->listing);
}

bool linker_apply(Arena *arena, Federation *federation, uint32_t slot, const Listing *listing)
{
    Applying applying = {&federation->directory, slot, listing, false};
    shared_write(arena, &federation->shared_directory, apply_listing, &applying);
    return applying.changed;
}

void linker_take_listing(LinkPass *pass, uint32_t slot, const Wire__Reply *reply)
{
    Federation *federation = pass->federation;
    struct Linkage *linkage = &federation->members[slot].linkage;
    message_require(pass->arena, reply->status && reply->status->version, "status");
    Arena *scratch = arena_child(pass->arena);
    Listing listing = listing_decode(scratch, reply->listing);
    /* Until all of it is in, the directory matches no version of the site. */
    bool was_behind = linkage->store_is_behind;
    linkage->listed = (SiteVersion){0};
    linkage->store_is_behind = true;
    bool changed = linker_apply(scratch, federation, slot, &listing);
    linkage->store_is_behind = was_behind;
    if (changed || was_behind || !linkage->has_names)
        registry_store_listing(scratch, federation, slot, reply->listing);
    linkage->has_names = true;
    linkage->listed = version_decode(reply->status->version);
    linkage->needs_all_links |= listing.whole || reply->status->numbering != federation->numbering ||
                                reply->status->epoch < linkage->epoch;
    arena_free(scratch);
}

static void note_failure(LinkPass *pass, const Ask *ask)
{
    if (ask->peer->slot == pass->watched && ask->error.code != ERROR_STALE)
        fail_with(pass->arena, &ask->error);
    log_write(pass->federation->options.log,
              error_is_outage(&ask->error) || ask->error.code == ERROR_STALE ? LOG_DEBUG : LOG_WARNING,
              "linking failed: %s", ask->error.message);
}

static void listing_arrived(void *context, Ask *ask)
{
    LinkPass *pass = context;
    if (ask->reply) {
        registry_check_distinct(pass->arena, pass->federation, ask->peer->slot);
        linker_take_listing(pass, ask->peer->slot, ask->reply);
        return;
    }
    /* It is known to have changed, so its old version is of no use. */
    pass->federation->members[ask->peer->slot].linkage.needs_all_links = true;
    note_failure(pass, ask);
}

/* Copies the site for a round, if it can be asked. */
static const Peer *reachable_peer(LinkPass *pass, uint32_t slot, bool *behind)
{
    Federation *federation = pass->federation;
    const Member *member = &federation->members[slot];
    if (member->use == SLOT_FREE)
        return NULL;
    Peer *peer = arena_struct(pass->arena, Peer);
    pthread_mutex_lock(&federation->mutex);
    bool reachable = member->state != SITE_DOWN;
    *peer = member->peer;
    *behind = is_behind(federation, member);
    pthread_mutex_unlock(&federation->mutex);
    return reachable ? peer : NULL;
}

static void run_round(LinkPass *pass, Round round)
{
    double latest = clock_now() + LONGEST_LINK_SECONDS;
    round.deadline = pass->deadline > 0 && pass->deadline < latest ? pass->deadline : latest;
    round.meter = pass->meter;
    round.context = pass;
    round_run(pass->arena, pass->federation, &round);
}

/* Marks in `failed` the sites that did not list their names. */
static void fetch_listings(LinkPass *pass, bool *failed)
{
    Round round = {.kind = "list", .ended = listing_arrived};
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        bool behind = false;
        const Peer *peer = reachable_peer(pass, slot, &behind);
        /* An update brings its own listing, and leaves other sites' changes to the next pass. */
        if (!peer || !((behind && !pass->for_update) || (pass->doubted && pass->doubted[slot])))
            continue;
        Wire__Request *request = asks_add(pass->arena, &round.asks, peer);
        request->body_case = WIRE__REQUEST__BODY_LIST;
        request->list = message_new(pass->arena, &wire__list_names__descriptor);
        request->list->known = version_encode(pass->arena, registry_known_version(pass->federation, slot));
        request->list->force = slot == pass->forced;
    }
    run_round(pass, round);
    for (uint32_t i = 0; i < round.asks.count; i++)
        failed[round.asks.at[i].peer->slot] = !round.asks.at[i].reply;
}

static void acknowledge(Arena *arena, void *context)
{
    (void)arena;
    const Applying *applying = context;
    directory_acknowledge(applying->directory, applying->slot);
}

static void link_arrived(void *context, Ask *ask)
{
    LinkPass *pass = context;
    Federation *federation = pass->federation;
    if (!ask->reply) {
        note_failure(pass, ask);
        return;
    }
    shared_write(pass->arena, &federation->shared_directory, acknowledge,
                 &(Applying){.directory = &federation->directory, .slot = ask->peer->slot});
    struct Linkage *linkage = &federation->members[ask->peer->slot].linkage;
    linkage->needs_all_links = false;
    linkage->epoch = ask->request->link->epoch;
}

/* Only the link turn changes the directory, so within it the directory is read without its lock. */
static bool holds_its_links(const Federation *federation, uint32_t slot)
{
    const struct Linkage *linkage = &federation->members[slot].linkage;
    return linkage->listed.generation && !linkage->needs_all_links &&
           !federation->directory.sites[slot].pending.count;
}

static void send_links(LinkPass *pass, const bool *failed)
{
    Federation *federation = pass->federation;
    Round round = {.kind = "link", .ended = link_arrived};
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        struct Linkage *linkage = &federation->members[slot].linkage;
        bool behind;
        const Peer *peer = reachable_peer(pass, slot, &behind);
        if (!peer || failed[slot] || !linkage->listed.generation || holds_its_links(federation, slot))
            continue;
        Wire__Request *request = asks_add(pass->arena, &round.asks, peer);
        request->body_case = WIRE__REQUEST__BODY_LINK;
        request->link = link_encode(pass->arena, directory_links(pass->arena, &federation->directory, slot,
                                                                 linkage->needs_all_links));
        request->link->whole = linkage->needs_all_links;
        request->link->generation = linkage->listed.generation;
        request->link->numbering = federation->numbering;
        request->link->epoch = linkage->epoch + 1;
    }
    run_round(pass, round);
}

void linker_publish(Federation *federation, bool for_update)
{
    const Directory *directory = &federation->directory;
    pthread_mutex_lock(&federation->mutex);
    Publication *published = &federation->published;
    bool changed = published->removals != directory->removals;
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        Member *member = &federation->members[slot];
        Peer *peer = &member->peer;
        if (member->use != SLOT_TAKEN)
            continue;
        if (!version_equal(peer->version, member->linkage.listed) || peer->epoch != member->linkage.epoch) {
            changed = true;
            member->changed_in = published->serial + 1;
            member->changed_at = clock_wall();
        }
        peer->version = member->linkage.listed;
        peer->epoch = member->linkage.epoch;
        peer->listed = member->linkage.has_names;
        peer->linked = holds_its_links(federation, slot);
        member->inputs = directory->sites[slot].inputs;
        member->outputs = directory->sites[slot].outputs;
    }
    *published = (Publication){published->serial + changed, directory->changes, directory->removals,
                               directory->newly_defined.count};
    if (!for_update)
        federation->due_serial = published->serial;
    pthread_mutex_unlock(&federation->mutex);
}

typedef struct {
    LinkPass *pass;
    void (*work)(LinkPass *pass, void *context);
    void *context;
} Turn;

static void link_all(Arena *arena, void *context)
{
    (void)arena;
    const Turn *turn = context;
    if (turn->work)
        turn->work(turn->pass, turn->context);
    bool failed[MAX_SITES] = {0};
    fetch_listings(turn->pass, failed);
    send_links(turn->pass, failed);
    registry_finish_joining(turn->pass->arena, turn->pass->federation);
}

static void link_and_publish(Arena *arena, void *context)
{
    const LinkPass *pass = ((Turn *)context)->pass;
    Error error;
    bool done = arena_try(arena, link_all, context, &error);
    if (!done)
        registry_abandon_joining(pass->federation);
    linker_publish(pass->federation, pass->for_update && done);
    if (!done)
        fail_with(arena, &error);
}

void linker_run(LinkPass *pass, void (*work)(LinkPass *pass, void *context), void *context)
{
    run_in_turn(pass->arena, &pass->federation->link_turn, link_and_publish, &(Turn){pass, work, context});
}

void linker_catch_up(Arena *arena, Federation *federation, Meter *meter, const bool *doubted, double deadline)
{
    bool needed = doubted;
    pthread_mutex_lock(&federation->mutex);
    for (uint32_t slot = 0; !needed && slot < MAX_SITES; slot++)
        needed =
            federation->members[slot].use == SLOT_TAKEN && is_behind(federation, &federation->members[slot]);
    pthread_mutex_unlock(&federation->mutex);
    if (!needed)
        return;
    LinkPass pass = {arena_child(arena), federation, meter, deadline, doubted, NO_ID, NO_ID, false};
    linker_run(&pass, NULL, NULL);
    arena_free(pass.arena);
}
