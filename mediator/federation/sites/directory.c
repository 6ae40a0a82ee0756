#include "mediator/federation/sites/directory.h"

#include "base/sort.h"

enum { TOLERATED_UNUSED_NAMES = 1024 };

void directory_init(Directory *directory, Arena *arena)
{
    *directory = (Directory){.arena = arena};
    labels_init(&directory->labels.symbols, arena);
}

static uint32_t find_name(const Directory *directory, NameHash hash)
{
    HashProbe probe = hash_probe(hash.words[0]);
    for (uint32_t id; (id = hash_next(&directory->index, &probe)) != NO_ID;)
        if (name_hash_equal(directory->names.at[id].hash, hash))
            return id;
    return NO_ID;
}

uint32_t directory_first_use(const Directory *directory, NameHash hash)
{
    uint32_t name = find_name(directory, hash);
    return name == NO_ID ? NO_ID : directory->names.at[name].first_use;
}

static uint32_t intern_name(Directory *directory, NameHash hash)
{
    uint32_t id = find_name(directory, hash);
    if (id != NO_ID)
        return id;
    vec_reserve(directory->arena, &directory->names, 1);
    hash_insert(directory->arena, &directory->index, hash.words[0], directory->names.count);
    vec_push(directory->arena, &directory->names, (DirectoryName){hash, NO_ID, NO_ID, 0});
    return directory->names.count - 1;
}

static void set_roles(Directory *directory, Use *use, uint8_t roles)
{
    DirectorySite *site = &directory->sites[use->slot];
    site->inputs += (roles & USE_INPUT ? 1 : 0) - (use->flags & USE_INPUT ? 1 : 0);
    site->outputs += (roles & USE_OUTPUT ? 1 : 0) - (use->flags & USE_OUTPUT ? 1 : 0);
    use->flags = (use->flags & ~(USE_INPUT | USE_OUTPUT)) | roles;
}

static void set_arrival(Directory *directory, DirectoryName *name, ArrivalMask arrival)
{
    if (arrival) {
        uint32_t *count = id_map_slot(directory->arena, &directory->crossings, arrival);
        *count = *count == NO_ID ? 1 : *count + 1;
    }
    if (name->arrival)
        --*id_map_slot(directory->arena, &directory->crossings, name->arrival);
    name->arrival = arrival;
}

/* Works out what the name now is to each site that uses it, and notes which of them must be told. */
static void relate_uses(Directory *directory, uint32_t id)
{
    DirectoryName *name = &directory->names.at[id];
    Use *uses = directory->uses.at;
    uint32_t definers = 0, users = 0, home = NO_HOME;
    ArrivalMask from_all = 0, from_others = 0;
    for (uint32_t at = name->first_use; at != NO_ID; at = uses[at].next, users++) {
        definers += uses[at].flags & USE_DEFINES;
        home = uses[at].flags & USE_DEFINES ? uses[at].slot : home;
        from_all |= uses[at].arrival;
        from_others |= uses[at].flags & USE_DEFINES ? 0 : uses[at].arrival;
    }
    /* Only a start leads to the root, and starts go to all its sites at once. */
    bool on_boundary = definers > 0 && users > 1 && !name_hash_equal(name->hash, root_hash());
    ArrivalMask arrival = !on_boundary ? 0 : definers > 1 ? from_all : from_others;
    if (on_boundary && name->number == NO_ID) {
        vec_extend(directory->arena, &directory->homes, directory->numbered.count + 1);
        vec_push(directory->arena, &directory->numbered, id);
        name->number = directory->numbered.count - 1;
    }
    if (name->number != NO_ID)
        directory->homes.at[name->number] = definers == 1 ? home : NO_HOME;
    for (uint32_t at = name->first_use; at != NO_ID; at = uses[at].next) {
        uint32_t defines = uses[at].flags & USE_DEFINES;
        uint8_t roles = !on_boundary ? 0 : (defines ? USE_INPUT : 0) | (definers > defines ? USE_OUTPUT : 0);
        bool news = (roles & ~uses[at].flags) || ((roles & USE_INPUT) && (arrival & ~name->arrival));
        if (news && !(uses[at].flags & USE_PENDING)) {
            vec_push(directory->arena, &directory->sites[uses[at].slot].pending, at);
            uses[at].flags |= USE_PENDING;
        }
        set_roles(directory, &uses[at], roles);
    }
    if (arrival != name->arrival)
        set_arrival(directory, name, arrival);
}

static uint32_t find_use(const Directory *directory, uint32_t name, uint32_t slot)
{
    uint32_t at = directory->names.at[name].first_use;
    while (at != NO_ID && directory->uses.at[at].slot != slot)
        at = directory->uses.at[at].next;
    return at;
}

static uint32_t add_use(Directory *directory, uint32_t name, uint32_t slot)
{
    if (!directory->free_uses.count)
        vec_push(directory->arena, &directory->uses, (Use){.name = NO_ID});
    uint32_t at = directory->free_uses.count ? vec_pop(&directory->free_uses) : directory->uses.count - 1;
    directory->uses.at[at] =
        (Use){.name = name, .next = directory->names.at[name].first_use, .slot = (uint16_t)slot};
    directory->names.at[name].first_use = at;
    return at;
}

static void remove_use(Directory *directory, uint32_t at)
{
    Use *use = &directory->uses.at[at];
    uint32_t name = use->name, *link = &directory->names.at[name].first_use;
    vec_push(directory->arena, &directory->free_uses, at);
    while (*link != at)
        link = &directory->uses.at[*link].next;
    *link = use->next;
    set_roles(directory, use, 0);
    *use = (Use){.name = NO_ID};
    directory->removals++;
    relate_uses(directory, name);
}

static bool apply_entry(Directory *directory, uint32_t slot, NameEntry entry, uint8_t mark)
{
    bool present = entry.defined || entry.arrival;
    uint32_t name = present ? intern_name(directory, entry.hash) : find_name(directory, entry.hash);
    uint32_t at = name == NO_ID ? NO_ID : find_use(directory, name, slot);
    if (!present) {
        if (at != NO_ID)
            remove_use(directory, at);
        return at != NO_ID;
    }
    if (at == NO_ID)
        at = add_use(directory, name, slot);
    Use *use = &directory->uses.at[at];
    bool defined = use->flags & USE_DEFINES;
    use->flags |= mark;
    if (defined == entry.defined && use->arrival == entry.arrival)
        return false;
    directory->removals += (defined && !entry.defined) || (use->arrival & ~entry.arrival);
    if (entry.defined && !defined && directory->names.at[name].number != NO_ID)
        vec_push(directory->arena, &directory->newly_defined, directory->names.at[name].number);
    use->flags = (use->flags & ~USE_DEFINES) | (entry.defined ? USE_DEFINES : 0);
    use->arrival = entry.arrival;
    relate_uses(directory, name);
    return true;
}

/* Forgets the names that no site uses any more, once they are most of the table. Their numbers stay retired.
 */
static void drop_unused_names(Directory *directory)
{
    if (directory->names.count <
        2 * (directory->uses.count - directory->free_uses.count) + TOLERATED_UNUSED_NAMES)
        return;
    HashIndex index = {0};
    hash_reserve(directory->arena, &index, directory->uses.count - directory->free_uses.count);
    uint32_t kept = 0;
    for (uint32_t id = 0; id < directory->names.count; id++) {
        DirectoryName name = directory->names.at[id];
        if (name.number != NO_ID)
            directory->numbered.at[name.number] = name.first_use == NO_ID ? NO_ID : kept;
        if (name.first_use == NO_ID)
            continue;
        for (uint32_t at = name.first_use; at != NO_ID; at = directory->uses.at[at].next)
            directory->uses.at[at].name = kept;
        hash_insert(directory->arena, &index, name.hash.words[0], kept);
        directory->names.at[kept++] = name;
    }
    directory->names.count = kept;
    hash_release(directory->arena, &directory->index);
    directory->index = index;
}

bool directory_apply(Directory *directory, uint32_t slot, const Listing *listing)
{
    bool changed = false;
    directory->changes++;
    known_labels_add(&directory->labels, listing);
    for (uint32_t i = 0; i < listing->names.count; i++)
        changed |= apply_entry(directory, slot, listing->names.at[i], listing->whole ? USE_LISTED : 0);
    for (uint32_t at = 0; listing->whole && at < directory->uses.count; at++) {
        Use *use = &directory->uses.at[at];
        if (use->name != NO_ID && use->slot == slot && !(use->flags & USE_LISTED)) {
            remove_use(directory, at);
            changed = true;
        }
        use->flags &= ~USE_LISTED;
    }
    drop_unused_names(directory);
    return changed;
}

LinkEntries directory_links(Arena *arena, const Directory *directory, uint32_t slot, bool whole)
{
    Ids pending = directory->sites[slot].pending;
    KeyList order = {0};
    vec_reserve(arena, &order, pending.count);
    for (uint32_t i = 0; i < (whole ? directory->uses.count : pending.count); i++) {
        uint32_t at = whole ? i : pending.at[i];
        const Use *use = &directory->uses.at[at];
        if (use->slot == slot && (use->flags & (USE_INPUT | USE_OUTPUT)))
            vec_push(arena, &order, pair_key(directory->names.at[use->name].number, at));
    }
    size_t count = sort_unique_keys(arena, order.at, order.count);
    LinkEntries entries = {0};
    vec_reserve(arena, &entries, count);
    for (size_t i = 0; i < count; i++) {
        const Use *use = &directory->uses.at[key_low(order.at[i])];
        const DirectoryName *name = &directory->names.at[use->name];
        vec_push(arena, &entries,
                 (LinkEntry){name->hash, name->number, use->flags & USE_OUTPUT,
                             use->flags & USE_INPUT ? name->arrival : 0});
    }
    vec_release(arena, &order);
    return entries;
}

void directory_acknowledge(Directory *directory, uint32_t slot)
{
    Ids *pending = &directory->sites[slot].pending;
    for (uint32_t i = 0; i < pending->count; i++)
        if (directory->uses.at[pending->at[i]].slot == slot)
            directory->uses.at[pending->at[i]].flags &= ~USE_PENDING;
    pending->count = 0;
    if (pending->capacity > 1024)
        vec_release(directory->arena, pending);
}
