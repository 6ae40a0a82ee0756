#include "split/compile/compiler.h"

#include <inttypes.h>

#include "split/compile/term.h"

enum { MAX_FUSED_WORK = 1 << 21, MAX_PLANNING_WORK = 1 << 25, MAX_PLANNING_DEPTH = 4096 };

/* `scope` is the conjunction that `node` is a clause or a piece of a pattern of, or NULL. */
static void note_binders(Compiler *compiler, const Syntax *node, const Syntax *scope)
{
    if (node->kind == PATTERN_BIND || node->kind == PATH_BIND)
        compiler->bindings[node->slot].scope = scope;
    else if (node->kind == EXPR_LET)
        compiler->bindings[node->slot].value = part(node, 0);
    else if (node->kind == SFUN_FUNCTION)
        compiler->functions[node->slot].definition = node;

    if (node->kind == COND_AND || (node->kind == COND_MATCH && !scope))
        scope = node;
    else if (node->kind != COND_MATCH && node->kind < PATTERN_FIELDS)
        scope = NULL;
    for (uint32_t i = 0; i < node->parts.count; i++)
        note_binders(compiler, part(node, i), scope);
}

static void add_common_terms(Compiler *compiler)
{
    const Filter *any = compiler->filters.any;
    compiler->nothing = term_new(compiler, TERM_UNION);
    compiler->found = term_new(compiler, TERM_FOUND);

    Term *below = term_new(compiler, TERM_EDGE);
    below->key = (Key){KEY_SAME, 0};
    compiler->copy = term_step(compiler, any, below);
    term_add(compiler, below, compiler->copy);

    compiler->whole = term_new(compiler, TERM_UNION);
    compiler->whole_step = term_step(compiler, any, compiler->whole);
    term_add(compiler, compiler->whole, compiler->found);
    term_add(compiler, compiler->whole, compiler->whole_step);
}

Compiler *compiler_new(Arena *arena, const Query *query, bool fuses)
{
    Compiler *compiler = arena_struct(arena, Compiler);
    compiler->arena = arena;
    compiler->query = query;
    compiler->fuses = fuses;
    compiler->work_left = fuses ? MAX_FUSED_WORK : MAX_PLANNING_WORK;
    compiler->bindings = arena_array(arena, Binding, query->variables.count);
    compiler->functions = arena_array(arena, FunctionTerm, query->functions.count);
    filters_init(&compiler->filters, arena);
    labels_init(&compiler->origin_names, arena);
    add_common_terms(compiler);
    note_binders(compiler, query->body, NULL);
    return compiler;
}

void compiler_give_up(Compiler *compiler, const char *what, uint64_t limit)
{
    compiler->gave_up = true;
    fail(compiler->arena, ERROR_LIMIT,
         "the query is too large to ship: it passes the limit of %" PRIu64 " %s", limit, what);
}

void compiler_spend(Compiler *compiler, size_t work)
{
    arena_tick(compiler->arena);
    work += compiler->filters.work;
    compiler->filters.work = 0;
    if (work > compiler->work_left)
        compiler_give_up(compiler, "steps of planning", compiler->fuses ? MAX_FUSED_WORK : MAX_PLANNING_WORK);
    compiler->work_left -= work;
}

void compiler_descend(Compiler *compiler)
{
    compiler_spend(compiler, 1);
    if (++compiler->depth > MAX_PLANNING_DEPTH)
        compiler_give_up(compiler, "definitions inside one another", MAX_PLANNING_DEPTH);
}

void compiler_ascend(Compiler *compiler)
{
    compiler->depth--;
}

uint32_t compiler_origin_id(Compiler *compiler, const Syntax *source)
{
    if (source->kind == EXPR_DB)
        return EPSILON;
    return labels_intern(&compiler->origin_names, label_string(label_text(source->label)));
}

Origin compiler_origin(const Compiler *compiler, uint32_t id)
{
    if (id == EPSILON)
        return (Origin){.at_root = true};
    return (Origin){.name = label_text(labels_get(&compiler->origin_names, id))};
}
