/* Applies updates, and keeps them in a log that is replayed over the sources whenever those are loaded.
 *
 *     version       the number of the last update
 *     update/N      update N, as its message
 *     id/HASH       present for each recent retry id
 *     recent/K      the id/ key of the last update whose number is K modulo REMEMBERED_IDS
 *
 * The log compacts as it goes: once all that an update added has been replaced, the commit that replaces the
 * last of it also deletes its entry.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "lang/unql_reader.h"
#include "site-agent/core/site_state.h"
#include "split/fragment/update.h"

#define VERSION_KEY "version"
#define UPDATE_PREFIX "update/"

enum {
    REMEMBERED_IDS = 65536,
    MAX_UPDATE_BYTES = 64 << 20,
    ENTRY_OVERHEAD = 256,
    TOLERATED_GARBAGE = 4 << 20
};

typedef struct {
    Generation *generation;
    Change change;
    uint32_t bytes;
    StagedPatches patches;
    IdMap losses; /* by version: how many of its patches this update replaces */
} Applying;

static Applying parse_update(Arena *arena, Generation *generation, const Wire__Update *update,
                             uint64_t version)
{
    if (update->tree.len > MAX_UPDATE_BYTES)
        fail(arena, ERROR_LIMIT, "the update passes the limit of %d MiB", MAX_UPDATE_BYTES >> 20);
    Text target = wire_text(update->name);
    message_require(arena, text_valid_utf8(target) == target.size, "name");
    Database *database = database_new(arena);
    unql_read(database, wire_text(update->tree), "TREE", database->root);
    database_finish(database);
    Change change = {fragment_open(arena, fragment_pack(arena, database)), update->at_root, target,
                     update->replace, version};
    return (Applying){
        .generation = generation, .change = change, .bytes = (uint32_t)update->tree.len + ENTRY_OVERHEAD};
}

static LogEntry *log_entry(const Generation *generation, uint64_t version)
{
    return &generation->log_entries.at[id_map_get(&generation->log_places, version)];
}

static void stage(Arena *arena, void *context)
{
    Applying *applying = context;
    Generation *generation = applying->generation;
    Fragment *fragment = generation->fragment;
    applying->patches = fragment_stage(arena, fragment, &applying->change);
    vec_reserve(fragment->arena, &generation->log_entries, 1);
    id_map_slot(fragment->arena, &generation->log_places, applying->change.version);
    if (!applying->change.replaces || !applying->patches.count)
        return;
    for (uint32_t patch = id_map_get(&fragment->newest_patch, applying->patches.at[0].node); patch != NO_ID;
         patch = fragment_next_patch(fragment, patch)) {
        uint32_t *lost = id_map_slot(arena, &applying->losses, fragment->patches.at[patch].version);
        *lost = *lost == NO_ID ? 1 : *lost + 1;
    }
}

/* Allocates nothing, so what is in the log is also served. */
static void commit(Arena *arena, void *context)
{
    (void)arena;
    const Applying *applying = context;
    Generation *generation = applying->generation;
    fragment_commit(generation->fragment, applying->patches);
    generation->version.update = applying->change.version;
    *id_map_slot(generation->fragment->arena, &generation->log_places, applying->change.version) =
        generation->log_entries.count;
    generation->log_entries.at[generation->log_entries.count++] =
        (LogEntry){applying->patches.count, applying->bytes};
    *(applying->patches.count ? &generation->live_bytes : &generation->dead_bytes) += applying->bytes;
    for (uint32_t i = 0; i < applying->losses.entries.count; i++) {
        IdEntry loss = applying->losses.entries.at[i];
        LogEntry *entry = log_entry(generation, loss.key);
        if ((entry->live_patches -= loss.value) == 0) {
            generation->live_bytes -= entry->bytes;
            generation->dead_bytes += entry->bytes;
        }
    }
}

static Text update_key(Arena *arena, uint64_t version)
{
    return text_of(text_format(arena, UPDATE_PREFIX "%016" PRIx64, version));
}

static Text id_key(Arena *arena, const Wire__Update *update)
{
    NameHash hash = name_hash(wire_text(update->id));
    return text_of(text_format(arena, "id/%08x%08x%08x", hash.words[0], hash.words[1], hash.words[2]));
}

static void write_log(Arena *arena, Store *store, const Applying *applying, const Wire__Update *update)
{
    uint64_t version = applying->change.version;
    VEC(StoreChange) changes = {0};
    Wire__Update kept = *update;
    kept.known = NULL;
    kept.id.len = 0;
    vec_push(
        arena, &changes,
        (StoreChange){STORE_PUT, text_of(VERSION_KEY), text_of(text_format(arena, "%" PRIx64, version))});
    if (applying->patches.count)
        vec_push(arena, &changes,
                 (StoreChange){STORE_PUT, update_key(arena, version), message_pack(arena, &kept)});
    for (uint32_t i = 0; i < applying->losses.entries.count; i++) {
        IdEntry loss = applying->losses.entries.at[i];
        if (log_entry(applying->generation, loss.key)->live_patches == loss.value)
            vec_push(arena, &changes, (StoreChange){STORE_DELETE, update_key(arena, loss.key), {0}});
    }
    Text slot = text_of(text_format(arena, "recent/%" PRIx64, version % REMEMBERED_IDS));
    Text forgotten = store_get(arena, store, slot);
    if (forgotten.at)
        vec_push(arena, &changes, (StoreChange){STORE_DELETE, forgotten, {0}});
    vec_push(arena, &changes, (StoreChange){STORE_PUT, slot, id_key(arena, update)});
    vec_push(arena, &changes, (StoreChange){STORE_PUT, id_key(arena, update), text_of("1")});
    store_commit(arena, store, changes.at, changes.count);
}

typedef struct {
    Arena *owner;
    Text packed;
} Repacking;

static void copy_packed(Arena *arena, void *context)
{
    (void)arena;
    Repacking *repacking = context;
    repacking->packed.at = arena_copy(repacking->owner, repacking->packed.at, repacking->packed.size);
}

/* Replays the compacted log into a new generation, which frees what replacements left behind in memory. */
static void drop_garbage(Arena *arena, void *context)
{
    Site *site = context;
    Repacking repacking = {arena_new_or_fail(arena, 0), site->current->fragment->packed};
    Error error;
    if (!arena_try(repacking.owner, copy_packed, &repacking, &error)) {
        arena_free(repacking.owner);
        fail_with(arena, &error);
    }
    site_replace_generation(arena, site, repacking.owner, repacking.packed);
}

void site_apply_update(Arena *arena, Site *site, const Wire__Update *update)
{
    if (!site->options.writable) {
        Error error;
        error_set(&error, ERROR_DENIED, "it is read-only");
        error_hint(&error, "start its agent with --writable");
        fail_with(arena, &error);
    }
    message_require(arena, update->id.len, "retry id");
    Generation *generation = site_generation(arena, site);
    if (store_get(arena, site->options.store, id_key(arena, update)).at)
        return;
    Applying applying = parse_update(arena, generation, update, generation->version.update + 1);
    shared_write(arena, &generation->shared, stage, &applying);
    write_log(arena, site->options.store, &applying, update);
    shared_write(arena, &generation->shared, commit, &applying);
    site_publish(site);

    Error error;
    if (generation->dead_bytes >
            TOLERATED_GARBAGE + generation->live_bytes + generation->fragment->packed.size / 2 &&
        !arena_try(arena, drop_garbage, site, &error))
        log_write(site->options.log, LOG_WARNING, "replaced data stays in memory for now: %s", error.message);
}

void generation_replay_log(Arena *arena, Generation *generation, Store *store)
{
    Arena *scratch = arena_child(arena);
    StoreEntries entries = store_scan(scratch, store, text_of(UPDATE_PREFIX));
    for (uint32_t i = 0; i < entries.count; i++) {
        Arena *one = arena_child(scratch);
        const Wire__Update *update = message_unpack(one, &wire__update__descriptor, entries.at[i].value);
        uint64_t version = strtoull(entries.at[i].key.at + strlen(UPDATE_PREFIX), NULL, 16);
        Applying applying = parse_update(one, generation, update, version);
        stage(one, &applying);
        commit(one, &applying);
        arena_free(one);
    }
    Text last = store_get(scratch, store, text_of(VERSION_KEY));
    generation->version.update = last.at ? strtoull(last.at, NULL, 16) : 0;
    arena_free(scratch);
}
