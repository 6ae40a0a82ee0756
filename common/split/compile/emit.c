/* A draft to a Program, with one state for each class of bisimilar nodes that the starts lead to. */
#include "graph/bisimulation.h"
#include "split/compile/draft.h"

typedef struct {
    Arena *arena; /* of the program */
    Draft *draft;
    Program *program;
    IdMap states; /* by class; listed in the order of the program's states */
    IdMap tests;  /* by filter */
} Emitter;

static void check_limit(Emitter *emitter, uint32_t count, uint32_t limit, const char *what)
{
    if (count > limit)
        compiler_give_up(emitter->draft->compiler, what, limit);
}

static void check_parts(Emitter *emitter)
{
    const Program *program = emitter->program;
    check_limit(emitter,
                program->tests.count + program->ops.count + program->rules.count + program->members.count,
                MAX_PROGRAM_PARTS, "parts of a shipped program");
}

static Label kept_label(Emitter *emitter, Label label)
{
    return label_has_text(label) ? label_with_text(label.kind, text_copy(emitter->arena, label_text(label)))
                                 : label;
}

/* ---- Tests */

static uint32_t add_test(Emitter *emitter, Test test)
{
    test.label = kept_label(emitter, test.label);
    vec_push(emitter->arena, &emitter->program->tests, test);
    check_parts(emitter);
    return emitter->program->tests.count - 1;
}

/* A balanced tree, so that a long list does not make a deep test. */
static uint32_t join_tests(Emitter *emitter, TestKind kind, const uint32_t *tests, uint32_t count)
{
    if (count < 2)
        return count ? tests[0] : add_test(emitter, (Test){TEST_KIND, .a = 0});
    uint32_t left = join_tests(emitter, kind, tests, count / 2);
    uint32_t right = join_tests(emitter, kind, tests + count / 2, count - count / 2);
    return add_test(emitter, (Test){kind, .a = left, .b = right});
}

static uint32_t set_test(Emitter *emitter, const Filter *set)
{
    Compiler *compiler = emitter->draft->compiler;
    Ids added = {0}, removed = {0};
    for (uint32_t i = 0; i < set->exceptions.count; i++) {
        Label label = labels_get(&compiler->filters.labels, set->exceptions.at[i]);
        Ids *list = set->kinds & KIND_BIT(label.kind) ? &removed : &added;
        vec_push(compiler->arena, list, add_test(emitter, (Test){TEST_LABEL, .label = label}));
    }
    Ids wide = {0};
    if (set->kinds && set->kinds != ALL_KINDS)
        vec_push(compiler->arena, &wide, add_test(emitter, (Test){TEST_KIND, .a = set->kinds}));
    if (removed.count) {
        uint32_t any_removed = join_tests(emitter, TEST_OR, removed.at, removed.count);
        vec_push(compiler->arena, &wide, add_test(emitter, (Test){TEST_NOT, .a = any_removed}));
    }
    if (wide.count)
        vec_push(compiler->arena, &added, join_tests(emitter, TEST_AND, wide.at, wide.count));
    else if (set->kinds)
        return add_test(emitter, (Test){.kind = TEST_ANY});
    return join_tests(emitter, TEST_OR, added.at, added.count);
}

static uint32_t test_of(Emitter *emitter, const Filter *filter)
{
    Compiler *compiler = emitter->draft->compiler;
    uint32_t test = id_map_get(&emitter->tests, filter->id);
    if (test != NO_ID)
        return test;
    Ids members = {0};
    for (uint32_t i = 0; i < filter->members.count; i++)
        vec_push(compiler->arena, &members,
                 test_of(emitter, compiler->filters.all.at[filter->members.at[i]]));
    if (filter->kind == FILTER_SET)
        test = set_test(emitter, filter);
    else if (filter->kind == FILTER_TEST)
        test = add_test(emitter, filter->test);
    else
        test =
            join_tests(emitter, filter->kind == FILTER_AND ? TEST_AND : TEST_OR, members.at, members.count);
    if (filter->kind == FILTER_NOT)
        test = add_test(emitter, (Test){TEST_NOT, .a = test});
    return *id_map_slot(compiler->arena, &emitter->tests, filter->id) = test;
}

/* ---- States */

static StateKind state_kind(const Draft *draft, Edges edges)
{
    switch (edges.count ? draft_edge_kind(draft, edges.at[0]) : DRAFT_ALL) {
    case DRAFT_CHECK:
        return GUARD_STEP;
    case DRAFT_ALL:
        return GUARD_ALL;
    case DRAFT_ANY:
        return GUARD_ANY;
    default:
        return STATE_WALK;
    }
}

/* Numbers the state. Its rules come later, but the members of a junction come first. */
static uint32_t state_of(Emitter *emitter, NodeId class)
{
    Arena *scratch = emitter->draft->compiler->arena;
    Program *program = emitter->program;
    uint32_t known = id_map_get(&emitter->states, class);
    if (known != NO_ID)
        return known;
    Edges edges = graph_distinct_edges(emitter->draft->graph, class);
    State state = {.kind = state_kind(emitter->draft, edges), .bucket = NO_ID};
    if (state.kind == GUARD_ALL || state.kind == GUARD_ANY) {
        for (uint32_t i = 0; i < edges.count; i++)
            state_of(emitter, edges.at[i].target);
        if (edges.count == 1)
            return state_of(emitter, edges.at[0].target);
        state.first = program->members.count;
        state.count = edges.count;
        for (uint32_t i = 0; i < edges.count; i++)
            vec_push(emitter->arena, &program->members, state_of(emitter, edges.at[i].target));
    }
    vec_push(emitter->arena, &program->states, state);
    check_limit(emitter, program->states.count, MAX_STATES, "automaton states");
    return *id_map_slot(scratch, &emitter->states, class) = program->states.count - 1;
}

static void emit_body(Emitter *emitter, NodeId body, uint32_t depth);

static void emit_op(Emitter *emitter, Op op, NodeId body, uint32_t depth)
{
    Program *program = emitter->program;
    uint32_t at = program->ops.count;
    vec_push(emitter->arena, &program->ops, op);
    check_parts(emitter);
    emit_body(emitter, body, depth + 1);
    program->ops.at[at].length = program->ops.count - at - 1;
}

static NodeId half_of_condition(const Draft *draft, NodeId condition, DraftKind half)
{
    Edges halves = graph_distinct_edges(draft->graph, condition);
    return halves.at[draft_edge_kind(draft, halves.at[0]) != half].target;
}

static void emit_body(Emitter *emitter, NodeId body, uint32_t depth)
{
    const Draft *draft = emitter->draft;
    check_limit(emitter, depth + 1, MAX_PROGRAM_DEPTH, "levels of a shipped rule");
    Edges ops = graph_distinct_edges(draft->graph, body);
    for (uint32_t i = 0; i < ops.count; i++) {
        DraftKind kind = draft_edge_kind(draft, ops.at[i]);
        NodeId target = ops.at[i].target;
        if (kind == DRAFT_KEEP) {
            emit_op(emitter, (Op){.kind = OP_KEEP}, EMPTY_NODE, depth);
        } else if (kind == DRAFT_CALL) {
            emit_op(emitter, (Op){OP_CALL, .a = state_of(emitter, target)}, EMPTY_NODE, depth);
        } else if (kind == DRAFT_IF) {
            Op op = {OP_IF, .a = state_of(emitter, half_of_condition(draft, target, DRAFT_GUARD))};
            emit_op(emitter, op, half_of_condition(draft, target, DRAFT_THEN), depth);
        } else if (kind == DRAFT_EDGE) {
            Label label = labels_get(&draft->compiler->filters.labels, draft_edge_operand(draft, ops.at[i]));
            emit_op(emitter, (Op){OP_EDGE, .label = kept_label(emitter, label)}, target, depth);
        } else {
            emit_op(emitter, (Op){.kind = kind == DRAFT_EDGE_SAME ? OP_EDGE_SAME : OP_EDGE_SCALAR}, target,
                    depth);
        }
    }
}

/* The rules of one state, while those with the same body or guard are brought together. */
typedef struct {
    IdMap by_target; /* a place in `filters` */
    VEC(FilterList) filters;
} RuleGroups;

static void group_rule(Draft *draft, RuleGroups *groups, uint32_t filter, NodeId target)
{
    Compiler *compiler = draft->compiler;
    uint32_t *place = id_map_slot(compiler->arena, &groups->by_target, target);
    if (*place == NO_ID) {
        *place = groups->filters.count;
        vec_push(compiler->arena, &groups->filters, (FilterList){0});
    }
    vec_push(compiler->arena, &groups->filters.at[*place], compiler->filters.all.at[filter]);
}

static void emit_rules(Emitter *emitter, uint32_t id, NodeId class)
{
    Draft *draft = emitter->draft;
    Program *program = emitter->program;
    State state = program->states.at[id];
    RuleGroups groups = {0};
    Edges edges = graph_distinct_edges(draft->graph, class);
    for (uint32_t i = 0; i < edges.count; i++)
        if (draft_edge_kind(draft, edges.at[i]) == DRAFT_BUCKET)
            state.bucket = draft_edge_operand(draft, edges.at[i]);
        else
            group_rule(draft, &groups, draft_edge_operand(draft, edges.at[i]), edges.at[i].target);
    state.first = program->rules.count;
    state.count = groups.filters.count;
    for (uint32_t i = 0; i < groups.filters.count; i++) {
        NodeId target = (NodeId)groups.by_target.entries.at[i].key;
        Rule rule = {.test =
                         test_of(emitter, filter_any_of(&draft->compiler->filters, &groups.filters.at[i])),
                     .guard = NO_ID};
        if (state.kind == STATE_WALK) {
            rule.first_op = program->ops.count;
            emit_body(emitter, target, 0);
            rule.op_count = program->ops.count - rule.first_op;
        } else if (graph_edges(draft->graph, target).count) {
            rule.guard = state_of(emitter, target);
        }
        vec_push(emitter->arena, &program->rules, rule);
    }
    check_parts(emitter);
    program->states.at[id] = state;
}

void draft_emit(Arena *arena, Draft *draft, Program *program, Starts *starts)
{
    Emitter emitter = {.arena = arena, .draft = draft, .program = program};
    *program = (Program){.form = draft->options.form, .bucket_count = draft->bucket_count};
    *starts = (Starts){0};
    for (uint32_t i = 0; i < draft->starts.count; i++) {
        Origin origin = compiler_origin(draft->compiler, draft->starts.at[i].origin);
        uint32_t state = state_of(&emitter, graph_class(draft->graph, draft->starts.at[i].state));
        vec_push(arena, starts, (Start){state, origin.at_root, text_copy(arena, origin.name)});
    }
    for (uint32_t id = 0; id < emitter.states.entries.count; id++)
        if (program->states.at[id].kind == STATE_WALK || program->states.at[id].kind == GUARD_STEP)
            emit_rules(&emitter, id, (NodeId)emitter.states.entries.at[id].key);
}
