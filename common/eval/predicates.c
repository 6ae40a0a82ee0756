/* The built-in conditions. */
#include "eval/evaluator.h"
#include "graph/bisimulation.h"

enum { KEPT_REGEXES = 1024 };

bool label_is_of_kind(Label label, Builtin predicate)
{
    switch (predicate) {
    case BUILTIN_ISSTRING:
        return label.kind == LABEL_STRING;
    case BUILTIN_ISNUMBER:
        return label_is_number(label);
    case BUILTIN_ISINT:
        return label.kind == LABEL_INTEGER;
    case BUILTIN_ISSYMBOL:
        return label.kind == LABEL_SYMBOL;
    default:
        return label.kind == LABEL_INDEX;
    }
}

/* NULL for a wrong pattern. One that comes from the data is no error, and matches nothing. */
static Regex *regex_of(Evaluator *evaluator, LabelId pattern)
{
    uint32_t known = id_map_get(&evaluator->regex_labels, pattern);
    if (known != NO_ID)
        return evaluator->regexes.at[known];
    if (!evaluator->regex_arena || evaluator->regexes.count == KEPT_REGEXES) {
        arena_free(evaluator->regex_arena);
        evaluator->regex_arena = arena_child(evaluator->arena);
        evaluator->regexes.count = 0;
        id_map_clear(&evaluator->regex_labels);
    }
    Regex *regex = regex_compile(evaluator->regex_arena, label_text(eval_label(evaluator, pattern)), NULL);
    *id_map_slot(evaluator->arena, &evaluator->regex_labels, pattern) = evaluator->regexes.count;
    vec_push(evaluator->arena, &evaluator->regexes, regex);
    return regex;
}

static bool some_text_has(Evaluator *evaluator, Edges texts, LabelId part, Builtin predicate)
{
    Regex *regex = predicate == BUILTIN_MATCH ? regex_of(evaluator, part) : NULL;
    for (LabelId id; values_next(evaluator, &texts, &id);) {
        Label text = eval_label(evaluator, id);
        if (text.kind != LABEL_STRING)
            continue;
        eval_spend(evaluator, 1 + text.size / 64);
        if (predicate == BUILTIN_MATCH
                ? regex && regex_matches(regex, label_text(text))
                : text_contains(label_text(text), label_text(eval_label(evaluator, part))))
            return true;
    }
    return false;
}

static bool test_pair(Evaluator *evaluator, Builtin predicate, NodeId first, NodeId second)
{
    if (predicate == BUILTIN_EQUAL)
        return graph_bisimilar(evaluator->graph, first, second);
    Edges texts = values_of(evaluator, first), parts = values_of(evaluator, second);
    for (LabelId part; values_next(evaluator, &parts, &part);)
        if (eval_label(evaluator, part).kind == LABEL_STRING &&
            some_text_has(evaluator, texts, part, predicate))
            return true;
    return false;
}

bool eval_predicate(Evaluator *evaluator, const Code *code)
{
    NodeId first = eval_code(evaluator, code->parts.at[0]);
    if (code->parts.count == 2)
        return test_pair(evaluator, code->value, first, eval_code(evaluator, code->parts.at[1]));
    Edges edges = graph_edges(evaluator->graph, first);
    bool asks_empty = code->value == BUILTIN_ISEMPTY;
    for (uint32_t i = 0; i < edges.count; i++) {
        Label label = eval_label(evaluator, edges.at[i].label);
        eval_spend(evaluator, 1);
        if (asks_empty ? label.kind != LABEL_EMPTY_ARRAY : label_is_of_kind(label, code->value))
            return !asks_empty;
    }
    return asks_empty;
}
