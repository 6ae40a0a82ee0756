/* Works out, for those who watch a view, which of its rows came and went. */
#include "mediator/federation/views/view.h"

/* Changes whenever the view or one that it uses does, since stamps only grow. */
static uint64_t newest_stamp(const Federation *federation, const View *view)
{
    bool marked[MAX_VIEWS] = {0};
    view_mark_used(federation, view, marked);
    uint64_t newest = 0;
    for (uint32_t i = 0; i < MAX_VIEWS; i++)
        if (marked[i] && federation->view_table[i]->stamp > newest)
            newest = federation->view_table[i]->stamp;
    return newest;
}

static Text read_rows(Arena *arena, Federation *federation, const View *view)
{
    Answer answer = view_read_rows(arena, federation, view);
    Buffer rows = {.arena = arena};
    write_answer(&rows, &answer, OUTPUT_JSONL, federation->options.max_answer_bytes);
    return buffer_text(&rows);
}

static bool next_line(Text *rest, Text *line)
{
    const char *end = rest->size ? memchr(rest->at, '\n', rest->size) : NULL;
    if (!end)
        return false;
    *line = (Text){rest->at, end + 1 - rest->at};
    *rest = (Text){end + 1, rest->size - line->size};
    return true;
}

/* The lines of `these` beyond those of `others`, counting repeats. */
static Text lines_beyond(Arena *arena, Text these, Text others)
{
    Labels lines;
    labels_init(&lines, arena);
    Ids counts = {0};
    for (Text line; next_line(&others, &line);) {
        LabelId id = labels_intern(&lines, label_string(line));
        vec_extend(arena, &counts, (size_t)id + 1);
        counts.at[id]++;
    }
    Buffer beyond = {.arena = arena};
    for (Text line; next_line(&these, &line);) {
        LabelId id = labels_find(&lines, label_string(line));
        if (id < counts.count && counts.at[id])
            counts.at[id]--;
        else
            buffer_add_text(&beyond, line);
    }
    return buffer_text(&beyond);
}

static void remember_rows(Arena *arena, View *view, Text rows)
{
    Arena *own = arena_child(arena);
    rows = text_copy(own, rows);
    arena_detach(own);
    arena_free(view->rows_arena);
    view->rows_arena = own;
    view->rows = rows;
}

typedef struct {
    Federation *federation;
    View *view;
} Telling;

static void tell_change(Arena *arena, void *context)
{
    Federation *federation = ((Telling *)context)->federation;
    View *view = ((Telling *)context)->view;
    uint64_t stamp = newest_stamp(federation, view);
    ViewChange change = {view->name, text_of(""), text_of(""), view_staleness(arena, federation, view).stale,
                         false};
    if (stamp != view->told_stamp) {
        view->told_stamp = stamp;
        Text rows = read_rows(arena, federation, view);
        change.added = lines_beyond(arena, rows, view->rows);
        change.removed = lines_beyond(arena, view->rows, rows);
        remember_rows(arena, view, rows);
    }
    if (change.added.size || change.removed.size || change.stale != view->told_stale)
        federation->options.view_changed(federation->options.context, &change);
    view->told_stale = change.stale;
}

void views_tell_watchers(Arena *arena, Federation *federation)
{
    for (uint32_t i = 0; i < MAX_VIEWS; i++) {
        View *view = federation->view_table[i];
        if (view && !view->watchers) {
            arena_free(view->rows_arena);
            view->rows_arena = NULL;
        }
        if (!view || !view->rows_arena || !federation->options.view_changed)
            continue;
        Arena *scratch = arena_child(arena);
        Error error;
        if (!arena_try(scratch, tell_change, &(Telling){federation, view}, &error)) {
            /* Unless it was too large, the next upkeep tells the same change. */
            view->told_stamp = error.code == ERROR_LIMIT ? view->told_stamp : 0;
            log_write(federation->options.log, LOG_WARNING, "the watchers of view %s missed a change: %s",
                      view->name, error.message);
        }
        arena_free(scratch);
    }
}

void view_tell_dropped(Federation *federation, const View *view)
{
    if (view->watchers && federation->options.view_changed)
        federation->options.view_changed(federation->options.context,
                                         &(ViewChange){view->name, text_of(""), text_of(""), false, true});
}

typedef struct {
    Federation *federation;
    const char *name;
} Watching;

static void start_watch(Arena *arena, void *context)
{
    const Watching *watching = context;
    Federation *federation = watching->federation;
    View *view = view_need(arena, federation, text_of(watching->name));
    if (view->is_virtual)
        fail(arena, ERROR_USAGE, "view %s is virtual, and only a materialised view can be watched",
             view->name);
    if (!view->watchers || !view->rows_arena) {
        view->told_stamp = newest_stamp(federation, view);
        view->told_stale = view_staleness(arena, federation, view).stale;
        remember_rows(arena, view, read_rows(arena, federation, view));
    }
    view->watchers++;
}

void federation_watch_view(Arena *arena, Federation *federation, const char *name)
{
    run_in_turn(arena, &federation->view_turn, start_watch, &(Watching){federation, name});
}

void federation_unwatch_view(Federation *federation, const char *name)
{
    pthread_rwlock_rdlock(&federation->views.lock);
    View *view = view_find(federation, text_of(name));
    for (unsigned count = view ? view->watchers : 0; count;)
        count = atomic_compare_exchange_weak(&view->watchers, &count, count - 1) ? 0 : count;
    pthread_rwlock_unlock(&federation->views.lock);
}
