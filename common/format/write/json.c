#include "format/write/json.h"

#include "format/write/members.h"

/* Rows that share a cycle each repeat it, up to this size or this multiple of writing it once. */
enum { ALWAYS_APART_BYTES = 8 << 20, APART_GROWTH = 4 };

typedef enum {
    OF_MEMBERS,
    OF_ELEMENTS,
    OF_VALUES, /* the labels are the elements */
} Contents;

/* An open array or object. */
typedef struct {
    Contents contents;
    EdgeRange rest;
    bool started;
    uint32_t edges_before; /* what `edges` is cut back to at its end */
} Container;

typedef struct {
    Printer *printer;
    Buffer *out;
    size_t start; /* of what counts towards the limit */
    bool indented;
    Ids first_keys; /* of the outermost object */
    VEC(Container) open;
} JsonWriter;

static void add_scalar(Buffer *out, Label value)
{
    if (value.kind == LABEL_STRING)
        buffer_add_quoted(out, label_text(value));
    else
        label_spell(out, value);
}

static bool is_indented(const JsonWriter *writer)
{
    return writer->indented && writer->open.count <= DEEPEST_INDENT;
}

static void add_key(JsonWriter *writer, Label key)
{
    if (label_has_text(key)) {
        buffer_add_quoted(writer->out, label_text(key));
    } else {
        buffer_add_char(writer->out, '"');
        label_spell(writer->out, key);
        buffer_add_char(writer->out, '"');
    }
    buffer_add_char(writer->out, ':');
    if (is_indented(writer))
        buffer_add_char(writer->out, ' ');
}

static void open_container(JsonWriter *writer, Contents contents, EdgeRange range, uint32_t edges_before)
{
    buffer_add_char(writer->out, contents == OF_MEMBERS ? '{' : '[');
    vec_push(writer->printer->arena, &writer->open, (Container){contents, range, false, edges_before});
}

static void close_container(JsonWriter *writer)
{
    Container container = vec_last(&writer->open);
    if (container.started && is_indented(writer))
        printer_new_line(writer->out, writer->open.count - 1);
    buffer_add_char(writer->out, container.contents == OF_MEMBERS ? '}' : ']');
    writer->printer->edges.count = container.edges_before;
    writer->open.count--;
}

static void start_item(JsonWriter *writer)
{
    Container *container = &vec_last(&writer->open);
    if (container->started)
        buffer_add_char(writer->out, ',');
    container->started = true;
    if (is_indented(writer))
        printer_new_line(writer->out, writer->open.count);
}

static Contents contents_of(Printer *printer, EdgeRange range)
{
    if (printer_is_array(printer, range))
        return OF_ELEMENTS;
    for (uint32_t at = range.start; at < range.end; at++)
        if (!edge_is_value(printer->graph, printer->edges.at[at]))
            return OF_MEMBERS;
    return range.end > range.start ? OF_VALUES : OF_MEMBERS;
}

/* Only an object can hold an "#id", so an array goes inside one. */
static void open_anchored_array(JsonWriter *writer, EdgeRange elements, uint32_t id)
{
    open_container(writer, OF_MEMBERS, (EdgeRange){0}, elements.start);
    start_item(writer);
    add_key(writer, label_symbol(text_of("#id")));
    label_spell(writer->out, label_integer(id));
    start_item(writer);
    add_key(writer, label_symbol(text_of(VALUE_KEY)));
    open_container(writer, OF_ELEMENTS, elements, elements.start);
}

static void reverse_edges(Edge *edges, uint32_t start, uint32_t end)
{
    for (; start + 1 < end; start++, end--) {
        Edge first = edges[start];
        edges[start] = edges[end - 1];
        edges[end - 1] = first;
    }
}

static EdgeRange lead_with_first_keys(const JsonWriter *writer, EdgeRange members)
{
    Edge *edges = writer->printer->edges.at;
    uint32_t placed = members.start;
    for (uint32_t i = 0; writer->open.count == 0 && i < writer->first_keys.count; i++) {
        uint32_t start = placed, end;
        while (start < members.end && edges[start].label != writer->first_keys.at[i])
            start++;
        for (end = start; end < members.end && edges[end].label == writer->first_keys.at[i];)
            end++;
        /* Three reversals swap the key's run with what lies before it. */
        reverse_edges(edges, placed, start);
        reverse_edges(edges, start, end);
        reverse_edges(edges, placed, end);
        placed += end - start;
    }
    return members;
}

static void start_tree(JsonWriter *writer, NodeId tree, uint32_t id)
{
    Printer *printer = writer->printer;
    Label value;
    if (!id && tree_is_scalar(printer->graph, tree, &value)) {
        add_scalar(writer->out, value);
        return;
    }
    EdgeRange range = printer_push_edges(printer, tree);
    Contents contents = contents_of(printer, range);
    if (id && contents == OF_ELEMENTS)
        open_anchored_array(writer, range, id);
    else if (id || contents == OF_MEMBERS)
        open_container(writer, OF_MEMBERS, lead_with_first_keys(writer, members_arrange(printer, range, id)),
                       range.start);
    else
        open_container(writer, contents, range, range.start);
}

static void mention_tree(JsonWriter *writer, NodeId tree)
{
    bool first;
    uint32_t id = sharing_mention(&writer->printer->sharing, tree, &first);
    if (first)
        start_tree(writer, tree, id);
    else
        buffer_format(writer->out, "{\"#ref\":%s%u}", is_indented(writer) ? " " : "", id);
}

static void add_member(JsonWriter *writer, Container *object)
{
    Printer *printer = writer->printer;
    EdgeRange run = {object->rest.start, printer_label_end(printer, object->rest)};
    Edge edge = printer->edges.at[run.start];
    Label key = graph_label(printer->graph, edge.label);
    object->rest.start = run.end;
    add_key(writer, key);

    /* A long value can be an anchor, and must not then refer to itself. */
    Label value;
    if (run.end - run.start > 1)
        open_container(writer, OF_ELEMENTS, run, printer->edges.count);
    else if (key.kind == LABEL_SYMBOL && text_is(label_text(key), VALUE_KEY) &&
             tree_is_scalar(printer->graph, edge.target, &value))
        add_scalar(writer->out, value);
    else
        mention_tree(writer, edge.target);
}

static void add_json(JsonWriter *writer, NodeId tree)
{
    Printer *printer = writer->printer;
    for (mention_tree(writer, tree); writer->open.count;) {
        printer_check_size(printer, writer->out->size - writer->start);
        Container *container = &vec_last(&writer->open);
        if (container->rest.start == container->rest.end) {
            close_container(writer);
            continue;
        }
        start_item(writer);
        if (container->contents == OF_MEMBERS)
            add_member(writer, container);
        else if (container->contents == OF_ELEMENTS)
            mention_tree(writer, printer->edges.at[container->rest.start++].target);
        else
            add_scalar(writer->out,
                       graph_label(printer->graph, printer->edges.at[container->rest.start++].label));
    }
}

void write_json(Printer *printer, const Answer *answer)
{
    sharing_plan(&printer->sharing, &answer->tree, 1, ANCHOR_IF_NEEDED);
    add_json(&(JsonWriter){printer, printer->out, printer->start, .indented = true}, answer->tree);
    buffer_add_char(printer->out, '\n');
}

/* Gives up when the text swells. That, and not the limit, decides, so that no limit changes an answer. */
static bool spell_apart(const Printer *printer, const NodeId *trees, size_t count, Ids first_keys,
                        Buffer *out, size_t *ends)
{
    Printer alone = *printer;
    alone.max_bytes = SIZE_MAX;
    alone.edges = (EdgeList){0};
    alone.sharing = (Sharing){.arena = printer->arena, .graph = printer->graph};
    JsonWriter writer = {.printer = &alone, .out = out, .first_keys = first_keys};
    for (size_t i = 0; i < count; i++) {
        sharing_plan(&alone.sharing, &trees[i], 1, ANCHOR_IF_NEEDED);
        add_json(&writer, trees[i]);
        ends[i] = out->size;
        if (out->size > ALWAYS_APART_BYTES && (double)out->size > APART_GROWTH * printer->sharing.size)
            return false;
    }
    return true;
}

JsonTexts json_spell_each(Printer *printer, const NodeId *trees, size_t count, Ids first_keys)
{
    Buffer out = {.arena = printer->arena};
    size_t *ends = arena_array(printer->arena, size_t, count);
    sharing_plan(&printer->sharing, trees, count, ANCHOR_IF_NEEDED);
    if (!printer->sharing.has_anchors || !spell_apart(printer, trees, count, first_keys, &out, ends)) {
        JsonWriter writer = {.printer = printer, .out = &out, .first_keys = first_keys};
        out.size = 0;
        for (size_t i = 0; i < count; i++) {
            add_json(&writer, trees[i]);
            ends[i] = out.size;
            printer_check_size(printer, out.size);
        }
    }
    return (JsonTexts){buffer_text(&out).at, ends};
}
