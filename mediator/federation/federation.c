#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#include "mediator/federation/sites/linker.h"
#include "mediator/federation/sites/registry.h"
#include "mediator/federation/views/view.h"

#define ID_KEY "federation"

enum { DEFAULT_LARGE_SUMMARY = 256 };

void check_name(Arena *arena, const char *what, const char *name)
{
    Text text = text_of(name);
    bool valid = text.size > 0 && text.size <= MAX_NAME_BYTES && text_valid_utf8(text) == text.size &&
                 !text_is(text, ".") && !text_is(text, "..");
    for (size_t i = 0; valid && i < text.size; i++)
        valid = name[i] != '/' && !iscntrl((unsigned char)name[i]);
    if (!valid)
        fail(arena, ERROR_USAGE,
             "the name of a %s is 1 to %d bytes of text without a slash, and not \"%.*s\"", what,
             MAX_NAME_BYTES, TEXT_ARG(text));
}

void names_insert(Arena *arena, NameList *names, const char *name)
{
    uint32_t at = 0;
    while (at < names->count && strcmp(names->at[at], name) < 0)
        at++;
    if (at < names->count && strcmp(names->at[at], name) == 0)
        return;
    vec_push(arena, names, name);
    memmove(names->at + at + 1, names->at + at, (names->count - 1 - at) * sizeof name);
    names->at[at] = name;
}

void federation_store(Arena *arena, const Federation *federation, const StoreChange *changes, size_t count)
{
    if (federation->options.store)
        store_commit(arena, federation->options.store, changes, count);
}

static uint64_t stored_or_new_id(Arena *arena, const Federation *federation)
{
    Store *store = federation->options.store;
    Text stored = store ? store_get(arena, store, text_of(ID_KEY)) : (Text){0};
    if (stored.at)
        return strtoull(stored.at, NULL, 16);
    uint64_t id = random_id(arena);
    federation_store(arena, federation,
                     &(StoreChange){STORE_PUT, text_of(ID_KEY), text_of(text_format(arena, "%" PRIx64, id))},
                     1);
    return id;
}

static void save_views(Arena *arena, void *federation)
{
    views_save(arena, federation);
}

static void close_federation(void *resource)
{
    Federation *federation = resource;
    Arena *arena = arena_new(0);
    Error already_logged;
    if (arena)
        arena_try(arena, save_views, federation, &already_logged);
    arena_free(arena);
    for (size_t i = 0; i < MAX_VIEWS; i++)
        view_free(federation->view_table[i]);
    pthread_mutex_destroy(&federation->view_turn);
    pthread_mutex_destroy(&federation->link_turn);
    pthread_mutex_destroy(&federation->mutex);
}

static void open_directory(Arena *arena, void *context)
{
    (void)arena;
    Federation *federation = context;
    directory_init(&federation->directory, federation->shared_directory.arena);
}

Federation *federation_new(Arena *arena, const FederationOptions *options)
{
    Federation *federation = arena_struct(arena, Federation);
    federation->options = *options;
    if (!options->large_summary)
        federation->options.large_summary = DEFAULT_LARGE_SUMMARY;
    federation->members = arena_array(arena, Member, MAX_SITES);
    pthread_mutex_init(&federation->view_turn, NULL);
    pthread_mutex_init(&federation->link_turn, NULL);
    pthread_mutex_init(&federation->mutex, NULL);
    arena_defer(arena, close_federation, federation);
    shared_open(arena, &federation->shared_directory);
    shared_open(arena, &federation->views);
    shared_write(arena, &federation->shared_directory, open_directory, federation);
    federation->cache = summary_cache_new(arena, options->cache_bytes);
    federation->numbering = random_id(arena);

    Arena *scratch = arena_child(arena);
    federation->id = stored_or_new_id(scratch, federation);
    if (options->store) {
        registry_restore(scratch, federation);
        views_restore(scratch, federation);
    }
    arena_free(scratch);
    return federation;
}

void federation_maintain(Arena *arena, Federation *federation)
{
    Meter meter = meter_start(arena, arena_struct(arena, Stats));
    linker_catch_up(arena, federation, &meter, NULL, 0);
    views_keep_up(arena, federation, &meter);
    views_save(arena, federation);
}
