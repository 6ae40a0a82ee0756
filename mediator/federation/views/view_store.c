/* Views on disk. Their content is kept so that they can be read, marked stale, before their sites answer
 * again.
 *
 *     view/NAME       a StoredView
 *     piece/NAME/N    a StoredPiece
 */
#include "mediator/federation/views/view.h"

#define VIEW_PREFIX "view/"

static Text view_key(Arena *arena, const View *view)
{
    return text_of(text_format(arena, VIEW_PREFIX "%s", view->name));
}

static Text piece_prefix(Arena *arena, const View *view)
{
    return text_of(text_format(arena, "piece/%s/", view->name));
}

void view_store_definition(Arena *arena, Federation *federation, const View *view)
{
    Wire__StoredView stored = WIRE__STORED_VIEW__INIT;
    stored.query = wire_bytes(view->query);
    stored.is_virtual = view->is_virtual;
    StoreChange changes[] = {{STORE_DELETE_PREFIX, piece_prefix(arena, view), {0}},
                             {STORE_PUT, view_key(arena, view), message_pack(arena, &stored)}};
    federation_store(arena, federation, changes, COUNT_OF(changes));
}

void view_store_drop(Arena *arena, Federation *federation, const View *view)
{
    StoreChange changes[] = {{STORE_DELETE_PREFIX, piece_prefix(arena, view), {0}},
                             {STORE_DELETE, view_key(arena, view), {0}}};
    federation_store(arena, federation, changes, COUNT_OF(changes));
}

typedef struct {
    Federation *federation;
    const View *view;
} Storing;

static void store_pieces(Arena *arena, void *context)
{
    const Storing *storing = context;
    ViewContent *content = storing->view->content;
    if (content->is_saved)
        return;
    Text prefix = piece_prefix(arena, storing->view);
    VEC(StoreChange) changes = {0};
    if (content->stored_pieces == 0)
        vec_push(arena, &changes, (StoreChange){STORE_DELETE_PREFIX, prefix, {0}});
    for (uint32_t i = content->stored_pieces; i < content->pieces.count; i++)
        vec_push(arena, &changes,
                 (StoreChange){STORE_PUT, text_of(text_format(arena, "%s%08x", prefix.at, i)),
                               content->pieces.at[i].bytes});
    if (changes.count)
        federation_store(arena, storing->federation, changes.at, changes.count);
    content->stored_pieces = content->pieces.count;
    content->is_saved = true;
}

void view_store_content(Arena *arena, Federation *federation, const View *view)
{
    Error error;
    if (view->content && !arena_try(arena, store_pieces, &(Storing){federation, view}, &error))
        log_write(federation->options.log, LOG_ERROR, "the content of view %s is not saved: %s", view->name,
                  error.message);
}

static void save_all(Arena *arena, void *context)
{
    Federation *federation = context;
    for (uint32_t i = 0; i < MAX_VIEWS; i++)
        if (federation->view_table[i])
            view_store_content(arena, federation, federation->view_table[i]);
}

void views_save(Arena *arena, Federation *federation)
{
    run_in_turn(arena, &federation->view_turn, save_all, federation);
}

static void restore_content(Arena *arena, Store *store, View *view)
{
    Arena *own = arena_child(arena), *scratch = arena_child(arena);
    ViewContent *content = arena_struct(own, ViewContent);
    content->arena = own;
    content->is_restored = content->is_saved = true;
    StoreEntries entries = store_scan(own, store, piece_prefix(scratch, view));
    for (uint32_t i = 0; i < entries.count; i++) {
        const Wire__StoredPiece *stored =
            message_unpack(scratch, &wire__stored_piece__descriptor, entries.at[i].value);
        message_require(arena, stored->slot < MAX_SITES, "stored piece");
        vec_push(own, &content->pieces, (KeptPiece){stored->slot, entries.at[i].value});
        content->bytes += entries.at[i].value.size;
        content->reads[stored->slot] = true;
        view->updated_at = stored->at;
    }
    content->stored_pieces = entries.count;
    arena_free(scratch);
    arena_detach(own);
    view->content = content;
}

void views_restore(Arena *arena, Federation *federation)
{
    StoreEntries entries = store_scan(arena, federation->options.store, text_of(VIEW_PREFIX));
    message_require(arena, entries.count <= MAX_VIEWS, "list of stored views");
    for (uint32_t i = 0; i < entries.count; i++) {
        const Wire__StoredView *stored =
            message_unpack(arena, &wire__stored_view__descriptor, entries.at[i].value);
        View *view = view_new(arena, entries.at[i].key.at + strlen(VIEW_PREFIX), wire_text(stored->query),
                              stored->is_virtual);
        federation->view_table[i] = view;
        view->stamp = ++federation->view_serial;
        if (!view->is_virtual)
            restore_content(arena, federation->options.store, view);
    }
}
