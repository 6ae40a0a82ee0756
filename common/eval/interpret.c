/* Runs Code: the simple constructs here, the rest through their own files. */
#include "eval/evaluator.h"
#include "graph/bisimulation.h"

const uint32_t *eval_row(Evaluator *evaluator, const Registers *registers)
{
    vec_reserve(evaluator->arena, &evaluator->row, registers->count);
    for (uint32_t i = 0; i < registers->count; i++)
        evaluator->row.at[i] = evaluator->registers[registers->at[i]];
    return evaluator->row.at;
}

static LabelId scalar_of(Evaluator *evaluator, LabelId id)
{
    Label label = eval_label(evaluator, id);
    return label_is_value(label) ? id : graph_intern(evaluator->graph, label_scalar(label));
}

static NodeId comparand_of(Evaluator *evaluator, NodeId tree)
{
    Edges rest = values_of(evaluator, tree);
    if (rest.count > FEW_EDGES)
        return tree;
    uint32_t mark = evaluator->edges.count;
    for (LabelId value; values_next(evaluator, &rest, &value);)
        build_edge(evaluator, value, EMPTY_NODE);
    return build_tree(evaluator, mark);
}

static void emit_computed_edges(Evaluator *evaluator, const Code *code)
{
    Edges keys = values_of(evaluator, eval_code(evaluator, code->parts.at[0]));
    NodeId target = eval_code(evaluator, code->parts.at[1]);
    eval_spend(evaluator, keys.count);
    for (LabelId key; values_next(evaluator, &keys, &key);) {
        Label label = eval_label(evaluator, key);
        if (label.kind == LABEL_STRING)
            key = graph_intern(evaluator->graph, label_symbol(label_text(label)));
        build_edge(evaluator, key, target);
    }
}

static void emit_select(Evaluator *evaluator, const Code *code)
{
    uint32_t mark = evaluator->edges.count, kept = 0;
    for (conjunction_start(code->conjunction); conjunction_next(evaluator, code->conjunction);) {
        eval_emit(evaluator, code->parts.at[0]);
        build_compact(evaluator, mark, &kept);
    }
}

/* The part of an `if` or `let` that gives its value. */
static Code *chosen_part(Evaluator *evaluator, const Code *code)
{
    uint32_t first = eval_code(evaluator, code->parts.at[0]);
    if (code->kind == CODE_IF)
        return code->parts.at[first ? 1 : 2];
    evaluator->registers[code->value] = first;
    return code->parts.at[1];
}

void eval_emit(Evaluator *evaluator, Code *code)
{
    switch (code->kind) {
    case CODE_UNION:
        for (uint32_t i = 0; i < code->parts.count; i++)
            eval_emit(evaluator, code->parts.at[i]);
        break;
    case CODE_EDGE:
        build_edge(evaluator, code->value, eval_code(evaluator, code->parts.at[0]));
        break;
    case CODE_LABEL_EDGE:
        build_edge(evaluator, evaluator->registers[code->parts.at[0]->value],
                   eval_code(evaluator, code->parts.at[1]));
        break;
    case CODE_COMPUTED_EDGE:
        emit_computed_edges(evaluator, code);
        break;
    case CODE_SELECT:
        emit_select(evaluator, code);
        break;
    case CODE_IF:
    case CODE_LET:
        eval_emit(evaluator, chosen_part(evaluator, code));
        break;
    default:
        build_union(evaluator, eval_code(evaluator, code));
    }
}

static NodeId eval_constructor(Evaluator *evaluator, Code *code)
{
    uint32_t mark = evaluator->edges.count;
    eval_emit(evaluator, code);
    return build_tree(evaluator, mark);
}

static bool edges_hold(Edges edges, Edge edge)
{
    uint64_t wanted = pair_key(edge.label, edge.target);
    for (uint32_t low = 0, high = edges.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        uint64_t key = pair_key(edges.at[middle].label, edges.at[middle].target);
        if (key == wanted)
            return true;
        if (key < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

static NodeId eval_set_operation(Evaluator *evaluator, const Code *code)
{
    Edges left = graph_distinct_edges(evaluator->graph, eval_code(evaluator, code->parts.at[0]));
    Edges right = graph_distinct_edges(evaluator->graph, eval_code(evaluator, code->parts.at[1]));
    bool intersects = code->syntax->kind == EXPR_INTERSECT, swapped = intersects && right.count < left.count;
    Edges listed = swapped ? right : left, searched = swapped ? left : right;
    uint32_t mark = evaluator->edges.count;
    eval_spend(evaluator, listed.count);
    for (uint32_t i = 0; i < listed.count; i++)
        if (edges_hold(searched, listed.at[i]) == intersects)
            build_edge(evaluator, listed.at[i].label, listed.at[i].target);
    return build_tree(evaluator, mark);
}

static uint32_t eval_memo(Evaluator *evaluator, Code *code)
{
    if (code->memo_results.count) {
        uint32_t known = code->reads.count ? tuples_find(&code->memo_keys, eval_row(evaluator, &code->reads),
                                                         code->reads.count)
                                           : 0;
        if (known != NO_ID)
            return code->memo_results.at[known];
    }
    uint64_t work = evaluator->work;
    uint32_t result = eval_code(evaluator, code->parts.at[0]);
    if (code->reads.count && evaluator->work - work <= LITTLE_WORK)
        return result;
    if (code->memo_results.count > eval_cache_room(evaluator)) {
        hash_release(evaluator->arena, &code->memo_keys.index);
        code->memo_keys.words.count = code->memo_results.count = 0;
    }
    tuples_intern(evaluator->arena, &code->memo_keys, eval_row(evaluator, &code->reads), code->reads.count);
    vec_push(evaluator->arena, &code->memo_results, result);
    return result;
}

static bool eval_comparison(Evaluator *evaluator, const Code *code)
{
    NodeId left = eval_code(evaluator, code->parts.at[0]);
    return left != EMPTY_NODE &&
           values_compare(evaluator, left, code->value, eval_code(evaluator, code->parts.at[1]));
}

static bool eval_condition(Evaluator *evaluator, Code *code)
{
    switch (code->kind) {
    case CODE_PREDICATE:
        return eval_predicate(evaluator, code);
    case CODE_LABEL_KIND:
        return label_is_of_kind(eval_label(evaluator, evaluator->registers[code->parts.at[0]->value]),
                                code->value);
    case CODE_OR:
        for (uint32_t i = 0; i < code->parts.count; i++)
            if (eval_code(evaluator, code->parts.at[i]))
                return true;
        return false;
    case CODE_NOT:
        return !eval_code(evaluator, code->parts.at[0]);
    case CODE_EXISTS:
        conjunction_start(code->conjunction);
        return conjunction_next(evaluator, code->conjunction);
    default:
        return eval_reaches(evaluator, code);
    }
}

/* The query's nesting is bounded, but functions that call functions multiply it. */
static void check_stack(const Evaluator *evaluator)
{
    if (evaluator->stack_base - (uintptr_t)__builtin_frame_address(0) > MAX_EVAL_STACK_BYTES)
        fail(evaluator->arena, ERROR_LIMIT, "the query nests too deeply: it may use %d MiB of stack",
             MAX_EVAL_STACK_BYTES >> 20);
}

uint32_t eval_compound(Evaluator *evaluator, Code *code)
{
    check_stack(evaluator);
    switch (code->kind) {
    case CODE_SCALAR:
        return graph_leaf(evaluator->graph, scalar_of(evaluator, evaluator->registers[code->value]));
    case CODE_COMPARAND:
        return comparand_of(evaluator, eval_code(evaluator, code->parts.at[0]));
    case CODE_PROJECT:
        return eval_project(evaluator, code);
    case CODE_ROWS:
        return eval_rows(evaluator, code);
    case CODE_IF:
    case CODE_LET:
        return eval_code(evaluator, chosen_part(evaluator, code));
    case CODE_CALL:
        return eval_call(evaluator, code);
    case CODE_SET_OPERATION:
        return eval_set_operation(evaluator, code);
    case CODE_BUILTIN:
        return code->value <= BUILTIN_CONCAT ? eval_value_function(evaluator, code)
                                             : eval_list_function(evaluator, code);
    case CODE_AGGREGATE:
        return eval_aggregate(evaluator, code);
    case CODE_FOR:
        return eval_comprehension(evaluator, code);
    case CODE_ROUTE:
        return eval_route(evaluator, code);
    case CODE_SUBLISTS:
        return eval_sublists(evaluator, code);
    case CODE_COMPARE:
        return eval_comparison(evaluator, code);
    case CODE_MEMO:
        return eval_memo(evaluator, code);
    default:
        return code->kind >= CODE_COMPARE ? eval_condition(evaluator, code)
                                          : eval_constructor(evaluator, code);
    }
}
