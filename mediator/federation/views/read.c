/* Reads views, and says honestly how fresh they are. */
#include "base/clock.h"
#include "mediator/federation/sites/linker.h"
#include "mediator/federation/views/view.h"
#include "proto/codec/query.h"
#include "split/glue.h"

/* Since when the site has been keeping the content from being known fresh, or 0. With the mutex held. */
static double doubt_since(const Federation *federation, const Member *member, const View *view)
{
    const ViewContent *content = view->content;
    bool blamed = view->error.code && strcmp(view->error.site, member->peer.name) == 0;
    bool behind = content->is_restored ||
                  (member->changed_in > content->serial && content->serial < federation->due_serial);
    bool reads = content->reads[member->peer.slot];
    if ((reads || blamed) && (member->state != SITE_UP || !member->peer.linked))
        return member->last_seen > 0 ? member->last_seen : member->changed_at;
    if (blamed)
        return view->failed_at;
    if (behind && (!content->is_restored || (reads && !view->error.code)))
        return member->changed_at;
    return member->state != SITE_DOWN && member_has_news(federation, member) ? member->last_seen : 0;
}

static void note_stale(Staleness *staleness, double since)
{
    staleness->since = staleness->stale && staleness->since < since ? staleness->since : since;
    staleness->stale = true;
}

static void add_own_staleness(Arena *arena, Federation *federation, const View *view, Staleness *staleness)
{
    char names[MAX_SITES][MAX_NAME_BYTES + 1];
    uint32_t count = 0;
    pthread_mutex_lock(&federation->mutex);
    for (uint32_t slot = 0; slot < MAX_SITES; slot++) {
        const Member *member = &federation->members[slot];
        double since = member->use == SLOT_TAKEN ? doubt_since(federation, member, view) : 0;
        if (since > 0) {
            note_stale(staleness, since);
            memcpy(names[count++], member->peer.name, sizeof *names);
        }
    }
    bool behind = view->content->is_restored || view->content->serial < federation->due_serial;
    pthread_mutex_unlock(&federation->mutex);
    if (!count && (behind || view->error.code))
        note_stale(staleness, view->failed_at > 0 ? view->failed_at : clock_wall());
    for (uint32_t i = 0; i < count; i++)
        names_insert(arena, &staleness->sites, text_copy(arena, text_of(names[i])).at);
}

Staleness view_staleness(Arena *arena, Federation *federation, const View *view)
{
    Staleness staleness = {0};
    bool marked[MAX_VIEWS] = {0};
    view_mark_used(federation, view, marked);
    for (uint32_t i = 0; i < MAX_VIEWS; i++)
        if (marked[i] && federation->view_table[i]->content)
            add_own_staleness(arena, federation, federation->view_table[i], &staleness);
    return staleness;
}

typedef struct {
    Text name;
    NodeId tree;
} ReadView;

typedef struct {
    Arena *arena;
    Federation *federation;
    Graph *graph;
    QueryResult *result;
    VEC(ReadView) read;
    uint32_t depth;
} Reader;

void *views_reader(Arena *arena, Federation *federation, Graph *graph, QueryResult *result)
{
    return arena_copy(arena,
                      &(Reader){.arena = arena, .federation = federation, .graph = graph, .result = result},
                      sizeof(Reader));
}

static void warn_if_stale(Reader *reader, const View *view)
{
    Arena *arena = reader->arena;
    Staleness staleness = {0};
    add_own_staleness(arena, reader->federation, view, &staleness);
    if (!staleness.stale)
        return;
    const char *name = text_copy(arena, text_of(view->name)).at;
    Buffer warning = {.arena = arena};
    buffer_format(&warning, "view %s is stale since %s", name,
                  clock_spell(staleness.since, (char[CLOCK_TEXT_SIZE]){0}));
    for (uint32_t i = 0; i < staleness.sites.count; i++) {
        buffer_format(&warning, "%s%s", i ? ", " : "; it waits for the site ", staleness.sites.at[i]);
        vec_push(arena, &reader->result->stale_views,
                 (StaleView){name, staleness.sites.at[i], staleness.since});
    }
    if (!staleness.sites.count)
        vec_push(arena, &reader->result->stale_views, (StaleView){name, "", staleness.since});
    vec_push(arena, &reader->result->warnings, buffer_text(&warning).at);
}

typedef struct {
    Reader *reader;
    Text name;
    const Plan *plan;
    Database *database;
    Glue *glue;
} Reading;

static void glue_content(Arena *arena, void *context)
{
    Reading *reading = context;
    Reader *reader = reading->reader;
    const View *view = view_need(arena, reader->federation, reading->name);
    if (!view->content)
        fail(arena, ERROR_CONFLICT, "view %s was defined anew during the query", view->name);
    reading->plan = view_plan(arena, reader->federation, view->query, SHAPE_TREE);
    reading->database = database_in(reader->graph);
    reading->glue = glue_new(reading->database, &reading->plan->program, reading->plan->starts);
    for (uint32_t i = 0; i < view->content->pieces.count; i++) {
        Arena *scratch = arena_child(arena);
        const Wire__StoredPiece *stored =
            message_unpack(scratch, &wire__stored_piece__descriptor, view->content->pieces.at[i].bytes);
        Piece piece = piece_decode(scratch, stored->piece);
        glue_add(reading->glue, stored->slot, &piece);
        arena_free(scratch);
    }
    warn_if_stale(reader, view);
}

NodeId views_read(void *context, Text name)
{
    Reader *reader = context;
    for (uint32_t i = 0; i < reader->read.count; i++)
        if (text_equal(reader->read.at[i].name, name))
            return reader->read.at[i].tree;
    if (++reader->depth > MAX_VIEW_DEPTH)
        fail(reader->arena, ERROR_LIMIT, "views use one another more than the limit of %d deep",
             MAX_VIEW_DEPTH);
    Reading reading = {.reader = reader, .name = name};
    shared_read(reader->arena, &reader->federation->views, glue_content, &reading);
    const NodeId *results = glue_finish(reading.glue);
    NodeId tree = plan_finish(reading.plan, &(EvalInput){reading.database, views_read, reader}, results).tree;
    vec_push(reader->arena, &reader->read, (ReadView){text_copy(reader->arena, name), tree});
    reader->depth--;
    return tree;
}

Answer view_read_rows(Arena *arena, Federation *federation, const View *view)
{
    Reader *reader = views_reader(arena, federation, graph_new(arena), arena_struct(arena, QueryResult));
    Reading reading = {.reader = reader, .name = text_of(view->name)};
    glue_content(arena, &reading);
    const NodeId *results = glue_finish(reading.glue);
    /* Both shapes read the same edges, since an answer is read whole. */
    return plan_finish(view_plan(arena, federation, view->query, SHAPE_ROWS),
                       &(EvalInput){reading.database, views_read, reader}, results);
}
