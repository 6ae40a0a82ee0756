/* `$ref`. A site cannot know which parts of its files other sites point to, so every part gets a name:
 * `spec/pet.json#/properties/id`, or `spec/pet.json` for the whole. */
#include "format/links.h"
#include "format/path.h"

enum { MAX_POINTER_BYTES = 1024 };

typedef struct {
    NodeId node;
    uint32_t next_edge;
    size_t name_size;
} Place;

static void add_step(Buffer *name, Label key)
{
    buffer_add_char(name, '/');
    if (key.kind == LABEL_INDEX)
        label_spell(name, key);
    for (uint32_t i = 0; key.kind == LABEL_SYMBOL && i < key.size; i++) {
        if (key.text[i] == '~' || key.text[i] == '/')
            buffer_add_string(name, key.text[i] == '~' ? "~0" : "~1");
        else
            buffer_add_char(name, key.text[i]);
    }
}

static void define(Database *database, Text name, NodeId node)
{
    database_add_edge(database, database_define(database, name), EPSILON, node);
}

static void name_parts(Reader *reader, NodeId document)
{
    Database *database = reader->load->database;
    Buffer name = {.arena = reader->arena};
    buffer_add_string(&name, reader->name);
    define(database, buffer_text(&name), document);
    buffer_add_char(&name, '#');
    size_t longest = name.size + MAX_POINTER_BYTES;
    IdMap entered = {0}; /* so that YAML's aliases are not expanded */
    VEC(Place) stack = {0};
    vec_push(reader->arena, &stack, (Place){document, 0, name.size});
    while (stack.count) {
        arena_tick(reader->arena);
        Place *place = &vec_last(&stack);
        Edges edges = graph_stored_edges(reader->graph, place->node);
        if (place->next_edge == edges.count) {
            stack.count--;
            continue;
        }
        Edge edge = edges.at[place->next_edge++];
        Label key = graph_label(reader->graph, edge.label);
        if (key.kind < LABEL_INDEX)
            continue;
        name.size = place->name_size;
        add_step(&name, key);
        if (name.size > longest)
            continue;
        define(database, buffer_text(&name), edge.target);
        if (id_map_add(reader->arena, &entered, edge.target))
            vec_push(reader->arena, &stack, (Place){edge.target, 0, name.size});
    }
}

static Text target_name(const Reader *reader, Text reference, Buffer *name, Buffer *scratch)
{
    const char *mark = memchr(reference.at, '#', reference.size);
    Text file = {reference.at, mark ? (size_t)(mark - reference.at) : reference.size};
    scratch->size = 0;
    address_add_decoded(scratch, file);
    reference_resolve(name, text_of(reader->name), address_origin_size(file) ? file : buffer_text(scratch));
    if (reference.size - file.size > 1)
        address_add_decoded(name, (Text){reference.at + file.size, reference.size - file.size});
    return buffer_text(name);
}

void links_match_pointers(Links *links, NodeId document, NodeId first)
{
    Reader *reader = links->reader;
    Graph *graph = reader->graph;
    LabelId key = labels_find(&graph->labels, label_symbol(text_of("$ref")));
    Buffer name = {.arena = reader->arena}, scratch = {.arena = reader->arena};
    for (NodeId node = first, end = graph->nodes.count; key != NO_ID && node < end; node++) {
        Edges refs = edges_labelled(graph_stored_edges(graph, node), key);
        for (uint32_t i = 0; i < refs.count; i++) {
            Edges value = graph_stored_edges(graph, refs.at[i].target);
            Label reference = value.count ? graph_label(graph, value.at[0].label) : (Label){0};
            if (reference.kind != LABEL_STRING)
                continue;
            Text target = target_name(reader, label_text(reference), &name, &scratch);
            vec_push(reader->arena, &links->all,
                     (Link){LINK_UNITE, node, database_mention(reader->load->database, target), 0});
        }
    }
    name_parts(reader, document);
}
