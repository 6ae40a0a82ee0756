/* Puts newly loaded data in the place of the old. */
#include "base/clock.h"
#include "site-agent/core/site_state.h"
#include "split/fragment/listing.h"

Text site_pack(Arena *arena, Database *database)
{
    return fragment_pack(arena, database);
}

void generation_release(void *resource)
{
    Generation *generation = resource;
    if (generation && atomic_fetch_sub(&generation->references, 1) == 1)
        shared_destroy(&generation->shared);
}

Generation *site_generation(Arena *arena, Site *site)
{
    pthread_mutex_lock(&site->mutex);
    Generation *generation = site->current;
    if (generation)
        atomic_fetch_add(&generation->references, 1);
    pthread_mutex_unlock(&site->mutex);
    if (!generation)
        fail(arena, ERROR_UNREACHABLE, "the agent is still loading its sources");
    arena_defer(arena, generation_release, generation);
    return generation;
}

static Digest digest_of(const Generation *generation)
{
    const Fragment *fragment = generation->fragment;
    return (Digest){.version = generation->version,
                    .numbering = generation->numbering,
                    .epoch = generation->epoch,
                    .digest = generation->digest,
                    .nodes = fragment->base.node_count + fragment->added_nodes.count,
                    .edges = fragment->base.edge_count + fragment->added_edge_count,
                    .bytes = fragment->packed.size + generation->live_bytes};
}

void site_publish(Site *site)
{
    pthread_mutex_lock(&site->mutex);
    site->digest = digest_of(site->current);
    pthread_mutex_unlock(&site->mutex);
}

Wire__Status *site_status(Arena *arena, Site *site)
{
    Wire__Status *status = message_new(arena, &wire__status__descriptor);
    char load_error[sizeof site->load_error];
    pthread_mutex_lock(&site->mutex);
    Digest digest = site->digest;
    status->loaded_at = site->loaded_at;
    memcpy(load_error, site->load_error, sizeof load_error);
    pthread_mutex_unlock(&site->mutex);
    if (!digest.version.generation)
        fail(arena, ERROR_UNREACHABLE, "the agent is still loading its sources");
    status->version = version_encode(arena, digest.version);
    status->numbering = digest.numbering;
    status->epoch = digest.epoch;
    status->digest = digest.digest;
    status->nodes = digest.nodes;
    status->edges = digest.edges;
    status->bytes = digest.bytes;
    status->load_error = wire_bytes(text_copy(arena, text_of(load_error)));
    status->writable = site->options.writable;
    status->instance = site->instance;
    return status;
}

typedef struct {
    Site *site;
    Arena *owner; /* NULL once the site has it */
    Text packed;
    Generation *generation;
} Installing;

static void inherit_links(Arena *arena, Generation *generation, const Generation *old)
{
    boundary_inherit(&generation->boundary, generation->fragment, &old->boundary, old->fragment);
    generation->numbering = old->numbering;
    generation->epoch = old->epoch;
    /* An update that failed half way has left notes which the mediator may never have had. */
    if (old->fragment->name_notes.count && vec_last(&old->fragment->name_notes).version > old->version.update)
        return;
    generation->predecessor = old->version;
    generation->changed_names = fragment_compare_names(arena, old->fragment, generation->fragment);
}

static void build_generation(Arena *arena, void *context)
{
    Installing *installing = context;
    Arena *owner = installing->owner;
    Generation *generation = arena_struct(owner, Generation);
    generation->references = 1;
    generation->digest = text_hash(installing->packed);
    generation->version.generation = random_id(arena);
    generation->fragment = fragment_open(owner, installing->packed);
    generation->boundary.arena = owner;
    if (installing->site->options.store)
        generation_replay_log(arena, generation, installing->site->options.store);
    if (installing->site->current)
        inherit_links(owner, generation, installing->site->current);
    installing->generation = generation;
}

static void swap_generation(Arena *arena, void *context)
{
    Installing *installing = context;
    Site *site = installing->site;
    arena_borrow(arena, installing->owner, build_generation, installing);
    shared_init(&installing->generation->shared, installing->owner);
    installing->owner = NULL;

    pthread_mutex_lock(&site->mutex);
    Generation *old = site->current;
    site->current = installing->generation;
    site->digest = digest_of(site->current);
    pthread_mutex_unlock(&site->mutex);
    generation_release(old);
}

static void install(Arena *arena, void *context)
{
    Installing *installing = context;
    Site *site = installing->site;
    if (!site->current || !text_equal(site->current->fragment->packed, installing->packed))
        swap_generation(arena, installing);
    pthread_mutex_lock(&site->mutex);
    site->loaded_at = clock_wall();
    site->load_error[0] = '\0';
    pthread_mutex_unlock(&site->mutex);
}

static void install_in_turn(Arena *arena, void *context)
{
    run_in_turn(arena, &((Installing *)context)->site->changing, install, context);
}

static void run_with_owner(Arena *arena, void (*work)(Arena *arena, void *context), Installing installing)
{
    Error error;
    bool done = arena_try(arena, work, &installing, &error);
    arena_free(installing.owner);
    if (!done)
        fail_with(arena, &error);
}

void site_replace_generation(Arena *arena, Site *site, Arena *owner, Text packed)
{
    run_with_owner(arena, swap_generation, (Installing){site, owner, packed, NULL});
}

void site_install(Arena *arena, Site *site, Arena *owner, Text packed)
{
    run_with_owner(arena, install_in_turn, (Installing){site, owner, packed, NULL});
}

void site_report_load_error(Site *site, const Error *error)
{
    char line[16] = "";
    if (error->line)
        snprintf(line, sizeof line, ":%u", error->line);
    pthread_mutex_lock(&site->mutex);
    snprintf(site->load_error, sizeof site->load_error, "%s%s%s%s", error->file, error->file[0] ? line : "",
             error->file[0] ? ": " : "", error->message);
    pthread_mutex_unlock(&site->mutex);
}
