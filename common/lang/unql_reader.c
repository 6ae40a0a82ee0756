/* The edges of every unfinished tree wait on one stack, and the open brackets on another. */
#include "lang/unql_reader.h"

#include "lang/lexer.h"

typedef enum { OPEN_BRACES, OPEN_ARRAY, OPEN_EDGE } OpenKind;

typedef struct {
    OpenKind kind;
    uint32_t number; /* OPEN_ARRAY: its elements so far. OPEN_EDGE: where its target's edges start */
    LabelId label;   /* OPEN_EDGE */
} Open;

typedef struct {
    Database *database;
    Graph *graph;
    Arena *scratch;
    Lexer lexer;
    Token token, next;
    EdgeList edges;
    VEC(Open) open;
    Labels private_names;
    Ids private_nodes;
} Reader;

static const char ONLY_DATA[] = "a .unql file holds constants, markers, braces, brackets and `union`";

static Token take(Reader *reader)
{
    Token taken = reader->token;
    reader->token = reader->next;
    reader->next = lexer_next(&reader->lexer);
    return taken;
}

static bool eat(Reader *reader, int kind)
{
    if (reader->token.kind != kind)
        return false;
    take(reader);
    return true;
}

static void expect(Reader *reader, int kind, const char *expected)
{
    if (!eat(reader, kind))
        lexer_fail_expected(&reader->lexer, reader->token, expected, NULL);
}

static bool is_private(Text name)
{
    return name.size && name.at[0] == '_';
}

/* After the &. */
static NodeId read_marker(Reader *reader, bool defines)
{
    if (!token_has_text(reader->token))
        lexer_fail_expected(&reader->lexer, reader->token, "a name", "write &name, &\"any text\" or &<iri>");
    Text name = lexer_text(&reader->lexer, take(reader));
    if (!is_private(name))
        return defines ? database_define(reader->database, name) : database_mention(reader->database, name);
    LabelId id = labels_intern(&reader->private_names, label_string(name));
    vec_extend(reader->scratch, &reader->private_nodes, (size_t)id + 1);
    if (!reader->private_nodes.at[id])
        reader->private_nodes.at[id] = graph_reserve(reader->graph);
    return reader->private_nodes.at[id];
}

static LabelId read_constant(Reader *reader)
{
    Token token = take(reader);
    Label label = {.kind = LABEL_EMPTY_ARRAY};
    if (token.kind == TOKEN_STRING || token.kind == TOKEN_IRI)
        label = label_string(lexer_text(&reader->lexer, token));
    else if (token.kind == TOKEN_NUMBER)
        label = lexer_number(&reader->lexer, token, false);
    else if (token.kind == '-' && reader->token.kind == TOKEN_NUMBER)
        label = lexer_number(&reader->lexer, take(reader), true);
    else if (!(token.kind == '[' && eat(reader, ']')) && !token_is_literal(token, &label))
        lexer_fail_expected(
            &reader->lexer, token, "a tree",
            token.kind == TOKEN_NAME ? "put text in double quotes, and a bare symbol in braces"
            : token.kind == '}' || token.kind == ']' ? "a comma or colon needs a tree after it"
                                                     : ONLY_DATA);
    return graph_intern(reader->graph, label);
}

/* The kind of the token `distance` places after the next one. */
static int peek(const Reader *reader, int distance)
{
    Lexer ahead = reader->lexer;
    while (--distance)
        lexer_next(&ahead);
    return lexer_next(&ahead).kind;
}

/* Reads the key that stands here, or returns EPSILON. */
static LabelId read_key(Reader *reader)
{
    int kind = reader->token.kind, next = reader->next.kind;
    if (token_has_text(reader->token) && next == ':')
        return graph_intern(reader->graph, label_symbol(lexer_text(&reader->lexer, take(reader))));
    if (eat(reader, '=') || (kind == TOKEN_NUMBER && next == ':') || (kind == '-' && peek(reader, 1) == ':'))
        return read_constant(reader);
    if (kind != '[' || next != TOKEN_NUMBER || peek(reader, 1) != ']' || peek(reader, 2) != ':')
        return EPSILON;
    take(reader);
    LabelId index = graph_intern(reader->graph, label_index(lexer_integer(&reader->lexer, take(reader))));
    take(reader);
    return index;
}

static void add_edge(Reader *reader, LabelId label, NodeId target)
{
    vec_push(reader->scratch, &reader->edges, (Edge){label, target});
}

static void open_edge(Reader *reader, LabelId label)
{
    vec_push(reader->scratch, &reader->open, (Open){OPEN_EDGE, reader->edges.count, label});
}

static void close_edge(Reader *reader)
{
    Open edge = vec_pop(&reader->open);
    uint32_t count = reader->edges.count - edge.number;
    const Edge *edges = count ? reader->edges.at + edge.number : NULL;
    NodeId target;
    if (count == 1 && edges->label == EPSILON)
        target = edges->target;
    else if (count == 1 && edges->target == EMPTY_NODE)
        target = graph_leaf(reader->graph, edges->label);
    else
        target = graph_add(reader->graph, edges, count);
    reader->edges.count = edge.number;
    add_edge(reader, edge.label, target);
}

/* Starts an item of the innermost braces or array. Returns whether a tree must follow. */
static bool start_item(Reader *reader)
{
    Open *open = &vec_last(&reader->open);
    if (open->kind == OPEN_ARRAY) {
        open_edge(reader, graph_intern(reader->graph, label_index(open->number++)));
        return true;
    }
    LabelId key = read_key(reader);
    if (key != EPSILON) {
        expect(reader, ':', "`:`");
        open_edge(reader, key);
        return true;
    }
    Label literal;
    if (reader->token.kind != TOKEN_NAME || (reader->next.kind != ',' && reader->next.kind != '}') ||
        token_is_literal(reader->token, &literal))
        return true;
    if (token_is_word(reader->token, "db"))
        lexer_fail(&reader->lexer, reader->token.text.at, "write `db: {}` for the symbol",
                   "`db` has no meaning in data");
    add_edge(reader, graph_intern(reader->graph, label_symbol(take(reader).text)), EMPTY_NODE);
    return false;
}

/* Reads a tree with no parts, or the start of another. Returns whether a tree must follow. */
static bool start_tree(Reader *reader)
{
    int kind = reader->token.kind;
    if (kind == '{' || (kind == '[' && reader->next.kind != ']')) {
        take(reader);
        if (kind == '{' && eat(reader, '}'))
            return false;
        vec_push(reader->scratch, &reader->open, (Open){.kind = kind == '{' ? OPEN_BRACES : OPEN_ARRAY});
        return start_item(reader);
    }
    if (eat(reader, '&'))
        add_edge(reader, EPSILON, read_marker(reader, false));
    else
        add_edge(reader, read_constant(reader), EMPTY_NODE);
    return false;
}

/* After an item: starts the next or closes the brackets. Returns whether a tree must follow. */
static bool end_item(Reader *reader)
{
    if (vec_last(&reader->open).kind == OPEN_EDGE)
        close_edge(reader);
    if (eat(reader, ','))
        return start_item(reader);
    if (vec_pop(&reader->open).kind == OPEN_BRACES)
        expect(reader, '}', "`,` or `}`");
    else
        expect(reader, ']', "`,` or `]`");
    return false;
}

static void read_tree(Reader *reader, NodeId into)
{
    for (bool wants_tree = true;;) {
        arena_tick(reader->scratch);
        if (wants_tree) {
            wants_tree = start_tree(reader);
        } else if (token_is_word(reader->token, "union")) {
            take(reader);
            wants_tree = true;
        } else if (reader->open.count) {
            wants_tree = end_item(reader);
        } else {
            break;
        }
    }
    for (uint32_t i = 0; i < reader->edges.count; i++)
        database_add_edge(reader->database, into, reader->edges.at[i].label, reader->edges.at[i].target);
    reader->edges.count = 0;
}

void unql_read(Database *database, Text source, const char *file, NodeId root)
{
    Arena *scratch = arena_child(database->graph->arena);
    Reader reader = {database, database->graph, scratch,
                     .lexer = lexer_start(scratch, source, ERROR_DATA, file)};
    labels_init(&reader.private_names, scratch);
    take(&reader);
    take(&reader);
    while (reader.token.kind != TOKEN_END) {
        NodeId into = root;
        if (reader.token.kind == '&' && peek(&reader, 1) == TOKEN_ASSIGN) {
            take(&reader);
            into = read_marker(&reader, true);
            take(&reader);
        }
        read_tree(&reader, into);
    }
    arena_free(scratch);
}

bool unql_read_marker(Arena *arena, Text spelt, Text *name)
{
    static const char HINT[] = "write db, &name, &\"any text\" or &<iri>, and quote it for the shell";
    Lexer lexer = lexer_start(arena, spelt, ERROR_USAGE, NULL);
    Token token = lexer_next(&lexer);
    bool named = token.kind == '&';
    if (named)
        token = lexer_next(&lexer);
    if (named ? !token_has_text(token) : !token_is_word(token, "db"))
        lexer_fail_expected(&lexer, token, "`db` or a marker", HINT);
    if (named && is_private(*name = text_copy(arena, lexer_text(&lexer, token))))
        lexer_fail(&lexer, token.text.at, "choose a name that does not start with _",
                   "this name is private to a file");
    token = lexer_next(&lexer);
    if (token.kind != TOKEN_END)
        lexer_fail_expected(&lexer, token, "nothing more", HINT);
    return named;
}
