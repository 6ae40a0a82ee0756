/* The answer's tree, and then a definition for each anchor in the order of first mention. */
#include "format/write/printer.h"
#include "lang/spell.h"

typedef struct {
    EdgeRange edges;
    uint32_t next;
    bool is_array, one_line;
} Brackets;

typedef struct {
    Printer *printer;
    Ids anchors;
    VEC(Brackets) open;
} UnqlWriter;

static void start_tree(UnqlWriter *writer, NodeId tree)
{
    Printer *printer = writer->printer;
    Label value;
    if (tree_is_scalar(printer->graph, tree, &value)) {
        spell_constant(printer->out, value);
        return;
    }
    EdgeRange edges = printer_push_edges(printer, tree);
    Brackets brackets = {edges, edges.start, printer_is_array(printer, edges),
                         writer->open.count >= DEEPEST_INDENT || sharing_is_short(&printer->sharing, tree)};
    buffer_add_char(printer->out, brackets.is_array ? '[' : '{');
    vec_push(printer->arena, &writer->open, brackets);
}

static void mention_tree(UnqlWriter *writer, NodeId tree)
{
    Printer *printer = writer->printer;
    bool first;
    uint32_t number = sharing_mention(&printer->sharing, tree, &first);
    if (!number) {
        start_tree(writer, tree);
        return;
    }
    buffer_format(printer->out, "&_%u", number);
    if (first)
        vec_push(printer->arena, &writer->anchors, tree);
}

static void add_item(UnqlWriter *writer, Brackets *brackets)
{
    Printer *printer = writer->printer;
    if (brackets->next > brackets->edges.start)
        buffer_add_string(printer->out, brackets->one_line ? ", " : ",");
    if (!brackets->one_line)
        printer_new_line(printer->out, writer->open.count);
    Edge edge = printer->edges.at[brackets->next++];
    if (edge_is_value(printer->graph, edge)) {
        spell_constant(printer->out, graph_label(printer->graph, edge.label));
        return;
    }
    if (!brackets->is_array) {
        spell_key(printer->out, graph_label(printer->graph, edge.label));
        buffer_add_string(printer->out, ": ");
    }
    mention_tree(writer, edge.target);
}

static void finish_tree(UnqlWriter *writer)
{
    Printer *printer = writer->printer;
    while (writer->open.count) {
        printer_check(printer);
        Brackets *brackets = &vec_last(&writer->open);
        if (brackets->next < brackets->edges.end) {
            add_item(writer, brackets);
            continue;
        }
        writer->open.count--;
        if (!brackets->one_line)
            printer_new_line(printer->out, writer->open.count);
        buffer_add_char(printer->out, brackets->is_array ? ']' : '}');
        printer->edges.count = brackets->edges.start;
    }
    buffer_add_char(printer->out, '\n');
}

void write_unql(Printer *printer, const Answer *answer)
{
    UnqlWriter writer = {.printer = printer};
    sharing_plan(&printer->sharing, &answer->tree, 1, ANCHOR_ALL_SHARED);
    mention_tree(&writer, answer->tree);
    finish_tree(&writer);
    for (uint32_t i = 0; i < writer.anchors.count; i++) {
        buffer_format(printer->out, "&_%u := ", i + 1);
        start_tree(&writer, writer.anchors.at[i]);
        finish_tree(&writer);
    }
}
