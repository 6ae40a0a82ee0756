#include "split/compile/translate.h"

#include "split/compile/fuse.h"
#include "split/compile/match.h"
#include "split/compile/path.h"

static const char JOIN[] = "it combines values from several places";

static Term *translate_variable(Compiler *compiler, uint32_t slot, Subject subject)
{
    if (slot == subject.tree)
        return compiler->copy;
    if (slot == subject.label)
        return term_edge(compiler, (Key){KEY_SCALAR, 0}, compiler->nothing);
    Binding *binding = &compiler->bindings[slot];
    if (!binding->value)
        return term_unknown(compiler, JOIN);
    if (!binding->term || binding->subject.tree != subject.tree || binding->subject.label != subject.label ||
        binding->subject.top != subject.top) {
        binding->term = translate(compiler, binding->value, subject);
        binding->subject = subject;
    }
    return binding->term;
}

bool translate_constant_values(Compiler *compiler, const Syntax *expr, LabelList *values)
{
    Terms edges = term_branches(compiler, translate(compiler, expr, (Subject){NO_ID, NO_ID, false}));
    for (uint32_t i = 0; i < edges.count; i++) {
        if (edges.at[i]->kind != TERM_EDGE || edges.at[i]->key.kind != KEY_LABEL)
            return false;
        Label label = key_label(compiler, edges.at[i]->key);
        if (label_is_value(label))
            vec_push(compiler->arena, values, label);
    }
    return true;
}

static Term *translate_computed_edge(Compiler *compiler, const Syntax *edge, Subject subject)
{
    const Syntax *key = part(edge, 0);
    Term *below = translate(compiler, part(edge, 1), subject);
    if (key->kind == EXPR_VARIABLE && key->slot == subject.label)
        return term_edge(compiler, (Key){KEY_SAME, 0}, below);
    LabelList values = {0};
    if (!translate_constant_values(compiler, key, &values))
        return term_perhaps(compiler, "it makes a key from a value",
                            term_edge(compiler, (Key){KEY_UNKNOWN, 0}, below));
    Term *edges = term_new(compiler, TERM_UNION);
    for (uint32_t i = 0; i < values.count; i++) {
        Label label = values.at[i];
        label.kind = label.kind == LABEL_STRING ? LABEL_SYMBOL : label.kind;
        term_add(compiler, edges, term_edge(compiler, key_of_label(compiler, label), below));
    }
    return edges;
}

static Term *translate_union(Compiler *compiler, const Syntax *expr, Subject subject)
{
    if (expr->parts.count < 2)
        return expr->parts.count ? translate(compiler, part(expr, 0), subject) : compiler->nothing;
    Term *all = term_new(compiler, TERM_UNION);
    for (uint32_t i = 0; i < expr->parts.count; i++)
        term_add(compiler, all, translate(compiler, part(expr, i), subject));
    return all;
}

static Term *translate_if(Compiler *compiler, const Syntax *expr, Subject subject)
{
    Term *guard = translate_condition(compiler, part(expr, 0), subject);
    Term *yes = translate(compiler, part(expr, 1), subject),
         *no = translate(compiler, part(expr, 2), subject);
    const Filter *filter = term_as_filter(compiler, guard);
    if (filter)
        return term_union(compiler, term_when(compiler, filter, yes),
                          term_when(compiler, filter_not(&compiler->filters, filter), no));
    return term_union(compiler, term_if(compiler, guard, yes),
                      term_perhaps(compiler, "an `else` depends on data being absent", no));
}

static Term *translate_items(Compiler *compiler, const Syntax *expr)
{
    Key item = key_of_label(compiler, item_label());
    if (expr->kind == EXPR_PROJECT)
        return fuse(compiler, path_term(compiler, part(expr, 1), term_edge(compiler, item, compiler->copy)),
                    translate(compiler, part(expr, 0), TOP_SUBJECT));
    Syntax *wrapped = syntax_of(compiler->arena, EXPR_EDGE, expr->parts.at[1], NULL);
    wrapped->label = item_label();
    return match_select(compiler, part(expr, 0), wrapped, TOP_SUBJECT);
}

Term *translate_sorted(Compiler *compiler, const Syntax *expr)
{
    Term *sorted = term_new(compiler, TERM_SORTED);
    term_add(compiler, sorted, translate_items(compiler, expr));
    return sorted;
}

static Term *translate_rows(Compiler *compiler, const Syntax *rows, Subject subject)
{
    if (rows->parts.count > 2 || rows->limit != NO_LIMIT)
        return term_unknown(compiler, "it orders or limits its rows");
    if (!subject.top)
        return term_unknown(compiler, "it builds an array inside its answer");
    return translate_sorted(compiler, rows);
}

/* Earlier rules take the labels of `taken` for certain, and may take those of `contested`. */
typedef struct {
    const Filter *taken, *contested;
} EarlierRules;

static RuleTerm translate_rule(Compiler *compiler, const Syntax *rule, EarlierRules *earlier)
{
    Filters *filters = &compiler->filters;
    const Syntax *head = part(rule, 0), *condition = part(rule, 1);
    Subject subject = {rule->slot, head->kind == PATH_BIND ? head->slot : NO_ID, false};
    StepFilter step = path_step_filter(compiler, head);
    const Filter *holds = term_as_filter(compiler, translate_condition(compiler, condition, subject));
    const Filter *fits = holds ? filter_and(filters, step.filter, holds) : step.filter;
    RuleTerm result = {.filter = filter_and(filters, fits, filter_not(filters, earlier->taken)),
                       .body = match_select(compiler, condition, part(rule, 2), subject),
                       .by_label = step.exact && holds};
    if (!step.exact)
        result.body = term_perhaps(compiler, "a rule compares with a variable", result.body);
    if (earlier->contested != filters->none) {
        Term *unsure = term_perhaps(compiler, "a case applies only where an earlier one fails", result.body);
        result.body = term_union(compiler, term_when(compiler, earlier->contested, unsure),
                                 term_when(compiler, filter_not(filters, earlier->contested), result.body));
    }
    const Filter **claimed = result.by_label ? &earlier->taken : &earlier->contested;
    *claimed = filter_or(filters, *claimed, fits);
    return result;
}

const FunctionTerm *translate_function(Compiler *compiler, uint32_t slot)
{
    FunctionTerm *function = &compiler->functions[slot];
    if (function->term)
        return function;
    const Syntax *definition = function->definition;
    function->term = term_new(compiler, TERM_UNION);
    function->rules = arena_array(compiler->arena, RuleTerm, definition->parts.count);
    EarlierRules earlier = {compiler->filters.none, compiler->filters.none};
    for (uint32_t i = 0; i < definition->parts.count; i++) {
        RuleTerm rule = function->rules[i] = translate_rule(compiler, part(definition, i), &earlier);
        term_add(compiler, function->term, term_step(compiler, rule.filter, rule.body));
    }
    return function;
}

static Term *translate_call(Compiler *compiler, const Syntax *call, Subject subject)
{
    Term *argument = translate(compiler, part(call, 0), subject);
    /* A recursive call has this argument or the rule's own tree, so an unfinished function is never fused. */
    if (argument->kind == TERM_UNKNOWN)
        return argument;
    return fuse(compiler, translate_function(compiler, call->slot)->term, argument);
}

static Term *translate_builtin(Compiler *compiler, const Syntax *expr, Subject subject)
{
    if (expr->builtin != BUILTIN_VALUE)
        return term_unknown(compiler, expr->builtin < BUILTIN_APPEND ? "it computes new values"
                                                                     : "it depends on the order of an array");
    Term *leaf = term_edge(compiler, (Key){KEY_SAME, 0}, compiler->nothing);
    return fuse(compiler, term_step(compiler, compiler->filters.values, leaf),
                translate(compiler, part(expr, 0), subject));
}

static Term *translate_by_kind(Compiler *compiler, const Syntax *expr, Subject subject)
{
    switch (expr->kind) {
    case EXPR_CONSTANT:
        return term_edge(compiler, key_of_label(compiler, expr->label), compiler->nothing);
    case EXPR_DB:
    case EXPR_MARKER:
        return subject.top ? term_from(compiler, compiler_origin_id(compiler, expr), compiler->copy)
                           : term_unknown(compiler, JOIN);
    case EXPR_VIEW:
        return expr->parts.count ? translate(compiler, part(expr, 0), subject)
                                 : term_unknown(compiler, "it reads a materialised view");
    case EXPR_VARIABLE:
        return translate_variable(compiler, expr->slot, subject);
    case EXPR_UNION:
        return translate_union(compiler, expr, subject);
    case EXPR_EDGE:
        return term_edge(compiler, key_of_label(compiler, expr->label),
                         translate(compiler, part(expr, 0), subject));
    case EXPR_COMPUTED_EDGE:
        return translate_computed_edge(compiler, expr, subject);
    case EXPR_PROJECT:
        return fuse(compiler, path_term(compiler, part(expr, 1), compiler->copy),
                    translate(compiler, part(expr, 0), subject));
    case EXPR_SELECT:
        return match_select(compiler, part(expr, 0), part(expr, 1), subject);
    case EXPR_ROWS:
        return translate_rows(compiler, expr, subject);
    case EXPR_IF:
        return translate_if(compiler, expr, subject);
    case EXPR_LET:
    case EXPR_SFUN:
        return translate(compiler, vec_last(&expr->parts), subject);
    case EXPR_CALL:
        return translate_call(compiler, expr, subject);
    case EXPR_BUILTIN:
        return translate_builtin(compiler, expr, subject);
    case EXPR_AGGREGATE:
        return term_unknown(compiler, "it aggregates");
    case EXPR_INTERSECT:
    case EXPR_EXCEPT:
        return term_unknown(compiler, "it compares whole trees");
    case EXPR_ROUTE:
        return term_unknown(compiler, "it looks for a shortest route");
    default:
        return term_unknown(compiler, "it depends on the order of an array");
    }
}

Term *translate(Compiler *compiler, const Syntax *expr, Subject subject)
{
    compiler_descend(compiler);
    Term *term = translate_by_kind(compiler, expr, subject);
    compiler_ascend(compiler);
    return term;
}
