/* N-Triples and Turtle: from statements to named nodes and their edges. */
#include <ctype.h>
#include <inttypes.h>

#include "format/path.h"
#include "format/read/rdf_parser.h"
#include "format/read/tree_builder.h"

static const char XSD[] = "http://www.w3.org/2001/XMLSchema#";

typedef struct {
    Reader *reader;
    Database *database;
    SerdEnv *names;
    size_t offset; /* how much serd has been given */
    bool has_base;
    Buffer spelt, last_subject;
    NodeId last_subject_node;
    IdMap blanks; /* from a blank node's value to the node */
    uint64_t file_hash;
    LabelId node, language, type;
} Rdf;

static Text node_text(const SerdNode *node)
{
    return (Text){(const char *)node->buf, node->n_bytes};
}

/* Where `text` is first used up to serd's place, which it does not tell. */
static size_t find_use(const Rdf *rdf, Text text)
{
    Text all = rdf->reader->text;
    size_t from = rdf->offset > 2 * (size_t)RDF_PAGE ? rdf->offset - 2 * (size_t)RDF_PAGE : 0;
    const char *found = memmem(all.at + from, all.size - from, text.at, text.size);
    return found ? (size_t)(found - all.at) : from;
}

/* The whole IRI. Valid until the next call. */
static Text expand(Rdf *rdf, const SerdNode *node)
{
    if (node->type == SERD_CURIE) {
        SerdChunk prefix, suffix;
        if (serd_env_expand(rdf->names, node, &prefix, &suffix) != SERD_SUCCESS)
            reader_fail(rdf->reader, find_use(rdf, node_text(node)), "the prefix of %.*s is not declared",
                        TEXT_ARG(node_text(node)));
        rdf->spelt.size = 0;
        buffer_add(&rdf->spelt, prefix.buf, prefix.len);
        buffer_add(&rdf->spelt, suffix.buf, suffix.len);
        return buffer_text(&rdf->spelt);
    }
    if (!rdf->has_base || serd_uri_string_has_scheme(node->buf))
        return node_text(node);
    Text reference = node_text(node);
    const char *mark = memchr(reference.at, '#', reference.size);
    size_t size = mark ? (size_t)(mark - reference.at) : reference.size;
    Text base = node_text(serd_env_get_base_uri(rdf->names, NULL));
    base.size = strcspn(base.at, "#");
    reference_resolve(&rdf->spelt, base, (Text){reference.at, size});
    buffer_add(&rdf->spelt, reference.at + size, reference.size - size);
    return buffer_text(&rdf->spelt);
}

static NodeId blank_node(Rdf *rdf, Text name)
{
    const Reader *reader = rdf->reader;
    if (!rdf->file_hash)
        rdf->file_hash = hash_mix(text_hash(text_of(reader->name)), text_hash(reader->text));
    rdf->spelt.size = 0;
    buffer_format(&rdf->spelt, "_:%016" PRIx64 "-", rdf->file_hash);
    buffer_add_text(&rdf->spelt, name);
    LabelId value = graph_intern(reader->graph, label_string(buffer_text(&rdf->spelt)));
    uint32_t *node = id_map_slot(reader->arena, &rdf->blanks, value);
    if (*node == NO_ID) {
        *node = graph_reserve(reader->graph);
        database_add_edge(rdf->database, *node, value, EMPTY_NODE);
    }
    return *node;
}

static NodeId subject_node(Rdf *rdf, const SerdNode *subject)
{
    Reader *reader = rdf->reader;
    if (subject->type == SERD_BLANK) {
        NodeId node = blank_node(rdf, node_text(subject));
        if (node != rdf->last_subject_node)
            database_add_edge(rdf->database, reader->root, rdf->node, node);
        rdf->last_subject.size = 0;
        return rdf->last_subject_node = node;
    }
    Text name = expand(rdf, subject);
    if (name.size && text_equal(name, (Text){rdf->last_subject.at, rdf->last_subject.size}))
        return rdf->last_subject_node;
    rdf->last_subject.size = 0;
    buffer_add_text(&rdf->last_subject, name);
    LabelId value = graph_intern(reader->graph, label_string(name));
    NodeId node = database_define(rdf->database, name);
    Ids *listed = &reader->load->listed_in;
    vec_extend(reader->load->arena, listed, (size_t)value + 1);
    if (listed->at[value] != reader->root) {
        listed->at[value] = reader->root;
        database_add_edge(rdf->database, reader->root, rdf->node, node);
        database_add_edge(rdf->database, node, value, EMPTY_NODE);
    }
    return rdf->last_subject_node = node;
}

/* XML Schema also allows `+1`, `007`, `.5` and `5.`. */
static bool parse_schema_number(Rdf *rdf, Text text, Label *number)
{
    if (label_parse_number(text, number))
        return true;
    Buffer *out = &rdf->spelt;
    out->size = 0;
    size_t at = text.size && (text.at[0] == '+' || text.at[0] == '-');
    if (at && text.at[0] == '-')
        buffer_add_char(out, '-');
    while (at + 1 < text.size && text.at[at] == '0' && isdigit((uint8_t)text.at[at + 1]))
        at++;
    if (at + 1 < text.size && text.at[at] == '.' && isdigit((uint8_t)text.at[at + 1]))
        buffer_add_char(out, '0');
    for (; at < text.size; at++) {
        buffer_add_char(out, text.at[at]);
        if (text.at[at] == '.' && (at + 1 == text.size || !isdigit((uint8_t)text.at[at + 1])))
            buffer_add_char(out, '0');
    }
    return label_parse_number(buffer_text(out), number);
}

static bool is_number_type(Text type)
{
    static const char *const TYPES[] = {"integer",
                                        "decimal",
                                        "double",
                                        "float",
                                        "int",
                                        "long",
                                        "short",
                                        "byte",
                                        "unsignedInt",
                                        "unsignedLong",
                                        "unsignedShort",
                                        "unsignedByte",
                                        "positiveInteger",
                                        "negativeInteger",
                                        "nonNegativeInteger",
                                        "nonPositiveInteger"};
    for (size_t i = 0; i < COUNT_OF(TYPES); i++)
        if (text_is(type, TYPES[i]))
            return true;
    return false;
}

/* Whether the literal is a plain string, a number or a Boolean. */
static bool typed_value(Rdf *rdf, Text text, Text type, Label *value)
{
    size_t prefix = sizeof XSD - 1;
    if (type.size < prefix || memcmp(type.at, XSD, prefix) != 0)
        return false;
    type = (Text){type.at + prefix, type.size - prefix};
    if (text_is(type, "boolean")) {
        *value = (Label){.kind = text_is(text, "true") || text_is(text, "1") ? LABEL_TRUE : LABEL_FALSE};
        return value->kind == LABEL_TRUE || text_is(text, "false") || text_is(text, "0");
    }
    *value = label_string(text);
    return text_is(type, "string") || (is_number_type(type) && parse_schema_number(rdf, text, value));
}

static NodeId annotated(Graph *graph, Text text, LabelId key, LabelId note)
{
    Edge edges[] = {{graph_intern(graph, label_string(text)), EMPTY_NODE}, {key, graph_leaf(graph, note)}};
    return graph_add(graph, edges, COUNT_OF(edges));
}

static NodeId literal_node(Rdf *rdf, Text text, const SerdNode *type, const SerdNode *language)
{
    Graph *graph = rdf->reader->graph;
    if (language && language->buf)
        return annotated(graph, text, rdf->language, graph_intern(graph, label_string(node_text(language))));
    if (!type || !type->buf)
        return tree_scalar(graph, label_string(text));
    LabelId type_name = graph_intern(graph, label_string(expand(rdf, type)));
    Label value;
    if (typed_value(rdf, text, label_text(graph_label(graph, type_name)), &value))
        return tree_scalar(graph, value);
    return annotated(graph, text, rdf->type, type_name);
}

static SerdStatus on_statement(void *context, SerdStatementFlags flags, const SerdNode *named_graph,
                               const SerdNode *subject, const SerdNode *predicate, const SerdNode *object,
                               const SerdNode *type, const SerdNode *language)
{
    (void)flags, (void)named_graph;
    Rdf *rdf = context;
    /* The object is looked up last, so the table has time to arrive from memory. */
    if (object->type != SERD_CURIE)
        labels_expect(&rdf->reader->graph->labels, label_string(node_text(object)));
    NodeId source = subject_node(rdf, subject);
    LabelId label = graph_intern(rdf->reader->graph, label_symbol(expand(rdf, predicate)));
    NodeId target = object->type == SERD_LITERAL ? literal_node(rdf, node_text(object), type, language)
                    : object->type == SERD_BLANK ? blank_node(rdf, node_text(object))
                                                 : load_link(rdf->reader->load, expand(rdf, object));
    database_add_edge(rdf->database, source, label, target);
    return SERD_SUCCESS;
}

static SerdStatus on_base(void *context, const SerdNode *base)
{
    Rdf *rdf = context;
    rdf->has_base = true;
    return serd_env_set_base_uri(rdf->names, base);
}

static SerdStatus on_prefix(void *context, const SerdNode *name, const SerdNode *iri)
{
    Rdf *rdf = context;
    SerdNode whole = serd_node_from_string(SERD_URI, (const uint8_t *)expand(rdf, iri).at);
    return serd_env_set_prefix(rdf->names, name, &whole);
}

static void free_names(void *names)
{
    serd_env_free(names);
}

static void set_first_base(Rdf *rdf)
{
    const Reader *reader = rdf->reader;
    if (!reader->address)
        return;
    SerdNode base = serd_node_from_string(SERD_URI, (const uint8_t *)reader->address);
    on_base(rdf, &base);
}

/* serd writes an escaped surrogate out as it is. */
static void check_labels(const Reader *reader, LabelId first)
{
    if (!text_contains(reader->text, text_of("\\")))
        return;
    for (LabelId id = first; id < reader->graph->labels.all.count; id++) {
        Label label = graph_label(reader->graph, id);
        if (!label_has_text(label) || text_valid_utf8(label_text(label)) == label.size)
            continue;
        const char *found = strcasestr(reader->text.at, "\\ud");
        reader_fail(reader, found ? found - reader->text.at : 0, "an escape names half of a surrogate pair");
    }
}

static NodeId rdf_read(Reader *reader, SerdSyntax syntax)
{
    Graph *graph = reader->graph;
    Rdf rdf = {.reader = reader,
               .database = reader->load->database,
               .names = serd_env_new(NULL),
               .spelt = {.arena = reader->arena},
               .last_subject = {.arena = reader->arena}};
    arena_defer(reader->arena, free_names, rdf.names);
    rdf.node = graph_intern(graph, label_symbol(text_of("node")));
    rdf.language = graph_intern(graph, label_symbol(text_of("@lang")));
    rdf.type = graph_intern(graph, label_symbol(text_of("@type")));
    LabelId first = graph->labels.all.count;
    set_first_base(&rdf);
    rdf_parse(reader, syntax, &(RdfSinks){&rdf, on_base, on_prefix, on_statement}, &rdf.offset);
    check_labels(reader, first);
    return EMPTY_NODE;
}

NodeId ntriples_read(Reader *reader)
{
    return rdf_read(reader, SERD_NTRIPLES);
}

NodeId turtle_read(Reader *reader)
{
    return rdf_read(reader, SERD_TURTLE);
}
