/* The constructs that sort: rows of a select, and comprehensions. */
#include "base/sort.h"
#include "eval/evaluator.h"
#include "graph/order.h"

/* Rows of `width` words: a tree, then a label for each sort key, which is EPSILON for none. */
typedef struct {
    Arena *arena;
    const uint32_t *words;
    uint32_t count, width;
} RowTable;

static const uint32_t *row_at(RowTable rows, uint32_t row)
{
    return rows.words + (size_t)row * rows.width;
}

/* Pushes the row of the code's parts from `template` on, and returns where it starts. */
static uint32_t push_row(Evaluator *evaluator, const Code *code, uint32_t template)
{
    uint32_t base = evaluator->stack.count;
    for (uint32_t i = template; i < code->parts.count; i++) {
        NodeId tree = eval_code(evaluator, code->parts.at[i]);
        vec_push(evaluator->arena, &evaluator->stack, i == template ? tree : values_least(evaluator, tree));
    }
    return base;
}

/* Gives each row the place of its key among the distinct keys. No key is 0. */
static void rank_column(const Evaluator *evaluator, RowTable rows, uint32_t column, uint64_t *by_label,
                        uint32_t *ranks)
{
    for (uint32_t row = 0; row < rows.count; row++)
        by_label[row] = pair_key(row_at(rows, row)[column], row);
    sort_unique_keys(rows.arena, by_label, rows.count);
    Ids labels = {0};
    for (uint32_t i = 0; i < rows.count; i++)
        if (key_high(by_label[i]) != (labels.count ? vec_last(&labels) : EPSILON))
            vec_push(rows.arena, &labels, key_high(by_label[i]));
    labels_sort(rows.arena, &evaluator->graph->labels, labels.at, labels.count);
    uint64_t *places = arena_array(rows.arena, uint64_t, labels.count + 1);
    for (uint32_t i = 0; i < labels.count; i++)
        places[i + 1] = pair_key(labels.at[i], i + 1);
    sort_unique_keys(rows.arena, places, labels.count + 1);
    for (uint32_t i = 0, place = 0; i < rows.count; i++) {
        place += key_high(places[place]) != key_high(by_label[i]);
        ranks[key_low(by_label[i])] = key_low(places[place]);
    }
    vec_release(rows.arena, &labels);
}

/* The rows' numbers in a stable order by the keys, which are the last parts of the syntax. */
static uint32_t *sort_by_keys(Evaluator *evaluator, RowTable rows, const Syntax *syntax)
{
    uint32_t *order = arena_array(rows.arena, uint32_t, rows.count);
    for (uint32_t row = 0; row < rows.count; row++)
        order[row] = row;
    if (rows.width == 1 || rows.count < 2)
        return order;
    uint32_t *ranks = arena_array(rows.arena, uint32_t, rows.count);
    uint64_t *keys = arena_array(rows.arena, uint64_t, rows.count);
    for (uint32_t column = rows.width; --column > 0;) {
        bool descending = syntax->parts.at[syntax->parts.count - rows.width + column]->descending;
        eval_spend(evaluator, rows.count);
        rank_column(evaluator, rows, column, keys, ranks);
        for (uint32_t i = 0; i < rows.count; i++)
            keys[i] = pair_key(descending ? rows.count - ranks[order[i]] : ranks[order[i]], i);
        sort_unique_keys(rows.arena, keys, rows.count);
        uint32_t *sorted = ranks;
        for (uint32_t i = 0; i < rows.count; i++)
            sorted[i] = order[key_low(keys[i])];
        ranks = order;
        order = sorted;
    }
    return order;
}

static bool same_keys(RowTable rows, uint32_t a, uint32_t b)
{
    return memcmp(row_at(rows, a) + 1, row_at(rows, b) + 1, (rows.width - 1) * sizeof(uint32_t)) == 0;
}

/* Trees are compared only where the keys tie, and only up to the limit. */
static NodeId distinct_rows(Evaluator *evaluator, RowTable rows, const Syntax *syntax)
{
    const uint32_t *order = sort_by_keys(evaluator, rows, syntax);
    NodeId *trees = arena_array(rows.arena, NodeId, rows.count);
    size_t count = 0;
    for (uint32_t first = 0, tied; first < rows.count && count < syntax->limit; first += tied) {
        for (tied = 0; first + tied < rows.count && same_keys(rows, order[first], order[first + tied]);
             tied++)
            trees[count + tied] = row_at(rows, order[first + tied])[0];
        count += tied == 1 ? 1 : graph_sort_distinct(evaluator->graph, trees + count, tied);
    }
    return build_array(evaluator, trees, count < syntax->limit ? count : syntax->limit);
}

NodeId eval_rows(Evaluator *evaluator, const Code *code)
{
    Arena *scratch = arena_child(evaluator->arena);
    Tuples found = {0};
    for (conjunction_start(code->conjunction); conjunction_next(evaluator, code->conjunction);) {
        uint32_t base = push_row(evaluator, code, 0);
        if (tuples_intern(scratch, &found, evaluator->stack.at + base, code->parts.count) == MAX_BUILT_EDGES)
            fail(scratch, ERROR_LIMIT, "the answer is too large: a query may sort %d rows", MAX_BUILT_EDGES);
        evaluator->stack.count = base;
    }
    RowTable rows = {scratch, found.words.at, tuples_count(&found), code->parts.count};
    hash_release(scratch, &found.index);
    NodeId array = distinct_rows(evaluator, rows, code->syntax);
    arena_free(scratch);
    return array;
}

NodeId eval_comprehension(Evaluator *evaluator, const Code *code)
{
    enum { SOURCE, CONDITION, TEMPLATE };
    Elements elements = tree_elements(evaluator, eval_code(evaluator, code->parts.at[SOURCE]));
    uint32_t base = evaluator->stack.count, count = 0;
    for (uint32_t i = 0; i < elements.count; i++) {
        eval_spend(evaluator, 1);
        evaluator->registers[code->value] = elements.at[i];
        if (eval_code(evaluator, code->parts.at[CONDITION])) {
            push_row(evaluator, code, TEMPLATE);
            count++;
        }
    }
    if (count == 0)
        return build_array(evaluator, NULL, 0);
    evaluator->stack.count = base;
    if (code->parts.count == TEMPLATE + 1)
        return build_array(evaluator, evaluator->stack.at + base, count);
    RowTable rows = {arena_child(evaluator->arena), evaluator->stack.at + base, count,
                     code->parts.count - TEMPLATE};
    uint32_t *trees = sort_by_keys(evaluator, rows, code->syntax);
    for (uint32_t i = 0; i < count; i++)
        trees[i] = row_at(rows, trees[i])[0];
    NodeId array = build_array(evaluator, trees, count);
    arena_free(rows.arena);
    return array;
}
