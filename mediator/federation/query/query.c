/* A query from its text to its printed answer. */
#include "proto/codec/query.h"
#include "mediator/federation/query/gather.h"
#include "mediator/federation/views/view.h"
#include "split/glue.h"

typedef struct {
    Arena *arena;
    Federation *federation;
    const QueryRequest *request;
    QueryResult *result;
    Meter meter;
    const Query *query;
    const Plan *plan;
    Database *database;
    Glue *glue;
    Answer answer;
} Running;

static void plan_request(Running *running)
{
    const QueryRequest *request = running->request;
    running->query = query_parse(running->arena, request->text, request->arguments, request->argument_count);
    PlanOptions options = {output_shape(request->format), .projection_only = request->projection_only};
    running->plan = views_plan(running->arena, running->federation, running->query, options);
}

static void glue_piece(void *context, uint32_t slot, const Wire__Piece *message)
{
    Running *running = context;
    Arena *scratch = arena_child(running->arena);
    Piece piece = piece_decode(scratch, message);
    glue_add(running->glue, slot, &piece);
    arena_free(scratch);
}

static Walk *begin_attempt(Arena *attempt, Gathering *gathering, void *context)
{
    Running *running = context;
    running->database = database_new(attempt);
    running->glue = glue_new(running->database, &running->plan->program, running->plan->starts);
    gathering->take = glue_piece;
    gathering->context = running;
    return walk_new(attempt, running->federation, running->plan);
}

static bool has_symbol(void *context, Text symbol)
{
    return labels_find(context, label_symbol(symbol)) != NO_ID;
}

static void offer_symbols(void *context, Nearest *nearest)
{
    const Labels *symbols = context;
    for (LabelId id = 1; id < symbols->all.count; id++)
        nearest_offer(nearest, label_text(labels_get(symbols, id)));
}

static void add_hints(Arena *arena, void *context)
{
    Running *running = context;
    KnownLabels *known = &running->federation->directory.labels;
    Vocabulary vocabulary = {has_symbol, offer_symbols, &known->symbols};
    eval_hints(arena, running->query, &running->answer, output_shape(running->request->format),
               known->flags & UNLISTED_SYMBOLS ? NULL : &vocabulary, &running->result->hints);
}

static void warn_of_missing_sites(Arena *arena, QueryResult *result)
{
    NameList missing = result->stats.missing_sites;
    if (!missing.count)
        return;
    Buffer warning = {.arena = arena};
    buffer_format(&warning, "the answer is partial, without the %s ", missing.count == 1 ? "site" : "sites");
    for (uint32_t i = 0; i < missing.count; i++)
        buffer_format(&warning, "%s%s", i ? ", " : "", missing.at[i]);
    buffer_add_string(&warning,
                      "; with negation, aggregates or limit it may hold what the full answer lacks");
    vec_push(arena, &result->warnings, buffer_text(&warning).at);
}

static void run_query(Arena *arena, void *context)
{
    Running *running = context;
    Federation *federation = running->federation;
    const QueryRequest *request = running->request;
    QueryResult *result = running->result;
    plan_request(running);
    if (running->plan->starts.count) {
        Attempts attempts = {.strategy = request->strategy,
                             .no_cache = request->no_cache,
                             .allow_partial = request->allow_partial,
                             .meter = &running->meter,
                             .begin = begin_attempt,
                             .context = running};
        result->stats.missing_sites = gather_with_retries(arena, federation, &attempts);
    } else {
        begin_attempt(arena, arena_struct(arena, Gathering), running);
    }
    const NodeId *results = glue_finish(running->glue);
    EvalInput input = {running->database, views_read,
                       views_reader(arena, federation, running->database->graph, result)};
    running->answer = plan_finish(running->plan, &input, results);
    Buffer body = {.arena = arena};
    write_answer(&body, &running->answer, request->format, federation->options.max_answer_bytes);
    result->body = buffer_text(&body);
    warn_of_missing_sites(arena, result);
    shared_read(arena, &federation->shared_directory, add_hints, running);
}

void federation_query(Arena *arena, Federation *federation, const QueryRequest *request, QueryResult *result)
{
    Running running = {arena, federation, request, result, .meter = meter_start(arena, &result->stats)};
    running.meter.max_bytes = request->max_bytes;
    Error error;
    bool done = arena_try(arena, run_query, &running, &error);
    meter_stop(&running.meter);
    if (!done)
        fail_with(arena, &error);
}

typedef struct {
    const Running *running;
    const Roster *roster;
    NameList *sites;
} Locating;

static void locate_starts(Arena *arena, void *context)
{
    const Locating *locating = context;
    const Directory *directory = &locating->running->federation->directory;
    Starts starts = locating->running->plan->starts;
    for (uint32_t i = 0; i < starts.count; i++) {
        NameHash hash = starts.at[i].at_root ? root_hash() : name_hash(starts.at[i].name);
        for (uint32_t at = directory_first_use(directory, hash); at != NO_ID;
             at = directory->uses.at[at].next) {
            const RosterSite *site = locating->roster->by_slot[directory->uses.at[at].slot];
            if (site && (directory->uses.at[at].flags & USE_DEFINES))
                names_insert(arena, locating->sites, site->peer.name);
        }
    }
}

Explanation federation_explain(Arena *arena, Federation *federation, const QueryRequest *request)
{
    Running running = {.arena = arena, .federation = federation, .request = request};
    plan_request(&running);
    Buffer text = {.arena = arena};
    plan_explain(&text, running.plan);
    Explanation explanation = {.form = running.plan->program.form == FORM_DIRECT ? "direct" : "projection",
                               .reason = running.plan->reason,
                               .plan = buffer_text(&text)};
    const Roster *roster = roster_take(arena, federation);
    shared_read(arena, &federation->shared_directory, locate_starts,
                &(Locating){&running, roster, &explanation.start_sites});
    for (uint32_t i = 0; explanation.start_sites.count && i < roster->sites.count; i++)
        if (!roster->sites.at[i].away)
            names_insert(arena, &explanation.sites, roster->sites.at[i].peer.name);
    return explanation;
}
