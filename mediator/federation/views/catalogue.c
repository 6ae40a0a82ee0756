/* The definitions of views: making, finding, listing and dropping them. */
#include <stdlib.h>

#include "base/clock.h"
#include "lang/ast.h"
#include "mediator/federation/views/view.h"

static uint32_t place_of(const Federation *federation, Text name)
{
    for (uint32_t i = 0; i < MAX_VIEWS; i++)
        if (federation->view_table[i] && text_is(name, federation->view_table[i]->name))
            return i;
    return NO_ID;
}

View *view_find(const Federation *federation, Text name)
{
    uint32_t place = place_of(federation, name);
    return place == NO_ID ? NULL : federation->view_table[place];
}

View *view_need(Arena *arena, const Federation *federation, Text name)
{
    View *view = view_find(federation, name);
    if (view)
        return view;
    Nearest nearest = {.word = name};
    for (uint32_t i = 0; i < MAX_VIEWS; i++)
        if (federation->view_table[i])
            nearest_offer(&nearest, text_of(federation->view_table[i]->name));
    Error error;
    error_set(&error, ERROR_NOT_FOUND, "there is no view named %.*s", TEXT_ARG(name));
    if (nearest.best.at)
        error_hint(&error, "did you mean %s?", nearest.best.at);
    else
        error_hint(&error, "`unql view list` lists them");
    fail_with(arena, &error);
}

void view_mark_used(const Federation *federation, const View *view, bool *marked)
{
    uint32_t place = place_of(federation, text_of(view->name));
    if (place != NO_ID && federation->view_table[place] == view) {
        if (marked[place])
            return;
        marked[place] = true;
    }
    for (uint32_t i = 0; i < view->uses.count; i++) {
        const View *used = view_find(federation, text_of(view->uses.at[i]));
        if (used)
            view_mark_used(federation, used, marked);
    }
}

typedef struct {
    Arena *arena;
    Federation *federation;
    const Query *query;
    PlanOptions options;
    Plan *plan;
} Planning;

static Text virtual_definition(void *context, Text name)
{
    const Planning *planning = context;
    const View *view = view_need(planning->arena, planning->federation, name);
    return view->is_virtual ? text_copy(planning->arena, view->query) : (Text){0};
}

static void plan(Arena *arena, void *context)
{
    Planning *planning = context;
    planning->options.virtual_view = virtual_definition;
    planning->options.context = planning;
    planning->plan = plan_query(arena, planning->query, &planning->options);
}

Plan *view_plan(Arena *arena, Federation *federation, Text query, AnswerShape shape)
{
    Planning planning = {
        arena, federation, query_parse(arena, query, NULL, 0), {.shape = shape, .for_view = true}, NULL};
    plan(arena, &planning);
    return planning.plan;
}

Plan *views_plan(Arena *arena, Federation *federation, const Query *query, PlanOptions options)
{
    Planning planning = {arena, federation, query, options, NULL};
    if (query->views.count)
        shared_read(arena, &federation->views, plan, &planning);
    else
        plan(arena, &planning);
    return planning.plan;
}

void view_content_free(ViewContent *content)
{
    arena_free(content ? content->arena : NULL);
}

void view_free(View *view)
{
    if (!view)
        return;
    view_content_free(view->content);
    arena_free(view->rows_arena);
    arena_free(view->arena);
}

View *view_new(Arena *arena, const char *name, Text query, bool is_virtual)
{
    const Query *parsed = query_parse(arena, query, NULL, 0);
    Arena *own = arena_child(arena);
    View *view = arena_struct(own, View);
    view->arena = own;
    view->name = text_copy(own, text_of(name)).at;
    view->query = text_copy(own, query);
    view->is_virtual = is_virtual;
    view->updated_at = clock_wall();
    for (uint32_t i = 0; i < parsed->views.count; i++)
        names_insert(own, &view->uses, text_copy(own, parsed->views.at[i]).at);
    arena_detach(own);
    return view;
}

/* A view that uses this one, at any depth; with `materialised`, only such a one. */
static const View *find_user(const Federation *federation, uint32_t place, bool materialised)
{
    for (uint32_t i = 0; i < MAX_VIEWS; i++) {
        const View *other = federation->view_table[i];
        bool marked[MAX_VIEWS] = {0};
        if (!other || i == place || (materialised && other->is_virtual))
            continue;
        view_mark_used(federation, other, marked);
        if (marked[place])
            return other;
    }
    return NULL;
}

typedef struct {
    Federation *federation;
    const char *name;
    Meter *meter;
    uint32_t place;
    View *view; /* what goes into the table, and afterwards what came out */
} Changing;

static void swap_view(Arena *arena, void *context)
{
    (void)arena;
    Changing *changing = context;
    View *old = changing->federation->view_table[changing->place], *view = changing->view;
    if (view)
        view->stamp = ++changing->federation->view_serial;
    if (old && view && !view->is_virtual) {
        view->watchers = old->watchers;
        view->rows_arena = old->rows_arena;
        view->rows = old->rows;
        old->rows_arena = NULL;
        old->watchers = 0;
    }
    changing->federation->view_table[changing->place] = view;
    changing->view = old;
}

static void check_uses(Arena *arena, const Federation *federation, const View *view, uint32_t place)
{
    bool marked[MAX_VIEWS] = {0}, uses_itself = false;
    for (uint32_t i = 0; i < view->uses.count; i++) {
        uses_itself |= strcmp(view->uses.at[i], view->name) == 0;
        if (!uses_itself)
            view_need(arena, federation, text_of(view->uses.at[i]));
    }
    view_mark_used(federation, view, marked);
    if (uses_itself || marked[place])
        fail(arena, ERROR_CONFLICT, "view %s would use itself, in a cycle of definitions", view->name);
    /* A virtual view is part of what its materialised users keep. */
    const View *old = federation->view_table[place];
    const View *user =
        old && (old->is_virtual || view->is_virtual) ? find_user(federation, place, true) : NULL;
    if (user && !(old->is_virtual == view->is_virtual && text_equal(old->query, view->query)))
        fail(arena, ERROR_CONFLICT, "view %s cannot change while the materialised view %s uses it",
             view->name, user->name);
}

static void create_view(Arena *arena, void *context)
{
    Changing *changing = context;
    Federation *federation = changing->federation;
    View *view = changing->view;
    changing->place = place_of(federation, text_of(view->name));
    for (uint32_t i = 0; changing->place == NO_ID && i < MAX_VIEWS; i++)
        changing->place = federation->view_table[i] ? NO_ID : i;
    if (changing->place == NO_ID)
        fail(arena, ERROR_LIMIT, "the federation has its limit of %d views", MAX_VIEWS);
    check_uses(arena, federation, view, changing->place);
    if (view->is_virtual)
        view_plan(arena, federation, view->query, SHAPE_TREE);
    else
        view->content = view_gather(arena, federation, view->query, changing->meter);
    view_store_definition(arena, federation, view);
    shared_write(arena, &federation->views, swap_view, changing);
    view_store_content(arena, federation, view);
    if (changing->view)
        view_tell_dropped(federation, changing->view);
    views_tell_watchers(arena, federation);
}

static void drop_view(Arena *arena, void *context)
{
    Changing *changing = context;
    Federation *federation = changing->federation;
    const View *view = view_need(arena, federation, text_of(changing->name));
    changing->place = place_of(federation, text_of(changing->name));
    const View *user = find_user(federation, changing->place, false);
    if (user)
        fail(arena, ERROR_CONFLICT, "view %s cannot be dropped while the view %s uses it", view->name,
             user->name);
    view_store_drop(arena, federation, view);
    shared_write(arena, &federation->views, swap_view, changing);
    view_tell_dropped(federation, view);
}

static void create_in_turn(Arena *arena, void *context)
{
    run_in_turn(arena, &((Changing *)context)->federation->view_turn, create_view, context);
}

void federation_create_view(Arena *arena, Federation *federation, const char *name, Text query,
                            bool is_virtual, Stats *stats)
{
    check_name(arena, "view", name);
    Meter meter = meter_start(arena, stats ? stats : arena_struct(arena, Stats));
    Changing changing = {federation, name, &meter, NO_ID, view_new(arena, name, query, is_virtual)};
    Error error;
    bool done = arena_try(arena, create_in_turn, &changing, &error);
    view_free(changing.view);
    meter_stop(&meter);
    if (!done)
        fail_with(arena, &error);
}

void federation_drop_view(Arena *arena, Federation *federation, const char *name)
{
    Changing changing = {.federation = federation, .name = name};
    run_in_turn(arena, &federation->view_turn, drop_view, &changing);
    view_free(changing.view);
}

typedef struct {
    Federation *federation;
    ViewStatuses statuses;
} Listed;

static void list_views(Arena *arena, void *context)
{
    Listed *listed = context;
    for (uint32_t i = 0; i < MAX_VIEWS; i++) {
        const View *view = listed->federation->view_table[i];
        if (!view)
            continue;
        Staleness staleness = view_staleness(arena, listed->federation, view);
        ViewStatus status = {.name = text_copy(arena, text_of(view->name)).at,
                             .query = text_copy(arena, view->query),
                             .is_virtual = view->is_virtual,
                             .stale = staleness.stale,
                             .stale_sites = staleness.sites,
                             .stale_since = staleness.since,
                             .updated_at = view->updated_at,
                             .error = text_copy(arena, text_of(view->error.message)).at,
                             .bytes = view->content ? view->content->bytes : 0};
        for (uint32_t j = 0; j < view->uses.count; j++)
            vec_push(arena, &status.uses, text_copy(arena, text_of(view->uses.at[j])).at);
        vec_push(arena, &listed->statuses, status);
    }
}

static int compare_statuses(const void *a, const void *b)
{
    return strcmp(((const ViewStatus *)a)->name, ((const ViewStatus *)b)->name);
}

ViewStatuses federation_views(Arena *arena, Federation *federation)
{
    Listed listed = {.federation = federation};
    vec_reserve(arena, &listed.statuses, 1);
    shared_read(arena, &federation->views, list_views, &listed);
    qsort(listed.statuses.at, listed.statuses.count, sizeof *listed.statuses.at, compare_statuses);
    return listed.statuses;
}
