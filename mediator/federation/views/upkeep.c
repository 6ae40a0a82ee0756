/* Keeps materialised views up to date. */
#include "base/clock.h"
#include "mediator/federation/views/view.h"

enum { TOLERATED_GARBAGE = 64 * 1024, RETRY_SECONDS = 30 };

/* One gathering for one view. Its pieces are shown to readers together, at the end. */
typedef struct {
    Arena *arena;
    Federation *federation;
    View *view;
    Text query;
    Meter *meter;
    ViewContent *content;
    KeptPieces arrived; /* in `arena`; their bytes are the content's */
    bool clears;
} Upkeep;

static void keep_piece(void *context, uint32_t slot, const Wire__Piece *piece)
{
    Upkeep *upkeep = context;
    if (!piece->n_degrees && !piece->n_cleared && !piece->n_inputs && !piece->n_outputs && !piece->n_starts)
        return;
    Wire__StoredPiece stored = WIRE__STORED_PIECE__INIT;
    stored.slot = slot;
    stored.piece = (Wire__Piece *)piece;
    stored.at = clock_wall();
    vec_push(upkeep->arena, &upkeep->arrived,
             (KeptPiece){slot, message_pack(upkeep->content->arena, &stored)});
    upkeep->clears |= piece->n_cleared > 0;
}

static void show_pieces(Arena *arena, void *context)
{
    (void)arena;
    Upkeep *upkeep = context;
    ViewContent *content = upkeep->content;
    vec_reserve(content->arena, &content->pieces, upkeep->arrived.count);
    for (uint32_t i = 0; i < upkeep->arrived.count; i++) {
        content->pieces.at[content->pieces.count++] = upkeep->arrived.at[i];
        content->bytes += upkeep->arrived.at[i].bytes.size;
    }
    for (uint32_t slot = 0; slot < MAX_SITES; slot++)
        content->reads[slot] = content->walk->visits[slot] && content->walk->visits[slot]->has_collected;
    content->has_garbage |= upkeep->clears;
    content->serial = content->walk->published.serial;
    content->is_restored = content->is_saved = false;
}

static Walk *begin_attempt(Arena *attempt, Gathering *gathering, void *context)
{
    Upkeep *upkeep = context;
    Arena *own = arena_child(attempt);
    ViewContent *content = upkeep->content = arena_struct(own, ViewContent);
    content->arena = own;
    content->walk =
        walk_new(own, upkeep->federation, view_plan(own, upkeep->federation, upkeep->query, SHAPE_TREE));
    upkeep->arrived.count = 0;
    gathering->take = keep_piece;
    gathering->context = upkeep;
    return content->walk;
}

static void check_size(Arena *arena, const Federation *federation, const ViewContent *content)
{
    size_t limit = federation->options.view_memory;
    if (limit && content->bytes > limit)
        fail(arena, ERROR_LIMIT, "the view passes its memory limit of %zu MiB", limit >> 20);
}

ViewContent *view_gather(Arena *arena, Federation *federation, Text query, Meter *meter)
{
    Upkeep upkeep = {.arena = arena, .federation = federation, .query = query};
    /* Summaries of a view's states serve nothing else, so they are not cached. */
    gather_with_retries(
        arena, federation,
        &(Attempts){
            .no_cache = true, .for_view = true, .meter = meter, .begin = begin_attempt, .context = &upkeep});
    show_pieces(arena, &upkeep);
    check_size(arena, federation, upkeep.content);
    upkeep.content->first_bytes = upkeep.content->bytes;
    arena_detach(upkeep.content->arena);
    return upkeep.content;
}

static void mark_updated(Upkeep *upkeep, bool changed)
{
    View *view = upkeep->view;
    view->error = (Error){0};
    view->failed_at = 0;
    if (changed) {
        view->stamp = ++upkeep->federation->view_serial;
        view->updated_at = clock_wall();
    }
}

static void show_changes(Arena *arena, void *context)
{
    Upkeep *upkeep = context;
    show_pieces(arena, upkeep);
    mark_updated(upkeep, upkeep->arrived.count > 0);
}

static void gather_changes(Arena *arena, void *context)
{
    Upkeep *upkeep = context;
    Gathering *gathering = arena_struct(arena, Gathering);
    *gathering = (Gathering){.no_cache = true,
                             .for_view = true,
                             .meter = upkeep->meter,
                             .take = keep_piece,
                             .context = upkeep,
                             .roster = roster_take(arena, upkeep->federation)};
    gather(arena, upkeep->content->walk, gathering);
    check_size(arena, upkeep->federation, upkeep->content);
    shared_write(arena, &upkeep->federation->views, show_changes, upkeep);
}

static void follow_changes(Arena *arena, void *context)
{
    arena_borrow(arena, ((Upkeep *)context)->content->arena, gather_changes, context);
}

static void swap_content(Arena *arena, void *context)
{
    (void)arena;
    Upkeep *upkeep = context;
    ViewContent *old = upkeep->view->content;
    upkeep->view->content = upkeep->content;
    upkeep->content = old;
    mark_updated(upkeep, true);
}

static void refresh(Arena *arena, void *context)
{
    Upkeep *upkeep = context;
    ViewContent *content = upkeep->content = upkeep->view->content;
    bool wasteful = content->has_garbage && content->bytes > 2 * content->first_bytes + TOLERATED_GARBAGE;
    Error error;
    if (content->walk && !wasteful && !arena_try(arena, follow_changes, upkeep, &error)) {
        walk_release(content->walk, false);
        content->walk = NULL;
    }
    if (!content->walk || wasteful) {
        upkeep->content = view_gather(arena, upkeep->federation, upkeep->view->query, upkeep->meter);
        shared_write(arena, &upkeep->federation->views, swap_content, upkeep);
        view_content_free(upkeep->content);
    }
}

/* Whether there is something to catch up with, and a hope of doing it. */
static bool is_worth_refreshing(const View *view, const Roster *roster)
{
    const ViewContent *content = view->content;
    if (!content ||
        (content->serial == roster->published.serial && !content->is_restored && !view->error.code))
        return false;
    for (uint32_t i = 0; i < roster->sites.count; i++) {
        const RosterSite *site = &roster->sites.at[i];
        bool blamed =
            view->failed_serial == roster->published.serial && strcmp(site->peer.name, view->error.site) == 0;
        if (site->away && (blamed || (content->reads[site->peer.slot] && content->walk)))
            return false;
    }
    return view->error.code != ERROR_LIMIT || view->failed_serial != roster->published.serial ||
           clock_wall() - view->tried_at > RETRY_SECONDS;
}

typedef struct {
    View *view;
    const Error *error;
    uint64_t serial;
} Failing;

static void note_failure(Arena *arena, void *context)
{
    (void)arena;
    const Failing *failing = context;
    View *view = failing->view;
    view->error = *failing->error;
    view->tried_at = clock_wall();
    view->failed_at = view->failed_at > 0 ? view->failed_at : view->tried_at;
    view->failed_serial = failing->serial;
}

static void keep_all_up(Arena *arena, void *context)
{
    const Upkeep *all = context;
    Federation *federation = all->federation;
    const Roster *roster = roster_take(arena, federation);
    for (uint32_t i = 0; i < MAX_VIEWS; i++) {
        View *view = federation->view_table[i];
        if (!view || !is_worth_refreshing(view, roster))
            continue;
        Upkeep upkeep = {
            .arena = arena_child(arena), .federation = federation, .view = view, .meter = all->meter};
        Error error;
        if (!arena_try(upkeep.arena, refresh, &upkeep, &error)) {
            if (strcmp(view->error.message, error.message) != 0)
                log_write(federation->options.log, LOG_WARNING, "view %s is stale: %s", view->name,
                          error.message);
            shared_write(arena, &federation->views, note_failure,
                         &(Failing){view, &error, roster->published.serial});
        }
        arena_free(upkeep.arena);
    }
    pthread_mutex_lock(&federation->mutex);
    if (federation->due_serial < roster->published.serial)
        federation->due_serial = roster->published.serial;
    pthread_mutex_unlock(&federation->mutex);
    views_tell_watchers(arena, federation);
}

static void keep_up_in_turn(Arena *arena, void *context)
{
    run_in_turn(arena, &((Upkeep *)context)->federation->view_turn, keep_all_up, context);
}

void views_keep_up(Arena *arena, Federation *federation, Meter *meter)
{
    /* The change that led here has been made, so it must not fail for want of time to follow it. */
    Error error;
    if (!arena_try(arena, keep_up_in_turn, &(Upkeep){.federation = federation, .meter = meter}, &error))
        log_write(federation->options.log, LOG_WARNING, "the views are not up to date yet: %s",
                  error.message);
}
