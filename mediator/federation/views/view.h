/* Views.
 *
 * A materialised view keeps the pieces of its unguarded projection, and a Walk whose sessions stay open at
 * the sites. After an update, the site runs just the states that had reached the changed node, and the view
 * appends that piece. A read glues the pieces and runs the rest of the query, so negation and aggregates stay
 * right. When the sessions are lost, names are removed, or replacements have left much garbage, the view is
 * gathered anew.
 *
 * Only the view turn changes a view. It reads without the `views` lock, and takes that to change what readers
 * see.
 */
#pragma once

#include "mediator/federation/query/gather.h"

enum { MAX_VIEW_DEPTH = 32 };

typedef struct {
    uint32_t slot;
    Text bytes; /* a StoredPiece */
} KeptPiece;

typedef VEC(KeptPiece) KeptPieces;

typedef struct {
    Arena *arena; /* a root */
    Walk *walk;   /* NULL once the sessions cannot be trusted */
    KeptPieces pieces;
    uint64_t bytes, first_bytes;
    bool has_garbage;
    bool reads[MAX_SITES]; /* by slot */
    uint64_t serial;       /* of the publication that it has caught up with */
    bool is_restored;      /* from the store, so of unknown age */
    uint32_t stored_pieces;
    bool is_saved;
} ViewContent;

struct View {
    Arena *arena; /* a root that holds the view, but not its content */
    const char *name;
    Text query;
    bool is_virtual;
    NameList uses;

    ViewContent *content; /* NULL for a virtual view */
    uint64_t stamp;       /* grows whenever the content changes */
    double updated_at;
    Error error;                /* of the last upkeep */
    double failed_at, tried_at; /* the first and the last of the failures in a row */
    uint64_t failed_serial;

    /* For watches. */
    atomic_uint watchers;
    Arena *rows_arena;
    Text rows; /* as last told */
    uint64_t told_stamp;
    bool told_stale;
};

/* catalogue.c. The first four need the `views` lock or the view turn. */
View *view_find(const Federation *federation, Text name);
View *view_need(Arena *arena, const Federation *federation, Text name);
Plan *view_plan(Arena *arena, Federation *federation, Text query, AnswerShape shape);

/* Marks, by place in the table, the view and those that it uses at any depth. */
void view_mark_used(const Federation *federation, const View *view, bool *marked);

/* Plans a query with the virtual views filled in. */
Plan *views_plan(Arena *arena, Federation *federation, const Query *query, PlanOptions options);

/* Both take NULL. */
void view_free(View *view);
void view_content_free(ViewContent *content);

/* view_store.c. A store that refuses content is logged, since the sites still have the data. */
void views_restore(Arena *arena, Federation *federation);
void view_store_definition(Arena *arena, Federation *federation, const View *view);
void view_store_content(Arena *arena, Federation *federation, const View *view);

/* Saves what has changed in all views. Updates do not wait for this: a restored view is stale in any case. */
void views_save(Arena *arena, Federation *federation);
void view_store_drop(Arena *arena, Federation *federation, const View *view);

/* A view with no content, which the caller must free or enter in the table. */
View *view_new(Arena *arena, const char *name, Text query, bool is_virtual);

/* upkeep.c */

/* Gathers a view's content from nothing. Within the view turn. */
ViewContent *view_gather(Arena *arena, Federation *federation, Text query, Meter *meter);

/* Brings every view up to date that can be, and tells the watchers. The others stay stale. */
void views_keep_up(Arena *arena, Federation *federation, Meter *meter);

/* read.c */

/* A context for views_read(), which is EvalInput.view. Stale views are noted in `result`. */
void *views_reader(Arena *arena, Federation *federation, Graph *graph, QueryResult *result);
NodeId views_read(void *context, Text name);

/* The rows that the view's query gives. Within the view turn. */
Answer view_read_rows(Arena *arena, Federation *federation, const View *view);

typedef struct {
    bool stale;
    NameList sites;
    double since;
} Staleness;

/* Of the view and those that it uses. Needs the `views` lock or the view turn. */
Staleness view_staleness(Arena *arena, Federation *federation, const View *view);

/* watch.c; within the view turn. */
void views_tell_watchers(Arena *arena, Federation *federation);
void view_tell_dropped(Federation *federation, const View *view);
