/* The top of the direct form: the constant structure around the starts, turned back into a query. */
#include "split/compile/rest.h"

#include "split/compile/translate.h"

/* A bucket has states of its own, and a summary grows with the states. */
enum { MAX_BUCKETS = 8 };

typedef struct {
    Arena *arena;
    Draft *draft;
    Query *query;
} RestBuilder;

Text result_name(Arena *arena, uint32_t start)
{
    return text_of(text_format(arena, "result%u", start + 1));
}

Term *direct_term(Compiler *compiler, AnswerShape shape)
{
    const Syntax *top = syntax_under_lets(compiler->query->body);
    if (shape == SHAPE_ROWS && (top->kind == EXPR_PROJECT || top->kind == EXPR_SELECT))
        return translate_sorted(compiler, top);
    return translate(compiler, top, TOP_SUBJECT);
}

static Syntax *labelled(RestBuilder *builder, SyntaxKind kind, Label label)
{
    Syntax *node = syntax_new(builder->arena, kind, 0);
    node->label = label_has_text(label)
                      ? label_with_text(label.kind, text_copy(builder->arena, label_text(label)))
                      : label;
    return node;
}

/* `[select $item where {item: $item} in wrapped]` */
static Syntax *sorted_items(RestBuilder *builder, Syntax *wrapped)
{
    Arena *arena = builder->arena;
    Syntax *bind = syntax_new(arena, PATTERN_BIND, 0), *use = syntax_new(arena, EXPR_VARIABLE, 0);
    bind->slot = use->slot = query_add_variable(arena, builder->query, label_text(item_label()), false);
    Syntax *field = syntax_of(arena, PATTERN_FIELD, labelled(builder, PATH_LABEL, item_label()), bind);
    Syntax *clause = syntax_of(arena, COND_MATCH, wrapped, syntax_of(arena, PATTERN_FIELDS, field, NULL));
    return syntax_of(arena, EXPR_ROWS, syntax_of(arena, COND_AND, clause, NULL), use);
}

static Syntax *rest_of(RestBuilder *builder, Term *term);

static Syntax *rest_of_condition(RestBuilder *builder, Term *term)
{
    Arena *arena = builder->arena;
    Syntax *empty = syntax_of(arena, COND_PREDICATE, rest_of(builder, term_guard(term)), NULL);
    empty->builtin = BUILTIN_ISEMPTY;
    Syntax *holds = syntax_of(arena, COND_NOT, empty, NULL);
    Syntax *choice = syntax_of(arena, EXPR_IF, holds, rest_of(builder, term_next(term)));
    return syntax_add(arena, choice, syntax_new(arena, EXPR_UNION, 0));
}

static Syntax *rest_of_branch(RestBuilder *builder, Term *branch)
{
    switch (branch->kind) {
    case TERM_EDGE: {
        Label label = key_label(builder->draft->compiler, branch->key);
        if (!builder->draft->traits.live[term_next(branch)->id] && label.kind != LABEL_INDEX)
            return labelled(builder, EXPR_CONSTANT, label);
        Syntax *edge = labelled(builder, EXPR_EDGE, label);
        return syntax_add(builder->arena, edge, rest_of(builder, term_next(branch)));
    }
    case TERM_IF:
        return rest_of_condition(builder, branch);
    case TERM_SORTED:
        return sorted_items(builder, rest_of(builder, term_next(branch)));
    default:
        return labelled(builder, EXPR_CONSTANT, (Label){.kind = LABEL_TRUE});
    }
}

/* Steps whose results are united share one bucket, wherever they start. */
static void add_results(RestBuilder *builder, Syntax *all, Terms steps)
{
    Draft *draft = builder->draft;
    uint32_t first = draft->starts.count,
             bucket = draft->bucket_count < MAX_BUCKETS ? draft->bucket_count++ : NO_ID;
    draft_add_starts(draft, steps, bucket);
    uint32_t end = bucket == NO_ID ? draft->starts.count : first + 1;
    for (uint32_t start = first; start < end; start++)
        syntax_add(builder->arena, all,
                   labelled(builder, EXPR_MARKER, label_string(result_name(builder->arena, start))));
}

static Syntax *rest_of(RestBuilder *builder, Term *term)
{
    Compiler *compiler = builder->draft->compiler;
    Terms branches = traits_live_branches(&builder->draft->traits, term), steps = {0};
    Syntax *all = syntax_new(builder->arena, EXPR_UNION, 0);
    compiler_descend(compiler);
    compiler_spend(compiler, 8 * (size_t)branches.count);
    for (uint32_t i = 0; i < branches.count; i++)
        if (branches.at[i]->kind == TERM_STEP)
            vec_push(compiler->arena, &steps, branches.at[i]);
        else
            syntax_add(builder->arena, all, rest_of_branch(builder, branches.at[i]));
    if (steps.count)
        add_results(builder, all, steps);
    compiler_ascend(compiler);
    return all->parts.count == 1 ? all->parts.at[0] : all;
}

const Query *direct_rest(Arena *arena, Draft *draft, Term *term)
{
    RestBuilder builder = {arena, draft, arena_struct(arena, Query)};
    builder.query->body = rest_of(&builder, term);
    return builder.query;
}
