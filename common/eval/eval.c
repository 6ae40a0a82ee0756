/* Compiles a query, runs it, and gives its answer the shape that was asked for. */
#include "eval/compile/compiler.h"
#include "eval/evaluator.h"
#include "graph/order.h"

static void add_column(Answer *answer, Label key)
{
    LabelId column = graph_intern(answer->graph, key);
    for (uint32_t i = 0; i < answer->columns.count; i++)
        if (answer->columns.at[i] == column)
            return;
    vec_push(answer->graph->arena, &answer->columns, column);
}

/* Lists the constant keys of the records that the expression builds. */
static void list_columns(Answer *answer, const Syntax *expr, bool in_record)
{
    uint32_t first = 0, end = expr->parts.count;
    arena_tick(answer->graph->arena);
    if (expr->kind == EXPR_EDGE && (in_record || expr->label.kind != LABEL_INDEX)) {
        add_column(answer, expr->label);
        return;
    }
    if (expr->kind == EXPR_SELECT || expr->kind == EXPR_ROWS || expr->kind == EXPR_FOR) {
        first = expr->kind == EXPR_FOR ? 2 : 1;
        end = in_record && expr->kind != EXPR_SELECT ? first : first + 1;
    } else if (expr->kind == EXPR_LET || expr->kind == EXPR_SFUN) {
        first = end - 1;
    } else if (expr->kind == EXPR_IF) {
        first = 1;
    } else if (expr->kind != EXPR_UNION && expr->kind != EXPR_EDGE &&
               !(expr->kind == EXPR_BUILTIN && expr->builtin >= BUILTIN_APPEND)) {
        return;
    }
    in_record |= expr->kind == EXPR_ROWS || expr->kind == EXPR_FOR || expr->kind == EXPR_EDGE;
    for (uint32_t i = first; i < end; i++)
        list_columns(answer, expr->parts.at[i], in_record);
}

static void add_rows(Answer *answer, Elements rows)
{
    for (uint32_t i = 0; i < rows.count; i++)
        vec_push(answer->graph->arena, &answer->rows, rows.at[i]);
}

/* A record written out in the query, or a tree with several keys, would lose its keys as items. */
static bool is_record(const Evaluator *evaluator, const Syntax *top, Edges edges)
{
    uint32_t keys = 0;
    for (uint32_t i = 0; i < edges.count; i++)
        keys += eval_label(evaluator, edges.at[i].label).kind == LABEL_SYMBOL &&
                (i == 0 || edges.at[i - 1].label != edges.at[i].label);
    if (top->kind == EXPR_UNION && top->parts.count == 1)
        top = top->parts.at[0];
    return keys > 1 || (keys == 1 && top->kind == EXPR_EDGE);
}

static void add_rows_of_tree(Evaluator *evaluator, Answer *answer, const Syntax *top, NodeId tree)
{
    Edges edges = graph_edges(evaluator->graph, tree);
    if (tree_is_array(evaluator, tree)) {
        add_rows(answer, tree_elements(evaluator, tree));
    } else if (is_record(evaluator, top, edges)) {
        add_rows(answer, (Elements){&tree, 1});
    } else {
        answer->columns.count = 0;
        for (uint32_t i = 0; i < edges.count; i++)
            if (eval_label(evaluator, edges.at[i].label).kind != LABEL_EMPTY_ARRAY)
                vec_push(answer->graph->arena, &answer->rows, edge_item(evaluator, edges.at[i]));
        if (answer->rows.count)
            answer->rows.count =
                (uint32_t)graph_sort_distinct(answer->graph, answer->rows.at, answer->rows.count);
    }
}

/* For a path or a plain select, `tree` is already the array of what it gives. */
static void shape_rows(Evaluator *evaluator, Answer *answer, const Syntax *top, NodeId tree)
{
    list_columns(answer, top, false);
    if (top->kind != EXPR_PROJECT) {
        add_rows_of_tree(evaluator, answer, top, tree);
        return;
    }
    Elements reached = tree_elements(evaluator, tree);
    for (uint32_t i = 0; i < reached.count; i++)
        add_rows(answer, tree_is_array(evaluator, reached.at[i]) ? tree_elements(evaluator, reached.at[i])
                                                                 : (Elements){&reached.at[i], 1});
}

void eval_list_rows(const Query *query, Answer *answer)
{
    Evaluator evaluator = {.arena = arena_child(answer->graph->arena), .graph = answer->graph};
    shape_rows(&evaluator, answer, syntax_under_lets(query->body), answer->tree);
    arena_free(evaluator.arena);
}

Answer eval_query_counted(const Query *query, const EvalInput *input, AnswerShape shape, uint64_t *steps)
{
    Graph *graph = input->database->graph;
    Arena *arena = arena_child(graph->arena);
    const Syntax *top = syntax_under_lets(query->body);
    uint32_t register_count;
    Code *code = code_of_query(arena, query, input, shape == SHAPE_ROWS ? top : NULL, &register_count);
    Evaluator evaluator = {.arena = arena,
                           .graph = graph,
                           .registers = arena_array(arena, uint32_t, register_count),
                           .stack_base = (uintptr_t)__builtin_frame_address(0),
                           .text = {.arena = arena}};
    Answer answer = {.graph = graph, .tree = eval_code(&evaluator, code)};
    *steps = evaluator.work;
    arena_free(arena);
    if (shape == SHAPE_ROWS)
        eval_list_rows(query, &answer);
    return answer;
}

Answer eval_query(const Query *query, const EvalInput *input, AnswerShape shape)
{
    uint64_t steps;
    return eval_query_counted(query, input, shape, &steps);
}
