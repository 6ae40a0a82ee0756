#include "format/read/rdf_parser.h"

/* serd recurses into Turtle's brackets. */
enum { MAX_TURTLE_DEPTH = 500 };

/* serd stops in the same way at the end and at some bad statements. So this follows the text, and a file is
 * whole when it arrives. */
static const char LAST_STATEMENT[] = "\n<unql:end> <unql:end> <unql:end> .\n";

typedef struct {
    Reader *reader;
    const RdfSinks *sinks; /* NULL when only looking for the place of a problem */
    size_t *offset;
    bool ended;
    char problem[200];
    size_t problem_offset;
} Pass;

static size_t give_page(void *page, size_t size, size_t count, void *context)
{
    Pass *pass = context;
    Text parts[] = {pass->reader->text, text_of(LAST_STATEMENT)};
    size_t given = 0;
    for (size_t i = 0, start = 0; i < COUNT_OF(parts); start += parts[i++].size) {
        size_t left = *pass->offset < start + parts[i].size ? start + parts[i].size - *pass->offset : 0;
        size_t taken = left < size * count - given ? left : size * count - given;
        if (taken)
            memcpy((char *)page + given, parts[i].at + *pass->offset - start, taken);
        given += taken;
        *pass->offset += taken;
    }
    return given;
}

static int never_fails(void *context)
{
    (void)context;
    return 0;
}

static SerdStatus on_base(void *context, const SerdNode *base)
{
    const RdfSinks *sinks = ((Pass *)context)->sinks;
    return sinks ? sinks->base(sinks->context, base) : SERD_SUCCESS;
}

static SerdStatus on_prefix(void *context, const SerdNode *name, const SerdNode *iri)
{
    const RdfSinks *sinks = ((Pass *)context)->sinks;
    return sinks ? sinks->prefix(sinks->context, name, iri) : SERD_SUCCESS;
}

static SerdStatus on_statement(void *context, SerdStatementFlags flags, const SerdNode *graph,
                               const SerdNode *subject, const SerdNode *predicate, const SerdNode *object,
                               const SerdNode *type, const SerdNode *language)
{
    Pass *pass = context;
    if (*pass->offset > pass->reader->text.size && strcmp((const char *)predicate->buf, "unql:end") == 0) {
        pass->ended = strcmp((const char *)subject->buf, "unql:end") == 0;
        return SERD_SUCCESS;
    }
    const RdfSinks *sinks = pass->sinks;
    return sinks ? sinks->statement(sinks->context, flags, graph, subject, predicate, object, type, language)
                 : SERD_SUCCESS;
}

static SerdStatus on_error(void *context, const SerdError *error)
{
    Pass *pass = context;
    if (!pass->problem[0]) {
        vsnprintf(pass->problem, sizeof pass->problem, error->fmt, *error->args);
        pass->problem[strcspn(pass->problem, "\n")] = '\0';
        pass->problem_offset = *pass->offset;
    }
    return SERD_SUCCESS;
}

static void free_parser(void *parser)
{
    serd_reader_end_stream(parser);
    serd_reader_free(parser);
}

static bool run(Pass *pass, SerdSyntax syntax, size_t page_size)
{
    SerdReader *parser = serd_reader_new(syntax, pass, NULL, on_base, on_prefix, on_statement, NULL);
    serd_reader_set_strict(parser, true);
    serd_reader_set_error_sink(parser, on_error, pass);
    SerdStatus status =
        serd_reader_start_source_stream(parser, give_page, never_fails, pass, (const uint8_t *)"", page_size);
    arena_defer(pass->reader->arena, free_parser, parser);
    while (status == SERD_SUCCESS && !pass->problem[0]) {
        status = serd_reader_read_chunk(parser);
        reader_advance(pass->reader, *pass->offset);
    }
    return pass->ended && !pass->problem[0];
}

/* Reads the text again a byte at a time, which shows where serd stops. */
static _Noreturn void fail_at_problem(Reader *reader, SerdSyntax syntax)
{
    size_t offset = 0;
    Pass pass = {.reader = reader, .offset = &offset};
    run(&pass, syntax, 1);
    Text text = reader->text;
    size_t place = pass.problem[0] ? pass.problem_offset : offset;
    bool at_end = place > text.size;
    place = at_end ? text.size : place - (place > 0);
    /* What stops serd at the start of a line is often what the line before it lacks. */
    size_t before = place;
    while (before && (uint8_t)text.at[before - 1] <= ' ')
        before--;
    bool starts_line = strcspn(text.at + before, "\r\n") < place - before;
    if (at_end || (before && starts_line && syntax == SERD_NTRIPLES && strchr(">\"", text.at[before - 1])))
        place = before;
    reader_fail(reader, place, "bad %s: %s", syntax == SERD_TURTLE ? "Turtle" : "N-Triples",
                at_end            ? "the last statement is not finished"
                : pass.problem[0] ? pass.problem
                                  : "this is no part of a statement");
}

/* The last byte of the string, IRI, comment or escape that starts at `at`; or else `at`. */
static size_t skip_token(Text text, size_t at)
{
    char first = text.at[at];
    if (first == '\\')
        return at + 1;
    if (first == '<' || first == '#')
        return at + strcspn(text.at + at, first == '<' ? ">" : "\r\n");
    if (first != '"' && first != '\'')
        return at;
    const char quotes[] = {first, first, first};
    size_t length = strncmp(text.at + at, quotes, 3) == 0 ? 3 : 1;
    for (at += length;
         at < text.size && (text.at[at] != first || strncmp(text.at + at, quotes, length) != 0);)
        at += text.at[at] == '\\' ? 2 : 1;
    return at + length - 1;
}

static void check_depth(const Reader *reader)
{
    Text text = reader->text;
    for (size_t at = 0, depth = 0; at < text.size; at = skip_token(text, at) + 1) {
        depth -= depth && (text.at[at] == ']' || text.at[at] == ')');
        if ((text.at[at] == '[' || text.at[at] == '(') && ++depth > MAX_TURTLE_DEPTH)
            reader_fail_limit(reader, at, "the depth of nesting", MAX_TURTLE_DEPTH);
    }
}

void rdf_parse(Reader *reader, SerdSyntax syntax, const RdfSinks *sinks, size_t *offset)
{
    reader_refuse_zero_bytes(reader);
    if (syntax == SERD_TURTLE)
        check_depth(reader);
    Pass pass = {.reader = reader, .sinks = sinks, .offset = offset};
    if (!run(&pass, syntax, RDF_PAGE))
        fail_at_problem(reader, syntax);
}
