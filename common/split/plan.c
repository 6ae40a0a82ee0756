/* Chooses a query's form, and orders the passes of compile/. */
#include "split/plan.h"

#include "split/compile/cases.h"
#include "split/compile/rest.h"
#include "split/walk/machine.h"

/* What to try, best first. Each is coarser than the one before, and so fits the limits more easily. */
static const struct {
    DraftOptions draft;
    bool fuses;
} LEVELS[] = {
    {{FORM_DIRECT, true, NO_ID}, true},
    {{FORM_PROJECTION, true, NO_ID}, true},
    {{FORM_PROJECTION, false, MAX_STATES - 2}, true},
    {{FORM_PROJECTION, false, 256}, false},
    {{FORM_PROJECTION, false, 0}, false},
};

typedef struct {
    Plan *plan;
    Rest *rest;
    size_t level;
    Arena *scratch;
    Compiler *compiler;
    bool planned;
} Attempt;

static Draft *draft_of(Compiler *compiler, Term *term, DraftOptions options)
{
    split_cases(compiler, term);
    return draft_new(traits_of(compiler, term), options);
}

/* The one place that decides the form: direct exactly when a term says all that the query means. */
static Draft *draft_direct(Arena *arena, Attempt *attempt)
{
    Term *term = direct_term(attempt->compiler, attempt->rest->shape);
    Draft *draft = draft_of(attempt->compiler, term, LEVELS[attempt->level].draft);
    const char *obstacle = traits_first_unknown(&draft->traits, term);
    if (obstacle) {
        attempt->plan->reason = obstacle;
        return NULL;
    }
    attempt->rest->left = direct_rest(arena, draft, term);
    return draft;
}

static Draft *draft_projection(Arena *arena, Attempt *attempt)
{
    SyntaxList readers = {0};
    Term *term = demand_of_query(attempt->compiler, &readers);
    Draft *draft = draft_of(attempt->compiler, term, LEVELS[attempt->level].draft);
    draft_add_starts(draft, traits_live_branches(&draft->traits, term), NO_ID);

    Rest *rest = attempt->rest;
    IdMap listed = {0};
    rest->left = rest->query;
    rest->whole_readers.count = 0;
    for (uint32_t i = 0; i < readers.count; i++)
        if (id_map_add(attempt->scratch, &listed, (uintptr_t)readers.at[i]))
            vec_push(arena, &rest->whole_readers, readers.at[i]);
    return draft;
}

static void try_level(Arena *arena, void *context)
{
    Attempt *attempt = context;
    attempt->compiler = compiler_new(attempt->scratch, attempt->rest->query, LEVELS[attempt->level].fuses);
    bool direct = LEVELS[attempt->level].draft.form == FORM_DIRECT;
    Draft *draft = direct ? draft_direct(arena, attempt) : draft_projection(arena, attempt);
    if (!draft)
        return;
    draft_finish(draft);
    draft_emit(arena, draft, &attempt->plan->program, &attempt->plan->starts);
    attempt->compiler->gave_up = true; /* if the sites would refuse it */
    program_check(attempt->scratch, &attempt->plan->program);
    if (direct)
        attempt->plan->reason = "it is positive and has no join, so the sites can build the answer";
    attempt->rest->fused = attempt->compiler->fuses;
    attempt->rest->capped = draft->capped;
    attempt->planned = true;
}

Plan *plan_query(Arena *arena, const Query *query, const PlanOptions *options)
{
    Plan *plan = arena_struct(arena, Plan);
    Rest *rest = arena_struct(arena, Rest);
    rest->shape = options->shape;
    rest->query =
        query->views.count && options->virtual_view
            ? query_inline_views(arena, query, &(ViewLookup){options->virtual_view, options->context})
            : query;
    plan->rest = rest;
    plan->reason = options->for_view          ? "a materialised view keeps the edges that it reads"
                   : options->projection_only ? "that form was asked for"
                                              : "its direct form would be too large";
    for (size_t level = 0; level < COUNT_OF(LEVELS); level++) {
        if ((options->for_view && LEVELS[level].draft.guards) ||
            (options->projection_only && LEVELS[level].draft.form == FORM_DIRECT))
            continue;
        Attempt attempt = {plan, rest, level, .scratch = arena_child(arena)};
        Error error;
        bool failed = !arena_try(arena, try_level, &attempt, &error);
        bool may_retry = attempt.compiler && attempt.compiler->gave_up && level + 1 < COUNT_OF(LEVELS);
        arena_free(attempt.scratch);
        if (failed && !may_retry)
            fail_with(arena, &error);
        if (attempt.planned)
            break;
    }
    return plan;
}

/* A database in the same graph, whose only names are the starts' results. */
static Database *database_of_results(Graph *graph, const NodeId *results, uint32_t count)
{
    Database *database = arena_struct(graph->arena, Database);
    database->graph = graph;
    for (uint32_t i = 0; i < count; i++)
        database_add_edge(database, database_define(database, result_name(graph->arena, i)), EPSILON,
                          results[i]);
    database_finish(database);
    return database;
}

Answer plan_finish(const Plan *plan, const EvalInput *input, const NodeId *results)
{
    const Rest *rest = plan->rest;
    if (plan->program.form == FORM_PROJECTION)
        return eval_query(rest->left, input, rest->shape);
    EvalInput built = {.database = database_of_results(input->database->graph, results, plan->starts.count)};
    Answer answer = eval_query(rest->left, &built, SHAPE_TREE);
    if (rest->shape == SHAPE_ROWS)
        eval_list_rows(rest->query, &answer);
    return answer;
}
