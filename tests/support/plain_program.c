#include "tests/support/plain_program.h"

#include "base/regex.h"

typedef struct {
    Arena *arena;
    const Program *program;
    Graph *source;
    Database *shipped;
    bool *truths;  /* by guard and node */
    IdMap pairs;   /* by state and node: for the direct form, its result */
    NodeId *twins; /* by node: for the projection form, its copy */
    NodeId *buckets;
    PlainRun run;
} Interpreter;

static bool passes(Interpreter *interpreter, uint32_t id, Label label)
{
    Test test = interpreter->program->tests.at[id];
    Label scalar = label_scalar(label);
    switch (test.kind) {
    case TEST_LABEL:
        return label_equal(label, test.label);
    case TEST_KIND:
        return test.a >> label.kind & 1;
    case TEST_COMPARE:
        return label_satisfies(scalar, (CompareOp)test.a, test.label);
    case TEST_CONTAINS:
        return scalar.kind == LABEL_STRING && text_contains(label_text(scalar), label_text(test.label));
    case TEST_MATCH:
        return scalar.kind == LABEL_STRING &&
               regex_matches(regex_compile(interpreter->arena, label_text(test.label), NULL),
                             label_text(scalar));
    case TEST_NOT:
        return !passes(interpreter, test.a, label);
    case TEST_OR:
        return passes(interpreter, test.a, label) || passes(interpreter, test.b, label);
    case TEST_AND:
        return passes(interpreter, test.a, label) && passes(interpreter, test.b, label);
    default:
        return true;
    }
}

static bool *truth(Interpreter *interpreter, uint32_t guard, NodeId node)
{
    return &interpreter->truths[(size_t)guard * interpreter->source->nodes.count + node];
}

static bool follows(Interpreter *interpreter, State guard, NodeId node)
{
    const Program *program = interpreter->program;
    Edges edges = graph_edges(interpreter->source, node);
    uint32_t holding = 0;
    for (uint32_t i = guard.first; i < guard.first + guard.count; i++) {
        if (guard.kind != GUARD_STEP)
            holding += *truth(interpreter, program->members.at[i], node);
        for (uint32_t k = 0; guard.kind == GUARD_STEP && k < edges.count; k++) {
            Rule rule = program->rules.at[i];
            holding += (rule.guard == NO_ID || *truth(interpreter, rule.guard, edges.at[k].target)) &&
                       passes(interpreter, rule.test, graph_label(interpreter->source, edges.at[k].label));
        }
    }
    return guard.kind == GUARD_ALL ? holding == guard.count : holding > 0;
}

static void solve_guards(Interpreter *interpreter)
{
    const Program *program = interpreter->program;
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t guard = 0; guard < program->states.count; guard++)
            for (NodeId node = 0; node < interpreter->source->nodes.count; node++)
                if (program->states.at[guard].kind != STATE_WALK && !*truth(interpreter, guard, node) &&
                    follows(interpreter, program->states.at[guard], node))
                    changed = *truth(interpreter, guard, node) = true;
    }
}

static NodeId result_of(Interpreter *interpreter, uint32_t state, NodeId node)
{
    uint32_t *result = id_map_slot(interpreter->arena, &interpreter->pairs, pair_key(state, node));
    uint32_t bucket = interpreter->program->states.at[state].bucket;
    if (*result == NO_ID)
        *result = interpreter->program->form == FORM_PROJECTION ? interpreter->twins[node]
                  : bucket != NO_ID                             ? interpreter->buckets[bucket]
                                                                : graph_reserve(interpreter->shipped->graph);
    return *result;
}

static void ship(Interpreter *interpreter, NodeId from, Label label, NodeId to)
{
    database_add_edge(interpreter->shipped, from, graph_intern(interpreter->shipped->graph, label), to);
    interpreter->run.edges_shipped++;
}

static void run_body(Interpreter *interpreter, const Op *ops, uint32_t count, Edge edge, NodeId into)
{
    Label label = graph_label(interpreter->source, edge.label);
    for (const Op *op = ops; op < ops + count; op += 1 + op->length) {
        if (op->kind == OP_CALL) {
            NodeId result = result_of(interpreter, op->a, edge.target);
            if (interpreter->program->form == FORM_DIRECT)
                database_add_edge(interpreter->shipped, into, EPSILON, result);
        } else if (op->kind == OP_KEEP) {
            ship(interpreter, into, label, interpreter->twins[edge.target]);
        } else if (op->kind != OP_IF) {
            NodeId below = graph_reserve(interpreter->shipped->graph);
            ship(interpreter, into,
                 op->kind == OP_EDGE        ? op->label
                 : op->kind == OP_EDGE_SAME ? label
                                            : label_scalar(label),
                 below);
            run_body(interpreter, op + 1, op->length, edge, below);
        } else if (*truth(interpreter, op->a, edge.target)) {
            run_body(interpreter, op + 1, op->length, edge, into);
        } else {
            interpreter->run.guards_failed++;
        }
    }
}

static void run_pairs(Interpreter *interpreter)
{
    const Program *program = interpreter->program;
    for (uint32_t i = 0; i < interpreter->pairs.entries.count; i++) {
        IdEntry pair = interpreter->pairs.entries.at[i];
        State state = program->states.at[pair.key >> 32];
        Edges edges = graph_edges(interpreter->source, (NodeId)pair.key);
        for (uint32_t k = 0; k < edges.count; k++) {
            for (uint32_t id = state.first; id < state.first + state.count; id++) {
                Rule rule = program->rules.at[id];
                if (passes(interpreter, rule.test, graph_label(interpreter->source, edges.at[k].label)))
                    run_body(interpreter, program->ops.at + rule.first_op, rule.op_count, edges.at[k],
                             pair.value);
            }
        }
    }
}

static void add_noise(Interpreter *interpreter, Random *noise)
{
    uint32_t percent = random_below(noise, 100);
    for (NodeId node = 0; node < interpreter->source->nodes.count; node++) {
        Edges edges = graph_edges(interpreter->source, node);
        for (uint32_t i = 0; i < edges.count; i++)
            if (random_below(noise, 100) < percent)
                ship(interpreter, interpreter->twins[node],
                     graph_label(interpreter->source, edges.at[i].label),
                     interpreter->twins[edges.at[i].target]);
    }
}

static NodeId *reserved_nodes(Graph *graph, uint32_t count)
{
    NodeId *nodes = arena_array(graph->arena, NodeId, count);
    for (uint32_t i = 0; i < count; i++)
        nodes[i] = graph_reserve(graph);
    return nodes;
}

PlainRun plain_run(const Plan *plan, Database *database, OutputFormat format, Random *noise)
{
    Graph *source = database->graph;
    Arena *arena = source->arena;
    const Program *program = &plan->program;
    Database *shipped = database_new(arena);
    Interpreter interpreter = {
        arena,
        program,
        source,
        shipped,
        .truths = arena_array(arena, bool, (size_t)program->states.count * source->nodes.count),
        .twins = reserved_nodes(shipped->graph, source->nodes.count),
        .buckets = reserved_nodes(shipped->graph, program->bucket_count)};
    solve_guards(&interpreter);
    NodeId *results = arena_array(arena, NodeId, plan->starts.count);
    for (uint32_t i = 0; i < plan->starts.count; i++) {
        Start start = plan->starts.at[i];
        results[i] = result_of(&interpreter, start.state,
                               start.at_root ? database->root : database_find(database, start.name));
        if (program->form == FORM_PROJECTION)
            database_add_edge(shipped, start.at_root ? shipped->root : database_define(shipped, start.name),
                              EPSILON, results[i]);
    }
    run_pairs(&interpreter);
    if (noise && program->form == FORM_PROJECTION)
        add_noise(&interpreter, noise);
    database_finish(shipped);

    Answer answer = plan_finish(plan, &(EvalInput){.database = shipped}, results);
    Buffer out = {.arena = arena};
    write_answer(&out, &answer, format, 0);
    interpreter.run.answer = buffer_text(&out);
    return interpreter.run;
}
