/* The smallest graph of the answer, for Graphviz. Equal subtrees are one node, but each scalar has a box. */
#include "format/write/printer.h"
#include "graph/bisimulation.h"

/* Graphviz cannot read a very long string, or lay out a very long line. */
enum { LINE_CHARACTERS = 100 };

typedef struct {
    Printer *printer;
    IdMap numbers; /* of the classes met, in that order */
    uint32_t box_count;
    Buffer spelt, harmless; /* scratch */
} DotWriter;

static void add_label(DotWriter *writer, Label label)
{
    Buffer *out = writer->printer->out;
    writer->spelt.size = writer->harmless.size = 0;
    if (label.kind == LABEL_STRING)
        buffer_add_quoted(&writer->spelt, label_text(label));
    else if (label.kind == LABEL_INDEX)
        buffer_format(&writer->spelt, "[%lld]", (long long)label.integer);
    else
        label_spell(&writer->spelt, label);
    buffer_add_harmless(&writer->harmless, buffer_text(&writer->spelt));

    buffer_add_string(out, "label=\"");
    size_t characters = 0;
    for (const char *at = buffer_text(&writer->harmless).at; *at; at++) {
        if ((*at & 0xC0) != 0x80 && characters++ && characters % LINE_CHARACTERS == 1)
            buffer_add_string(out, "\\n\" + \"");
        if (*at == '"' || *at == '\\')
            buffer_add_char(out, '\\');
        buffer_add_char(out, *at);
        if (*at == '&')
            buffer_add_string(out, "amp;");
    }
    buffer_add_char(out, '"');
}

static uint32_t add_box(DotWriter *writer, Label value)
{
    buffer_format(writer->printer->out, "  v%u [shape=box, ", writer->box_count);
    add_label(writer, value);
    buffer_add_string(writer->printer->out, "];\n");
    return writer->box_count++;
}

static void add_edge(DotWriter *writer, uint32_t source, Edge edge)
{
    Printer *printer = writer->printer;
    Label label = graph_label(printer->graph, edge.label), value;
    if (edge_is_value(printer->graph, edge)) {
        uint32_t box = add_box(writer, label);
        buffer_format(printer->out, "  n%u -> v%u [style=dotted];\n", source, box);
        return;
    }
    if (tree_is_scalar(printer->graph, edge.target, &value)) {
        uint32_t box = add_box(writer, value);
        buffer_format(printer->out, "  n%u -> v%u [", source, box);
    } else {
        id_map_add(printer->arena, &writer->numbers, edge.target);
        buffer_format(printer->out, "  n%u -> n%u [", source, id_map_get(&writer->numbers, edge.target));
    }
    add_label(writer, label);
    buffer_add_string(printer->out, "];\n");
}

void write_dot(Printer *printer, const Answer *answer)
{
    DotWriter writer = {printer, .spelt = {.arena = printer->arena}, .harmless = {.arena = printer->arena}};
    buffer_add_string(printer->out, "digraph answer {\n"
                                    "  rankdir=LR;\n"
                                    "  node [shape=circle, label=\"\", width=0.2, height=0.2];\n"
                                    "  n0 [shape=doublecircle];\n");
    id_map_add(printer->arena, &writer.numbers, graph_class(printer->graph, answer->tree));
    for (uint32_t number = 0; number < writer.numbers.entries.count; number++) {
        EdgeRange range = printer_push_edges(printer, (NodeId)writer.numbers.entries.at[number].key);
        for (uint32_t at = range.start; at < range.end; at++) {
            add_edge(&writer, number, printer->edges.at[at]);
            printer_check(printer);
        }
        printer->edges.count = range.start;
    }
    buffer_add_string(printer->out, "}\n");
}
