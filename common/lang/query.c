#include <yajl/yajl_parse.h>

#include "lang/check.h"

static bool is_json(Arena *arena, Text text)
{
    yajl_handle parser = yajl_alloc(NULL, NULL, NULL);
    if (!parser)
        fail(arena, ERROR_LIMIT, "out of memory");
    bool valid = yajl_parse(parser, (const unsigned char *)text.at, text.size) == yajl_status_ok &&
                 yajl_complete_parse(parser) == yajl_status_ok;
    yajl_free(parser);
    return valid;
}

/* JSON is a part of the language, so an argument is parsed as an expression. */
static const Syntax *parse_argument(Arena *arena, Argument argument)
{
    if (argument.json.size > MAX_QUERY_BYTES)
        fail(arena, ERROR_LIMIT, "the argument $%.*s passes the limit of %d bytes", TEXT_ARG(argument.name),
             MAX_QUERY_BYTES);
    if (!is_json(arena, argument.json)) {
        Error error;
        error_set(&error, ERROR_USAGE, "the argument $%.*s is not JSON", TEXT_ARG(argument.name));
        error_hint(&error, "pass plain text with --arg");
        fail_with(arena, &error);
    }
    const char *place = text_format(arena, "argument $%.*s", TEXT_ARG(argument.name));
    Lexer lexer = lexer_start(arena, argument.json, ERROR_USAGE, place);
    return parse_query(&lexer);
}

static void list_views(Arena *arena, Query *query, const Syntax *node)
{
    for (uint32_t i = 0; i < node->parts.count; i++)
        list_views(arena, query, node->parts.at[i]);
    if (node->kind != EXPR_VIEW)
        return;
    for (uint32_t i = 0; i < query->views.count; i++)
        if (text_equal(query->views.at[i], label_text(node->label)))
            return;
    if (query->views.count == MAX_QUERY_CLAUSES)
        fail(arena, ERROR_LIMIT, "the query passes the limit of %d views", MAX_QUERY_CLAUSES);
    vec_push(arena, &query->views, label_text(node->label));
}

Query *query_parse(Arena *arena, Text source, const Argument *arguments, size_t argument_count)
{
    Lexer lexer = lexer_start(arena, source, ERROR_QUERY, NULL);
    const Syntax *raw = parse_query(&lexer);
    Query *query = arena_struct(arena, Query);
    Checker checker = {.arena = arena, .scratch = arena_child(arena), .lexer = &lexer, .query = query};
    for (size_t i = 0; i < argument_count; i++)
        checker_declare(
            &checker, raw,
            (ScopedName){NAME_ARGUMENT, arguments[i].name, 0, parse_argument(arena, arguments[i])});
    query->body = check_expr(&checker, raw, USE_BUILT);
    list_views(arena, query, query->body);
    arena_free(checker.scratch);
    return query;
}

/* The views that are being inlined, innermost first. */
typedef struct OpenView {
    Text name;
    const struct OpenView *outer;
} OpenView;

typedef struct {
    Checker checker;
    const ViewLookup *lookup;
    const OpenView *open;
    Text definition;
    Syntax *parsed;
} Inliner;

static void parse_definition(Arena *arena, void *context)
{
    Inliner *inliner = context;
    Lexer lexer = lexer_start(arena, inliner->definition, ERROR_QUERY, NULL);
    inliner->checker.lexer = &lexer;
    inliner->parsed = check_expr(&inliner->checker, parse_query(&lexer), USE_BUILT);
    inliner->checker.lexer = NULL;
}

/* Gives an EXPR_VIEW its definition, if it has one. */
static void define_view(Inliner *inliner, Syntax *view)
{
    Arena *arena = inliner->checker.arena;
    Text name = label_text(view->label);
    for (const OpenView *open = inliner->open; open; open = open->outer)
        if (text_equal(open->name, name))
            fail(arena, ERROR_CONFLICT, "the view %.*s is defined through itself", TEXT_ARG(name));
    inliner->definition = inliner->lookup->definition(inliner->lookup->context, name);
    if (!inliner->definition.at)
        return;
    Error error;
    if (!arena_try(arena, parse_definition, inliner, &error)) {
        snprintf(error.file, sizeof error.file, "view %.*s", TEXT_ARG(name));
        fail_with(arena, &error);
    }
    syntax_add(arena, view, inliner->parsed);
}

static void inline_views(Inliner *inliner, Syntax *node)
{
    OpenView open = {label_text(node->label), inliner->open};
    inliner->checker.depth++;
    if (node->kind == SFUN_FUNCTION)
        inliner->checker.query->functions.at[node->slot].definition = node;
    if (node->kind == EXPR_VIEW) {
        if (!node->parts.count)
            define_view(inliner, node);
        inliner->open = &open;
    }
    for (uint32_t i = 0; i < node->parts.count; i++)
        inline_views(inliner, node->parts.at[i]);
    inliner->open = open.outer;
    inliner->checker.depth--;
}

Query *query_inline_views(Arena *arena, const Query *query, const ViewLookup *lookup)
{
    Query *copy = arena_struct(arena, Query);
    copy->body = syntax_copy(arena, query->body);
    for (uint32_t i = 0; i < query->variables.count; i++)
        vec_push(arena, &copy->variables, query->variables.at[i]);
    for (uint32_t i = 0; i < query->functions.count; i++)
        vec_push(arena, &copy->functions, query->functions.at[i]);
    Inliner inliner = {{.arena = arena, .scratch = arena_child(arena), .query = copy}, .lookup = lookup};
    inline_views(&inliner, copy->body);
    list_views(arena, copy, copy->body);
    arena_free(inliner.checker.scratch);
    return copy;
}
