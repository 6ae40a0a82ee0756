/* The inverse of the XML reader where the labels allow it. Attributes that start with `_` are the writer's.
 */
#include <libxml/tree.h>

#include "format/write/printer.h"

typedef struct {
    Text name;
    EdgeRange children;
    uint32_t next;
    bool one_line;
} Element;

typedef struct {
    Printer *printer;
    Buffer spelt, harmless; /* scratch */
    VEC(Element) open;
} XmlWriter;

static bool is_name(XmlWriter *writer, Text text)
{
    writer->spelt.size = 0;
    buffer_add_text(&writer->spelt, text);
    const char *name = buffer_text(&writer->spelt).at;
    return strlen(name) == text.size && xmlValidateNCName((const xmlChar *)name, 0) == 0;
}

static const char *entity_for(char byte, bool in_attribute)
{
    static const char BYTES[] = "<>&\r\"\n\t";
    static const char *const ENTITIES[] = {"&lt;", "&gt;", "&amp;", "&#13;", "&quot;", "&#10;", "&#9;"};
    const char *found = memchr(BYTES, byte, in_attribute ? sizeof BYTES - 1 : 4);
    return found ? ENTITIES[found - BYTES] : NULL;
}

/* XML has no way to write most control characters, U+FFFE or U+FFFF, so they are spelt as escapes. */
static void add_label(XmlWriter *writer, Label label, bool in_attribute)
{
    Buffer *out = writer->printer->out;
    writer->spelt.size = writer->harmless.size = 0;
    label_spell(&writer->spelt, label);
    add_harmless_lines(&writer->harmless, buffer_text(&writer->spelt));
    for (const char *at = buffer_text(&writer->harmless).at; *at; at++) {
        const char *entity = entity_for(*at, in_attribute);
        if (entity) {
            buffer_add_string(out, entity);
        } else if (at[0] == '\xEF' && at[1] == '\xBF' && (at[2] == '\xBE' || at[2] == '\xBF')) {
            at += 2;
            buffer_add_string(out, *at == '\xBE' ? "\\ufffe" : "\\uffff");
        } else {
            buffer_add_char(out, *at);
        }
    }
}

static void add_attribute(XmlWriter *writer, Text name, Label value)
{
    Buffer *out = writer->printer->out;
    buffer_add_char(out, ' ');
    buffer_add_text(out, name);
    buffer_add_string(out, "=\"");
    add_label(writer, value, true);
    buffer_add_char(out, '"');
}

static bool add_as_attribute(XmlWriter *writer, Edge edge)
{
    Label label = graph_label(writer->printer->graph, edge.label), value;
    if (label.kind != LABEL_SYMBOL || label.size < 2 || label.text[0] != '@' || label.text[1] == '_')
        return false;
    Text name = {label.text + 1, label.size - 1};
    if (text_is(name, "xmlns") || !(text_is(name, "xml:lang") || is_name(writer, name)) ||
        !tree_is_scalar(writer->printer->graph, edge.target, &value))
        return false;
    add_attribute(writer, name, value);
    return true;
}

/* Writes the edges that can be attributes, and returns the others. */
static EdgeRange take_attributes(XmlWriter *writer, EdgeRange range)
{
    Printer *printer = writer->printer;
    uint32_t kept = range.start;
    for (uint32_t at = range.start, end; at < range.end; at = end) {
        end = printer_label_end(printer, (EdgeRange){at, range.end});
        if (end - at == 1 && add_as_attribute(writer, printer->edges.at[at]))
            continue;
        memmove(printer->edges.at + kept, printer->edges.at + at, (end - at) * sizeof(Edge));
        kept += end - at;
    }
    return (EdgeRange){range.start, kept};
}

/* If the edges have just one value, takes it out to be the element's text. */
static bool take_text(Printer *printer, EdgeRange *range, Label *text)
{
    Edge *edges = printer->edges.at;
    uint32_t count = 0, found = 0;
    for (uint32_t at = range->start; at < range->end; at++)
        if (edge_is_value(printer->graph, edges[at])) {
            found = at;
            count++;
        }
    if (count != 1)
        return false;
    *text = graph_label(printer->graph, edges[found].label);
    memmove(edges + found, edges + found + 1, (--range->end - found) * sizeof *edges);
    return true;
}

/* `key` is the label, if it cannot be the element's name. */
static void start_element(XmlWriter *writer, Text name, const Label *key, NodeId tree)
{
    Printer *printer = writer->printer;
    buffer_add_char(printer->out, '<');
    buffer_add_text(printer->out, name);
    if (key)
        add_attribute(writer, text_of("_key"), *key);
    bool first;
    uint32_t number = sharing_mention(&printer->sharing, tree, &first);
    if (number)
        add_attribute(writer, text_of(first ? "_id" : "_ref"), label_integer(number));

    EdgeRange children = take_attributes(writer, printer_push_edges(printer, first ? tree : EMPTY_NODE));
    Label text = {0};
    bool has_text = take_text(printer, &children, &text) && text.kind != LABEL_EMPTY_ARRAY;
    if (!has_text && children.start == children.end) {
        buffer_add_string(printer->out, "/>");
        printer->edges.count = children.start;
        return;
    }
    buffer_add_char(printer->out, '>');
    if (has_text)
        add_label(writer, text, false);

    /* White space beside text would become part of it. */
    bool one_line = has_text || writer->open.count >= DEEPEST_INDENT ||
                    (writer->open.count && vec_last(&writer->open).one_line);
    vec_push(printer->arena, &writer->open, (Element){name, children, children.start, one_line});
}

static void add_child(XmlWriter *writer, Element *parent)
{
    Printer *printer = writer->printer;
    if (!parent->one_line)
        printer_new_line(printer->out, writer->open.count);
    uint32_t position = parent->next - parent->children.start;
    Edge edge = printer->edges.at[parent->next++];
    Label label = graph_label(printer->graph, edge.label);
    if (edge_is_value(printer->graph, edge))
        start_element(writer, text_of("value"), NULL, graph_leaf(printer->graph, edge.label));
    else if (label.kind == LABEL_INDEX)
        start_element(writer, text_of("item"), label.integer == position ? NULL : &label, edge.target);
    else if (label.kind == LABEL_SYMBOL && is_name(writer, label_text(label)))
        start_element(writer, label_text(label), NULL, edge.target);
    else
        start_element(writer, text_of("entry"), &label, edge.target);
}

static void end_element(XmlWriter *writer)
{
    Printer *printer = writer->printer;
    Element element = vec_pop(&writer->open);
    if (!element.one_line)
        printer_new_line(printer->out, writer->open.count);
    buffer_add_string(printer->out, "</");
    buffer_add_text(printer->out, element.name);
    buffer_add_char(printer->out, '>');
    printer->edges.count = element.children.start;
}

void write_xml(Printer *printer, const Answer *answer)
{
    XmlWriter writer = {printer, {.arena = printer->arena}, .harmless = {.arena = printer->arena}};
    sharing_plan(&printer->sharing, &answer->tree, 1, ANCHOR_IF_NEEDED);
    buffer_add_string(printer->out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    for (start_element(&writer, text_of("answer"), NULL, answer->tree); writer.open.count;) {
        printer_check(printer);
        Element *element = &vec_last(&writer.open);
        if (element->next < element->children.end)
            add_child(&writer, element);
        else
            end_element(&writer);
    }
    buffer_add_char(printer->out, '\n');
}
