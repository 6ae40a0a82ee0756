/* Advice on answers that are probably not what was meant. */
#include "eval/eval.h"
#include "graph/bisimulation.h"
#include "lang/ast.h"
#include "lang/spell.h"

enum { MOST_HINTS = 5 };

typedef struct {
    Arena *arena;
    const Vocabulary *vocabulary;
    Hints *hints;
    Labels settled; /* symbols that the query builds itself, or that have had their turn */
    uint32_t given;
} SymbolSearch;

static bool is_empty(const Answer *answer, AnswerShape shape)
{
    if (shape == SHAPE_ROWS)
        return answer->rows.count == 0;
    Edges edges = graph_edges(answer->graph, answer->tree);
    for (uint32_t i = 0; i < edges.count; i++)
        if (graph_label(answer->graph, edges.at[i].label).kind != LABEL_EMPTY_ARRAY)
            return false;
    return true;
}

/* Notes the symbols in trees that a path may look into: all but those that only go into the answer. */
static void note_built_symbols(SymbolSearch *search, const Syntax *node, bool in_answer)
{
    if (!in_answer && (node->kind == EXPR_EDGE || node->kind == EXPR_CONSTANT) &&
        node->label.kind == LABEL_SYMBOL)
        labels_intern(&search->settled, node->label);
    for (uint32_t i = 0; i < node->parts.count; i++) {
        bool passes_on =
            node->kind == EXPR_UNION || node->kind == EXPR_EDGE ||
            (i > 0 && (node->kind == EXPR_SELECT || node->kind == EXPR_ROWS || node->kind == EXPR_FOR));
        note_built_symbols(search, node->parts.at[i], in_answer && passes_on);
    }
}

static void advise_on_symbol(SymbolSearch *search, Label symbol)
{
    const Vocabulary *vocabulary = search->vocabulary;
    if (search->given == MOST_HINTS || labels_find(&search->settled, symbol) != NO_ID)
        return;
    labels_intern(&search->settled, symbol);
    if (vocabulary->has(vocabulary->context, label_text(symbol)))
        return;
    Nearest nearest = {.word = label_text(symbol)};
    vocabulary->offer_all(vocabulary->context, &nearest);
    Buffer hint = {.arena = search->arena};
    buffer_add_string(&hint, "the answer is empty, and ");
    spell_step(&hint, symbol);
    buffer_add_string(&hint, " occurs in no source");
    if (nearest.best.at) {
        buffer_add_string(&hint, "; did you mean ");
        spell_step(&hint, label_symbol(nearest.best));
        buffer_add_char(&hint, '?');
    }
    vec_push(search->arena, search->hints, buffer_text(&hint).at);
    search->given++;
}

static bool is_digits_step(const Syntax *step)
{
    return step->kind == PATH_CHOICE && step->parts.count == 2 && label_is_number(step->parts.at[0]->label);
}

static void find_unknown_symbols(SymbolSearch *search, const Syntax *node)
{
    if (node->kind == PATH_LABEL && node->label.kind == LABEL_SYMBOL)
        advise_on_symbol(search, node->label);
    for (uint32_t i = 0; !is_digits_step(node) && i < node->parts.count; i++)
        find_unknown_symbols(search, node->parts.at[i]);
}

static bool has_wildcard(const Syntax *path)
{
    for (uint32_t i = 0; i < path->parts.count; i++)
        if (has_wildcard(path->parts.at[i]))
            return true;
    return path->kind == PATH_ANY || path->kind == PATH_ANY_INDEX || path->kind >= PATH_CHOICE;
}

/* Whether each match gives a record of its own, and not one edge of a set or a grouping. */
static bool gives_records(const Syntax *template)
{
    uint32_t keys = 0, others = 0;
    for (uint32_t i = 0; template->kind == EXPR_UNION && i < template->parts.count; i++) {
        keys += template->parts.at[i]->kind == EXPR_EDGE;
        others += template->parts.at[i]->kind == EXPR_VARIABLE || template->parts.at[i]->kind == EXPR_PROJECT;
    }
    return template->kind == EXPR_VARIABLE || template->kind == EXPR_PROJECT || keys > 1 || others > 0;
}

/* Several keys, of which at least `least_repeated` have subtrees that differ. */
static bool has_mixed_fields(Graph *graph, NodeId tree, uint32_t least_repeated)
{
    Edges edges = graph_edges(graph, tree);
    uint32_t keys = 0, repeated = 0;
    for (uint32_t first = 0, end; first < edges.count; first = end) {
        bool is_key = graph_label(graph, edges.at[first].label).kind == LABEL_SYMBOL, differ = false;
        for (end = first + 1; end < edges.count && edges.at[end].label == edges.at[first].label; end++)
            differ =
                differ || (is_key && !graph_bisimilar(graph, edges.at[first].target, edges.at[end].target));
        keys += is_key;
        repeated += differ;
    }
    return keys > 1 && repeated >= least_repeated;
}

static void advise_on_mixing(Arena *arena, const Syntax *top, const Answer *answer, Hints *hints)
{
    bool is_select = top->kind == EXPR_SELECT;
    if (is_select ? !gives_records(top->parts.at[1]) : top->kind != EXPR_PROJECT)
        return;
    /* One record may repeat a key too, so a path that seems to name just one needs more to go by. */
    if (has_mixed_fields(answer->graph, answer->tree, is_select || has_wildcard(top->parts.at[1]) ? 1 : 2))
        vec_push(arena, hints,
                 is_select ? "the answer has mixed the fields of several records; for a row each, put "
                             "brackets around the query: [select ...]"
                           : "the answer has mixed the fields of several records; for a row each, put "
                             "brackets around the path: [db.users[]]");
}

void eval_hints(Arena *arena, const Query *query, const Answer *answer, AnswerShape shape,
                const Vocabulary *vocabulary, Hints *hints)
{
    if (!is_empty(answer, shape)) {
        if (shape == SHAPE_TREE)
            advise_on_mixing(arena, syntax_under_lets(query->body), answer, hints);
    } else if (vocabulary) {
        SymbolSearch search = {.arena = arena, .vocabulary = vocabulary, .hints = hints};
        labels_init(&search.settled, arena);
        note_built_symbols(&search, query->body, true);
        find_unknown_symbols(&search, query->body);
    }
}
